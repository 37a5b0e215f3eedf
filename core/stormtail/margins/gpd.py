"""The generalised Pareto distribution: P(Y > y) = (1 + ξy/σ)^(−1/ξ), and its likelihood fit."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel, vector_kernel
from stormtail.numerics.elementary import log1p

# Below this |θ·max y| the profile's derivatives cancel, and its power series takes over.
_SERIES_BELOW = 1e-3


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
    shape = _log_sums(excesses, 1.0 / mean)[0] / len(excesses)
    shape = min(max((0.5963 - shape) / 0.13, -0.5), 0.8)
    return max(shape / (mean * (1.0 - shape)), -0.9 / largest)


@kernel
def _profile(excesses: Floats, theta: float, largest: float) -> tuple[float, float, float]:
    """σ(θ), and two derivatives of the profile's cost a point, log σ + θσ + 1."""
    count = len(excesses)
    if abs(theta) * largest < _SERIES_BELOW:
        scale, first, second = _scale_series(excesses, theta)
    else:
        logs, ratios, squares = _log_sums(excesses, theta)
        scale = logs / (count * theta)
        first = (ratios / count - scale) / theta
        second = (-squares / count - 2.0 * first) / theta
    slope = first / scale + scale + theta * first
    return scale, slope, second / scale - (first / scale) ** 2 + 2.0 * first + theta * second


@vector_kernel
def _log_sums(excesses: Floats, theta: float) -> tuple[float, float, float]:
    logs = ratios = squares = 0.0
    for i in range(len(excesses)):
        logs += log1p(theta * excesses[i])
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


@kernel
def _largest_and_mean(excesses: Floats) -> tuple[float, float]:
    largest = total = 0.0
    for i in range(len(excesses)):
        largest = max(largest, excesses[i])
        total += excesses[i]
    return largest, total / len(excesses)
