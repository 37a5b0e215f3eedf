"""A dataset as a file that other programs can open and that reads back unchanged."""

import json
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic_core import to_json

from stormtail.base.arrays import Times
from stormtail_service.table import Table

Format = Literal["csv", "json", "parquet", "netcdf"]


def write_dataset(table: Table, format: Format, path: Path, *, annotated: bool = False) -> None:
    """Write the table. A CSV file holds its sites, rate and synthetic mark only if `annotated`."""
    # The writers' libraries are slow to import.
    if format == "json":
        _write_json(table, path)
    elif format == "netcdf":
        from stormtail_service.export.netcdf import write_netcdf

        write_netcdf(table, path)
    else:
        from stormtail_service.export.tabular import write_csv, write_parquet

        if format == "csv":
            write_csv(table, path, annotated=annotated)
        else:
            write_parquet(table, path)


def iso_times(time: Times) -> list[str]:
    whole_seconds = not (time.astype(np.int64) % 1000).any()
    texts = np.datetime_as_string(time, unit="s" if whole_seconds else "ms", timezone="UTC")
    return list(texts.tolist())


def _write_json(table: Table, path: Path) -> None:
    rest = {
        "time": None if table.time is None else iso_times(table.time),
        "sites": {c.name: c.site.model_dump() for c in table.columns if c.site},
        "units": {c.name: c.unit for c in table.columns if c.unit},
        "labels": table.labels and {"name": table.labels.name, "values": table.labels.values},
        "events_per_year": table.events_per_year,
        "observed_years": table.observed_years,
        "synthetic": table.synthetic,
    }
    # A column at a time, since the whole as Python objects would be ten times the table's size.
    with path.open("w", encoding="utf-8") as out:
        out.write('{"series":{')
        for index, column in enumerate(table.columns):
            values = to_json(column.values.tolist(), inf_nan_mode="null").decode()
            out.write(f"{',' if index else ''}{json.dumps(column.name)}:{values}")
        out.write("}")
        for key, value in rest.items():
            if value:
                out.write(f',"{key}":{json.dumps(value, separators=(",", ":"))}')
        out.write("}\n")
