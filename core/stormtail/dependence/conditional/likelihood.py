"""Kernels that fit Y = αX + X^β·Z as if Z were normal.

For a fixed β the rest is least squares, so the search runs over β alone.
"""

import math

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import inline_kernel, kernel, vector_kernel
from stormtail.dependence.conditional.keef import nearest_allowed_alpha
from stormtail.numerics.elementary import exp, log

FEWEST_ROWS = 10
LEAST_BETA = -5.0
GREATEST_BETA = 0.9999

_GRID = (LEAST_BETA, -1.5, -0.5, 0.0, 0.35, 0.7, GREATEST_BETA)
_TOLERANCE = 1e-6
# β's standard error is some 2/√n, and a resample's β is found to this over √n.
_RESAMPLE_TOLERANCE = 0.025
_GOLDEN = 0.3819660112501051
# Rows of the scratch table. From the last on, x^−β for each β of the grid.
_X, _Y, _LOG_X, _SCALED_X, _SCALED_Y, _WEIGHTS = range(6)
# The mean of log x; then of x and y over x^β, their means and covariances.
_Moments = tuple[float, float, float, float, float, float]


@kernel
def fit_columns(x: Floats, responses: Floats, constrain: bool, resample: bool) -> Floats:
    """Fit each row of `responses` on x > 0, leaving out its missing values.

    Rows may be longer than x; the rest is not read.

    A row of the answer holds α, β, μ, σ, the log-likelihood, what the constraints cost, the
    number of points, and α and β without the constraints. With too few points, or one value of x,
    all but that number are NaN.
    """
    fits = np.full((len(responses), 9), np.nan)
    work = np.empty((_WEIGHTS + len(_GRID), len(x)))
    limits, of_x, logged = np.empty(5), np.empty((len(_GRID), 3)), 0
    for j in range(len(responses)):
        count = _gather(x, responses[j], work, limits)
        fits[j, 6] = count
        if count >= FEWEST_ROWS and limits[4] > 0.0:
            if min(count, logged) < len(x):
                _weigh(work, count, of_x)
            logged = count
            tolerance = _RESAMPLE_TOLERANCE / math.sqrt(count) if resample else _TOLERANCE
            _fit(work, count, of_x, limits, constrain, tolerance, fits[j])
    return fits


@kernel
def _gather(x: Floats, y: Floats, work: Floats, limits: Floats) -> int:
    """Copy the complete points and find the constraints' limits; v is 0 if x never varies."""
    count = 0
    above = below = largest = -math.inf
    least_above = least_below = smallest = math.inf
    for i in range(len(x)):
        if math.isfinite(y[i]):
            work[_X, np.uint64(count)], work[_Y, np.uint64(count)] = x[i], y[i]
            above, least_above = max(above, y[i] - x[i]), min(least_above, y[i] - x[i])
            below, least_below = max(below, -y[i] - x[i]), min(least_below, -y[i] - x[i])
            largest, smallest = max(largest, x[i]), min(smallest, x[i])
            count += 1
    limits[0], limits[1], limits[2], limits[3] = above, least_above, below, least_below
    limits[4] = max(10.0, largest) if largest > smallest > 0.0 else 0.0
    return count


