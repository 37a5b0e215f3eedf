"""What the failure-probability analysis reports."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution, Estimate, Number, Omissible, Unserved, Written
from stormtail.design.spatial.results import SpatialRisk
from stormtail.diagnostics.results import DependenceClass, PairVerdict
from stormtail.margins.margin import Tail

Method = Literal[
    "predictive", "shift", "logistic", "structure_variable", "ledford_tawn", "conditional_extremes"
]
METHODS: tuple[Method, ...] = get_args(Method)

_Points = Annotated[Floats, Written(list[tuple[float, float]])]


@dataclass(frozen=True)
class HazardPoint:
    """The failure probability if the region had another limit."""

    limit: float
    """That limit."""
    per_event: Estimate
    """The probability of failure in one storm."""
    per_year: Estimate
    """The expected number of failures a year."""


@dataclass(frozen=True)
class AtK:
    """The estimate at another k."""

    k: int
    """The number of largest values used."""
    per_event: Number
    """The probability of failure in one storm; null where the method could not be fitted."""


@dataclass(frozen=True)
class AtC:
    """The estimate with another shift."""

    c: float
    """The factor by which the storms are made rarer."""
    points: int
    """How many then fail."""
    per_event: Number
    """The probability of failure in one storm."""


@dataclass(frozen=True)
class FailurePoint:
    """The most likely failure point: where on the boundary failing storms are densest."""

    method: Method
    """The method whose model it comes from."""
    values: dict[str, Number]
    """Each column's value there."""
    exceedance_probability: dict[str, Number]
    """The probability that one storm passes that value, for each column by itself."""


@dataclass(frozen=True)
class MethodEstimate:
    """One method's answer. The yearly figures are null without an event rate."""

    per_event: Estimate
    """The probability of failure in one storm; for `predictive`, the posterior mean. A value of 0
    always has an upper limit above 0."""
    per_year: Estimate
    """The expected number of failures a year."""
    yearly_probability: Estimate
    """The probability of at least one failure in a year: 1 − exp(−per_year)."""
    return_period: Estimate
    """1/per_year, in years; null where that is infinite."""
    zero_reason: str | None
    """Why the estimate is 0, if it is."""
    unsuitable_reason: str | None
    """Why the method's assumptions do not fit these data or this region, if they do not."""
    failed_resamples: int
    """How many resamples could not be fitted, and are left out of the intervals."""
    margins: dict[str, Tail]
    """The tail of each column; for `predictive`, its posterior's centre. For `structure_variable`,
    that of the `load`, less any constant term and negated if failure lies below the limit."""
    failure_point: FailurePoint | None
    """Null for `structure_variable`, and where the method does not extrapolate into the region."""
    extrapolated_share: float | None
    """For a table or curve, the share of failures that begin outside it, at the worst of the
    limits asked about."""
    hazard_curve: tuple[HazardPoint, ...]
    """The estimate at each of `hazard_limits`."""
    target_limit: Estimate | None
    """The limit that meets `target_per_year`, if one was given."""
    against_k: tuple[AtK, ...]
    """The estimate from k/4 to 4k; it should be steady around the k that is used. Empty for
    `predictive`."""
    against_c: tuple[AtC, ...] = ()
    """For `shift` and `ledford_tawn`, the estimate from c/30 to 10c."""
    c: float | None = None
    """For `shift` and `ledford_tawn`, the factor that puts (c, …, c) on the boundary: 1 if the
    region needs no shift, and null if no factor reaches it."""
    points: int | None = None
    """For `shift` and `ledford_tawn`, how many storms fail once shifted by c."""
    eta: Estimate | None = None
    """For `ledford_tawn`, the coefficient of tail dependence."""
    dependence: Estimate | None = None
    """For `logistic`, its parameter: near 0 is complete dependence, and 1 independence."""
    deviance: float | None = None
    """For `logistic`, −2 times the censored log-likelihood."""
    median_per_event: Omissible[float | None] = None
    """For `predictive`, the posterior median, which is below the mean and not for design."""


@dataclass(frozen=True, eq=False)
class Plane:
    """The region in the plane of two columns, as closed rings of [x, y] within `box`."""

    x: str
    """The column across."""
    y: str
    """The column upwards."""
    others: dict[str, float]
    """The values at which any other columns are held."""
    box: _Points
    """The lower left and upper right corners."""
    storms: Unserved[Floats]
    """A row a storm, thinned except in the tails."""
    region: list[_Points]
    """The failure region."""
    shifted_region: list[_Points]
    """With two columns, the storms that fail once shifted by c."""


