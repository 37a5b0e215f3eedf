"""Failure under the model of Heffernan and Tawn (2004), split by which variable is largest."""

import math
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.jit import kernel
from stormtail.dependence.conditional.likelihood import FEWEST_ROWS
from stormtail.dependence.conditional.model import fit_responses
from stormtail.design.failure.rays import Entries, Levels, Rays, failing_masses, ray_steps
from stormtail.design.failure.record import Storms
from stormtail.margins.margin import Tail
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
        fits = fit_responses(laplace[given], laplace, False)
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


@kernel
def follow_residuals(
    laplace: Floats,
    given: int,
    fits: Floats,
    nodes: Floats,
    first_ray: int,
    rarities: Floats,
    leads: Floats,
) -> None:
    """Fill a ray for each storm (column) of `laplace`: Y = αX + X^β·Z as X passes through `nodes`.

    `fits` holds α and β for each variable. A lead is how far X is above the largest Y, and an
    exact tie goes to the variable that comes first.
    """
    width, count = laplace.shape
    powers = np.empty(len(nodes))
    for i in range(count):
        for g in range(len(nodes)):
            rarities[given, first_ray + i, g] = nodes[g]
            leads[first_ray + i, g] = 1e9
    for j in range(width):
        if j == given:
            continue
        alpha, beta = fits[j, 0], fits[j, 1]
        tie = 1e-9 if given < j else -1e-9
        for g in range(len(nodes)):
            powers[g] = (nodes[g] - math.log(2.0)) ** beta
        for i in range(count):
            residual = (laplace[j, i] - alpha * laplace[given, i]) / laplace[given, i] ** beta
            for g in range(len(nodes)):
                x = nodes[g] - math.log(2.0)
                y = alpha * x + powers[g] * residual
                leads[first_ray + i, g] = min(leads[first_ray + i, g], x - y + tie)
                rarity = y + math.log(2.0) if y > 0.0 else -math.log1p(-0.5 * math.exp(y))
                rarities[j, first_ray + i, g] = rarity
