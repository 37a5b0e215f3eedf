"""Files that this service exported, read as their annotation says."""

import io
from csv import Error as CsvError
from csv import reader as split_rows

import numpy as np
import pyarrow as pa
from pyarrow import csv

from stormtail.base.errors import InputError
from stormtail_service.ingest.annotation import KEY, Annotation, csv_title, parse_annotation
from stormtail_service.ingest.clock.calendar import after
from stormtail_service.ingest.draft import Draft, Series, tidy
from stormtail_service.ingest.formulas import rearm
from stormtail_service.ingest.options import ReadLimits
from stormtail_service.ingest.reading import FileReading
from stormtail_service.ingest.sheet import as_floats
from stormtail_service.table import Labels

_LONGEST_HEADER = 2**22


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
    return draft


def _edited() -> InputError:
    return InputError(
        "bad_annotation",
        f"The file no longer matches the `{KEY}` note that was written when it was exported. "
        "Remove the note (in CSV, the first line) to have the file read like any other.",
    )
