"""The conditional Weibull tail, P(X > x | X > u) = exp((u/s)^c − (x/s)^c), for u > 0."""

import math

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel

# As c falls to 0 the tail tends to a Pareto's and s underflows.
LEAST_SHAPE = 0.05


def weibull_survival(
    level: ArrayLike, threshold: float, scale: ArrayLike, shape: ArrayLike
) -> Floats:
    """One at and below the threshold."""
    spacing = np.log(np.maximum(np.asarray(level, dtype=np.float64), threshold) / threshold)
    with np.errstate(over="ignore"):
        hazard = np.divide(threshold, scale) ** np.asarray(shape) * np.expm1(spacing * shape)
    return np.asarray(np.exp(-hazard))


def weibull_level(
    survival: ArrayLike, threshold: float, scale: ArrayLike, shape: ArrayLike
) -> Floats:
    """The level that an exceedance of the threshold passes with that probability."""
    with np.errstate(divide="ignore"):
        relative = -np.log(survival) / np.divide(threshold, scale) ** np.asarray(shape)
    return np.asarray(threshold * np.exp(np.log1p(relative) / shape))


@kernel
def fit_weibull(exceedances: Floats, threshold: float) -> tuple[float, float, float]:
    """Scale s, shape c and negative log-likelihood at the maximum, for values above u > 0.

    Given c, (u/s)^c is 1/mean((x/u)^c − 1), and what is left is concave in c. The lower bound is
    returned as exactly LEAST_SHAPE; NaN means no maximum, as when all the values are tied.
    """
    count = len(exceedances)
    spacings = np.empty(count)
    mean = largest = 0.0
    for i in range(count):
        spacings[i] = math.log(exceedances[i] / threshold)
        mean += spacings[i] / count
        largest = max(largest, spacings[i])
    low, high = LEAST_SHAPE, 300.0 / largest
    if not (low < high and _moments(spacings, high)[1] > mean):
        return math.nan, math.nan, math.nan
    shape = low if _moments(spacings, low)[1] >= mean else min(1.0, 0.5 * (low + high))
    for _ in range(200):
        hazard, first, second = _moments(spacings, shape)
        step = (mean - first) / second
        if shape == LEAST_SHAPE or abs(step) < 1e-9 * shape or high - low < 1e-12 * shape:
            cost = math.log(threshold * hazard / shape) - (shape - 1.0) * mean + 1.0
            return threshold * hazard ** (1.0 / shape), shape, count * cost
        if first < mean:
            low = shape
        else:
            high = shape
        shape = shape + step if low < shape + step < high else math.sqrt(low * high)
    return math.nan, math.nan, math.nan


@kernel
def _moments(spacings: Floats, shape: float) -> tuple[float, float, float]:
    """The mean of exp(cz) − 1, and two derivatives in c of the log of that over c."""
    total = first = second = 0.0
    for z in spacings:
        grown = math.expm1(shape * z)
        total += grown
        first += z * (grown + 1.0)
        second += z * z * (grown + 1.0)
    slope = first / total
    return total / len(spacings), slope - 1.0 / shape, second / total - slope**2 + 1.0 / shape**2
