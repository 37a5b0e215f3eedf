"""The largest events, and the estimators of de Haan and de Ronde (1998, sections 5.1 and 6.3).

The estimators take `shares`, a row an event: for each variable, its chance of being exceeded in
units of k/n, from ranks or from its tail. The k largest values of a variable have shares below 1.
"""

import functools
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.diagnostics.structure.results import Basis
from stormtail.margins.margin import Tail
from stormtail.margins.tail import TailChoice, estimate_tail
from stormtail.numerics.ranks import average_ranks

_LONGEST_TIE = 5
_MOMENT = TailChoice("moment")
# A value past a fitted end point has a share of 0 or infinity, and still needs a direction.
_GREATEST_HAZARD = np.log(1e9)


@dataclass(frozen=True, eq=False)
class LargeEvents:
    """`above` counts the rows above each value, n − R, and `descending` holds the largest."""

    values: Floats
    above: Floats
    descending: Floats

    def tails(self, k: int) -> list[Tail | None]:
        """Each variable's moment tail above its (k + 1)th largest value, if it has one."""
        found: list[Tail | None] = []
        for column in self.descending:
            try:
                found.append(estimate_tail("", column[k::-1], _MOMENT, k, fewest=1))
            except InputError:
                found.append(None)
        return found

    def shares(self, k: int, basis: Basis) -> Floats | None:
        if basis == "ranks":
            return self.above / k
        hazards = np.empty(self.values.shape[::-1])
        for row, column, tail in zip(hazards, self.values.T, self.tails(k), strict=True):
            if tail is None:
                return None
            row[:] = tail.family.hazard(column, tail.threshold, tail.scale, tail.shape)
        return np.asarray(np.exp(-hazards.T.clip(-_GREATEST_HAZARD, _GREATEST_HAZARD)))


def large_events(sample: Sample, k: int, *, rank_all: bool) -> LargeEvents:
    """Every row that l, up to 1 in each coordinate, can count with this k or a smaller one.

    Only directions need the true rank of a value outside its variable's top k, so resamples leave
    `rank_all` off and rank within the rows kept.
    """
    columns = sample.values.T
    top = np.partition(columns, sample.rows - k - 1, axis=1)[:, -k - 1 :]
    descending = np.ascontiguousarray(np.sort(top, axis=1)[:, ::-1])
    large = columns >= descending[:, -1:]
    for name, count in zip(sample.names, large.sum(axis=1), strict=True):
        if count > _LONGEST_TIE * (k + 1):
            raise InputError(
                "too_many_ties",
                f"{count:,} values of '{name}' reach its {k + 1}th largest, so its top {k} cannot "
                "be told from the rest. Choose another `k`, or send finer values.",
            )
    kept = np.flatnonzero(large.any(axis=0))
    if rank_all:
        ranks = [average_ranks(-column)[kept] for column in columns]
    else:
        ranks = [average_ranks(-column[kept]) for column in columns]
    return LargeEvents(sample.values[kept], np.column_stack(ranks) - 1, descending)


def l_function(shares: Floats, k: int, at: Floats) -> Floats:
    """(1/k)·#{some share is below its coordinate}, for each row of `at`."""
    inside = np.zeros((len(at), len(shares)), dtype=bool)
    for share, limit in zip(shares.T, at.T, strict=True):
        inside |= share < limit[:, None]
    return np.asarray(np.count_nonzero(inside, axis=1) / k)


def q_radii(shares: Floats, k: int, directions: Floats) -> Floats:
    """For each direction w, the greatest λ with l(λw) ≤ 1."""
    entries = np.full((len(directions), len(shares)), np.inf)
    with np.errstate(divide="ignore", invalid="ignore"):
        for share, weight in zip(shares.T, directions.T, strict=True):
            np.fmin(entries, share / weight[:, None], out=entries)
    entries.partition(k, axis=1)
    return entries[:, k]


@functools.cache
def simplex_grid(variables: int) -> Floats:
    """Directions whose coordinates add to 1, the axes among them."""
    if variables == 2:
        second = np.linspace(0, 1, 41)
        return np.column_stack([1 - second, second])
    steps = 12
    nodes = [(steps - j - k, j, k) for k in range(steps + 1) for j in range(steps + 1 - k)]
    return np.asarray(np.array(nodes) / steps)


def spectral_points(shares: Floats) -> tuple[Floats, Floats]:
    """The events' directions on the simplex, and the distribution function at each.

    That is the fraction of the events with no greater weight in any variable after the first.
    """
    weights = 1 / shares
    weights /= weights.sum(axis=1, keepdims=True)
    weights = weights[np.lexsort(weights.T[:0:-1])]
    rest = weights[:, 1:]
    if rest.shape[1] == 1:
        below = np.searchsorted(rest[:, 0], rest[:, 0], side="right")
    else:
        below = np.array([((rest[:, 0] <= a) & (rest[:, 1] <= b)).sum() for a, b in rest])
    return weights, below / max(len(weights), 1)
