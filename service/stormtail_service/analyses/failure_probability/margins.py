"""The request's margins as the core takes them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.margins.climate import Trend
from stormtail.margins.tail import FittedTail, TailChoice
from stormtail.margins.transform import ChosenTails, Margins, as_margins, check_rise, require_terms
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.failure_probability.request import (
    FailureColumnMargin,
    FailureMargins,
    FailureRequest,
)
from stormtail_service.analyses.margins.result import MarginsResult
from stormtail_service.analyses.margins.stored import (
    MARGIN_KINDS,
    compare_units,
    holds_a_year,
    stored_margins,
    stored_tails,
    trend_rows,
    yearly_margins,
)
from stormtail_service.analyses.margins.times import require_terms_in, with_rows
from stormtail_service.analyses.priors import TrendTerms, core_prior
from stormtail_service.analyses.views import Outline


def check_margins(request: FailureRequest, outline: Outline, context: Context) -> None:
    margins, columns = request.margins, outline.names
    as_margins(_chosen(margins, outline.events_per_year, {}, TrendTerms.for_core), columns)
    trends = [terms.for_core() for terms in margins.trends]
    for trend in trends:
        require_terms_in(trend, outline)
    for own in margins.columns.values():
        if own.at and request.at:
            raise InputError("bad_option", "Give `at` for the request or for columns, not both.")
        if own.at:
            terms = own.trend or margins.trend
            require_terms(own.at.for_core(), terms.for_core().terms if terms else ())
    if request.at:
        check_rise(request.at.for_core(), columns)
    if margins.fit is None:
        if request.at:
            require_terms(request.at.for_core(), [t for trend in trends for t in trend.terms])
        return
    job = context.fit(margins.fit, *MARGIN_KINDS)
    if holds_a_year(job):
        return
    result = job.result_as(MarginsResult)
    if not set(columns) & set(result.columns):
        raise InputError(
            "wrong_fit",
            f"Job {margins.fit} fitted none of the region's columns. They must share a name.",
        )
    if result.model == "gamma_gpd" and margins.columns:
        raise InputError("wrong_fit", "`margins.columns` cannot be mixed with a gamma_gpd fit.")


def load_margins(
    request: FailureRequest, columns: Sequence[str], rate: float | None, context: Context
) -> Margins:
    def filled(terms: TrendTerms) -> Trend:
        return with_rows(terms.for_core(), context, request.storms, columns)

    margins = request.margins
    if margins.fit is None:
        return _chosen(margins, rate, {}, filled)
    job = context.fit(margins.fit, *MARGIN_KINDS)
    if holds_a_year(job):
        storms = request.storms.model_copy(update={"columns": columns})
        held = yearly_margins(job, context, storms, TailChoice())
        tails = {name: own for name, own in held.columns.items() if isinstance(own, FittedTail)}
        return replace(_chosen(margins, rate, tails, filled), rows=held.rows)
    result = job.result_as(MarginsResult)
    if result.model == "gamma_gpd":
        return stored_margins(job, context, request.storms.model_copy(update={"columns": columns}))
    shared = [name for name in columns if name in result.columns]
    compare_units(job.id, result, {name: context.units.get(name) for name in shared})
    if not (result.events_per_year and rate):
        message = (
            f"These data or those of job {job.id} have no event rate, so both records are taken to "
            "pick their storms alike. If they do not, give `data.events_per_year` to both."
        )
        context.warnings.append(Caution("margin_rate_unknown", message))
    chosen = _chosen(margins, rate, stored_tails(job, result, shared), filled)
    return replace(chosen, rows=trend_rows(job, context, request.storms, shared))


def _chosen(
    margins: FailureMargins,
    rate: float | None,
    fitted: dict[str, FittedTail],
    as_trend: Callable[[TrendTerms], Trend],
) -> ChosenTails:
    def choice(own: FailureColumnMargin) -> TailChoice:
        prior, trend = own.prior or margins.prior, own.trend or margins.trend
        return TailChoice(
            own.model or margins.model,
            own.threshold,
            own.scale,
            own.shape,
            _fraction(own, rate),
            own.exceedances,
            own.quantile or margins.quantile,
            core_prior(prior) if prior else None,
            own.historical.for_core() if own.historical else None,
            own.events_per_year,
            as_trend(trend) if trend else None,
            own.at.for_core() if own.at else None,
        )

    columns = {name: choice(own) for name, own in margins.columns.items()}
    return ChosenTails({**fitted, **columns}, choice(FailureColumnMargin()))


def _fraction(margin: FailureColumnMargin, rate: float | None) -> float | None:
    if margin.exceedances_per_year is None:
        return margin.exceedance_fraction
    if rate is None:
        raise InputError(
            "no_event_rate",
            "A margin's `exceedances_per_year` needs the storms a year of these data. Give "
            "`data.events_per_year`.",
        )
    return margin.exceedances_per_year / rate
