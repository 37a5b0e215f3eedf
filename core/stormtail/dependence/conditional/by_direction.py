"""Each pair's α as a smooth function of the storm's direction at the given column."""

import math
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.dependence import direction
from stormtail.dependence.conditional.model import GivenFit, fit_given
from stormtail.dependence.conditional.results import AtDirection, ConditionalFit, ResponseFit

_LARGEST_EFFECT = 0.5


@dataclass(frozen=True, eq=False)
class Directed:
    """`freed` is the Laplace scale without direction, and `x` the conditioning value."""

    freed: Floats
    directions: Floats
    names: tuple[str, ...]
    quantile: float
    constrain: bool
    block: int
    x: float
    confidence: float


def with_directions(
    work: Directed, item: tuple[ConditionalFit, Floats, np.random.SeedSequence]
) -> ConditionalFit:
    """The item has the overall fit, and its α and mean in each resample and column."""
    overall, resampled, seed = item
    given, rng = work.names.index(overall.given), np.random.default_rng(seed)
    if np.count_nonzero(~np.isnan(work.freed[:, given])) < direction.FEWEST_STORMS:
        return overall
    fit = fit_given(work.freed, given, work.quantile, constrain=work.constrain)
    columns = (j for j in range(len(work.names)) if j != given)
    responses = {
        name: _response(work, fit, column, own, resampled[:, column], rng)
        for column, (name, own) in zip(columns, overall.responses.items(), strict=True)
    }
    return replace(overall, responses=responses)


def _response(
    work: Directed,
    fit: GivenFit,
    column: int,
    overall: ResponseFit,
    resampled: Floats,
    rng: np.random.Generator,
) -> ResponseFit:
    alpha, beta, mu, sigma = (each[column] for each in (fit.alpha, fit.beta, fit.mu, fit.sigma))
    if not sigma > 1e-9:
        return overall
    present = ~np.isnan(fit.residuals[:, column])
    rows = np.flatnonzero(work.freed[:, fit.given] > fit.threshold)[present]
    z = (fit.residuals[present, column] - mu) / sigma
    slope = fit.rows[present, fit.given] ** (1 - beta) / sigma
    effect = direction.fit_effect(
        work.directions[rows, fit.given],
        rows,
        lambda added: (slope * (z - slope * added), slope**2),
        _LARGEST_EFFECT,
        rng,
        work.block,
    )
    if effect is None:
        return overall
    errors = resampled - [overall.alpha.value, overall.conditional_mean.value]
    value, draws, rest = alpha + effect.value, alpha + effect.draws, mu * work.x**beta
    alphas = direction.estimates(value, draws, errors[:, :1], work.confidence, (-1, 1))
    means = direction.estimates(
        value * work.x + rest,
        draws * work.x + rest,
        errors[:, 1:],
        work.confidence,
        (-math.inf, math.inf),
    )
    found = map(AtDirection, effect.directions.tolist(), effect.storms.tolist(), alphas, means)
    return replace(overall, by_direction=tuple(found), direction_test=effect.test)
