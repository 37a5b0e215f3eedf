"""Numbers and tables as a person reads them, in a terminal or on a page."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from numbers import Integral, Real

NOTHING = "–"

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_WORDS = {
    "alpha": "α",
    "beta": "β",
    "chi": "χ",
    "delta": "δ",
    "eta": "η",
    "kappa": "κ",
    "mu": "μ",
    "rho": "ρ",
    "sigma": "σ",
    "rhat": "R-hat",
    "clic": "CLIC",
    "dic": "DIC",
    "ess": "ESS",
}
_UNITS = {"km": "km", "deg": "°", "hours": "h"}


@dataclass(frozen=True)
class Cell:
    text: str
    interval: str = ""


@dataclass(frozen=True)
class Column:
    title: str
    cells: list[Cell]
    numeric: bool

    @property
    def width(self) -> int:
        """In characters, with the interval under its value and long text wrapped."""
        texts = [*self.title.split(), *(t for c in self.cells for t in (c.text, c.interval))]
        return min(max(map(len, texts), default=0), 28)


def number(value: float) -> str:
    """Three or four digits; but a stated probability such as 0.9999 is not rounded."""
    size = abs(value)
    if not math.isfinite(size):
        return NOTHING
    if size and not 1e-3 <= size < 1e9:
        lead, exponent = f"{value:.2e}".split("e")
        lead = f"{float(lead):g}" if float(f"{value:.2e}") == value else lead
        text = f"{lead}×10{str(int(exponent)).translate(_SUPERSCRIPT)}"
    elif size >= 9999.5:
        text = f"{value:,.0f}"
    elif 0.99 < size < 1 and round(size, 8) == size:
        text = repr(float(value))
    else:
        digits = 4 if size >= 1 else 3
        text = f"{value:#.{digits}g}".removesuffix(".")
        # A value that is exact, such as the quantile 0.9, is not padded with zeros.
        if float(text) == value:
            text = f"{value + 0.0:.{digits}g}"
    return text.replace("-", "−")


def text(value: object) -> str:
    if value is None or (isinstance(value, str) and not value):
        return NOTHING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return (f"{value:,}" if abs(int(value)) > 9999 else str(value)).replace("-", "−")
    if isinstance(value, Real):
        return number(float(value))
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else str(value)


def columns(
    header: Sequence[str], rows: Sequence[Sequence[object]], verbatim: Collection[str] = ()
) -> list[Column]:
    """`x`, `x_lower` and `x_upper` become one column, and an empty column is left out.

    Headings in `verbatim` are the user's own names, and are not reworded.
    """
    found, index = [], 0
    while index < len(header):
        name = header[index]
        after = list(header[index + 1 : index + 3])
        has_interval = after in ([f"{name}_lower", f"{name}_upper"], ["lower", "upper"])
        span = 3 if has_interval and after[0] not in verbatim else 1
        given = _as_given([row[index] for row in rows]) if span == 1 else None
        cells = given or [_cell(*row[index : index + span]) for row in rows]
        if any(cell != Cell(NOTHING) for cell in cells):
            numeric = not any(isinstance(row[index], str) and row[index] for row in rows)
            found.append(Column(name if name in verbatim else _title(name), cells, numeric))
        index += span
    return found


def side_by_side(table: Sequence[Column], width: int, gap: int) -> list[list[Column]]:
    """A table too wide for so many characters, as several that repeat the columns naming a row."""
    keys = _key_columns(table)
    room = width - sum(column.width + gap for column in table[:keys])
    blocks: list[list[Column]] = [[]]
    for column in table[keys:]:
        if blocks[-1] and sum(each.width + gap for each in [*blocks[-1], column]) > room:
            blocks.append([])
        blocks[-1].append(column)
    return [[*table[:keys], *block] for block in blocks]


def _key_columns(table: Sequence[Column]) -> int:
    """The fewest leading columns, up to three, that tell the rows apart."""
    for count in (1, 2):
        rows = list(zip(*(column.cells for column in table[:count]), strict=True))
        names_go_on = count < len(table) and not table[count].numeric and count == 1
        if len(set(rows)) == len(rows) and not names_go_on:
            return count
    return 3


def _as_given(values: Sequence[object]) -> list[Cell] | None:
    """Readings with few decimals, all with the same number of them."""
    floats = [value for value in values if isinstance(value, float) and abs(value) < 1e4]
    for decimals in range(4) if len(floats) == len(values) else ():
        if all(round(value, decimals) == value for value in floats):
            return [Cell(f"{value + 0.0:.{decimals}f}".replace("-", "−")) for value in floats]
    return None


def _cell(value: object, lower: object = None, upper: object = None) -> Cell:
    limits = text(lower), text(upper)
    if limits[0] == limits[1] == text(value):
        return Cell(text(value))
    if NOTHING not in limits:
        return Cell(text(value), f"{limits[0]} to {limits[1]}")
    if limits[0] != NOTHING:
        return Cell(text(value), f"from {limits[0]}")
    return Cell(text(value), "" if limits[1] == NOTHING else f"up to {limits[1]}")


def _title(name: str) -> str:
    *words, last = name.split("_")
    if words and last in _UNITS:
        last = f"({_UNITS[last]})"
    return " ".join(_WORDS.get(word, word) for word in [*words, last])
