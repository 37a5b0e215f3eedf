"""The generalised Pareto distribution: P(Y > y) = (1 + ξy/σ)^(−1/ξ), and its likelihood fit."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel, vector_kernel
from stormtail.margins.profile import Outline, line_across, smoothly
from stormtail.numerics.elementary import exp, from_bits, log1p, to_bits

# Below this |θ·max y| the profile's derivatives cancel, and its power series takes over.
_SERIES_BELOW = 1e-3
# log(1 + θ·max y) at which the GPD is, to rounding, the uniform law on (0, max y).
_UNIFORM = -25.0
_HEAVIEST = 200.0
# So many values share a logarithm, in samples of at least `_FEWEST_GROUPED`.
_GROUP, _FEWEST_GROUPED = 8, 512


class Gpd:
    """The `Family`."""

    shapes = (-1.0, 2.0)
    regular_above = -0.5
    needs_positive_threshold = False
    takes_standard_prior = True

    def hazard(
        self, levels: ArrayLike, threshold: float, scale: ArrayLike, shape: ArrayLike
    ) -> Floats:
        shape = np.where(np.equal(shape, 0), 1e-100, shape)
        product = np.subtract(levels, threshold) * (shape / scale)
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(np.log1p(np.maximum(product, -1)) / shape)

    def level(self, hazards: Floats, threshold: float, scale: Floats, shape: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(threshold + scale * hazards * special.exprel(shape * hazards))

    def level_quickly(
        self, hazards: Floats, threshold: float, scale: float, shape: float
    ) -> Floats:
        return _levels(hazards, threshold, scale, shape)

    def end_point(self, threshold: float, scale: float, shape: float) -> float:
        return threshold - scale / shape if shape < 0 else math.inf

    def fit(self, above: Floats, threshold: float) -> tuple[float, float, float]:
        return fit_gpd(above - threshold)

    def fit_scale(self, above: Floats, threshold: float, shape: float) -> float:
        return fit_gpd_scale(above - threshold, shape)[0]

    def log_likelihood(
        self, values: Floats, counts: Floats, threshold: float, scale: Floats, shape: Floats
    ) -> Floats:
        thetas = np.where(shape == 0, 1e-100, shape) / scale
        logs = _weighted_logs(values - threshold, counts, thetas.ravel()).reshape(thetas.shape)
        return np.asarray(-counts.sum() * np.log(scale) - logs - logs / (thetas * scale))

    def positions(self, threshold: float, largest: float) -> tuple[float, float]:
        return -1.0, 5.0

    def shape_at(self, positions: Floats) -> tuple[Floats, Floats]:
        return positions, np.ones_like(positions)

    def least_spread(self, threshold: float, largest: float, shape: Floats) -> Floats:
        return np.asarray(np.maximum(-shape * (largest - threshold), 0))

    def scale_of(self, threshold: float, spread: Floats, shape: Floats) -> Floats:
        return spread

    def outline(self, above: Floats, threshold: float, allowed: float) -> Outline:
        """Along log(1 + θ·max y), within ξ ≥ −1."""
        excesses = above - threshold
        largest, counts = float(excesses.max()), np.full(len(above), 1 / len(above))

        def thetas(line: Floats) -> Floats:
            return np.where(line == 0, 1e-100, np.expm1(line)) / largest

        def profile(line: Floats) -> tuple[Floats, Floats, Floats]:
            theta = thetas(line)
            best = smoothly(
                lambda at: _weighted_logs(excesses, counts, thetas(at)) / thetas(at), line
            )
            return theta, best, np.where(theta < 0, -1 / theta, np.inf)

        def excess(line: Floats) -> Floats:
            theta, best, ceiling = profile(line)
            bounded = np.minimum(best, ceiling)
            return np.asarray(np.log(bounded) + theta * best + best / bounded - allowed)

        scale, shape, _ = fit_gpd(excesses)
        centre = math.log(max(1 + shape * largest / scale, math.exp(_UNIFORM)))
        line = line_across(excess, centre, _UNIFORM, _HEAVIEST)
        line = line[excess(line) <= 1e-9] if line[0] == _UNIFORM else line
        theta, best, ceiling = profile(line)

        def scale_and_shape(ratios: Floats) -> tuple[Floats, Floats]:
            scales = np.minimum(best * ratios, ceiling)
            return scales, scales * theta

        return Outline(allowed - np.log(best) - theta * best - 1, -excess(line), scale_and_shape)


def gpd_survival(excess: ArrayLike, scale: ArrayLike, shape: ArrayLike) -> Floats:
    """Zero past the upper end point, and smooth through ξ = 0."""
    reduced = np.maximum(np.asarray(excess, dtype=np.float64), 0) / scale
    product = np.maximum(np.multiply(shape, reduced), -1.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        survival: Floats = np.exp(-np.where(product == 0, reduced, np.log1p(product) / shape))
    return survival


def gpd_excess(survival: ArrayLike, scale: ArrayLike, shape: ArrayLike) -> Floats:
    """The excess that is passed with that probability."""
    with np.errstate(divide="ignore"):
        excess: Floats = scale * special.boxcox(1 / np.asarray(survival, dtype=np.float64), shape)
    return excess


@kernel
def fit_gpd(excesses: Floats) -> tuple[float, float, float]:
    """Scale, shape and negative log-likelihood at the maximum over ξ ≥ −1, for positive excesses.

    Given θ = ξ/σ the best ξ is mean log(1 + θy), so a safeguarded Newton search runs over θ alone.
    The bound is returned as exactly ξ = −1; NaN means that the search did not converge.
    """
    count = len(excesses)
    largest, mean = _largest_and_mean(excesses)
    low, high = -1.0 / largest, math.inf
    theta = _starting_theta(excesses, mean, largest)
    for _ in range(200):
        scale, slope, curvature = _profile(excesses, theta, largest)
        # Past ξ = −1 the likelihood rises without limit, so the search turns back there.
        beyond_bound = theta * scale <= -1.0
        if beyond_bound or slope < 0.0:
            low = theta
        else:
            high = theta
        step = -slope / curvature
        newton = curvature > 0.0 and not beyond_bound
        reach = min(abs(theta) + 1.0 / largest, theta + 1.0 / largest)
        if (newton and abs(step) < 1e-9 * reach) or high - low < 1e-12 / largest:
            profile = math.log(scale) + theta * scale + 1.0
            if profile >= math.log(largest) or beyond_bound:
                return largest, -1.0, count * math.log(largest)
            return scale, theta * scale, count * profile
        if newton and low < theta + step < high:
            theta += step
        elif high < math.inf:
            theta = 0.5 * (low + high)
        else:
            theta += 2.0 * reach
    return math.nan, math.nan, math.nan


@kernel
def fit_gpd_scale(excesses: Floats, shape: float) -> tuple[float, float]:
    """Scale and negative log-likelihood at the maximum for a fixed shape ≥ −1."""
    count = len(excesses)
    largest, mean = _largest_and_mean(excesses)
    if shape <= -1.0:
        return largest, count * math.log(largest)
    # The score, (1 + ξ)·mean(y/(σ + ξy)) − 1, is convex and falls in σ: Newton's method, once left
    # of the root, climbs to it.
    floor = max(0.0, -shape * largest)
    scale = floor + mean * (1.0 + min(shape, 0.0))
    for _ in range(200):
        first, second = _scale_score_sums(excesses, scale, shape)
        step = (first - count / (1.0 + shape)) / second
        scale = max(scale + step, floor + 0.1 * (scale - floor))
        if abs(step) < 1e-10 * (scale - floor) + 1e-15 * scale:
            break
    return scale, gpd_neg_log_likelihood(excesses, scale, shape)


@vector_kernel
def gpd_neg_log_likelihood(excesses: Floats, scale: float, shape: float) -> float:
    """Infinite where an excess lies past the end point or the scale is not positive."""
    theta = (shape if abs(shape) > 1e-100 else 1e-100) / scale
    total = 0.0
    for i in range(len(excesses)):
        total += log1p(theta * excesses[i])
    if not (scale > 0.0 and total > -math.inf):
        return math.inf
    return len(excesses) * math.log(scale) + total + total / (theta * scale)


@kernel
def _starting_theta(excesses: Floats, mean: float, largest: float) -> float:
    # log(1 + y/mean) has a mean that rises with the tail's weight and exists for every ξ.
    shape = _log_sums(excesses, 1.0 / mean, largest)[0] / len(excesses)
    shape = min(max((0.5963 - shape) / 0.13, -0.5), 0.8)
    return max(shape / (mean * (1.0 - shape)), -0.9 / largest)


@kernel
def _profile(excesses: Floats, theta: float, largest: float) -> tuple[float, float, float]:
    """σ(θ), and two derivatives of the profile's cost a point, log σ + θσ + 1."""
    count = len(excesses)
    if abs(theta) * largest < _SERIES_BELOW:
        scale, first, second = _scale_series(excesses, theta)
    else:
        logs, ratios, squares = _log_sums(excesses, theta, largest)
        scale = logs / (count * theta)
        first = (ratios / count - scale) / theta
        second = (-squares / count - 2.0 * first) / theta
    slope = first / scale + scale + theta * first
    return scale, slope, second / scale - (first / scale) ** 2 + 2.0 * first + theta * second


