"""The `margins` of a dependence analysis."""

from typing import Literal, Self

from pydantic import Field, model_validator

from stormtail.margins.transform import EmpiricalMargins, GpdMargins, KnownMargins, Margins
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.margins.stored import stored_margins
from stormtail_service.shapes import Id, Input


class MarginChoice(Input):
    """How each column is brought to a common scale: by a `model`, or by a stored `fit`."""

    model: Literal["empirical", "gpd", "laplace", "frechet"] | None = None
    """`empirical`: ranks. `gpd`: ranks, then a GPD above `quantile`. `laplace` and `frechet`: the
    data are already on that scale, which is checked."""
    quantile: float | None = Field(None, gt=0, lt=1)
    """For `gpd`, each column's threshold; by default, the analysis's own quantile."""
    fit: Id | None = None
    """The id of a successful `margins` job."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.fit is not None and (self.model or self.quantile):
            raise ValueError("give either `fit`, or `model` and `quantile`")
        if self.quantile is not None and self.model not in (None, "gpd"):
            raise ValueError("`quantile` belongs to the gpd model")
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
    model = choice.model or ("gpd" if choice.quantile else default)
    return MarginChoice(
        model=model, quantile=(choice.quantile or quantile) if model == "gpd" else None
    )


def load_margins(choice: MarginChoice | None, context: Context, data: Data) -> Margins:
    """The core's margins for a prepared choice, to be applied to `data`."""
    choice = choice or MarginChoice()
    if choice.fit is not None:
        return stored_margins(context.fit(choice.fit, "margins"), context, data)
    if choice.model == "empirical":
        return EmpiricalMargins()
    if choice.model == "laplace" or choice.model == "frechet":
        return KnownMargins(choice.model)
    return GpdMargins(choice.quantile) if choice.quantile else GpdMargins()
