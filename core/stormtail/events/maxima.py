"""The largest values of each year, from a table of them or from a series."""

from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats, Ints, Times
from stormtail.events.exposure import exposure, row_hours
from stormtail.events.matching import matched_rows

DEFAULT_SEPARATION = 48.0

# A year is kept if it was observed for this share of the time in which large values come.
_COMPLETE = 0.8
_ROWS_A_YEAR = 1.3
_LARGE = 0.95


@dataclass(frozen=True, eq=False)
class Blocks:
    """`largest` has a row a year, from the largest down, and NaN where a year has fewer.

    `of_row` is each row's year, or −1. `left_out` has a row for each year that was too incomplete:
    the year in which it starts, the share of it that was observed, and its largest value.
    """

    largest: Floats
    time: Times | None
    of_row: Ints
    left_out: Floats

    @property
    def maxima(self) -> Floats:
        return self.largest[:, 0]

    def means(self, values: Floats) -> Floats:
        """Of another column, in each year."""
        known, size = (self.of_row >= 0) & ~np.isnan(values), len(self.largest)
        with np.errstate(invalid="ignore"):
            totals = np.bincount(self.of_row[known], values[known], size)
            return np.asarray(totals / np.bincount(self.of_row[known], minlength=size))


def is_yearly(time: Times | None) -> bool:
    """Whether a row is a year. The maxima of winters may fall two in a calendar year."""
    return time is None or len(time) <= _ROWS_A_YEAR * len(np.unique(time.astype("datetime64[Y]")))


def tabled_blocks(table: Floats, time: Times | None) -> Blocks:
    kept = ~np.isnan(table[:, 0])
    places = np.where(kept, np.cumsum(kept) - 1, -1)
    return Blocks(table[kept], None if time is None else time[kept], places, np.empty((0, 3)))


def picked_blocks(
    values: Floats,
    time: Times,
    r: int,
    start_month: int,
    separation_hours: float,
    spans: Times | None = None,
) -> Blocks:
    """From a series or from storms, in time order. `spans` are the stretches that were observed.

    Past the first, a value of a series counts only if it is the largest within the separation.
    """
    months = time.astype("datetime64[M]").astype(np.int64) - (start_month - 1)
    first = int(months[0] // 12)
    cells, present = months - 12 * first, ~np.isnan(values)
    year, count = cells // 12, int(cells[-1] // 12) + 1
    edges = (12 * first + start_month - 1 + np.arange(12 * count + 1)).astype("datetime64[M]")
    observed = _observed(
        edges.astype("datetime64[ms]"), exposure(time).spans if spans is None else spans
    )
    rows = np.bincount(cells, minlength=12 * count)
    observed *= np.where(rows, np.bincount(cells, present, 12 * count) / np.maximum(rows, 1), 1)
    by_month = observed.reshape(count, 12)
    # A missing summer costs a record of winter storms next to nothing.
    large = values >= np.nanquantile(values, _LARGE)
    stormy = np.bincount(cells[large] % 12, minlength=12) / np.maximum(by_month.sum(axis=0), 1e-9)
    share = by_month @ stormy / max(float(by_month.max(axis=0) @ stormy), 1e-300)
    peaks = present.copy()
    if r > 1 and row_hours(time) is not None:
        peaks &= matched_rows(time, time, values, 60 * separation_hours, "largest") == np.arange(
            len(time)
        )
    largest, highest = np.full((count, r), np.nan), np.full(count, np.nan)
    for block, own in enumerate(
        np.split(np.arange(len(time)), np.searchsorted(year, range(1, count)))
    ):
        highest[block] = np.fmax.reduce(values[own], initial=np.nan)
        top = -np.sort(-values[own[peaks[own]]])[:r]
        largest[block, : len(top)] = top
    kept = (share >= _COMPLETE) & ~np.isnan(largest[:, 0])
    lost = np.flatnonzero(~kept & (share > 0))
    return Blocks(
        largest[kept],
        edges[6::12][kept].astype("datetime64[ms]"),
        np.where(kept, np.cumsum(kept) - 1, -1)[year],
        np.column_stack([1970 + first + lost, share[lost], highest[lost]]),
    )


def _observed(edges: Times, spans: Times | None) -> Floats:
    """The share of each interval between edges that lies within the spans."""
    if spans is None:
        return np.ones(len(edges) - 1)
    knots, ends = spans.astype("datetime64[ms]").astype(np.int64), edges.astype(np.int64)
    lengths = knots[:, 1] - knots[:, 0]
    total = np.cumsum(lengths)
    elapsed = np.interp(ends, knots.ravel(), np.column_stack([total - lengths, total]).ravel())
    return np.asarray(np.diff(elapsed) / np.diff(ends))
