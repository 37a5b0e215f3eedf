"""One column's GPD, moment or Weibull tail, with its return levels and checks."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import child_seeds
from stormtail.base.results import Caution, Estimate
from stormtail.events.threshold import Threshold
from stormtail.margins import thresholds
from stormtail.margins.climate import TIME, Change, FittedTrend, Trend
from stormtail.margins.goodness import anderson_darling, compare_quantiles
from stormtail.margins.margin import Tail
from stormtail.margins.options import Periods
from stormtail.margins.posterior import FLAT
from stormtail.margins.results import (
    Band,
    ColumnFit,
    FittedClimate,
    GoodnessOfFit,
    LevelShift,
    PriorEffect,
    ReturnLevel,
    ThresholdChoice,
    TrendSlopes,
    estimates,
)
from stormtail.margins.tail import (
    FEWEST_EXCEEDANCES,
    FittedTail,
    TailChoice,
    estimate_tail,
    fit_tail,
    too_few_exceedances,
)
from stormtail.numerics.resampling import bootstrap
from stormtail.numerics.scores import even_scores


@dataclass(frozen=True)
class TailOptions:
    threshold: Threshold | Literal["auto"] | None
    periods: Periods
    scans: bool
    bootstrap: int
    block: int
    confidence: float


def fit_column(
    options: TailOptions,
    choice: TailChoice,
    name: str,
    values: Floats,
    seed: np.random.SeedSequence,
) -> tuple[ColumnFit, FittedTail, tuple[Caution, ...]]:
    confidence = options.confidence
    choice_seed, test_seed, resample_seed = child_seeds(seed, 3)
    fitted, candidates = _fitted(options, choice, name, values, choice_seed)
    if fitted.change is not None:
        values = fitted.change.brought(values, choice.trend or Trend())
    descending = -np.sort(-values[~np.isnan(values)])
    tail, count = fitted.point.tail, fitted.exceedances
    top, periods = (
        descending[:count],
        replace(options.periods, events_per_year=choice.events_per_year),
    )
    survivals = periods.survivals(tail.exceedance_fraction)

    predictive, cost, errors = None, None, None
    warnings: tuple[Caution, ...] = ()
    if fitted.prior is not None:
        table = fitted.summary(survivals, confidence)
        predictive = fitted.predictive.level(survivals)
    elif fitted.uncertain_climate:
        table = around(_quantities(tail, survivals), fitted.summary(survivals, confidence))
    elif tail.model == "moment":
        record = values if options.block > 1 else descending
        table, warnings = _by_resampling(options, name, record, fitted, survivals, resample_seed)
    else:
        cost = tail.family.fit(top, tail.threshold)[2]
        table = _by_profile(fitted, top, cost, survivals, confidence)
        if tail.model == "gpd":
            errors = thresholds.gpd_standard_errors(top - tail.threshold, tail.scale, tail.shape)

    scale, shape = estimates(Band(*table[:, :2]))
    levels, curve = periods.report(tail.exceedance_fraction, Band(*table[:, 2:]), predictive)
    share = tail.exceedance_fraction
    qq, discrepancy = compare_quantiles(top, share, fitted.point.level, confidence)
    rng = np.random.default_rng(test_seed)
    test = anderson_darling(
        tail.model, top[top > tail.threshold], tail.threshold, options.bootstrap, rng
    )
    fit = ColumnFit(
        n=len(descending),
        threshold=tail.threshold,
        exceedances=count,
        exceedance_fraction=share,
        scale=scale,
        shape=shape,
        status="ok" if fitted.prior else tail.status,
        return_levels=levels,
        return_curve=curve,
        qq=qq,
        goodness_of_fit=GoodnessOfFit(discrepancy, *test),
        end_point=tail.end_point if tail.end_point < math.inf else None,
        neg_log_likelihood=cost,
        standard_errors=errors,
        threshold_choice=candidates,
        threshold_scan=thresholds.threshold_scan(descending, count, confidence)
        if options.scans
        else None,
        moment_scan=thresholds.moment_scan(descending, count, confidence)
        if options.scans
        else None,
        events_per_year=choice.events_per_year,
        prior=_prior_effect(name, fitted, levels, survivals) if fitted.prior else None,
    )
    if fitted.change is not None:
        fit = with_climate(fit, fitted.change, confidence)
    if choice.trend is not None and choice.events_per_year:
        fit = replace(fit, location=_location(fitted, choice.events_per_year, confidence))
    return fit, fitted, warnings


def _fitted(
    options: TailOptions,
    choice: TailChoice,
    name: str,
    values: Floats,
    seed: np.random.SeedSequence,
) -> tuple[FittedTail, ThresholdChoice | None]:
    threshold = options.threshold
    if choice.trend is not None and isinstance(threshold, Threshold) and threshold.value is None:
        return fit_tail(
            name, values, replace(choice, quantile=threshold.quantile), threshold.k
        ), None
    if choice.trend is not None and threshold == "auto":
        ascending = fit_tail(name, values, replace(choice, at=None, prior="standard")).record
    else:
        ascending = np.sort(values[~np.isnan(values)])
    start, k, candidates = _where_the_tail_begins(options, choice, name, ascending, seed)
    return fit_tail(name, values, replace(choice, threshold=start), k), candidates


def around(value: Floats, table: Floats) -> Floats:
    """Estimates, between the limits of the flat prior's posterior."""
    return np.array([value, np.minimum(table[1], value), np.maximum(table[2], value)])


