"""The events that are large in some variable, standardised by ranks and by moment estimates."""

from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.diagnostics.structure.estimators import moment_shares
from stormtail.diagnostics.structure.results import Basis
from stormtail.margins.moment import fit_moment
from stormtail.numerics.ranks import average_ranks

_LONGEST_TIE = 5


@dataclass(frozen=True, eq=False)
class UpperTail:
    """`above` counts the rows above each value, n − R, and `descending` holds the largest."""

    values: Floats
    above: Floats
    descending: Floats

    def moment_tails(self, k: int) -> Floats:
        """A row (b, a, γ) a variable, with NaN where there is no fit."""
        return np.array([fit_moment(column, k) for column in self.descending])

    def shares(self, k: int, basis: Basis) -> Floats | None:
        if basis == "ranks":
            return self.above / k
        tails = self.moment_tails(k)
        return moment_shares(self.values, tails) if np.isfinite(tails).all() else None


def upper_tail(sample: Sample, k: int, *, rank_all: bool) -> UpperTail:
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
    return UpperTail(sample.values[kept], np.column_stack(ranks) - 1, descending)
