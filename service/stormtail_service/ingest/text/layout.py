"""Where in a text the table is: the shape of its rows, its header, and its first and last line."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.cells import (
    CHARACTERS,
    VALUES,
    Kind,
    is_comment,
    kind_of,
    split,
    uncommented,
)
from stormtail_service.ingest.draft import quote
from stormtail_service.ingest.options import Delimiter, ReadLimits, ReadOptions
from stormtail_service.ingest.quantities import is_direction, is_wave_height
from stormtail_service.ingest.units import is_units_row, split_unit, unit_in_cell

_SUMMARY = re.compile(
    r"(totals?|totaal|summe|sum|mean|average|avg|gemiddelde|mittel(wert)?|median|count|std(ev)?"
    r"|(max|min)(imum)?)\W?",
    re.IGNORECASE,
)
_NUMBERS_RUN_TOGETHER = re.compile(r"[-+\d.,;|:/eE\s]*\d[,;|\s]+[-+.\d][-+\d.,;|:/eE\s]*")
_CELLS_JUDGED = 60
_LINES_SEARCHED = 6
_SMALL_WORD = re.compile(
    r"^(in|the|an|was|were|are|is|of|on|at|by|to|from|for|and|with|after|since|until|not?|[a-z]{4,}ed)$"
)
_HEAD_LINES = 10_100
_HEAD_BYTES = 2**21
_LONGEST_LINE = 2**19
_SURE_RUN = 20
_LONGEST_FOOTER = 300


@dataclass(frozen=True)
class Shape:
    """`rows` are sample rows of the usual width; `lines` their text."""

    delimiter: Delimiter
    rows: list[list[str]]
    lines: list[str]

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @cached_property
    def kinds(self) -> list[Kind]:
        kinds = []
        for column in zip(*self.rows, strict=True):
            seen = Counter(map(kind_of, reversed(column)))
            filled = [k for k, _ in seen.most_common() if k not in (Kind.EMPTY, Kind.MISSING)]
            kinds.append(
                filled[0] if filled else Kind.MISSING if seen[Kind.MISSING] else Kind.EMPTY
            )
        return kinds

    @cached_property
    def value_columns(self) -> list[int]:
        return [i for i, kind in enumerate(self.kinds) if kind in (*VALUES, Kind.MISSING)]

    @cached_property
    def key(self) -> int:
        """The column that best tells data from other lines: the date, or the first number."""
        return self.kinds.index(Kind.DATE) if Kind.DATE in self.kinds else self.value_columns[0]

    def misfits(self, cells: list[str]) -> tuple[int, int]:
        """Of the cells where values belong, how many hold one, and how many hold something else."""
        good = bad = 0
        for index in self.value_columns[:_CELLS_JUDGED]:
            cell = cells[index] if index < len(cells) else ""
            kind, usual = kind_of(cell), self.kinds[index]
            flagged = kind is Kind.MARKED and (has_fraction(cell) or cell[0] in "<>")
            if kind in (usual, Kind.NUMBER, Kind.MISSING) or flagged:
                good += 1
            elif kind is not Kind.EMPTY:
                bad += 1
        return good, bad

    def holds_data(self, line: str) -> bool:
        if is_comment(line) or is_rule(line):
            return False
        cells = split(line, self.delimiter)
        good, bad = self.misfits(cells)
        key = cells[self.key] if self.key < len(cells) else ""
        has_values = any(kind_of(cell) in VALUES for cell in cells)
        if self.kinds[self.key] is Kind.DATE:
            # A misspelt date is an error to report, not a line to skip.
            misspelt = good > 0 and len(re.findall(r"\d", key)) >= 4
            undated = has_values and not bad and not _SUMMARY.fullmatch(cells[0])
            return kind_of(key) is Kind.DATE or misspelt or (good > 0 and undated)
        if bad and not has_values:
            return False
        if kind_of(key) is Kind.TEXT:
            return good > bad and any(map(has_fraction, cells)) and not _SUMMARY.fullmatch(key)
        return good > bad or (good == bad and any(map(has_fraction, cells)))

    def is_full_row(self, line: str) -> bool:
        cells = split(line, self.delimiter)
        return len(cells) == self.width and self.holds_data(line) and not self.misfits(cells)[1]

    def may_hold_data(self, line: str) -> bool:
        """Whether a line beside the data is a row with a word for a number, not a note."""
        cells = split(line, self.delimiter)
        if is_comment(line) or len(cells) != self.width or _SUMMARY.fullmatch(cells[0]):
            return False
        words = roles.plain_words(cells[0])
        heads = (roles.TIME, roles.YEAR, roles.STATION, roles.LABEL, roles.COUNTER, roles.UNIT)
        if any(role.fullmatch(words) for role in (*heads, roles.LATITUDE, roles.LONGITUDE)):
            return False
        numbers = sum(kind_of(cells[index]) in VALUES for index in self.value_columns)
        return 2 * numbers >= len(self.value_columns) and not is_units_row(cells)


def has_fraction(cell: str) -> bool:
    return kind_of(cell) in (Kind.NUMBER, Kind.MARKED) and ("." in cell or "," in cell)


def is_rule(line: str) -> bool:
    return not line.strip("-=_+|:,; \t") and ("----" in line or "===" in line or "___" in line)


def find_shape(sample: list[str], delimiter: Delimiter | None, limits: ReadLimits) -> Shape:
    """The delimiter that puts most digits into clean cells. `sample` ends with the last lines."""
    options: list[Delimiter] = [delimiter] if delimiter else [*CHARACTERS, "blanks"]
    best, best_score = None, 0.0
    for option in options:
        rows = [split(line, option) for line in sample]
        scores = Counter[int]()
        for age, cells in enumerate(reversed(rows)):
            if delimiter or len(cells) > 1 or option == "blanks":
                scores[len(cells)] += _score(cells) * (100 + 900 // (age + 3))
        if not scores or max(scores.values()) <= 0:
            continue
        width = scores.most_common(1)[0][0]
        # Blanks also split dates and names, so a real delimiter wins unless it does far worse.
        score = sum(max(0, s) for s in scores.values()) * (0.3 if option == "blanks" else 1)
        if 2 * sum(_runs_together(cells, option) for cells in rows[-5:]) > len(rows[-5:]):
            score /= 10
        if option == "tab" and not delimiter and _tabs_only_align(rows):
            continue
        if score > best_score:
            usual = [index for index, cells in enumerate(rows) if len(cells) == width]
            usual = [index for index in usual if _score(rows[index]) > 0]
            usual = [index for index in usual if not _SUMMARY.fullmatch(rows[index][0])] or usual
            usual = usual[len(usual) // 2 :]
            best = Shape(option, [rows[i] for i in usual], [sample[i] for i in usual])
            best_score = score
    if best is not None:
        limits.check(0, best.width)
    if best is None or not best.value_columns:
        raise InputError(
            "no_table",
            "No table of numbers was found, at most a header or notes. The file needs rows of "
            "numbers, with commas, semicolons, tabs or blanks between them; `delimiter` can say "
            "which.",
        )
    return best


def _score(cells: list[str]) -> int:
    score = 0
    for cell in cells[:_CELLS_JUDGED] + cells[_CELLS_JUDGED:][-3:]:
        if kind_of(cell) in VALUES:
            score += 2 + sum(map(str.isdigit, cell))
        elif _NUMBERS_RUN_TOGETHER.fullmatch(cell[:80]):
            score -= 2
    # Rows of one width must compete fairly with rows of another, of which fewer cells are judged.
    return score * max(len(cells), _CELLS_JUDGED) // _CELLS_JUDGED


def _runs_together(cells: list[str], delimiter: Delimiter) -> bool:
    """Whether a cell holds several numbers, as it does when the delimiter is wrong."""
    kinds = (Kind.TEXT, Kind.NUMBER) if delimiter == "comma" else (Kind.TEXT,)
    return any(
        kind_of(cell) in kinds
        and _NUMBERS_RUN_TOGETHER.fullmatch(cell[:80])
        and (kind_of(cell) is Kind.TEXT or " " in cell)
        for cell in cells[:_CELLS_JUDGED]
    )


def _tabs_only_align(rows: list[list[str]]) -> bool:
    """Whether runs of tabs pad the columns, rather than mark empty cells."""
    rows = [cells for cells in rows if len(cells) > 1 and _score(cells) > 0]
    mixed = any(
        kind_of(cell) is Kind.TEXT and all(kind_of(part) is Kind.NUMBER for part in cell.split())
        for cells in rows[-5:]
        for cell in cells[:_CELLS_JUDGED]
    )
    filled = {sum(map(bool, cells)) for cells in rows}
    return mixed or (
        len(filled) == 1 and len({len("\t".join(c).rstrip().split("\t")) for c in rows}) > 1
    )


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
    merits = {i: _merit(rows[i]) for i in named}
    doubtful = is_comment(lines[choice]) or merits[choice] < 0
    if not over_units and doubtful and merits[choice] <= 0:
        # A note can have a word for each column, but they are not words for columns.
        choice = max([choice, *named], key=merits.__getitem__)
    return header_at(lines, choice, body, shape)


def _merit(cells: list[str]) -> int:
    """How many cells are like the names of columns, less those that are words of a sentence."""
    merit = 0
    for cell in cells[:_CELLS_JUDGED]:
        name, unit = split_unit(cell)
        words = roles.plain_words(name)
        named = any(role.fullmatch(words) for role in (roles.TIME, roles.YEAR, roles.STATION))
        merit += bool(named or unit or is_wave_height(name) or is_direction(name, None))
        merit -= bool(_SMALL_WORD.search(cell)) and not unit
    return merit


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
    if len(cells) > shape.width:
        cells = _close_brackets(cells, CHARACTERS[shape.delimiter])
    if is_comment(line) and not cells[0] and line.lstrip()[1:2] in ",;\t":
        cells[0] = "index"
    if len(cells) == shape.width - 1 and shape.kinds[-1] is not Kind.EMPTY and _row_names(shape):
        return ["", *cells]
    return cells if len(cells) > shape.value_columns[-1] else None


def _close_brackets(cells: list[str], delimiter: str) -> list[str]:
    """Put together a title such as `Level (m, MSL)`, which was cut for want of quotes."""
    whole: list[str] = []
    depth = 0
    for cell in cells:
        whole.append(f"{whole.pop()}{delimiter} {cell}" if depth > 0 else cell)
        depth = max(0, depth + sum(map(cell.count, "([{")) - sum(map(cell.count, ")]}")))
    return cells if depth else whole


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
    return bool(re.search(r"\w\s*+[:=]\s", line))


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
    if not delimiter and (found := header_with_positions(lines)) and sample:
        widths = {len(split(line, found[1])) for line in (lines[found[0]], sample[-1])}
        delimiter = found[1] if len(widths) == 1 else None
    shape = find_shape(sample, delimiter, limits)
    if not delimiter and _commas_are_decimal(shape, lines, options):
        shape = find_shape(sample, "blanks", limits)
    header, body = _find_body(lines, skip, shape, options)
    start = sum(len(line) + 1 for line in head[:body])
    stop, below = _find_end(data, start, shape)
    return Layout(shape, header, lines[:body], below, start, stop)


def header_with_positions(lines: list[str]) -> tuple[int, Delimiter] | None:
    """The line that heads a latitude and a longitude, whose blanks must not pass for delimiters."""
    for index, line in enumerate(lines[:100]):
        for delimiter in CHARACTERS if "lat" in line.lower() and not is_comment(line) else []:
            words = [roles.plain_words(split_unit(cell)[0]) for cell in split(line, delimiter)[:60]]
            if all(words) and all(
                any(map(role.fullmatch, words)) for role in (roles.LATITUDE, roles.LONGITUDE)
            ):
                return index, delimiter
    return None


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
        dashes = split(lines[body], shape.delimiter) == ["-"] * max(shape.width, 2)
        if dashes and body == line + 1 and body < rows[-1]:
            # A row of units that says there are none.
            return header, body + 1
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
