"""The request of a predictions job."""

from typing import Literal, Self

from pydantic import Field, model_validator

from stormtail.design.predictions.predict import QUANTILES
from stormtail_service.analyses.contract import Request
from stormtail_service.analyses.data import Names
from stormtail_service.shapes import Id, Input, Name, Probability, Site


class PredictionCondition(Input):
    """One column at, or above, a level. Give `return_period` or `value`."""

    column: Name
    """The column to condition on. The fit must have it as `given`."""
    return_period: float | None = Field(None, gt=0)
    """The level that this column exceeds once in so many years."""
    value: float | None = None
    """The level, in the column's own units."""
    mode: Literal["at", "above"] = "at"
    """Whether the column is exactly at the level, or anywhere above it."""

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        if (self.return_period is None) == (self.value is None):
            raise ValueError("give either `return_period` or `value`")
        return self


class PredictionJoint(Input):
    """Several columns above their levels in one storm. Give `return_period`, `levels`, or both."""

    columns: Names | None = None
    """The set of columns. By default, all of the fit's if there is a `return_period`, and those
    in `levels` if not."""
    at_least: int | None = Field(None, ge=1)
    """How many of them must exceed; by default, all."""
    return_period: float | None = Field(None, gt=0)
    """Each column that is not in `levels` has its own level of this return period, in years."""
    levels: dict[Name, float] | None = Field(None, max_length=100_000)
    """Levels by column, in their own units."""


class PredictionsRequest(Request):
    """Design values from a stored fit. Give a `condition`, a `joint`, or both."""

    fit: Id
    """A successful `conditional-extremes`, `sce` or `max-stable` job."""
    condition: PredictionCondition | None = None
    """Predict the other columns given this."""
    quantiles: list[Probability] = Field(list(QUANTILES), min_length=1, max_length=200)
    """The non-exceedance probabilities at which to report each of them."""
    sites: dict[Name, Site] | None = Field(None, min_length=1, max_length=100_000)
    """Unobserved sites to predict at, by name, for an `sce` fit with the `distance` model."""
    joint: PredictionJoint | None = None
    """Find how often this happens."""
    events_per_year: float | None = Field(None, gt=0, le=1e9)
    """Events a year among the rows that were fitted; by default, the rate of the fit's data."""
    bootstrap: int | None = Field(None, ge=0)
    """The most of the fit's resamples or posterior draws to use for the intervals; 0 gives none.
    The default suits the job's size."""
    confidence: float = Field(0.95, ge=0.5, le=0.999)
    """The level of every interval."""
