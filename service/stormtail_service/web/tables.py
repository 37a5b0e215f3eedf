"""A result table, cut and folded to fit a page."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from stormtail_service.analyses.contract import Sheet
from stormtail_service.client.readable import Column, columns, side_by_side

_MOST_ROWS = 40
_MOST_COLUMNS = 24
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
    rows = [[_plain(value) for value in row] for row in itertools.islice(remaining, _MOST_ROWS)]
    more, table = sum(1 for _ in remaining), columns(sheet.header, rows, verbatim)
    cuts = []
    if more:
        cuts.append(f"{len(rows)} of {len(rows) + more:,} rows")
    if len(table) > _MOST_COLUMNS:
        cuts.append(f"{_MOST_COLUMNS} of {len(table):,} columns")
    blocks = [table[:_MOST_COLUMNS]] if table else []
    if folded and table:
        blocks = side_by_side(blocks[0], _PAGE_CHARACTERS, _GAP)
    left_out = f"The first {' and '.join(cuts)}." if cuts else ""
    return Shown(sheet.name, sheet.caption, blocks, left_out)


def _plain(value: object) -> object:
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[ms]").item()
    if isinstance(value, float) and not np.isfinite(value):
        return None
    return value.item() if isinstance(value, np.generic) else value
