"""The request and result of a contours job."""

from typing import Annotated

from pydantic import Field

from stormtail.design.contours.results import AnyMethod, Contours, SeaStateModel
from stormtail.design.loads.expression import LONGEST_EXPRESSION
from stormtail_service.analyses.conditional_extremes.models import UpperQuantile
from stormtail_service.analyses.contract import DataRequest, Intervals, Result
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.margin_choice import MarginChoice


class ContoursRequest(Intervals, DataRequest):
    """Environmental contours of two or three columns. The data need times or `events_per_year`."""

    method: AnyMethod = "direct_sampling"
    """`direct_sampling`: a closed convex curve, each of whose tangents is passed once in the
    return period. `joint_exceedance`: the points that both columns pass together that often.
    `iform`, `isorm` and `highest_density` are for hourly or three-hourly sea states, and take a
    third column."""
    model: SeaStateModel | None = None
    """For those three. `tail`, the default, follows the data and then the storms' tail. `dnv`,
    `dnv_ml` and `omae2020` are the published models of wave height with period or wind."""
    holdout: Data | None = None
    """Rows that are not fitted, to count outside each contour. They have the same columns, or
    name as many of their own in the same order."""
    breaking_limit: bool = True
    """Keep a wave period within the breaking limit of the wave height."""
    return_periods: list[Annotated[float, Field(gt=0)]] = Field(
        [10, 100], min_length=1, max_length=10
    )
    """In years; each must span five events or more."""
    load: str | None = Field(None, min_length=1, max_length=LONGEST_EXPRESSION)
    """An expression in the columns, such as `0.3*wave + surge`, for a design point."""
    quantile: UpperQuantile | None = None
    """Beyond this quantile, in either tail of either column, the conditional extremes model
    takes over from the data. By default 0.9, or up to 0.995 if that still leaves 1,500 rows."""
    constrain: bool = True
    """Apply Keef's constraints to that model."""
    margins: MarginChoice | None = None
    """By default, a GPD above `quantile`. Empirical margins do not reach far enough. The
    `tail` model takes only a `prior`, by default `standard`."""


class ContoursResult(
    Result,
    Contours,
    names={
        "DesignPoint": "ContourDesignPoint",
    },
):
    """Environmental contours, from the shortest return period to the longest."""
