"""Each pair's extremal coefficient without a model."""

from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import vector_kernel
from stormtail.dependence.maxstable.layout import Pairs
from stormtail.dependence.maxstable.results import Bin, PairTable
from stormtail.numerics.ranks import uniform_scores

_BANDS = 10
_SECTOR_DEG = 45.0


@dataclass(frozen=True, eq=False)
class Madogram:
    """For each pair: the rows they share, ν = ½·mean|U − V|, and the θ that follows."""

    rows: Ints
    nu: Floats
    theta: Floats


def f_madogram(
    values: Floats, pairs: Pairs, *, quantile: float | None = None, inverted: bool = False
) -> Madogram:
    """θ = (1 + 2ν)/(1 − 2ν) from ranks (Cooley, Naveau and Poncet 2006); NaN with no rows.

    With a `quantile`, scores below it are raised to it, so that only the tail counts, and θ
    solves the same relation for that censored ν. If `inverted`, θ is that of 1 − U, and is 1/η.
    """
    columns = np.ascontiguousarray(values.T)
    uniform = np.array([uniform_scores(column) for column in columns])
    floor = quantile or 0.0
    rows, nu = _mean_gaps(np.maximum(uniform, floor), pairs.first, pairs.second)
    present = np.count_nonzero(uniform == uniform, axis=1)
    uneven = np.flatnonzero((rows < present[pairs.first]) | (rows < present[pairs.second]))
    if len(uneven):
        # Twice an average rank is a whole number; 0 marks a missing value.
        doubled = np.rint(np.nan_to_num(uniform) * (2 * present[:, None] + 2)).astype(np.int64)
        nu[uneven] = _reranked_gaps(doubled, pairs.first[uneven], pairs.second[uneven], floor)
    if quantile is None:
        return Madogram(rows.astype(np.int64), nu, (1 + 2 * nu) / (1 - 2 * nu))
    theta = 1 + np.linspace(0, 3, 2001) ** 2
    if inverted:
        expected = (1 - floor) ** 2 / 2 - (1 - floor) ** (theta + 1) / (theta + 1)
    else:
        expected = (1 - floor**2) / 2 - (1 - floor ** (theta + 1)) / (theta + 1)
    return Madogram(rows.astype(np.int64), nu, np.interp(nu, expected, theta))


def bin_pairs(table: PairTable, *, by_sector: bool) -> tuple[Bin, ...]:
    """Bands of equal width, over all bearings and then within sectors centred on N, NE, E, SE."""
    band = np.ceil(table.distance_km / table.distance_km.max() * _BANDS - 1e-9).astype(np.int64)
    sector = np.round(table.bearing_deg / _SECTOR_DEG) * _SECTOR_DEG % 180
    bins = []
    for bearing in [None, *(np.unique(sector).tolist() if by_sector else [])]:
        chosen = np.full(len(band), True) if bearing is None else sector == bearing
        counts = np.bincount(band[chosen])
        distance, empirical, fitted = (
            (np.bincount(band[chosen], column[chosen]) / np.maximum(counts, 1)).tolist()
            for column in (table.distance_km, table.theta_empirical, table.theta_model)
        )
        bins += [
            Bin(distance[i], bearing, int(counts[i]), empirical[i], fitted[i])
            for i in np.flatnonzero(counts)
        ]
    return tuple(bins)


@vector_kernel
def _mean_gaps(uniform: Floats, first: Ints, second: Ints) -> tuple[Floats, Floats]:
    rows, nu = np.empty(len(first)), np.empty(len(first))
    for pair in range(len(first)):
        one, other = np.uint64(first[pair]), np.uint64(second[pair])
        count, total = 0, 0.0
        for event in range(uniform.shape[1]):
            gap = uniform[one, event] - uniform[other, event]
            count += gap == gap
            total += np.float64(gap == gap) * abs(gap if gap == gap else 1.0)
        rows[pair], nu[pair] = count, 0.5 * total / count
    return rows, nu


@vector_kernel
def _reranked_gaps(doubled: Ints, first: Ints, second: Ints, floor: float) -> Floats:
    """Each pair is ranked within the rows that it shares, by counting and with no sort."""
    nu, events = np.empty(len(first)), doubled.shape[1]
    ranks = np.empty((2, 2 * events + 1))
    for pair in range(len(first)):
        one, other = doubled[first[pair]], doubled[second[pair]]
        ranks.fill(0.0)
        for event in range(events):
            shared = (one[event] > 0) & (other[event] > 0)
            ranks[0, one[event]] += shared
            ranks[1, other[event]] += shared
        count = total = 0.0
        for side in range(2):
            count = 0.0
            for place in range(2 * events + 1):
                tied = ranks[side, place]
                ranks[side, place] = count + 0.5 * (tied + 1.0)
                count += tied
        least = floor * (count + 1.0)
        for event in range(events):
            gap = max(ranks[0, one[event]], least) - max(ranks[1, other[event]], least)
            total += abs(gap) * ((one[event] > 0) & (other[event] > 0))
        nu[pair] = 0.5 * total / (count * (count + 1.0))
    return nu
