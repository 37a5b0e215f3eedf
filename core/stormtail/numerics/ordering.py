"""The kernel that sorts and ranks a resample in linear time, from the order of the sample."""

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel


@kernel
def take_in_order(values: Floats, order: Ints, rows: Ints) -> tuple[Floats, Floats, Floats]:
    """Those rows of each variable: as drawn, ascending, and as 1 − average rank/(n + 1)."""
    width, size = values.shape
    taken, ascending = np.empty(values.shape), np.empty(values.shape)
    survivals, by_row = np.empty(values.shape), np.empty(size)
    counts = np.zeros(size, dtype=np.int64)
    for row in rows:
        counts[row] += 1
    for j in range(width):
        start = filled = 0
        while start < size:
            value = values[j, order[j, start]]
            stop, tied = start, 0
            while stop < size and values[j, order[j, stop]] == value:
                tied += counts[order[j, stop]]
                stop += 1
            for place in range(start, stop):
                by_row[order[j, place]] = 1.0 - (filled + (tied + 1) / 2) / (size + 1)
            for place in range(filled, filled + tied):
                ascending[j, place] = value
            start, filled = stop, filled + tied
        for i in range(size):
            taken[j, i], survivals[j, i] = values[j, rows[i]], by_row[rows[i]]
    return taken, ascending, survivals
