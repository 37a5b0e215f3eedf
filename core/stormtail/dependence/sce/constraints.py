"""What a transect's lags must satisfy: a mean that rises with x, and on request Keef's bound."""

import math
from typing import NamedTuple

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel
from stormtail.dependence.conditional.keef import keef_ceiling
from stormtail.dependence.sce.events import Events
from stormtail.dependence.sce.likelihood import alpha_of, beta_index
from stormtail.dependence.sce.table import Table


class Constraints(NamedTuple):
    """Points `start[k]` to `start[k + 1]` can give lag k's largest residual; none without Keef."""

    threshold: float
    largest_x: float
    start: Ints
    x: Floats
    y: Floats


def find_constraints(events: Events, steps: Ints, lags: Ints, keef: bool) -> Constraints:
    """Keep the points that no other beats with a smaller x and a larger y.

    Another point has the largest residual only when that is negative, and then the bound holds.
    """
    fronts = [np.empty((2, 0))] * len(lags)
    if keef:
        by_x = np.argsort(events.x)
        x, remote = events.x[by_x], events.laplace[events.row[by_x]]
        apart = np.abs(steps - steps[events.site[by_x], None])
        for k, lag in enumerate(lags):
            y = np.fmax.reduce(remote, axis=1, where=apart == lag, initial=-np.inf)
            record = y > np.maximum.accumulate(np.concatenate([[-np.inf], y[:-1]]))
            fronts[k] = np.array([x[record], y[record]])
    start = np.cumsum([0, *(front.shape[1] for front in fronts)])
    x, y = np.concatenate(fronts, axis=1)
    return Constraints(events.threshold, float(events.x.max()), start, x, y)


@kernel
def slacks(table: Table, constraints: Constraints, point: Floats, lag: int) -> tuple[float, float]:
    """The mean's least slope, and the room under Keef's bound. Neither is negative at β = 0."""
    at = beta_index(table.parametric, lag)
    alpha = alpha_of(table.parametric, table.log_lag, point, lag)
    beta, mu = point[at], point[at + 1]
    slope = alpha + mu * beta * constraints.threshold ** (beta - 1.0)
    if constraints.start[lag] == constraints.start[lag + 1]:
        return slope, 1.0
    z = z_plus = -math.inf
    for i in range(constraints.start[lag], constraints.start[lag + 1]):
        x, y = constraints.x[i], constraints.y[i]
        z, z_plus = max(z, (y - alpha * x) * x**-beta), max(z_plus, y - x)
    return slope, keef_ceiling(alpha, beta, z_plus, constraints.largest_x)[0] - z + 1e-10


@kernel
def allowed(table: Table, constraints: Constraints, point: Floats, first: int, stop: int) -> bool:
    """Whether the lags from `first` up to `stop` meet their constraints."""
    for lag in range(first, stop):
        slope, room = slacks(table, constraints, point, lag)
        if not (slope >= 0.0 and room >= 0.0):
            return False
    return True
