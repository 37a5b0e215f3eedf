"""The request and result of a conditional extremes job."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from stormtail_service.analyses.contract import DataRequest, Intervals, Result
from stormtail_service.analyses.data import Names
from stormtail_service.analyses.margin_choice import MarginChoice
from stormtail_service.shapes import Estimate, Number, Output

UpperQuantile = Annotated[float, Field(ge=0.5, lt=1)]
# Points to draw need no more digits than this, and there are many.
_Drawn = Annotated[
    list[Number],
    BeforeValidator(lambda values: [v if v is None else float(f"{v:.6g}") for v in values]),
]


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


class ConditionalResidualCheck(Output):
    """The model says that the residuals do not depend on the given column."""

    trend: Number
    """Their rank correlation with it."""
    spread_trend: Number
    """The same for their distance from their mean."""
    p_value: Number
    """For the larger of the two, allowing for serial dependence. Small values reject the model."""


class ConditionalStability(Output):
    """The fit at one threshold; null where it leaves under ten exceedances."""

    quantile: float
    """The threshold's quantile."""
    exceedances: int
    """The rows above it that have both values."""
    alpha: Estimate
    """α at this threshold."""
    beta: Estimate
    """β at this threshold."""
    conditional_mean: Estimate
    """The conditional mean at this threshold."""


class ConditionalResponse(Output):
    """One column's dependence on the given one, on the Laplace scale."""

    alpha: Estimate
    """The slope, from −1 to 1: how fast the response grows with the given column."""
    beta: Estimate
    """Below 1: how fast its spread grows."""
    mu: Estimate
    """The residuals' mean."""
    sigma: Estimate
    """The residuals' standard deviation."""
    conditional_mean: Estimate
    """αx + μx^β at x = `conditioning_value`. It is better determined than α or μ alone."""
    exceedances: int
    """The exceedances at which this column has a value."""
    log_likelihood: Number
    """The maximised normal log-likelihood."""
    constraint_binds: bool
    """Whether Keef's constraints moved the estimate."""
    constraint_cost: Number
    """The log-likelihood that they cost."""
    on_bound: bool
    """Whether α is ±1, or β at an end of its range."""
    residual_check: ConditionalResidualCheck
    """Whether the residuals still depend on the given column."""
    stability: list[ConditionalStability]
    """The fit at each of `stability_quantiles`."""


class ConditionalFit(Output):
    """Every other column, given that one is large."""

    given: str
    """The column conditioned on."""
    threshold: Number
    """Its threshold, in its own units."""
    laplace_threshold: Number
    """The same on the Laplace scale."""
    exceedances: int
    """The rows above the threshold."""
    responses: dict[str, ConditionalResponse]
    """By column."""


class ConditionalView(Output):
    """One pair's exceedances, thinned to 400, and its fitted quantiles, in the columns' units."""

    given: str
    """The column conditioned on."""
    response: str
    """The other column."""
    x: _Drawn
    """The given column at each exceedance."""
    y: _Drawn
    """The response there."""
    residuals: _Drawn
    """The residual Z there."""
    curve_x: _Drawn
    """Values of the given column at which the quantiles are drawn."""
    lower: _Drawn
    """The response's fitted 5% point."""
    median: _Drawn
    """Its median."""
    upper: _Drawn
    """Its 95% point; null past the end of empirical margins."""


class ConditionalExtremesResult(Result):
    """Heffernan-Tawn fits. Name this job as the `fit` of `predictions` or `simulations`."""

    fits: list[ConditionalFit]
    """One for each given column."""
    conditioning_value: float
    """The Laplace value at which conditional means are reported; 1 event in 297 exceeds 5."""
    block_length: int
    """The rows in a resampled block; 1 unless the rows are serially dependent."""
    views: list[ConditionalView]
    """The points behind the figures, for the first twelve pairs."""
