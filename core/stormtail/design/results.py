"""What is asked of `predict`, and what it returns. Levels are in the user's units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from stormtail.base.results import Caution, Estimate


@dataclass(frozen=True)
class Condition:
    """One column at, or above, its `return_period` level or a stated `value`."""

    column: str
    return_period: float | None = None
    value: float | None = None
    mode: Literal["at", "above"] = "at"


@dataclass(frozen=True)
class Joint:
    """At least `at_least` (default: all) of `columns` above their levels in one event.

    A column's level is its entry in `levels`, or else its own `return_period` level. `columns`
    defaults to every column if there is a return period, and to those in `levels` if not.
    """

    columns: Sequence[str] | None = None
    at_least: int | None = None
    return_period: float | None = None
    levels: Mapping[str, float] | None = None


@dataclass(frozen=True)
class Level:
    """A level of one column, and how rare it is for that column alone."""

    level: Estimate
    exceedance_probability: Estimate
    return_period: Estimate


@dataclass(frozen=True)
class ConditionLevel(Level):
    column: str
    mode: Literal["at", "above"]


@dataclass(frozen=True)
class Quantile(Level):
    """The level that the response stays under with `probability`, given the condition."""

    probability: float
    perfect_dependence: Estimate
    independence: Estimate


@dataclass(frozen=True)
class Response:
    mean: Estimate
    perfect_dependence_mean: Estimate
    independence_mean: Estimate
    quantiles: tuple[Quantile, ...]


@dataclass(frozen=True)
class SiteQuantile:
    """A quantile at an unobserved site, told by how rare it is there."""

    probability: float
    exceedance_probability: Estimate
    return_period: Estimate


@dataclass(frozen=True)
class SiteResponse:
    quantiles: tuple[SiteQuantile, ...]


@dataclass(frozen=True)
class Frequency:
    """`per_year` is an expected count; `yearly_probability` is 1 − exp(−per_year)."""

    per_event: Estimate
    per_year: Estimate
    yearly_probability: Estimate
    return_period: Estimate


@dataclass(frozen=True)
class JointExceedance(Frequency):
    at_least: int
    levels: dict[str, Level]
    perfect_dependence: Frequency
    independence: Frequency


@dataclass(frozen=True)
class Prediction:
    summary: str
    condition: ConditionLevel | None
    responses: dict[str, Response]
    sites: dict[str, SiteResponse]
    joint: JointExceedance | None
    events_per_year: float | None
    replicates: int
    warnings: tuple[Caution, ...]
