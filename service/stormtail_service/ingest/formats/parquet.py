"""Parquet files."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from stormtail.base.errors import InputError
from stormtail_service.ingest.annotation import KEY, exported_table, matching_annotation
from stormtail_service.ingest.clock.calendar import after
from stormtail_service.ingest.draft import Draft, tidy
from stormtail_service.ingest.options import ReadLimits
from stormtail_service.ingest.reading import FileReading, SetAside
from stormtail_service.ingest.sheet import Field, Sheet, as_floats


def read_parquet(path: Path, record: FileReading, limits: ReadLimits) -> Sheet | Draft:
    with pq.ParquetFile(path) as file:
        about, schema = file.metadata, file.schema_arrow
        limits.check(about.num_rows, about.num_columns)
        limits.check_unpacked(
            sum(about.row_group(index).total_byte_size for index in range(about.num_row_groups))
        )
        nested = [column.name for column in schema if pa.types.is_nested(column.type)]
        flat = [name for name in schema.names if name not in nested]
    record.set_aside += [
        SetAside(name=tidy(name), reason="holds lists or records") for name in nested
    ]
    if not flat or not about.num_rows:
        raise InputError("no_data", "The Parquet file has no rows, or no plain columns.")
    # As a dictionary, a long text that repeats is held once.
    with pq.ParquetFile(path, read_dictionary=flat) as file:
        table = file.read(flat if nested else None)
    note = (schema.metadata or {}).get(KEY.encode())
    if annotation := matching_annotation(note, table.column_names):
        return exported_table(annotation, table.columns, record)
    fields = []
    for about, column in zip(table.schema, table.columns, strict=True):
        title = "" if about.name.startswith("__index_level") else about.name
        unit = next((v for k, v in (about.metadata or {}).items() if k in (b"unit", b"units")), b"")
        if field := arrow_field(title, column):
            field.unit = tidy(unit.decode(errors="replace")) or None
            fields.append(field)
        else:
            record.set_aside.append(SetAside(name=tidy(title), reason=f"holds {about.type}"))
    if not fields:
        raise InputError("no_series", "The Parquet file has no column of numbers.")
    return Sheet(sorted(fields, key=lambda field: bool(field.title)), record)


def arrow_field(title: str, column: Any) -> Field | None:
    kind = column.type
    if pa.types.is_dictionary(kind):
        if not _is_text(kind.value_type):
            return None
        chunks = [_short(chunk.dictionary).take(chunk.indices) for chunk in column.chunks]
        return Field(title, pa.concat_arrays(chunks).fill_null(""))
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        times = column.cast(pa.timestamp("ms", getattr(kind, "tz", None)), safe=False)
        seconds = as_floats(times.cast(pa.int64()).cast(pa.float64(), safe=False)) / 1000
        in_utc = bool(getattr(kind, "tz", None))
        return Field(title, after(np.datetime64(0, "ms"), seconds), in_utc=in_utc)
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return Field(title, as_floats(column.cast(pa.float64(), safe=False)))
    if _is_text(kind) or pa.types.is_time(kind):
        return Field(title, _short(column.cast(pa.string()).combine_chunks()).fill_null(""))
    return None


def _is_text(kind: Any) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def _short(texts: Any) -> Any:
    texts.validate(full=True)
    return pc.utf8_trim_whitespace(pc.utf8_slice_codeunits(texts.cast(pa.string()), 0, 100))
