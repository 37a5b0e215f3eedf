"""The transect pseudo-likelihood and its gradient, from the table.

A point holds (α, β, μ, σ) for each lag and then ρ. A parametric one starts with log(−log α) at
the middle lag and κ₂, and its lags have no α. At a node the residual of y is z = a·y − b; `work`
holds a and b for each lag, then the derivatives of Σz²/2 in them.
"""

import math

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import inline_kernel, vector_kernel
from stormtail.dependence.sce.table import NODES, Table
from stormtail.numerics.elementary import exp, log

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


def new_work(table: Table) -> Floats:
    return np.zeros((4, len(table.log_lag), NODES))


@inline_kernel
def beta_index(parametric: bool, lag: int) -> int:
    """Where the lag's β lies in a point; μ and σ follow it, and a free α comes before."""
    return 2 + 3 * lag if parametric else 1 + 4 * lag


@inline_kernel
def alpha_of(parametric: bool, log_lag: Floats, point: Floats, lag: int) -> float:
    return exp(-exp(point[0] + point[1] * log_lag[lag])) if parametric else float(point[4 * lag])


@inline_kernel
def _link_factors(rho: float, gap: int) -> tuple[float, float, float]:
    """The correlation across a link, and the factors of Σz² and Σzz′ at each of its ends."""
    if gap == 0:
        return 0.0, 1.0, 0.0
    r = rho if gap == 1 else rho**gap
    cross = r / (1.0 - r * r)
    return r, r * cross, cross


@vector_kernel
def set_lag(table: Table, point: Floats, lag: int, work: Floats) -> None:
    at = beta_index(table.parametric, lag)
    alpha = alpha_of(table.parametric, table.log_lag, point, lag)
    beta, mu, inverse = point[at], point[at + 1], 1.0 / point[at + 2]
    x, log_x = table.x, table.log_x
    for m in range(NODES):
        a = exp(-beta * log_x[m]) * inverse
        work[0, lag, m] = a
        work[1, lag, m] = alpha * x[m] * a + mu * inverse


@vector_kernel
def lag_terms(table: Table, point: Floats, lag: int, work: Floats) -> float:
    """The part of the log-likelihood that changes with one lag's parameters."""
    at, w = beta_index(table.parametric, lag), table.weights
    total = -point[at] * table.sum_log_x[lag]
    for link in range(table.start[lag], table.start[lag + 1]):
        other = table.other[link]
        _, own, cross = _link_factors(point[-1], table.gap[link])
        if table.gap[link] == 0:
            total -= table.counts[link] * log(point[at + 2])
        if other != lag:
            cross *= 2.0  # for the link's other end
        squares = 0.0
        for m in range(NODES):
            a, b = work[0, lag, m], work[1, lag, m]
            a2, b2 = cross * work[0, other, m], cross * work[1, other, m]
            b2 -= own * b
            squares += a * (own * a * w[link, 3, m] + b2 * w[link, 1, m] - a2 * w[link, 4, m])
            squares -= b * (own * a * w[link, 1, m] + b2 * w[link, 0, m] - a2 * w[link, 2, m])
        total -= 0.5 * squares
    return float(total)


@vector_kernel
def log_likelihood(table: Table, point: Floats, work: Floats, gradient: Floats) -> float:
    """The whole log-likelihood; fills `gradient`, and leaves `work` set for this point."""
    w, x, log_x, rho = table.weights, table.x, table.log_x, point[-1]
    for lag in range(len(table.log_lag)):
        set_lag(table, point, lag, work)
    total = by_rho = gradient[0] = gradient[1] = 0.0
    for lag in range(len(table.log_lag)):
        count = 0.0
        for m in range(NODES):
            work[2, lag, m] = work[3, lag, m] = 0.0
        for link in range(table.start[lag], table.start[lag + 1]):
            other, gap = table.other[link], table.gap[link]
            r, own, cross = _link_factors(rho, gap)
            zz = zz2 = 0.0
            for m in range(NODES):
                a, b = work[0, lag, m], work[1, lag, m]
                a2, b2 = work[0, other, m], work[1, other, m]
                yz, z = a * w[link, 3, m] - b * w[link, 1, m], a * w[link, 1, m] - b * w[link, 0, m]
                yz2 = a2 * w[link, 4, m] - b2 * w[link, 1, m]
                z2 = a2 * w[link, 2, m] - b2 * w[link, 0, m]
                work[2, lag, m] += own * yz - cross * yz2
                work[3, lag, m] -= own * z - cross * z2
                zz += a * yz - b * z
                zz2 += a * yz2 - b * z2
            total -= 0.5 * (own * zz - cross * zz2)
            if gap == 0:
                count = table.counts[link]
                continue
            rest = 1.0 - r * r
            total -= 0.25 * table.counts[link] * log(rest)
            by_r = 0.5 * table.counts[link] * r / rest
            by_r -= (r * zz - 0.5 * (1.0 + r * r) * zz2) / (rest * rest)
            by_rho += by_r if gap == 1 else by_r * gap * rho ** (gap - 1)
        at = beta_index(table.parametric, lag)
        alpha, sigma = alpha_of(table.parametric, table.log_lag, point, lag), point[at + 2]
        total -= count * (log(sigma) + _LOG_ROOT_2PI) + point[at] * table.sum_log_x[lag]
        by_alpha = by_beta = by_mu = by_scale = 0.0
        for m in range(NODES):
            a, by_a, by_b = work[0, lag, m], work[2, lag, m], work[3, lag, m]
            by_alpha -= by_b * x[m] * a
            by_beta += log_x[m] * a * (by_a + by_b * alpha * x[m])
            by_mu -= by_b
            by_scale += by_a * a + by_b * work[1, lag, m]
        gradient[at] = by_beta - table.sum_log_x[lag]
        gradient[at + 1] = by_mu / sigma
        gradient[at + 2] = (by_scale - count) / sigma
        if table.parametric:
            by_level = by_alpha * alpha * log(alpha + 1e-300)
            gradient[0] += by_level
            gradient[1] += by_level * table.log_lag[lag]
        else:
            gradient[at - 1] = by_alpha
    gradient[-1] = by_rho
    return total
