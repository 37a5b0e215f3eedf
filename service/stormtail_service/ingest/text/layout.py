"""Where in a text the table is: its header, its first line of data and its last."""

import re
from dataclasses import dataclass

from stormtail.base.errors import InputError
from stormtail_service.ingest.draft import quote
from stormtail_service.ingest.options import Delimiter, ReadLimits, ReadOptions
from stormtail_service.ingest.text.cells import Kind, is_comment, kind_of, split
from stormtail_service.ingest.text.header import Header, find_header, header_at
from stormtail_service.ingest.text.shape import Shape, find_shape, has_fraction

_HEAD_LINES = 10_100
_HEAD_BYTES = 2**21
_LONGEST_LINE = 2**19
_SURE_RUN = 20
_LONGEST_FOOTER = 300


@dataclass(frozen=True)
class Layout:
    """The data are the bytes from `start` to `stop`; `above` and `below` are the other lines."""

    shape: Shape
    header: Header | None
    above: list[str]
    below: list[str]
    start: int
    stop: int


def find_layout(
    data: bytes, delimiter: Delimiter | None, options: ReadOptions, limits: ReadLimits
) -> Layout:
    head = data[:_HEAD_BYTES].split(b"\n", _HEAD_LINES)
    if len(head) > _HEAD_LINES or len(data) > _HEAD_BYTES:
        head.pop()
    lines = [line.decode() for line in head]
    for name in ("header_line", "first_data_line"):
        if (getattr(options, name) or 0) > len(lines):
            raise InputError("bad_option", f"`{name}` lies beyond the end of the file.")
    skip = max((options.first_data_line or 1) - 1, options.header_line or 0)
    sample = _sample(data, sum(len(line) + 1 for line in head[:skip]), lines[skip:])
    shape = find_shape(sample, delimiter, limits)
    if not delimiter and _commas_are_decimal(shape, lines, options):
        shape = find_shape(sample, "blanks", limits)
    header, body = _find_body(lines, skip, shape, options)
    start = sum(len(line) + 1 for line in head[:body])
    stop, below = _find_end(data, start, shape)
    return Layout(shape, header, lines[:body], below, start, stop)


