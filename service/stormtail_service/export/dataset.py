"""A dataset as a file that other programs can open and that reads back unchanged."""

import json
import re
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pydantic_core import to_json

from stormtail.base.arrays import Times
from stormtail.base.errors import InputError
from stormtail_service.export.rows import csv_text
from stormtail_service.ingest.annotation import CSV_PREFIX, KEY, annotate, csv_title
from stormtail_service.ingest.draft import distinct
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.read import Upload, read_files
from stormtail_service.table import Table

Format = Literal["csv", "json", "parquet", "netcdf"]
_CELLS_AT_ONCE = 1_000_000


def write_dataset(table: Table, format: Format, path: Path, *, annotated: bool = False) -> None:
    """Write the table. A CSV file holds its sites, rate and synthetic mark only if `annotated`."""
    if format == "json":
        _write_json(table, path)
    elif format == "netcdf":
        # Its libraries are slow to import.
        from stormtail_service.export.netcdf import write_netcdf

        write_netcdf(table, path)
    elif format == "csv":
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


def write_parquet(table: Table, path: Path) -> None:
    arrays = [pa.array(column.values, from_pandas=True) for column in table.columns]
    if table.labels:
        arrays.insert(0, pa.array(table.labels.values, pa.string()))
    if table.time is not None:
        arrays.insert(0, pa.array(table.time, pa.timestamp("ms", "UTC")))
    names = _header(table, [column.name for column in table.columns])
    pq.write_table(
        pa.table(arrays, names, metadata={KEY: annotate(table)}), path, compression="zstd"
    )


def write_csv(table: Table, path: Path, *, annotated: bool) -> None:
    """Plain CSV, which every program opens, unless it would not read back the same.

    That happens where a real value looks like a missing code, or a series is named `lat`. A comment
    line above the header then tells the reader to detect nothing.
    """
    if not annotated:
        _write_csv(table, path, comment="")
        if _reads_back(table, path):
            return
    # A spreadsheet splits this line too, so no piece of it may begin a formula.
    note = re.sub(
        r'[,;]"?\s*[-=+@]', lambda m: f"{m[0][:-1]}\\u{ord(m[0][-1]):04x}", annotate(table)
    )
    _write_csv(table, path, comment=f"{CSV_PREFIX}{note}\n")


def _header(table: Table, series: list[str]) -> list[str]:
    leading = ["time"] * (table.time is not None) + ([table.labels.name] if table.labels else [])
    names = distinct(series + leading)
    return names[len(series) :] + names[: len(series)]


def _write_csv(table: Table, path: Path, comment: str) -> None:
    titles = [csv_title(c.name, c.unit) for c in table.columns]
    step = max(1, _CELLS_AT_ONCE // len(titles))
    with path.open("w", encoding="utf-8", newline="") as out:
        out.write(comment + csv_text(_header(table, titles), []))
        for start in range(0, table.rows, step):
            out.write(_csv_rows(table, slice(start, start + step)))


def _csv_rows(table: Table, rows: slice) -> str:
    cells = [pa.array(c.values[rows], from_pandas=True).cast(pa.string()) for c in table.columns]
    if table.labels:
        labels = table.labels.values[rows]
        cells.insert(0, pa.array([csv_text([label], [])[:-1] for label in labels]))
    if table.time is not None:
        cells.insert(0, pa.array(iso_times(table.time[rows])))
    lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace")
    # A row with nothing in it would be skipped as an empty line.
    blank = pc.equal(lines, "," * (len(cells) - 1))
    lines = pc.if_else(blank, ",".join(["NaN"] * len(cells)), lines)
    return "\n".join(lines.to_pylist()) + "\n"


def _reads_back(table: Table, path: Path) -> bool:
    width = len(table.columns) + 2
    limits = ReadLimits(table.rows + 2, width, (table.rows + 2) * width)
    try:
        back = read_files([Upload(path)], None, ReadOptions(), limits)
    except InputError:
        return False
    return (
        [(c.name, c.unit) for c in back.columns] == [(c.name, c.unit) for c in table.columns]
        and back.labels == table.labels
        and np.array_equal(np.asarray(back.time), np.asarray(table.time))
        and all(
            np.array_equal(ours.values, theirs.values, equal_nan=True)
            for ours, theirs in zip(table.columns, back.columns, strict=True)
        )
    )
