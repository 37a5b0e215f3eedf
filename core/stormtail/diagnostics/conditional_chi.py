"""χ(x) from the conditional extremes model (Kereszturi et al. 2016, equation 10)."""

import math

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel, vector_kernel
from stormtail.dependence.conditional.likelihood import fit_columns
from stormtail.diagnostics.depths import (
    Depths,
    complete_pair,
    joint_depths,
    pair_scratch,
    rows_below,
    spearman,
    tail_of_minima,
)
from stormtail.numerics.elementary import exp, log

_NODES = 96


@kernel
def conditional_chi(table: Depths, pairs: Ints, quantile: float, levels: Floats) -> Floats:
    """P(Y > v | X > v) at v = log(x/2), a row a pair; NaN at levels below the model's threshold.

    The margins are empirical and, as in the paper, the fit has no Keef constraints: they pull α
    down in large samples, and χ with it.
    """
    chi = np.full((len(pairs), len(levels)), np.nan)
    scratch = pair_scratch(table.shape[1])
    u, known = math.nan, -1
    for p in range(len(pairs)):
        x, y = complete_pair(table[pairs[p, 0]], table[pairs[p, 1]], scratch)
        if math.isnan(spearman(x, y)):
            continue
        if len(x) < table.shape[1] or known != pairs[p, 0]:
            depths = joint_depths(x, x, quantile, math.inf, scratch[2])
            u = tail_of_minima(depths, len(x), quantile, len(x) < 0)[0]
        known = pairs[p, 0] if len(x) == table.shape[1] else -1
        given, response = _exceedances(x, y, max(u, 2.0), scratch[2])
        fit = fit_columns(given, response.reshape(1, len(response)), len(x) < 0, len(x) < 0)[0]
        if math.isnan(fit[0]):
            continue
        _to_residuals(given, response, fit[0], fit[1])
        for j in range(len(levels)):
            if levels[j] * (1.0 - quantile) > 1.0 - 1e-9:
                chi[p, j] = _integrate(response, fit[0], fit[1], math.log(levels[j] / 2.0))
    return chi


@kernel
def _exceedances(x: Depths, y: Depths, u: float, room: Depths) -> tuple[Floats, Floats]:
    """Both variables on the Laplace scale, in the rows where x's Pareto score is above u."""
    scale = 2.0 * (len(x) + 1)
    limit = math.ceil(scale / u)
    while not scale / limit > u:
        limit -= 1
    rows = rows_below(x, x, limit + 1, room)
    given, response = np.empty(len(rows)), np.empty(len(rows))
    for i in range(len(rows)):
        given[i], response[i] = x[np.uint32(rows[i])], y[np.uint32(rows[i])]
    _to_laplace(given, scale)
    _to_laplace(response, scale)
    return given, response


@vector_kernel
def _to_laplace(depths: Floats, scale: float) -> None:
    for i in range(len(depths)):
        value = log(2.0 * min(depths[i], scale - depths[i]) / scale)
        depths[i] = -value if 2.0 * depths[i] < scale else value


@vector_kernel
def _to_residuals(x: Floats, y: Floats, alpha: float, beta: float) -> None:
    for i in range(len(x)):
        y[i] = (y[i] - alpha * x[i]) * exp(-beta * log(x[i]))


@vector_kernel
def _integrate(residuals: Floats, alpha: float, beta: float, v: float) -> float:
    """Average over X = v + t, t exponential. The nodes, t = −4 log s, reach far into its tail."""
    chi = 0.0
    for node in range(_NODES):
        low, high = node / _NODES, (node + 1) / _NODES
        x = v - 4.0 * math.log(0.5 * (low + high))
        limit = (v - alpha * x) / x**beta
        above = 0
        for i in range(len(residuals)):
            above += residuals[i] > limit
        chi += (high**4 - low**4) * above
    return min(chi / len(residuals), 1.0)
