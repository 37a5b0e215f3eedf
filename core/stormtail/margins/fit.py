"""Marginal fits and return levels for every column."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats, Times
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.results import Caution, Omissible, Unserved
from stormtail.base.sample import Data, Sample, as_sample, column_index, require_varying
from stormtail.base.wording import listed
from stormtail.events.covariates import Sector, equal_sectors, month_of
from stormtail.events.exposure import while_observed
from stormtail.events.maxima import Blocks
from stormtail.events.threshold import Threshold
from stormtail.margins import wording
from stormtail.margins.climate import TIME, At, Trend, as_dates, last_year
from stormtail.margins.column_fit import TailOptions, fit_column, with_climate
from stormtail.margins.comparison import Alternative, check_comparison, compared
from stormtail.margins.drift import SIGNIFICANCE_OF_MAXIMA, drifts_of_peaks, without_drift
from stormtail.margins.maxima.column_fit import MaximaOptions, fit_maxima
from stormtail.margins.maxima.record import MODELS as MAXIMA
from stormtail.margins.maxima.record import Picking, require_years_told
from stormtail.margins.options import (
    DEFAULT_ITERATIONS,
    DEFAULT_RESAMPLES,
    DEFAULT_SECTORS,
    check_options,
    check_periods,
    default_threshold,
    filled_knots,
    tail_model,
)
from stormtail.margins.pooling import ShapePooling, described, pool_shapes, require_poolable
from stormtail.margins.posterior import Historical, PriorChoice
from stormtail.margins.results import Basis, ColumnFit, Compared, Estimator, Model
from stormtail.margins.spline.column_fit import SplineOptions, fit_spline, spline_prior
from stormtail.margins.spline.covariates import Covariates
from stormtail.margins.spline.law import SplineLaw
from stormtail.margins.tail import FittedTail, TailChoice
from stormtail.margins.transform import (
    FittedSplines,
    FittedTails,
    check_rise,
    in_climate,
    require_terms,
)
from stormtail.numerics.serial import serial_dependence

_Column = tuple[str, Floats, np.random.SeedSequence]
_Fit = TypeVar("_Fit")


@dataclass(frozen=True, eq=False)
class MarginsFit:
    """Each column's tail and return levels."""

    summary: str
    """The answer in a sentence or two."""
    model: Model
    """The model fitted."""
    events_per_year: float | None
    """λ, after the filters; null if unknown."""
    columns: dict[str, ColumnFit]
    """Each column's fit."""
    margins: Unserved[FittedTails | FittedSplines]
    """Pass it to any dependence analysis."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
    design_advice: Omissible[str | None] = None
    """Which number to design to, and why."""
    pooling: Omissible[ShapePooling | None] = None
    """With `pool_shape`, how the columns share their shape."""
    comparison: Omissible[tuple[Compared, ...]] = ()
    """With `compare`: for each column, this fit and then the others."""
    maxima: Unserved[Mapping[str, Blocks] | None] = None
    """For a model of maxima, those that it was fitted to."""


def fit_margins(
    data: Data,
    *,
    model: Model = "gpd",
    threshold: Threshold | Literal["auto"] | None = None,
    prior: PriorChoice = "none",
    historical: Historical | Mapping[str, Historical] | None = None,
    pool_shape: bool = False,
    trend: Trend | None = None,
    at: At | None = None,
    estimator: Estimator = "likelihood",
    r: int | None = None,
    start_month: int | None = None,
    separation_hours: float | None = None,
    observed_spans: Times | None = None,
    basis: Basis = "annual_maximum",
    compare: Sequence[Alternative] = (),
    return_periods: Sequence[float] | None = None,
    events_per_year: float | None = None,
    scans: bool = True,
    covariates: Covariates | None = None,
    time: ArrayLike | None = None,
    sectors: int | Sequence[Sector] = DEFAULT_SECTORS,
    knots: Mapping[str, int] | None = None,
    location: float | None = None,
    iterations: int = DEFAULT_ITERATIONS,
    skip_failures: bool = False,
    bootstrap: int = DEFAULT_RESAMPLES,
    confidence: float = 0.95,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> MarginsFit:
    """Fit each column's tail, and give its return levels.

    With threshold u, exceedance fraction ζ and λ events a year, the T-year level is
    u + (σ/ξ)((Tλζ)^ξ − 1) for `gpd` (ξ ≥ −1) and `moment` (u > 0), and
    s·((u/s)^c + log Tλζ)^(1/c) for `weibull` (u > 0). `gamma_gpd` is a gamma law below its τ
    quantile and a GPD above, with periodic splines in the `covariates`; `sectors`, `knots`,
    `location` and `iterations` belong to it. With a `prior` ("standard" or a `Prior`), a level is
    the posterior median, and `predictive` is the one to design to. `historical` adds what is known
    of the years before the record. With `pool_shape` the columns, as neighbouring sites, lend each
    other their shape. A `trend` makes the location and log scale linear in time and in
    other columns, and `at` is the climate that the levels are for. Given the rows' `time`, a
    column's λ is that of the years in which it was observed. With `skip_failures`, a column that
    cannot be fitted is left out with a warning. See Coles (2001), de Haan and de Ronde (1998) and
    Ross et al. (2017).

    `gev`, `gumbel` and `r_largest` are for annual maxima, exp(−(1 + ξ(x − μ)/σ)^(−1/ξ)). They take
    a row a year, whose `time` may be its year, or pick from a series the `r` largest values that
    are `separation_hours` apart, in years from `start_month`; `observed_spans` tell outages where
    the times cannot. Their T-year level is the 1 − 1/T quantile, unless `basis` is "rate".
    `compare` sets other models and thresholds beside the fit, on one basis.

    >>> peaks = {"hs": 5 - np.log(np.linspace(0.001, 0.999, 999))}
    >>> fit = fit_margins(peaks, return_periods=[100], events_per_year=20)
    >>> round(fit.columns["hs"].return_levels[0].level.value)
    12
    """
    sample = as_sample(data)
    has_prior = prior != "none" or historical is not None or pool_shape
    threshold = threshold or default_threshold(model, has_prior)
    check_options(model, threshold, covariates)
    picking = Picking(r, start_month, separation_hours, observed_spans)
    picking.check(model, estimator, plain=not (has_prior or trend))
    periods = check_periods(return_periods, 1 if model in MAXIMA else events_per_year, sample.rows)
    if not (0 < confidence < 1 and bootstrap >= 0 and iterations >= 100):
        raise InputError(
            "bad_option",
            "`confidence` must lie in (0, 1), `bootstrap` be ≥ 0 and `iterations` ≥ 100.",
        )
    directions = covariates.direction_columns if covariates else ()
    unfitted = (*directions, *(trend.columns if trend else ()))
    unfitted += tuple(name for each in compare if each.trend for name in each.trend.columns)
    names = [name for name in sample.names if name not in unfitted]
    if not names:
        raise InputError("no_data", "There is no column to fit besides the covariates.")
    work = list(zip(names, map(sample.column, names), child_seeds(rng, len(names)), strict=True))
    stamps = None if time is None else as_dates(time, sample.rows)
    comparison: tuple[Compared, ...] = ()
    if compare:
        alternatives = [Alternative(model, threshold, r, estimator, prior, trend), *compare]
        check_comparison(alternatives, len(names), pool_shape)
        shared = {"scans": False, "bootstrap": bootstrap, "confidence": confidence, "rng": rng}
        one = partial(_fit_alternative, picking, historical, at, shared)
        comparison = tuple(
            compared(one, alternatives, sample, names, stamps, events_per_year, periods.years)
        )
    if trend is not None:
        given = {
            name: sample.column(name) for name in trend.columns if name not in trend.covariates
        }
        stamps = stamps if trend.time is None else as_dates(trend.time, sample.rows)
        trend = replace(trend, time=stamps, covariates={**trend.covariates, **given})
    observed = {name: while_observed(stamps, ~np.isnan(values)) for name, values, _ in work}
    rates = {name: events_per_year and events_per_year * observed[name][1] for name in names}
    if model in MAXIMA:
        require_years_told(stamps, events_per_year)
        variables = picking.variables(model, sample.select(names), stamps)
        rates = dict.fromkeys(variables)
    choices = tail_choices(model, prior, historical, rates, trend, at)

    if pool_shape:
        require_poolable(model, len(names), prior)
    if model in MAXIMA:
        significance = SIGNIFICANCE_OF_MAXIMA / len(variables)
        how = MaximaOptions(
            model == "gumbel", estimator, periods.years, basis, bootstrap, confidence, significance
        )
        shared_out = (how, choices, partial(picking.blocks, model, time=stamps), skip_failures)
        items = [(*item, seed) for item, (*_, seed) in zip(variables.items(), work, strict=False)]
        outcomes = _succeeded(list(variables), parts.map(_fit_maxima, shared_out, items))
        return _of_maxima(model, *outcomes, trend, at, confidence, comparison)

    tails: dict[str, FittedTail] = {}
    pooling = None
    if covariates:
        assert isinstance(threshold, Threshold)
        assert threshold.quantile is not None
        options = SplineOptions(
            covariates,
            threshold.quantile,
            location,
            filled_knots(covariates, knots),
            equal_sectors(sectors) if isinstance(sectors, int) else tuple(sectors),
            periods,
            iterations,
            bootstrap,
            confidence,
            spline_prior(prior),
        )
        angles = {name: covariates.angles(name, sample, stamps) for name in names}
        splines = _fit_splines(options, work, angles, rates, stamps, parts, skip_failures)
        done, warnings = _succeeded(names, splines)
        columns = {n: replace(fit, events_per_year=rates[n]) for n, (fit, _) in done.items()}
        laws = FittedSplines({name: law for name, (_, law) in done.items()}, angles)
        # What the covariates explain is no sign of dependence.
        serial = serial_dependence(laws.survivals(sample.select(list(done))))
    else:
        serial = serial_dependence(sample.values)
        tail = TailOptions(threshold, periods, scans, bootstrap, serial.block, confidence)
        if pool_shape:
            bare = replace(tail, scans=False, bootstrap=0)
            alone = {name: replace(each, prior="standard") for name, each in choices.items()}
            first = _succeeded(
                names, parts.stage(0, 0.3).map(_fit_tail, (bare, alone, skip_failures), work)
            )[0]
            lent, pooling = pool_shapes({n: each[1] for n, each in first.items()}, sample, prior)
            choices = alone | {name: replace(choices[name], prior=lent[name]) for name in lent}
            parts = parts.stage(0.3, 1)
        fits, warnings = _succeeded(
            names, parts.map(_fit_tail, (tail, choices, skip_failures), work)
        )
        columns = {name: fit for name, (fit, _, _) in fits.items()}
        tails = {name: fitted for name, (_, fitted, _) in fits.items()}
        warnings += {found.code: found for _, _, own in fits.values() for found in own}.values()

    sample, drifts = sample.select(list(columns)), {}
    if trend is None or TIME not in trend.terms:
        counts = {name: fit.exceedances for name, fit in columns.items()}
        drifts = drifts_of_peaks(sample, stamps, events_per_year, counts)
    for name, fitted in tails.items():
        if fitted.change is not None and stamps is not None:
            last = last_year(stamps[~np.isnan(sample.column(name))])
            tails[name] = replace(fitted, change=(change := replace(fitted.change, last_year=last)))
            columns[name] = with_climate(columns[name], change, confidence)
    if trend is not None or at is not None:
        sample = in_climate(sample, FittedTails("gpd", tails, trend))[0]
    if (trend or drifts) and not covariates:
        # Removing a trend from storms picked at a fixed level puts one into their lowest values.
        steady = serial_dependence(without_drift(sample, stamps, drifts))
        serial = min(serial, steady, key=lambda each: each.lag_one)
    # Spring tides make the body dependent, which is nothing to a tail of independent storms.
    harmless = has_prior and bool(tails) and not any(fit.is_diluted for fit in tails.values())

    doubts = {}
    for name, fit in columns.items():
        rows, ratio = observed[name]
        own = wording.column_doubts(name, sample.column(name)[rows], fit, model, serial)
        doubts[name] = (*own, *["own_event_rate"] * (ratio != 1 and events_per_year is not None))
        doubts[name] += tails[name].doubts if name in tails else ()
        columns[name] = replace(fit, drift=drifts.get(name))
    warnings += [
        *wording.serial_warnings(serial, model, has_prior, harmless),
        *wording.drift_cautions(drifts),
        *wording.climate_cautions(columns, at),
        *wording.column_cautions(doubts),
    ]
    doubts |= {name: (*doubts[name], "drift") for name in drifts}
    if events_per_year is None:
        message = "There are no return levels, since `events_per_year` is unknown. Give it."
        warnings.append(Caution("no_event_rate", message))
    margins: FittedTails | FittedSplines
    if model == "gamma_gpd":
        margins = replace(laws, doubts=doubts)
    else:
        margins = FittedTails(
            tail_model(model),
            {n: replace(fit, doubts=doubts[n]) for n, fit in tails.items()},
            trend,
        )
    fit_of_all = MarginsFit(
        wording.summary(model, columns, confidence, warnings) + described(pooling, len(columns)),
        model,
        events_per_year,
        columns,
        margins,
        tuple(warnings),
        wording.design_advice(columns, warnings),
        pooling,
    )
    return _with_comparison(fit_of_all, comparison)


def _with_comparison(fit: MarginsFit, comparison: tuple[Compared, ...]) -> MarginsFit:
    if not comparison:
        return fit
    summary = fit.summary + wording.comparison_sentence(comparison, fit.columns)
    return replace(fit, summary=summary, comparison=comparison)


def _fit_alternative(
    picking: Picking,
    historical: Historical | Mapping[str, Historical] | None,
    at: At | None,
    shared: Mapping[str, Any],
    each: Alternative,
    data: Sample,
    **basis: Any,
) -> MarginsFit:
    """In the main fit's climate, as far as its own trend reaches there."""
    name, terms = data.names[0], each.trend.terms if each.trend else ()
    if at is not None:
        at = replace(at.of(name), covariates={n: x for n, x in at.covariates.items() if n in terms})
        at = at if at.rise or TIME in terms else replace(at, year=None) if at.covariates else None
    if each.model in MAXIMA:
        basis |= {"start_month": picking.start_month, "separation_hours": picking.separation_hours}
    past = historical.get(name) if isinstance(historical, Mapping) else historical
    return fit_margins(
        data,
        model=each.model,
        threshold=each.threshold,
        prior=each.prior or "none",
        historical=None if each.estimator == "l_moments" or each.model == "moment" else past,
        trend=each.trend,
        at=at,
        estimator=each.estimator,
        r=each.r,
        observed_spans=picking.spans,
        **shared,
        **basis,
    )


