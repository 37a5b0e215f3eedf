"""NetCDF grids, station series and in-situ files. Each point with data becomes a site."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pyarrow as pa

from stormtail.base.errors import InputError
from stormtail_service.ingest.annotation import KEY, exported_table, matching_annotation
from stormtail_service.ingest.clock.serials import parse_numbers
from stormtail_service.ingest.clock.zones import Zone, to_utc
from stormtail_service.ingest.draft import Draft, distinct, listing, tidy
from stormtail_service.ingest.formats import cf
from stormtail_service.ingest.formats import netcdf_axes as axes
from stormtail_service.ingest.formats.cf import Variable
from stormtail_service.ingest.formats.hdf5 import self_contained_bytes
from stormtail_service.ingest.formats.netcdf_axes import Variables
from stormtail_service.ingest.formats.netcdf_values import Selection, read_series
from stormtail_service.ingest.missing import remove_codes
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.places import inside_box, nearest_to_points, require_coordinates
from stormtail_service.ingest.reading import FileReading, SetAside
from stormtail_service.ingest.sheet import Field, Sheet, unknown_column

_NOT_A_LEVEL = re.compile(r"freq|dir|theta|spec|bounds|bnds|^nv$", re.IGNORECASE)
_MOST_LEVELS = 60
# Land and empty levels are known only once read, so more may be read than can be kept.
_READ_PER_KEPT = 4


def read_netcdf(
    path: Path, record: FileReading, options: ReadOptions, limits: ReadLimits
) -> Sheet | Draft:
    self_contained_bytes(path)
    with netCDF4.Dataset(path) as file, np.errstate(all="ignore"):
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        _check_whole(file, path)
        limits.check(max((len(d) for d in file.dimensions.values()), default=0), 0)
        variables: Variables = {name: v for name, v in file.variables.items() if v.size}
        record.set_aside += [SetAside(name=tidy(name), reason="a group") for name in file.groups]
        if draft := _exported(file, record, limits):
            return draft
        time = axes.find_time(variables, options)
        rows = axes.row_dimensions(time, variables)
        for axis in (time, *(axes.find_coordinate(variables, name) for name in ("lat", "lon"))):
            limits.check_unpacked(0 if axis is None else 8 * axis.size)
        draft = Draft([], record)
        if time is not None:
            _read_time(time, draft, options)
        data = _data_variables(variables, rows, draft, options)
        limits.check(math.prod(len(file.dimensions[name]) for name in rows), 1)
        stations = _station_fields(variables, rows)
        along_rows = {n: v for n, v in variables.items() if not stations or v.dimensions == rows}
        selection = _select(along_rows, rows, data, draft, options, limits)
        _read_data(data, variables, selection, draft, options, limits)
        record.station = _station(file, selection)
    return _as_long_form(draft, stations) if stations else _finish(draft, selection, options)


def _check_whole(file: Any, path: Path) -> None:
    """The library gives zeros for what is cut off the end of a classic file."""
    if file.data_model.startswith("NETCDF3") and path.stat().st_size < cf.classic_size(file):
        raise InputError("damaged_file", "The NetCDF file is cut short. Download it again.")


def _exported(file: Any, record: FileReading, limits: ReadLimits) -> Draft | None:
    variables = list(file.variables.values())
    titles = [cf.attribute(variable, "long_name") for variable in variables]
    annotation = matching_annotation(cf.text_attribute(file, KEY), titles)
    if annotation is None or any(variable.ndim != 1 for variable in variables):
        return None
    limits.check(variables[0].size, len(annotation.columns))
    columns = [cf.read_numbers(v) if cf.is_numeric(v) else v[:].tolist() for v in variables]
    if annotation.time:
        columns[0] = cf.read_times(variables[0])[0].local
    return exported_table(annotation, [pa.array(column) for column in columns], record)


def _read_time(time: Variable, draft: Draft, options: ReadOptions) -> None:
    sheet = Sheet([], draft.record, warnings=draft.warnings)
    draft.record.time_columns = [tidy(time.name)]
    if options.time_format:
        stamps = parse_numbers(cf.read_numbers(time).ravel(), options.time_format, sheet, options)
    else:
        stamps, calendar = cf.read_times(time)
        draft.record.time_format = tidy(cf.text_attribute(time, "units"))
        if calendar:
            draft.warn("model_calendar", f"The {calendar} calendar was mapped onto real years.")
    draft.time = to_utc(stamps, Zone("UTC", 0), None, sheet, options)


def _data_variables(
    variables: Variables, rows: tuple[str, ...], draft: Draft, options: ReadOptions
) -> list[Variable]:
    if options.variables and not set(options.variables) & set(variables):
        raise unknown_column(options.variables[0], "variables", list(variables))
    coordinates = [axes.find_coordinate(variables, name) for name in ("lat", "lon")]
    pointed_to = {
        name
        for variable in variables.values()
        for key in ("coordinates", "bounds")
        for name in cf.text_attribute(variable, key).split()
    }
    data, passed_over = [], []
    for name, variable in variables.items():
        is_axis = name in pointed_to or name in variable.dimensions or name == "expver"
        is_axis |= axes.is_time(variable) or any(variable is other for other in coordinates)
        is_axis |= "instance_dimension" in variable.ncattrs() or name in draft.record.time_columns
        shapes = zip(variable.dimensions, variable.shape, strict=True)
        if not cf.is_numeric(variable) or not variable.ndim:
            reason = "not a series of numbers"
        elif name not in options.variables and (is_axis or cf.is_flag(variable)):
            reason = "a coordinate" if is_axis else "a quality flag"
        elif options.variables and name not in options.variables:
            reason = "not among `variables`"
        elif not set(rows) <= set(variable.dimensions):
            reason = "does not run along the time that was read"
            timed = any(axes.is_time(variables[d]) for d in variable.dimensions if d in variables)
            passed_over += [name] * timed
        elif any(_NOT_A_LEVEL.search(dimension) and size > 1 for dimension, size in shapes):
            reason = "a spectrum, not a series"
            passed_over.append(name)
        else:
            data.append(variable)
            continue
        draft.record.set_aside.append(SetAside(name=tidy(name), reason=reason))
    if passed_over:
        draft.warn(
            "variables_set_aside",
            f"Spectra, and variables on another time axis, are not series of this dataset: "
            f"{listing(map(tidy, passed_over))}. `variables` can choose another axis.",
        )
    return data


def _select(
    variables: Variables,
    rows: tuple[str, ...],
    data: list[Variable],
    draft: Draft,
    options: ReadOptions,
    limits: ReadLimits,
) -> Selection:
    for variable in data:
        others = (
            n for d, n in zip(variable.dimensions, variable.shape, strict=True) if d not in rows
        )
        limits.check_unpacked(8 * math.prod(others))
    places = axes.find_places(variables, rows, data)
    selection = Selection(rows, places, np.arange(len(places.north)))
    if not places.dimensions:
        return selection
    require_coordinates(places.geographic and bool(np.isfinite(places.north).any()), options)
    selection = replace(selection, chosen=inside_box(places.north, places.east, options))
    if not options.points:
        return selection
    wet = np.zeros(len(selection.chosen), int)
    for variable in data:
        first = selection.read(variable, dict.fromkeys(selection.levels(variable), 0), first_rows=1)
        wet += ~np.isnan(cf.unpack(variable, first)[0]).all(axis=1)
    # On a grid, what is empty at the start is land; a station may just start late.
    sea = selection.chosen[wet == wet.max()] if len(places.dimensions) > 1 else selection.chosen
    nearest, notes = nearest_to_points(places.north[sea], places.east[sea], options)
    for note in notes:
        draft.warn("distant_point", note)
    return replace(selection, chosen=sea[nearest])


def _read_data(
    data: list[Variable],
    variables: Variables,
    selection: Selection,
    draft: Draft,
    options: ReadOptions,
    limits: ReadLimits,
) -> None:
    levels = {variable.name: math.prod(selection.levels(variable).values()) for variable in data}
    usable = [
        variable
        for variable in data
        if levels[variable.name] <= _MOST_LEVELS
        if len(selection.places.north) == 1
        or set(selection.places.dimensions) <= set(variable.dimensions)
    ]
    rows = 1 if draft.time is None else len(draft.time)
    columns = len(selection.chosen) * sum(levels[variable.name] for variable in usable)
    if rows * columns > _READ_PER_KEPT * limits.max_cells or columns > 20 * limits.max_columns:
        limits.check(rows, columns)
    for variable in data:
        reason = "not one series for each place"
        if any(variable is other for other in usable):
            found = read_series(variable, variables, selection, draft, options)
            draft.series += found
            limits.check(draft.rows if draft.series else 0, len(draft.series))
            reason = "" if found else "empty"
        if reason:
            draft.record.set_aside.append(SetAside(name=tidy(variable.name), reason=reason))
    if not draft.series:
        aside = listing((f"{item.name} ({item.reason})" for item in draft.record.set_aside), 20)
        raise InputError(
            "no_series", f"The NetCDF file has no series with values here. Set aside: {aside}."
        )
    for series, name in zip(draft.series, distinct([s.name for s in draft.series]), strict=True):
        series.name = name


def _station(file: Any, selection: Selection) -> str | None:
    places = selection.places
    if len(places.north) > 1:
        return None
    keys = ("platform_code", "station_name", "site_code", "platform_name", "station_id", "station")
    names = [*(places.names or []), *(cf.text_attribute(file, key) for key in keys)]
    return tidy(next(filter(None, names), ""))[:60] or None


def _station_fields(variables: Variables, rows: tuple[str, ...]) -> list[Field]:
    """Where one dimension runs through several stations: each row's station and position."""
    instances, index = rows, None
    for variable in variables.values():
        if (cf.text_attribute(variable, "sample_dimension"),) == rows:
            counts = np.asarray(variable[:]).clip(0, 2**31)
            instances, index = (
                variable.dimensions,
                np.searchsorted(np.cumsum(counts), np.arange(_length(variables, rows)), "right"),
            )
        elif (
            name := cf.text_attribute(variable, "instance_dimension")
        ) and variable.dimensions == rows:
            instances, index = (name,), np.asarray(variable[:])
    fields = []
    if (station := axes.station_variable(variables, instances)) is not None:
        fields.append(Field("station", pa.array(cf.read_texts(station), pa.string())))
    elif index is not None:
        fields.append(Field("station", pa.array([str(i + 1) for i in range(index.max() + 1)])))
    if index is None and not (fields and len(fields[0].groups()[0]) > 1):
        return []
    for name in ("lat", "lon"):
        axis = axes.find_coordinate(variables, name)
        if axis is not None and axis.dimensions == instances:
            fields.append(Field(name, cf.read_coordinates(axis)))
    if index is None:
        return fields
    return [Field(field.title, field.cells.take(index)) for field in fields]


