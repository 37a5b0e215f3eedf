"""From the distance model's parameters to its values at each pair of sites, and the way back.

`decays` holds −log α at the middle distance, κ₂, −log r there, and the smoothness. Distances are
relative to that middle. `nodes` holds β, μ, σ and δ at `knots`, which run from 0 to infinity.
`sums` holds the count and Σ log x of each pair's events, taken both ways.
"""

import math

from stormtail.base.arrays import Floats
from stormtail.base.jit import inline_kernel, kernel
from stormtail.dependence.sce.field import ALPHA, BETA, DELTA, MU, SIGMA, SPREAD

_ROOT_2PI = math.sqrt(2 * math.pi)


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