@kernel
def _fit(
    work: Floats,
    count: int,
    of_x: Floats,
    limits: Floats,
    constrain: bool,
    tolerance: float,
    fit: Floats,
) -> None:
    free = count < 0  # False, typed as a value so that one compiled form serves both searches.
    best, best_cost, cost_at_zero = 0, math.inf, math.inf
    for k in range(len(_GRID)):
        cost = _grid_cost(k, work, count, of_x)
        cost_at_zero = cost if _GRID[k] == 0.0 else cost_at_zero
        if cost < best_cost:
            best, best_cost = k, cost
    beta = _GRID[best]
    if cost_at_zero == -math.inf:
        # Y is a straight line in X, which every β fits alike.
        beta = 0.0
    else:
        low, high = _GRID[max(best - 1, 0)], _GRID[min(best + 1, len(_GRID) - 1)]
        beta, best_cost = _brent(low, beta, high, best_cost, work, count, limits, free, tolerance)
    moments = _moments_at(beta, work, count)
    cost, alpha, mean, variance = _cost(beta, moments, work, count, limits, constrain)
    # The grid's own sums round differently, so the two costs are taken from the same ones.
    best_cost, free_alpha, _, _ = _cost(beta, moments, work, count, limits, free)
    fit[7], fit[8] = free_alpha, beta
    if cost > best_cost + 1e-13:
        beta = _search_boundary(beta, cost_at_zero, work, count, limits, constrain, tolerance)
        cost, alpha, mean, variance = _profile(beta, work, count, limits, constrain)
    fit[0], fit[1], fit[2], fit[3] = alpha, beta, mean, math.sqrt(variance * count / (count - 1))
    fit[4] = -count * (cost + 0.5 * math.log(2.0 * math.pi) + 0.5)
    fit[5] = count * (cost - best_cost) if cost > best_cost + 1e-13 else 0.0


@kernel
def _search_boundary(
    free_beta: float,
    cost_at_zero: float,
    work: Floats,
    count: int,
    limits: Floats,
    constrain: bool,
    tolerance: float,
) -> float:
    """Walk from β = 0, where every α is allowed, to and past the free optimum; then refine."""
    step = free_beta / 6.0
    best, best_cost = 0.0, cost_at_zero
    # No allowed point beats the free profile, so most of the way need not be constrained at all.
    for turn in range(1, 40):
        k = 7 - turn if turn <= 6 else turn
        beta = min(max(k * step, LEAST_BETA), GREATEST_BETA)
        moments = _moments_at(beta, work, count)
        if _cost(beta, moments, work, count, limits, not constrain)[0] > best_cost:
            if k > 6:
                break
            continue
        cost = _cost(beta, moments, work, count, limits, constrain)[0]
        if cost < best_cost:
            best, best_cost = beta, cost
    low, high = max(best - abs(step), LEAST_BETA), min(best + abs(step), GREATEST_BETA)
    return _brent(low, best, high, best_cost, work, count, limits, constrain, tolerance)[0]


@kernel
def _brent(
    low: float,
    best: float,
    high: float,
    best_cost: float,
    work: Floats,
    count: int,
    limits: Floats,
    constrain: bool,
    tolerance: float,
) -> tuple[float, float]:
    """Brent's minimiser: parabolic steps where they behave, golden sections at a kink or a wall."""
    second = third = best
    second_cost = third_cost = best_cost
    step = earlier_step = 0.0
    while max(best - low, high - best) > 2.0 * tolerance:
        near = (best - second) * (best_cost - third_cost)
        far = (best - third) * (best_cost - second_cost)
        parabolic = ((best - second) * near - (best - third) * far) / (2.0 * (far - near))
        inside = low + tolerance < best + parabolic < high - tolerance
        if inside and abs(parabolic) < 0.5 * abs(earlier_step):
            earlier_step, step = step, parabolic
        else:
            earlier_step = low - best if best - low > high - best else high - best
            step = _GOLDEN * earlier_step
        if abs(step) < tolerance:
            step = -tolerance if best - low > high - best else tolerance
        trial = best + step
        cost = _profile(trial, work, count, limits, constrain)[0]
        if cost < best_cost:
            low, high = (best, high) if trial > best else (low, best)
            third, third_cost, second, second_cost = second, second_cost, best, best_cost
            best, best_cost = trial, cost
            continue
        low, high = (low, trial) if trial > best else (trial, high)
        if cost <= second_cost or second == best:
            third, third_cost, second, second_cost = second, second_cost, trial, cost
        elif cost <= third_cost or third == best or third == second:  # noqa: SIM109
            third, third_cost = trial, cost
    return best, best_cost


