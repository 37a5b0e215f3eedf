"""The conditional Weibull tail, P(X > x | X > u) = exp((u/s)^c − (x/s)^c), for u > 0."""

import math

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel, vector_kernel
from stormtail.margins.profile import Outline, line_across, smoothly
from stormtail.numerics.elementary import exp, log

# As c falls to 0 the tail tends to a Pareto's and s underflows.
LEAST_SHAPE = 0.05


class Weibull:
    """The `Family`."""

    shapes = (LEAST_SHAPE, 50.0)
    regular_above = 0.0
    needs_positive_threshold = True
    takes_standard_prior = False

    def hazard(
        self, levels: ArrayLike, threshold: float, scale: ArrayLike, shape: ArrayLike
    ) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            grown = np.expm1(np.log(np.maximum(levels, 0) / threshold) * shape)
            return np.asarray(grown * np.divide(threshold, scale) ** np.asarray(shape))

    def level(self, hazards: Floats, threshold: float, scale: Floats, shape: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore", under="ignore"):
            relative = np.maximum(hazards * (scale / threshold) ** shape, -1)
            return np.asarray(threshold * np.exp(np.log1p(relative) / shape))

    def level_quickly(
        self, hazards: Floats, threshold: float, scale: float, shape: float
    ) -> Floats:
        return _levels(hazards, threshold, scale, shape)

    def end_point(self, threshold: float, scale: float, shape: float) -> float:
        return math.inf

    def fit(self, above: Floats, threshold: float) -> tuple[float, float, float]:
        return fit_weibull(np.ascontiguousarray(above), threshold)

    def fit_scale(self, above: Floats, threshold: float, shape: float) -> float:
        with np.errstate(over="ignore"):
            return float(threshold * np.mean((above / threshold) ** shape - 1) ** (1 / shape))

    def log_likelihood(
        self, values: Floats, counts: Floats, threshold: float, scale: Floats, shape: Floats
    ) -> Floats:
        spacings, log_rate = np.log(values / threshold), shape * np.log(threshold / scale)
        grown = np.expm1(shape[..., None] * spacings) @ counts
        at_threshold = counts.sum() * (np.log(shape / threshold) + log_rate)
        return np.asarray(
            at_threshold + (shape - 1) * (counts @ spacings) - np.exp(log_rate) * grown
        )

    def positions(self, threshold: float, largest: float) -> tuple[float, float]:
        return -math.log(200 / math.log(largest / threshold)), -math.log(LEAST_SHAPE)

    def shape_at(self, positions: Floats) -> tuple[Floats, Floats]:
        return np.exp(-positions), np.exp(-positions)

    def least_spread(self, threshold: float, largest: float, shape: Floats) -> Floats:
        return np.zeros_like(shape)

    def scale_of(self, threshold: float, spread: Floats, shape: Floats) -> Floats:
        return np.asarray(threshold * (spread * shape / threshold) ** (1 / shape))

    def outline(self, above: Floats, threshold: float, allowed: float) -> Outline:
        """Along log c, within c ≥ LEAST_SHAPE."""
        spacings = np.log(above / threshold)
        mean = spacings.mean()

        def best_hazards(line: Floats) -> Floats:
            return smoothly(lambda at: _mean_hazards(spacings, np.exp(at)), line)

        def excess(line: Floats) -> Floats:
            shapes, hazards = np.exp(line), best_hazards(line)
            cost = np.log(threshold * hazards / shapes) - (shapes - 1) * mean + 1
            return np.asarray(cost - allowed)

        centre, steepest = math.log(self.fit(above, threshold)[1]), math.log(600 / spacings.max())
        line = line_across(excess, centre, math.log(LEAST_SHAPE), steepest)
        shapes, best, slack = np.exp(line), best_hazards(line), -excess(line)

        def scale_and_shape(ratios: Floats) -> tuple[Floats, Floats]:
            return threshold * (best * ratios) ** (1 / shapes), shapes

        return Outline(slack, slack, scale_and_shape)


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


@vector_kernel
def _mean_hazards(spacings: Floats, shapes: Floats) -> Floats:
    hazards = np.empty(len(shapes))
    for j in range(len(shapes)):
        shape, total = shapes[j], 0.0
        for i in range(len(spacings)):
            total += exp(shape * spacings[i]) - 1.0
        hazards[j] = total / len(spacings)
    return hazards


@vector_kernel
def _levels(hazards: Floats, threshold: float, scale: float, shape: float) -> Floats:
    levels, rate = np.empty(len(hazards)), (scale / threshold) ** shape
    for i in range(len(hazards)):
        grown = 1.0 + hazards[i] * rate
        levels[i] = threshold * exp(log(grown if grown > 0.0 else 0.0) / shape)
    return levels
