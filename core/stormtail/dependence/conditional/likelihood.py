"""Kernels that fit Y = αX + X^β·Z as if Z were normal.

For a fixed β the rest is least squares, so the search runs over β alone.
"""

import math

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel, vector_kernel
from stormtail.dependence.conditional.keef import nearest_allowed_alpha
from stormtail.numerics.elementary import exp, log

FEWEST_ROWS = 10
LEAST_BETA = -5.0
GREATEST_BETA = 0.9999

_GRID = (LEAST_BETA, -1.5, -0.5, 0.0, 0.35, 0.7, GREATEST_BETA)
_TOLERANCE = 1e-6
# β's standard error is some 2/√n, and a resample's β is found to this over √n.
_RESAMPLE_TOLERANCE = 0.01
_GOLDEN = 0.3819660112501051
# Rows of the scratch table.
_X, _Y, _LOG_X, _SCALED_X, _SCALED_Y = range(5)


@kernel
def fit_columns(x: Floats, responses: Floats, constrain: bool, resample: bool) -> Floats:
    """Fit each row of `responses` on x > 0, leaving out its missing values.

    A row of the answer holds α, β, μ, σ, the log-likelihood, what the constraints cost, the
    number of points, and α and β without the constraints. With too few points, or one value of x,
    all but that number are NaN.
    """
    fits = np.full((len(responses), 9), np.nan)
    work = np.empty((5, len(x)))
    limits, logged = np.empty(5), 0
    for j in range(len(responses)):
        count = _gather(x, responses[j], work, limits)
        fits[j, 6] = count
        if count >= FEWEST_ROWS and limits[4] > 0.0:
            if min(count, logged) < len(x):
                _take_logs(work[_X, :count], work[_LOG_X, :count])
            logged = count
            tolerance = _RESAMPLE_TOLERANCE / math.sqrt(count) if resample else _TOLERANCE
            _fit(work, count, limits, constrain, tolerance, fits[j])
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
    work: Floats, count: int, limits: Floats, constrain: bool, tolerance: float, fit: Floats
) -> None:
    free = count < 0  # False, typed as a value so that one compiled form serves both searches.
    best, best_cost, cost_at_zero = 0, math.inf, math.inf
    for k in range(len(_GRID)):
        cost = _profile(_GRID[k], work, count, limits, free)[0]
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
    cost, alpha, mean, variance = _profile(beta, work, count, limits, constrain)
    fit[7], fit[8] = alpha, beta
    if cost > best_cost + 1e-13:
        fit[7] = _profile(beta, work, count, limits, free)[1]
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
    for k in range(1, 40):
        beta = min(max(k * step, LEAST_BETA), GREATEST_BETA)
        cost = _profile(beta, work, count, limits, constrain)[0]
        if cost < best_cost:
            best, best_cost = beta, cost
        elif k > 6 and _profile(beta, work, count, limits, not constrain)[0] > best_cost:
            break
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


@kernel
def _profile(
    beta: float, work: Floats, count: int, limits: Floats, constrain: bool
) -> tuple[float, float, float, float]:
    """The negative log-likelihood a point, less a constant; its α; the mean and variance of Z."""
    scaled_x, scaled_y = work[_SCALED_X, :count], work[_SCALED_Y, :count]
    mean_log, mean_x, mean_y, xx, xy, yy = _scaled_moments(
        beta, work[_X, :count], work[_Y, :count], work[_LOG_X, :count], scaled_x, scaled_y
    )
    alpha = min(max(xy / xx, -1.0), 1.0) if xx > 0.0 else 0.0
    if constrain:
        alpha = nearest_allowed_alpha(alpha, beta, scaled_x, scaled_y, limits)
        if math.isnan(alpha):
            return math.inf, alpha, alpha, alpha
    variance = yy - alpha * (2.0 * xy - alpha * xx)
    if variance < 1e-13 * (yy + mean_y * mean_y):
        variance = 0.0
    return 0.5 * log(variance) + beta * mean_log, alpha, mean_y - alpha * mean_x, variance


@vector_kernel
def _take_logs(x: Floats, log_x: Floats) -> None:
    for i in range(len(x)):
        log_x[i] = log(x[i])


@vector_kernel
def _scaled_moments(
    beta: float, x: Floats, y: Floats, log_x: Floats, scaled_x: Floats, scaled_y: Floats
) -> tuple[float, float, float, float, float, float]:
    """Divide x and y by x^β; give the mean of log x, and their means and covariances."""
    logs = sum_x = sum_y = xx = xy = yy = 0.0
    for i in range(len(x)):
        weight = exp(-beta * log_x[i])
        a, b = x[i] * weight, y[i] * weight
        scaled_x[i], scaled_y[i] = a, b
        logs += log_x[i]
        sum_x += a
        sum_y += b
        xx += a * a
        xy += a * b
        yy += b * b
    count = len(x)
    mean_x, mean_y = sum_x / count, sum_y / count
    xx, xy, yy = xx / count - mean_x**2, xy / count - mean_x * mean_y, yy / count - mean_y**2
    return logs / count, mean_x, mean_y, xx, xy, yy
