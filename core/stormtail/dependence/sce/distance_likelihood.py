"""The distance model's pseudo-likelihood and gradient.

A Gaussian field conditioned to be 0 at one site has the field's own precision Q at the others.
So with w = √(1 − r²)·(normal score of the residual), and w = 0 at the given site, every event
contributes −wᵀQw/2, and one factorisation serves all conditioning sites. A missing value is
integrated out by putting its conditional mean in its place.

`fill_pairs` gives the model's values at each pair of sites, and `pull_back_pairs` is the way back.
`decays` holds −log α at the middle distance, κ₂, −log r there, and the smoothness. Distances are
relative to that middle. `nodes` holds β, μ, σ and δ at `knots`, which run from 0 to infinity.
`sums` holds the count and Σ log x of each pair's events, taken both ways.
"""

import math
from typing import Any

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import inline_kernel, kernel, vector_kernel
from stormtail.dependence.sce.delta_laplace import look_up
from stormtail.dependence.sce.events import Events
from stormtail.numerics.elementary import exp, log

# The rows of `pairs` and of its gradient. SPREAD is √(1 − r²).
ALPHA, BETA, MU, SIGMA, DELTA, SPREAD = range(6)
# The rows of the working array: x^−β/σ, the residual, its score g, and the derivatives of g and
# log g′.
_SCALE, _Z, _G, _G_Z, _G_DELTA, _LOG_Z, _LOG_DELTA = range(7)
_VALUES_A_CHUNK = 32768
_ROOT_2PI = math.sqrt(2 * math.pi)
# In single precision the sum is off by some 1e-7·√residuals times Q's greatest entry.
_MOST_SINGLE_ERROR = 0.1


