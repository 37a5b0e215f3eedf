"""What `environmental_contours` returns, in the user's units."""

from dataclasses import dataclass

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution, Estimate


@dataclass(frozen=True)
class DesignPoint:
    """Where on a contour the load is greatest, and how often that load is really exceeded."""

    values: dict[str, Estimate]
    load: Estimate
    return_period: float


@dataclass(frozen=True, eq=False)
class Contour:
    """`points` has a row a point; `lower` and `upper` are its limits, direction by direction.

    `load_return_level` is the load that the whole joint distribution exceeds once in `period`.
    """

    period: float
    exceedance_probability: float
    points: Floats
    lower: Floats | None
    upper: Floats | None
    design_point: DesignPoint | None
    load_return_level: Estimate | None


@dataclass(frozen=True, eq=False)
class Contours:
    """`n` is the number of rows with both values."""

    summary: str
    method: str
    columns: tuple[str, ...]
    contours: tuple[Contour, ...]
    events_per_year: float
    n: int
    warnings: tuple[Caution, ...]