@dataclass(frozen=True)
class Solved:
    """The value of the constant that meets one target."""

    per_year: float
    """The target, in failures a year."""
    constant: Estimate
    """Where the posterior mean of the failures a year meets it, which is the value to design to.
    The interval is of the value that would meet it if the climate were known."""


@dataclass(frozen=True)
class AtConstant:
    """The failures at another value of the constant."""

    constant: float
    """That value."""
    per_year: Estimate
    """The expected number of failures a year."""


@dataclass(frozen=True)
class InYear:
    """The failures in one year of the life."""

    year: float
    """The calendar year; or the structure's age, if the data have no times."""
    per_year: Estimate
    """The expected number of failures a year in that year's climate."""


@dataclass(frozen=True)
class FailureMode:
    """One way of failing, whether or not the structure also fails in another."""

    per_event: Estimate
    """Its probability in one storm."""
    per_year: Estimate
    """The expected number of such failures a year."""
    share: float
    """The share of all failures in which it occurs. Modes overlap, so shares may add to over 1."""


@dataclass(frozen=True, kw_only=True)
class StructureFindings:
    """What the `predictive` method tells of a structure, beside its failure probability."""

    solved: Omissible[tuple[Solved, ...]] = ()
    """The answer to `solve_for`, for each of its targets."""
    against_constant: Omissible[tuple[AtConstant, ...]] = ()
    """The failures a year against that constant, around the targets."""
    lifetime_probability: Omissible[Estimate | None] = None
    """The probability of at least one failure in `lifetime_years`, with the constants as stated."""
    through_life: Omissible[tuple[InYear, ...]] = ()
    """In a changing climate, the failures a year at the times from which that is integrated."""
    modes: Omissible[dict[str, FailureMode]] = field(default_factory=dict)
    """Each of the region's `modes`. All other figures are for their union."""
    importance: Omissible[dict[str, float]] = field(default_factory=dict)
    """The share of the answer that is owed to each column, each input and the shortness of the
    `record`, largest first. They add to 1. Empty if no storm fails, or nearly all do."""
    inputs_at_failure: Omissible[dict[str, Number]] = field(default_factory=dict)
    """Each input's likeliest value in a failure; `failure_point` and `planes` hold them there. A
    lognormal fragility's is its limit as a multiple of the median."""


@dataclass(frozen=True)
class FailureProbability(StructureFindings):
    """Every method's estimate, and which to use."""

    summary: str
    """The answer in a sentence or two."""
    recommended: Method
    """`predictive`, if it ran and the data do not refute it; else the one that best suits."""
    recommendation_reason: str
    """Why."""
    estimates: dict[Method, MethodEstimate]
    """The answer of each method that could be fitted."""
    not_applicable: dict[Method, str]
    """Each method that was asked for and gave no answer, with the reason."""
    failure_point: FailurePoint | None
    """The recommended method's, or else another's. For a method whose estimate is 0 it is found
    with exponential tails in place of those that end. Null if no method extrapolates to one."""
    hazard_curve: tuple[HazardPoint, ...]
    """The recommended method's estimate at each of `hazard_limits`."""
    target_limit: Estimate | None
    """The recommended method's limit for `target_per_year`, such as a crest height."""
    dependence_class: DependenceClass | None
    """The class of every pair of columns, or `inconclusive` if they differ; null if not judged."""
    verdicts: tuple[PairVerdict, ...]
    """The verdict for each pair of columns."""
    columns: tuple[str, ...]
    """The columns that the region names."""
    limit: float | None
    """The region's limit; null for an and/or of comparisons."""
    n: int
    """The number of storms with a value in all those columns."""
    k: int
    """How many of each column's largest values were used."""
    observed_failures: int
    """How many of the storms lie in the region."""
    events_per_year: float | None
    """Storms a year, those with missing values included."""
    bootstrap: int
    """The number of resamples."""
    block: int
    """How many consecutive rows were resampled together."""
    planes: tuple[Plane, ...]
    """The outline of the region, for up to three pairs of columns."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
    design_advice: Omissible[str | None] = None
    """Which number to design to, and why."""
    spatial: Omissible[SpatialRisk | None] = None
    """With a `fit`: the loss curve, each site's share, and the two limiting cases."""
