"""A text table in any dialect becomes a sheet: its lines of data, cut into columns."""

import io
import re
from dataclasses import dataclass, field
from itertools import islice, pairwise, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from stormtail.base.arrays import Ints
from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.cells import CHARACTERS, VALUES, Kind, is_comment, kind_of, split
from stormtail_service.ingest.date_patterns import MONTH_NUMBERS
from stormtail_service.ingest.draft import listing, quote, tidy
from stormtail_service.ingest.options import Delimiter, ReadLimits, ReadOptions
from stormtail_service.ingest.places import geographic_site, parse_degrees
from stormtail_service.ingest.quantities import is_wave_height
from stormtail_service.ingest.reading import FileReading
from stormtail_service.ingest.sheet import Field, Sheet, as_floats, as_mask
from stormtail_service.ingest.text.decoding import narrow, unfold_quoted_cells
from stormtail_service.ingest.text.layout import (
    Header,
    Layout,
    date_span,
    find_layout,
    fit_cells,
    is_rule,
    second_table,
)
from stormtail_service.ingest.units import unit_in_cell

_BLOCK = 2**23
_WORD = r"^\s*(\pL|[-=_]{3})"
_ANY_COMMENT = r'^\s*"?[#%!]'
_FLOAT = re.compile(r"|[-+]?(?!0\d)(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?|NaN|nan", re.ASCII)


@dataclass
class Body:
    """`columns` are pyarrow chunked arrays; `skipped` the lines left out that were no comments."""

    columns: list[Any]
    lines: Ints
    skipped: list[tuple[int, str]] = field(default_factory=list)
    comments: int = 0


def cut_regular(data: bytes, layout: Layout, numeric: list[bool], rows: int) -> Body | None:
    """The fast way, for a body of nothing but full rows. None if it holds anything else."""
    shape = layout.shape
    if shape.delimiter == "blanks" or shape.width < len(numeric):
        return None
    names = [str(index) for index in range(shape.width)]
    for floats in ([numeric] if any(numeric) else []) + [[False] * len(numeric)]:
        types = {n: pa.float64() if f else pa.string() for n, f in zip(names, floats, strict=True)}
        try:
            table = csv.read_csv(
                pa.BufferReader(pa.py_buffer(data)[layout.start : layout.stop]),
                csv.ReadOptions(
                    column_names=names, block_size=_BLOCK // 4, use_threads=pa.cpu_count() > 1
                ),
                csv.ParseOptions(delimiter=CHARACTERS[shape.delimiter], ignore_empty_lines=False),
                csv.ConvertOptions(column_types=types, null_values=[""], check_utf8=False),
            )
        except pa.ArrowInvalid as error:
            if "conversion error" in str(error):
                continue
            return None
        first, key = table.column(0), table.column(shape.key)
        irregular = (
            table.num_rows != rows
            or (not floats[0] and _any_begins(first, _ANY_COMMENT))
            or (not floats[shape.key] and _any_begins(key, _WORD))
            or any(' "' in line for line in shape.lines)
        )
        return None if irregular else Body(table.columns, len(layout.above) + 1 + np.arange(rows))
    return None


def _any_begins(cells: Any, pattern: str) -> bool:
    """For a pattern that no digit begins; the usual column, all of digits, needs no search."""
    ends = pc.min_max(cells).as_py()
    all_digits = (ends["min"] or "") >= "0" and ends["max"] < ":"
    return not all_digits and bool(pc.any(pc.match_substring_regex(cells, pattern)).as_py())


