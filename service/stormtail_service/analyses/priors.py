"""What is known of a tail beyond the record, as requests give it."""

from typing import Annotated, Literal

from pydantic import Field

from stormtail.margins.climate import MOST_TERMS, At, Rise, Trend
from stormtail.margins.posterior import Historical, Prior, PriorChoice
from stormtail_service.shapes import Input, Name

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


class UncertainRise(Input):
    """A normally distributed rise, in the column's unit."""

    mean: Level
    """Its mean."""
    sd: float = Field(ge=0, le=1e100)
    """Its standard deviation."""


class Climate(Input):
    """The climate that answers are for."""

    year: float | None = Field(None, gt=0, le=9999)
    """By default, the record's last. Without a `rise`, a trend in time is followed to it."""
    rise: Level | UncertainRise | dict[Name, Level | UncertainRise] | None = None
    """Added from the record's last year, in place of extrapolating a trend; in the column's unit.
    With several columns, a map by name."""
    covariates: dict[Name, Level] = Field({}, max_length=2 * MOST_TERMS)
    """The values of a trend's covariates; by default, their means."""

    def for_core(self) -> At:
        if isinstance(self.rise, dict):
            rises = {name: _core_rise(rise) for name, rise in self.rise.items()}
            return At(self.year, rises, self.covariates)
        return At(self.year, None if self.rise is None else _core_rise(self.rise), self.covariates)


def _core_rise(rise: float | UncertainRise) -> Rise:
    return Rise(rise.mean, rise.sd) if isinstance(rise, UncertainRise) else Rise(rise)


class TrendTerms(Input):
    """What a margin changes with: "time", and the names of columns."""

    location: list[Name] = Field([], max_length=MOST_TERMS)
    """The location is linear in these."""
    scale: list[Name] = Field([], max_length=MOST_TERMS)
    """The log of the scale is linear in these."""

    def for_core(self) -> Trend:
        return Trend(tuple(self.location), tuple(self.scale))


def core_prior(prior: PriorInput) -> PriorChoice:
    return Prior(prior.shape.mean, prior.shape.sd) if isinstance(prior, OwnPrior) else prior
