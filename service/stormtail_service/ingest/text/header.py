"""The names and units of the columns, from the lines above the data."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from stormtail_service.ingest import roles
from stormtail_service.ingest.text.cells import Kind, is_comment, kind_of, split, uncommented
from stormtail_service.ingest.text.shape import Shape, is_rule
from stormtail_service.ingest.units import is_units_row, unit_in_cell

_LINES_SEARCHED = 6


@dataclass
class Header:
    """`line` and `units_line` count from 0. `coordinates` are rows headed `lat` and `lon`."""

    names: list[str]
    line: int | None = None
    units: list[str] = field(default_factory=list)
    units_line: int | None = None
    coordinates: dict[str, list[str]] = field(default_factory=dict)


def find_header(lines: list[str], body: int, shape: Shape) -> Header | None:
    """The nearest line above line `body` that can name the columns, with its units."""
    if legend := _numbered_legend(lines[:body], shape.width):
        return Header(legend)
    above = [
        index
        for index in range(body - 1, -1, -1)
        if uncommented(lines[index]).strip(' \t,;|"')
        and not is_rule(uncommented(lines[index]))
        and not shape.holds_data(lines[index])
    ]
    among_data = {i for i in above[:400] if i and shape.holds_data(lines[i - 1])}
    above = [i for i in above if i not in among_data or not shape.may_hold_data(lines[i])]
    # Comments may stand between the header and the data, however many.
    plain = [index for index in above if not is_comment(lines[index])]
    near = sorted({*above[:_LINES_SEARCHED], *plain[:_LINES_SEARCHED]}, reverse=True)
    rows = {i: cells for i in near if (cells := fit_cells(lines[i], shape)) is not None}
    named = [i for i, cells in rows.items() if _can_name(cells, shape) and not _coordinate(cells)]
    if shape.delimiter == "blanks":
        named = [i for i in named if not _is_sentence(lines[i])]
    if not named:
        return _by_position(lines, above[:2], shape)
    # A first row of data with a word among its numbers is no header, if one stands over it.
    while named[1:2] == [named[0] - 1] and shape.may_hold_data(lines[named[0]]):
        named.pop(0)
    # What stands over a row of units names the columns, whatever stands under it.
    over_units = [i for i in named if i + 1 in rows and is_units_row(rows[i + 1])]
    over_units = [i for i in over_units if named[0] - i <= 2 and not is_units_row(rows[i])]
    uncommented_first = sorted(named, key=lambda i: is_comment(lines[i]) or _is_prose(rows[i]))
    choice = (over_units or (named if shape.delimiter == "blanks" else uncommented_first))[0]
    return header_at(lines, choice, body, shape)


def header_at(lines: list[str], line: int, body: int, shape: Shape) -> Header:
    cells = fit_cells(lines[line], shape)
    if cells is None and (placed := _by_position(lines, [line], shape)):
        return placed
    header = Header(cells or split(uncommented(lines[line]), shape.delimiter), line)
    for index in range(line + 1, min(body, line + 6)):
        row = None if shape.holds_data(lines[index]) else fit_cells(lines[index], shape)
        if row and (axis := _coordinate(row)):
            header.coordinates[axis] = row
        elif row and is_units_row(row) and _count_units(row) > _count_units(header.units):
            header.units, header.units_line = row, index
    if line and shape.delimiter != "blanks" and not is_comment(lines[line - 1]):
        _add_groups(header, split(lines[line - 1], shape.delimiter))
    return header


def _count_units(cells: list[str]) -> int:
    return sum(unit_in_cell(cell) is not None for cell in cells)


def fit_cells(line: str, shape: Shape) -> list[str] | None:
    """The line's cells, one for each column, or None if they do not go with the data's."""
    text = uncommented(line)
    if shape.delimiter == "blanks":
        return _fit_words(text, shape)
    cells = split(text, shape.delimiter)
    if is_comment(line) and not cells[0] and line.lstrip()[1:2] in ",;\t":
        cells[0] = "index"
    if len(cells) == shape.width - 1 and shape.kinds[-1] is not Kind.EMPTY and _row_names(shape):
        return ["", *cells]
    return cells if len(cells) > shape.value_columns[-1] else None


def _fit_words(text: str, shape: Shape) -> list[str] | None:
    if shape.width == 1:
        return [text.strip().strip('"')]
    spellings = [
        split(text, "blanks"),
        re.findall(r"\[[^\]]*\]|\([^)]*\)|\S+", text[:20_000]),
        re.findall(r"[^\s(\[]+(?:\s?(?:\[[^\]]{0,40}\]|\([^)]{0,40}\)))*", text),
        re.split(r"\s{2,}|\t", text.strip()),
        [cell.strip() for cell in re.split(r"[,;]", text)],
    ]
    brackets = sum(word[0] in "([" for word in spellings[0] if word)
    if 0 < brackets <= len(spellings[0]) / 2:
        # These are units that follow their names, not a row of units.
        spellings.insert(0, spellings.pop(2))
    span = date_span(shape)
    for cells in spellings:
        short = shape.width - len(cells)
        if short == 0:
            return cells
        if 0 < short < len(span):
            end = span.stop - short
            return [*cells[:end], *[""] * short, *cells[end:]]
        if short == 1 and _row_names(shape):
            return ["", *cells]
    return None


def date_span(shape: Shape) -> range:
    """The columns over which blanks have split one date and time, such as `1 Jan 2020 06:00`."""
    cells = shape.rows[-1][:12]
    for start in range(len(cells) if shape.delimiter == "blanks" else 0):
        for stop in range(min(len(cells), start + 7), start + 1, -1):
            words = cells[start:stop]
            named_month = len(words) == 3 and kind_of(words[0]) is not Kind.DATE
            ends_well = kind_of(words[-1]) in (Kind.CLOCK, Kind.TEXT) or named_month
            ends_well |= bool(re.fullmatch(r"[-+]\d\d[03]0", words[-1]))
            all_numbers = all(kind_of(word) is Kind.NUMBER for word in words)
            if ends_well and not all_numbers and kind_of(" ".join(words)) is Kind.DATE:
                # A word before the date may be a weekday, but also a station's name.
                if kind_of(words[0]) is Kind.TEXT and len({r[start] for r in shape.rows}) > 7:
                    break
                return range(start, stop)
    return range(0)


def _row_names(shape: Shape) -> bool:
    """Whether the first column could be R's row names, which have no name in the header."""
    first = [cells[0] for cells in shape.rows]
    if all(line.startswith('"') for line in shape.lines):
        return True
    numbers = [int(cell) for cell in first if cell.isascii() and cell.isdigit() and len(cell) < 10]
    steps = [b - a for a, b in pairwise(numbers)]
    return len(numbers) == len(first) > 1 and min(steps) > 0 and steps[-1] == 1 and numbers[-1] != 0


