"""Telling a file's format from its content, and handing it to that format's reader."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from stormtail.base.errors import InputError
from stormtail_service.ingest.annotation import CSV_PREFIX, exported_csv
from stormtail_service.ingest.draft import Draft, listing, quote
from stormtail_service.ingest.formats.agencies import read_dia
from stormtail_service.ingest.formats.json import read_json
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.reading import FileReading, Format, SetAside
from stormtail_service.ingest.sheet import Sheet
from stormtail_service.ingest.text.decoding import decode
from stormtail_service.ingest.text.table import text_sheet
from stormtail_service.ingest.unpack import Source, is_zarr

_MAGIC: dict[bytes, Format] = {
    b"CDF\x01": "netcdf",
    b"CDF\x02": "netcdf",
    b"CDF\x05": "netcdf",
    b"\x89HDF": "netcdf",
    b"PAR1\x15": "parquet",
    b"MATLAB 5.0 MAT": "matlab",
    b"MATLAB 7.0 MAT": "matlab",
    b"MATLAB 7.3 MAT": "matlab",
    b"PK\x03\x04": "excel",
    b"\xd0\xcf\x11\xe0": "excel",
    b"DHI_DFS": "dfs0",
}
# A bulletin's heading may come first.
_GRIB = re.compile(rb"GRIB...[\x01\x02]", re.DOTALL)
_EXTRAS: dict[Format, tuple[str, str]] = {
    "grib": ("eccodes", "grib"),
    "dfs0": ("mikeio", "mike"),
    "zarr": ("zarr", "zarr"),
}
_OTHER_FORMATS = {
    b"%PDF": "a PDF document. Upload the table itself, as CSV",
    b"RDX3\n": "R data. Save it with `write.csv`",
    b"X\n\0\0": "R data. Save it with `write.csv`",
    b"7z\xbc\xaf": "a 7z archive. Use zip or gzip",
    b"Rar!": "a RAR archive. Use zip or gzip",
}
NO_TABLE = {"no_table", "no_data", "no_series", "unknown_format"}


def read_source(source: Source, options: ReadOptions, limits: ReadLimits) -> list[Sheet | Draft]:
    """The file's tables: one, unless `sheets` names several."""
    with source.path.open("rb") as file:
        head = file.read(128)
    for magic, advice in _OTHER_FORMATS.items():
        if head.startswith(magic):
            raise InputError("unknown_format", f"The file is {advice}.")
    kind: Format = next((kind for magic, kind in _MAGIC.items() if head.startswith(magic)), "text")
    if kind == "text" and _GRIB.search(head):
        kind = "grib"
    elif head.startswith(b"PK\x03\x04") and is_zarr(source.path):
        kind = "zarr"
    if kind in _EXTRAS and find_spec(_EXTRAS[kind][0]) is None:
        raise InputError(
            "reader_not_installed",
            f"The file is in the {kind} format, whose reader this server lacks. Install it there "
            f"with `pip install 'stormtail[{_EXTRAS[kind][1]}]'`, or convert the file to NetCDF.",
        )
    record = FileReading(name=source.name, format=kind, packing=list(source.packing))
    if kind == "text":
        return [_read_text(source.path.read_bytes(), record, options, limits)]
    if kind == "excel":
        return list(_read_workbook(source, record, options, limits))
    # Each library is slow to import, and most uploads need none of them.
    with _refusing_damage(kind):
        if kind == "netcdf":
            from stormtail_service.ingest.formats.netcdf import read_netcdf

            return read_netcdf(source.path, record, options, limits)
        if kind == "grib":
            from stormtail_service.ingest.formats.grib import read_grib

            return [read_grib(source.path, record, options, limits)]
        if kind == "zarr":
            from stormtail_service.ingest.formats.zarr import read_zarr

            return [read_zarr(source.path, record, options, limits)]
        if kind == "dfs0":
            from stormtail_service.ingest.formats.dfs0 import read_dfs0

            return [read_dfs0(source.path, record, limits)]
        if kind == "parquet":
            from stormtail_service.ingest.formats.parquet import read_parquet

            return [read_parquet(source.path, record, limits)]
        from stormtail_service.ingest.formats.matlab import read_matlab

        return [read_matlab(source.path, record, options, limits)]


@contextmanager
def _refusing_damage(kind: Format) -> Iterator[None]:
    """The libraries raise every kind of error on a damaged file; one in Rust may even panic."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            "damaged_file",
            f"The file begins like a {kind} file but cannot be read as one "
            f"({type(error).__name__}). It may be damaged, cut short or laid out in an unusual "
            "way. Send it whole with `curl --data-binary`, or save it as CSV.",
        ) from error


def _read_text(
    data: bytes, record: FileReading, options: ReadOptions, limits: ReadLimits
) -> Sheet | Draft:
    data, record.encoding, guessed = decode(data, options.encoding)
    if data.startswith(CSV_PREFIX.encode()):
        note, _, rest = data.partition(b"\n")
        return exported_csv(note[len(CSV_PREFIX) :], rest, record, limits)
    if re.match(rb"\s*\[(IDT;|W3H\])", data[:100]):
        record.format = "dia"
        with _refusing_damage("dia"):
            return read_dia(data, record, limits)
    if re.match(rb'\s*(\{\s*["}]|\[\s*[\[{\]]|\{\s*$)', data[:4096]):
        record.format = "json"
        with _refusing_damage("json"):
            return read_json(data, record, limits)
    sheet = text_sheet(data, record, options, limits)
    texts = (text for column in sheet.fields for text in (column.title, column.unit or ""))
    if guessed and (odd := [text for text in texts if not text.isascii()]):
        sheet.warn(
            "encoding_assumed",
            f"The file is not plain UTF-8 and was read as {record.encoding}. If names such as "
            f"{quote(odd[0])} look wrong, give `encoding`. Numbers are not affected.",
        )
    return sheet


def _read_workbook(
    source: Source, record: FileReading, options: ReadOptions, limits: ReadLimits
) -> Iterator[Sheet]:
    from stormtail_service.ingest.formats.excel import sheet_texts

    with _refusing_damage("excel"):
        texts = sheet_texts(source.path, options, limits)
    failure = InputError("no_data", "The workbook has no sheets.")
    by_digits = sorted(texts, key=lambda name: -len(re.findall(rb"\d+", texts[name][: 2**24])))
    for name in texts if options.sheets else by_digits:
        own = record.model_copy(update={"sheet": name}, deep=True)
        try:
            sheet = text_sheet(texts[name], own, options, limits, "tab")
        except InputError as error:
            if options.sheets or error.code not in NO_TABLE:
                raise
            failure = InputError("no_table", "No sheet of the workbook holds a table of numbers.")
            continue
        own.delimiter = None
        others = [other for other in texts if other != name and texts[other].strip()]
        if others and not options.sheets:
            own.set_aside += [SetAside(name=other, reason="another sheet") for other in others]
            sheet.warn(
                "sheets_set_aside",
                f"The sheet {quote(name)} was read, but not {listing(others)}. To read others, "
                "or to join several, name each as `sheets`.",
            )
        yield sheet
        if not options.sheets:
            return
    if not options.sheets:
        raise failure
