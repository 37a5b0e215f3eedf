"""The result of a failure-probability job."""

from stormtail.design.failure.model import Method
from stormtail.design.failure.tails import TailModel
from stormtail.diagnostics.verdict import DependenceClass
from stormtail_service.analyses.contract import Result
from stormtail_service.analyses.diagnostics.verdicts import PairVerdict
from stormtail_service.shapes import Estimate, Number, Output


class FailureTail(Output):
    """A tail that a method extrapolates with."""

    model: TailModel
    """Its form, and how it was fitted."""
    threshold: float
    """Where it starts."""
    exceedance_fraction: float
    """The share of storms above the threshold."""
    scale: Number
    """σ, the moment estimator's a, or the Weibull's s."""
    shape: Number
    """ξ or γ, positive for a heavy tail; or the Weibull's c."""
    end_point: Number
    """The largest possible value; null if the tail does not end."""


class FailureHazard(Output):
    """The failure probability if the region had another limit."""

    limit: float
    """That limit."""
    per_event: Estimate
    """The probability of failure in one storm."""
    per_year: Estimate
    """The expected number of failures a year."""


class FailureAtK(Output):
    """The estimate at another k."""

    k: int
    """The number of largest values used."""
    per_event: Number
    """The probability of failure in one storm; null where the method could not be fitted."""


class FailureAtC(Output):
    """The estimate with another shift."""

    c: float
    """The factor by which the storms are made rarer."""
    points: int
    """How many then fail."""
    per_event: Number
    """The probability of failure in one storm."""


class FailurePoint(Output):
    """The most likely failure point: where on the boundary failing storms are densest."""

    method: Method
    """The method whose model it comes from."""
    values: dict[str, Number]
    """Each column's value there."""
    exceedance_probability: dict[str, Number]
    """The probability that one storm passes that value, for each column by itself."""


class FailureEstimate(Output):
    """One method's answer. The yearly figures are null without an event rate."""

    per_event: Estimate
    """The probability of failure in one storm. A value of 0 always has an upper limit above 0."""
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
    c: Number
    """For `shift` and `ledford_tawn`, the factor that puts (c, …, c) on the boundary: 1 if the
    region needs no shift, and null if no factor reaches it."""
    points: int | None
    """For `shift` and `ledford_tawn`, how many storms fail once shifted by c."""
    eta: Estimate | None
    """For `ledford_tawn`, the coefficient of tail dependence."""
    dependence: Estimate | None
    """For `logistic`, its parameter: near 0 is complete dependence, and 1 independence."""
    deviance: Number
    """For `logistic`, −2 times the censored log-likelihood."""
    margins: dict[str, FailureTail]
    """The tail of each column; for `structure_variable`, that of the `load`, which is negated if
    failure lies below the limit."""
    failure_point: FailurePoint | None
    """Null for `structure_variable`, and where the method does not extrapolate into the region."""
    extrapolated_share: Number
    """For a table or curve, the share of failures that begin outside it, at the worst of the
    limits asked about."""
    failed_resamples: int
    """How many resamples could not be fitted, and are left out of the intervals."""
    target_limit: Estimate | None
    """The limit that meets `target_per_year`, if one was given."""
    hazard_curve: list[FailureHazard]
    """The estimate at each of `hazard_limits`."""
    against_k: list[FailureAtK]
    """The estimate from k/4 to 4k; it should be steady around the k that is used."""
    against_c: list[FailureAtC]
    """For `shift` and `ledford_tawn`, the estimate from c/30 to 10c."""


class FailurePlane(Output):
    """The region in the plane of two columns, as closed rings of [x, y] within `box`."""

    x: str
    """The column across."""
    y: str
    """The column upwards."""
    others: dict[str, float]
    """The values at which any other columns are held."""
    box: list[tuple[float, float]]
    """The lower left and upper right corners."""
    region: list[list[tuple[float, float]]]
    """The failure region."""
    shifted_region: list[list[tuple[float, float]]]
    """With two columns, the storms that fail once shifted by c."""


class FailureResult(Result):
    """Every method's estimate, and which to use."""

    recommended: Method
    """The method that best suits the verdict and the region."""
    recommendation_reason: str
    """Why."""
    estimates: dict[Method, FailureEstimate]
    """The answer of each method that could be fitted."""
    not_applicable: dict[Method, str]
    """Each method that was asked for and gave no answer, with the reason."""
    failure_point: FailurePoint | None
    """The recommended method's, or else another's. For a method whose estimate is 0 it is found
    with exponential tails in place of those that end. Null if no method extrapolates to one."""
    target_limit: Estimate | None
    """The recommended method's limit for `target_per_year`, such as a crest height."""
    hazard_curve: list[FailureHazard]
    """The recommended method's estimate at each of `hazard_limits`."""
    dependence_class: DependenceClass | None
    """The class of every pair of columns, or `inconclusive` if they differ; null if not judged."""
    verdicts: list[PairVerdict]
    """The verdict for each pair of columns."""
    columns: list[str]
    """The columns that the region names."""
    limit: Number
    """The region's limit; null for an and/or of comparisons."""
    n: int
    """The number of storms with a value in all those columns."""
    k: int
    """How many of each column's largest values were used."""
    observed_failures: int
    """How many of the storms lie in the region."""
    events_per_year: Number
    """Storms a year, those with missing values included."""
    bootstrap: int
    """The number of resamples."""
    block: int
    """How many consecutive rows were resampled together."""
    planes: list[FailurePlane]
    """The outline of the region, for up to three pairs of columns."""