class Cutter:
    """The general way: a block of lines at a time, with a closer look at the odd ones."""

    def __init__(self, layout: Layout, width: int, *, skip_bad: bool) -> None:
        self.layout, self.shape, self.width, self.skip_bad = layout, layout.shape, width, skip_bad
        self.body = Body([], np.empty(0, np.int64))
        self.repeats = {line.strip() for line in layout.above}
        ends = {tuple(m.end() for m in re.finditer(r"\S+", line)) for line in self.shape.lines}
        # Where every column ends at a fixed place, a row with blanks for a value can be read.
        self.ends = list(ends.pop()) if len(ends) == 1 and len(self.shape.lines) > 1 else []

    def cut(self, data: bytes) -> Body:
        blocks, numbers = [], []
        start, first_line = self.layout.start, len(self.layout.above) + 1
        while start < self.layout.stop:
            stop = data.find(b"\n", start + _BLOCK, self.layout.stop)
            stop = self.layout.stop if stop < 0 else stop
            lines = pc.split_pattern(pa.array([data[start:stop]], pa.string()), "\n").flatten()
            columns, rows = self._cut_block(lines, first_line, quoted=b'"' in data[start:stop])
            blocks.append(columns)
            numbers.append(first_line + rows)
            start, first_line = stop + 1, first_line + len(lines)
        if not blocks:
            raise InputError("no_data", "The file has no data from `first_data_line` on.")
        self.body.columns = [pa.chunked_array(chunks) for chunks in zip(*blocks, strict=True)]
        self.body.lines = np.concatenate(numbers)
        return self.body

    def _cut_block(self, lines: Any, first_line: int, *, quoted: bool) -> tuple[list[Any], Ints]:
        rows = np.flatnonzero(as_mask(pc.match_substring_regex(lines, r'[^\s,;|"\x{a0}]')))
        lines = lines.take(rows)
        delimiter = self.shape.delimiter
        if quoted:
            cells = [split(line, delimiter) for line in lines.to_pylist()]
            lists = pa.array(cells, pa.list_(pa.string()))
        elif delimiter == "blanks":
            lists = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
        else:
            lists = pc.split_pattern(lines, CHARACTERS[delimiter])
        flat, offsets = lists.flatten(), lists.offsets.to_numpy().astype(np.int64)
        starts, counts = offsets[:-1].copy(), np.diff(offsets)
        odd = (counts != self.shape.width) | (counts > self.width)
        odd |= as_mask(
            pc.match_substring_regex(
                flat.take(starts + np.minimum(self.shape.key, counts - 1)), _WORD
            )
        )
        odd |= as_mask(pc.match_substring_regex(lines, _ANY_COMMENT + r"|^[-=_+|:,;\s]{4,}$"))
        mended: list[str] = []
        for index, line in zip(np.flatnonzero(odd), lines.filter(odd).to_pylist(), strict=True):
            row = self._mend(line, int(first_line + rows[index]))
            starts[index], counts[index] = len(flat) + len(mended), len(row)
            mended += row
        flat = pa.concat_arrays([flat, pa.array(mended, pa.string())])
        kept = counts > 0
        starts, counts = starts[kept], counts[kept]
        columns = [flat.take(pa.array(starts + i, mask=counts <= i)) for i in range(self.width)]
        return columns, rows[kept]

    def _mend(self, line: str, number: int) -> list[str]:
        """The cells of an odd line; none if it is to be left out."""
        if is_comment(line) or is_rule(line) or line.strip() in self.repeats:
            if line.strip() not in self.repeats and self._renames_columns(line):
                raise second_table(number, line)
            self.body.comments += 1
            return []
        cells = split(line, self.shape.delimiter)
        placed = self._by_position(line) if len(cells) != self.width else None
        if placed and not self.shape.misfits(placed)[1]:
            return placed
        if not self.shape.holds_data(line):
            if self._renames_columns(line):
                raise second_table(number, line)
            good, _ = self.shape.misfits(cells)
            if not good or len(cells) != self.shape.width:
                self.body.skipped.append((number, line))
                return []
        notes = not any(kind_of(cell) in (Kind.NUMBER, Kind.MARKED) for cell in cells[self.width :])
        if self.shape.delimiter != "blanks":
            if notes:
                return cells[: self.width]
        elif len(cells) >= self.width and notes and not self.shape.misfits(cells)[1]:
            return cells[: self.width]
        elif len(cells) == self.width:
            return cells
        if self.skip_bad:
            self.body.skipped.append((number, line))
            return []
        raise InputError(
            "ragged_rows",
            f"Line {number}, {quote(line)}, has {len(cells)} fields where the table has "
            f"{self.width}, so its values cannot be placed. Mend the line, or leave such lines "
            "out with `bad_rows=skip`.",
        )

    def _renames_columns(self, line: str) -> bool:
        """Whether the line names the columns anew, perhaps in another order."""
        header, cells = self.layout.header, fit_cells(line, self.shape)
        if self.skip_bad or not header or not cells or cells == header.names or self.width < 2:
            return False
        if is_comment(line) or self.shape.delimiter == "blanks":
            return len(set(cells) & set(header.names) - {""}) > len(header.names) / 2
        good, bad = self.shape.misfits(cells)
        return not good and bad == len(self.shape.value_columns[:60]) > 1

    def _by_position(self, line: str) -> list[str] | None:
        ends = self.ends
        if ends and self.width == len(ends) + 1:
            # A last column that the usual rows leave blank.
            ends = [*ends, max(len(line.rstrip()), ends[-1] + 1)]
        words = {match.end(): match[0] for match in re.finditer(r"\S+", line)}
        if self.shape.delimiter != "blanks" or len(ends) != self.width:
            return None
        if not words.keys() <= set(ends):
            return None
        # Cutting, not splitting: a wide number can touch the one before it, as in `12.5-999.0`.
        return [line[start:end].strip() for start, end in zip([0, *ends], ends, strict=False)]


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
    data = unfold_quoted_cells(narrow(data))
    as_written = options.header_line is not None or options.first_data_line or options.names
    turned = None if as_written else _turned(data, delimiter or options.delimiter, limits)
    if turned:
        data, delimiter = turned, "tab"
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
    sheet.footer = layout.below
    _report(sheet, layout, body, rows, named=bool(layout.header or options.names))
    if turned:
        record.delimiter = None
        sheet.warn(
            "series_in_rows",
            "The file has a row for each series, so rows and columns were exchanged, and line "
            "numbers count its columns. To read it as it stands, give `header_line`.",
        )
    return sheet


