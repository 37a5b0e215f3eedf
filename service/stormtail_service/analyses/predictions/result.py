"""The result of a predictions job."""

from typing import Literal

from stormtail_service.analyses.contract import Result
from stormtail_service.shapes import Estimate, Output


class _Rarity(Output):
    exceedance_probability: Estimate
    """How often this column alone exceeds the level, per event."""
    return_period: Estimate
    """The same as a return period in years; null without an event rate."""


class PredictionLevel(_Rarity):
    """A level of one column, and how rare it is."""

    level: Estimate
    """In the column's own units."""


class PredictionConditionLevel(PredictionLevel):
    """The condition, both as a value and as a return period."""

    column: str
    """The column conditioned on."""
    mode: Literal["at", "above"]
    """Whether it is at the level or above it."""


class PredictionQuantile(PredictionLevel):
    """The level that a column stays under with some probability, given the condition."""

    probability: float
    """That probability."""
    perfect_dependence: Estimate
    """The level if this column were always exactly as extreme as the given one."""
    independence: Estimate
    """The level if it were unrelated to the given one."""


class PredictionResponse(Output):
    """One column's distribution given the condition, in its own units."""

    mean: Estimate
    """Under the fit."""
    perfect_dependence_mean: Estimate
    """Under perfect dependence."""
    independence_mean: Estimate
    """Under independence."""
    quantiles: list[PredictionQuantile]
    """One for each of the request's."""


class PredictionSiteQuantile(_Rarity):
    """A quantile at an unobserved site. There is no margin there, so it is told by its rarity."""

    probability: float
    """The probability, given the condition, of staying under the level."""


class PredictionSite(Output):
    """An unobserved site's distribution given the condition."""

    quantiles: list[PredictionSiteQuantile]
    """One for each of the request's."""


class PredictionFrequency(Output):
    """How often an event happens. All but `per_event` are null without an event rate."""

    per_event: Estimate
    """The probability in one storm."""
    per_year: Estimate
    """The expected number a year."""
    yearly_probability: Estimate
    """The probability of one or more in a year: 1 − exp(−per_year)."""
    return_period: Estimate
    """1/per_year, in years; null where that is 0."""


class PredictionJointExceedance(PredictionFrequency):
    """How often at least so many columns exceed their levels in one storm, under the fit."""

    at_least: int
    """That number of columns."""
    levels: dict[str, PredictionLevel]
    """Each column's level."""
    perfect_dependence: PredictionFrequency
    """If all columns were always equally extreme."""
    independence: PredictionFrequency
    """If they were unrelated."""


class PredictionsResult(Result):
    """Design values, each beside perfect dependence and independence."""

    condition: PredictionConditionLevel | None
    """Null if the request had none."""
    responses: dict[str, PredictionResponse]
    """The other columns, given the condition."""
    sites: dict[str, PredictionSite]
    """The unobserved sites, given the condition."""
    joint: PredictionJointExceedance | None
    """Null if the request had none."""
    events_per_year: float | None
    """The rate used; null if it is not known."""
    replicates: int
    """How many of the fit's resamples or posterior draws the intervals rest on."""
