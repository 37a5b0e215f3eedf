"""The request and result of `storm-peaks`."""

from datetime import datetime
from typing import Literal, Self

from pydantic import Field, model_validator

from stormtail.events.threshold import Threshold
from stormtail_service.analyses.contract import DataRequest, Result
from stormtail_service.analyses.data import Names
from stormtail_service.shapes import Input, Name, Number, Output


class PickingLevel(Input):
    """The level above which a reference is in a storm: a `value` or a `quantile`."""

    value: float | dict[Name, float] | None = None
    """One level for every reference, or a level for each by name."""
    quantile: float | None = Field(None, gt=0, lt=1)
    """The share of the observed time that each reference spends at or below its level."""
    varies_with: list[Literal["season", "direction"]] = Field([], max_length=2)
    """Let the quantile's level vary smoothly with these."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.value is not None and (self.quantile is not None or self.varies_with):
            raise ValueError("give either `value`, or `quantile` and `varies_with`")
        if self.value is None and self.quantile is None:
            self.quantile = 0.9
        return self

    def as_core(self) -> Threshold:
        return Threshold(value=self.value, quantile=self.quantile)


class StormPeaksRequest(DataRequest):
    """`data.months` and `data.sector` keep the storms that peak in them."""

    reference: Names | None = None
    """A storm lasts while any of these columns is above its level. By default, the first column
    that is not a direction."""
    threshold: PickingLevel = PickingLevel()
    """The peak-picking level; by default, the 0.9 quantile."""
    separation_hours: float = Field(24, ge=0, le=8784)
    """Exceedances closer than this are one storm. A longer gap in the data is an outage."""
    associated: bool | Names = False
    """Columns to read at the reference's peak, or true for all. The others keep their own
    maximum in the storm."""
    directions: dict[Name, Name] = {}
    """Each column's direction column, read when that column's value is. Others that look like
    directions are paired by site or name, with a warning."""


class PickedLevel(Output):
    """A reference's picking level over the record."""

    mean: Number
    """Its mean; the level itself if it does not vary."""
    min: Number
    """Its least value."""
    max: Number
    """Its greatest value."""


class PickedStorm(Output):
    """One storm, in the order of the new dataset's rows."""

    start: datetime
    """The first time above the level."""
    peak_time: datetime
    """When the reference peaked; with several, when one of them reached the highest rank."""
    duration_hours: float
    """From the start to the end of the last time step above the level."""
    cut_short: bool
    """Whether it touches an outage or an end of the record."""


class StormPeaksResult(Result):
    dataset: str
    """The id of the new dataset: a row a storm, with its parent's sites and its own rate."""
    storms: int
    """The number of storms."""
    events_per_year: float
    """Storms per observed year."""
    observed_years: float
    """The time for which a reference was observed."""
    rate_assumption: str
    """How the observed years were counted."""
    thresholds: dict[str, PickedLevel]
    """Each reference's picking level."""
    directions: dict[str, str]
    """Each column's direction column, as given or assumed."""
    extremal_index: Number
    """The intervals estimate for the exceedances of the level: about one over the number of time
    steps in a cluster. Null with fewer than three exceedances."""
    time_step_hours: Number
    """The step in which the extremal index is counted; null for irregular times."""
    events: list[PickedStorm]
    """Every storm."""
