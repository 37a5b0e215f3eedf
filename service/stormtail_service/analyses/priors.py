"""What is known of a tail beyond the record, as requests give it."""

from typing import Annotated, Literal

from pydantic import Field

from stormtail.margins.posterior import Historical, Prior, PriorChoice
from stormtail_service.shapes import Input

Level = Annotated[float, Field(ge=-1e100, le=1e100)]


class ShapePrior(Input):
    """A normal prior."""

    mean: float = Field(gt=-1, le=50)
    """Its mean: for a GPD, above −1 and at most 2."""
    sd: float = Field(ge=0, le=100)
    """Its standard deviation; 0 fixes the shape."""


class OwnPrior(Input):
    """A prior of your own. It is flat in the logs of the scale and the rate."""

    shape: ShapePrior
    """On the tail's shape."""


PriorInput = Literal["standard", "none"] | OwnPrior


class HistoricalPeriod(Input):
    """Years before the record in which every event above some level is known."""

    years: float = Field(gt=0, le=1e6)
    """How many years, not counting the record's."""
    above: Level
    """The level above which no event would have gone unrecorded, on the record's datum."""
    values: list[Level] = Field([], max_length=1000)
    """The peak of each event at or above it; none, if none came."""

    def for_core(self) -> Historical:
        return Historical(self.years, self.above, tuple(self.values))


def core_prior(prior: PriorInput) -> PriorChoice:
    return Prior(prior.shape.mean, prior.shape.sd) if isinstance(prior, OwnPrior) else prior
