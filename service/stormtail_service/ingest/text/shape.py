"""What a row of data looks like in this file: its delimiter, and the kind of each cell."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.options import Delimiter, ReadLimits
from stormtail_service.ingest.text.cells import CHARACTERS, VALUES, Kind, is_comment, kind_of, split
from stormtail_service.ingest.units import is_units_row

_SUMMARY = re.compile(
    r"(totals?|totaal|summe|sum|mean|average|avg|gemiddelde|mittel(wert)?|median|count|std(ev)?"
    r"|(max|min)(imum)?)\W?",
    re.IGNORECASE,
)
_NUMBERS_RUN_TOGETHER = re.compile(r"[-+\d.,;|:/eE\s]*\d[,;|\s]+[-+.\d][-+\d.,;|:/eE\s]*")
_CELLS_JUDGED = 60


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
        if option == "tab" and _tabs_only_align(rows):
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
            "No table of numbers was found. The file needs rows of numbers, with commas, "
            "semicolons, tabs or blanks between them; `delimiter` can say which.",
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
