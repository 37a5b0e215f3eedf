"""The request for storm peaks, and what the service adds to their result."""

from typing import Literal, Self

from pydantic import Field, model_validator

from stormtail.events.results import StormPeaks
from stormtail.events.threshold import Threshold
from stormtail_service.analyses.contract import DataRequest, Finished, Result
from stormtail_service.analyses.data import Names
from stormtail_service.shapes import Input, Name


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


class StormPeaksResult(Result, StormPeaks, names={"PickedStorms": "PickedStorm"}):
    """The storms of a record, stored as a new dataset."""

    dataset: str
    """The id of the new dataset: a row a storm, with its parent's sites and its own rate."""


Job = Finished[StormPeaksRequest, StormPeaksResult]
