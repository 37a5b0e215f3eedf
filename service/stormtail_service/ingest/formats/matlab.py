"""MATLAB .mat files: vectors, matrices, and structures of them."""

import struct
import warnings
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import mat73
import numpy as np
import pyarrow as pa
from scipy.io import loadmat

from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.clock.calendar import after, clock_seconds, from_parts
from stormtail_service.ingest.clock.serials import guess_format
from stormtail_service.ingest.draft import listing, tidy
from stormtail_service.ingest.formats.hdf5 import self_contained_bytes
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.places import geographic_site
from stormtail_service.ingest.reading import FileReading, SetAside
from stormtail_service.ingest.sheet import Field, Sheet

_COMPRESSED = 15
_RESAVE = "Save plain arrays, with times as `datenum`, or write a CSV file."


def read_matlab(path: Path, record: FileReading, options: ReadOptions, limits: ReadLimits) -> Sheet:
    leaves = dict(_leaves(_variables(path, limits), ()))
    uses = Counter(key[-1] for key in leaves)
    named = {key[-1] if uses[key[-1]] == 1 else "_".join(key): v for key, v in leaves.items()}
    arrays = {name: value for name, value in named.items() if _is_numeric(value) and value.ndim < 3}
    lat, lon = (
        next((a.ravel() for n, a in arrays.items() if role.fullmatch(roles.plain_words(n))), None)
        for role in (roles.LATITUDE, roles.LONGITUDE)
    )
    rows = _usual_length(arrays, 0 if lat is None else len(lat), options)
    limits.check(rows, sum(a.size // rows for a in arrays.values() if rows in a.shape))
    fields: list[Field] = []
    for name, value in named.items():
        columns = list(_columns(name, value, rows))
        if lat is not None and lon is not None and len(lat) == len(lon) == len(columns):
            for column, place in zip(columns, zip(lat, lon, strict=True), strict=True):
                column.site = geographic_site(*map(float, place))
            record.site_source = "the variables for latitude and longitude"
        if not columns:
            reason = f"not a vector or matrix of {rows:,} rows"
            record.set_aside.append(SetAside(name=tidy(name), reason=reason))
        fields += columns
    # An unnamed time is looked for among the first columns.
    fields.sort(
        key=lambda field: (
            field.title not in arrays or not _is_time(field.title, arrays[field.title])
        )
    )
    sheet = Sheet(fields, record)
    if any(value is None or type(value).__name__ == "MatlabOpaque" for value in leaves.values()):
        sheet.warn(
            "variables_set_aside",
            f"Empty variables and objects, such as tables and datetimes, are not read. {_RESAVE}",
        )
    lost = [
        n
        for n, v in named.items()
        if _is_numeric(v) and v.ndim > 1 and not any(_columns(n, v, rows))
    ]
    if lost:
        sheet.warn(
            "variables_set_aside",
            f"These arrays are no matrices of {rows:,} rows and were not read: "
            f"{listing(map(tidy, lost))}. `variables` can choose a matrix of another length.",
        )
    if square := [name for name, array in arrays.items() if array.shape == (rows, rows)]:
        sheet.warn(
            "series_in_columns",
            f"{listing(map(tidy, square))} is square, so its columns were taken as the series. If "
            "its rows are, save it transposed.",
        )
    return sheet


def _variables(path: Path, limits: ReadLimits) -> dict[str, Any]:
    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")
        if file.read(9) == b"MATLAB 7.":
            limits.check_unpacked(self_contained_bytes(path))
            return dict(mat73.loadmat(path, verbose=False))
        _check_size(path, limits)
        return {k: v for k, v in loadmat(file, simplify_cells=True).items() if k[:2] != "__"}


def _check_size(path: Path, limits: ReadLimits) -> None:
    with path.open("rb") as file:
        header = file.read(128)
        unpacked = 0
        while len(tag := file.read(8)) == 8:
            kind, size = struct.unpack("<II" if header[126:] == b"IM" else ">II", tag)
            packed, inflater = file.read(min(size, path.stat().st_size)), zlib.decompressobj()
            for start in range(0, len(packed) if kind == _COMPRESSED else 0, 2**14):
                unpacked += len(inflater.decompress(packed[start : start + 2**14]))
                limits.check_unpacked(unpacked)


def _leaves(value: Any, key: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        value = {str(number): item for number, item in enumerate(value, 1)}
    if isinstance(value, dict) and len(key) < 5:
        for name, item in value.items():
            yield from _leaves(item, (*key, name))
    elif isinstance(value, list):
        # Version 7.3 gives a column of cells as a list of rows.
        cells = [row[0] if isinstance(row, list) and len(row) == 1 else row for row in value]
        texts = all(isinstance(cell, str) for cell in cells)
        yield key, np.array(cells, dtype=object) if texts else value
    else:
        yield key, np.atleast_1d(value) if isinstance(value, int | float | np.ndarray) else value


def _is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 0


def _usual_length(arrays: dict[str, Any], sites: int, options: ReadOptions) -> int:
    """The length of the time, else that of the most values. The sites run the other way."""
    wanted = [array for name, array in arrays.items() if name in options.variables]
    for name, array in arrays.items():
        length = max(array.shape) if 6 not in array.shape[1:] else len(array)
        if length > 1 and _is_time(name, array) and all(length in each.shape for each in wanted):
            return int(length)
    lengths = Counter[int]()
    for array in wanted or arrays.values():
        across = [size for size in array.shape if size != sites] if array.ndim == 2 else []
        lengths[max(across or array.shape)] += array.size
    if not lengths:
        raise InputError("no_series", f"The MATLAB file has no array of numbers. {_RESAVE}")
    return lengths.most_common(1)[0][0]


def _is_time(name: str, array: Any) -> bool:
    """By its name, or as a vector of rising `datenum`s."""
    if roles.TIME.fullmatch(roles.plain_words(name)) or (name == "t" and array.ndim == 1):
        return True
    return array.ndim == 1 and guess_format(array.astype(np.float64), "", named=False) == "matlab"


def _columns(name: str, value: Any, rows: int) -> Iterator[Field]:
    if not isinstance(value, np.ndarray) or rows not in value.shape or value.ndim > 2:
        return
    if value.ndim == 1 and all(isinstance(item, str) for item in value):
        yield Field(name, pa.array([tidy(item) for item in value], pa.string()))
    elif _is_numeric(value):
        matrix = np.array(
            value.T if value.shape[0] == rows else value, np.float64, ndmin=2, order="C"
        )
        if len(matrix) == 6 and roles.TIME.fullmatch(roles.plain_words(name)):
            # A date vector.
            yield Field(name, after(from_parts(*matrix[:3]), clock_seconds(*matrix[3:])))
            return
        for number, column in enumerate(matrix, 1):
            yield Field(name if len(matrix) == 1 else f"{name}_{number}", column)
