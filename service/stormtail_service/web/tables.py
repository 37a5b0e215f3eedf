"""A result table, cut and folded to fit a page."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from stormtail_service.analyses.contract import Sheet
from stormtail_service.client.readable import Cell, Column, columns, side_by_side

# A table is whole up to the first of each pair. Past it, only so much as the second is shown.
_MOST_ROWS, _SAMPLE_ROWS = 500, 20
_MOST_COLUMNS, _SAMPLE_COLUMNS = 60, 12
# What fits across A4 at the size tables are printed.
_PAGE_CHARACTERS, _GAP = 120, 2


@dataclass(frozen=True)
class Shown:
    name: str
    caption: str
    blocks: list[list[Column]]
    left_out: str
    """Empty if the table is whole."""

    @property
    def has_intervals(self) -> bool:
        return any(cell.interval for block in self.blocks for c in block for cell in c.cells)


def shown(sheet: Sheet, verbatim: Collection[str], *, folded: bool = True) -> Shown:
    remaining = iter(sheet.rows())
    first = list(itertools.islice(remaining, _MOST_ROWS))
    count = len(first) + sum(1 for _ in remaining)
    kept = first if count == len(first) else first[:_SAMPLE_ROWS]
    table = columns(sheet.header, [[_plain(value) for value in row] for row in kept], verbatim)
    cuts = [f"{len(kept)} of {count:,} rows"] if len(kept) < count else []
    if len(table) > _MOST_COLUMNS:
        cuts.append(f"{_SAMPLE_COLUMNS} of {len(table):,} columns")
        table = table[:_SAMPLE_COLUMNS]
    blocks = [table] if table else []
    if folded and table:
        flat = [part for column in table for part in _interval_beside(column)]
        fits = sum(column.width + _GAP for column in flat) <= _PAGE_CHARACTERS
        blocks = [flat] if fits else side_by_side(table, _PAGE_CHARACTERS, _GAP)
    left_out = f"The first {' and '.join(cuts)}." if cuts else ""
    return Shown(sheet.name, sheet.caption, blocks, left_out)


def _interval_beside(column: Column) -> list[Column]:
    """Where there is room, an interval has a column of its own, which halves a table's length."""
    if not any(cell.interval for cell in column.cells):
        return [column]
    return [
        Column(column.title, [Cell(cell.text) for cell in column.cells], column.numeric),
        Column("interval", [Cell("", cell.interval) for cell in column.cells], numeric=False),
    ]


def _plain(value: object) -> object:
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[ms]").item()
    if isinstance(value, float) and not np.isfinite(value):
        return None
    return value.item() if isinstance(value, np.generic) else value
