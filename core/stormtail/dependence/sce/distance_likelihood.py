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

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import inline_kernel, kernel, vector_kernel
from stormtail.dependence.sce.delta_laplace import look_up
from stormtail.dependence.sce.events import Events
from stormtail.numerics.elementary import exp

# The rows of `pairs` and of its gradient. SPREAD is √(1 − r²).
ALPHA, BETA, MU, SIGMA, DELTA, SPREAD = range(6)
# The rows of the working array: x^−β/σ, the residual, its score g, w, Qw, and the derivatives of
# g and log g′.
_SCALE, _Z, _G, _W, _QW, _G_Z, _G_DELTA, _LOG_Z, _LOG_DELTA = range(9)
_VALUES_A_CHUNK = 32768
_ROOT_2PI = math.sqrt(2 * math.pi)


def sum_events(
    events: Events, pairs: Floats, precision: Floats, table: Floats, slopes: bool
) -> tuple[float, Floats, Floats]:
    """Σ(log g′ − wᵀQw/2) with the gaps' determinants, its gradient in `pairs`, and ΣE[wwᵀ].

    `pairs` has shape (given site, 6, remote site). An empty `table` means normal residuals.
    Without `slopes`, only the first is found.
    """
    sites = len(precision)
    chunk = min(max(64, _VALUES_A_CHUNK // sites), len(events.x))
    work, inverse = np.empty((9, chunk, sites)), np.empty((sites + 2, sites))
    gradient, scatter, total = np.zeros_like(pairs), np.zeros_like(precision), 0.0
    missing = np.empty(sites, dtype=np.int64)
    for start in range(0, len(events.x), chunk):
        these = slice(start, start + chunk)
        rows, given, x = events.row[these], events.site[these], events.x[these]
        w, qw = work[_W, : len(x)], work[_QW, : len(x)]
        total += _scores(events.laplace, rows, given, x, pairs, table, work)
        np.matmul(w, precision, out=qw)
        total += _fill_gaps(events.laplace, rows, precision, w, qw, scatter, missing, inverse)
        total -= float(np.vdot(w, qw)) / 2
        if slopes:
            scatter += w.T @ w
            _pull_back(given, x, pairs, len(table) > 0, work, gradient)
    return total, gradient, scatter


@vector_kernel
def _scores(
    laplace: Floats, rows: Ints, given: Ints, x: Floats, pairs: Floats, table: Floats, work: Floats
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
                present = 0.0 if math.isnan(laplace[row, j]) else 1.0
                work[_G, e, j], work[_G_Z, e, j], work[_G_DELTA, e, j] = found[:3]
                total += present * found[3]
                work[_LOG_Z, e, j], work[_LOG_DELTA, e, j] = present * found[4], present * found[5]
        score = _G if len(table) else _Z
        for j in range(laplace.shape[1]):
            work[_W, e, j] = work[score, e, j] * pairs[site, SPREAD, j]
    return total


@vector_kernel
def _fill_gaps(
    laplace: Floats,
    rows: Ints,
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
        total -= 0.5 * log_determinant
        for i in range(count):
            inverse[sites, i] = qw[e, missing[i]]
        for i in range(count):
            site, mean = missing[i], 0.0
            for j in range(count):
                mean -= inverse[i, j] * inverse[sites, j]
                scatter[site, missing[j]] += inverse[i, j]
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
    given: Ints, x: Floats, pairs: Floats, shaped: bool, work: Floats, gradient: Floats
) -> None:
    """Each loop writes to one row, which lets it vectorise. Qw is 0 in the gaps."""
    sites = pairs.shape[2]
    score = _G if shaped else _Z
    for e in range(len(x)):
        site, value, log_x = given[e], x[e], math.log(x[e])
        for j in range(sites):
            gradient[site, SPREAD, j] -= work[_QW, e, j] * work[score, e, j]
        # From here _QW holds minus the derivative in the score, and then in the residual.
        for j in range(sites):
            work[_QW, e, j] *= pairs[site, SPREAD, j]
        if shaped:
            for j in range(sites):
                by_score = work[_QW, e, j] * work[_G_DELTA, e, j]
                gradient[site, DELTA, j] += work[_LOG_DELTA, e, j] - by_score
            for j in range(sites):
                work[_QW, e, j] = work[_QW, e, j] * work[_G_Z, e, j] - work[_LOG_Z, e, j]
        for j in range(sites):
            gradient[site, ALPHA, j] += work[_QW, e, j] * work[_SCALE, e, j] * value
        for j in range(sites):
            shifted = work[_Z, e, j] + pairs[site, MU, j] / pairs[site, SIGMA, j]
            gradient[site, BETA, j] += work[_QW, e, j] * shifted * log_x
        for j in range(sites):
            gradient[site, MU, j] += work[_QW, e, j] / pairs[site, SIGMA, j]
        for j in range(sites):
            gradient[site, SIGMA, j] += work[_QW, e, j] * work[_Z, e, j] / pairs[site, SIGMA, j]


@inline_kernel
def _segment(knots: Floats, h: float) -> tuple[int, float]:
    left = 0
    while left < len(knots) - 2 and h >= knots[left + 1]:
        left += 1
    return left, knots[left + 1] - knots[left]


@kernel
def fill_pairs(
    distances: Floats,
    decays: Floats,
    knots: Floats,
    nodes: Floats,
    sums: Floats,
    pairs: Floats,
    correlation: Floats,
) -> float:
    """Fill zeroed `pairs` and `correlation`; return the terms that need no pass over the events."""
    total = 0.0
    for i in range(len(distances)):
        # These give the conditioning site itself a residual of 0.
        pairs[i, ALPHA, i] = pairs[i, SIGMA, i] = correlation[i, i] = 1.0
        pairs[i, DELTA, i] = 2.0
        for j in range(i):
            h = distances[i, j]
            left, width = _segment(knots, h)
            for curve in range(4):
                rise = nodes[curve, left + 1] - nodes[curve, left]
                pairs[i, BETA + curve, j] = nodes[curve, left] + rise * (h - knots[left]) / width
            minus_log_r = decays[2] * h ** decays[3]
            pairs[i, ALPHA, j] = math.exp(-decays[0] * h ** decays[1])
            pairs[i, SPREAD, j] = math.sqrt(-math.expm1(-2.0 * minus_log_r))
            correlation[i, j] = correlation[j, i] = math.exp(-minus_log_r)
            for row in range(6):
                pairs[j, row, i] = pairs[i, row, j]
            scale = pairs[i, SPREAD, j] / (pairs[i, SIGMA, j] * _ROOT_2PI)
            total += sums[0, i, j] * math.log(scale) - pairs[i, BETA, j] * sums[1, i, j]
    return total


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
