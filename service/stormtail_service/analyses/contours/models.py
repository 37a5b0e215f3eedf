"""The request and result of a contours job."""

from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from stormtail.design.failure.parser import LONGEST_EXPRESSION
from stormtail_service.analyses.conditional_extremes.models import UpperQuantile
from stormtail_service.analyses.contract import DataRequest, Intervals, Result
from stormtail_service.analyses.margin_choice import MarginChoice
from stormtail_service.shapes import Estimate, Number, Output

ContourMethod = Literal["direct_sampling", "joint_exceedance"]
_Points = Annotated[
    list[Annotated[list[Number], Field(min_length=2, max_length=2)]],
    BeforeValidator(lambda points: points.tolist() if isinstance(points, np.ndarray) else points),
]


class ContoursRequest(Intervals, DataRequest):
    """Environmental contours of two columns. The data need times or `events_per_year`."""

    method: ContourMethod = "direct_sampling"
    """`direct_sampling`: a closed convex curve, each of whose tangents is passed once in the
    return period. `joint_exceedance`: the points that both columns pass together that often."""
    return_periods: list[Annotated[float, Field(gt=0)]] = Field(
        [10, 100], min_length=1, max_length=10
    )
    """In years; each must span five events or more."""
    load: str | None = Field(None, min_length=1, max_length=LONGEST_EXPRESSION)
    """An expression in the two columns, such as `0.3*wave + surge`, for a design point."""
    quantile: UpperQuantile | None = None
    """Beyond this quantile, in either tail of either column, the conditional extremes model
    takes over from the data. By default 0.9, or up to 0.995 if that still leaves 1,500 rows."""
    constrain: bool = True
    """Apply Keef's constraints to that model."""
    margins: MarginChoice | None = None
    """By default, a GPD above `quantile`. Empirical margins do not reach far enough."""


class ContourDesignPoint(Output):
    """Where on the contour the load is greatest."""

    values: dict[str, Estimate]
    """Each column's value there."""
    load: Estimate
    """The load there."""
    return_period: Number
    """The years between exceedances of that load. Below the contour's, the point is not safe."""


class Contour(Output):
    """One return period's curve."""

    period: float
    """The return period in years."""
    exceedance_probability: float
    """The same per event: 1/(period × events a year)."""
    points: _Points
    """Pairs in the order of `columns`, in their own units. A direct-sampling contour runs
    anticlockwise and ends on its first point."""
    lower: _Points | None
    """The contour of the lower limits in each direction; null without resampling."""
    upper: _Points | None
    """The contour of the upper limits; null without resampling."""
    design_point: ContourDesignPoint | None
    """Null without a `load`."""
    load_return_level: Estimate | None
    """The load that the whole fitted distribution exceeds once in `period`; null without one."""


class ContoursResult(Result):
    """Environmental contours, from the shortest return period to the longest."""

    method: ContourMethod
    """The kind of contour."""
    columns: list[str]
    """The two columns, in the order of each point."""
    contours: list[Contour]
    """One for each return period."""
    events_per_year: float
    """The rate used."""
    n: int
    """The rows that have both values."""
