"""Runs of exceedances in time, and what each column did during them."""

import math
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.jit import kernel


@dataclass(frozen=True, eq=False)
class Runs:
    """Each storm's first and last row above the level, and whether a gap may have cut it short."""

    first: Ints
    last: Ints
    cut_short: Bools


def find_runs(clock: Floats, covers: Floats, above: Bools, separation: float) -> Runs:
    """Join exceedances closer than `separation`; `clock` and `covers` are hours, a row each."""
    step = np.round(np.diff(clock), 6)
    gap_after = np.append(step > covers[:-1] + 1e-5, True)
    outage_after = gap_after & np.append(step > separation, True)
    rows = np.flatnonzero(above)
    adjacent = (np.diff(rows) == 1) & ~outage_after[rows[:-1]]
    parted = ~adjacent & (np.round(np.diff(clock[rows]), 6) >= separation)
    first, last = rows[np.append(True, parted)], rows[np.append(parted, True)]
    return Runs(first, last, outage_after[first - 1] | outage_after[last])


@kernel
def run_maxima(values: Floats, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """The earliest row of each run's largest value (−1 if it has none), and its count of values."""
    peak = np.empty(len(first), dtype=np.int64)
    count = np.empty(len(first), dtype=np.int64)
    for run in range(len(first)):
        peak[run], count[run], largest = -1, 0, -math.inf
        for row in range(first[run], last[run] + 1):
            count[run] += not math.isnan(values[row])
            if values[row] > largest:
                peak[run], largest = row, values[row]
    return peak, count


def extremal_index(slots: Ints) -> float:
    """The intervals estimator (Ferro and Segers 2003), from the time steps with exceedances."""
    gaps = np.diff(slots).astype(np.float64)
    if len(gaps) < 2:
        return math.nan
    if gaps.max() <= 2:
        return 1.0
    return min(1.0, float(2 * np.mean(gaps - 1) ** 2 / np.mean((gaps - 1) * (gaps - 2))))
