"""A fitted model that is exactly an equicorrelated Gaussian copula, with Laplace margins."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.dependence.fitted import FittedModel, Listed, Realisation, Realisations
from stormtail.margins.draws import Exact
from stormtail.margins.scales import laplace_from_survival, survival_from_laplace
from stormtail.margins.transform import KnownMargins


@dataclass(frozen=True)
class GaussianModel:
    correlation: float
    names: tuple = ("a", "b", "c")
    given: tuple = (0, 1, 2)

    @property
    def fitted(self):
        margins, no_draws = (
            (KnownMargins(),) * len(self.names),
            Realisations(Listed(()), Listed(())),
        )
        columns = tuple(map(Exact, margins))
        point = Realisation(self, margins)
        return FittedModel(point, no_draws, np.empty(0), names=self.names, columns=columns)

    def threshold(self, given):
        return 1.0 if given in self.given else np.inf

    def simulate(self, given, x, columns, rng):
        r = self.correlation
        common = np.sqrt(r * (1 - r)) * rng.normal(size=(len(x), 1))
        own = np.sqrt(1 - r) * rng.normal(size=(len(x), len(columns)))
        normal = -r * special.ndtri(survival_from_laplace(x))[:, None] + common + own
        return laplace_from_survival(special.ndtr(-normal))

    def with_sites(self, sites):
        return self

    def exact_joint(self, survivals, at_least):
        """By quadrature over the common factor, given which the columns are independent."""
        factor = np.linspace(-9, 9, 3001)
        counts = np.zeros((len(survivals) + 1, len(factor)))
        counts[0] = 1
        for survival in survivals:
            shifted = special.ndtri(survival) + np.sqrt(self.correlation) * factor
            p = special.ndtr(shifted / np.sqrt(1 - self.correlation))
            counts = counts * (1 - p) + np.roll(counts, 1, axis=0) * p
        return np.average(counts[at_least:].sum(axis=0), weights=np.exp(-(factor**2) / 2))
