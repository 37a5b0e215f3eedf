"""`POST /v1/margins`."""

import math

import numpy as np

from stormtail.base.arrays import Times
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.wording import listed
from stormtail.events.covariates import looks_like_direction
from stormtail.events.exposure import exposure
from stormtail.events.threshold import Threshold
from stormtail.margins import options
from stormtail.margins.comparison import Alternative, check_comparison
from stormtail.margins.fit import fit_margins, tail_choices
from stormtail.margins.maxima.record import MODELS as MAXIMA
from stormtail.margins.maxima.record import Picking
from stormtail.margins.pooling import require_poolable
from stormtail.margins.spline.covariates import Covariates
from stormtail.margins.spline.mixture import mixture_levels
from stormtail.margins.spline.posterior import warm_up_chain
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.filters import filter_columns
from stormtail_service.analyses.margins.figures import figures
from stormtail_service.analyses.margins.method import method
from stormtail_service.analyses.margins.passing import passing_storms
from stormtail_service.analyses.margins.request import MarginsRequest, TailThreshold
from stormtail_service.analyses.margins.result import MarginsResult
from stormtail_service.analyses.margins.spline_figures import storm_arrays
from stormtail_service.analyses.margins.stored import margin_arrays
from stormtail_service.analyses.margins.tables import tables
from stormtail_service.analyses.margins.times import require_terms_in, times_of
from stormtail_service.analyses.margins.trend_figure import record_arrays
from stormtail_service.analyses.priors import core_prior
from stormtail_service.analyses.views import Loaded, Outline

_SPLINE_OPTIONS = ("sectors", "knots", "location", "iterations")
_MOST_STORMS = 50_000


def prepare(request: MarginsRequest, context: Context) -> MarginsRequest:
    outline = context.outline(request.data)
    covariates = request.core_covariates()
    request = request.model_copy()
    if default := options.default_threshold(request.model, request.has_prior):
        request.threshold = request.threshold or TailThreshold(quantile=default.quantile)
    threshold = request.core_threshold()
    options.check_options(request.model, threshold, covariates)
    of_maxima = request.model in MAXIMA
    picking = Picking(request.r, request.start_month, request.separation_hours)
    picking.check(request.model, request.estimator, not (request.has_prior or request.trend))
    if of_maxima:
        request.return_periods = request.return_periods or list(options.DEFAULT_PERIODS)
        options.yearly_rates(np.array(request.return_periods), "annual_maximum")
    elif request.return_periods or request.compare:
        outline.require_rate()
        request.return_periods = request.return_periods or list(options.DEFAULT_PERIODS)
    elif request.return_periods is None and outline.events_per_year:
        request.return_periods = list(options.DEFAULT_PERIODS)
    names = _columns(request, outline)
    context.limits.check("sites", len(names))
    if request.historical and not of_maxima:
        outline.require_rate()
    # With a row a year, the columns of r largest values are one variable.
    ranked = request.model == "r_largest" and (outline.events_per_year or 1) < 2
    rates = dict.fromkeys(names[:1] if ranked else names, outline.events_per_year)
    prior, trend = core_prior(request.prior), request.core_trend()
    tail_choices(request.model, prior, request.core_historical(), rates, trend, request.core_at())
    require_terms_in(trend, outline)
    if request.pool_shape:
        require_poolable(request.model, len(names), prior)
    if request.compare:
        _check_comparison(request, outline, len(names))
    cells = outline.rows * len(names)
    request.bootstrap = (
        options.DEFAULT_RESAMPLES if request.bootstrap is None else request.bootstrap
    )
    if covariates:
        _prepare_splines(request, covariates, names, outline, context)
        return request
    if given := [option for option in _SPLINE_OPTIONS if getattr(request, option) is not None]:
        raise InputError(
            "bad_option",
            f"`{given[0]}` needs the gamma_gpd model and its `covariates`. For one sector of "
            "another model, filter with `data.sector`.",
        )
    a_resample = 3e-5 * len(names) + (5e-8 * cells if request.model == "moment" else 0)
    a_column = (
        0.01
        + 0.02 * request.has_prior
        + 0.04 * request.pool_shape
        + (0.05 + 3e-6 * outline.rows) * bool(request.trend or request.at)
        + (threshold == "auto") * (0.05 + 5e-5 * min(outline.rows, 10_000))
    )
    seconds = 4e-7 * cells + len(names) * a_column + request.bootstrap * a_resample
    # A fit to maxima is tested by refits, and a comparison is so many more fits.
    seconds += len(names) * (0.1 + 3e-4 * request.bootstrap) * (of_maxima or bool(request.compare))
    seconds *= 1 + bool(request.compare) + len(request.compare)
    context.expect(seconds=seconds, megabytes=5e-5 * cells + 0.3 * len(names))
    return request


