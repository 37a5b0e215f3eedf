"""Ranks as whole numbers, so that pairs and resamples are ranked by counting and never sorted.

A value's depth is twice its average rank from the top, 2(n + 1 − R), and 0 marks a missing value.
Its Pareto score is 2(n + 1)/depth.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel, vector_kernel
from stormtail.base.parts import SERIAL, Parts, batches
from stormtail.diagnostics.lanes import MASK_ROWS, bits_set, lowest_bit, mask_below
from stormtail.numerics.ranks import average_ranks

Depths = NDArray[np.int32]

_VALUES_A_PART = 500_000
# The depth that holds a pair's joint tail is judged from so many rows, in so many bins.
_ROWS_TRIED, _BINS = 1500, 128
_ROWS_A_STEP = 12


def depth_table(values: Floats, parts: Parts = SERIAL) -> Depths:
    """A row of depths for each column of `values`."""
    columns = batches(range(values.shape[1]), max(_VALUES_A_PART // len(values), 1))
    return np.concatenate(parts.map(_depths_of, values, columns))


def _depths_of(values: Floats, columns: Sequence[int]) -> Depths:
    table = np.empty((len(columns), len(values)), dtype=np.int32)
    for row, column in zip(table, columns, strict=True):
        row[:] = np.fmax(2 * average_ranks(-values[:, column]), 0)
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
    """Room for `complete_pair` in the first two rows, and for a tally or rows in the third."""
    return np.empty((3, 2 * rows + MASK_ROWS), dtype=np.int32)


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


@vector_kernel
def count_below(depths: Depths, limit: int) -> int:
    bound, count = np.int32(limit), np.int32(0)
    for i in range(len(depths)):
        count = np.int32(count + np.int32(depths[i] < bound))
    return int(count)


@kernel
def rows_below(x: Depths, y: Depths, limit: int, room: Depths) -> Depths:
    """The rows where both depths are below the limit, held in `room`."""
    count, whole = 0, len(x) - len(x) % MASK_ROWS
    for start in range(0, whole, MASK_ROWS):
        mask = mask_below(x, start, limit) & mask_below(y, start, limit)
        place, count = count, count + bits_set(mask)
        # Writing past the last row spares the processor most branches that it cannot predict.
        while place < count:
            for step in range(_ROWS_A_STEP):
                room[np.uint64(place + step)] = start + lowest_bit(mask)
                mask &= mask - 1
            place += _ROWS_A_STEP
    for i in range(whole, len(x)):
        room[np.uint64(count)] = i
        count += max(x[i], y[i]) < limit
    return room[:count]


@kernel
def joint_depths(x: Depths, y: Depths, quantile: float, level: float, room: Depths) -> Depths:
    """Depths of T, the lesser Pareto score: at least those from its quantile or the level up."""
    wanted = len(x) - int(quantile * (len(x) - 1))
    limit = max(_likely_limit(x, y, wanted), level_depth(len(x), level))
    depths = rows_below(x, y, limit, room)
    if len(depths) < wanted:
        depths = rows_below(x, y, 2 * len(x) + 2, room)
    for i in range(len(depths)):
        row = np.uint32(depths[i])
        depths[i] = max(x[row], y[row])
    return depths


@kernel
def tail_of_minima(
    depths: Depths, rows: int, quantile: float, ordered: bool
) -> tuple[float, Floats]:
    """From `joint_depths`: the sample quantile u of T, and T − u where that is above 0.

    Once they are `ordered`, not even the rounding of a sum depends on the order of the rows.
    """
    position = quantile * (rows - 1)
    wanted = rows - int(position)
    depth, beyond = 0, 2 * rows + 2
    while beyond - depth > 1:
        middle = (depth + beyond) // 2
        depth, beyond = (
            (middle, beyond) if count_below(depths, middle) < wanted else (depth, middle)
        )
    above = np.empty(wanted, dtype=np.int32)
    count = _keep_below(depths, depth, above)
    scale = 2.0 * (rows + 1)
    threshold = scale / depth
    if count == wanted - 1 and count > 0:
        nearest = 0
        for i in range(count):
            nearest = max(nearest, above[i])
        threshold += (position - int(position)) * (scale / nearest - threshold)
        # Rounding may carry the threshold all the way to the next value.
        if threshold >= scale / nearest:
            count = _keep_below(depths, nearest, above)
    if ordered:
        above = _ascending(above[:count], depth)
    excesses = np.empty(count)
    for i in range(count):
        excesses[i] = scale / above[i] - threshold
    return threshold, excesses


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


@kernel
def _likely_limit(x: Depths, y: Depths, wanted: int) -> int:
    """A depth that `wanted` rows are nearly always below in both series, and not many more."""
    stride = len(x) // _ROWS_TRIED
    if stride < 2:
        return 2 * len(x) + 2
    shift = 0
    while (2 * len(x) + 1) >> shift >= _BINS:
        shift += 1
    tally = np.zeros(_BINS, dtype=np.int32)
    for i in range(0, len(x), stride):
        tally[np.uint64(max(x[i], y[i]) >> shift)] += 1
    left, bins = wanted / stride + 2.0 * np.sqrt(wanted / stride), 0
    while left > 0.0 and bins < _BINS:
        left -= tally[bins]
        bins += 1
    return bins << shift


@kernel
def _ascending(depths: Depths, limit: int) -> Depths:
    starts, ordered = np.zeros(limit + 1, dtype=np.int32), np.empty(len(depths), dtype=np.int32)
    for i in range(len(depths)):
        starts[np.uint32(depths[i])] += 1
    start = np.int32(0)
    for depth in range(limit):
        starts[depth], start = start, np.int32(start + starts[depth])
    for i in range(len(depths)):
        key = np.uint32(depths[i])
        ordered[np.uint32(starts[key])] = depths[i]
        starts[key] += 1
    return ordered


@kernel
def _keep_below(depths: Depths, limit: int, kept: Depths) -> int:
    """`kept` needs one place to spare."""
    count = 0
    for i in range(len(depths)):
        kept[np.uint64(count)] = depths[i]
        count += depths[i] < limit
    return count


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