def _can_name(cells: list[str], shape: Shape) -> bool:
    rest_of_date = date_span(shape)[1:]
    columns = [index for index in shape.value_columns if index not in rest_of_date]
    named = sum(bool(cells[index]) for index in columns)
    unnamed_index = not cells[0] and len(columns) == 2
    return named > len(columns) / 2 or (named == 1 and unnamed_index)


def _is_sentence(line: str) -> bool:
    """Whether a line that happens to have a word for each column is a `key: value` note."""
    return bool(re.search(r"\w ?[:=]\s", line))


def _is_prose(cells: list[str]) -> bool:
    return all(len(cell.split()) > 6 for cell in cells if cell)


def _coordinate(cells: list[str]) -> str | None:
    words = roles.plain_words(cells[0])
    if any(kind_of(cell) is Kind.NUMBER for cell in cells[1:]):
        if roles.LATITUDE.fullmatch(words):
            return "lat"
        if roles.LONGITUDE.fullmatch(words):
            return "lon"
    return None


def _add_groups(header: Header, upper: list[str]) -> None:
    """Complete names that repeat, or are absent, from a row of groups above them."""
    filled = [name for name in header.names if name]
    if len(upper) != len(header.names) or sum(map(bool, upper)) < 2:
        return
    repeats, group = len(set(filled)) < len(filled), ""
    for index, name in enumerate(header.names):
        group = upper[index] or group
        if not name:
            header.names[index] = upper[index]
        elif repeats and group and not roles.TIME.fullmatch(roles.plain_words(name)):
            header.names[index] = f"{group} {name}"


def _numbered_legend(lines: list[str], width: int) -> list[str] | None:
    """Names from lines such as `# COLUMN 3 Sea level (m)`."""
    matches = (re.match(r"\W*col(?:umn)? ?(\d{1,4})[\s:=.)-]+(.+)", line, re.I) for line in lines)
    names = {int(match[1]): match[2].strip() for match in matches if match}
    if sorted(names) != list(range(1, width + 1)):
        return None
    # A line of names under the legend is the better header.
    last = next((line for line in reversed(lines) if line.strip()), "")
    return [names[index + 1] for index in range(width)] if is_comment(last) else None


def _by_position(lines: list[str], candidates: list[int], shape: Shape) -> Header | None:
    """In a table of fixed widths, give each word of a line to the column that it stands over."""
    if shape.delimiter != "blanks" or len({len(line.rstrip()) for line in shape.lines}) > 1:
        return None
    spans = [match.span() for match in re.finditer(r"\S+", shape.lines[-1])]
    for index in candidates if len(spans) == shape.width < 200 else []:
        words: list[list[str]] = [[] for _ in spans]
        for word in re.finditer(r"\S+", uncommented(lines[index])[:4000]):
            gaps = [max(start - word.end(), word.start() - end) for start, end in spans]
            words[gaps.index(min(gaps))].append(word[0])
        names = [" ".join(each) for each in words]
        aligned = abs(len(lines[index].rstrip()) - spans[-1][1]) <= 4
        numbers = [name for name, k in zip(names, shape.kinds, strict=True) if k is Kind.NUMBER]
        if aligned and all(numbers) and not is_units_row(names) and not _is_sentence(lines[index]):
            return Header(names, index)
    return None
