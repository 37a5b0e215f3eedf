"""The storms that a method is fitted to: the sample itself, or one resample of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.design.failure.ordering import take_in_order
from stormtail.design.failure.regions import Region
from stormtail.design.failure.tails import Tail, TailChoice, TailModel, fit_tail

# The key of the load's own tail, beside the columns' indices.
LOAD = -1


@dataclass(frozen=True, eq=False)
class Storms:
    """Complete rows, a variable along the first axis of `values`, and how to model them.

    `ascending` is each variable sorted, and `survivals` the share of storms above each value.
    Each variable has two tails. One is fitted to these storms, and places them for the study of
    their dependence. The other extrapolates to the region: it is the first, unless `imposed`
    holds one from another record or drawn for this resample. `fineness` multiplies the nodes of
    numerical integrals.
    """

    region: Region
    values: Floats
    ascending: Floats
    survivals: Floats
    loads: Floats
    k: int
    choices: tuple[TailChoice, ...]
    load_model: TailModel | None = None
    dependence: float | None = None
    imposed: Mapping[int, Tail] = field(default_factory=dict)
    fineness: int = 1
    endless: bool = False

    @property
    def size(self) -> int:
        return len(self.loads)

    def fitted_tails(self, usual: TailModel) -> list[Tail]:
        columns = zip(self.region.columns, self.ascending, self.choices, strict=True)
        return [fit_tail(name, column, self.k, choice, usual) for name, column, choice in columns]

    def extrapolating(self, fitted: Sequence[Tail] | None = None) -> list[Tail]:
        """Given the fitted tails; they are likelihood fits if left out."""
        if fitted is None and any(j not in self.imposed for j in range(len(self.values))):
            fitted = self.fitted_tails("gpd")
        tails = dict(enumerate(fitted or ())) | dict(self.imposed)
        return [self.unbounded_if_asked(tails[j]) for j in range(len(self.values))]

    def unbounded_if_asked(self, tail: Tail) -> Tail:
        return replace(tail, shape=0.0) if self.endless and tail.end_point < np.inf else tail

    def resample(self, rows: Ints, order: Ints, drawn: Mapping[int, Tail]) -> "Storms":
        """`order` sorts each variable of these storms."""
        values, ascending, survivals = take_in_order(self.values, order, rows)
        return replace(
            self,
            values=values,
            ascending=ascending,
            survivals=survivals,
            loads=self.loads[rows],
            imposed={**self.imposed, **drawn},
            fineness=1,
        )