@vector_kernel
def _log_sums(excesses: Floats, theta: float, largest: float) -> tuple[float, float, float]:
    logs = ratios = squares = 0.0
    # Within these limits a group's product, less 1, neither overflows nor loses digits.
    grouped = len(excesses) >= _FEWEST_GROUPED and -0.5 < theta * largest < 1e30
    groups = len(excesses) // _GROUP if grouped else 0
    for i in range(groups):
        growth = 0.0
        for member in range(_GROUP):
            step = theta * excesses[np.uint64(i + member * groups)]
            growth = step + growth * (1.0 + step)
        logs += log1p(growth)
    rest = excesses[_GROUP * groups :]
    for i in range(len(rest)):
        logs += log1p(theta * rest[i])
    for i in range(len(excesses)):
        ratio = excesses[i] / (1.0 + theta * excesses[i])
        ratios += ratio
        squares += ratio * ratio
    return logs, ratios, squares


@vector_kernel
def _scale_series(excesses: Floats, theta: float) -> tuple[float, float, float]:
    scale = first = second = 0.0
    for i in range(len(excesses)):
        y = excesses[i]
        z = theta * y
        scale += y * (1 - z * (1 / 2 - z * (1 / 3 - z * (1 / 4 - z / 5))))
        first -= y * y * (1 / 2 - z * (2 / 3 - z * (3 / 4 - z * 4 / 5)))
        second += y * y * y * (2 / 3 - z * (3 / 2 - z * 12 / 5))
    return scale / len(excesses), first / len(excesses), second / len(excesses)


