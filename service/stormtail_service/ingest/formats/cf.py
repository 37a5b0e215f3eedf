"""A dataset in the CF conventions, from NetCDF, Zarr or GRIB. Each point with data is a site."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pyarrow as pa
import xarray as xr

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.clock.columns import read_time
from stormtail_service.ingest.clock.serials import parse_numbers
from stormtail_service.ingest.clock.zones import Zone, stated_zone, to_utc
from stormtail_service.ingest.draft import Draft, Series, distinct, listing, quote, tidy
from stormtail_service.ingest.formats import cf_variables as cf
from stormtail_service.ingest.formats.cf_places import PLACE_DIMENSION, Geography, Places
from stormtail_service.ingest.formats.cf_variables import Variable, names_in, text_attribute
from stormtail_service.ingest.missing import record_missing, remove_codes
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.places import inside_box, nearest_to_points, require_coordinates
from stormtail_service.ingest.quantities import is_wave_height
from stormtail_service.ingest.reading import FileReading, SetAside
from stormtail_service.ingest.sheet import Field, Sheet, unknown_column
from stormtail_service.table import Labels

_NOT_A_LEVEL = re.compile(r"freq|dir|theta|spec|bounds|bnds|^nv$", re.IGNORECASE)
_CALENDAR = (roles.YEAR, roles.MONTH, roles.DAY, roles.HOUR, roles.MINUTE, roles.DAY_OF_YEAR)
_MOST_LEVELS = 60
_CELLS_AT_ONCE = 4_000_000
# Land and empty levels are known only once read, so more may be read than can be kept.
_READ_PER_KEPT = 4


def read_cf(
    file: Any, record: FileReading, options: ReadOptions, limits: ReadLimits
) -> Sheet | Draft:
    """`file` is an xarray.Dataset in which nothing is decoded."""
    limits.check(max(file.sizes.values(), default=0), 0)
    file = file.drop_vars([name for name, variable in file.variables.items() if not variable.size])
    return _Reader(file, record, options, limits).read()


@dataclass(frozen=True, eq=False)
class _Selection:
    """The dimensions that make rows, and the `chosen` among the places."""

    rows: tuple[str, ...]
    places: Places
    chosen: Ints

    def levels(self, variable: Variable) -> dict[str, int]:
        """The variable's other dimensions, such as depth, with their sizes."""
        known = self.rows + self.places.dimensions
        return {name: size for name, size in variable.sizes.items() if name not in known}

    def read(self, variable: Variable, level: dict[str, int], first_rows: int | None = None) -> Any:
        """Stored values, a row a place. An axis that the variable lacks has length one."""
        dimensions = self.places.dimensions
        indices = np.unravel_index(self.chosen, self.places.shape) if dimensions else ()
        wanted = {d: i for d, i in zip(dimensions, indices, strict=True) if d in variable.dims}
        window = {name: slice(int(i.min()), int(i.max()) + 1) for name, i in wanted.items()}
        sizes = [part.stop - part.start for part in window.values()]
        within = [i - i.min() for i in wanted.values()]
        picks = np.ravel_multi_index(within, sizes) if wanted else [0]
        rows = [name for name in self.rows if name in variable.dims]
        length = variable.sizes[rows[0]] if rows else 1
        step = first_rows or max(1, _CELLS_AT_ONCE // math.prod(sizes))
        blocks = []
        for start in range(0, min(length, first_rows or length), step):
            where = level | window | dict.fromkeys(rows[:1], slice(start, start + step))
            block = variable.isel(where, missing_dims="ignore").load().transpose(*window, *rows)
            blocks.append(block.values.reshape(math.prod(sizes), -1)[picks])
        return np.concatenate(blocks, axis=1)


class _Reader:
    def __init__(
        self, file: Any, record: FileReading, options: ReadOptions, limits: ReadLimits
    ) -> None:
        self.file, self.record, self.options, self.limits = file, record, options, limits
        self.geography = Geography(file, options, limits)
        self.variables = self.geography.variables
        self.draft = Draft([], record)
        self.heeded: set[str] = set()
        self.passed_over: list[str] = []
        self.time = self._find_time()
        self.rows = self._row_dimensions()
        self.length = math.prod(file.sizes[name] for name in self.rows)

    def read(self) -> Sheet | Draft:
        self.limits.check(self.length, 1)
        self._read_time()
        stations = self._station_fields()
        selections = self._select(self._data_variables(), in_rows=bool(stations))
        self._read_data(selections)
        self._warn_of_the_rest()
        return self._as_long_form(stations) if stations else self._finish(selections)

    def _find_time(self) -> str | None:
        """Of several times, the one along which the wanted variables, or the waves, are given."""
        if self.options.time_columns:
            name = self.options.time_columns[0]
            if name != "none" and name not in self.variables:
                raise unknown_column(name, "time_columns", list(self.variables))
            return name if name in self.variables else None

        def merit(name: str) -> tuple[int, ...]:
            time = self.variables[name]
            along = [
                n for n, v in self.variables.items() if time.dims and set(time.dims) <= set(v.dims)
            ]
            return (
                sum(other in self.options.variables for other in along),
                "bounds" not in name.lower() and "bnds" not in name.lower(),
                any(is_wave_height(roles.plain_words(other)) for other in along),
                name == "valid_time" and bool(along),
                len(along),
                name in self.geography.times or name.lower() == "time",
            )

        times = [
            name for name, variable in self.variables.items() if cf.counts_from_a_date(variable)
        ]
        times = times or [
            name
            for name, variable in self.variables.items()
            if name in self.geography.times or roles.TIME.fullmatch(roles.plain_words(name))
            if len(cf.dimensions(variable)) == 1
        ]
        return max(times, key=merit, default=None)

    def _row_dimensions(self) -> tuple[str, ...]:
        if self.time:
            return cf.dimensions(self.variables[self.time])
        axes = [self.variables[name] for name in self.geography.coordinates]
        placed = {dimension for axis in axes for dimension in axis.dims}
        sizes = {
            name: size
            for variable in self.variables.values()
            if cf.is_numeric(variable)
            for name, size in variable.sizes.items()
            if not PLACE_DIMENSION.fullmatch(name) and name not in placed
        }
        if not sizes:
            raise InputError(
                "no_series",
                f"The file has no time or other axis along which {listing(self.variables)} could "
                "be series. Upload a file of time series.",
            )
        return (
            max(sizes, key=lambda name: (bool(roles.TIME.fullmatch(name.lower())), sizes[name])),
        )

    def _read_time(self) -> None:
        draft, options, time = self.draft, self.options, self.variables.get(self.time or "")
        sheet = Sheet([], self.record, warnings=draft.warnings)
        holders = [self.file] if time is None else [time, self.file]
        stated = (
            text_attribute(h, key) for h in holders for key in ("time_zone", "timezone", "tz")
        )
        zone = stated_zone(next(filter(None, stated), ""))
        if not self.time or not cf.counts_from_a_date(time) or len(options.time_columns) > 1:
            self._read_plain_time(zone)
            return
        self.record.time_columns = [tidy(self.time)]
        if options.time_format:
            stamps = parse_numbers(
                cf.read_numbers(time).ravel(), options.time_format, sheet, options
            )
        else:
            stamps, calendar = cf.read_times(self.time, time)
            self.record.time_format = tidy(text_attribute(time, "units"))
            if calendar:
                draft.warn("model_calendar", f"The {calendar} calendar was mapped onto real years.")
        # CF's times are in UTC unless their units say otherwise.
        usual = Zone("UTC", 0) if stamps.offsets is None else None
        draft.time = to_utc(stamps, zone or usual, None, sheet, options)
        if zone and zone.minutes != 0 and self.record.time_zone == zone.name:
            draft.warn(
                "time_zone_assumed",
                f"An attribute gives the zone as {self.record.time_zone}, so the times were turned "
                "from that into UTC. If they are in UTC already, give `time_zone=UTC`.",
            )

    def _read_plain_time(self, zone: Zone | None) -> None:
        """Dates as text, as numbers such as 20190801, or in parts, are read as a table's are."""
        fields = []
        for name, variable in self.variables.items():
            words = roles.plain_words(name)
            timely = any(
                role.fullmatch(words) for role in (roles.TIME, roles.NAMED_YEAR, *_CALENDAR)
            )
            if cf.dimensions(variable) == self.rows and (
                timely or name == self.time or name in self.options.time_columns
            ):
                numeric = cf.is_numeric(variable)
                cells = (
                    cf.read_numbers(variable).ravel()
                    if numeric
                    else pa.array(cf.read_texts(variable))
                )
                fields.append(Field(name, cells, unit=text_attribute(variable, "units") or None))
        if not fields or self.options.time_columns == ["none"]:
            return
        sheet = Sheet(fields, self.record, warnings=self.draft.warnings)
        sheet.lines = np.arange(1, self.length + 1)
        if clock := read_time(sheet, self.options):
            self.draft.time = np.full(self.length, np.datetime64("NaT", "ms"))
            self.draft.time[sheet.lines - 1] = to_utc(
                clock.stamps, clock.zone or zone, None, sheet, self.options
            )
            return
        labels = Labels(fields[0].name, tuple(fields[0].texts().to_pylist()))
        if labels.years() is not None:
            self.draft.labels, self.record.label_column = labels, labels.name
        elif self.time:
            self.draft.warn(
                "time_not_read",
                f"{quote(self.time)} holds no dates that can be read, so the rows have no time. "
                "For numbers, give their origin as `time_format`: `hours since 1990-01-01`.",
            )

    def _data_variables(self) -> list[str]:
        variables, wanted = self.variables, self.options.variables
        if wanted and not set(wanted) & set(variables):
            raise unknown_column(wanted[0], "variables", list(variables))
        axes = {
            n
            for v in variables.values()
            for key in ("coordinates", "bounds")
            for n in names_in(v, key)
        }
        axes |= {*self.geography.coordinates, *self.record.time_columns, self.time or "", "expver"}
        axes.add(self.record.label_column or "")
        data = []
        for name, variable in variables.items():
            is_axis = name in axes or name in variable.dims or cf.counts_from_a_date(variable)
            is_axis |= bool({"instance_dimension", "cf_role"} & variable.attrs.keys())
            if not cf.is_numeric(variable) or not variable.ndim:
                reason = "not a series of numbers"
            elif name not in wanted and (is_axis or cf.is_flag(name, variable)):
                reason = "a coordinate" if is_axis else "a quality flag"
            elif wanted and name not in wanted:
                reason = "not among `variables`"
            elif not set(self.rows) <= set(variable.dims):
                reason = "does not run along the time that was read"
                timed = any(
                    cf.counts_from_a_date(variables[d]) for d in variable.dims if d in variables
                )
                self.passed_over += [name] * timed
            elif any(_NOT_A_LEVEL.search(d) and size > 1 for d, size in variable.sizes.items()):
                reason = "a spectrum, not a series"
                self.passed_over.append(name)
            else:
                data.append(name)
                continue
            self._set_aside(name, reason)
        return data

    def _set_aside(self, name: str, reason: str) -> None:
        self.record.set_aside.append(SetAside(name=tidy(name), reason=reason))

    def _select(self, data: list[str], *, in_rows: bool) -> dict[str, _Selection]:
        """Each variable has its own places, as on a staggered grid."""
        nowhere = Places((), (), np.full(1, np.nan), np.full(1, np.nan))
        groups: dict[Places, list[str]] = {}
        for name in data:
            places = (
                nowhere if in_rows else self.geography.places_of(self.variables[name], self.rows)
            )
            groups.setdefault(places, []).append(name)
        several = any(len(places.north) > 1 for places in groups)
        selections: dict[str, _Selection] = {}
        for places, names in groups.items():
            selection = _Selection(self.rows, places, np.arange(len(places.north)))
            usable = [
                name
                for name in names
                if math.prod(selection.levels(self.variables[name]).values()) <= _MOST_LEVELS
                if places.dimensions or not several or name in self.options.variables
            ]
            for name in (name for name in names if name not in usable):
                self._set_aside(name, "not one series for each place")
                self.passed_over.append(name)
            if usable and places.dimensions:
                selection = self._choose(selection, usable)
            selections |= dict.fromkeys(usable, selection)
        return {name: selections[name] for name in data if name in selections}

    def _choose(self, selection: _Selection, names: list[str]) -> _Selection:
        places, options = selection.places, self.options
        require_coordinates(places.on_the_globe, options)
        selection = replace(selection, chosen=inside_box(places.north, places.east, options))
        if not options.points:
            return selection
        sea = selection.chosen
        # On a grid, what is empty at the start is land; a station may just start late.
        if len(places.dimensions) > 1 or not (places.names or "stat" in places.dimensions[0]):
            wet = np.zeros(len(sea), int)
            for variable in (self.variables[name] for name in names):
                level = dict.fromkeys(selection.levels(variable), 0)
                wet += ~np.isnan(cf.unpack(variable, selection.read(variable, level, 1))[0]).all(
                    axis=1
                )
            sea = sea[wet == wet.max()]
        nearest, notes = nearest_to_points(places.north[sea], places.east[sea], options)
        for note in notes:
            self.draft.warn("distant_point", note)
        return replace(selection, chosen=sea[nearest])

    def _read_data(self, selections: dict[str, _Selection]) -> None:
        draft, limits, every = (
            self.draft,
            self.limits,
            [each.places for each in selections.values()],
        )
        choose_with = "`variables`"
        if every and all(places.dimensions and places.on_the_globe for places in every):
            choose_with = "`variables`, `box` or `points`"
        elif any(places.dimensions and not places.geographic for places in every):
            choose_with = "`variables`, or with `box` or `points` once `crs` names the projection"
        columns = sum(
            len(each.chosen) * math.prod(each.levels(self.variables[name]).values())
            for name, each in selections.items()
        )
        if (
            self.length * columns > _READ_PER_KEPT * limits.max_cells
            or columns > 20 * limits.max_columns
        ):
            limits.check(self.length, columns, choose_with)
        for name, selection in selections.items():
            levels = self._read_levels(name, selection)
            filled = {
                key: ~np.isnan(np.fmax.reduce(values, axis=1))
                for key, (values, _) in levels.items()
            }
            found = sum(int(each.sum()) for each in filled.values())
            limits.check(self.length, len(draft.series) + found, choose_with)
            for key, (values, bad) in levels.items():
                self._add_series(
                    name, key if len(levels) > 1 else (), selection, values, bad, filled[key]
                )
            if not found:
                self._set_aside(name, "empty")
        if not draft.series:
            aside = listing((f"{item.name} ({item.reason})" for item in self.record.set_aside), 20)
            raise InputError(
                "no_series", f"The file has no series with values here. Set aside: {aside}."
            )
        for series, name in zip(
            draft.series, distinct([s.name for s in draft.series]), strict=True
        ):
            series.name = name

    def _read_levels(
        self, name: str, selection: _Selection
    ) -> dict[tuple[tuple[str, int], ...], tuple[Floats, Bools]]:
        """For each level with any value: the values, and which were kept though flagged as bad."""
        variable = self.variables[name]
        sizes = selection.levels(variable)
        levels: dict[tuple[tuple[str, int], ...], tuple[Floats, Bools]] = {}
        removed, kept = Counter[str](), Counter[str]()
        for indices in product(*map(range, sizes.values())):
            level = dict(zip(sizes, indices, strict=True))
            values, invalid = cf.unpack(variable, selection.read(variable, level))
            bad = np.zeros(values.shape, bool)
            if self.options.flags != "ignore":
                removed["flag outside the valid range"] += int(invalid.sum())
                values[invalid] = np.nan
                for flag in self._flags_of(name):
                    codes = selection.read(self.variables[flag], level)
                    bad |= self._heed(flag, codes, values, removed, kept)
            # ERA5's final and preliminary versions fill each other's gaps.
            key = tuple((d, index) for d, index in level.items() if d != "expver" and sizes[d] > 1)
            if key in levels:
                levels[key] = (
                    np.where(np.isnan(levels[key][0]), values, levels[key][0]),
                    levels[key][1] | bad,
                )
            elif not np.isnan(values).all():
                levels[key] = values, bad
        record_missing(self.record, tidy(name), removed)
        if kept := +kept:
            self.record.flags_kept[tidy(name)] = dict(kept)
        if lesser := [
            f"{count:,} {meaning}" for meaning, count in kept.items() if not cf.is_bad(meaning)
        ]:
            self.draft.warn(
                "flagged_values_kept",
                f"Values of {quote(name)} were kept though flagged: {listing(lesser)}.",
            )
        return levels

    def _flags_of(self, name: str) -> list[str]:
        """Its own flags, and those of the time."""
        names = []
        for owner in filter(None, (name, self.time)):
            names += names_in(self.variables[owner], "ancillary_variables")
            names += [f"{owner}_{ending}" for ending in ("QC", "qc", "flag", "flags")]
        self.heeded.update(names)
        return [
            other
            for other in dict.fromkeys(names)
            if (flag := self.variables.get(other)) is not None
            if cf.is_numeric(flag) and cf.is_flag(other, flag) and flag.dims
            if set(flag.dims) <= set(self.variables[name].dims)
        ]

    def _heed(
        self, flag: str, codes: Any, values: Floats, removed: Counter[str], kept: Counter[str]
    ) -> Bools:
        """Remove or count the values that are not flagged as good; return those kept though bad."""
        bad = np.zeros(values.shape, bool)
        for code, meaning, holds in cf.faults_flagged(flag, self.variables[flag], codes):
            marked = holds & ~np.isnan(values)
            if "missing" in meaning or (cf.is_bad(meaning) and self.options.flags == "apply"):
                values[marked] = np.nan
                removed[f"flag {code} ({meaning})"] += int(marked.sum())
            else:
                kept[meaning] += int(marked.sum())
                bad |= marked & cf.is_bad(meaning)
        return bad

    def _add_series(
        self,
        name: str,
        level: tuple[tuple[str, int], ...],
        selection: _Selection,
        values: Floats,
        bad: Bools,
        filled: Bools,
    ) -> None:
        variable, places = self.variables[name], selection.places
        labels = [self._level_name(dimension, index) for dimension, index in level]
        unit = tidy(text_attribute(variable, "units")) or None
        keys = ("standard_name", "long_name", "direction_reference", "convention", "comment")
        about = "; ".join(filter(None, (text_attribute(variable, key)[:300] for key in keys)))
        for row in np.flatnonzero(filled):
            index = int(selection.chosen[row])
            station = places.name(index) if len(places.north) > 1 else None
            title = tidy("_".join(filter(None, [name, *labels, station])))
            series = Series(title, values[row], unit, places.site(index), tidy(name), station)
            series.about, series.on_grid = about, len(places.north) > 1
            series.mark_flagged(bad[row])
            self.draft.series.append(series)

    def _level_name(self, dimension: str, index: int) -> str:
        depth = next((self.variables[n] for n in (dimension, "DEPH") if n in self.variables), None)
        if depth is None or dimension not in depth.dims or not cf.is_numeric(depth):
            return f"{dimension}{index + 1}"
        value = np.fmax.reduce(
            cf.read_numbers(depth.isel({dimension: index})).ravel(), initial=np.nan
        )
        in_metres = text_attribute(depth, "units") in ("m", "meters", "metres")
        return f"{value:g}m" if in_metres else f"{dimension}{value:g}"

    def _warn_of_the_rest(self) -> None:
        if self.passed_over:
            self.draft.warn(
                "variables_set_aside",
                "Spectra, and variables on another time axis or not at the sites, are not series "
                f"of this dataset: {listing(map(tidy, self.passed_over))}. `variables` can choose "
                "any but spectra.",
            )
        leads = [
            name
            for name, variable in self.variables.items()
            if name in ("step", "lead_time", "leadtime")
            or text_attribute(variable, "standard_name") == "forecast_period"
            if cf.is_numeric(variable)
            and variable.ndim < 2
            and not set(variable.dims) & set(self.rows)
        ]
        valid = self.time == "valid_time" or any(
            self.time != name and "reference_time" in name for name in self.variables
        )
        if self.time and leads and not valid and self.variables[leads[0]].values.any():
            self.draft.warn(
                "forecast_steps",
                f"{quote(self.time)} seems to be when each forecast began, and {quote(leads[0])} "
                "was not added to it. Save the file with the times at which its values hold.",
            )
        owned = self.heeded.union(
            *(names_in(v, "ancillary_variables") for v in self.variables.values())
        )
        for name, flag in self.variables.items() if self.options.flags != "ignore" else []:
            ownerless = name not in owned and name.rpartition("_")[0] not in self.variables
            if not (
                ownerless
                and cf.is_flag(name, flag)
                and cf.is_numeric(flag)
                and flag.dims == self.rows
            ):
                continue
            faults = cf.faults_flagged(name, flag, flag.values)
            if said := [
                f"{holds.sum():,} {meaning}" for _, meaning, holds in faults if holds.any()
            ]:
                self.draft.warn(
                    "flagged_values_kept",
                    f"No variable names {quote(name)} as its flag, so rows were kept whatever it "
                    f"says: {listing(said)}.",
                )

    def _station_fields(self) -> list[Field]:
        """Where the rows run through several stations: each row's station and position."""
        instances, index = self.rows, None
        for variable in self.variables.values():
            if (text_attribute(variable, "sample_dimension"),) == self.rows:
                ends = np.cumsum(variable.values.clip(0, 2**31))
                instances, index = (
                    variable.dims,
                    np.searchsorted(ends, np.arange(self.length), "right"),
                )
            elif (
                name := text_attribute(variable, "instance_dimension")
            ) and variable.dims == self.rows:
                instances, index = (name,), variable.values.astype(np.int64)
        # Each station has times of its own, in an array padded to the longest.
        for axis, name in enumerate(self.rows if len(self.rows) > 1 else ()):
            placed = any(self.variables[lat].dims == (name,) for lat in self.geography.lats)
            if self.file.sizes[name] > 1 and (
                placed
                or PLACE_DIMENSION.fullmatch(name)
                or self.geography.station_variable((name,))
            ):
                shape = [self.file.sizes[dimension] for dimension in self.rows]
                instances, index = (name,), np.unravel_index(np.arange(self.length), shape)[axis]
        fields = []
        if station := self.geography.station_variable(instances):
            fields.append(
                Field("station", pa.array(cf.read_texts(self.variables[station]), pa.string()))
            )
        elif index is not None:
            count = self.file.sizes[instances[0]]
            fields.append(Field("station", pa.array([str(number + 1) for number in range(count)])))
        if index is None and not (fields and len(fields[0].groups()[0]) > 1):
            return []
        mapped = [v.attrs for v in self.variables.values() if "grid_mapping" in v.attrs]
        stations = xr.Variable(
            instances, np.zeros([self.file.sizes[d] for d in instances]), *mapped[:1]
        )
        places = self.geography.places_of(stations, ())
        if places.dimensions == instances and np.isfinite(places.north).any():
            north, east = ("lat", "lon") if places.geographic else ("y_km", "x_km")
            fields += [Field(north, places.north), Field(east, places.east)]
        if places.doubt:
            self.draft.warn(*places.doubt)
        if index is None:
            return fields
        # The rows that a ragged array has in reserve belong to no station, and have no time.
        index = np.where((index >= 0) & (index < len(fields[0].cells)), index, 0)
        return [Field(field.title, field.cells.take(index)) for field in fields]

    def _timed_rows(self) -> Bools:
        draft = self.draft
        if draft.time is None:
            return np.ones(self.length, bool)
        unknown = np.isnat(draft.time)
        if unknown.all():
            raise InputError(
                "bad_time", "None of the file's times can be read. Give `time_format`."
            )
        if unknown.any() and (
            lost := np.any([~np.isnan(s.values[unknown]) for s in draft.series], axis=0).sum()
        ):
            draft.warn("lines_skipped", f"Rows without a time were left out: {lost:,}.")
        return ~unknown

    def _as_long_form(self, stations: list[Field]) -> Sheet:
        draft = self.draft
        time = [] if draft.time is None else [Field("time", draft.time, in_utc=True)]
        values = [Field(s.name, s.values, unit=s.unit, about=s.about) for s in draft.series]
        for field, series in zip(values, draft.series, strict=True):
            field.flag_as_bad(np.isin(np.arange(draft.rows), series.flagged_rows))
        stations[0].tells_series_apart = True
        sheet = Sheet([*time, *stations, *values], self.record, warnings=draft.warnings)
        sheet.keep_rows(self._timed_rows())
        return sheet

    def _finish(self, selections: dict[str, _Selection]) -> Draft:
        draft, record = self.draft, self.record
        if draft.time is not None and not (timed := self._timed_rows()).all():
            draft.time = draft.time[timed]
            for series in draft.series:
                series.values = series.values[timed]
        if any(series.site for series in draft.series):
            record.site_source = "the file's coordinate variables"
        stations: dict[_Selection, set[str | None]] = {each: set() for each in selections.values()}
        by_variable = {tidy(name): each for name, each in selections.items()}
        for series in draft.series:
            stations[by_variable[series.variable or ""]].add(series.station)
        for selection, filled in stations.items():
            record.empty_points += (
                len(selection.chosen) - len(filled) if selection.places.dimensions else 0
            )
            if selection.places.doubt:
                draft.warn(*selection.places.doubt)
        places = next(iter(stations)).places
        if len(places.north) == 1:
            keys = (
                "platform_code",
                "station_name",
                "site_code",
                "platform_name",
                "station_id",
                "station",
            )
            names = [*(places.names or []), *(text_attribute(self.file, key) for key in keys)]
            record.station = tidy(next(filter(None, names), ""))[:60] or None
        for series in draft.series:
            series.station = series.station or record.station
        remove_codes(draft, self.options)
        return draft
