"""Tables as an Excel workbook, written a row at a time. Text is never a formula or a link."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

# Excel's limits.
MOST_ROWS, MOST_COLUMNS, LONGEST_CELL, _LONGEST_NAME = 1_048_576, 16_384, 32_767, 31
_FIRST_DATE = datetime(1900, 3, 1)
_CONTENTS = "Contents"
_WIDTHS, _ROWS_MEASURED = (10, 60), 50
_KEY = (
    "Numbers have 16 digits, and times are UTC. An empty cell has no value, or no finite one. "
    "Columns that end in lower and upper are the limits of an interval."
)


@dataclass(frozen=True)
class Listed:
    """A table. `group` is the step of a study that it belongs to."""

    group: str
    name: str
    caption: str
    header: Sequence[str]
    rows: Callable[[], Iterable[Sequence[object]]]


def write_workbook(
    path: Path, facts: Sequence[tuple[str, str]], tables: Iterable[Listed], scratch: Path
) -> None:
    """A sheet a table, behind one with the `facts` and the contents. Rows wait in `scratch`."""
    options = {"constant_memory": True, "tmpdir": str(scratch), "use_zip64": True}
    book = _Book(xlsxwriter.Workbook(path, options))
    front = book.sheet(_CONTENTS)
    entries = [entry for table in tables for entry in book.add(table)]
    for column, width in enumerate((32, 24, 24, 10, 70, 50)):
        front.set_column(column, column, width)
    for row, (name, words) in enumerate([*facts, ("Key", _KEY)]):
        book.write(front, row, [name], book.bold)
        book.write(front, row, [None, words])
    start = len(facts) + 2
    book.write(front, start, ["sheet", "step", "table", "rows", "caption", "note"], book.bold)
    for row, entry in enumerate(entries, start + 1):
        book.write(front, row, entry)
    try:
        book.workbook.close()
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError, which tells a full disk


class _Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.bold = workbook.add_format({"bold": True, "quote_prefix": True})
        # With the prefix, a cell stays text even after it is edited.
        self._text = workbook.add_format({"quote_prefix": True})
        self._time = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        self._names = {"history"}  # Excel keeps that one for itself
        self._cells_cut = 0

    def sheet(self, name: str, group: str = "") -> Any:
        plain = "".join(c if c.isprintable() and ord(c) < 2**16 else " " for c in group)
        prefix = " ".join(re.sub(r"[][:*?/\\']", " ", plain).split())
        prefix = prefix[: max(_LONGEST_NAME - len(name) - 1, 10)].strip()
        stem = f"{prefix} {name}".strip()
        for count in itertools.count(1):
            mark = f" ({count})" if count > 1 else ""
            title = stem[: _LONGEST_NAME - len(mark)] + mark
            if title.upper().lower() not in self._names:
                break
        self._names.add(title.upper().lower())
        return self.workbook.add_worksheet(title)

    def add(self, table: Listed) -> Iterator[list[object]]:
        """Write the table, on as many sheets as it takes. Yields their lines of the contents."""
        rows, before = iter(table.rows()), 0
        first = list(itertools.islice(rows, _ROWS_MEASURED))
        while True:
            sheet, self._cells_cut = self.sheet(table.name, table.group), 0
            sheet.freeze_panes(1, 0)
            for column, cells in enumerate(zip(table.header[:MOST_COLUMNS], *first, strict=False)):
                sheet.set_column(column, column, _width(cells))
            self.write(sheet, 0, table.header, self.bold)
            count, rows = 0, itertools.chain(first, rows)
            for count, row in enumerate(itertools.islice(rows, MOST_ROWS - 1), 1):
                self.write(sheet, count, row)
            # Each sheet has a file open until the end, and a study may have a thousand.
            sheet._opt_close()
            first = list(itertools.islice(rows, _ROWS_MEASURED))
            notes = self._notes(len(table.header), before, count, goes_on=bool(first))
            yield [sheet.name, table.group, table.name, count, table.caption, " ".join(notes)]
            before += count
            if not first:
                return

    def write(self, sheet: Any, row: int, cells: Sequence[object], style: Any = None) -> None:
        for column, cell in enumerate(cells[:MOST_COLUMNS]):
            value = _plain(cell)
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, int | float):
                sheet.write_number(row, column, value)
            elif isinstance(value, datetime):
                sheet.write_datetime(row, column, value, self._time)
            elif value:
                self._write_text(sheet, row, column, value, style or self._text)

    def _write_text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        units = text.encode("utf-16-le", "replace")  # Excel counts these
        if len(units) > 2 * LONGEST_CELL:
            text = units[: 2 * (LONGEST_CELL - 1)].decode("utf-16-le", "ignore") + "…"
            self._cells_cut += 1
        sheet.write_string(row, column, text, style)

    def _notes(self, width: int, before: int, count: int, *, goes_on: bool) -> Iterator[str]:
        if before or goes_on:
            yield f"Rows {before + 1:,} to {before + count:,} of a table too long for one sheet."
        if width > MOST_COLUMNS:
            yield f"The first {MOST_COLUMNS:,} of {width:,} columns; the CSV file has them all."
        if self._cells_cut:
            yield f"Cells cut to Excel's {LONGEST_CELL:,} characters: {self._cells_cut:,}."


def _plain(value: object) -> bool | int | float | datetime | str | None:
    if isinstance(value, np.datetime64):
        moment = value.astype("datetime64[ms]").item()
        value = str(value) if isinstance(moment, int) else moment
    elif isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, int | float):
        return value if math.isfinite(value) else None
    if isinstance(value, datetime):
        moment = value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value
        return moment if moment >= _FIRST_DATE else moment.isoformat(" ")
    return None if value is None else str(value)


def _width(cells: Sequence[object]) -> int:
    values = map(_plain, cells)
    lengths = [len(str(v)) if isinstance(v, str | datetime) else 0 for v in values]
    return min(max(max(lengths) + 2, _WIDTHS[0]), _WIDTHS[1])