@inline_kernel
def _profile(
    beta: float, work: Floats, count: int, limits: Floats, constrain: bool
) -> tuple[float, float, float, float]:
    """The negative log-likelihood a point, less a constant; its α; the mean and variance of Z."""
    return _cost(beta, _moments_at(beta, work, count), work, count, limits, constrain)


@kernel
def _cost(
    beta: float, moments: _Moments, work: Floats, count: int, limits: Floats, constrain: bool
) -> tuple[float, float, float, float]:
    alpha = _free_alpha(moments)
    if constrain:
        scaled_x, scaled_y = work[_SCALED_X, :count], work[_SCALED_Y, :count]
        alpha = nearest_allowed_alpha(alpha, beta, scaled_x, scaled_y, limits)
        if math.isnan(alpha):
            return math.inf, alpha, alpha, alpha
    return _cost_with(alpha, beta, moments)


@inline_kernel
def _free_alpha(moments: _Moments) -> float:
    _, _, _, xx, xy, _ = moments
    return min(max(xy / xx, -1.0), 1.0) if xx > 0.0 else 0.0


@inline_kernel
def _cost_with(alpha: float, beta: float, moments: _Moments) -> tuple[float, float, float, float]:
    mean_log, mean_x, mean_y, xx, xy, yy = moments
    variance = yy - alpha * (2.0 * xy - alpha * xx)
    if variance < 1e-13 * (yy + mean_y * mean_y):
        variance = 0.0
    return 0.5 * log(variance) + beta * mean_log, alpha, mean_y - alpha * mean_x, variance


@vector_kernel
def _weigh(work: Floats, count: int, of_x: Floats) -> None:
    """What responses with the same x share: its log, and its weights and moments on the grid."""
    for i in range(count):
        work[_LOG_X, i] = log(work[_X, i])
    for k in range(len(_GRID)):
        beta, logs, sum_x, xx = _GRID[k], 0.0, 0.0, 0.0
        for i in range(count):
            work[_WEIGHTS + k, i] = exp(-beta * work[_LOG_X, i])
        for i in range(count):
            a = work[_X, i] * work[_WEIGHTS + k, i]
            logs += work[_LOG_X, i]
            sum_x += a
            xx += a * a
        of_x[k, 0], of_x[k, 1] = logs / count, sum_x / count
        of_x[k, 2] = xx / count - (sum_x / count) ** 2


@vector_kernel
def _grid_cost(k: int, work: Floats, count: int, of_x: Floats) -> float:
    sum_y = xy = yy = 0.0
    for i in range(count):
        weight = work[_WEIGHTS + k, i]
        b = work[_Y, i] * weight
        sum_y += b
        xy += work[_X, i] * weight * b
        yy += b * b
    mean_x, mean_y = of_x[k, 1], sum_y / count
    xy, yy = xy / count - mean_x * mean_y, yy / count - mean_y**2
    moments = of_x[k, 0], mean_x, mean_y, of_x[k, 2], xy, yy
    return _cost_with(_free_alpha(moments), _GRID[k], moments)[0]


@vector_kernel
def _moments_at(beta: float, work: Floats, count: int) -> _Moments:
    """Divide x and y by x^β, into the scratch table."""
    logs = sum_x = sum_y = xx = xy = yy = 0.0
    x, y, log_x = work[_X], work[_Y], work[_LOG_X]
    scaled_x, scaled_y = work[_SCALED_X], work[_SCALED_Y]
    for i in range(count):
        weight = exp(-beta * log_x[i])
        a, b = x[i] * weight, y[i] * weight
        scaled_x[i], scaled_y[i] = a, b
        logs += log_x[i]
        sum_x += a
        sum_y += b
        xx += a * a
        xy += a * b
        yy += b * b
    mean_x, mean_y = sum_x / count, sum_y / count
    xx, xy, yy = xx / count - mean_x**2, xy / count - mean_x * mean_y, yy / count - mean_y**2
    return logs / count, mean_x, mean_y, xx, xy, yy