def _fit_maxima(
    shared: tuple[MaximaOptions, Mapping[str, TailChoice], Callable[[Sample], Blocks], bool],
    item: tuple[str, Sample, np.random.SeedSequence],
) -> tuple[ColumnFit, FittedTail, Blocks] | InputError:
    (options, choices, blocks_of, skip_failures), (name, columns, seed) = shared, item

    def fit(*_: object) -> tuple[ColumnFit, FittedTail, Blocks]:
        blocks = blocks_of(columns)
        return *fit_maxima(options, choices[name], name, blocks, seed), blocks

    return _attempt(fit, (name, columns.values[:, 0], seed), skip_failures)


def _of_maxima(
    model: Model,
    fits: Mapping[str, tuple[ColumnFit, FittedTail, Blocks]],
    warnings: list[Caution],
    trend: Trend | None,
    at: At | None,
    confidence: float,
    comparison: tuple[Compared, ...],
) -> MarginsFit:
    columns, blocks, doubts, tails = {}, {}, {}, {}
    for name, (fit, tail, blocks[name]) in fits.items():
        columns[name], doubts[name] = fit, (*wording.maxima_doubts(fit, blocks[name]), *tail.doubts)
        tails[name] = replace(tail, doubts=(*doubts[name], *["drift"] * bool(fit.drift)))
    warnings += [
        *wording.years_left_out(blocks),
        *wording.drift_cautions({name: fit.drift for name, fit in columns.items() if fit.drift}),
        *wording.climate_cautions(columns, at),
        *wording.column_cautions(doubts),
    ]
    summary, advice = (
        wording.summary(model, columns, confidence, warnings),
        wording.design_advice(columns, warnings),
    )
    margins = FittedTails("gpd", tails, trend)
    found = MarginsFit(
        summary, model, 1.0, columns, margins, tuple(warnings), advice, maxima=blocks
    )
    return _with_comparison(found, comparison)


