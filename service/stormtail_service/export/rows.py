"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from datetime import datetime

import numpy as np

FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(text: str) -> str:
    """Text that a spreadsheet will not run: an apostrophe goes before what looks like a formula."""
    risky = text.lstrip().startswith(FORMULA_STARTS) or text.startswith(("\t", "\r"))
    return "'" + text if risky else text


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table as CSV. Numbers keep every digit; None, NaN and infinities are empty cells."""
    return "".join(_line(row) for table in ([header], rows) for row in table)


def _line(row: Sequence[object]) -> str:
    cells = [_cell(value) for value in row]
    # Where the list separator is a semicolon, a spreadsheet would start a new cell at one.
    splits = any(isinstance(cell, str) and (";" in cell or "\t" in cell) for cell in cells)
    out = io.StringIO()
    csv.writer(out, quoting=csv.QUOTE_NONNUMERIC if splits else csv.QUOTE_MINIMAL).writerow(cells)
    return out.getvalue().removesuffix("\r\n") + "\n"


def _cell(value: object) -> str | float:
    if isinstance(value, np.generic) and not isinstance(value, np.datetime64):
        value = value.item()
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return value if math.isfinite(value) else ""
    return value.isoformat() if isinstance(value, datetime) else as_text(str(value))
