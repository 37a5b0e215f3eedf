"""Kernels for the censored likelihood of two tails with logistic dependence (Smith 1994).

The parameters are, for each tail, the log of its inverse hazard at the threshold and its shape;
then log(1/α − 1). A row of `tails` is 1 for a Weibull or 0 for a GPD, the threshold, and the
exceedance fraction. `excesses` has a column a storm, with 0 for a censored value; its first column
stands for all the `quiet` storms that pass neither threshold.
"""

import math

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel

_SIZE = 5


@kernel
def neg_log_likelihood(
    parameters: Floats, excesses: Floats, quiet: float, tails: Floats, gradient: Floats
) -> float:
    """Also fills in its gradient. Infinite outside the parameters' domain."""
    power = 1.0 + math.exp(parameters[4])
    if not (
        power < 1e3
        and _allowed(tails[0, 0], parameters[1])
        and _allowed(tails[1, 0], parameters[3])
    ):
        return math.inf
    for p in range(_SIZE):
        gradient[p] = 0.0
    # For each margin: log E, where E = −log F, and its slopes in that margin's two parameters, and
    # log E at the threshold.
    terms = np.empty((2, 4))
    scales = math.exp(parameters[0]), math.exp(parameters[2])
    log_fractions = math.log(tails[0, 2]), math.log(tails[1, 2])
    total = 0.0
    for i in range(excesses.shape[1]):
        weight = quiet if i == 0 else 1.0
        exceeding, exceeding_logs = 0, 0.0
        for j in range(2):
            hazard = by_scale = by_shape = log_rate = rate_by_scale = rate_by_shape = 0.0
            if excesses[j, i] > 0.0:
                hazard, by_scale, by_shape, log_rate, rate_by_scale, rate_by_shape = _hazards(
                    excesses[j, i],
                    scales[j],
                    parameters[2 * j],
                    parameters[2 * j + 1],
                    tails[j, 0],
                    tails[j, 1],
                )
            elif i > 0:
                terms[j, 0], terms[j, 1], terms[j, 2] = terms[j, 3], 0.0, 0.0
                continue
            survival = tails[j, 2] * math.exp(-hazard)
            exponent = -math.log1p(-survival)
            odds = survival / (1.0 - survival)
            terms[j, 0] = math.log(exponent)
            if i == 0:
                terms[j, 3] = terms[j, 0]
            terms[j, 1], terms[j, 2] = -odds / exponent * by_scale, -odds / exponent * by_shape
            if excesses[j, i] > 0.0:
                exceeding += 1
                exceeding_logs += terms[j, 0]
                total += log_fractions[j] - hazard + exponent + log_rate
                gradient[2 * j] -= (
                    (power - 1.0) * terms[j, 1] + rate_by_scale - (1.0 + odds) * by_scale
                )
                gradient[2 * j + 1] -= (
                    (power - 1.0) * terms[j, 2] + rate_by_shape - (1.0 + odds) * by_shape
                )
        ratio = math.exp(-power * abs(terms[0, 0] - terms[1, 0]))
        log_v = max(terms[0, 0], terms[1, 0]) + math.log1p(ratio) / power
        share = (1.0 if terms[0, 0] > terms[1, 0] else ratio) / (1.0 + ratio)
        v = math.exp(log_v)
        by_log_v = 1.0 - exceeding * power if exceeding else 0.0
        total += (power - 1.0) * exceeding_logs + by_log_v * log_v - weight * v
        by_log_v -= weight * v
        by_power = exceeding_logs - exceeding * log_v
        if exceeding == 2:
            total += math.log(v + power - 1.0)
            by_log_v += v / (v + power - 1.0)
            by_power += 1.0 / (v + power - 1.0)
        by_power += by_log_v * (share * terms[0, 0] + (1.0 - share) * terms[1, 0] - log_v) / power
        gradient[4] -= by_power * (power - 1.0)
        for p in range(4):
            gradient[p] -= by_log_v * (share if p < 2 else 1.0 - share) * terms[p // 2, 1 + p % 2]
    return -total if math.isfinite(total) else math.inf


@kernel
def _allowed(weibull: float, shape: float) -> bool:
    return shape > (0.05 if weibull > 0.0 else -1.0)


@kernel
def _hazards(
    excess: float, scale: float, log_scale: float, shape: float, weibull: float, threshold: float
) -> tuple[float, float, float, float, float, float]:
    """The cumulative hazard and the log of its rate, each with its slopes in the two parameters."""
    if weibull > 0.0:
        spacing = math.log1p(excess / threshold)
        grown = math.expm1(shape * spacing)
        hazard = threshold / scale * grown / shape
        by_shape = (threshold / scale * (grown + 1.0) * spacing - hazard) / shape
        return hazard, -hazard, by_shape, (shape - 1.0) * spacing - log_scale, -1.0, spacing
    reduced = excess / scale
    z = shape * reduced
    logarithm, damped = math.log1p(z), reduced / (1.0 + z)
    if abs(z) < 1e-5:
        hazard, by_shape = reduced * (1.0 - z * (0.5 - z / 3.0)), reduced**2 * (z / 1.5 - 0.5)
    else:
        hazard = logarithm / shape
        by_shape = (damped - hazard) / shape
    return hazard, -damped, by_shape, -log_scale - logarithm, shape * damped - 1.0, -damped