def tail_choices(
    model: Model,
    prior: PriorChoice,
    historical: Historical | Mapping[str, Historical] | None,
    rates: Mapping[str, float | None],
    trend: Trend | None = None,
    at: At | None = None,
) -> dict[str, TailChoice]:
    """Checked, for the columns of `rates`."""
    if (trend or at) and model in ("moment", "weibull", "gamma_gpd"):
        raise InputError("bad_option", f"The {model} model takes no `trend` or `at`. Use gpd.")
    if at is not None:
        check_rise(at, list(rates))
        require_terms(at, trend.terms if trend else ())
    if isinstance(historical, Historical):
        if len(rates) > 1:
            raise InputError(
                "bad_option",
                f"`historical` is about one column, and there are {len(rates)}. Choose the column, "
                "or give each its own history by name.",
            )
        historical = dict.fromkeys(rates, historical)
    for name in historical or ():
        column_index(list(rates), name)
    if model == "gamma_gpd":
        if historical:
            raise InputError("bad_option", "gamma_gpd takes no `historical`.")
        spline_prior(prior)
        return {}
    choices = {
        name: TailChoice(
            tail_model(model),
            prior=prior,
            historical=(historical or {}).get(name),
            events_per_year=rate,
            trend=trend,
            at=at,
        )
        for name, rate in rates.items()
    }
    for name, choice in choices.items():
        choice.check(name)
    return choices


