"""What a marginal fit reports."""

from dataclasses import dataclass
from typing import Literal

from stormtail.base.arrays import Floats, Ints
from stormtail.base.results import Estimate

Model = Literal["gpd", "moment", "weibull", "gamma_gpd"]
Status = Literal["ok", "irregular", "on_bound", "too_few_exceedances", "not_converged"]


@dataclass(frozen=True)
class ReturnLevel:
    period: float
    level: Estimate


@dataclass(frozen=True, eq=False)
class Band:
    """Estimates along a curve."""

    value: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class ReturnCurve:
    period: Floats
    level: Band


@dataclass(frozen=True, eq=False)
class Quantiles:
    """Ordered exceedances, thinned where they are many, beside what the model expects of each."""

    survival: Floats  # the plotting position, as a probability per event
    observed: Floats
    model: Band  # its limits hold that order statistic if the model is right


@dataclass(frozen=True)
class GoodnessOfFit:
    quantile_discrepancy: float
    anderson_darling: float
    p_value: float


@dataclass(frozen=True)
class StandardErrors:
    scale: float
    shape: float
    correlation: float


@dataclass(frozen=True, eq=False)
class ThresholdScan:
    threshold: Floats
    exceedances: Ints
    status: tuple[Status, ...]
    shape: Band
    modified_scale: Band
    mean_excess: Band


@dataclass(frozen=True, eq=False)
class MomentScan:
    k: Ints
    shape: Band


@dataclass(frozen=True, eq=False)
class ThresholdChoice:
    threshold: Floats
    expected_discrepancy: Floats


@dataclass(frozen=True)
class SectorLevel:
    period: float
    level: Estimate
    share: float  # of the exceedances of the omnidirectional level for that period


@dataclass(frozen=True)
class Subset:
    """The storms of one sector or month. `reason` says why a level is missing."""

    name: str
    from_deg: float | None
    to_deg: float | None
    storms: int
    exceedances: int
    events_per_year: float
    uniformity_p_value: float
    return_levels: tuple[SectorLevel, ...]
    reason: str | None


@dataclass(frozen=True, eq=False)
class ParameterCurves:
    """Against one covariate, with the other averaged out."""

    angle: Floats
    threshold: Band
    scale: Band
    shape: Band
    gamma_shape: Band
    gamma_scale: Band


@dataclass(frozen=True)
class ChainCheck:
    max_rhat: float
    min_ess: float
    converged: bool
    iterations: int


@dataclass(frozen=True, eq=False)
class CovariateFit:
    direction_column: str | None
    location: float
    knots: dict[str, int]
    coefficients: dict[str, Floats]
    convergence: ChainCheck
    uniformity_p_value: float
    by_direction: ParameterCurves | None
    by_season: ParameterCurves | None


@dataclass(frozen=True, eq=False)
class ColumnFit:
    """For gamma_gpd the threshold, scale and shape are means over the storms."""

    n: int
    threshold: float
    exceedances: int
    exceedance_fraction: float
    scale: Estimate
    shape: Estimate
    status: Status
    return_levels: tuple[ReturnLevel, ...]
    return_curve: ReturnCurve | None
    qq: Quantiles
    goodness_of_fit: GoodnessOfFit
    end_point: float | None = None
    neg_log_likelihood: float | None = None
    standard_errors: StandardErrors | None = None
    threshold_scan: ThresholdScan | None = None
    moment_scan: MomentScan | None = None
    threshold_choice: ThresholdChoice | None = None
    covariates: CovariateFit | None = None
    sectors: tuple[Subset, ...] = ()
    months: tuple[Subset, ...] = ()


def estimates(band: Band) -> list[Estimate]:
    rows = zip(band.value, band.lower, band.upper, strict=True)
    return [Estimate(*map(float, row)) for row in rows]
