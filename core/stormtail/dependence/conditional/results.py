"""What a conditional extremes fit returns. Parameters are on the Laplace scale."""

from dataclasses import dataclass, field

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution, Estimate
from stormtail.dependence.fitted import FittedModel


@dataclass(frozen=True)
class ResidualCheck:
    """Rank correlations with X of the residuals and of their spread; the model says both are 0."""

    trend: float
    spread_trend: float
    p_value: float


@dataclass(frozen=True)
class StabilityPoint:
    """The fit at another threshold."""

    quantile: float
    exceedances: int
    alpha: Estimate
    beta: Estimate
    conditional_mean: Estimate


@dataclass(frozen=True)
class ResponseFit:
    """One response given one column; `conditional_mean` is at the result's conditioning value."""

    alpha: Estimate
    beta: Estimate
    mu: Estimate
    sigma: Estimate
    conditional_mean: Estimate
    exceedances: int
    log_likelihood: float
    constraint_binds: bool
    constraint_cost: float
    on_bound: bool
    residual_check: ResidualCheck
    stability: tuple[StabilityPoint, ...]


@dataclass(frozen=True)
class ConditionalFit:
    """Every other column given this one; `threshold` is in the column's own units."""

    given: str
    threshold: float
    laplace_threshold: float
    exceedances: int
    responses: dict[str, ResponseFit]


@dataclass(frozen=True, eq=False)
class PairView:
    """Exceedances of one pair in their own units, their residuals, and the fitted quantiles.

    `lower`, `median` and `upper` are the response's 5, 50 and 95% points at each of `curve_x`.
    """

    given: str
    response: str
    x: Floats
    y: Floats
    residuals: Floats
    curve_x: Floats
    lower: Floats
    median: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class ConditionalExtremes:
    """The fits, one for each column given. Pass it to `predict` or `draw_storms`."""

    summary: str
    fits: tuple[ConditionalFit, ...]
    conditioning_value: float
    bootstrap: int
    block_length: int
    views: tuple[PairView, ...]
    warnings: tuple[Caution, ...]
    fitted: FittedModel = field(repr=False)
