"""Kernels that fit the tail of T, the lesser Pareto score, above u (Kereszturi et al. 2016, 3.1).

The censored likelihood splits into the share of rows above u and the law of the excesses, so each
model is written for P(T > x | T > u) with η and at most one more parameter:

- hill: (x/u)^(−1/η);
- two_term: w(x/u)^(−1/η) + (1 − w)(x/u)^(−2), with v = w(2 − 1/η) in [0, 2], which is exactly where
  c ≥ 0 and the density is positive;
- gpd: (1 + η(x − u)/σ)^(−1/η).
"""

import math

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel, vector_kernel
from stormtail.margins.gpd import fit_gpd, fit_gpd_scale
from stormtail.numerics.elementary import exp, log1p

HILL, TWO_TERM, GPD = range(3)
FEWEST_EXCEEDANCES = 10
LEAST_ETA = 0.01
LEAST_TWO_TERM_ETA = 0.500001
# The rate at which the penalised complexity prior puts 0.99 on η > ½.
PRIOR_RATE = 7.409

_GRID_STEPS = 6
_GOLDEN = 0.3819660112501051


@kernel
def fit_eta(excesses: Floats, u: float, model: int, rate: float) -> tuple[float, float, float]:
    """η, the model's other parameter, and η before its bounds wherever that has a meaning.

    A positive `rate` is that of the penalised complexity prior, and gives the posterior mode.
    """
    if len(excesses) < FEWEST_EXCEEDANCES:
        return math.nan, math.nan, math.nan
    if model == GPD and rate == 0.0:
        scale, shape, _ = fit_gpd(excesses)
        if shape < LEAST_ETA or shape > 1.0:
            eta = min(max(shape, LEAST_ETA), 1.0)
            return eta, fit_gpd_scale(excesses, eta)[0], shape
        return shape, scale, shape
    logs = np.empty(len(excesses))
    mean_log = _take_logs(excesses, u, logs)
    if model == HILL and rate == 0.0:
        return min(max(mean_log, LEAST_ETA), 1.0), 0.0, mean_log
    eta, other = _search(excesses if model == GPD else logs, mean_log, model, rate)
    if model == TWO_TERM and other == 0.0:
        # With c = 0 only the term in x^(−2) is left, whatever the first term's power.
        eta = LEAST_TWO_TERM_ETA
    return eta, other, eta


@kernel
def model_chi(level: float, u: float, share: float, model: int, eta: float, other: float) -> float:
    """x·P(T > x), where `share` of the rows lie above u; NaN below u."""
    if level < u or math.isnan(eta):
        return math.nan
    survival = (level / u) ** (-1.0 / eta)
    if model == GPD:
        survival = (1.0 + eta * (level - u) / other) ** (-1.0 / eta)
    elif model == TWO_TERM:
        weight = other / (2.0 - 1.0 / eta)
        survival = weight * survival + (1.0 - weight) * (u / level) ** 2
    return float(min(level * min(share, 1.0 / u) * survival, 1.0))


@kernel
def log_prior(eta: float, rate: float) -> float:
    """An exponential law for the distance √(2(η − 1 − log η)) from η = 1."""
    gap = 1.0 - eta
    if gap < 1e-7:
        return math.log(rate) - (rate - 2.0 / 3.0) * gap
    distance = math.sqrt(-2.0 * (gap + math.log1p(-gap)))
    return math.log(rate * gap / (eta * distance)) - rate * distance


@kernel
def _search(points: Floats, mean_log: float, model: int, rate: float) -> tuple[float, float]:
    """The best of a grid that holds both bounds, refined by golden sections."""
    least = LEAST_TWO_TERM_ETA if model == TWO_TERM else LEAST_ETA
    step = (1.0 - least) / _GRID_STEPS
    work = np.empty(len(points))
    best, best_cost, best_other = math.nan, math.inf, math.nan
    low, high = least, 1.0
    for trial in range(100):
        if trial <= _GRID_STEPS:
            eta = max(1.0 - trial * step, least)
        else:
            low, high = max(low, best - step), min(high, best + step)
            if not high - low > 2e-6:
                break
            eta = best + _GOLDEN * (high - best if high - best > best - low else low - best)
        cost, other = _cost(points, mean_log, model, eta, best_other, work)
        if rate > 0.0:
            cost -= log_prior(eta, rate)
        if trial > _GRID_STEPS:
            worse = best if cost < best_cost else eta
            low, high = (worse, high) if worse < max(eta, best) else (low, worse)
        if cost < best_cost:
            best, best_cost, best_other = eta, cost, other
    return best, best_other


@kernel
def _cost(
    points: Floats, mean_log: float, model: int, eta: float, start: float, work: Floats
) -> tuple[float, float]:
    """The negative log-likelihood, less a constant, at the best value of the other parameter."""
    if model == HILL:
        return len(points) * (math.log(eta) + mean_log / eta), 0.0
    if model == GPD:
        scale, cost = fit_gpd_scale(points, eta)
        return cost, scale
    _two_term_slopes(points, eta, work)
    v = _best_weight(work, start if 0.0 < start < 2.0 else 1.0)
    return -_two_term_log_likelihood(work, v), v


@kernel
def _best_weight(slopes: Floats, v: float) -> float:
    """Maximise the concave Σ log(1 + v·slope) over [0, 2]."""
    low, high = 0.0, 2.0
    if _weight_score(slopes, low)[0] <= 0.0:
        return 0.0
    if _weight_score(slopes, high)[0] >= 0.0:
        return 2.0
    for _ in range(100):
        score, information = _weight_score(slopes, v)
        low, high = (v, high) if score > 0.0 else (low, v)
        step = score / information
        if abs(step) < 1e-7 * v:
            return v + step
        v = v + step if low < v + step < high else 0.5 * (low + high)
    return v


@vector_kernel
def _take_logs(excesses: Floats, u: float, logs: Floats) -> float:
    total = 0.0
    for i in range(len(excesses)):
        logs[i] = log1p(excesses[i] / u)
        total += logs[i]
    return total / len(excesses)


@vector_kernel
def _two_term_slopes(logs: Floats, eta: float, slopes: Floats) -> None:
    """The density of z = log(T/u) is 2·exp(−2z)·(1 + v·slope)."""
    gap = 2.0 - 1.0 / eta
    for i in range(len(logs)):
        slopes[i] = (exp(gap * logs[i]) * (0.5 / eta) - 1.0) / gap


@vector_kernel
def _weight_score(slopes: Floats, v: float) -> tuple[float, float]:
    score = information = 0.0
    for i in range(len(slopes)):
        ratio = slopes[i] / (1.0 + v * slopes[i])
        score += ratio
        information += ratio * ratio
    return score, information


@vector_kernel
def _two_term_log_likelihood(slopes: Floats, v: float) -> float:
    total = 0.0
    for i in range(len(slopes)):
        total += log1p(v * slopes[i])
    return total
