"""Average ranks, uniform scores and sample quantiles, with missing values left missing."""

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel


def average_ranks(values: Floats) -> Floats:
    """Ranks from 1 among the values present; tied values share their mean rank."""
    values = np.ascontiguousarray(values)
    return _ranks_in_order(values, np.argsort(values))


def uniform_scores(values: Floats) -> Floats:
    """Average ranks over n + 1."""
    return average_ranks(values) / (np.count_nonzero(~np.isnan(values)) + 1)


def sample_quantile(present: Floats, probability: float) -> float:
    """As `np.quantile`, whose overhead would be a third of a resample's margins. NaN if empty."""
    if not len(present):
        return np.nan
    ordered = np.sort(present)
    index, share = divmod(probability * (len(ordered) - 1), 1)
    below, above = ordered[int(index)], ordered[min(int(index) + 1, len(ordered) - 1)]
    gap = above - below
    return float(below + gap * share if share < 0.5 else above - gap * (1 - share))


@kernel
def _ranks_in_order(values: Floats, order: Ints) -> Floats:
    ranks = np.empty(len(values))
    start = 0
    while start < len(order):
        value = values[order[start]]
        stop = start + 1
        while stop < len(order) and values[order[stop]] == value:
            stop += 1
        rank = np.nan if np.isnan(value) else (start + stop + 1) / 2
        for position in range(start, stop):
            ranks[order[position]] = rank
        start = stop
    return ranks
