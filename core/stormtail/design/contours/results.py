"""What `environmental_contours` returns, in the user's units."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution, Estimate, Number, Omissible, Unserved, Written

ContourMethod = Literal["direct_sampling", "joint_exceedance"]
_Points = Annotated[Floats, Written(list[tuple[Number, Number]])]


@dataclass(frozen=True)
class DesignPoint:
    """Where on the contour the load is greatest."""

    values: dict[str, Estimate]
    """Each column's value there."""
    load: Estimate
    """The load there."""
    return_period: Number
    """The years between exceedances of that load. Below the contour's, the point is not safe."""


@dataclass(frozen=True, eq=False)
class Contour:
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
    design_point: DesignPoint | None
    """Null without a `load`."""
    load_return_level: Estimate | None
    """The load that the whole fitted distribution exceeds once in `period`; null without one."""
    predictive: Omissible[_Points | None] = None
    """The contour to design to, from each column's predictive margin; null without a prior."""
    predictive_load: Omissible[Number] = math.nan
    """The load that those margins exceed once in `period`; null without a prior or a `load`."""


@dataclass(frozen=True, eq=False)
class Contours:
    """Environmental contours, from the shortest return period to the longest."""

    summary: str
    """The answer in a sentence or two."""
    method: ContourMethod
    """The kind of contour."""
    columns: tuple[str, ...]
    """The two columns, in the order of each point."""
    contours: tuple[Contour, ...]
    """One for each return period."""
    events_per_year: float
    """The rate used."""
    n: int
    """The rows that have both values."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
    design_advice: Omissible[str | None] = None
    """Which number to design to, and why."""
