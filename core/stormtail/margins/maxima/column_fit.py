"""One variable's GEV, from its annual maxima or its r largest values a year."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.parts import child_seeds
from stormtail.base.sample import require_varying
from stormtail.events.maxima import Blocks
from stormtail.margins.climate import TIME, At, Change, FittedTrend, Trend, last_year
from stormtail.margins.column_fit import around, with_climate
from stormtail.margins.drift import drift_of_maxima
from stormtail.margins.goodness import compare_quantiles
from stormtail.margins.margin import RankMargin, Tail, TailMargin
from stormtail.margins.maxima import gev
from stormtail.margins.maxima.law import MaximaEvidence, MaximaLaw
from stormtail.margins.options import yearly_rates
from stormtail.margins.point_process import (
    LEAST_SHAPE,
    Points,
    ProcessFit,
    fit_points,
    profile_limits,
)
from stormtail.margins.posterior import FLAT, Historical, Prior, as_prior
from stormtail.margins.results import (
    Band,
    Basis,
    ColumnFit,
    Estimator,
    GoodnessOfFit,
    LevelShift,
    PriorEffect,
    ReturnCurve,
    ReturnLevel,
    StandardErrors,
    Status,
    estimates,
)
from stormtail.margins.tail import FittedTail, TailChoice
from stormtail.margins.trend import Terms, require_points, spread_of_years
from stormtail.numerics.resampling import percentile_limits
from stormtail.numerics.scores import even_scores

FEWEST_YEARS = 10

_CURVE_POINTS = 16
_DRAWS = 8192
# As a margin, the fitted tail starts at the level that is passed so often a year.
_TAIL_RATE = 1 / 3


@dataclass(frozen=True)
class MaximaOptions:
    gumbel: bool
    estimator: Estimator
    periods: tuple[float, ...]
    basis: Basis
    bootstrap: int
    confidence: float
    significance: float

    def shape_prior(self, prior: Prior | None = None) -> tuple[float, float]:
        return (0.0, 0.0) if self.gumbel else ((prior or FLAT).mean, (prior or FLAT).sd)


def fit_maxima(
    options: MaximaOptions,
    choice: TailChoice,
    name: str,
    blocks: Blocks,
    seed: np.random.SeedSequence,
) -> tuple[ColumnFit, FittedTail]:
    _require_years(name, blocks)
    prior = as_prior(choice.prior, "gpd") or (FLAT if choice.historical else None)
    change = Change(last_year=None if blocks.time is None else last_year(blocks.time))
    largest, whole = blocks.largest, None
    if choice.trend is not None:
        largest, trend, whole = _without_trend(options, name, blocks, choice.trend, prior)
        change = replace(change, trend=trend)
    points = gev.as_points(largest)[0]
    likelihood = fit_points(points, *options.shape_prior())
    best = plain = _parameters(likelihood)
    if options.estimator == "l_moments":
        best = gev.by_l_moments(largest[:, 0], options.gumbel)
    evidence = MaximaEvidence.of(_with_history(points, choice.historical))
    fitted = _as_margin(evidence, largest[:, 0], best, options.gumbel, prior)
    if choice.changes:
        fitted = replace(fitted, change=change).at(name, choice.at or At())
        assert fitted.change is not None
        change = fitted.change

    size, asked = len(largest), len(options.periods)
    curve = np.geomspace(1.1, max(*options.periods, 10 * size), _CURVE_POINTS)
    rates = yearly_rates(np.append(options.periods, curve), options.basis)
    for_test, for_intervals = map(np.random.default_rng, child_seeds(seed, 2))
    value, predictive = _figures(_moved(best, change), rates), np.full(len(rates), np.nan)
    if prior is not None:
        table = _by_posterior(fitted, rates, options.confidence)
        # Below the tail's start the margin is the observed maxima, whose chances are per year.
        survivals = np.where(rates < fitted.share, rates, -np.expm1(-rates))
        predictive = fitted.predictive.level(survivals)
        predictive = np.where(rates < fitted.share, predictive, np.fmax(predictive, table[0, 3:]))
    elif fitted.uncertain_climate:
        table = around(value, _by_posterior(fitted, rates, options.confidence))
    elif options.estimator == "l_moments":
        drawn = gev.reflected_l_moments(
            best, size, options.gumbel, options.bootstrap, for_intervals
        )
        each = _figures(_moved(drawn, change), rates[:, None]).T
        table = np.array([value, *percentile_limits(each, options.confidence)])
    else:
        table = _by_profile(options, points, likelihood, rates, value, change.line[0])

    location, scale, shape = estimates(Band(*table[:, :3]))
    levels = estimates(Band(*table[:, 3 : 3 + asked]))
    rows = tuple(map(ReturnLevel, options.periods, levels, predictive.tolist()))
    descending, centre = change.moved(-np.sort(-largest[:, 0])), table[0, :3]
    qq, discrepancy = compare_quantiles(
        descending,
        1.0,
        lambda survival: gev.gev_levels(-np.log1p(-survival), centre),
        options.confidence,
    )
    by_likelihood = prior is None and options.estimator == "likelihood"
    status = _status(whole or likelihood) if by_likelihood else "ok"
    fit = ColumnFit(
        n=size,
        threshold=float(change.moved(points.levels.min())),
        exceedances=len(points.levels),
        exceedance_fraction=1.0,
        scale=scale,
        shape=shape,
        status=status,
        return_levels=rows,
        return_curve=ReturnCurve(curve, Band(*table[:, 3 + asked :]), predictive[asked:]),
        qq=qq,
        goodness_of_fit=GoodnessOfFit(
            discrepancy, *gev.anderson_darling(largest, options.gumbel, options.bootstrap, for_test)
        ),
        end_point=float(centre[0] - centre[1] / centre[2]) if centre[2] < 0 else None,
        neg_log_likelihood=(whole or likelihood).cost if by_likelihood else None,
        standard_errors=_errors(likelihood)
        if by_likelihood and status == "ok" and not whole
        else None,
        events_per_year=1.0,
        prior=_prior_effect(fitted, rows, _figures(_moved(plain, change), rates)[3:])
        if prior
        else None,
        location=location,
        years_left_out=tuple(blocks.left_out[:, 0].astype(np.int64).tolist()),
    )
    if blocks.time is not None and not (choice.trend and TIME in choice.trend.terms):
        fit = replace(fit, drift=drift_of_maxima(blocks.maxima, blocks.time, options.significance))
    return with_climate(fit, change, options.confidence) if choice.changes else fit, fitted


def _require_years(name: str, blocks: Blocks) -> None:
    if (size := len(blocks.largest)) < FEWEST_YEARS:
        lost = f", and {len(blocks.left_out)} too incomplete to use" * bool(len(blocks.left_out))
        raise InputError(
            "too_few_years",
            f"Column '{name}' has {size} years{lost}. A fit to maxima needs {FEWEST_YEARS}. For a "
            "short series, run storm-peaks and fit the gpd model.",
        )
    require_varying(name, blocks.maxima.min(), blocks.maxima.max())
    if len(np.unique(blocks.maxima)) < 4:
        raise InputError(
            "tied_exceedances",
            f"The maxima of '{name}' take under four different values, which tell nothing of their "
            "law.",
        )


def _without_trend(
    options: MaximaOptions, name: str, blocks: Blocks, trend: Trend, prior: Prior | None
) -> tuple[Floats, FittedTrend, ProcessFit]:
    """The years that have every covariate, as they would be in the last. A year has their means."""
    rows = len(blocks.of_row)
    means = {term: blocks.means(trend.table([term], rows)[:, 0]) for term in trend.columns}
    table = replace(trend, time=blocks.time, covariates=means).table(
        trend.terms, len(blocks.largest)
    )
    known = ~np.isnan(table).any(axis=1)
    largest, table = blocks.largest[known], table[known]
    require_points(name, trend, len(largest), "years with every covariate")
    terms, (steady, years) = (
        Terms.of(name, trend, table, np.ones(len(table))),
        gev.as_points(largest),
    )
    location, scale = terms.designs()
    points = replace(steady, location=location[years], scale=scale[years])
    fit = fit_points(points, *options.shape_prior(prior))
    inflation = 1.0
    if prior is not None and fit.converged:
        # The values of one year share its mean level, so they tell less than the model says.
        inflation = spread_of_years(
            points, fit, years, 1 / fit.covariance[0, 0] if len(years) > len(largest) else None
        )
    fitted = terms.fitted(name, fit, inflation)
    return fitted.to_reference(largest.T, table).T, fitted, fit


def _with_history(points: Points, past: Historical | None) -> Points:
    if past is None:
        return points
    ones = np.ones(len(past.values))
    return Points.steady(
        np.concatenate([points.levels, [past.above], past.values]),
        np.concatenate([points.years, [past.years], 0 * ones]),
        np.concatenate([points.counts, [0], ones]),
    )


def _parameters(fit: ProcessFit) -> Floats:
    return np.array([fit.estimate[0], math.exp(fit.estimate[1]), fit.estimate[2]])


def _moved(parameters: Floats, change: Change) -> Floats:
    return np.array([change.moved(parameters[0]), change.line[1] * parameters[1], parameters[2]])


def _figures(parameters: Floats, rates: Floats) -> Floats:
    """Location, scale, shape and the levels."""
    return np.concatenate([parameters, gev.gev_levels(rates, parameters)])


def _as_margin(
    evidence: MaximaEvidence, maxima: Floats, best: Floats, gumbel: bool, prior: Prior | None
) -> FittedTail:
    """For any events: the level that they pass λ times a year is the GEV's at exp(−λ)."""
    start = float(
        np.clip(gev.gev_levels(np.array(_TAIL_RATE), best), *np.quantile(maxima, [0.6, 0.85]))
    )
    start = min(start, float(np.unique(maxima)[-2:].mean()))
    rate, scale = float(gev.gev_rates(np.array(start), best)), best[1] + best[2] * (start - best[0])
    tail = Tail(
        "gpd", start, min(max(rate, 1e-9), 1.0), float(max(scale, 1e-9 * best[1])), float(best[2])
    )
    point, law = TailMargin(RankMargin(np.sort(maxima)), tail), MaximaLaw(evidence, start, gumbel)
    fitted = FittedTail(point, len(maxima), None, None, 1.0, gumbel, law=law)
    return fitted if prior is None else fitted.under(prior)


