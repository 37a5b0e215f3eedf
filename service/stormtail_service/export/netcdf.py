"""CF NetCDF: a variable a series, along one dimension."""

import re
from pathlib import Path

import netCDF4
import numpy as np

from stormtail_service.ingest.annotation import KEY, annotate
from stormtail_service.ingest.draft import distinct
from stormtail_service.table import Table


def write_netcdf(table: Table, path: Path) -> None:
    axis = "row" if table.time is None else "time"
    titles = [table.labels.name] if table.labels else []
    titles += [column.name for column in table.columns]
    # NetCDF forbids many characters in a name; `long_name` keeps the real one.
    legal = [re.sub(r"[^A-Za-z0-9_]", "_", title)[:200] for title in titles]
    names = iter(distinct([axis, *(re.sub(r"^_", "v_", name) for name in legal)])[1:])
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts({"Conventions": "CF-1.8", KEY: annotate(table)})
        file.createDimension(axis, table.rows)
        if table.time is not None:
            milliseconds = table.time.astype("datetime64[ms]").astype(np.int64)
            unit, size = ("milliseconds", 1) if (milliseconds % 1000).any() else ("seconds", 1000)
            time = file.createVariable(axis, "i8", axis, compression="zlib")
            time.standard_name = "time"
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
                series.units = column.unit
            if column.site:
                series.setncatts(column.site.model_dump())
            series[:] = column.values
