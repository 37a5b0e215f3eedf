"""What `environmental_contours` and `sea_state_contours` return, in the user's units."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Literal

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution, Estimate, Number, Omissible, Unserved, Written

ContourMethod = Literal["direct_sampling", "joint_exceedance"]
SeaStateMethod = Literal["iform", "isorm", "highest_density"]
SeaStateModel = Literal["tail", "dnv", "dnv_ml", "omae2020"]
AnyMethod = Literal[ContourMethod, SeaStateMethod]
_Points = Annotated[Floats, Written(list[tuple[Number, Number, *tuple[Number, ...]]])]


@dataclass(frozen=True, eq=False)
class Outside:
    """The rows of a record that lie outside a contour."""

    rows: int
    """How many do."""
    storms: int
    """Those rows as storms: any within 24 hours of each other are one."""
    expected_rows: float
    """How many would, on average, if the fit were right."""
    predictive_storms: int | None
    """The storms outside the predictive contour; null without one."""
    largest: Floats
    """The record's largest value of each column."""


@dataclass(frozen=True)
class SeaState:
    """A point of a contour at which to check a structure."""

    name: str
    """Where on the contour it is."""
    values: dict[str, Estimate]
    """Each column's value there."""
    predictive: dict[str, float] | None
    """The same point of the predictive contour; null without one."""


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
    """Pairs in the order of `columns`, in their own units; a closed contour ends on its first
    point. For three columns, triples: a pole, 35 rings of 36, and the other pole."""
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
    outside: Omissible[Outside | None] = None
    """The fitted rows outside `points`."""
    holdout_outside: Omissible[Outside | None] = None
    """The same of the `holdout`; null without one."""
    radius: Omissible[Number] = math.nan
    """For `iform` and `isorm`, β: the radius among independent normals."""
    design_points: Omissible[tuple[SeaState, ...]] = ()
    """For a contour of sea states: where each column is largest, and points down both sides."""


@dataclass(frozen=True, eq=False)
class Contours:
    """Environmental contours, from the shortest return period to the longest."""

    summary: str
    """The answer in a sentence or two."""
    method: AnyMethod
    """The kind of contour."""
    columns: tuple[str, ...]
    """The columns, in the order of each point."""
    contours: tuple[Contour, ...]
    """One for each return period."""
    events_per_year: float
    """The rate used."""
    n: int
    """The rows that have every value."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
    design_advice: Omissible[str | None] = None
    """Which number to design to, and why."""
    model: Omissible[SeaStateModel | None] = None
    """For contours of sea states, the joint model."""
    parameters: Omissible[dict[str, float]] = field(default_factory=dict)
    """Those of a published model."""
    steepness_limits: Omissible[dict[str, Number]] = field(default_factory=dict)
    """For each wave period, the greatest 2πHs/(gT²); null if none was applied."""