def sum_events(
    events: Events, pairs: Floats, precision: Floats, table: Floats, slopes: bool, rough: bool
) -> tuple[float, Floats, Floats]:
    """Σ(log g′ − wᵀQw/2) with the gaps' determinants, its gradient in `pairs`, and ΣE[wwᵀ].

    `pairs` has shape (given site, 6, remote site). An empty `table` means normal residuals.
    Without `slopes`, only the first is found. A `rough` sum may take its matrix products in single
    precision. An event's w is held times the root of its weight.
    """
    sites, count = len(precision), len(events.x)
    chunk = min(max(64, _VALUES_A_CHUNK // sites), count)
    error = 1e-7 * math.sqrt(count * sites) * precision.diagonal().max()
    single = rough and slopes and not events.has_gaps and error < _MOST_SINGLE_ERROR
    factor = precision.astype(np.float32) if single else precision
    work = np.empty((7 if len(table) else 2, chunk, sites))
    products, inverse = np.empty((2, chunk, sites), factor.dtype), np.empty((sites + 2, sites))
    gradient = np.zeros(pairs.shape if slopes else (0, 0, 0))
    scatter, total, missing = np.zeros_like(precision), 0.0, np.empty(sites, dtype=np.int64)
    ordered: tuple[Any, ...] = events.in_passing_order
    for start in range(0, count, chunk):
        rows, given, x, weights = (each[start : start + chunk] for each in ordered)
        w, qw = products[:, : len(x)]
        total += _scores(events.laplace, rows, given, x, weights, pairs, table, work, w)
        np.matmul(w, factor, out=qw)
        if events.has_gaps:
            gaps = (events.laplace, rows, weights)
            total += _fill_gaps(*gaps, precision, w, qw, scatter, missing, inverse)
        total -= _inner(w.ravel(), qw.ravel()) / 2
        if slopes:
            scatter += w.T @ w
            _pull_back(given, x, weights, pairs, len(table) > 0, work, qw, gradient)
    # Q's own rounding is the same in every event, so it would add up.
    return total - float(np.vdot(precision - factor, scatter)) / 2, gradient, scatter


@vector_kernel
def _inner(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += np.float64(first[i]) * np.float64(second[i])
    return total


@vector_kernel
def _scores(
    laplace: Floats,
    rows: Ints,
    given: Ints,
    x: Floats,
    weights: Floats,
    pairs: Floats,
    table: Floats,
    work: Floats,
    w: Floats,
) -> float:
    total = 0.0
    for e in range(len(rows)):
        row, site, value, log_x = rows[e], given[e], x[e], math.log(x[e])
        for j in range(laplace.shape[1]):
            work[_SCALE, e, j] = exp(-pairs[site, BETA, j] * log_x) / pairs[site, SIGMA, j]
        for j in range(laplace.shape[1]):
            z = (laplace[row, j] - pairs[site, ALPHA, j] * value) * work[_SCALE, e, j]
            z -= pairs[site, MU, j] / pairs[site, SIGMA, j]
            work[_Z, e, j] = z if z == z else 0.0
        if len(table):
            for j in range(laplace.shape[1]):
                found = look_up(table, work[_Z, e, j], pairs[site, DELTA, j])
                present = 0.0 if math.isnan(laplace[row, j]) else weights[e]
                work[_G, e, j], work[_G_Z, e, j], work[_G_DELTA, e, j] = found[:3]
                total += present * found[3]
                work[_LOG_Z, e, j], work[_LOG_DELTA, e, j] = present * found[4], present * found[5]
        score, root = _G if len(table) else _Z, math.sqrt(weights[e])
        for j in range(laplace.shape[1]):
            w[e, j] = root * work[score, e, j] * pairs[site, SPREAD, j]
    return total


@vector_kernel
def _fill_gaps(
    laplace: Floats,
    rows: Ints,
    weights: Floats,
    precision: Floats,
    w: Floats,
    qw: Floats,
    scatter: Floats,
    missing: Ints,
    inverse: Floats,
) -> float:
    """Put conditional means in w's gaps, add their covariance to `scatter`; give −½Σlog|Q_gaps|."""
    total = log_determinant = 0.0
    count, sites = 0, len(precision)
    for e in range(len(rows)):
        if e == 0 or rows[e] != rows[e - 1]:
            count = 0
            for j in range(sites):
                if math.isnan(laplace[rows[e], j]):
                    missing[count] = j
                    count += 1
            log_determinant = _invert_block(precision, missing, count, inverse)
        total -= 0.5 * weights[e] * log_determinant
        for i in range(count):
            inverse[sites, i] = qw[e, missing[i]]
        for i in range(count):
            site, mean = missing[i], 0.0
            for j in range(count):
                mean -= inverse[i, j] * inverse[sites, j]
                scatter[site, missing[j]] += weights[e] * inverse[i, j]
            w[e, site] = mean
            for j in range(sites):
                qw[e, j] += mean * precision[site, j]
    return total


@vector_kernel
def _invert_block(matrix: Floats, chosen: Ints, count: int, inverse: Floats) -> float:
    """Gauss-Jordan on a positive definite block, with its log-determinant."""
    for i in range(count):
        for j in range(count):
            inverse[i, j] = matrix[chosen[i], chosen[j]]
    log_determinant = 0.0
    for k in range(count):
        pivot, inverse[k, k] = inverse[k, k], 1.0
        log_determinant += math.log(pivot)
        for j in range(count):
            inverse[k, j] /= pivot
        for i in range(count):
            if i != k:
                factor, inverse[i, k] = inverse[i, k], 0.0
                for j in range(count):
                    inverse[i, j] -= factor * inverse[k, j]
    return log_determinant


@vector_kernel
def _pull_back(
    given: Ints,
    x: Floats,
    weights: Floats,
    pairs: Floats,
    shaped: bool,
    work: Floats,
    qw: Floats,
    gradient: Floats,
) -> None:
    """Each loop writes to one row, which lets it vectorise. Qw is 0 in the gaps."""
    sites = pairs.shape[2]
    score = _G if shaped else _Z
    # Minus the derivative in the score, then in the residual, and then that over σ.
    by = np.empty(sites)
    for e in range(len(x)):
        site, value, log_x, root = given[e], x[e], math.log(x[e]), math.sqrt(weights[e])
        for j in range(sites):
            gradient[site, SPREAD, j] -= root * qw[e, j] * work[score, e, j]
        for j in range(sites):
            by[j] = root * qw[e, j] * pairs[site, SPREAD, j]
        if shaped:
            for j in range(sites):
                gradient[site, DELTA, j] += work[_LOG_DELTA, e, j] - by[j] * work[_G_DELTA, e, j]
            for j in range(sites):
                by[j] = by[j] * work[_G_Z, e, j] - work[_LOG_Z, e, j]
        for j in range(sites):
            gradient[site, ALPHA, j] += by[j] * work[_SCALE, e, j] * value
        for j in range(sites):
            by[j] /= pairs[site, SIGMA, j]
        for j in range(sites):
            shifted = work[_Z, e, j] * pairs[site, SIGMA, j] + pairs[site, MU, j]
            gradient[site, BETA, j] += by[j] * shifted * log_x
        for j in range(sites):
            gradient[site, MU, j] += by[j]
        for j in range(sites):
            gradient[site, SIGMA, j] += by[j] * work[_Z, e, j]


@inline_kernel
def _segment(knots: Floats, h: float) -> tuple[int, float]:
    left = 0
    while left < len(knots) - 2 and h >= knots[left + 1]:
        left += 1
    return left, knots[left + 1] - knots[left]


@vector_kernel
def fill_pairs(
    distances: Floats,
    decays: Floats,
    knots: Floats,
    nodes: Floats,
    sums: Floats,
    pairs: Floats,
    correlation: Floats,
) -> float:
    """Fill `pairs` and `correlation`; return the terms that need no pass over the events."""
    total, sites = 0.0, len(distances)
    log_h, minus_log_r = np.empty(sites), np.empty(sites)
    alpha_level, alpha_power, r_level, r_power = decays[0], decays[1], decays[2], decays[3]
    for i in range(sites):
        for curve in range(4):
            for left in range(len(knots) - 1):
                knot, node = knots[left], nodes[curve, left]
                slope = (nodes[curve, left + 1] - node) / (knots[left + 1] - knot)
                for j in range(sites):
                    beyond = distances[i, j] - knot
                    earlier = pairs[i, BETA + curve, j]
                    pairs[i, BETA + curve, j] = node + slope * beyond if beyond >= 0.0 else earlier
        for j in range(sites):
            log_h[j] = log(distances[i, j])
        for j in range(sites):
            pairs[i, ALPHA, j] = exp(-alpha_level * exp(alpha_power * log_h[j]))
        for j in range(sites):
            minus_log_r[j] = r_level * exp(r_power * log_h[j])
        for j in range(sites):
            correlation[i, j] = exp(-minus_log_r[j])
        for j in range(sites):
            m, r = minus_log_r[j], correlation[i, j]
            close = 2.0 * m * (1.0 - m * (1.0 - m * (2.0 - m) / 3.0))
            pairs[i, SPREAD, j] = math.sqrt(close if m < 1e-4 else 1.0 - r * r)
        # These give the conditioning site itself a residual of 0. It has no events in `sums`.
        pairs[i, ALPHA, i] = pairs[i, SIGMA, i] = pairs[i, SPREAD, i] = correlation[i, i] = 1.0
        pairs[i, BETA, i], pairs[i, MU, i], pairs[i, DELTA, i] = 0.0, 0.0, 2.0
        for j in range(sites):
            scale = pairs[i, SPREAD, j] / (pairs[i, SIGMA, j] * _ROOT_2PI)
            total += sums[0, i, j] * log(scale) - pairs[i, BETA, j] * sums[1, i, j]
        pairs[i, SPREAD, i] = 0.0
    return total / 2


@kernel
def pull_back_pairs(
    distances: Floats,
    decays: Floats,
    knots: Floats,
    nodes: Floats,
    sums: Floats,
    pairs: Floats,
    by_pair: Floats,
    by_r: Floats,
    by_decay: Floats,
    by_node: Floats,
    by_log_h: Floats,
) -> None:
    """Add up the gradient: in each decay's log and power, in the nodes, and in log h."""
    for i in range(len(distances)):
        for j in range(i):
            h, count, spread = distances[i, j], sums[0, i, j], pairs[i, SPREAD, j]
            log_h = math.log(h)
            minus_log_alpha = decays[0] * math.exp(decays[1] * log_h)
            minus_log_r = decays[2] * math.exp(decays[3] * log_h)
            r = math.exp(-minus_log_r)
            by_alpha = by_pair[i, ALPHA, j] + by_pair[j, ALPHA, i]
            by_alpha *= -pairs[i, ALPHA, j] * minus_log_alpha
            by_spread = by_pair[i, SPREAD, j] + by_pair[j, SPREAD, i] + count / spread
            by_level = (by_spread * r / spread - by_r[i, j]) * r * minus_log_r
            by_decay[0] += by_alpha
            by_decay[1] += by_alpha * log_h
            by_decay[2] += by_level
            by_decay[3] += by_level * log_h
            by_log_h[i, j] = decays[1] * by_alpha + decays[3] * by_level
            left, width = _segment(knots, h)
            share = (h - knots[left]) / width
            direct = (-sums[1, i, j], 0.0, -count / pairs[i, SIGMA, j], 0.0)
            for curve, row in enumerate((BETA, MU, SIGMA, DELTA)):
                by = by_pair[i, row, j] + by_pair[j, row, i] + direct[curve]
                by_node[curve, left] += by * (1.0 - share)
                by_node[curve, left + 1] += by * share
                by_log_h[i, j] += by * (nodes[curve, left + 1] - nodes[curve, left]) * h / width