def _length(variables: Variables, rows: tuple[str, ...]) -> int:
    return next(int(v.size) for v in variables.values() if v.dimensions == rows)


def _as_long_form(draft: Draft, stations: list[Field]) -> Sheet:
    time = [] if draft.time is None else [Field("time", draft.time, in_utc=True)]
    values = [Field(series.name, series.values, unit=series.unit) for series in draft.series]
    for field, series in zip(values, draft.series, strict=True):
        field.flag_as_bad(np.isin(np.arange(draft.rows), series.flagged_rows))
    return Sheet([*time, *stations, *values], draft.record, warnings=draft.warnings)


def _finish(draft: Draft, selection: Selection, options: ReadOptions) -> Draft:
    record = draft.record
    if draft.time is not None and (unknown := np.isnat(draft.time)).any():
        if unknown.all():
            raise InputError(
                "bad_time", "None of the file's times can be read. Give `time_format`."
            )
        draft.time = draft.time[~unknown]
        for series in draft.series:
            series.values = series.values[~unknown]
        draft.warn("lines_skipped", f"Rows without a time were left out: {unknown.sum():,}.")
    if any(series.site for series in draft.series):
        record.site_source = "the file's coordinate variables"
    if selection.places.moves:
        draft.warn("moving_position", "The position changes with time, so a series has no site.")
    record.empty_points = max(0, len(selection.chosen) - len({s.station for s in draft.series}))
    for series in draft.series:
        series.station = series.station or record.station
    remove_codes(draft, options)
    return draft