def _turned(data: bytes, delimiter: Delimiter | None, limits: ReadLimits) -> bytes | None:
    """With tabs and a column a series, a table that has its times, or only numbers, along rows."""
    head = [
        line[:4000].decode(errors="ignore").rstrip("\n") for line in islice(io.BytesIO(data), 30)
    ]
    for start, line in enumerate(head):
        for option in [delimiter] if delimiter else [*CHARACTERS, "blanks"]:
            cells = split(line, option)[:60]
            if (
                len(cells) >= 5
                and not is_comment(line)
                and _heads_rows(cells, head[start + 1 :], option)
            ):
                lines = data.decode().split("\n")
                rows = [split(each, option) for each in lines[start:] if not is_comment(each)]
                rows = [row for row in rows if any(row)]
                limits.check(len(rows[0]), len(rows))
                if max(map(len, rows)) > len(rows[0]) or len({row[0] for row in rows}) < len(rows):
                    return None
                rows[0][0] = "year" if _are_years(cells[-4:-1]) else rows[0][0]
                columns = ("\t".join(column) for column in zip_longest(*rows, fillvalue=""))
                return "\n".join([*lines[:start], *columns]).encode()
        if sum(kind_of(word) in VALUES for word in re.split(r"[,;|\s]+", line[:400])) > 3:
            break
    return None


def _heads_rows(cells: list[str], below: list[str], delimiter: Delimiter) -> bool:
    """Whether the line runs through times, or numbers, and the lines under it begin with names."""
    rows = [split(line[:400], delimiter) for line in below if line.strip(" \t,;")]
    names = [row[0] for row in rows]
    if not rows or len(set(names)) < len(names) or min(map(len, rows)) < 5:
        return False
    kinds = [kind_of(cell) for cell in cells[1:-1]]
    if all(kind is Kind.DATE for kind in kinds[-3:]):
        return not any(kind_of(cell) is Kind.DATE for row in rows for cell in row[:-1])
    named = all(kind_of(name) is Kind.TEXT for name in names)
    if _are_years(cells[-4:-1]):
        return named
    return (
        named
        and all(k is Kind.NUMBER for k in kinds)
        and any(map(is_wave_height, [cells[0], *names]))
    )


def _are_years(cells: list[str]) -> bool:
    if not all(re.fullmatch(r"(1[89]|2[01])\d\d", cell, re.ASCII) for cell in cells):
        return False
    return all(int(later) - int(earlier) == 1 for earlier, later in pairwise(cells))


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
            if written := int(np.count_nonzero(np.isnan(column.cells))) - cells.null_count:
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


def _in_calendar_form(titles: list[str]) -> bool:
    months = {MONTH_NUMBERS.get(title.lower()) for title in titles[:20]} - {None}
    counts = (re.fullmatch(r"(?i:h|hr|hour|d|day)?[ _]?(\d\d?)(?::00|h)?", t) for t in titles[:40])
    numbers = [int(match[1]) for match in counts if match]
    daily = len(titles) < 30 and numbers in (list(range(24)), list(range(1, 25)))
    return len(months) == 12 or daily or (len(titles) < 36 and numbers == list(range(1, 32)))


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
    absent = [c.name for c in sheet.fields if c.is_text and c.cells.null_count == sheet.rows]
    if absent and named:
        sheet.warn(
            "header_longer",
            f"The header has more names than any row has fields, so {listing(absent)} got no "
            "values. If a name holds the delimiter, those after it are on the wrong columns: put "
            "it in quotes, or give `names`.",
        )
    if _in_calendar_form([column.title for column in sheet.fields]):
        sheet.warn(
            "calendar_columns",
            "The columns seem to be the hours, days or months of one series, but each was read as "
            "a series of its own. Save the table with a row for each time.",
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
