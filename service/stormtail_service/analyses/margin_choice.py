"""The `margins` of a dependence analysis."""

from typing import Literal, Self

from pydantic import Field, model_validator

from stormtail.base.errors import InputError
from stormtail.design.levels import own_rates
from stormtail.margins.climate import TIME
from stormtail.margins.drift import drifts_of_peaks
from stormtail.margins.tail import TailChoice
from stormtail.margins.transform import Margins, as_margins, require_terms
from stormtail.margins.wording import drift_cautions
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.margins.stored import (
    MARGIN_KINDS,
    holds_a_year,
    stored_margins,
    yearly_margins,
)
from stormtail_service.analyses.margins.times import times_of, with_rows
from stormtail_service.analyses.priors import Climate, PriorInput, TrendTerms, core_prior
from stormtail_service.analyses.views import Loaded
from stormtail_service.shapes import Id, Input


class MarginChoice(Input):
    """How each column is brought to a common scale: by a `model`, or by a stored `fit`."""

    model: Literal["empirical", "gpd", "laplace", "frechet"] | None = None
    """`empirical`: ranks. `gpd`: ranks, then a GPD above `quantile`. `laplace` and `frechet`: the
    data are already on that scale, which is checked."""
    quantile: float | None = Field(None, gt=0, lt=1)
    """For `gpd`, each column's threshold; by default, the analysis's own quantile, or with a
    `prior`, the threshold that `margins` takes."""
    prior: PriorInput = "none"
    """For `gpd`: `standard`, or your own. What is made from the fit then has `predictive`
    levels."""
    trend: TrendTerms | None = None
    """For `gpd`: what every column's location and log scale are linear in. The dependence is that
    of what the trend leaves."""
    at: Climate | None = None
    """For `gpd`: the climate that answers are for, with `rise` as a map by column."""
    fit: Id | None = None
    """The id of a successful `margins` or `still-water-levels` job. One of still water levels or
    maxima may lack columns, which then get a GPD by `quantile` and `prior`, else `standard`."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        tailed = self.quantile or self.prior != "none" or self.trend or self.at
        if self.fit is not None and (self.model or self.trend or self.at):
            raise ValueError("give either `fit`, which has its own prior, or `model` and the rest")
        if tailed and self.model not in (None, "gpd"):
            raise ValueError("`quantile`, `prior`, `trend` and `at` belong to the gpd model")
        return self


def prepare_margins(
    choice: MarginChoice | None,
    context: Context,
    quantile: float,
    default: Literal["gpd", "empirical"] = "gpd",
) -> MarginChoice:
    """The choice with its defaults filled in; `quantile` is the analysis's own."""
    choice = choice or MarginChoice()
    if choice.fit is not None:
        fit = context.fit(choice.fit, *MARGIN_KINDS)
        if (choice.quantile or choice.prior != "none") and not holds_a_year(fit):
            raise InputError(
                "invalid_request",
                "`margins`: give either `fit`, which has its own prior, or `model` and the rest.",
            )
        return choice
    if choice.at:
        require_terms(choice.at.for_core(), choice.trend.for_core().terms if choice.trend else ())
    if choice.trend:
        choice.trend.for_core().check()
    if choice.prior != "none":
        TailChoice(prior=core_prior(choice.prior)).check("every column")
        return choice.model_copy(update={"model": "gpd"})
    model = choice.model or ("gpd" if choice.quantile or choice.trend or choice.at else default)
    start = (choice.quantile or quantile) if model == "gpd" else None
    return choice.model_copy(update={"model": model, "quantile": start})


def load_margins(
    choice: MarginChoice | None, context: Context, data: Data, loaded: Loaded
) -> Margins:
    """The core's margins for a prepared choice, to be applied to `data`, which is `loaded`."""
    choice = choice or MarginChoice()
    if choice.fit is not None:
        fit = context.fit(choice.fit, *MARGIN_KINDS)
        if not holds_a_year(fit):
            return stored_margins(fit, context, data)
        prior = "standard" if choice.prior == "none" else core_prior(choice.prior)
        return yearly_margins(fit, context, data, TailChoice(quantile=choice.quantile, prior=prior))
    if choice.model not in (None, "gpd"):
        return as_margins(choice.model, loaded.names)
    trend = (
        with_rows(choice.trend.for_core(), context, data, loaded.names) if choice.trend else None
    )
    if trend is None or TIME not in trend.terms:
        drifts = drifts_of_peaks(loaded.sample, times_of(loaded.table), loaded.events_per_year)
        context.warnings += drift_cautions(drifts)
    at = choice.at.for_core() if choice.at else None
    tail = TailChoice(
        "gpd", quantile=choice.quantile, prior=core_prior(choice.prior), trend=trend, at=at
    )
    rates = own_rates(loaded.sample, loaded.table.time, loaded.events_per_year)[1]
    return as_margins(tail, loaded.names, events_per_year=rates)
