"""CF NetCDF: a variable a series, along one dimension."""

import re
from contextlib import suppress
from pathlib import Path

import cf_units
import netCDF4
import numpy as np

import stormtail
from stormtail_service.ingest.annotation import KEY, annotate
from stormtail_service.ingest.draft import distinct
from stormtail_service.table import Table

_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "degree": "° º deg degs degr degt degn °t °n degtrue degreetrue degreestrue",
        "degree_Celsius": "c degc °c degreesc",
        "mbar": "mb",
        "knot": "kn kt kts",
        "nautical_mile": "nm nmi",
    }.items()
    for spelling in spellings.split()
}


def write_netcdf(table: Table, path: Path) -> None:
    axis = "row" if table.time is None else "time"
    titles = [table.labels.name] if table.labels else []
    titles += [column.name for column in table.columns]
    # NetCDF forbids many characters in a name; `long_name` keeps the real one.
    legal = [re.sub(r"[^A-Za-z0-9_]", "_", title)[:200] for title in titles]
    names = iter(distinct([axis, *(re.sub(r"^_", "v_", name) for name in legal)])[1:])
    with netCDF4.Dataset(path, "w") as file:
        file.Conventions = "CF-1.11"
        file.title = "Synthetic series" if table.synthetic else "Series"
        file.history = f"Exported by stormtail {stormtail.__version__}"
        file.setncattr(KEY, annotate(table))
        file.createDimension(axis, table.rows)
        if table.time is not None:
            milliseconds = table.time.astype("datetime64[ms]").astype(np.int64)
            unit, size = ("milliseconds", 1) if (milliseconds % 1000).any() else ("seconds", 1000)
            time = file.createVariable(axis, "i8", axis, compression="zlib")
            time.standard_name = time.long_name = "time"
            time.axis, time.units_metadata = "T", "leap_seconds: none"
            time.units = f"{unit} since 1970-01-01 00:00:00"
            time.calendar = "proleptic_gregorian"
            time[:] = milliseconds // size
        if table.labels:
            labels = file.createVariable(next(names), str, axis)
            labels.long_name = table.labels.name
            labels[:] = np.array(table.labels.values, object)
        for column, name in zip(table.columns, names, strict=True):
            series = file.createVariable(
                name, "f8", axis, compression="zlib", complevel=1, fill_value=np.nan
            )
            series.long_name = column.name
            if column.unit:
                series.setncatts(_units(column.unit))
            if column.site:
                series.setncatts(column.site.model_dump())
            series[:] = column.values


def _units(unit: str) -> dict[str, str]:
    """CF takes only what UDUNITS knows. Any other spelling is kept beside it, or in its place."""
    # In a metocean file these are no millibarn, kilotonne, coulomb or nanometre.
    spelt = _SPELLINGS.get(re.sub(r"[ _.]", "", unit.lower()), unit.partition(",")[0])
    with suppress(ValueError), cf_units.suppress_errors():
        known = cf_units.Unit(spelt)
        if known.is_udunits() and not known.is_time_reference():
            about = {"units": spelt} | ({} if spelt == unit else {"original_units": unit})
            return about | (
                {"units_metadata": "temperature: unknown"} if known.is_convertible("K") else {}
            )
    return {"original_units": unit}
