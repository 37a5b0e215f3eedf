"""Reading text or bytes as if they had been uploaded."""

import tempfile
from pathlib import Path

import numpy as np
import pytest

from stormtail.base.errors import InputError
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.read import Upload, read_files


def read(content, sites=None, limits=None, **options):
    """`content` is text, bytes or a path, or a dict of them by file name."""
    with tempfile.TemporaryDirectory() as folder:

        def upload(name, data):
            if isinstance(data, Path):
                return Upload(data, name)
            with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
                file.write(data.encode() if isinstance(data, str) else data)
            return Upload(Path(file.name), name)

        files = content if isinstance(content, dict) else {None: content}
        return read_files(
            [upload(name, data) for name, data in files.items()],
            sites and upload(None, sites),
            ReadOptions(**options),
            limits or ReadLimits(),
        )


def refusal(content, code, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    assert caught.value.code == code, caught.value.message
    return caught.value.message


def series(table):
    """The values by name, with None for missing."""
    return {c.name: [None if np.isnan(v) else v for v in c.values.tolist()] for c in table.columns}


def column(table, name):
    return next(c for c in table.columns if c.name == name)


def times(table):
    return [text.replace("T", " ") for text in np.datetime_as_string(table.time, "m")]


def warnings(table):
    return {warning.code for warning in table.warnings}


def detected(table):
    return table.reading["files"][0]


def hourly(start="2020-01-01", **columns):
    """A clean CSV file of hourly values."""
    rows = list(zip(*columns.values(), strict=True))
    stamps = np.datetime64(start, "m") + 60 * np.arange(len(rows))
    lines = [",".join(map(str, [stamp, *row])) for stamp, row in zip(stamps, rows, strict=True)]
    return "\n".join([",".join(["time", *columns]), *lines]) + "\n"
