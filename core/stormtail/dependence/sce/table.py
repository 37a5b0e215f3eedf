"""A transect's events, reduced to a table whose size does not depend on their number.

Exponential correlation makes the residuals Markov along the line, so the log-likelihood is a sum
over single lags and over links between neighbouring remote sites. Each term is a sum over events
of w·f(log x), with w one of 1, y, y′, y², yy′ and f smooth. Interpolating f between Chebyshev
nodes turns it into a sum over those nodes, with weights that are found once.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import vector_kernel
from stormtail.dependence.sce.events import Events

# Interpolating x^±2 loses about 1e-14 at the 0.9 quantile, and 1e-8 at 0.6.
NODES = 16
# The weights of a link as seen from one end: 1, y, y′, y², yy′, picked from `_sum_links`.
_FROM_FIRST_END = [0, 1, 2, 3, 5]
_FROM_SECOND_END = [0, 2, 1, 4, 5]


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
