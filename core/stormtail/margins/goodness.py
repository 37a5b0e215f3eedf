"""How well a fitted tail describes its exceedances."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.margins.family import FAMILIES, TailModel
from stormtail.margins.moment import fit_moment
from stormtail.margins.results import Band, Quantiles
from stormtail.margins.rounding import resolution, spread_ties

_POINTS = 100
# Past this size the null distribution for a likelihood fit no longer changes.
_LARGEST_SIMULATED = 300


def compare_quantiles(
    descending: Floats, fraction: float, level: Callable[[Floats], Floats], confidence: float
) -> tuple[Quantiles, float]:
    """The QQ data, and the mean absolute gap between observed and fitted quantiles."""
    count = len(descending)
    survival = fraction * np.arange(1, count + 1) / (count + 1)
    fitted = level(survival)
    shown = thinned_ranks(count)
    lower, upper = (
        level(fraction * special.betaincinv(shown + 1, count - shown, (1 + side * confidence) / 2))
        for side in (1, -1)
    )
    qq = Quantiles(survival[shown], descending[shown], Band(fitted[shown], lower, upper))
    return qq, float(np.abs(fitted - descending).mean())


def thinned_ranks(count: int) -> Ints:
    """From 0: all of the first ranks, then ever fewer."""
    if count <= _POINTS:
        return np.arange(count)
    return np.unique(np.round(np.geomspace(1, count, _POINTS))).astype(np.int64) - 1


def anderson_darling(
    model: TailModel,
    descending: Floats,
    threshold: float,
    simulations: int,
    rng: np.random.Generator,
) -> tuple[float, float]:
    """A² of the exceedances, and its p-value from refits to samples of the fitted tail.

    Rounding alone would fail the test, so rounded values are spread out first.
    """
    if step := resolution(descending):
        spread = np.sort(spread_ties(descending[::-1], step))[::-1]
        descending = spread + (threshold - (descending[-1] - step / 2))
    scale, shape = _fit(model, descending, threshold)
    observed = _statistic(model, descending[None], threshold, np.array([[scale, shape]]))[0]
    if not simulations or math.isnan(observed):
        return float(observed), math.nan
    count = len(descending) if model == "moment" else min(len(descending), _LARGEST_SIMULATED)
    simulated = []
    for size in np.diff(np.append(np.arange(0, simulations, 1 + 200_000 // count), simulations)):
        survival = np.sort(1 - rng.random((size, count)))
        samples = FAMILIES[model].level(-np.log(survival), threshold, *np.array([scale, shape]))
        fits = np.array([_fit(model, sample, threshold) for sample in samples])
        simulated.append(_statistic(model, samples, threshold, fits))
    null = np.concatenate(simulated)
    return float(observed), float((1 + np.sum(null >= observed)) / (1 + np.isfinite(null).sum()))


def _fit(model: TailModel, descending: Floats, threshold: float) -> tuple[float, float]:
    if model == "moment":
        return fit_moment(np.append(descending, threshold), len(descending))[1:]
    return FAMILIES[model].fit(descending, threshold)[:2]


def _statistic(model: TailModel, descending: Floats, threshold: float, fits: Floats) -> Floats:
    scale, shape = fits[:, :1], fits[:, 1:]
    return a_squared(np.exp(-FAMILIES[model].hazard(descending, threshold, scale, shape)))


def a_squared(survival: Floats) -> Floats:
    """Of each row of ascending probabilities."""
    count = survival.shape[1]
    survival = np.clip(survival, 1e-12, 1 - 1e-12)
    weights = (2 * np.arange(count) + 1) / count
    logs = np.log(survival) + np.log1p(-survival[:, ::-1])
    return np.asarray(-count - (logs * weights).sum(axis=1))