def _check_comparison(request: MarginsRequest, outline: Outline, columns: int) -> None:
    alternatives = request.core_compare()
    check_comparison([Alternative(request.model), *alternatives], columns, request.pool_shape)
    for each in alternatives:
        options.check_options(each.model, each.threshold, None)
        Picking(each.r).check(each.model, each.estimator, plain=each.prior in (None, "none"))
        require_terms_in(each.trend if each.trend and each.trend.terms else None, outline)


def _observed_spans(request: MarginsRequest, context: Context, data: Loaded) -> Times | None:
    """A sector takes rows out of a year without making it incomplete."""
    if request.model not in MAXIMA and not request.compare:
        return None
    if data.table.observed_spans is not None or not (request.data.sector and data.has_time):
        return data.table.observed_spans
    known = len(context.warnings)
    time = context.load(request.data.model_copy(update={"sector": None}), data.names[:1]).table.time
    del context.warnings[known:]
    return None if time is None else exposure(time).spans


def _explaining(request: MarginsRequest) -> tuple[str, ...]:
    """The columns that are covariates."""
    covariates = request.core_covariates()
    trends = [request.core_trend(), *(each.trend for each in request.core_compare())]
    terms = [name for trend in trends if trend for name in trend.columns]
    return tuple(dict.fromkeys([*(covariates.direction_columns if covariates else ()), *terms]))


def _columns(request: MarginsRequest, outline: Outline) -> list[str]:
    """Those named in `data.columns`, or in a map of thresholds or directions, or else all."""
    covariates, threshold = request.core_covariates(), request.core_threshold()
    directions = _explaining(request)
    maps = covariates and covariates.direction, isinstance(threshold, Threshold) and threshold.value
    mapped = [name for given in maps if isinstance(given, dict) for name in given]
    outline.require_available(*mapped, *directions)
    unfitted = [*directions, *([] if request.data.columns else filter_columns(request.data))]
    names = [n for n in request.data.columns or mapped or outline.names if n not in unfitted]
    if not names:
        raise InputError("no_data", "There is no column to fit besides the covariates.")
    for name in names:
        if covariates:
            covariates.direction_of(name)
        if isinstance(threshold, Threshold) and threshold.value is not None:
            threshold.level(name, np.empty(0))
    return names


def _prepare_splines(
    request: MarginsRequest,
    covariates: Covariates,
    names: list[str],
    outline: Outline,
    context: Context,
) -> None:
    if covariates.season and not outline.has_time:
        raise InputError("no_time", "A season covariate needs times, and these data have none.")
    if request.sectors and not covariates.direction:
        raise InputError("bad_option", "`sectors` need a `covariates.direction` column.")
    if not (request.data.period or request.data.months or request.data.sector or request.data.mask):
        _require_storms(outline.rows)
    knots = options.filled_knots(covariates, {str(k): n for k, n in (request.knots or {}).items()})
    request.knots = {
        "direction" if name == "direction" else "season": n for name, n in knots.items()
    }
    if request.sectors is None and covariates.direction:
        request.sectors = options.DEFAULT_SECTORS
    request.iterations = request.iterations or options.DEFAULT_ITERATIONS
    context.limits.check("iterations", request.iterations)
    splines, rows = math.prod(knots.values()), min(outline.rows, _MOST_STORMS)
    sweeps = 4 * (1000 + min(request.iterations, 5000))
    seconds = len(names) * (1 + sweeps * rows * (6e-8 + 2e-9 * splines))
    context.expect(
        seconds=seconds, megabytes=200 + splines * (4e-5 * rows + 1e-4 * request.iterations)
    )


