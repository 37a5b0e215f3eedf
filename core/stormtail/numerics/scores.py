"""Standard normal scores that fill their space evenly, so that a few hundred give a steady mean."""

import functools
import math

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats

# The law from which `leaning_scores` draws along its one direction. It sets only their noise.
_LEAN, _WIDTH = 1.0, 1.5


@functools.lru_cache(maxsize=8)
def even_scores(count: int, width: int) -> Floats:
    """`width` rows of `count`, the same every time."""
    return _sobol(count, width, np.random.default_rng(0))


def leaning_scores(
    correlation: Floats, direction: Floats, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Correlated scores, a row a variable, and the weight of each column.

    The mean rate of a far event comes from the few draws in which the tails are heavy. So more are
    drawn where `direction` @ scores is large, and each of those weighs less.
    """
    values, vectors = np.linalg.eigh(correlation)
    # The symmetric root changes little when the correlation does, and so then do the draws.
    root = (vectors * np.sqrt(np.where(values > 1e-10, values, 0))) @ vectors.T
    along = root @ direction
    along /= np.linalg.norm(along) or 1.0
    first, *others = _sobol(count, len(root) + 1, rng)
    leaning, free = _LEAN + _WIDTH * first, np.array(others)
    weights = _WIDTH * np.exp((first**2 - leaning**2) / 2)
    return root @ (free + np.outer(along, leaning - along @ free)), weights


def _sobol(count: int, width: int, rng: np.random.Generator) -> Floats:
    from scipy.stats import qmc  # slow to import

    points = qmc.Sobol(width, rng=rng).random_base2(math.ceil(math.log2(max(count, 1))))[:count]
    return np.asarray(special.ndtri(points.T + 2.0**-31))
