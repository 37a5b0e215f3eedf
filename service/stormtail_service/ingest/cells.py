"""One line of text as cells, and what kind of thing a cell holds."""

import csv
import re
from enum import Enum, auto
from functools import lru_cache

from stormtail_service.ingest.date_patterns import looks_like_clock, looks_like_date
from stormtail_service.ingest.options import Delimiter

CHARACTERS: dict[Delimiter, str] = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ","}
# `#N/A` and `#DIV/0!` are a spreadsheet's missing values, not comments.
SPREADSHEET_ERROR = r"#(?:N/[ADB]|NV|[A-Z/0]{3,8}[!?])"
_COMMENT = re.compile(rf'\s*"?(?!{SPREADSHEET_ERROR})[#%!]+')
_MISSING = re.compile(
    rf"M|MM|[-–—/*.?_]+|{SPREADSHEET_ERROR}|\\N|-?1\.#(?:QNAN|IND)0*|(?i:[-+]?nan|na|n/a|n\.a\.?"
    r"|<na>|nat|null|none|nil|missing|n\.?d\.?|n/d|no ?data|void|mq)"
)
_NUMBER = (
    r"[-+−–]?(?:\d{1,3}(?:[.,' \xa0\u202f’]\d{3})+|\d+|(?=[.,]\d))(?:[.,]\d*)?(?:[eEdD][-+]?\d+)?"
)
_PLAIN = re.compile(rf"{_NUMBER}|[-+]?(?i:inf|infinity)", re.ASCII)
_MARKED = re.compile(rf"[<>~']?\s?{_NUMBER}\s?[A-Za-z%°*)/?]{{0,4}}", re.ASCII)
# Negative numbers as accountants write them. A row of (1), (2), (3) numbers the columns.
_NEGATIVE = re.compile(rf"\((?=[\d.,]{{2}}){_NUMBER}\)|(?=\d){_NUMBER}-", re.ASCII)


class Kind(Enum):
    EMPTY = auto()
    MISSING = auto()
    NUMBER = auto()
    MARKED = auto()  # a number with a flag or unit on it
    DATE = auto()
    CLOCK = auto()
    TEXT = auto()


VALUES = (Kind.NUMBER, Kind.MARKED, Kind.DATE, Kind.CLOCK)


def kind_of(cell: str) -> Kind:
    return Kind.TEXT if len(cell) > 64 else _kind_of_short(cell)


@lru_cache(maxsize=8192)
def _kind_of_short(cell: str) -> Kind:
    if not cell:
        return Kind.EMPTY
    if _PLAIN.fullmatch(cell) or _NEGATIVE.fullmatch(cell):
        return Kind.NUMBER
    if _MISSING.fullmatch(cell):
        return Kind.MISSING
    if looks_like_date(cell):
        return Kind.DATE
    if looks_like_clock(cell):
        return Kind.CLOCK
    return Kind.MARKED if _MARKED.fullmatch(cell) else Kind.TEXT


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def uncommented(line: str) -> str:
    """The line with blanks for its comment sign, so that the rest stays in place."""
    return re.sub(r"^(\s*\"?)([#%!]+|//|\*(?=\s))", lambda m: m[1] + " " * len(m[2]), line)


def split(line: str, delimiter: Delimiter) -> list[str]:
    quoted = '"' in line and line.count('"') % 2 == 0
    if not quoted:
        return [cell.strip() for cell in line.split(CHARACTERS.get(delimiter))]
    if delimiter == "blanks":
        return [cell.strip('"').strip() for cell in re.findall(r'"[^"]*"(?!\S)|\S+', line)]
    try:
        cells = next(csv.reader([line], delimiter=CHARACTERS[delimiter], skipinitialspace=True))
    except csv.Error:
        cells = line.split(CHARACTERS[delimiter])
    return [cell.strip() for cell in cells]
