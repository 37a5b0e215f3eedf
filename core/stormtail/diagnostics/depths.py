"""Ranks as whole numbers, so that pairs and resamples are ranked by counting and never sorted.

A value's depth is twice its average rank from the top, 2(n + 1 − R), and 0 marks a missing value.
Its Pareto score is 2(n + 1)/depth.
"""

import numpy as np
from numpy.typing import NDArray

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel, vector_kernel
from stormtail.numerics.ranks import average_ranks

Depths = NDArray[np.int32]


def depth_table(values: Floats) -> Depths:
    """A row of depths for each column of `values`."""
    table = np.empty(values.shape[::-1], dtype=np.int32)
    for row, column in zip(table, values.T, strict=True):
        row[:] = np.nan_to_num(2 * average_ranks(-column))
    return table


@kernel
def resampled(table: Depths, rows: Ints) -> Depths:
    """Those rows of every series, ranked afresh."""
    drawn = np.empty((len(table), len(rows)), dtype=np.int32)
    tally = np.empty(2 * table.shape[1] + 2, dtype=np.int32)
    for j in range(len(table)):
        source, target = table[j], drawn[j]
        for i in range(len(rows)):
            target[i] = source[np.uint64(rows[i])]
        _rank_afresh(target, tally)
    return drawn


@kernel
def pair_scratch(rows: int) -> Depths:
    """Room for `complete_pair` in the first two rows, and for a tally of depths in the third."""
    return np.empty((3, 2 * rows + 2), dtype=np.int32)


@kernel
def complete_pair(x: Depths, y: Depths, scratch: Depths) -> tuple[Depths, Depths]:
    """The rows where both are present, ranked within them."""
    if not _has_gaps(x, y):
        return x, y
    kept_x, kept_y, count = scratch[0], scratch[1], 0
    for i in range(len(x)):
        kept_x[np.uint64(count)], kept_y[np.uint64(count)] = x[i], y[i]
        count += (x[i] > 0) & (y[i] > 0)
    _rank_afresh(kept_x[:count], scratch[2])
    _rank_afresh(kept_y[:count], scratch[2])
    return kept_x[:count], kept_y[:count]


@vector_kernel
def spearman(x: Depths, y: Depths) -> float:
    centre = len(x) + 1.0
    xx = xy = yy = 0.0
    for i in range(len(x)):
        a, b = x[i] - centre, y[i] - centre
        xx += a * a
        xy += a * b
        yy += b * b
    return float(xy / np.sqrt(xx * yy))


@kernel
def level_depth(rows: int, level: float) -> int:
    """A Pareto score is strictly above `level` when its depth is below this."""
    return int(np.ceil(2.0 * (rows + 1) / level))


@vector_kernel
def count_exceedances(x: Depths, y: Depths, level: float) -> tuple[float, float]:
    """Rows with both Pareto scores above the level, and the mean of the two single counts."""
    limit = np.int32(level_depth(len(x), level))
    both = singles = np.int32(0)
    for i in range(len(x)):
        a, b = np.int32(x[i] < limit), np.int32(y[i] < limit)
        both = np.int32(both + (a & b))
        singles = np.int32(singles + a + b)
    return float(both), float(singles) / 2


@kernel
def tally_minima(x: Depths, y: Depths, tally: Depths) -> None:
    """Count the rows at each depth of T, the lesser of the two Pareto scores."""
    for depth in range(2 * len(x) + 2):
        tally[depth] = 0
    for i in range(len(x)):
        tally[np.uint32(max(x[i], y[i]))] += 1


@kernel
def tail_of_minima(tally: Depths, rows: int, quantile: float) -> tuple[float, Floats]:
    """The sample quantile u of T, and T − u for the values strictly above it."""
    position = quantile * (rows - 1)
    wanted = rows - int(position)
    # Four writes a depth, whatever its count, spare the processor a branch it cannot predict.
    values = np.empty(wanted + 4)
    depth, count = 1, 0
    while count + tally[depth] < wanted:
        for offset in range(4):
            values[np.uint64(count + offset)] = depth
        for offset in range(4, tally[depth]):
            values[np.uint64(count + offset)] = depth
        count += tally[depth]
        depth += 1
    scale = 2.0 * (rows + 1)
    threshold = scale / depth
    if count == wanted - 1 and count > 0:
        threshold += (position - int(position)) * (scale / values[count - 1] - threshold)
    for i in range(count):
        values[i] = scale / values[i] - threshold
    while count > 0 and values[count - 1] <= 0.0:
        count -= 1
    return threshold, values[:count]


def tie_pattern(depths: Depths) -> Floats:
    """Where each run of tied values begins and ends, as shares of the series from the top."""
    counts = np.bincount(depths)
    tied = np.flatnonzero(counts[1:] > 1) + 1
    ends = np.column_stack([tied - 1 - counts[tied], tied - 1 + counts[tied]])
    return np.asarray(ends / (2 * max(int(np.count_nonzero(depths)), 1)))


def coarseness(depths: Depths) -> float:
    """The most rows by which a tie moves a count, against that count's sampling noise.

    The noise is that of a sample of one row, so multiply by √n. The top 3% count as one depth:
    two equal values there are no sign of rounding.
    """
    begin, end = tie_pattern(depths).T
    surplus = end - begin - 1 / max(int(np.count_nonzero(depths)), 1)
    return float(np.max(surplus / np.sqrt(np.maximum(end, 0.03)), initial=0.0))


def blurs_tail(depths: Depths) -> bool:
    """Whether one value within the top fifth holds over 3% of the series, and over five rows."""
    counts = np.bincount(depths)
    present = len(depths) - counts[0]
    return bool(counts[1 : 2 * present // 5].max(initial=0) > max(0.03 * present, 5))


def ordered_depths(pattern: Floats, rows: int) -> Depths:
    """The depths of a sample with that pattern, from its largest value down."""
    begin, end = np.rint(pattern * rows).astype(np.int64).T
    lengths = end - begin
    depths = 2 * np.arange(1, rows + 1, dtype=np.int32)
    skipped = np.repeat(begin - np.cumsum(lengths) + lengths, lengths)
    depths[np.arange(lengths.sum()) + skipped] = np.repeat(begin + end + 1, lengths)
    return depths


@vector_kernel
def _has_gaps(x: Depths, y: Depths) -> bool:
    least = np.int32(1)
    for i in range(len(x)):
        least = min(least, min(x[i], y[i]))
    return bool(least == 0)


@kernel
def _rank_afresh(depths: Depths, tally: Depths) -> None:
    for depth in range(len(tally)):
        tally[depth] = 0
    for i in range(len(depths)):
        tally[np.uint32(depths[i])] += 1
    tally[0] = above = 0
    for depth in range(1, len(tally)):
        tied = tally[np.uint64(depth)]
        tally[np.uint64(depth)] = 2 * above + tied + 1
        above += tied
    for i in range(len(depths)):
        depths[i] = tally[np.uint32(depths[i])]
