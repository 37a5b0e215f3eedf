"""A job's CSV table, read back. A column named `62001` or `NA` stays a name."""

import csv
import io
import re
from collections.abc import Collection
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?", re.ASCII)
_TRUTHS = {"true": True, "false": False}
# The service puts an apostrophe before text that a spreadsheet would run.
_GUARD = re.compile(r"^'(?=\s*[-=+@]|[\t\r])")


def parsed(text: str, names: Collection[str]) -> tuple[list[str], list[list[object]]]:
    """The header and the rows. `names` are those of the job's data."""
    header, *rows = csv.reader(io.StringIO(text, newline=""))
    columns = [_typed(cells, names) for cells in zip(*rows, strict=True)]
    typed = [list(row) for row in zip(*columns, strict=True)]
    return [_GUARD.sub("", title) for title in header], typed


def as_frame(text: str, names: Collection[str]) -> "pd.DataFrame":
    import pandas as pd

    header, rows = parsed(text, names)
    frame = pd.DataFrame(rows, columns=header)
    empty = frame.columns[frame.isna().all()]
    return frame.astype(dict.fromkeys(empty, float))


def _typed(cells: tuple[str, ...], names: Collection[str]) -> list[object]:
    filled = [cell for cell in cells if cell]
    if not all(cell in names for cell in filled):
        if all(cell in _TRUTHS for cell in filled):
            return [_TRUTHS.get(cell) for cell in cells]
        if all(_NUMBER.fullmatch(cell) for cell in filled):
            kind = int if all(cell.lstrip("-").isdecimal() for cell in filled) else float
            return [kind(cell) if cell else None for cell in cells]
    return [_GUARD.sub("", cell) or None for cell in cells]
