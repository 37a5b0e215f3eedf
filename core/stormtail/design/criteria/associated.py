"""Other columns at the primary's peak: wave periods, winds and currents."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.parts import child_seeds
from stormtail.base.results import Estimate
from stormtail.base.sample import Sample
from stormtail.dependence.conditional.likelihood import FEWEST_ROWS
from stormtail.dependence.conditional.model import fit_pair
from stormtail.design.criteria.results import AssociatedValue
from stormtail.design.criteria.tails import Group
from stormtail.design.wave_periods import STORMS_USED, fit_period_law
from stormtail.design.weighted import floors_of, laplace_ranks
from stormtail.margins.draws import couple
from stormtail.margins.margin import Margin
from stormtail.margins.posterior import PriorChoice
from stormtail.margins.scales import laplace_from_survival, survival_from_laplace
from stormtail.margins.tail import TailChoice, fit_tail
from stormtail.numerics.fitted import Answers
from stormtail.numerics.resampling import draw_rows

_PROBABILITIES = np.array([0.5, 0.05, 0.95])
_NONE = AssociatedValue(Estimate(np.nan), np.nan, np.nan, np.nan)


@dataclass(frozen=True, eq=False)
class Associates:
    """`sample` is the series. `height` is the wave height that the periods in `limits` go with."""

    sample: Sample
    primary: str
    names: tuple[str, ...]
    height: str | None
    limits: Mapping[str, float]
    prior: PriorChoice
    draws: int
    confidence: float


@dataclass(frozen=True, eq=False)
class _Found:
    """`quantiles` has a row a level; `medians` has the draws' medians at each."""

    quantiles: Floats
    predictive: Floats
    medians: Answers

    def values(self, confidence: float) -> list[AssociatedValue]:
        rows = zip(
            self.medians.table(confidence).tolist(),
            self.quantiles.tolist(),
            self.predictive.tolist(),
            strict=True,
        )
        return [AssociatedValue(Estimate(*median), q[1], q[2], own) for median, q, own in rows]


def associated_values(
    asked: Associates, group: Group, periods: Floats, levels: Floats, seed: np.random.SeedSequence
) -> dict[str, list[AssociatedValue]]:
    """For each column, at each of `levels`; null where too few storms have a value of it."""
    if group.tail is None or not asked.names:
        return {name: [_NONE] * len(periods) for name in asked.names}
    storms = Sample(asked.sample.values[group.storms.rows], asked.sample.names)
    share = min(max(group.tail.share, STORMS_USED / storms.rows), 0.5)
    # One seed for all: the same draws of the primary's tail, whatever else was asked for.
    for_margins, for_rows = child_seeds(seed, 2)
    found = {asked.primary: _primary(asked, group, periods, levels, for_margins)}
    for name in sorted(asked.names, key=asked.limits.__contains__):
        rng = np.random.default_rng(for_rows)
        try:
            if name not in asked.limits:
                found[name] = _conditional(asked, group, storms, name, share, levels, rng)
            elif asked.height in found:
                assert asked.height is not None
                found[name] = _period(asked, storms, name, share, found[asked.height], rng)
        except InputError:
            continue
    return {
        name: found[name].values(asked.confidence) if name in found else [_NONE] * len(periods)
        for name in asked.names
    }


def _primary(
    asked: Associates, group: Group, periods: Floats, levels: Floats, seed: np.random.SeedSequence
) -> _Found:
    assert group.tail is not None
    survivals = np.minimum(1 / (group.storms.rate * periods), 1)
    margins = couple([group.tail], group.storms.peaks[:, None], asked.draws, seed)
    drawn = [margin.level(survivals) for (margin,) in margins.draws.take(range(asked.draws))]
    # A level that was capped takes its draws down with it.
    moved = np.reshape(drawn, (-1, len(levels))) + levels - group.tail.point.level(survivals)
    predictive = group.design_levels(periods) if group.has_prior else np.full(len(levels), np.nan)
    return _Found(levels[:, None], predictive, _answers(levels, moved, margins.weights))


