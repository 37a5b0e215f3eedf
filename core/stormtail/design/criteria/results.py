"""What `design_criteria` returns, in the user's units."""

from dataclasses import dataclass
from typing import Annotated, Literal

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution, Estimate, Number, Unserved, Written


@dataclass(frozen=True)
class AssociatedValue:
    """Another column at the peak of a storm that reaches the level."""

    median: Estimate
    """Its median, with the uncertainty of the level and of the fit."""
    p05: Number
    """What it stays under in 5% of such storms."""
    p95: Number
    """What it stays under in 95% of them."""
    predictive: Number
    """The median that goes with the predictive level; null without a prior."""


@dataclass(frozen=True)
class CriterionLevel:
    """The level that storms exceed once in a period, on average."""

    period: float
    """In years."""
    level: Estimate
    """The posterior median and interval; null, with a `reason`, where the record cannot tell."""
    predictive: Number
    """The level to design to, which counts the uncertainty of the fit; null without a prior."""
    exceeded: int | None
    """The storms in the record above `level.value`."""
    due: float
    """How many are due: the observed years over the period."""
    associated: dict[str, AssociatedValue]
    """Each associated column, when the primary peaks at `level.value`."""


@dataclass(frozen=True)
class SectorCriterionLevel(CriterionLevel):
    """A sector's own level, and its part in each set of levels for all directions."""

    balanced: Number
    """The level to design to in this sector, so that storms pass any sector's once in `period`."""
    norsok: Number
    """Its predictive level at `period` × sectors/2 years, at most the all-round one at `period`."""


@dataclass(frozen=True)
class Criterion:
    """The storms of all directions, of one sector, or of one month or season."""

    name: str
    """What it is called."""
    storms: int
    """The storms that pass through it."""
    observed_years: float
    """The years for which it was observed."""
    picking_level: Number
    """The level above which its storms were picked."""
    largest: Number
    """The largest value in it."""
    threshold: Number
    """Where its tail begins."""
    exceedances: int
    """The storms above that."""
    shape: Estimate
    """The tail's ξ."""
    return_levels: tuple[CriterionLevel, ...]
    """One for each return period."""
    reason: str | None
    """Why a level or an associated value is null."""


@dataclass(frozen=True)
class SectorCriterion(Criterion):
    """The storms that pass through one sector, each with its largest value while there."""

    return_levels: tuple[SectorCriterionLevel, ...]
    """One for each return period."""
    from_deg: float
    """The first direction in the sector."""
    to_deg: float
    """The first direction past it."""


@dataclass(frozen=True)
class MonthCriterion(Criterion):
    """The storms of one month or season, each with its largest value within it."""

    months: tuple[int, ...]
    """The calendar months, from 1."""


@dataclass(frozen=True)
class SectorSet:
    """A level for every sector, and how often any of them is passed."""

    name: Literal["own", "balanced", "norsok"]
    """`own` is each sector's predictive level at `period`, which is not safe to design to."""
    period: float
    """The return period asked for, in years."""
    sector_period: Number
    """That of each sector's level, before any cap."""
    combined_period: Number
    """The years between storms that pass the level of any sector."""
    exceeded: int
    """The storms in the record that do."""


@dataclass(frozen=True, eq=False)
class Occurrence:
    """The time that the primary spends in each of its classes, split by something else."""

    edges: Floats
    """The limits of the primary's classes; each holds its lower limit."""
    classes: tuple[str, ...]
    """The sectors, the months or the other column's classes."""
    percent: Annotated[Floats, Written(list[tuple[float, ...]])]
    """Of the time in which both are known: a row for each class of the primary."""


@dataclass(frozen=True, eq=False)
class Criteria:
    """The tables of a design basis for one variable."""

    summary: str
    """The answer in a sentence or two."""
    design_advice: str
    """Which number to design to, and why."""
    primary: str
    """The column whose levels these are."""
    direction: str | None
    """Its direction column."""
    omni: Criterion
    """All directions and months: what `storm-peaks` and then `margins` give."""
    sectors: tuple[SectorCriterion, ...]
    """Empty without a direction."""
    months: tuple[MonthCriterion, ...]
    """By month or season."""
    sector_sets: tuple[SectorSet, ...]
    """The combined return period that each set of sector levels really has."""
    steepness_limits: dict[str, Number]
    """For each associated wave period, the greatest 2πHs/(gT²); null if it is not in seconds with
    a height in metres."""
    rose: Occurrence | None
    """The primary by sector."""
    by_month: Occurrence | None
    """The primary by month or season."""
    scatter: dict[str, Occurrence]
    """The primary against each associated column."""
    rate_assumption: str
    """How the observed years were counted."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
