"""The `margins` of a dependence analysis."""

from typing import Literal, Self

from pydantic import Field, model_validator

from stormtail.design.levels import own_rates
from stormtail.margins.tail import TailChoice
from stormtail.margins.transform import Margins, as_margins
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.margins.stored import stored_margins
from stormtail_service.analyses.priors import PriorInput, core_prior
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
    fit: Id | None = None
    """The id of a successful `margins` job."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.fit is not None and (self.model or self.quantile or self.prior != "none"):
            raise ValueError("give either `fit`, which has its own prior, or `model` and the rest")
        if (self.quantile or self.prior != "none") and self.model not in (None, "gpd"):
            raise ValueError("`quantile` and `prior` belong to the gpd model")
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
        context.fit(choice.fit, "margins")
        return choice
    if choice.prior != "none":
        TailChoice(prior=core_prior(choice.prior)).check("every column")
        return choice.model_copy(update={"model": "gpd"})
    model = choice.model or ("gpd" if choice.quantile else default)
    return MarginChoice(
        model=model, quantile=(choice.quantile or quantile) if model == "gpd" else None
    )


def load_margins(
    choice: MarginChoice | None, context: Context, data: Data, loaded: Loaded
) -> Margins:
    """The core's margins for a prepared choice, to be applied to `data`, which is `loaded`."""
    choice = choice or MarginChoice()
    if choice.fit is not None:
        return stored_margins(context.fit(choice.fit, "margins"), context, data)
    if choice.model not in (None, "gpd"):
        return as_margins(choice.model, loaded.names)
    tail = TailChoice("gpd", quantile=choice.quantile, prior=core_prior(choice.prior))
    rates = own_rates(loaded.sample, loaded.table.time, loaded.events_per_year)[1]
    return as_margins(tail, loaded.names, events_per_year=rates)
