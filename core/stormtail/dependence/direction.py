"""How dependence varies with the storm's direction, and whether that is more than noise.

One quantity of a fit, α or the log of the range, gains a smooth periodic term. Its coefficients are
drawn towards 0 by a penalty whose weight is averaged over, and its errors count each storm once.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.results import Caution, Estimate
from stormtail.events.covariates import as_directions
from stormtail.margins.scales import laplace_from_survival
from stormtail.numerics.ranks import uniform_scores
from stormtail.numerics.resampling import percentile_limits

SIGNIFICANCE = 0.05
FEWEST_STORMS = 30
DRAWS = 400

_REPORTED = np.arange(0.0, 360, 30)
_FEWEST_NEAR = 3
# An orientation needs the second harmonic, as a storm may run either way along it.
_HARMONICS, _MARGIN_HARMONICS = 2, 3
_NODE_STEP = 15.0
_FLIPS = 999
_PENALTIES = 24
_STEPS = 5

# From each event's term, its score and its information.
Terms = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class DirectionTest:
    """Whether the dependence varies with direction by more than noise."""

    p_value: float
    """The chance of so large a variation if there is none, counting each storm once."""
    varies: bool
    """Whether that is 0.05 or less."""


@dataclass(frozen=True, eq=False)
class Effect:
    """At the `directions` that have `storms` within 30°: the term, and draws of it, a row each."""

    test: DirectionTest
    directions: Floats
    storms: Ints
    value: Floats
    draws: Floats


def as_direction_table(direction: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """A direction for each value, from one a row or one a value."""
    try:
        given = np.asarray(direction, dtype=np.float64)
        table = np.broadcast_to(given[:, None] if given.ndim == 1 else given, shape)
    except (TypeError, ValueError):
        raise InputError(
            "bad_direction", "`direction` holds degrees: one for each row, or one for each value."
        ) from None
    return np.array([as_directions("direction", column) for column in table.T]).T


def without_direction(laplace: Floats, directions: Floats) -> Floats:
    """The Laplace scale of each value among those from its own direction; NaN without one.

    Otherwise a direction that brings higher seas to all sites would pass for stronger dependence.
    Normal scores lose a smooth mean and spread. What is left varies slowly, and is taken out by
    ranking each value among those from nearby directions.
    """
    freed = np.full(laplace.shape, np.nan)
    for column, values, angles in zip(freed.T, laplace.T, directions.T, strict=True):
        if (known := ~np.isnan(values + angles)).sum() < FEWEST_STORMS:
            continue
        basis = np.column_stack(
            [np.ones(known.sum()), _harmonics(angles[known], _MARGIN_HARMONICS)]
        )
        project, shares = np.linalg.pinv(basis, rcond=1e-2), uniform_scores(values[known])
        scores = special.ndtri(shares)
        gaps, log_variance = scores - basis @ (project @ scores), np.zeros(len(scores))
        for _ in range(_STEPS):
            log_variance += basis @ (project @ np.minimum(gaps**2 * np.exp(-log_variance) - 1, 20))
        local = _local_shares(gaps * np.exp(-log_variance / 2), angles[known])
        column[known] = laplace_from_survival(1 - uniform_scores(local))
    return freed


def _local_shares(values: Floats, angles: Floats) -> Floats:
    """The share of each value's neighbours in direction that lie below it, by a kernel."""
    order, count = np.argsort(values, kind="stable"), len(values)
    gaps = np.abs((angles[order] - _NODE_STEP * np.arange(25)[:, None] + 180) % 360 - 180)
    # The nearest quarter of a thousand storms, and a smaller share of more.
    reach = np.quantile(gaps, min(1.5 * count**-0.25, 1), axis=1)[:, None] + _NODE_STEP / 3
    weights = np.maximum(1 - (gaps / reach) ** 2, 1e-9)
    below = (np.cumsum(weights, axis=1) + (1 - weights) / 2) / (weights.sum(axis=1)[:, None] + 1)
    node, part = np.divmod(angles[order] % 360 / _NODE_STEP, 1)
    low, high = (below[node.astype(np.int64) + k, np.arange(count)] for k in (0, 1))
    shares = np.empty(count)
    shares[order] = low + part * (high - low)
    return shares


