"""The data and pairs that every model of one analysis is fitted to."""

import math
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.parts import SERIAL, Parts
from stormtail.dependence.maxstable.estimation import Estimation, estimate
from stormtail.dependence.maxstable.layout import Pairs
from stormtail.dependence.maxstable.likelihood import Likelihood
from stormtail.dependence.maxstable.madogram import f_madogram, starting_point
from stormtail.dependence.maxstable.parameters import Model


@dataclass(frozen=True, eq=False)
class Study:
    """`block` rows in a row may be dependent; `ranked` says that the margins were estimated."""

    laplace: Floats
    pairs: Pairs
    censoring_quantile: float | None
    block: int
    ranked: bool

    def likelihood(self, model: Model, parts: Parts = SERIAL) -> Likelihood:
        return Likelihood(model, self.pairs, self.laplace, self.censoring_quantile, parts)

    def empirical_theta(self, *, inverted: bool) -> Floats:
        """The madogram's θ from the part of the data that the likelihood uses."""
        quantile = self.censoring_quantile
        return f_madogram(self.laplace, self.pairs, quantile=quantile, inverted=inverted).theta

    def fit(self, likelihood: Likelihood, theta: Floats, parts: Parts = SERIAL) -> Estimation:
        """Start from the madogram. If that fails, a second start may find a better maximum."""
        start = starting_point(likelihood.model, self.pairs, theta)
        found = estimate(likelihood, start, block=self.block, ranked=self.ranked, parts=parts)
        if found.usable:
            return found
        start = starting_point(likelihood.model, self.pairs, np.full(len(self.pairs), 1.3))
        second = estimate(likelihood, start, block=self.block, ranked=self.ranked)
        better = second.deviance < found.deviance + 1e-3 or math.isnan(found.deviance)
        return second if second.usable and better else found

    def among(self, columns: list[int], pairs: Pairs) -> "Study":
        """Those columns alone, with pairs that count them from 0."""
        return replace(self, laplace=self.laplace[:, columns], pairs=pairs)
