"""What a marginal fit reports."""

import math
from dataclasses import dataclass
from typing import Literal

from stormtail.base.arrays import Floats, Ints
from stormtail.base.results import Columns, Estimate, Number, Numbers, Omissible

Model = Literal["gpd", "moment", "weibull", "gamma_gpd", "gev", "gumbel", "r_largest"]
Estimator = Literal["likelihood", "l_moments"]
Basis = Literal["rate", "annual_maximum"]
Status = Literal["ok", "irregular", "on_bound", "too_few_exceedances", "not_converged"]


@dataclass(frozen=True)
class ReturnLevel:
    """The level that is exceeded once in a period, on average."""

    period: float
    """In years."""
    level: Estimate
    """With a prior, the posterior median and interval. Without, the estimate, which is null if it
    would lie below the threshold."""
    predictive: Omissible[Number] = math.nan
    """The level to design to: the one that is exceeded once in the period when the uncertainty of
    the fit is counted. Null without a prior."""


@dataclass(frozen=True, eq=False)
class Band(Columns):
    """Estimates along a curve."""

    row = Estimate

    value: Numbers
    """The estimates."""
    lower: Numbers
    """Their lower limits."""
    upper: Numbers
    """Their upper limits."""


@dataclass(frozen=True, eq=False)
class ReturnCurve(Columns):
    """Return levels against their period."""

    row = ReturnLevel

    period: Floats
    """In years."""
    level: Band
    """The level at each."""
    predictive: Numbers
    """The predictive level at each."""


@dataclass(frozen=True, eq=False)
class Quantiles(Columns):
    """One ordered exceedance beside the model's."""

    survival: Floats
    """Its plotting position: the probability per event of exceeding it."""
    observed: Floats
    """Its value."""
    model: Band
    """The fitted quantile, and the limits that hold this order statistic if the model is right."""


@dataclass(frozen=True)
class GoodnessOfFit:
    """How well the tail describes its exceedances."""

    quantile_discrepancy: Number
    """The mean absolute gap between observed and fitted quantiles, in the column's units."""
    anderson_darling: Number
    """A² of the exceedances."""
    p_value: Number
    """The share of refitted simulations with an A² as large; null if `bootstrap` is 0."""


@dataclass(frozen=True)
class StandardErrors:
    """From the observed information."""

    scale: Number
    """Of the scale."""
    shape: Number
    """Of the shape."""
    correlation: Number
    """Between the two estimates."""
    location: Omissible[Number] = math.nan
    """Of the location, for maxima."""


@dataclass(frozen=True, eq=False)
class ThresholdScan(Columns):
    """A GPD fit at one threshold. Limits are Wald's, and null unless the status is `ok`."""

    threshold: Floats
    """The threshold."""
    exceedances: Ints
    """The number of values above it."""
    status: tuple[Status, ...]
    """How this fit went."""
    shape: Band
    """ξ, which is constant above a valid threshold."""
    modified_scale: Band
    """σ − ξu, which is too."""
    mean_excess: Band
    """The mean excess, which is linear there."""


@dataclass(frozen=True, eq=False)
class MomentScan(Columns):
    """The moment estimate from the k largest values."""

    k: Ints
    """The number of values."""
    shape: Band
    """γ, with its asymptotic limits."""


@dataclass(frozen=True, eq=False)
class ThresholdChoice(Columns):
    """A candidate for the automatic threshold."""

    threshold: Floats
    """The threshold."""
    expected_discrepancy: Numbers
    """The bootstrap mean of the mean absolute gap between fitted and sample quantiles."""


@dataclass(frozen=True)
class SectorLevel:
    """The level that the storms of one sector or month exceed once in a period."""

    period: float
    """In years."""
    level: Estimate
    """Null if it would lie below the threshold."""
    share: Number
    """Their share of the exceedances of the omnidirectional level for that period."""
    predictive: Omissible[Number] = math.nan
    """The level to design to, which counts the uncertainty of the fit. Null without a prior."""


@dataclass(frozen=True)
class Subset:
    """The storms of one sector or month."""

    name: str
    """The sector's or month's name."""
    from_deg: float | None
    """The first direction in the sector; null for a month."""
    to_deg: float | None
    """The first direction past it; null for a month."""
    storms: int
    """The number of storms."""
    exceedances: int
    """The number above their own threshold."""
    events_per_year: Number
    """Their rate."""
    uniformity_p_value: Number
    """Of Kolmogorov's test that their transformed values are uniform."""
    return_levels: tuple[SectorLevel, ...]
    """Posterior medians and intervals."""
    reason: str | None
    """Why a level is null."""


@dataclass(frozen=True, eq=False)
class ParameterCurves(Columns):
    """The parameters at one angle, with any other covariate averaged out."""

    angle: Floats
    """Degrees from north, or 360 times the part of the year gone by."""
    threshold: Band
    """ψ."""
    scale: Band
    """σ."""
    shape: Band
    """ξ."""
    gamma_shape: Band
    """The gamma law's shape."""
    gamma_scale: Band
    """The gamma law's scale."""


@dataclass(frozen=True)
class ChainCheck:
    """The worst over all spline coefficients and penalty weights."""

    max_rhat: Number
    """The rank-normalised R̂; null if a chain never moved."""
    min_ess: Number
    """The effective number of draws."""
    converged: bool
    """Whether R̂ is below 1.05 and the effective size above 400."""
    iterations: int
    """The sweeps that each chain made after its warm-up."""


