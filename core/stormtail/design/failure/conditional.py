"""Failure under the model of Heffernan and Tawn (2004), split by which variable is largest."""

import math
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.dependence.conditional.likelihood import FEWEST_ROWS, fit_columns
from stormtail.design.failure.ray_kernels import failing_masses
from stormtail.design.failure.rays import Entries, Rays, ray_steps
from stormtail.design.failure.residual_rays import follow_residuals
from stormtail.design.failure.storms import Storms
from stormtail.design.failure.tails import Levels, Tail
from stormtail.margins.scales import laplace_from_survival

_MOST_NODES = 2_000_000
# Rarities past the threshold at which each variable's margin is checked.
_CHECKED = np.array([0.5, 1.5, 3, 5, 7, 9, 12, 16, 22, 30])


@dataclass(frozen=True, eq=False)
class Conditional:
    """A ray for each observed residual, and the loads of the storms with no extreme variable."""

    tails: list[Tail]
    rays: Rays
    ordinary_loads: Floats
    size: int
    parameter: float = math.nan

    def probabilities(self, limits: Floats) -> Floats:
        observed = (self.ordinary_loads > limits[:, None]).sum(axis=1) / self.size
        return np.asarray(np.minimum(self.rays.probabilities(limits) + observed, 1))

    def entries(self, limit: float) -> Entries | None:
        return self.rays.entries(limit)


def fit_conditional(storms: Storms) -> Conditional:
    """Fitted to ranks, without Keef's constraints, which pull α down: the unsafe side."""
    width = len(storms.values)
    fraction = (storms.k + 0.25) / (storms.size + 1)
    extreme = storms.survivals < fraction
    affordable = _MOST_NODES // (len(ray_steps(1)) * storms.k * width**2)
    nodes = ray_steps(max(min(storms.fineness, affordable), 1)) - math.log(fraction)
    counts = extreme.sum(axis=1)
    rarities = np.empty((width, counts.sum(), len(nodes)))
    leads = np.empty(rarities.shape[1:])
    for given, name in enumerate(storms.region.columns):
        laplace = laplace_from_survival(storms.survivals.compress(extreme[given], axis=1))
        fits = fit_columns(laplace[given], laplace, False)
        if np.isnan(fits[:, :2]).any():
            raise InputError(
                "too_few_exceedances",
                f"'{name}' has {counts[given]} values above its threshold, and a conditional model "
                f"needs {FEWEST_ROWS} that are not all tied. Raise k, or send more storms.",
            )
        follow_residuals(laplace, given, fits, nodes, int(counts[:given].sum()), rarities, leads)
    weights = np.repeat(1 / counts, counts)
    for variable in rarities:
        _restandardise(variable, leads, nodes, weights)
    tails = storms.extrapolating()
    points = Levels(tails, storms.ascending)(rarities)
    rays = Rays.through(storms.region, points, nodes, weights, leads)
    return Conditional(tails, rays, storms.loads[~extreme.any(axis=0)], storms.size)


def _restandardise(rarities: Floats, leads: Floats, nodes: Floats, weights: Floats) -> None:
    """Give one variable its margin back: separate fits miss it by a quarter or more."""
    checked = nodes[0] + _CHECKED
    passing = failing_masses(rarities, leads, nodes, checked) @ weights
    reached = passing > 0
    errors = -np.log(passing[reached]) - checked[reached]
    rarities += np.interp(rarities, [nodes[0], *checked[reached]], [0.0, *errors])
