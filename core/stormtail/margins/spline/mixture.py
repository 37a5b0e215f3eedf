"""The level that a weighted mixture of gamma-GPD laws passes with a given probability.

`cells` has a column a law, and rows ψ, α, the gamma's scale, σ, ξ and the gamma's location.
"""

import math

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel, vector_kernel
from stormtail.numerics.elementary import exp, log1p


@kernel
def mixture_levels(cells: Floats, weights: Floats, quantile: float, totals: Floats) -> Floats:
    """For each draw (first axis), the levels at which Σ weight·survival equals each of `totals`.

    NaN where the weights add up to less than the total.
    """
    levels = np.empty((len(cells), len(totals)))
    for draw in range(len(cells)):
        for j in range(len(totals)):
            levels[draw, j] = _solve(cells[draw], weights[draw], quantile, totals[j])
    return levels


@kernel
def _solve(cells: Floats, weights: Floats, quantile: float, total: float) -> float:
    """Newton's method on the log of the sum, within a bracket."""
    whole, level, low = 0.0, 0.0, math.inf
    for i in range(len(weights)):
        whole += weights[i]
        low = min(low, cells[5, i])
    if not 0.0 < total < whole:
        return math.nan
    hazard = max(math.log(whole * (1.0 - quantile) / total), 0.0)
    for i in range(len(weights)):
        shape = cells[4, i] + 1e-100
        level += (
            (cells[0, i] + cells[3, i] * math.expm1(shape * hazard) / shape) * weights[i] / whole
        )
    start, high = low, math.inf
    for _ in range(200):
        survival, density = _sums(cells, weights, quantile, level)
        if survival > total:
            low = level
        else:
            high = level
        step = math.log(survival / total) * survival / density
        if abs(step) < 1e-7 * (level - start):
            return level + step
        if high - low < 1e-13 * (level - start):
            break
        if low < level + step < high:
            level += step
        else:
            level = 0.5 * (low + high) if high < math.inf else 2.0 * level - start
    return level


@kernel
def _sums(cells: Floats, weights: Floats, quantile: float, level: float) -> tuple[float, float]:
    survival, density = _tail_sums(cells, weights, level)
    survival, density = (1.0 - quantile) * survival, (1.0 - quantile) * density
    for i in range(len(weights)):
        if level <= cells[5, i]:
            survival += weights[i]
        elif level <= cells[0, i]:
            shape, reduced = cells[1, i], (level - cells[5, i]) / cells[2, i]
            # The incomplete gamma function's series, which is short below the threshold.
            term = series = 1.0 / shape
            order = shape
            while term > 1e-13 * series:
                order += 1.0
                term *= reduced / order
                series += term
            factor = math.exp(shape * math.log(reduced) - reduced - math.lgamma(shape))
            survival += weights[i] * (1.0 - factor * series)
            density += weights[i] * factor / (level - cells[5, i])
    return survival, density


@vector_kernel
def _tail_sums(cells: Floats, weights: Floats, level: float) -> tuple[float, float]:
    survival = density = 0.0
    for i in range(len(weights)):
        excess, shape = level - cells[0, i], cells[4, i] + 1e-100
        scale = cells[3, i] + shape * excess
        inside = (excess > 0.0) & (scale > 0.0)
        # A sum under a condition would not vectorise, so cells outside get a weight of 0.
        excess, scale = excess if inside else 0.0, scale if inside else 1.0
        term = inside * weights[i] * exp(-log1p(shape * excess / cells[3, i]) / shape)
        survival += term
        density += term / scale
    return survival, density
