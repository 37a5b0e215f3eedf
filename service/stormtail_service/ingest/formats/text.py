"""A text table in any dialect becomes a sheet."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.draft import listing, quote, tidy
from stormtail_service.ingest.options import Delimiter, ReadLimits, ReadOptions
from stormtail_service.ingest.places import geographic_site, parse_degrees
from stormtail_service.ingest.reading import FileReading
from stormtail_service.ingest.sheet import Field, Sheet, as_floats, as_mask
from stormtail_service.ingest.text.body import Body, Cutter, cut_regular
from stormtail_service.ingest.text.cells import Kind, is_comment, kind_of, split
from stormtail_service.ingest.text.decoding import unfold_quoted_cells
from stormtail_service.ingest.text.header import Header, date_span
from stormtail_service.ingest.text.layout import Layout, find_layout
from stormtail_service.ingest.text.shape import is_rule
from stormtail_service.ingest.units import unit_in_cell

_FLOAT = re.compile(r"|[-+]?(?!0\d)(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?|NaN|nan", re.ASCII)


def text_sheet(
    data: bytes,
    record: FileReading,
    options: ReadOptions,
    limits: ReadLimits,
    delimiter: Delimiter | None = None,
) -> Sheet:
    """`data` is UTF-8 with line feeds."""
    if not data or data.isspace():
        raise InputError("no_data", "The file is empty. With curl, send `--data-binary @FILE`.")
    if re.match(rb"\s*<(!doctype|html|\?xml)", data[:200], re.IGNORECASE):
        raise InputError(
            "no_table", "The file is a web page or XML, not a table. Download the data as CSV."
        )
    data = unfold_quoted_cells(data)
    layout = find_layout(data, delimiter or options.delimiter, options, limits)
    titles = _titles(layout, options)
    rows = _count_lines(data, layout)
    limits.check(rows, len(titles))
    body = cut_regular(data, layout, _plainly_numeric(layout, titles), rows)
    body = body or Cutter(layout, len(titles), skip_bad=options.bad_rows == "skip").cut(data)
    if not len(body.lines):
        raise InputError("no_data", "The file has no rows of data.")
    header = layout.header or Header([])
    fields, filled = _fields(body, titles, header)
    sheet = Sheet(_rejoin_date(fields, layout), record, body.lines, layout.above)
    sheet.keep_rows(filled)
    record.delimiter = layout.shape.delimiter
    record.header_line = 0 if header.line is None else header.line + 1
    record.units_line = None if header.units_line is None else header.units_line + 1
    record.first_data_line = len(layout.above) + 1
    _report(sheet, layout, body, rows, named=bool(layout.header or options.names))
    return sheet


def _count_lines(data: bytes, layout: Layout) -> int:
    view = np.frombuffer(data, np.uint8)[layout.start : layout.stop]
    blocks = (view[start : start + 2**18] for start in range(0, len(view), 2**18))
    return 1 + sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)


def _titles(layout: Layout, options: ReadOptions) -> list[str]:
    titles = list(layout.header.names) if layout.header else []
    while len(titles) > layout.shape.width and not titles[-1]:
        titles.pop()
    titles += [""] * (layout.shape.width - len(titles))
    if not options.names:
        return titles
    if not layout.shape.value_columns[-1] < len(options.names) <= len(titles):
        raise InputError(
            "bad_option",
            f"`names` gives {len(options.names)} names for {len(titles)} columns. Repeat it once "
            "for each column, in order.",
        )
    return options.names + titles[len(options.names) :]


def _plainly_numeric(layout: Layout, titles: list[str]) -> list[bool]:
    """The columns that can be parsed as they are cut, since their text holds nothing more."""
    shape = layout.shape
    columns = list(zip(*shape.rows, strict=True))
    commas = any("," in c and kind_of(c) is Kind.NUMBER for row in shape.rows for c in row)
    numeric = [False] * len(titles)
    for index, cells in enumerate(columns):
        words = roles.plain_words(titles[index])
        names_rows = roles.STATION.fullmatch(words) or roles.LABEL.fullmatch(words)
        # A lone 1.013 could be a thousand and thirteen, should the file have decimal commas.
        doubtful = all(re.fullmatch(r"-?\d*|-?[1-9]\d{0,2}\.\d{3}", cell) for cell in cells)
        doubtful &= commas or shape.delimiter == "semicolon"
        plain = all(_FLOAT.fullmatch(cell) for cell in cells)
        numeric[index] = plain and not (names_rows or doubtful or commas)
    return numeric


def _fields(body: Body, titles: list[str], header: Header) -> tuple[list[Field], Any]:
    """The columns, and which rows have anything in them."""
    fields, filled = [], np.zeros(len(body.lines), bool)
    for index, title in enumerate(titles):
        # Letting go of each column as it is converted keeps the table in memory only once.
        cells, body.columns[index] = body.columns[index], None
        if cells.type == pa.float64():
            column = Field(title, as_floats(cells))
            if written := int(np.isnan(column.cells).sum()) - cells.null_count:
                column.missing["NaN"] = written
        else:
            column = Field(title, pc.utf8_trim_whitespace(cells.combine_chunks()))
        if not filled.all():
            filled |= as_mask(
                pc.not_equal(column.cells, "") if column.is_text else cells.is_valid()
            )
        if index < len(header.units):
            column.unit = unit_in_cell(tidy(header.units[index]))
        if all(index < len(header.coordinates.get(axis, [])) for axis in ("lat", "lon")):
            lat, lon = (parse_degrees(header.coordinates[axis][index]) for axis in ("lat", "lon"))
            column.site = geographic_site(lat, lon)
        fields.append(column)
    return fields, filled


def _rejoin_date(fields: list[Field], layout: Layout) -> list[Field]:
    span = date_span(layout.shape)
    if not span or all(fields[index].title for index in span):
        return fields
    parts = fields[span.start : span.stop]
    cells = pc.binary_join_element_wise(*(part.texts() for part in parts), " ")
    title = " ".join(part.title for part in parts if part.title)
    whole = Field(title, pc.utf8_trim_whitespace(cells), unit=parts[0].unit)
    return [*fields[: span.start], whole, *fields[span.stop :]]


def _report(sheet: Sheet, layout: Layout, body: Body, rows: int, *, named: bool) -> None:
    footer = list(enumerate(layout.below, len(layout.above) + rows + 1))
    footer = [(number, line) for number, line in footer if any(split(line, layout.shape.delimiter))]
    header = sheet.record.header_line or 0
    early = [(n, line) for n, line in enumerate(layout.above[:header], 1) if n < header]
    early = [(n, line) for n, line in early[-50:] if layout.shape.is_full_row(line)]
    skipped = early + body.skipped
    skipped += [(n, s) for n, s in footer if not is_comment(s) and not is_rule(s)]
    sheet.record.skipped_lines = body.comments + len(body.skipped) + len(footer)
    if skipped:
        sheet.warn(
            "lines_skipped",
            f"Lines that do not fit the table were left out: {listing(n for n, _ in skipped)}. "
            f"The first reads {quote(skipped[0][1])}.",
        )
    if not named:
        sheet.warn(
            "no_header",
            f"No line names the columns, so they are numbered, and line {len(layout.above) + 1} "
            "is read as data. Give `names`, or `header_line` if a line does name them.",
        )
    elif layout.header and not any(kind_of(name) is Kind.TEXT for name in layout.header.names):
        sheet.warn(
            "numeric_header",
            f"Line {sheet.record.header_line} was read as the names of the columns, though it "
            "holds only numbers. If it is data, give `header_line=0`.",
        )