def with_climate(fit: ColumnFit, change: Change, confidence: float) -> ColumnFit:
    slopes = slopes_of(change.trend, confidence) if change.trend else None
    return replace(fit, trend=slopes, climate=climate_of(change))


def slopes_of(trend: FittedTrend, confidence: float) -> TrendSlopes:
    reach = special.ndtri((1 + confidence) / 2) * np.sqrt(np.diag(trend.covariance))
    each = iter(estimates(Band(trend.slopes, trend.slopes - reach, trend.slopes + reach)))
    return TrendSlopes(*({t: next(each) for t in part} for part in (trend.location, trend.scale)))


def climate_of(change: Change) -> FittedClimate:
    rise, trend = change.rise, change.trend
    held = dict(zip(trend.terms, change.target.tolist(), strict=True)) if trend else {}
    held.pop(TIME, None)
    mean, sd = (rise.mean, rise.sd) if rise else (None, None)
    return FittedClimate(change.year, change.last_year, mean, sd, held)


def _location(fitted: FittedTail, rate: float, confidence: float) -> Estimate:
    tail = fitted.point.tail
    fraction, scale, shape, shift, _ = fitted.parameters(even_scores(2048, 6))
    levels = shift + tail.family.level(np.log(fraction * rate), tail.threshold, scale, shape)
    limits = np.quantile(levels, [(1 - confidence) / 2, (1 + confidence) / 2])
    return Estimate(float(tail.level_at(np.log([rate]))[0]), *limits.tolist())


def _where_the_tail_begins(
    options: TailOptions,
    choice: TailChoice,
    name: str,
    ascending: Floats,
    seed: np.random.SeedSequence,
) -> tuple[float | None, int | None, ThresholdChoice | None]:
    """A threshold, or for the moment estimator a count; neither, for the default with a prior."""
    candidates, k = None, None
    if options.threshold is None:
        return None, None, None
    if options.threshold == "auto":
        candidates = thresholds.choose_threshold(name, ascending, np.random.default_rng(seed))
        threshold = float(candidates.threshold[np.nanargmin(candidates.expected_discrepancy)])
    else:
        threshold, k = options.threshold.level(name, ascending), options.threshold.k
    if choice.model != "moment":
        return threshold, None, candidates
    count = int(np.count_nonzero(ascending > threshold))
    if count < FEWEST_EXCEEDANCES:
        raise too_few_exceedances(name, ascending, threshold, count)
    return None, k or min(count, len(ascending) - 1), candidates