def _require_storms(rows: int) -> None:
    if rows > _MOST_STORMS:
        raise InputError(
            "limit_exceeded",
            f"gamma_gpd models storm peaks, at most {_MOST_STORMS:,}, and these data have {rows:,} "
            "rows. Run storm-peaks first, and fit the dataset that it makes.",
        )


def run(request: MarginsRequest, context: Context) -> Outcome[MarginsResult]:
    covariates = request.core_covariates()
    directions = _explaining(request)
    names = _columns(request, context.outline(request.data))
    data = context.load(request.data, [*names, *directions])
    if covariates:
        _require_storms(data.rows)
    skipped = [
        n for n in names if not request.data.columns and looks_like_direction(n, data.column(n))
    ]
    warnings = []
    if 0 < len(skipped) < len(names):
        names = [name for name in names if name not in skipped]
        message = (
            f"Left out for looking like directions, which have no tail: {listed(skipped)}. To fit "
            "one all the same, name it in `data.columns`."
        )
        warnings.append(Caution("directions_skipped", message))
    found = fit_margins(
        data.sample.select([*names, *directions]) if warnings else data.sample,
        model=request.model,
        threshold=request.core_threshold(),
        prior=core_prior(request.prior),
        historical=request.core_historical(),
        pool_shape=request.pool_shape,
        trend=request.core_trend(),
        at=request.core_at(),
        estimator=request.estimator,
        r=request.r,
        start_month=request.start_month,
        separation_hours=request.separation_hours,
        observed_spans=_observed_spans(request, context, data),
        compare=request.core_compare(),
        return_periods=request.return_periods,
        events_per_year=data.events_per_year,
        scans=request.scans,
        covariates=covariates,
        time=times_of(data.table),
        sectors=request.core_sectors(),
        knots={str(name): count for name, count in (request.knots or {}).items()},
        location=request.location,
        iterations=request.iterations or options.DEFAULT_ITERATIONS,
        skip_failures=request.data.columns is None,
        bootstrap=request.bootstrap or 0,
        confidence=request.confidence,
        rng=request.seed,
        parts=context.parts,
    )
    warnings += passing_storms(request.data, found, context)
    if request.pool_shape and len({context.units.get(name) for name in names} - {None}) > 1:
        message = (
            "The columns have different units, so they are not one quantity at neighbouring sites, "
            "and need not share a shape. Pool like columns only."
        )
        warnings.append(Caution("unlike_columns_pooled", message))
    arrays = margin_arrays(found) | storm_arrays(found, data.sample) | record_arrays(found, data)
    return Outcome(MarginsResult.model_validate(found), [*found.warnings, *warnings], arrays)


def warm_up() -> None:
    values = {"x": 1 - np.log(np.linspace(0.01, 0.99, 30))}
    fit_margins(values, threshold="auto", bootstrap=0)
    fit_margins(values, model="weibull", threshold=Threshold(k=15), bootstrap=0, scans=False)
    fit_margins(values, prior="standard", events_per_year=1, bootstrap=0, scans=False)
    fit_margins(values, model="gev", bootstrap=0)
    warm_up_chain()
    mixture_levels(np.ones((1, 6, 1)), np.ones((1, 1)), 0.5, np.array([0.1]))


ANALYSIS = Analysis(
    kind="margins",
    title="Margins and return levels",
    description="Fit each column's tail and give its return levels: a GPD, the moment estimator, a "
    "conditional Weibull, annual maxima, with or without a trend, or a Bayesian model that varies "
    "with direction and season. A dependence "
    'analysis takes the job as `"margins": {"fit": JOB}`.',
    request=MarginsRequest,
    result=MarginsResult,
    example={
        "data": {"dataset": "ID"},
        "model": "gpd",
        "prior": "standard",
        "return_periods": [10, 100],
    },
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
    summary_has_levels=True,
)