def _period(
    asked: Associates,
    storms: Sample,
    name: str,
    share: float,
    heights: _Found,
    rng: np.random.Generator,
) -> _Found:
    assert asked.height is not None
    top = _highest(storms.select([asked.primary, asked.height, name]).values, share)[:, 1:]
    law = fit_period_law(top, asked.limits[name])
    quantiles = np.array([law.quantiles(h, _PROBABILITIES) for h in heights.medians.point])
    predictive = np.array([law.quantiles(height, 0.5) for height in heights.predictive])
    medians = np.full(heights.medians.draws.shape, np.nan)
    for row, drawn in zip(medians, heights.medians.draws, strict=True):
        try:
            again = fit_period_law(top[draw_rows(len(top), 1, rng)], law.steepest)
        except InputError:
            continue
        row[:] = [again.quantiles(height, 0.5) for height in drawn]
    return _Found(
        quantiles, predictive, _answers(quantiles[:, 0], medians, heights.medians.weights)
    )


def _conditional(
    asked: Associates,
    group: Group,
    storms: Sample,
    name: str,
    share: float,
    levels: Floats,
    rng: np.random.Generator,
) -> _Found:
    """The conditional extremes model, towards whichever tail of the column high storms bring."""
    assert group.tail is not None
    pairs = storms.select([asked.primary, name]).values
    pairs = pairs[~np.isnan(pairs).any(axis=1)]
    _highest(pairs, share)
    laplace = laplace_ranks(pairs, rng)
    sign = 1.0 if laplace[:, 0] @ laplace[:, 1] >= 0 else -1.0
    laplace[:, 1] *= sign
    choice = TailChoice(prior=asked.prior, events_per_year=group.storms.rate)
    tail = fit_tail(name, sign * pairs[:, 1], choice)
    survivals = np.clip(group.tail.point.survival(levels), 1e-15, 0.5)
    given, top = laplace_from_survival(survivals) + 1e-9, _highest(laplace, share)
    floor = float(floors_of(asked.sample.column(name)))

    def in_units(margin: Margin, found: Floats) -> Floats:
        return np.maximum(sign * margin.level(survival_from_laplace(found)), floor)

    point = _laplace_quantiles(top, given)
    quantiles = in_units(tail.point, point)[:, [0, 1, 2] if sign > 0 else [0, 2, 1]]
    margins = couple([tail], laplace[:, 1:], asked.draws, rng)
    medians = [
        in_units(margin, _laplace_quantiles(top[draw_rows(len(top), 1, rng)], given)[:, 0])
        for (margin,) in margins.draws.take(range(asked.draws))
    ]
    predictive = in_units(tail.predictive, point[:, 0]) if tail.prior else levels * np.nan
    drawn = np.reshape(medians, (-1, len(levels)))
    return _Found(quantiles, predictive, _answers(quantiles[:, 0], drawn, margins.weights))


def _laplace_quantiles(top: Floats, given: Floats) -> Floats:
    """αx + x^β·Z with β ≥ 0, since a negative β would close the band far out."""
    x, y = np.maximum(top[:, 0], 1e-3), top[:, 1]
    alpha, beta = fit_pair(x, y, constrain=False)[:2]
    if not beta >= 0:
        slope = np.mean((x - x.mean()) * y) / (x.var() or 1)
        alpha, beta = float(np.clip(slope, -1, 1)), 0.0
    residuals = np.quantile((y - alpha * x) / x**beta, _PROBABILITIES, method="median_unbiased")
    return np.asarray(alpha * given[:, None] + given[:, None] ** beta * residuals)


def _highest(rows: Floats, share: float) -> Floats:
    """That share of the complete rows, by their first column."""
    complete = rows[~np.isnan(rows).any(axis=1)]
    count = round(share * len(complete))
    if count < FEWEST_ROWS:
        raise InputError("too_few_exceedances", "Too few storms have an associated value.")
    return np.asarray(complete[np.argsort(-complete[:, 0], kind="stable")[:count]])


def _answers(point: Floats, draws: Floats, weights: Floats) -> Answers:
    return Answers(point, draws, weights, np.ones(len(draws), dtype=bool))