def _by_posterior(fitted: FittedTail, rates: Floats, confidence: float) -> Floats:
    """Median and limits in three rows."""
    assert fitted.law is not None
    scores = even_scores(_DRAWS, 6)
    rate, scale, shape = fitted.law.at(scores[2::-1])
    start, change = fitted.point.tail.threshold, fitted.change or Change()
    shift, stretch = change.errors(scores[3:], start)
    scale = scale * stretch * change.line[1]
    location = shift + fitted.point.tail.family.level(np.log(rate), start, scale, shape)
    drawn = _figures(np.array([location, scale * rate**shape, shape]), rates[:, None])
    probabilities = 0.5, (1 - confidence) / 2, (1 + confidence) / 2
    return np.asarray(np.quantile(np.minimum(drawn, 1e300), probabilities, axis=1))


def _by_profile(
    options: MaximaOptions,
    points: Points,
    fit: ProcessFit,
    rates: Floats,
    value: Floats,
    rise: float,
) -> Floats:
    """The location is the level of rate 1. The log scale and the shape have Wald's limits."""
    score = special.ndtri((1 + options.confidence) / 2)
    hazards = np.append(0.0, -np.log(rates))
    levels = rise + profile_limits(points, fit, hazards, score**2 / 2, options.gumbel)
    variances = np.diag(fit.covariance)[1:] if _status(fit) == "ok" else np.full(2, np.nan)
    reach = score * np.outer([-1, 1], np.sqrt(np.maximum(variances, 0)) * [1, not options.gumbel])
    limits = np.column_stack(
        [levels[:, 0], value[1] * np.exp(reach[:, 0]), value[2] + reach[:, 1], levels[:, 1:]]
    )
    return np.vstack([value, limits])


def _status(fit: ProcessFit) -> Status:
    shape = fit.estimate[-1]
    if not LEAST_SHAPE + 0.02 < shape < 4.99:
        return "on_bound"
    return "irregular" if shape < -0.5 else "ok" if fit.converged else "not_converged"


def _errors(fit: ProcessFit) -> StandardErrors:
    location, log_scale, shape = np.sqrt(np.diag(fit.covariance)).tolist()
    correlation = float(fit.covariance[1, 2]) / (log_scale * shape)
    return StandardErrors(
        log_scale * math.exp(fit.estimate[1]), round(shape, 100), correlation, location
    )


def _prior_effect(fitted: FittedTail, rows: tuple[ReturnLevel, ...], plain: Floats) -> PriorEffect:
    prior, shapes = fitted.prior, fitted.shape_without_prior
    assert prior is not None
    prior = Prior(0.0, 0.0) if fitted.fixed_shape else prior
    shifts = [
        LevelShift(row.period, own, row.level.value - own)
        for row, own in zip(rows, plain.tolist(), strict=False)
    ]
    stated = (math.nan, math.nan) if prior == FLAT else (prior.mean, prior.sd)
    return PriorEffect(*stated, *shapes, fitted.contradicts_prior(), tuple(shifts))
