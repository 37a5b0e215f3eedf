"""Extreme storms drawn from a fitted dependence model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.results import Caution
from stormtail.base.sample import column_index
from stormtail.base.wording import listed
from stormtail.dependence.fitted import (
    ConditionalDependence,
    Fit,
    FittedModel,
    JointDependence,
    as_conditional,
)
from stormtail.design import levels
from stormtail.margins.margin import Margin, RankMargin
from stormtail.margins.scales import survival_from_laplace
from stormtail.margins.tail import TailChoice, fit_tail

_VALUES_A_PART = 1_000_000
_MOST_VALUES = 2e9
_MOST_EVENT_VALUES = 5e7
_RARE = 0.5


@dataclass(frozen=True, eq=False)
class Storms:
    """Synthetic storms in the user's units, a row each.

    `probability` is the share of the fit's events that are such storms, and `events_per_year`
    how many of them a year brings; it is None where the fit's own rate is not known.
    """

    summary: str
    names: tuple[str, ...]
    values: Floats
    probability: float
    events_per_year: float | None
    warnings: tuple[Caution, ...]


@dataclass(frozen=True, eq=False)
class _Source:
    dependence: ConditionalDependence | JointDependence
    given: Ints
    width: int
    level: float


def draw_storms(
    fit: Fit | FittedModel,
    n: int,
    *,
    given: Sequence[str] = (),
    quantile: float | None = None,
    return_period: float | None = None,
    events_per_year: float | None = None,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> Storms:
    """Draw `n` storms in which at least one column of `given` is extreme.

    Extreme means above that column's `quantile` or `return_period` level; by default, above the
    fit's threshold (a max-stable fit then gives events with no condition). `given` defaults to
    every column that the fit conditions on. A storm is drawn given one of them and kept with
    probability 1/N, where N of them are extreme in it, so that none is counted twice.

    >>> from stormtail.dependence.conditional.fit import fit_conditional_extremes
    >>> x, noise = np.random.default_rng(1).normal(size=(2, 2000))
    >>> fit = fit_conditional_extremes({"a": x, "b": x + noise}, bootstrap=0)
    >>> draw_storms(fit, 500, quantile=0.99).values.shape
    (500, 2)
    """
    model = fit if isinstance(fit, FittedModel) else fit.fitted
    if n < 1:
        raise InputError("bad_count", "n is the number of storms to draw: 1 or more.")
    point, names = model.point, model.names
    level = _stated_level(quantile, return_period, events_per_year)
    columns = [column_index(names, name) for name in dict.fromkeys(given)]
    if isinstance(point.dependence, ConditionalDependence):
        thresholds = [point.dependence.threshold(j) for j in range(len(names))]
        columns = columns or [j for j, value in enumerate(thresholds) if math.isfinite(value)]
        level = max(*(thresholds[j] for j in columns), 1e-9) if level is None else level
        for j in columns:
            levels.require_modelled(names[j], point.margins[j], level, thresholds[j])
    columns = columns or list(range(len(names)))
    # Few of a process's events are rare storms, so those are drawn given their site too.
    rare = level is not None and len(columns) * survival_from_laplace(level) < _RARE
    dependence = as_conditional(point.dependence) if rare else point.dependence
    source = _Source(
        dependence, np.array(columns), len(names), -math.inf if level is None else level
    )
    laplace, probability = _collect(source, n, rng, parts)
    margins = [_with_tail(*each) for each in zip(names, point.margins, strict=True)]
    survivals = np.maximum(survival_from_laplace(laplace.T), 1e-300)
    values = np.array([margin.level(p) for margin, p in zip(margins, survivals, strict=True)]).T

    rate = None if events_per_year is None else events_per_year * probability
    summary = f"{n:,} synthetic storms at {len(names)} columns"
    if level is not None:
        where = f"'{names[columns[0]]}'" if len(columns) == 1 else f"any of {len(columns)} columns"
        summary += (
            f", each with {where} above its level of exceedance probability "
            f"{float(survival_from_laplace(level)):.2g}. They make up {probability:.3g} of events"
        )
    summary += "." if rate is None else f", {rate:.3g} a year."
    extended = [name for name, m in zip(names, point.margins, strict=True) if type(m) is RankMargin]
    unfitted = [name for name, row in zip(names, laplace.T, strict=True) if np.isnan(row).any()]
    warnings = (*_cautions(extended, unfitted), *levels.from_the_fit(model))
    return Storms(summary, names, values, probability, rate, warnings)


def _stated_level(
    quantile: float | None, period: float | None, events_per_year: float | None
) -> float | None:
    levels.check_common(events_per_year, 0.5)
    if quantile is not None and period is not None:
        raise InputError("bad_condition", "Give a quantile or a return_period: one only.")
    if period is not None:
        return levels.laplace_level(levels.survival_of_period(period, events_per_year))
    if quantile is not None and not 0 < quantile < 1:
        raise InputError("bad_quantile", "quantile must lie between 0 and 1.")
    return None if quantile is None else levels.laplace_level(1 - quantile)


def _collect(source: _Source, n: int, rng: Seed, parts: Parts) -> tuple[Floats, float]:
    """Propose in rounds, each sized by the share kept so far."""
    conditional = isinstance(source.dependence, ConditionalDependence)
    budget = max((_MOST_VALUES if conditional else _MOST_EVENT_VALUES) / source.width, 3 * n)
    size = max((_VALUES_A_PART if conditional else _VALUES_A_PART // 20) // source.width, 100)
    size = -(-min(size, max(2 * n, 5000)) // len(source.given)) * len(source.given)
    kept: list[Floats] = []
    found = proposed = 0
    # A pilot, the main round, and top-ups.
    shares = [0.0, 0.05, *[0.95] * 20]
    for seed, start, stop in zip(child_seeds(rng, 21), shares, shares[1:], strict=False):
        wanted = 1.1 * (n - found) * proposed / (found + 1) if proposed else 1
        if proposed + wanted > budget:
            break
        seeds = child_seeds(seed, math.ceil(wanted / size))
        kept += parts.stage(start, stop).map(_propose, (source, size), seeds)
        found, proposed = sum(map(len, kept)), proposed + size * len(seeds)
        if found >= n:
            mass = len(source.given) * survival_from_laplace(source.level) if conditional else 1
            return np.concatenate(kept)[:n], min(1.0, float(mass) * found / proposed)
    raise InputError(
        "too_much_work",
        f"Only {found:,} of {proposed:,} simulated events were such storms, so {n:,} would take "
        "too long. Ask for fewer storms, a lower level or fewer `given` columns.",
    )


def _propose(shared: tuple[_Source, int], seed: np.random.SeedSequence) -> Floats:
    (source, size), rng = shared, np.random.default_rng(seed)
    if not isinstance(source.dependence, ConditionalDependence):
        events = source.dependence.simulate_events(size, rng)
        return np.asarray(events[events[:, source.given].max(axis=1) > source.level])
    kept = []
    for column in source.given.tolist():
        x = source.level + rng.exponential(size=size // len(source.given))
        others = np.delete(np.arange(source.width), column)
        storms = np.insert(source.dependence.simulate(column, x, others, rng), column, x, axis=1)
        extreme = np.count_nonzero(storms[:, source.given] > source.level, axis=1)
        kept.append(storms[rng.random(len(x)) * extreme < 1])
    return rng.permutation(np.concatenate(kept))


def _with_tail(name: str, margin: Margin) -> Margin:
    """Ranks end at the largest value seen, and the storms that matter lie above it."""
    if type(margin) is not RankMargin:
        return margin
    present = margin.values[~np.isnan(margin.values)]
    cut = np.quantile(present, min(0.9, max(1 - 25 / len(present), 0.0)))
    lower = present[present < cut]
    enough = np.count_nonzero(present > cut) >= 20 or not len(lower)
    return fit_tail(name, present, TailChoice("gpd", float(cut if enough else lower.max()))).point


def _cautions(extended: list[str], unfitted: list[str]) -> tuple[Caution, ...]:
    tails = Caution(
        "margins_extended",
        f"The fit's margins are empirical for {listed(extended)}, and cannot pass the largest "
        "value seen. The storms use a GPD fitted to each column's top tenth (25 values or so, if "
        "that is more). Fit with gpd margins to choose the tails yourself.",
    )
    gaps = Caution(
        "pair_not_fitted",
        f"Some storms have no value for {listed(unfitted)}: the fit has no model for that pair.",
    )
    return tuple(caution for caution, names in ((tails, extended), (gaps, unfitted)) if names)
