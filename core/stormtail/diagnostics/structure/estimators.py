"""The estimators of de Haan and de Ronde (1998, sections 5.1 and 6.3).

All take `shares`, a row an event: for each variable, its chance of being exceeded in units of k/n.
The k largest values of a variable have shares below 1.
"""

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats

# A value past a fitted end point has a share of 0 or infinity, and still needs a direction.
_LEAST_SHARE, _GREATEST_SHARE = 1e-9, 1e9


def moment_shares(values: Floats, tails: Floats) -> Floats:
    """(1 + γ(x − b)/a)^(−1/γ), where `tails` has a row (b, a, γ) for each variable."""
    threshold, scale, shape = tails.T
    with np.errstate(divide="ignore", over="ignore"):
        shares = 1 / special.inv_boxcox((values - threshold) / scale, shape)
    shares = np.where(np.isnan(shares), np.where(values > threshold, 0.0, np.inf), shares)
    return np.clip(shares, _LEAST_SHARE, _GREATEST_SHARE)


def l_function(shares: Floats, k: int, at: Floats) -> Floats:
    """(1/k)·#{some share is below its coordinate}, for each row of `at`."""
    inside = np.zeros((len(at), len(shares)), dtype=bool)
    for share, limit in zip(shares.T, at.T, strict=True):
        inside |= share < limit[:, None]
    return np.asarray(np.count_nonzero(inside, axis=1) / k)


def q_radii(shares: Floats, k: int, directions: Floats) -> Floats:
    """For each direction w, the greatest λ with l(λw) ≤ 1."""
    entries = np.full((len(directions), len(shares)), np.inf)
    with np.errstate(divide="ignore", invalid="ignore"):
        for share, weight in zip(shares.T, directions.T, strict=True):
            np.fmin(entries, share / weight[:, None], out=entries)
    entries.partition(k, axis=1)
    return entries[:, k]


def simplex_grid(variables: int) -> Floats:
    """Directions whose coordinates add to 1, the axes among them."""
    if variables == 2:
        second = np.linspace(0, 1, 41)
        return np.column_stack([1 - second, second])
    steps = 12
    nodes = [(steps - j - k, j, k) for k in range(steps + 1) for j in range(steps + 1 - k)]
    return np.asarray(np.array(nodes) / steps)


def spectral_points(shares: Floats) -> tuple[Floats, Floats]:
    """The events' directions on the simplex, and the distribution function at each.

    That is the fraction of the events with no greater weight in any variable after the first.
    """
    weights = 1 / shares
    weights /= weights.sum(axis=1, keepdims=True)
    weights = weights[np.lexsort(weights.T[:0:-1])]
    rest = weights[:, 1:]
    if rest.shape[1] == 1:
        below = np.searchsorted(rest[:, 0], rest[:, 0], side="right")
    else:
        below = np.array([((rest[:, 0] <= a) & (rest[:, 1] <= b)).sum() for a, b in rest])
    return weights, below / max(len(weights), 1)
