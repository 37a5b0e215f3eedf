"""What a conditional extremes fit returns. Parameters are on the Laplace scale."""

from dataclasses import dataclass, field
from typing import Annotated

from stormtail.base.results import Caution, Estimate, Number, Numbers, Omissible, Unserved, Written
from stormtail.dependence.direction import DirectionTest
from stormtail.dependence.fitted import FittedModel

# Points to draw need no more digits than this, and there are many.
_Drawn = Annotated[Numbers, Written(digits=6)]


@dataclass(frozen=True)
class ResidualCheck:
    """The model says that the residuals do not depend on the given column."""

    trend: Number
    """Their rank correlation with it."""
    spread_trend: Number
    """The same for their distance from their mean."""
    p_value: Number
    """For the larger of the two, allowing for serial dependence. Small values reject the model."""


@dataclass(frozen=True)
class StabilityPoint:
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


@dataclass(frozen=True)
class AtDirection:
    """The fit for storms from one direction, on margins that have had direction removed."""

    direction_deg: float
    """Where the storm comes from at the given column, clockwise from north."""
    storms: int
    """The exceedances within 30° of it."""
    alpha: Estimate
    """α for them, cut off at ±1."""
    conditional_mean: Estimate
    """Their conditional mean, which keeps any part of α that was cut off."""


@dataclass(frozen=True)
class ResponseFit:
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
    residual_check: ResidualCheck
    """Whether the residuals still depend on the given column."""
    stability: tuple[StabilityPoint, ...]
    """The fit at each of `stability_quantiles`."""
    by_direction: Omissible[tuple[AtDirection, ...]] = ()
    """With a direction: every 30°, wherever there are storms."""
    direction_test: Omissible[DirectionTest | None] = None
    """With a direction: whether α's variation is more than noise."""


@dataclass(frozen=True)
class ConditionalFit:
    """Every other column, given that one is large."""

    given: str
    """The column conditioned on."""
    threshold: Number
    """Its threshold, in its own units."""
    laplace_threshold: Number
    """The same on the Laplace scale."""
    exceedances: int
    """The rows above the threshold."""
    responses: dict[str, ResponseFit]
    """By column."""


@dataclass(frozen=True, eq=False)
class PairView:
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


@dataclass(frozen=True, eq=False)
class ConditionalExtremes:
    """The fits, one for each column given. Pass it to `predict` or `draw_storms`."""

    summary: str
    """The answer in a sentence or two."""
    fits: tuple[ConditionalFit, ...]
    """One for each given column."""
    conditioning_value: float
    """The Laplace value at which conditional means are reported; 1 event in 297 exceeds 5."""
    bootstrap: Unserved[int]
    """The number of resamples."""
    block_length: int
    """The rows in a resampled block; 1 unless the rows are serially dependent."""
    views: tuple[PairView, ...]
    """The points behind the figures, for the first twelve pairs."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
    fitted: Unserved[FittedModel] = field(repr=False)
    """The model, for `predict` and `draw_storms`."""
