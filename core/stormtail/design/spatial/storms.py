"""Weighted storms over many sites: from a dependence model, and in its two limiting cases."""

import math
from typing import Protocol, runtime_checkable

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.dependence.fitted import ConditionalDependence, Dependence, as_conditional
from stormtail.design.weighted import STRETCH, WeightedStorms
from stormtail.margins.scales import laplace_from_survival, survival_from_laplace

# Below this, the top tenth, a model of whole events is simulated as it is.
_JOINT_START = math.log(5)
_RAISED = np.linspace(0, 4, 28) ** 2


@runtime_checkable
class DrawsAtOnce(Protocol):
    def simulate_each(
        self, given: Ints, x: Floats, columns: Ints, rng: np.random.Generator
    ) -> Floats:
        """A row for each of `columns`, and a storm for each x, the value at that place among
        them."""


def coverage(dependence: Dependence, columns: Ints) -> tuple[Ints, float]:
    """The places in `columns` that can be given, and the level above which they all can."""
    if not isinstance(dependence, ConditionalDependence):
        return np.arange(len(columns)), _JOINT_START
    thresholds = np.array([dependence.threshold(column) for column in columns.tolist()])
    places = np.flatnonzero(np.isfinite(thresholds))
    return places, float(thresholds[places].max(initial=0.1))


def field_storms(
    dependence: Dependence, columns: Ints, count: int, rng: np.random.Generator
) -> WeightedStorms:
    """Every event at those columns, in about `count` storms.

    Each storm is drawn given that one site is above the threshold. An event in which several are
    could have come from any of them, and is shared among them in proportion to their rarity. So it
    is told mostly by the model given its worst sites, yet does not turn on near ties.
    """
    places, start = coverage(dependence, columns)
    each = max(count // len(places), 10)
    # Every run of strata gives one to each site.
    given = rng.permuted(np.tile(places, (each, 1)), axis=1).ravel()
    excess = -STRETCH * np.log((np.arange(len(given)) + 1 - rng.random(len(given))) / len(given))
    x = start + excess
    laplace = _given_each(as_conditional(dependence), given, x, columns, rng)
    if np.isnan(laplace).any():
        raise InputError(
            "pair_not_fitted",
            "The fit has no model for some pair of these columns. Leave those out, or fit with a "
            "lower quantile.",
        )
    own = laplace[places]
    rarities = np.where(own > start, np.exp(np.minimum(own - x, 50)), 0).sum(axis=0)
    weights = np.exp(-excess * (1 - 1 / STRETCH))
    weights *= len(places) * 0.5 * math.exp(-start) / weights.sum() / np.maximum(rarities, 1)
    weights /= max(weights.sum(), 1)
    for place in places:
        _restandardise_above(laplace[place], weights, start)
    ordinary = _ordinary(dependence, columns, laplace, weights, rng)
    left = np.full(ordinary.shape[1], max(1 - weights.sum(), 1e-12) / ordinary.shape[1])
    return WeightedStorms(np.hstack([laplace, ordinary]), np.concatenate([weights, left]))


def _given_each(
    model: ConditionalDependence, given: Ints, x: Floats, columns: Ints, rng: np.random.Generator
) -> Floats:
    if isinstance(model, DrawsAtOnce):
        return model.simulate_each(given, x, columns, rng)
    laplace = np.tile(x, (len(columns), 1))
    for place in np.unique(given).tolist() if len(columns) > 1 else ():
        own, others = np.flatnonzero(given == place), np.delete(np.arange(len(columns)), place)
        drawn = model.simulate(int(columns[place]), x[own], columns[others], rng)
        laplace[np.ix_(others, own)] = drawn.T
    return laplace


def _restandardise_above(values: Floats, weights: Floats, start: float) -> None:
    """Models given different sites do not quite add up to Laplace margins; ranks by weight do."""
    high = np.flatnonzero(values > start)
    high = high[np.argsort(-values[high])]
    levels = laplace_from_survival(np.cumsum(weights[high]) - weights[high] / 2)
    values += levels[-1] - values[high[-1]]
    values[high] = levels


def _ordinary(
    dependence: Dependence,
    columns: Ints,
    laplace: Floats,
    weights: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Events in which no site is above the threshold.

    A conditional model tells nothing of them. Its storms, moved down, stand in for them only so
    that it can be told whether they matter.
    """
    (places, start), count = coverage(dependence, columns), max(len(weights) // 8, 100)
    if not isinstance(dependence, ConditionalDependence):
        events = dependence.simulate_events(count, rng)[:, columns]
        if len(calm := events[events.max(axis=1) <= start]):
            return np.asarray(calm.T)
    storms = laplace[:, rng.choice(len(weights), count, p=weights / weights.sum())]
    below = 1 - survival_from_laplace(start)
    peaks = laplace_from_survival(1 - below * (np.arange(count) + 0.5) / count)
    return np.asarray(storms + peaks - storms[places].max(axis=0))


def perfectly_dependent(width: int, count: int) -> WeightedStorms:
    """Every site equally extreme, on a fine grid."""
    edges = np.linspace(-8, 30, count + 1)
    weights = -np.diff(survival_from_laplace(edges))
    return WeightedStorms(np.tile((edges[1:] + edges[:-1]) / 2, (width, 1)), weights)


def independent(width: int, count: int, rng: np.random.Generator) -> WeightedStorms:
    """A total is large when one site is extreme, when all are high, or anything between.

    So storms come from a mixture, in each part of which some share of the sites is raised above
    some level, and are weighted back.
    """
    shares = np.geomspace(0.5 / width, 0.98, 8)
    parts = len(_RAISED) * len(shares)
    # A tenth of the storms are left as they are.
    chosen = ((np.arange(count) + 0.5) / count / 0.9 * parts).astype(np.int64)
    level, share = np.divmod(np.minimum(chosen, parts - 1), len(shares))
    raised = rng.random((width, count)) < shares[share] * (chosen < parts)
    excess = rng.standard_exponential(raised.shape)
    laplace = np.where(
        raised, _RAISED[level] + excess, rng.choice([-1.0, 1.0], raised.shape) * excess
    )
    logs = np.full(count, math.log(0.1))
    for start in _RAISED:
        above = np.count_nonzero(laplace > start, axis=0)[:, None]
        ratios = above * np.log1p(shares * (2 * math.exp(start) - 1)) + (width - above) * np.log1p(
            -shares
        )
        logs = np.logaddexp(logs, special.logsumexp(ratios, axis=1) + math.log(0.9 / parts))
    return WeightedStorms(laplace, np.exp(-logs) / count)
