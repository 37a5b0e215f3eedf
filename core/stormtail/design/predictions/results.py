"""What is asked of `predict`, and what it returns. Levels are in the user's units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from stormtail.base.results import Caution, Estimate, Number, Omissible, Unserved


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
    """A level of one column, and how rare it is."""

    level: Estimate
    """In the column's own units."""
    exceedance_probability: Estimate
    """How often this column alone exceeds the level, per event."""
    return_period: Estimate
    """The same as a return period in years; null without an event rate."""
    predictive: Omissible[Number] = field(default=math.nan, kw_only=True)
    """The column's predictive level of that rarity, to design to; null without a prior."""


@dataclass(frozen=True)
class ConditionLevel(Level):
    """The condition, both as a value and as a return period."""

    column: str
    """The column conditioned on."""
    mode: Literal["at", "above"]
    """Whether it is at the level or above it."""


@dataclass(frozen=True)
class Quantile(Level):
    """The level that a column stays under with some probability, given the condition."""

    probability: float
    """That probability."""
    perfect_dependence: Estimate
    """The level if this column were always exactly as extreme as the given one."""
    independence: Estimate
    """The level if it were unrelated to the given one."""


@dataclass(frozen=True)
class Response:
    """One column's distribution given the condition, in its own units."""

    mean: Estimate
    """Under the fit."""
    perfect_dependence_mean: Estimate
    """Under perfect dependence."""
    independence_mean: Estimate
    """Under independence."""
    quantiles: tuple[Quantile, ...]
    """One for each of the request's."""
    also_exceeds: Omissible[Estimate | None] = None
    """The chance that it exceeds its own level of the condition's return period."""


@dataclass(frozen=True)
class SiteQuantile:
    """A quantile at an unobserved site. There is no margin there, so it is told by its rarity."""

    probability: float
    """The probability, given the condition, of staying under the level."""
    exceedance_probability: Estimate
    """How often this column alone exceeds the level, per event."""
    return_period: Estimate
    """The same as a return period in years; null without an event rate."""


@dataclass(frozen=True)
class SiteResponse:
    """An unobserved site's distribution given the condition."""

    quantiles: tuple[SiteQuantile, ...]
    """One for each of the request's."""
    also_exceeds: Omissible[Estimate | None] = None
    """The chance that it exceeds its own level of the condition's return period."""


@dataclass(frozen=True)
class Frequency:
    """How often an event happens. All but `per_event` are null without an event rate."""

    per_event: Estimate
    """The probability in one storm; with a prior, its posterior mean."""
    per_year: Estimate
    """The expected number a year."""
    yearly_probability: Estimate
    """The probability of one or more in a year: 1 − exp(−per_year)."""
    return_period: Estimate
    """1/per_year, in years; null where that is 0."""


@dataclass(frozen=True)
class JointExceedance(Frequency):
    """How often at least so many columns exceed their levels in one storm, under the fit."""

    at_least: int
    """That number of columns."""
    levels: dict[str, Level]
    """Each column's level."""
    perfect_dependence: Frequency
    """If all columns were always equally extreme."""
    independence: Frequency
    """If they were unrelated."""


@dataclass(frozen=True)
class Prediction:
    """Design values, each beside perfect dependence and independence."""

    summary: str
    """The answer in a sentence or two."""
    condition: ConditionLevel | None
    """Null if the request had none."""
    responses: dict[str, Response]
    """The other columns, given the condition."""
    sites: dict[str, SiteResponse]
    """The unobserved sites, given the condition."""
    joint: JointExceedance | None
    """Null if the request had none."""
    events_per_year: float | None
    """The rate used; null if it is not known."""
    replicates: int
    """How many of the fit's resamples or posterior draws the intervals rest on."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
    design_advice: Omissible[str | None] = None
    """Which number to design to, and why."""
