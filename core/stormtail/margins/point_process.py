"""The likelihood that maxima, r largest values and peaks with a trend all share.

Events above x come at the rate Λ(x) = (1 + ξ(x − μ)/σ)^(−1/ξ) a year, so the annual maximum is
GEV(μ, σ, ξ). A *point* at a level adds `years`·Λ(level) to the cost, for so long a time in which
everything above it was seen, and `counts` times −log of the rate's density there. μ and log σ are
linear in covariates.
"""

import math
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel
from stormtail.numerics.newton import bounded_step

LEAST_SHAPE, GREATEST_SHAPE = -1.0, 5.0

_WIDE = 1e8


@dataclass(frozen=True, eq=False)
class Points:
    """`location` and `scale` have a row a point, and a column a covariate; the first is all 1."""

    levels: Floats
    years: Floats
    counts: Floats
    location: Floats
    scale: Floats

    @classmethod
    def steady(cls, levels: Floats, years: Floats, counts: Floats) -> "Points":
        ones = np.ones((len(levels), 1))
        return cls(levels, years, counts, ones, ones)


@dataclass(frozen=True, eq=False)
class ProcessFit:
    """`estimate` has the coefficients of μ, then those of log σ, then ξ.

    `pulls` are each point's slope of the cost in its own μ.
    """

    estimate: Floats
    covariance: Floats
    cost: float
    converged: bool
    pulls: Floats


def fit_points(points: Points, shape: float = 0.0, shape_sd: float = math.inf) -> ProcessFit:
    """By likelihood, times a normal density of the shape; an sd of 0 fixes it.

    Covariates should be of order 1. The covariance is NaN where the curvature gives none.
    """
    return ProcessFit(
        *_fit(
            points.levels, points.years, points.counts, points.location, points.scale,
            float(shape), float(shape_sd),
        )
    )  # fmt: skip


def profile_limits(
    points: Points, fit: ProcessFit, hazards: Floats, drop: float, fixed_shape: bool
) -> Floats:
    """Lower and upper limits, in two rows, of the steady levels at which Λ = exp(−hazard).

    A limit is where the least cost is `drop` above the fit's, and infinite if that is nowhere.
    """
    arrays = points.levels, points.years, points.counts
    return _profile(*arrays, fit.estimate, fit.cost, hazards, drop, fixed_shape)


@kernel
def _fit(
    levels: Floats,
    years: Floats,
    counts: Floats,
    location: Floats,
    scale: Floats,
    shape: float,
    shape_sd: float,
) -> tuple[Floats, Floats, float, bool, Floats]:
    first, size = location.shape[1], location.shape[1] + scale.shape[1] + 1
    events = total = squares = 0.0
    for i in range(len(levels)):
        events += counts[i]
        total += counts[i] * levels[i]
    centre = total / events
    for i in range(len(levels)):
        squares += counts[i] * (levels[i] - centre) ** 2
    unit = math.sqrt(6 * squares / events) / math.pi  # the scale, if they are Gumbel maxima
    standard, exposed = np.empty(len(levels)), 0.0
    for i in range(len(levels)):
        standard[i] = (levels[i] - centre) / unit
        exposed += years[i] * math.exp(min(-standard[i], 50.0))
    point, lower, upper = np.zeros(size), np.full(size, -_WIDE), np.full(size, _WIDE)
    # An exponential tail holds any values, so the search sets out from one.
    point[0] = math.log(events / exposed)
    lower[-1], upper[-1], precision = LEAST_SHAPE, GREATEST_SHAPE, 0.0
    fixed = shape_sd < 1e-9
    if fixed:
        point[-1] = lower[-1] = upper[-1] = shape
        for i in range(len(levels)):
            point[first] = max(
                point[first], math.log(1e-9 + 2 * abs(shape * (standard[i] - point[0])))
            )
    else:
        precision = 1 / shape_sd**2
    bend, pulls = np.empty((size, size)), np.empty(len(levels))
    cost, converged = _descend(
        standard, years, counts, location, scale, point, lower, upper, shape, precision, bend, pulls
    )
    cost += events * math.log(unit) - 0.5 * precision * (point[-1] - shape) ** 2
    if fixed:
        for j in range(size):
            bend[-1, j] = bend[j, -1] = 0.0
        bend[-1, -1] = 1e300
    covariance, nowhere, wide = np.empty((size, size)), np.zeros(size), np.full(size, math.inf)
    low = np.full(size, -math.inf)
    for j in range(size):
        axis = np.zeros(size)
        axis[j] = 1.0
        column = bounded_step(bend, axis, nowhere, low, wide)[0]
        for k in range(size):
            covariance[j, k] = column[k] * (unit if j < first else 1) * (unit if k < first else 1)
    for j in range(first):
        point[j] *= unit
    for i in range(len(levels)):
        pulls[i] /= unit
    point[0] += centre
    point[first] += math.log(unit)
    return point, covariance, cost, converged, pulls


