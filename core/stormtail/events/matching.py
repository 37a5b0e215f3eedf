"""Reading one record at the times of another."""

from typing import Literal

import numpy as np

from stormtail.base.arrays import Floats, Ints, Times
from stormtail.events.exposure import row_hours

Match = Literal["nearest", "largest"]


def default_tolerance(time: Times) -> float:
    """In minutes: half a series' usual step. Separate events must coincide."""
    hours = row_hours(time)
    return 0.0 if hours is None else 30 * float(np.median(hours))


def matched_rows(
    wanted: Times, time: Times, values: Floats, tolerance_minutes: float, match: Match
) -> Ints:
    """For each wanted time, the row whose value it takes; −1 if none is within the tolerance.

    `time` is ascending. Of two rows that are equally near or large, the earlier is taken.
    """
    rows = np.flatnonzero(~np.isnan(values))
    if not len(rows):
        return np.full(len(wanted), -1)
    known, asked, reach = (
        time[rows].astype(np.int64),
        wanted.astype(np.int64),
        tolerance_minutes * 6e4,
    )
    if match == "nearest":
        after = np.minimum(np.searchsorted(known, asked), len(rows) - 1)
        before = np.maximum(after - 1, 0)
        best = np.where(abs(asked - known[before]) <= abs(known[after] - asked), before, after)
        return np.where(abs(known[best] - asked) <= reach, rows[best], -1)
    first = np.searchsorted(known, asked - reach)
    count = np.searchsorted(known, asked + reach, side="right") - first
    return np.where(count > 0, rows[_largest_of_each(values[rows], first, count)], -1)


def _largest_of_each(values: Floats, first: Ints, count: Ints) -> Ints:
    """Two overlapping spans of a power of two cover any window, so long ones cost no more."""
    best, found, width = np.arange(len(values)), np.zeros(len(first), dtype=np.int64), 1

    def larger(left: Ints, right: Ints) -> Ints:
        return np.where(values[right] > values[left], right, left)

    while width <= count.max():
        own = (count >= width) & (count < 2 * width)
        found[own] = larger(best[first[own]], best[first[own] + count[own] - width])
        best, width = larger(best[:-width], best[width:]), 2 * width
    return found