@vector_kernel
def _scale_score_sums(excesses: Floats, scale: float, shape: float) -> tuple[float, float]:
    first = second = 0.0
    for i in range(len(excesses)):
        inverse = 1.0 / (scale + shape * excesses[i])
        first += excesses[i] * inverse
        second += excesses[i] * inverse * inverse
    return first, second


@vector_kernel
def _largest_and_mean(excesses: Floats) -> tuple[float, float]:
    # Whole numbers, as the greatest of floats does not vectorise. They rise with positive floats.
    greatest, total = 0, 0.0
    for i in range(len(excesses)):
        greatest = max(greatest, to_bits(excesses[i]))
        total += excesses[i]
    return from_bits(greatest), total / len(excesses)


@vector_kernel
def _weighted_logs(excesses: Floats, counts: Floats, thetas: Floats) -> Floats:
    """Σ count·log(1 + θy) for each θ."""
    sums = np.empty(len(thetas))
    for j in range(len(thetas)):
        theta, total = thetas[j], 0.0
        for i in range(len(excesses)):
            total += counts[i] * log1p(theta * excesses[i])
        sums[j] = total
    return sums


@vector_kernel
def _levels(hazards: Floats, threshold: float, scale: float, shape: float) -> Floats:
    levels = np.empty(len(hazards))
    for i in range(len(hazards)):
        hazard = hazards[i]
        z = shape * hazard
        z = z if z < 300.0 else 300.0
        growth = (exp(z) - 1.0) / shape if abs(z) > 1e-4 else hazard * (1.0 + z * (0.5 + z / 6.0))
        levels[i] = threshold + scale * growth
    return levels
