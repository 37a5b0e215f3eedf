"""What an export says about itself, so that it reads back with nothing detected or lost."""

import io
import math
from csv import Error as CsvError
from csv import reader as split_rows

import numpy as np
import pyarrow as pa
from pyarrow import csv
from pydantic import Field, ValidationError

from stormtail.base.errors import InputError
from stormtail.events.exposure import exposure
from stormtail_service.ingest.clock.calendar import after
from stormtail_service.ingest.draft import Draft, Series, tidy
from stormtail_service.ingest.formulas import rearm
from stormtail_service.ingest.options import ReadLimits
from stormtail_service.ingest.reading import FileReading
from stormtail_service.ingest.sheet import as_floats
from stormtail_service.shapes import Input, Name, Site
from stormtail_service.table import Labels, Table

# The Parquet metadata key and NetCDF attribute that hold it, and its place in a CSV file.
KEY = "stormtail"
CSV_PREFIX = "# stormtail: "
_LONGEST_HEADER = 2**22


class ColumnNote(Input):
    name: Name
    unit: Name | None = None
    site: Site | None = None


class Annotation(Input):
    """The file's columns are the time if `time`, the labels if `labels`, and then `columns`."""

    version: int = Field(ge=1, le=1)
    time: bool
    labels: Name | None = None
    columns: list[ColumnNote] = Field(min_length=1)
    events_per_year: float | None = Field(None, gt=0)
    observed_years: float | None = Field(None, gt=0)
    synthetic: bool = False
    rows: int | None = None


def annotate(table: Table) -> str:
    return Annotation(
        version=1,
        time=table.time is not None,
        labels=table.labels.name if table.labels else None,
        columns=[ColumnNote(name=c.name, unit=c.unit, site=c.site) for c in table.columns],
        events_per_year=table.events_per_year,
        observed_years=table.observed_years,
        synthetic=table.synthetic,
        rows=table.rows,
    ).model_dump_json(exclude_defaults=True)


def csv_title(name: str, unit: str | None) -> str:
    return f"{name} [{unit}]" if unit else name


def parse_annotation(text: str | bytes) -> Annotation:
    try:
        return Annotation.model_validate_json(text)
    except ValidationError:
        raise InputError(
            "bad_annotation",
            f"The file's `{KEY}` note, written on export, is damaged. Remove it or export again.",
        ) from None


def matching_annotation(text: str | bytes | None, titles: list[str]) -> Annotation | None:
    """The file's annotation, unless another program has since changed its columns."""
    if not text:
        return None
    annotation = parse_annotation(text)
    leading = annotation.time + bool(annotation.labels)
    return annotation if titles[leading:] == [note.name for note in annotation.columns] else None


def exported_csv(note: bytes, rest: bytes, record: FileReading, limits: ReadLimits) -> Draft:
    annotation = parse_annotation(note)
    limits.check(rest.count(b"\n") - 1, len(annotation.columns))
    types = [pa.timestamp("ms", "UTC")] * annotation.time + [pa.string()] * bool(annotation.labels)
    types += [pa.float64()] * len(annotation.columns)
    names = [str(index) for index in range(len(types))]
    try:
        table = csv.read_csv(
            pa.BufferReader(rest),
            csv.ReadOptions(column_names=names, skip_rows_after_names=1),
            csv.ParseOptions(newlines_in_values=True),
            csv.ConvertOptions(column_types=dict(zip(names, types, strict=True))),
        )
        header = next(split_rows(io.StringIO(rest[:_LONGEST_HEADER].decode(errors="ignore"))))
    except (pa.ArrowInvalid, CsvError, StopIteration):
        raise _edited() from None
    titles = [tidy(csv_title(note.name, note.unit)) for note in annotation.columns]
    if [tidy(rearm(title)) for title in header[-len(titles) :]] != titles:
        raise _edited()
    record.delimiter, record.decimal = "comma", "point"
    record.header_line, record.first_data_line = 2, 3
    draft = exported_table(annotation, table.columns, record)
    if draft.labels:
        draft.labels = Labels(draft.labels.name, tuple(map(rearm, draft.labels.values)))
    return draft


def exported_table(annotation: Annotation, columns: list[pa.Array], record: FileReading) -> Draft:
    leading = annotation.time + bool(annotation.labels)
    if len(columns) != leading + len(annotation.columns) or not len(columns[0]):
        raise _edited()
    draft = Draft(
        [],
        record,
        events_per_year=annotation.events_per_year,
        observed_years=annotation.observed_years,
        synthetic=annotation.synthetic,
        verbatim=True,
    )
    try:
        for note, column in zip(annotation.columns, columns[leading:], strict=True):
            draft.series.append(
                Series(note.name, as_floats(column.cast(pa.float64())), note.unit, note.site)
            )
        if annotation.time:
            times = columns[0].cast(pa.timestamp("ms"))
            draft.time = np.array(times.to_numpy(zero_copy_only=False), "datetime64[ms]")
            record.time_columns, record.time_zone, record.time_zone_source = ["time"], "UTC", "file"
        if annotation.labels:
            texts = columns[leading - 1].cast(pa.string()).fill_null("").to_pylist()
            draft.labels = Labels(
                annotation.labels, tuple(t.replace("\0", "")[:256] for t in texts)
            )
            record.label_column = annotation.labels
    except pa.ArrowException:
        raise _edited() from None
    if (
        len({series.name for series in draft.series}) < len(draft.series)
        or any(np.isinf(series.values).any() for series in draft.series)
        or (draft.time is not None and np.isnat(after(draft.time, np.zeros(draft.rows))).any())
    ):
        raise _edited()
    check_stated_rate(draft, annotation.rows)
    return draft


def check_stated_rate(draft: Draft, exported_rows: int | None = None) -> None:
    """Another program may have dropped or added rows, and kept the rate that the export states."""
    rate, years = draft.events_per_year, draft.observed_years
    if not (rate and years):
        return
    expected = exported_rows or round(rate * years)
    if abs(draft.rows - expected) <= (0 if exported_rows else 0.02 * expected + 0.5):
        return
    by_times = math.nan if draft.time is None else exposure(np.sort(draft.time)).years
    # The ends of a record of events are known to within a few of its gaps.
    same_period = not abs(by_times / years - 1) > 0.05 + 3 / draft.rows
    draft.observed_years = years if same_period else by_times
    draft.events_per_year = draft.rows / draft.observed_years
    draft.warn(
        "rate_doubtful",
        f"The file states {rate:.4g} rows a year for {expected:,} rows, but has {draft.rows:,}. "
        f"They were taken to cover {draft.observed_years:.4g} years, which makes "
        f"{draft.events_per_year:.4g} a year. If that is wrong, give `events_per_year`.",
    )


def _edited() -> InputError:
    return InputError(
        "bad_annotation",
        f"The file no longer matches the `{KEY}` note that was written when it was exported. "
        "Remove the note (in CSV, the first line) to have the file read like any other.",
    )