@kernel
def _descend(
    levels: Floats,
    years: Floats,
    counts: Floats,
    location: Floats,
    scale: Floats,
    point: Floats,
    lower: Floats,
    upper: Floats,
    shape: float,
    precision: float,
    bend: Floats,
    pulls: Floats,
) -> tuple[float, bool]:
    """Newton's steps, damped where they fail. `point`, `bend` and `pulls` end at the least cost.

    It is compiled whole, as a fit takes less time than one step of `newton.maximise`.
    """
    size, damping = len(point), 0.0
    descent, trial, damped = np.empty(size), np.empty(size), np.empty((size, size))
    there, bend_there = np.empty(size), np.empty((size, size))
    data = levels, years, counts, location, scale, shape, precision
    cost, converged = _cost(data, point, descent, bend, pulls), False
    failed = False
    for _ in range(300 if cost < math.inf else 0):
        for j in range(size):
            for k in range(size):
                damped[j, k] = bend[j, k]
            damped[j, j] += damping * (abs(bend[j, j]) + 1e-9)
        step, promise, _ = bounded_step(damped, descent, point, lower, upper)
        if promise < 1e-12 * max(1.0, abs(cost)):
            converged = damping < 1e-3
            break
        found = math.inf
        if promise > 0:
            for j in range(size):
                trial[j] = min(max(point[j] + step[j], lower[j]), upper[j])
            found = _cost(data, trial, there, bend_there, pulls)
        failed = not found < cost
        if not failed:
            cost, damping = found, damping / 8 if damping > 1e-7 else 0.0
            for j in range(size):
                point[j], descent[j] = trial[j], there[j]
                for k in range(size):
                    bend[j, k] = bend_there[j, k]
        else:
            damping = max(4 * damping, 1e-4)
    if failed:
        _cost(data, point, descent, bend, pulls)
    return cost, converged


@kernel
def _cost(
    data: tuple[Floats, Floats, Floats, Floats, Floats, float, float],
    point: Floats,
    descent: Floats,
    bend: Floats,
    pulls: Floats,
) -> float:
    """It fills `descent` with minus the gradient, and `bend` with the Hessian."""
    levels, years, counts, location, scale, prior_mean, precision = data
    first, size, shape = location.shape[1], len(point), point[-1]
    slope, second, design = np.empty(3), np.empty((3, 3)), np.ones(size)
    for j in range(size):
        descent[j] = 0.0
        for k in range(size):
            bend[j, k] = 0.0
    cost = 0.5 * precision * (shape - prior_mean) ** 2
    descent[-1], bend[-1, -1] = -precision * (shape - prior_mean), precision
    last, inverse = 0.0, 1.0
    for i in range(len(levels)):
        centre = log_scale = pulls[i] = 0.0
        for j in range(first):
            design[j] = location[i, j]
            centre += point[j] * design[j]
        for j in range(first, size - 1):
            design[j] = scale[i, j - first]
            log_scale += point[j] * design[j]
        if log_scale != last:
            last, inverse = log_scale, math.exp(-log_scale)
        z, count = (levels[i] - centre) * inverse, counts[i]
        t = shape * z
        if not t > -1:
            if count > 0 or not shape < 0:
                return math.inf
            continue
        # The hazard h = log(1 + ξz)/ξ, and its derivatives in z and ξ.
        h_z = 1 / (1 + t)
        if abs(t) < 2e-3:
            h = z * (1 - t * (1 / 2 - t * (1 / 3 - t * (1 / 4 - t / 5))))
            once, twice = (
                -1 / 2 + t * (2 / 3 - t * (3 / 4 - t * 4 / 5)),
                2 / 3 - t * (1.5 - 2.4 * t),
            )
        else:
            log = math.log1p(t)
            h, once = log / shape, (t * h_z - log) / t**2
            twice = -(h_z**2 + 2 * once) / t
        expected = years[i] * math.exp(-h)
        weight, square = count * (1 + shape) - expected, h_z**2
        cost += expected + count * (log_scale + (1 + shape) * h)
        slope[0], slope[1], slope[2] = -h_z * inverse, -h_z * z, z**2 * once
        second[0, 0], second[0, 1] = -shape * square * inverse**2, square * inverse
        second[1, 1], second[0, 2] = square * z, square * z * inverse
        second[1, 2], second[2, 2] = square * z**2, z**3 * twice
        pulls[i] = weight * slope[0]
        for j in range(size):
            a = 0 if j < first else 1 if j < size - 1 else 2
            own = weight * slope[a] + count * (0.0 if a == 0 else 1.0 if a == 1 else h)
            descent[j] -= own * design[j]
            for k in range(j, size):
                b = 0 if k < first else 1 if k < size - 1 else 2
                both = weight * second[a, b] + expected * slope[a] * slope[b]
                if b == 2:
                    both += count * slope[a] * (2 if a == 2 else 1)
                bend[j, k] += both * design[j] * design[k]
    for j in range(size):
        for k in range(j):
            bend[j, k] = bend[k, j]
    return cost if cost < math.inf else math.inf


