"""The posterior of a GEV, by the quadrature of any other tail.

Above the lowest value, the point process is a Poisson number of GPD excesses, whose rate is gamma
given their scale and shape.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.storage import storable
from stormtail.margins.point_process import Points
from stormtail.margins.posterior import FLAT, Evidence, Posterior, Prior, posterior_of

# A posterior speaks of shares of events, so a year is given more events than it could have.
_EVENTS_A_YEAR = 1e6
_BINS = 300


@storable
@dataclass(frozen=True, eq=False, kw_only=True)
class MaximaEvidence(Evidence):
    """For so many `years`, everything above each of `floors` was seen."""

    floors: Floats
    years: Floats

    @classmethod
    def of(cls, points: Points) -> "MaximaEvidence":
        levels, count = points.levels, float(points.counts.sum())
        base = float(levels.min() - 0.01 * levels.std())
        floors, years = _binned(levels, points.years)
        return cls(
            "gpd", base, *_binned(levels, points.counts), count, 0.0, floors=floors, years=years
        )

    def exposure(self, scale: Floats, shape: Floats) -> Floats:
        hazards = self.family.hazard(
            self.floors, self.threshold, scale[..., None], shape[..., None]
        )
        return np.asarray(_EVENTS_A_YEAR * np.exp(-hazards) @ self.years)

    def log_likelihood(self, scale: Floats, shape: Floats) -> Floats:
        """A prior that is flat in the GEV's location is, in these terms, the scale."""
        rate = self.rate_count * np.log(self.exposure(scale, shape) / _EVENTS_A_YEAR)
        return np.asarray(super().log_likelihood(scale, shape) + np.log(scale) - rate)


def _binned(levels: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """A long record as the means of narrow bins."""
    levels, weights = levels[weights > 0], weights[weights > 0]
    if len(levels) <= _BINS:
        return levels, weights
    _, place = np.unique(
        (_BINS * (levels - levels.min()) / np.ptp(levels)).astype(np.int64), return_inverse=True
    )
    totals = np.bincount(place, weights).astype(np.float64)
    return np.bincount(place, weights * levels) / totals, totals


@storable
@dataclass(frozen=True, eq=False)
class MaximaLaw:
    """The `TailLaw` above `threshold`. A Gumbel's shape stays 0 under any prior."""

    evidence: MaximaEvidence
    threshold: float
    gumbel: bool
    prior: Prior = FLAT

    @cached_property
    def _posterior(self) -> Posterior:
        return posterior_of(self.evidence, Prior(0.0, 0.0) if self.gumbel else self.prior)

    def at(self, scores: Floats) -> tuple[Floats, Floats, Floats]:
        evidence = self.evidence
        fraction, scale, shape = self._posterior.at(scores)
        rate = _EVENTS_A_YEAR * fraction
        hazard = evidence.family.hazard(self.threshold, evidence.threshold, scale, shape)
        return rate * np.exp(-hazard), scale + shape * (self.threshold - evidence.threshold), shape

    def under(self, prior: Prior) -> "MaximaLaw":
        return self if prior == self.prior else replace(self, prior=prior)
