"""Skewed residuals: a law that is held as its quantiles at a few normal scores.

It is linear in the score between those and straight on beyond them, so that each tail is normal
with a spread of its own. Quantiles lie along the last axis of any array.
"""

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints

SHARES = np.array([0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99])
SCORES = special.ndtri(SHARES)

_LEAST_STEP = 1e-6
_NODES = special.ndtri((np.arange(400) + 0.5) / 400)


def sample_quantiles(residuals: Floats) -> Floats:
    """A new value falls below the j-th of n with probability j/(n + 1), so those are the places."""
    quantiles = np.quantile(residuals, SHARES, method="weibull")
    return np.asarray(quantiles + _LEAST_STEP * SCORES)


def at_scores(quantiles: Floats, scores: Floats) -> Floats:
    """The values at those normal scores, along the last axis."""
    cell = np.clip(np.searchsorted(SCORES, scores) - 1, 0, len(SCORES) - 2)
    slopes = np.diff(quantiles) / np.diff(SCORES)
    return np.asarray(quantiles[..., cell] + slopes[..., cell] * (scores - SCORES[cell]))


def of_each(quantiles: Floats, laws: Ints, scores: Floats) -> Floats:
    """The value at each score under its own law, which is a row of `quantiles`."""
    slopes = np.diff(quantiles) / np.diff(SCORES)
    starts = quantiles[:, :-1] - slopes * SCORES[:-1]
    cells = laws * slopes.shape[1] + np.searchsorted(SCORES[1:-1], scores)
    return np.asarray(starts.ravel()[cells] + slopes.ravel()[cells] * scores)


def survival(quantiles: Floats, z: Floats) -> Floats:
    """The chance of exceeding each value along the last axis of z."""
    cell = np.count_nonzero(quantiles[..., None, 1:-1] < z[..., None], axis=-1)
    low, high = (np.take_along_axis(quantiles, cell + k, axis=-1) for k in (0, 1))
    return np.asarray(
        special.ndtr(-SCORES[cell] - (z - low) / (high - low) * np.diff(SCORES)[cell])
    )


def moments(quantiles: Floats) -> tuple[Floats, Floats]:
    """Mean and standard deviation. Values are linear in the quantiles, so each is one product."""
    basis = at_scores(np.eye(len(SCORES)), _NODES / _NODES.std())
    variance = ((quantiles @ np.cov(basis, bias=True)) * quantiles).sum(axis=-1)
    return quantiles @ basis.mean(axis=1), np.sqrt(np.maximum(variance, _LEAST_STEP**2))
