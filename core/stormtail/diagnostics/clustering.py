"""How much serial dependence inflates the variance of what the verdict rests on."""

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel, vector_kernel
from stormtail.diagnostics.depths import (
    Depths,
    complete_pair,
    count_exceedances,
    level_depth,
    pair_scratch,
    spearman,
)

_LEVELS = (5.0, 10.0, 33.0)
# With few blocks the ratio is rough, and too small a one makes the verdict too sure.
_ALLOWANCE = 2.0


@kernel
def variance_inflation(table: Depths, pairs: Ints, block: int) -> Floats:
    """How many rows of each pair carry the information of one independent row.

    The verdict weighs χ against ρ, so this follows each row's influence on χ(x) − ρ: the variance
    of its sums over `block` rows against that of single rows, at the worst of three levels.
    """
    inflation = np.ones(len(pairs))
    scratch = pair_scratch(table.shape[1])
    influence = np.empty(table.shape[1])
    for p in range(len(pairs)):
        x, y = complete_pair(table[pairs[p, 0]], table[pairs[p, 1]], scratch)
        rho = spearman(x, y)
        for level in _LEVELS:
            both, single = count_exceedances(x, y, level)
            if single > 0.0 and not np.isnan(rho):
                _influence(x, y, level, both / single, rho, influence)
                length = min(block, max(len(x) // 4, 1))
                ratio = _block_ratio(influence[: len(x)], length)
                ratio += (ratio - 1.0) * _ALLOWANCE * np.sqrt(length / len(x))
                if ratio > inflation[p]:
                    inflation[p] = ratio
    return inflation


@vector_kernel
def _influence(x: Depths, y: Depths, level: float, chi: float, rho: float, out: Floats) -> None:
    limit, centre = level_depth(len(x), level), len(x) + 1.0
    for i in range(len(x)):
        a, b = 1.0 if x[i] < limit else 0.0, 1.0 if y[i] < limit else 0.0
        u, v = x[i] / centre - 1.0, y[i] / centre - 1.0
        out[i] = level * (a * b - 0.5 * chi * (a + b)) - 3.0 * (u * v - 0.5 * rho * (u * u + v * v))


@vector_kernel
def _block_ratio(series: Floats, block: int) -> float:
    """Overlapping batch means. The influence sums to nothing by construction."""
    window = squares = windows = 0.0
    for i in range(len(series)):
        squares += series[i] * series[i]
    for i in range(block):
        window += series[i]
    for i in range(block, len(series)):
        windows += window * window
        window += series[np.uint64(i)] - series[np.uint64(i - block)]
    spare = len(series) - block
    return windows * len(series) ** 2 / (block * spare * spare * squares)