def _fit_tail(
    shared: tuple[TailOptions, Mapping[str, TailChoice], bool], column: _Column
) -> tuple[ColumnFit, FittedTail, tuple[Caution, ...]] | InputError:
    options, choices, skip_failures = shared
    return _attempt(partial(fit_column, options, choices[column[0]]), column, skip_failures)


def _fit_splines(
    options: SplineOptions,
    columns: Sequence[_Column],
    angles: Mapping[str, Floats],
    rates: Mapping[str, float | None],
    time: Times | None,
    parts: Parts,
    skip_failures: bool,
) -> list[tuple[ColumnFit, SplineLaw] | InputError]:
    """A column at a time, since its chains are the parts."""
    months = None if time is None else month_of(time)
    outcomes = []
    for i, column in enumerate(columns):
        share = parts.stage(i / len(columns), (i + 1) / len(columns))
        own = replace(options, periods=replace(options.periods, events_per_year=rates[column[0]]))
        fit = partial(fit_spline, own, angles[column[0]], months, share)
        outcomes.append(_attempt(fit, column, skip_failures))
    return outcomes


def _attempt(
    fit: Callable[[str, Floats, np.random.SeedSequence], _Fit], column: _Column, skip_failures: bool
) -> _Fit | InputError:
    name, values, seed = column
    try:
        require_varying(name, np.fmin.reduce(values), np.fmax.reduce(values))
        return fit(name, values, seed)
    except InputError as error:
        if skip_failures:
            return error
        raise


def _succeeded(
    names: Sequence[str], outcomes: Sequence[_Fit | InputError]
) -> tuple[dict[str, _Fit], list[Caution]]:
    named = dict(zip(names, outcomes, strict=True))
    done = {name: fit for name, fit in named.items() if not isinstance(fit, InputError)}
    errors = [fit for fit in outcomes if isinstance(fit, InputError)]
    if not done:
        raise errors[0]
    if not errors:
        return done, []
    failed = listed([name for name in names if name not in done])
    return done, [Caution("column_not_fitted", f"Left out: {failed}. {errors[0].message}")]
