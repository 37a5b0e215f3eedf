"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from datetime import datetime

import numpy as np

from stormtail_service.ingest.formulas import disarm


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table as CSV. Numbers keep every digit; None, NaN and infinities are empty cells."""
    return "".join(_line(row) for table in ([header], rows) for row in table)


def _line(row: Sequence[object]) -> str:
    out = io.StringIO()
    csv.writer(out).writerow(map(_cell, row))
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
    return value.isoformat() if isinstance(value, datetime) else disarm(str(value))