@dataclass(frozen=True, eq=False)
class CovariateFit:
    """What only `gamma_gpd` has."""

    direction_column: str | None
    """This column's direction column."""
    location: float
    """Where the gamma law starts; its mean over the storms if it varies."""
    knots: dict[str, int]
    """The splines a covariate."""
    coefficients: dict[str, Floats]
    """The splines of log(ψ − location), the log gamma shape, log σ(1 + ξ), ξ and the location:
    posterior means, with season running fastest."""
    convergence: ChainCheck
    """Whether the chains agree."""
    uniformity_p_value: Number
    """Of Kolmogorov's test that all the transformed values are uniform."""
    by_direction: ParameterCurves | None
    """The parameters against direction."""
    by_season: ParameterCurves | None
    """The parameters against season."""


@dataclass(frozen=True)
class LevelShift:
    """What the prior and any history did to one return level."""

    period: float
    """In years."""
    likelihood: Number
    """The likelihood estimate from the record alone, at the same threshold."""
    moved_by: Number
    """The posterior median less that, in the column's units."""


@dataclass(frozen=True)
class PriorEffect:
    """The prior on the shape, beside what the data say without it."""

    mean: Number
    """The prior's mean; null if it is flat."""
    sd: Number
    """Its standard deviation; null if it is flat."""
    data_mean: Number
    """The shape's posterior mean under a flat prior."""
    data_sd: Number
    """Its standard deviation."""
    contradicted: bool
    """Whether the two means are further apart than chance allows 2% of the time."""
    levels: tuple[LevelShift, ...]
    """One for each return period."""


@dataclass(frozen=True)
class TrendSlopes:
    """The change for each unit of a covariate; for `time`, each year."""

    location: dict[str, Estimate]
    """Of the location, in the column's unit."""
    scale: dict[str, Estimate]
    """Of the log of the scale."""


@dataclass(frozen=True)
class FittedClimate:
    """The climate that the parameters, the levels and the observed values are stated for."""

    year: float | None
    """Null if the record has no times and none was asked for."""
    last_year: float | None
    """The record's last, from which a rise counts."""
    rise: float | None
    """The mean rise that was added."""
    rise_sd: float | None
    """Its standard deviation."""
    covariates: dict[str, float]
    """The value of each covariate."""


@dataclass(frozen=True)
class Drift:
    """A trend in a record that was fitted without one."""

    p_value: float
    """Of the test that the years are alike."""
    per_year: Number
    """The trend in the location, in the column's unit a year; null if none could be fitted."""
    by_last_year: Number
    """How far it puts the record's last year above the record's mean."""


@dataclass(frozen=True, eq=False)
class ColumnFit:
    """One column's fit. For `gamma_gpd`, threshold, scale and shape are means over the storms."""

    n: int
    """The number of values used; for maxima, of years."""
    threshold: float
    """u; for `moment`, b; for maxima, the least value used."""
    exceedances: int
    """The number of values in the tail."""
    exceedance_fraction: float
    """ζ, the probability that an event exceeds the threshold."""
    scale: Estimate
    """σ; for `moment`, a; for `weibull`, s."""
    shape: Estimate
    """ξ, positive for a heavy tail; for `moment`, γ; for `weibull`, c."""
    status: Status
    """Anything but `ok` comes with a warning."""
    return_levels: tuple[ReturnLevel, ...]
    """For all events, whatever their direction or season."""
    return_curve: ReturnCurve | None
    """Return levels from the threshold to beyond the record."""
    qq: Quantiles
    """From the largest value down; thinned to at most 100."""
    goodness_of_fit: GoodnessOfFit
    """Figures of merit."""
    end_point: float | None = None
    """u − σ/ξ, for a `gpd` or `moment` tail that has an upper end."""
    neg_log_likelihood: float | None = None
    """At the maximum, for `gpd` and `weibull`."""
    standard_errors: StandardErrors | None = None
    """For `gpd` with ξ ≥ −½."""
    threshold_scan: ThresholdScan | None = None
    """Parameter stability and mean excess."""
    moment_scan: MomentScan | None = None
    """γ against k, as far as the threshold is positive."""
    threshold_choice: ThresholdChoice | None = None
    """For `auto`, every candidate."""
    covariates: CovariateFit | None = None
    """For `gamma_gpd`."""
    sectors: tuple[Subset, ...] = ()
    """For `gamma_gpd` with a direction, return levels by sector."""
    months: tuple[Subset, ...] = ()
    """For `gamma_gpd` with a season, return levels by month."""
    events_per_year: Omissible[float | None] = None
    """λ, in the years in which this column was observed."""
    prior: Omissible[PriorEffect | None] = None
    """How much the prior moved the answer; null without one."""
    location: Omissible[Estimate | None] = None
    """μ of the annual maximum, which events pass once a year; for maxima, and with a `trend`."""
    trend: Omissible[TrendSlopes | None] = None
    """With a `trend`."""
    climate: Omissible[FittedClimate | None] = None
    """With a `trend` or `at`."""
    drift: Omissible[Drift | None] = None
    """A trend that the fit leaves out; null unless the test finds one."""
    years_left_out: Omissible[tuple[int, ...]] = ()
    """For maxima from a series, the years that were too incomplete, by their starts."""


@dataclass(frozen=True)
class Compared:
    """One fit of a comparison."""

    column: str
    """The column."""
    name: str
    """As given, or its options in a few words."""
    model: Model
    """The model."""
    threshold: float | None
    """Where its tail begins; null for maxima."""
    values: int
    """The exceedances or maxima that it rests on."""
    shape: Estimate
    """Its shape."""
    return_levels: tuple[ReturnLevel, ...]
    """Each is passed by storms once in its period on average, whatever the model."""
    p_value: Number
    """Of its test of fit."""
    warnings: tuple[str, ...]
    """The codes of its warnings."""
    reason: str | None = None
    """Why it could not be fitted."""


def estimates(band: Band) -> list[Estimate]:
    rows = zip(band.value, band.lower, band.upper, strict=True)
    return [Estimate(*map(float, row)) for row in rows]
