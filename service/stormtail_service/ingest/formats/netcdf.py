"""NetCDF files, opened for the reader of the CF conventions."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import netCDF4
import pyarrow as pa
import xarray as xr

from stormtail.base.errors import InputError
from stormtail_service.ingest.annotation import KEY, exported_table, matching_annotation
from stormtail_service.ingest.draft import Draft, listing, quote, tidy
from stormtail_service.ingest.formats import cf_variables as cf
from stormtail_service.ingest.formats.cf import read_cf
from stormtail_service.ingest.formats.hdf5 import self_contained_bytes
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.reading import FileReading, SetAside
from stormtail_service.ingest.sheet import Sheet


def read_netcdf(
    path: Path, record: FileReading, options: ReadOptions, limits: ReadLimits
) -> list[Sheet | Draft]:
    self_contained_bytes(path)
    with netCDF4.Dataset(path) as file:
        if file.data_model.startswith("NETCDF3") and path.stat().st_size < _classic_size(file):
            # The library gives zeros for what is cut off the end of a classic file.
            raise InputError("damaged_file", "The NetCDF file is cut short. Download it again.")
        groups = {group.path.strip("/"): group for group in _walk(file) if group.variables}
        if draft := _exported(file, record, limits):
            return [draft]
        tables = []
        for name in _choose(groups, options):
            own = record.model_copy(update={"sheet": tidy(name) or None}, deep=True)
            tables.append(
                table := read_cf(_as_dataset(groups.get(name, file)), own, options, limits)
            )
            others = [
                tidy(other) for other in groups if other and not f"{name}/".startswith(f"{other}/")
            ]
            if others and not options.sheets:
                own.set_aside += [SetAside(name=other, reason="a group") for other in others]
                table.warn(
                    "sheets_set_aside",
                    f"These groups were not read: {listing(others)}. To read one, or to join "
                    "several, name each as `sheets`.",
                )
        return tables


def _walk(group: Any) -> Iterator[Any]:
    yield group
    for child in group.groups.values():
        yield from _walk(child)


def _choose(groups: dict[str, Any], options: ReadOptions) -> list[str]:
    """Those that `sheets` names; else the root, if it has series; else the largest."""
    for name in options.sheets if len(groups) > ("" in groups) else []:
        if name.strip("/") not in groups:
            raise InputError(
                "unknown_sheet",
                f"`sheets` names {quote(name)}, which is no group of the file. Choose among "
                f"{listing(tidy(other) or '/' for other in groups)}.",
            )
    if options.sheets and len(groups) > ("" in groups):
        return [name.strip("/") for name in options.sheets]
    sizes = {
        name: sum(
            int(v.size)
            for v in group.variables.values()
            if v.size > 1 and v.name not in v.dimensions
        )
        for name, group in groups.items()
    }
    return ["" if sizes.get("") else max(sizes, key=sizes.__getitem__, default="")]


def _as_dataset(group: Any) -> Any:
    """The group's variables as stored, with the coordinates that it takes from those above it."""
    # xarray cannot hold these, and none of them can be a series.
    odd = [
        name
        for name, variable in group.variables.items()
        if (not variable.ndim and name in group.dimensions)
        or len(set(variable.dimensions)) < variable.ndim
    ]
    store = xr.backends.NetCDF4DataStore(group)
    own = xr.open_dataset(
        store, decode_cf=False, cache=False, create_default_indexes=False, drop_variables=odd
    )
    if group.parent is None:
        return own
    above = _as_dataset(group.parent)
    shared = {
        name: variable
        for name, variable in above.variables.items()
        if name not in own.variables
        and all(own.sizes.get(d) == n for d, n in variable.sizes.items())
    }
    return xr.Dataset({**shared, **own.variables}, attrs=above.attrs | own.attrs)


def _exported(file: Any, record: FileReading, limits: ReadLimits) -> Draft | None:
    if KEY not in file.ncattrs():
        return None
    dataset = _as_dataset(file)
    variables = [dataset.variables[name] for name in file.variables]
    titles = [variable.attrs.get("long_name") for variable in variables]
    annotation = matching_annotation(cf.text_attribute(dataset, KEY), titles)
    if annotation is None or any(variable.ndim != 1 for variable in variables):
        return None
    limits.check(variables[0].size, len(annotation.columns))
    columns = [cf.read_numbers(v) if cf.is_numeric(v) else v.values.tolist() for v in variables]
    if annotation.time:
        columns[0] = cf.read_times("time", variables[0])[0].local
    return exported_table(annotation, [pa.array(column) for column in columns], record)


def _classic_size(file: Any) -> int:
    """The fewest bytes that a classic file with this header can have."""

    def padded(size: int) -> int:
        return -(-size // 4) * 4

    def attributes(holder: Any) -> int:
        values = {name: holder.getncattr(name) for name in holder.ncattrs()}
        sizes = {n: len(v) if isinstance(v, str | bytes) else v.nbytes for n, v in values.items()}
        return 8 + sum(12 + padded(len(name)) + padded(size) for name, size in sizes.items())

    total = 24 + sum(8 + padded(len(name)) for name in file.dimensions) + attributes(file)
    unlimited = {name: len(d) for name, d in file.dimensions.items() if d.isunlimited()}
    by_record = [v.name for v in file.variables.values() if unlimited.keys() & v.dimensions]
    for name, variable in file.variables.items():
        total += 20 + padded(len(name)) + 4 * variable.ndim + attributes(variable)
        size = int(variable.size) * variable.dtype.itemsize
        records = variable.shape[0] if name in by_record and len(by_record) > 1 else 0
        total += records * padded(size // records) if records else size
    # The last value need not be padded.
    return total - 3