@kernel
def _profile(
    levels: Floats,
    years: Floats,
    counts: Floats,
    estimate: Floats,
    least: float,
    hazards: Floats,
    drop: float,
    fixed_shape: bool,
) -> Floats:
    """A level is the location of the same process in another unit of time, and is held as that."""
    rows, unit, shape = len(levels), math.exp(estimate[1]), estimate[2]
    standard, scaled, ones = np.empty(rows), np.empty(rows), np.ones((rows, 1))
    bend, pulls, limits = np.empty((3, 3)), np.empty(rows), np.empty((2, len(hazards)))
    lower, upper, point = np.full(3, -_WIDE), np.full(3, _WIDE), np.empty(3)
    lower[2], upper[2] = (shape, shape) if fixed_shape else (LEAST_SHAPE, GREATEST_SHAPE)
    events, known = 0.0, np.empty(3)
    for i in range(rows):
        standard[i] = (levels[i] - estimate[0]) / unit
        events += counts[i]
    for place in range(2 * len(hazards)):
        side, hazard = place % 2, hazards[place // 2]
        for i in range(rows):
            scaled[i] = years[i] * math.exp(-hazard)
        base = least - events * (math.log(unit) + hazard)
        best = math.expm1(shape * hazard) / shape if abs(shape) > 1e-9 else hazard
        # The root of twice the extra cost is nearly linear in the level: bracket it, then close in.
        near, far, at_near, at_far = 0.0, math.inf, -math.sqrt(2 * drop), math.inf
        reach = 0.5 * (1 + abs(hazard)) / math.sqrt(events)
        known[0], known[1], known[2] = best, shape * hazard, shape
        for _ in range(200):
            level = lower[0] = upper[0] = best + (2 * side - 1) * reach
            point[0], point[1], point[2] = level, known[1], known[2]
            # Keep the end point of the last fit, or else widen the law until it holds the data.
            moved = math.exp(known[1]) + known[2] * (level - known[0])
            if moved > 0:
                point[1] = math.log(moved)
            cost = math.inf
            for _ in range(30):
                cost = _descend(
                    standard, scaled, counts, ones, ones, point, lower, upper, 0.0, 0.0, bend, pulls
                )[0]
                if cost < math.inf:
                    break
                point[1] += 0.5
            gap = math.sqrt(2 * max(cost - base, 0.0)) - math.sqrt(2 * drop)
            if abs(gap) < 1e-6 or far - near < 1e-9 * reach or reach > 1e7:
                break
            if gap < 0:
                near, at_near, at_far = reach, gap, at_far / 2
                known[0], known[1], known[2] = point[0], point[1], point[2]
            else:
                far, at_far, at_near = reach, gap, at_near / 2
            share = min(max(at_near / (at_near - at_far), 0.02), 0.98)
            reach = 2 * reach if far == math.inf else near + share * (far - near)
        reach = math.inf if reach > 1e7 else reach
        limits[side, place // 2] = estimate[0] + unit * (best + (2 * side - 1) * reach)
    return limits
