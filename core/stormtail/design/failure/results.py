"""What the failure-probability analysis reports."""

from dataclasses import dataclass

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution, Estimate
from stormtail.design.failure.model import Method
from stormtail.design.failure.tails import Tail
from stormtail.diagnostics.classify import PairVerdict
from stormtail.diagnostics.verdict import DependenceClass


@dataclass(frozen=True)
class HazardPoint:
    limit: float
    per_event: Estimate
    per_year: Estimate


@dataclass(frozen=True)
class AtK:
    k: int
    per_event: float


@dataclass(frozen=True)
class AtC:
    c: float
    points: int
    per_event: float


@dataclass(frozen=True)
class FailurePoint:
    """`exceedance_probability` is that of each value by itself, in one storm."""

    method: Method
    values: dict[str, float]
    exceedance_probability: dict[str, float]


@dataclass(frozen=True)
class MethodEstimate:
    """One method's answer. `per_year` is an expected count; yearly figures are NaN without a rate.

    `zero_reason` is set whenever the estimate is 0, and `unsuitable_reason` whenever the method's
    assumptions do not fit these data or this region.
    """

    per_event: Estimate
    per_year: Estimate
    yearly_probability: Estimate
    return_period: Estimate
    zero_reason: str | None
    unsuitable_reason: str | None
    failed_resamples: int
    margins: dict[str, Tail]
    failure_point: FailurePoint | None
    extrapolated_share: float | None
    hazard_curve: tuple[HazardPoint, ...]
    target_limit: Estimate | None
    against_k: tuple[AtK, ...]
    against_c: tuple[AtC, ...] = ()
    c: float | None = None
    points: int | None = None
    eta: Estimate | None = None
    dependence: Estimate | None = None
    deviance: float | None = None


@dataclass(frozen=True, eq=False)
class Plane:
    """The region in the plane of two columns, with any others held at `others`.

    `storms` has a row a storm, thinned except in the tails. Each outline is a list of closed
    rings, a row a vertex, within the box whose lower and upper corners are the rows of `box`.
    """

    x: str
    y: str
    others: dict[str, float]
    box: Floats
    storms: Floats
    region: list[Floats]
    shifted_region: list[Floats]


@dataclass(frozen=True)
class FailureProbability:
    """`failure_point`, `hazard_curve` and `target_limit` are those of the recommended method."""

    summary: str
    recommended: Method
    recommendation_reason: str
    estimates: dict[Method, MethodEstimate]
    not_applicable: dict[Method, str]
    failure_point: FailurePoint | None
    hazard_curve: tuple[HazardPoint, ...]
    target_limit: Estimate | None
    dependence_class: DependenceClass | None
    verdicts: tuple[PairVerdict, ...]
    columns: tuple[str, ...]
    limit: float | None
    n: int
    k: int
    observed_failures: int
    events_per_year: float | None
    bootstrap: int
    block: int
    planes: tuple[Plane, ...]
    warnings: tuple[Caution, ...]