def _sample(data: bytes, start: int, head: list[str]) -> list[str]:
    """Lines that may be data: some from all along a long file, and the last ones."""
    tail = data[max(start, len(data) - _HEAD_BYTES) :]
    ends = tail.rsplit(b"\n", 2000)[len(tail) == _HEAD_BYTES or tail.count(b"\n") > 2000 :]
    if max(map(len, [*ends, *head]), default=_LONGEST_LINE + len(tail)) > _LONGEST_LINE:
        raise InputError(
            "no_table", "The file has a line too long to be a row. Give a table, a row a line."
        )
    last: list[str] = []
    for raw in reversed(ends):
        if len(last) < 16 and _may_be_data(line := raw.decode()):
            last.insert(0, line)
    if len(head) < 60:
        return last
    along = []
    for step in range(8, 24):
        begin = data.find(b"\n", start + (len(data) - start) * step // 24) + 1
        along.append(data[begin : max(begin, data.find(b"\n", begin))][:_LONGEST_LINE])
    return [*filter(_may_be_data, (line.decode(errors="ignore") for line in along)), *last]


def _may_be_data(line: str) -> bool:
    return bool(re.search(r"\d", line)) and not is_comment(line)


def _commas_are_decimal(shape: Shape, lines: list[str], options: ReadOptions) -> bool:
    """`1,5` is two whole numbers or one and a half; only a header can tell."""
    words = (word for line in shape.lines for word in line.split())
    if shape.delimiter != "comma" or not all(
        re.fullmatch(r"[-+]?\d+,\d+", word) for word in words if "," in word
    ):
        return False
    if options.decimal:
        return options.decimal == "comma"
    first = next((i for i, line in enumerate(lines) if shape.holds_data(line)), 0)
    if above := [line for line in lines[:first] if re.search(r"[^\W\d]", line)]:
        return len(split(above[-1], "comma")) == 1
    if all(re.match(r"(1[7-9]|20)\d\d", line) for line in shape.lines):
        return False
    raise InputError(
        "ambiguous_number",
        f"Lines such as {quote(shape.lines[0])} may be two whole numbers or one with a decimal "
        "comma. Say which with `decimal=point` or `decimal=comma`, or add a header.",
    )


def _find_body(
    lines: list[str], skip: int, shape: Shape, options: ReadOptions
) -> tuple[Header | None, int]:
    """The header, and the index of the first line of data."""
    rows, run = _data_lines(lines, skip, shape)
    if not rows:
        raise InputError(
            "no_table",
            "No rows of numbers were found near the top of the file. Give `first_data_line` "
            "and `delimiter`, or remove what stands above the table.",
        )
    given = options.first_data_line and options.first_data_line - 1
    if options.header_line:
        body = rows[0] if given is None else max(given, options.header_line)
        return header_at(lines, options.header_line - 1, body, shape), body
    header = None if options.header_line == 0 else find_header(lines, given or run, shape)
    if given is not None:
        return header, given
    if header and header.line is not None:
        if (first := lines.index(lines[header.line])) < header.line:
            header = header_at(lines, first, header.line, shape)
        line = header.line or 0
        _refuse_earlier_table([i for i in rows if i < line], lines, line, shape)
        body = next(i for i in rows if i > line)
        return header, next(
            (i for i in range(line + 1, body) if shape.may_hold_data(lines[i])), body
        )
    fitting = (i for i in rows if len(split(lines[i], shape.delimiter)) >= shape.width - 1)
    body = next(fitting, rows[0])
    if header is None and options.header_line is None:
        later = [i for i in rows if i > body]
        if later and _numbers_are_names(split(lines[body], shape.delimiter), shape, lines[body]):
            return header_at(lines, body, later[0], shape), later[0]
        _refuse_short_header(lines, body, shape, options)
    return header, body


def _data_lines(lines: list[str], skip: int, shape: Shape) -> tuple[list[int], int]:
    """The lines that hold data, up to the first long run of them, and where that run begins."""
    rows: list[int] = []
    run, length, broken = 0, 0, True
    for index in range(skip, len(lines)):
        if shape.holds_data(lines[index]):
            run, length = (index, 1) if broken else (run, length + 1)
            rows.append(index)
            broken = False
            if length == _SURE_RUN:
                break
        elif lines[index].strip(" \t,;"):
            broken = True
    return rows, run


def _numbers_are_names(cells: list[str], shape: Shape, line: str) -> bool:
    """Whether a first line of numbers names the columns, as station numbers or depths do."""
    if len(set(cells)) < len(cells) or len(cells) != shape.width:
        return False
    if kind_of(cells[shape.key]) is Kind.TEXT or (not cells[0] and shape.kinds[0] is Kind.DATE):
        return True
    if line.count('"') == 2 * len(cells) and '"' not in shape.lines[-1]:
        return True
    names = cells[not cells[0] :]
    if not all(name.isascii() and name.isdigit() and len(name) < 15 for name in names):
        return False
    below = [row[len(cells) - len(names) :] for row in shape.rows if row != cells]
    if not any(has_fraction(cell) for row in below for cell in row):
        return not cells[0]
    counted = [int(name) - int(names[0]) for name in names] == list(range(len(names)))
    if counted and int(names[0]) <= 1:
        return not cells[0] or all(has_fraction(cell) for row in below for cell in row if cell)
    digits = max(len(re.split(r"[.,]", cell.lstrip("-"))[0]) for row in below for cell in row)
    codes = any(set(name) == {"9"} for name in names)
    return not codes and min(map(len, names)) > max(digits, 2)


def _refuse_earlier_table(rows: list[int], lines: list[str], header: int, shape: Shape) -> None:
    if sum(shape.is_full_row(lines[index]) for index in rows) > 1:
        raise second_table(header + 1, lines[header])


def second_table(number: int, line: str) -> InputError:
    return InputError(
        "several_tables",
        f"Line {number}, {quote(line)}, looks like the header of a second table, whose columns "
        "may differ from the first's. Put each table in a file of its own. If it is only a note, "
        "give `header_line` and `bad_rows=skip`.",
    )


def _refuse_short_header(lines: list[str], body: int, shape: Shape, options: ReadOptions) -> None:
    above = [i for i in range(body) if lines[i].strip() and not is_comment(lines[i])]
    if not above or shape.delimiter == "blanks" or options.names:
        return
    names = split(lines[above[-1]], shape.delimiter)
    if sum(map(bool, names)) > 1 and len(names) < shape.width:
        raise InputError(
            "ragged_rows",
            f"Line {above[-1] + 1} names {len(names)} columns, but line {body + 1} has "
            f"{shape.width} fields. If commas are both delimiter and decimal mark, save the file "
            "with semicolons. If that line is no header, give `header_line=0`.",
        )


def _find_end(data: bytes, start: int, shape: Shape) -> tuple[int, list[str]]:
    stop, below = len(data), list[str]()
    while len(below) < _LONGEST_FOOTER:
        begin = data.rfind(b"\n", start, stop) + 1
        if begin <= start or shape.holds_data(line := data[begin:stop].decode()):
            break
        if shape.kinds[shape.key] is not Kind.DATE and shape.may_hold_data(line):
            break
        below.insert(0, line)
        stop = begin - 1
    return stop, below
