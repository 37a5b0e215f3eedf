"""The tail that a resample extrapolates with.

A GPD refitted to a resample is too short twice over: the estimate of its shape is biased low,
and no resample holds a value above the largest seen. Upper limits made from such refits fall
below the truth far too often. So a resample decides only *where* in their range the parameters
lie, by how much heavier its tail is than the sample's. The range itself is the posterior under a
flat prior on the shape and the log of the scale, whose limits hold their stated level. Variables
that are extreme together still move together, and blocks of dependent rows still widen the range.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from stormtail.arrays import Floats, Ints
from stormtail.failure.tails import Levels, Tail, TailChoice, fit_tail
from stormtail.margins.gpd import gpd_excess

_LARGEST_RECORD = 10_000


@dataclass(frozen=True, eq=False)
class TailPosterior:
    """With θ = ξ/σ and m = Σ log(1 + θy)/θ, σ given θ is m over a gamma variable of shape k − 1.

    The marginal of θ is tabulated: `scores` are the normal scores of its distribution function.
    """

    count: int
    scores: Floats
    thetas: Floats
    sums: Floats

    @classmethod
    def of(cls, excesses: Floats) -> "TailPosterior":
        spans = np.linspace(-12.01, 40, 200)
        for _ in range(2):
            density = _theta_density(spans, excesses)[0]
            held = np.flatnonzero(density > 1e-12)
            spans = np.linspace(*spans[np.clip([held[0] - 1, held[-1] + 1], 0, 199)], 200)
        density, thetas, sums = _theta_density(spans, excesses)
        below = (np.cumsum(density) - density / 2) / density.sum()
        return cls(len(excesses), special.ndtri(np.clip(below, 1e-15, 1 - 1e-15)), thetas, sums)

    def at(self, scale_score: float, shape_score: float) -> tuple[float, float]:
        """Scale and shape; a draw from the posterior if the scores are independent normals."""
        theta = float(np.interp(shape_score, self.scores, self.thetas))
        gamma = special.gammainccinv(self.count - 1, special.ndtr(min(max(scale_score, -8), 8)))
        scale = float(np.interp(shape_score, self.scores, self.sums) / gamma)
        return (scale, theta * scale) if theta * scale > -1 else (-1 / theta, -1.0)


@dataclass(frozen=True, eq=False)
class SampleDraws:
    """Draws of a tail that is estimated from the sample's own `exceeding` rows."""

    threshold: float
    exceeding: Ints
    influence: Floats
    posterior: TailPosterior

    @classmethod
    def of(cls, values: Floats, threshold: float) -> "SampleDraws":
        exceeding = np.flatnonzero(values > threshold)
        exceeding = exceeding[np.argsort(values[exceeding], kind="stable")]
        # A point's pull on the scale, and on the shape at a given mean, is linear and quadratic
        # in its exponential score.
        exponential = np.cumsum(1 / np.arange(len(exceeding), 0, -1))
        basis, triangle = np.linalg.qr(np.vander(exponential, 3, increasing=True))
        influence = (basis * np.sign(np.diag(triangle))).T[1:]
        return cls(threshold, exceeding, influence, TailPosterior.of(values[exceeding] - threshold))

    def draw(self, counts: Ints, rng: np.random.Generator) -> Tail:
        """For the resample that holds each row so many times."""
        drawn = counts[self.exceeding]
        scale, shape = self.posterior.at(*(self.influence @ drawn).tolist())
        return Tail("gpd", self.threshold, max(int(drawn.sum()), 1) / len(counts), scale, shape)


@dataclass(frozen=True, eq=False)
class RecordDraws:
    """Draws of a tail that was fitted to `count` exceedances of another record."""

    tail: Tail
    count: int
    posterior: TailPosterior | None

    @classmethod
    def of(cls, tail: Tail, count: int) -> "RecordDraws":
        count = min(count, _LARGEST_RECORD)
        if tail.model == "weibull":
            return cls(tail, count, None)
        typical = np.exp(-np.cumsum(1 / np.arange(count, 0, -1)))
        return cls(tail, count, TailPosterior.of(gpd_excess(typical, tail.scale, tail.shape)))

    def draw(self, counts: Ints, rng: np.random.Generator) -> Tail:
        if self.posterior is None:
            rarities = self.tail.start + rng.exponential(size=(1, self.count))
            record = np.sort(Levels([self.tail])(rarities)[0])
            choice = TailChoice("weibull", self.tail.threshold)
            refitted = fit_tail("record", record, self.count - 1, choice, "weibull")
            scale, shape = refitted.scale, refitted.shape
        else:
            scale, shape = self.posterior.at(*rng.standard_normal(2))
        fraction = min(self.tail.exceedance_fraction * rng.gamma(self.count) / self.count, 1.0)
        return replace(self.tail, exceedance_fraction=fraction, scale=scale, shape=shape)


def _theta_density(spans: Floats, excesses: Floats) -> tuple[Floats, Floats, Floats]:
    """The density of log(1 + θ·largest) at `spans`, relative to its peak, with θ and m there."""
    count = len(excesses)
    thetas = np.expm1(np.where(spans == 0, 1e-12, spans)) / excesses.max()
    logs = np.log1p(np.multiply.outer(thetas, excesses)).sum(axis=1)
    sums = logs / thetas
    allowed = np.where(thetas < 0, special.gammaincc(count - 1, np.abs(logs)), 1.0)
    log_density = spans - logs - (count - 1) * np.log(sums) + np.log(allowed + math.ulp(0))
    return np.exp(log_density - log_density.max()), thetas, sums