def fit_effect(
    angles: Floats,
    storms: Ints,
    terms: Terms,
    largest: float,
    rng: np.random.Generator,
    block: int = 1,
) -> Effect | None:
    """From events, each with its direction and its storm; None if the storms are too few.

    The coefficients' prior spread is anywhere from 0 to `largest`. Storms are row numbers, and
    those within one `block` of rows count as one, as far as that leaves enough of them.
    """
    labels, storm = np.unique(storms, return_inverse=True)
    if len(labels) < FEWEST_STORMS:
        return None
    block = max(min(block, int(np.ptp(labels)) // FEWEST_STORMS), 1)
    cluster = np.unique(storms // block, return_inverse=True)[1]
    level, coefficients = 0.0, np.zeros(2 * _HARMONICS)
    for _ in range(_STEPS):
        scores, information = terms(np.full(len(angles), level))
        level += scores.sum() / information.sum()
    scores, information = terms(np.full(len(angles), level))
    basis = _harmonics(angles, _HARMONICS)
    basis -= (centre := np.average(basis, axis=0, weights=information))

    def by_storm(scores: Floats) -> Floats:
        return np.array([np.bincount(cluster, scores * column) for column in basis.T], np.float64).T

    # Without an effect a storm's score is as likely to have either sign.
    variances, axes = np.linalg.eigh((basis.T * information) @ basis)
    # Each pattern counts alike, but for those that the directions seen can hardly show.
    own = by_storm(scores) @ axes / np.sqrt(variances + variances[-1] / 20 + 1e-12)
    flipped = (2.0 * rng.integers(2, size=(_FLIPS, len(own))) - 1) @ own
    beyond = np.count_nonzero((flipped**2).sum(axis=1) >= (own.sum(axis=0) ** 2).sum() - 1e-12)
    p_value = (1 + int(beyond)) / (1 + _FLIPS)

    spreads = (largest * (np.arange(_PENALTIES) + 0.5) / _PENALTIES)[:, None, None] ** 2
    for _ in range(_STEPS):
        scores, information = terms(level + basis @ coefficients)
        own, slope = by_storm(scores), (basis.T * information) @ basis
        seen = own.sum(axis=0) + slope @ coefficients
        noise = own.T @ own
        noise += 1e-9 * (1 + np.trace(noise)) * np.eye(len(noise))
        inverse = np.linalg.inv(spreads * (slope @ slope) + noise)
        logs = (np.linalg.slogdet(inverse)[1] - seen @ inverse @ seen) / 2
        weights, gain = special.softmax(logs), spreads * slope @ inverse
        coefficients = weights @ (gain @ seen)
        level += scores.sum() / information.sum()
    variances, axes = np.linalg.eigh(spreads * (np.eye(len(noise)) - gain @ slope))
    roots = axes * np.sqrt(np.maximum(variances, 0))[:, None]
    chosen = rng.choice(_PENALTIES, DRAWS, p=weights)
    drawn = (gain @ seen)[chosen] + (roots[chosen] @ rng.standard_normal((DRAWS, len(noise), 1)))[
        ..., 0
    ]

    near = np.abs((angles - _REPORTED[:, None] + 180) % 360 - 180) <= 30
    counts = np.array([len(np.unique(storm[each])) for each in near])
    shown = counts >= _FEWEST_NEAR
    wanted = (_harmonics(_REPORTED[shown], _HARMONICS) - centre).T
    test = DirectionTest(p_value, p_value <= SIGNIFICANCE)
    return Effect(
        test, _REPORTED[shown], counts[shown], level + coefficients @ wanted, level + drawn @ wanted
    )


def estimates(
    values: Floats, draws: Floats, errors: Floats, confidence: float, bounds: tuple[float, float]
) -> list[Estimate]:
    """`draws` vary by the effect alone, and `errors` are the fit's own, from its resamples."""
    limits = np.full((2, len(values)), np.nan)
    if len(errors) >= 10:
        limits[:] = percentile_limits(
            draws + np.resize(errors, (len(draws), errors.shape[1])), confidence
        )
    table = np.clip([values, np.minimum(limits[0], values), np.maximum(limits[1], values)], *bounds)
    return [Estimate(*row) for row in table.T.tolist()]


def cautions(laplace: Floats, directions: Floats, unfitted: int) -> Iterator[Caution]:
    if lacking := np.count_nonzero(np.isnan(directions) & ~np.isnan(laplace)):
        yield Caution(
            "direction_missing",
            f"{lacking:,} values have no direction. They are in the main fit, but not in "
            "`by_direction`.",
        )
    if unfitted:
        yield Caution(
            "direction_not_fitted",
            f"`by_direction` is empty where fewer than {FEWEST_STORMS} storms are above the "
            "threshold with a direction, or the values leave no scatter. Lower the quantile.",
        )


def _harmonics(angles: Floats, count: int) -> Floats:
    """Each over its order, so that an even penalty prefers the smoother."""
    orders = np.arange(1, count + 1)
    turns = np.radians(angles)[:, None] * orders
    return np.hstack([np.cos(turns) / orders, np.sin(turns) / orders])