def _quantities(tail: Tail, survivals: Floats) -> Floats:
    """Scale, shape and the levels; NaN for a level below the threshold."""
    levels = np.where(
        survivals <= tail.exceedance_fraction, tail.level_at(-np.log(survivals)), np.nan
    )
    return np.append([tail.scale, tail.shape], levels)


def _by_profile(
    fitted: FittedTail, top: Floats, cost: float, survivals: Floats, confidence: float
) -> Floats:
    """Value, lower and upper in three rows, with the exceedance rate free like the rest."""
    tail = fitted.point.tail
    allowed = (cost + special.ndtri((1 + confidence) / 2) ** 2 / 2) / len(top)
    outline = tail.family.outline(top, tail.threshold, allowed)
    value, hazards = _quantities(tail, survivals), np.log(tail.exceedance_fraction / survivals)
    scale, shape, log_ratio = outline.for_levels(np.maximum(hazards, 0))
    moved = hazards[:, None] + log_ratio
    levels = tail.family.level(moved, tail.threshold, scale, shape)
    # With a lower rate, a level just above the threshold falls among the observed values.
    within = fitted.point.body.level(tail.exceedance_fraction * np.exp(-moved[moved < 0]))
    levels[moved < 0] = np.fmin(within, tail.threshold)
    scales, shapes = outline.parameters()
    lower = np.append([scales.min(), shapes.min()], levels[0].min(axis=1))
    upper = np.append([scales.max(), shapes.max()], levels[1].max(axis=1))
    return np.array([value, np.minimum(lower, value), np.maximum(upper, value)])


def _by_resampling(
    options: TailOptions,
    name: str,
    record: Floats,
    fitted: FittedTail,
    survivals: Floats,
    seed: np.random.SeedSequence,
) -> tuple[Floats, tuple[Caution, ...]]:
    tail = fitted.point.tail
    replicates = bootstrap(
        _reflected,
        (name, record, tail, fitted.exceedances, survivals),
        rows=len(record),
        resamples=options.bootstrap,
        block=options.block,
        rng=seed,
    )
    value = _quantities(tail, survivals)
    limits = replicates.limits(value.shape, options.confidence)
    return np.array([value, *limits]), replicates.warnings()


def _reflected(
    shared: tuple[str, Floats, Tail, int, Floats], rows: Ints, rng: np.random.Generator
) -> Floats:
    """A resample's b, log a and γ, reflected about the estimates, and the levels they give.

    No resample passes the largest value, so plain percentiles put the upper limits too low.
    """
    name, values, fitted, k, survivals = shared
    resample = values[rows]
    drawn = estimate_tail(name, np.sort(resample[~np.isnan(resample)]), TailChoice("moment"), k)
    reflected = replace(
        fitted,
        threshold=2 * fitted.threshold - drawn.threshold,
        scale=fitted.scale**2 / drawn.scale,
        shape=2 * fitted.shape - drawn.shape,
    )
    return _quantities(reflected, survivals)


def _prior_effect(
    name: str, fitted: FittedTail, levels: tuple[ReturnLevel, ...], survivals: Floats
) -> PriorEffect:
    tail, prior = fitted.point.tail, fitted.prior
    assert prior is not None
    try:
        plain = estimate_tail(name, fitted.record, TailChoice(tail.model, tail.threshold))
        likelihood = _quantities(plain, survivals)[2:].tolist()
    except InputError:
        likelihood = [math.nan] * len(levels)
    return PriorEffect(
        *((math.nan, math.nan) if prior == FLAT else (prior.mean, prior.sd)),
        *fitted.shape_without_prior,
        fitted.contradicts_prior(),
        tuple(
            LevelShift(row.period, own, row.level.value - own)
            for row, own in zip(levels, likelihood, strict=False)
        ),
    )
