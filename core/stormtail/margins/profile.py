"""Profile-likelihood intervals, for every quantity at once.

The profile limits of any function of the parameters are its extremes over the region where the
log-likelihood is within χ²/2 of its maximum. In both tails here, fixing one parameter leaves a cost
n·(log r + 1/r − 1) in the ratio r of the other to its best value, so the region's outline is known
in closed form along a line, and scale, shape and levels are read off it.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.jit import vector_kernel
from stormtail.margins.weibull import LEAST_SHAPE
from stormtail.numerics.elementary import exp, log1p

# log(1 + θ·max y) at which the GPD is, to rounding, the uniform law on (0, max y).
_UNIFORM = -25.0
_HEAVIEST = 200.0
_OUTLINE_POINTS = 1025
_DEGREE = 32

# From points on the line, the cost a value above the least.
Excess = Callable[[Floats], Floats]


def gpd_outline(
    excesses: Floats, scale: float, shape: float, least_cost: float, confidence: float
) -> tuple[Floats, Floats]:
    """Scales and shapes around the confidence region, within ξ ≥ −1."""
    largest = float(excesses.max())
    allowed = (least_cost + special.ndtri((1 + confidence) / 2) ** 2 / 2) / len(excesses)

    def thetas(line: Floats) -> Floats:
        return np.where(line == 0, 1e-100, np.expm1(line)) / largest

    def profile(line: Floats) -> tuple[Floats, Floats, Floats]:
        theta = thetas(line)
        best = _smoothly(lambda at: _gpd_best_scales(excesses, thetas(at)), line)
        return theta, best, np.where(theta < 0, -1 / theta, np.inf)

    def excess(line: Floats) -> Floats:
        theta, best, ceiling = profile(line)
        bounded = np.minimum(best, ceiling)
        return np.asarray(np.log(bounded) + theta * best + best / bounded - allowed)

    centre = math.log(max(1 + shape * largest / scale, math.exp(_UNIFORM)))
    line = _line(excess, centre, _UNIFORM, _HEAVIEST)
    line = line[excess(line) <= 1e-9] if line[0] == _UNIFORM else line
    theta, best, ceiling = profile(line)
    ratios = _ratios(allowed - np.log(best) - theta * best - 1)
    scales = np.minimum(best * ratios, ceiling)
    return scales.ravel(), (scales * theta).ravel()


def weibull_outline(
    exceedances: Floats, threshold: float, shape: float, least_cost: float, confidence: float
) -> tuple[Floats, Floats]:
    """Scales and shapes around the confidence region, within c ≥ LEAST_SHAPE."""
    spacings = np.log(exceedances / threshold)
    mean = spacings.mean()
    allowed = (least_cost + special.ndtri((1 + confidence) / 2) ** 2 / 2) / len(spacings)

    def best_hazards(line: Floats) -> Floats:
        return _smoothly(lambda at: _weibull_hazards(spacings, np.exp(at)), line)

    def excess(line: Floats) -> Floats:
        shapes, hazards = np.exp(line), best_hazards(line)
        return np.asarray(np.log(threshold * hazards / shapes) - (shapes - 1) * mean + 1 - allowed)

    line = _line(excess, math.log(shape), math.log(LEAST_SHAPE), math.log(600 / spacings.max()))
    shapes = np.exp(line)
    hazards = best_hazards(line) * _ratios(-excess(line))
    return (threshold * hazards ** (1 / shapes)).ravel(), np.tile(shapes, 2)


def _line(excess: Excess, centre: float, least: float, greatest: float) -> Floats:
    """Points across the region, crowded at its ends so that they go evenly round its outline."""
    low, high = _edge(excess, centre, least), _edge(excess, centre, greatest)
    return np.asarray(low + (high - low) * np.sin(np.linspace(0, np.pi / 2, _OUTLINE_POINTS)) ** 2)


def _edge(excess: Excess, centre: float, limit: float) -> float:
    """The outermost point inside the region, between the centre and the limit."""
    points = np.append(centre + (limit - centre) * np.append(0, np.geomspace(1e-4, 0.5, 10)), limit)
    for _ in range(4):
        values = excess(points)
        inside = int(np.flatnonzero(values <= 0).max(initial=0))
        if inside == len(points) - 1:
            return float(points[-1])
        near, far = points[inside : inside + 2]
        points = np.linspace(near, far, 7)
    return float(near + (far - near) * values[inside] / (values[inside] - values[inside + 1]))


def _smoothly(function: Callable[[Floats], Floats], line: Floats) -> Floats:
    """A positive analytic function, by interpolation where the points are many and close."""
    if len(line) <= _DEGREE or not 0 < line[-1] - line[0] < 8:
        return function(line)
    domain = line[0], line[-1]
    series = np.polynomial.Chebyshev.interpolate(lambda at: np.log(function(at)), _DEGREE, domain)
    return np.asarray(np.exp(series(line)))


def _ratios(slack: Floats) -> Floats:
    """Both roots r of log r + 1/r − 1 = slack, in two rows."""
    slack = np.maximum(slack, 1e-16)
    log_ratio = np.sqrt(2 * slack) * np.array([[-1.0], [1.0]])
    for _ in range(8):
        log_ratio += (log_ratio + np.expm1(-log_ratio) - slack) / np.expm1(-log_ratio)
    return np.asarray(np.exp(log_ratio))


@vector_kernel
def _gpd_best_scales(excesses: Floats, thetas: Floats) -> Floats:
    scales = np.empty(len(thetas))
    for j in range(len(thetas)):
        theta, total = thetas[j], 0.0
        for i in range(len(excesses)):
            total += log1p(theta * excesses[i])
        scales[j] = total / (theta * len(excesses))
    return scales


@vector_kernel
def _weibull_hazards(spacings: Floats, shapes: Floats) -> Floats:
    hazards = np.empty(len(shapes))
    for j in range(len(shapes)):
        shape, total = shapes[j], 0.0
        for i in range(len(spacings)):
            total += exp(shape * spacings[i]) - 1.0
        hazards[j] = total / len(spacings)
    return hazards
