"""A series' pattern of ties, and the same pattern on a simulated sample of another size."""

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.diagnostics.depths import Depths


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
