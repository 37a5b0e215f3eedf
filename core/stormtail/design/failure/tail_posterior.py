"""The range of a tail's scale and shape: a posterior whose limits hold their stated level.

In a GPD and a conditional Weibull alike the cumulative hazard is g(x; θ)/σ. The prior is flat in
log σ, and in the GPD's shape or the log of the Weibull's. Then σ given θ is Σ g over a gamma
variable, and θ's marginal can be tabulated.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.margins.weibull import LEAST_SHAPE

_NODES = 200

# From positions, along which the tail grows heavier, to the log density there, θ, and log Σ g.
_Marginal = Callable[[Floats, Floats, float], tuple[Floats, Floats, Floats]]


@dataclass(frozen=True, eq=False)
class TailPosterior:
    """`scores` are the normal scores of θ's distribution function; `order` is the gamma's shape."""

    weibull: bool
    threshold: float
    order: int
    scores: Floats
    thetas: Floats
    log_sums: Floats

    @classmethod
    def of(cls, above: Floats, threshold: float, weibull: bool) -> "TailPosterior":
        marginal: _Marginal = _gpd_marginal
        positions = np.linspace(-12.01, 40, _NODES)
        if weibull:
            marginal = _weibull_marginal
            steepest = 200 / math.log(above.max() / threshold)
            positions = np.linspace(-math.log(steepest), -math.log(LEAST_SHAPE), _NODES)
        for _ in range(3):
            log_density, thetas, log_sums = marginal(positions, above, threshold)
            density = np.exp(log_density - log_density.max())
            held = np.flatnonzero(density > 1e-12)
            first, last = positions[np.clip([held[0] - 1, held[-1] + 1], 0, _NODES - 1)]
            positions = np.linspace(first, last, _NODES)
        below = (np.cumsum(density) - density / 2) / density.sum()
        scores = special.ndtri(np.clip(below, 1e-15, 1 - 1e-15))
        return cls(weibull, threshold, len(above) - (not weibull), scores, thetas, log_sums)

    def at(self, scale_score: float, shape_score: float) -> tuple[float, float]:
        """Scale and shape: heavier for higher scores, and a draw if those are standard normal."""
        theta = float(np.interp(shape_score, self.scores, self.thetas))
        gamma = special.gammainccinv(self.order, special.ndtr(min(max(scale_score, -8), 8)))
        scale = math.exp(np.interp(shape_score, self.scores, self.log_sums)) / float(gamma)
        if self.weibull:
            return self.threshold * scale ** (1 / theta), theta
        return (scale, theta * scale) if theta * scale > -1 else (-1 / theta, -1.0)


def _gpd_marginal(
    positions: Floats, above: Floats, threshold: float
) -> tuple[Floats, Floats, Floats]:
    """θ = ξ/σ and g = log(1 + θy)/θ, with ξ ≥ −1. A position is log(1 + θ·largest excess)."""
    excesses, count = above - threshold, len(above)
    thetas = np.expm1(np.where(positions == 0, 1e-12, positions)) / excesses.max()
    logs = np.log1p(np.multiply.outer(thetas, excesses)).sum(axis=1)
    log_sums = np.log(logs / thetas)
    allowed = np.where(thetas < 0, special.gammaincc(count - 1, np.abs(logs)), 1.0) + math.ulp(0)
    return positions - logs - (count - 1) * log_sums + np.log(allowed), thetas, log_sums


def _weibull_marginal(
    positions: Floats, above: Floats, threshold: float
) -> tuple[Floats, Floats, Floats]:
    """θ is the shape c, and g = (x/u)^c − 1. A position is −log c."""
    spacings, shapes = np.log(above / threshold), np.exp(-positions)
    logs = np.log(np.expm1(np.multiply.outer(shapes, spacings)).sum(axis=1))
    return shapes * spacings.sum() - len(above) * (logs + positions), shapes, logs
