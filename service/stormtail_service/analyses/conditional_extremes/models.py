"""The request and result of a conditional extremes job."""

from typing import Annotated

from pydantic import Field

from stormtail.dependence.conditional.results import ConditionalExtremes
from stormtail_service.analyses.contract import DataRequest, Intervals, Result
from stormtail_service.analyses.data import Names
from stormtail_service.analyses.directions import DependenceCovariates
from stormtail_service.analyses.margin_choice import MarginChoice

UpperQuantile = Annotated[float, Field(ge=0.5, lt=1)]


class ConditionalExtremesRequest(Intervals, DataRequest):
    """Fit Y = αX + X^β·Z on the Laplace scale for every other column Y, given a large X."""

    given: Names | None = None
    """The columns to condition on, one fit each; by default, every column in turn."""
    quantile: UpperQuantile = 0.9
    """The fit uses the rows where the given column is above this sample quantile."""
    constrain: bool = True
    """Apply Keef's constraints, so that no extrapolation overtakes perfect dependence."""
    stability_quantiles: list[UpperQuantile] | None = Field(None, max_length=20)
    """Other thresholds at which to repeat the fit. By default 0.7 to 0.975 for up to 200 pairs;
    an empty list turns the check off."""
    margins: MarginChoice | None = None
    """By default, a GPD above `quantile`."""
    covariates: DependenceCovariates | None = None
    """With a `direction`, the result also has the dependence `by_direction`. The main fit, and
    what is made from it, stay those of all directions together."""


class ConditionalExtremesResult(
    Result,
    ConditionalExtremes,
    names={
        "ResidualCheck": "ConditionalResidualCheck",
        "StabilityPoint": "ConditionalStability",
        "ResponseFit": "ConditionalResponse",
        "AtDirection": "ConditionalDirection",
        "PairView": "ConditionalView",
    },
):
    """Heffernan-Tawn fits. Name this job as the `fit` of `predictions` or `simulations`."""
