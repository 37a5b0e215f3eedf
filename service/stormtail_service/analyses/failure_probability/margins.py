"""The request's margins as the core takes them."""

from collections.abc import Sequence

from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.margins.tail import FittedTail, TailChoice
from stormtail.margins.transform import ChosenTails, Margins, as_margins
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.failure_probability.request import (
    FailureColumnMargin,
    FailureMargins,
    FailureRequest,
)
from stormtail_service.analyses.margins.result import MarginsResult
from stormtail_service.analyses.margins.stored import compare_units, stored_margins, stored_tails
from stormtail_service.analyses.priors import core_prior


def check_margins(
    margins: FailureMargins, columns: Sequence[str], rate: float | None, context: Context
) -> None:
    as_margins(_chosen(margins, rate, {}), columns)
    if margins.fit is None:
        return
    result = context.fit(margins.fit, "margins").result_as(MarginsResult)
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
    margins = request.margins
    if margins.fit is None:
        return _chosen(margins, rate, {})
    job = context.fit(margins.fit, "margins")
    result = job.result_as(MarginsResult)
    if result.model == "gamma_gpd":
        return stored_margins(job, context, request.data.model_copy(update={"columns": columns}))
    shared = [name for name in columns if name in result.columns]
    compare_units(job.id, result, {name: context.units.get(name) for name in shared})
    if not (result.events_per_year and rate):
        message = (
            f"These data or those of job {job.id} have no event rate, so both records are taken to "
            "pick their storms alike. If they do not, give `data.events_per_year` to both."
        )
        context.warnings.append(Caution("margin_rate_unknown", message))
    return _chosen(margins, rate, stored_tails(job, result, shared))


def _chosen(
    margins: FailureMargins, rate: float | None, fitted: dict[str, FittedTail]
) -> ChosenTails:
    def choice(own: FailureColumnMargin) -> TailChoice:
        prior = own.prior or margins.prior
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
