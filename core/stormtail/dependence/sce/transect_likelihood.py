"""The transect models' pseudo-likelihood and gradient, from a table of the events of fixed size.

Exponential correlation makes the residuals Markov along the line, so the log-likelihood is a sum
over single lags and over links between neighbouring remote sites. Each term is a sum over events
of w·f(log x), with w one of 1, y, y′, y², yy′ and f smooth. Interpolating f between Chebyshev
nodes turns it into a sum over those nodes, with weights that are found once.

A point holds (α, β, μ, σ) for each lag and then ρ. A parametric one starts with log(−log α) at
the middle lag and κ₂, and its lags have no α. At a node the residual of y is z = a·y − b; `work`
holds a and b for each lag, then the derivatives of Σz²/2 in them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import inline_kernel, vector_kernel
from stormtail.dependence.sce.events import Events
from stormtail.numerics.elementary import exp, log

# Interpolating x^±2 loses about 1e-14 at the 0.9 quantile, and 1e-8 at 0.6.
NODES = 16
# The weights of a link as seen from one end: 1, y, y′, y², yy′, picked from `_sum_links`.
_FROM_FIRST_END = [0, 1, 2, 3, 5]
_FROM_SECOND_END = [0, 2, 1, 4, 5]
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


class Table(NamedTuple):
    """Links `start[k]` to `start[k + 1]` touch lag k; a gap of 0 is the lag's own term."""

    parametric: bool
    log_lag: Floats  # less its middle value, on which the parametric α is centred
    log_x: Floats  # the nodes
    x: Floats
    start: Ints
    other: Ints
    gap: Ints
    counts: Floats
    weights: Floats
    sum_log_x: Floats


def tabulate(events: Events, steps: Ints, lags: Ints, parametric: bool) -> Table:
    log_x, basis = _interpolation(np.log(events.x))
    index = np.zeros(steps.max() + 1, dtype=np.int64)
    index[lags] = np.arange(len(lags))
    slots = np.full((len(lags), len(lags), 3), -1)
    room = min(2 * len(lags) ** 2, len(basis) * len(steps)) + len(lags)
    links, sums = np.zeros((room, 3), dtype=np.int64), np.zeros((room, 6, NODES))
    order = np.argsort(steps)
    used = _sum_links(
        events.laplace, events.row, events.site, basis, order, steps, index, slots, links, sums
    )
    links, sums = links[:used], sums[:used]
    paired = links[:, 2] > 0
    ends = np.concatenate([links, links[paired][:, [1, 0, 2]]])
    weights = np.concatenate([sums[:, _FROM_FIRST_END], sums[paired][:, _FROM_SECOND_END]])
    by_lag = np.lexsort((ends[:, 1], ends[:, 2], ends[:, 0]))
    lag, other, gap = np.ascontiguousarray(ends[by_lag].T)
    weights = np.ascontiguousarray(weights[by_lag])
    return Table(
        parametric,
        np.log(lags / math.sqrt(lags[0] * lags[-1])),
        log_x,
        np.exp(log_x),
        np.searchsorted(lag, np.arange(len(lags) + 1)),
        other,
        gap,
        np.rint(weights[:, 0].sum(axis=1)),
        weights,
        np.bincount(lag, weights[:, 0] @ log_x * (gap == 0), len(lags)).astype(np.float64),
    )


def _interpolation(log_x: Floats) -> tuple[Floats, Floats]:
    """The nodes, and each event's Lagrange weight on each."""
    middle, half = (log_x.max() + log_x.min()) / 2, max(np.ptp(log_x) / 2, 0.1)
    nodes = chebyshev.chebpts1(NODES)
    to_nodes = np.linalg.inv(chebyshev.chebvander(nodes, NODES - 1))
    basis = chebyshev.chebvander((log_x - middle) / half, NODES - 1) @ to_nodes
    return middle + half * nodes, np.ascontiguousarray(basis)


@vector_kernel
def _sum_links(
    laplace: Floats,
    rows: Ints,
    given: Ints,
    basis: Floats,
    order: Ints,
    steps: Ints,
    index: Ints,
    slots: Ints,
    links: Ints,
    sums: Floats,
) -> int:
    used = 0
    for event in range(len(rows)):
        row, origin = rows[event], steps[given[event]]
        previous, previous_y = 0, 0.0
        for site in order:
            offset, y = steps[site] - origin, laplace[row, site]
            if offset == 0 or math.isnan(y):
                continue
            # First the site's own term, then its link to the last site that had a value.
            for linked in range(1 + (previous != 0)):
                partner, partner_y = (previous, previous_y) if linked else (offset, y)
                first, second = index[abs(offset)], index[abs(partner)]
                y1, y2 = y, partner_y
                if first > second:
                    first, second, y1, y2 = second, first, y2, y1
                kind = linked + (offset * partner < 0)
                if slots[first, second, kind] < 0:
                    slots[first, second, kind] = used
                    links[used, 0], links[used, 1], links[used, 2] = first, second, offset - partner
                    used += 1
                slot = slots[first, second, kind]
                for k, factor in enumerate((1.0, y1, y2, y1 * y1, y2 * y2, y1 * y2)):
                    for m in range(basis.shape[1]):
                        sums[slot, k, m] += factor * basis[event, m]
            previous, previous_y = offset, y
    return used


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
