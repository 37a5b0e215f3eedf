"""What `diagnose` returns. NaN marks what could not be computed, and a warning says why."""

from dataclasses import dataclass

from stormtail.base.results import Caution, Estimate
from stormtail.diagnostics.families import FamilyName
from stormtail.diagnostics.verdict import DependenceClass, Verdict


@dataclass(frozen=True, slots=True)
class Chi:
    """χ(x) = P(Y > x | X > x) at the Pareto level x, which one row in x exceeds."""

    level: float
    empirical: Estimate
    model: Estimate
    conditional: Estimate


@dataclass(frozen=True, slots=True)
class Pair:
    """`threshold` is u, the quantile of the lesser Pareto score above which η is fitted."""

    x: str
    y: str
    n: int
    distance_km: float
    bearing_deg: float
    spearman: float
    kendall: float
    threshold: float
    exceedances: int
    eta: Estimate
    eta_at_bound: bool
    chi_bar: Estimate
    chi: tuple[Chi, ...]
    verdict: Verdict | None


@dataclass(frozen=True, slots=True)
class LevelPoint:
    level: float
    chi: Estimate
    chi_bar: Estimate
    model_chi: float


@dataclass(frozen=True, slots=True)
class ThresholdPoint:
    quantile: float
    threshold: float
    exceedances: int
    eta: Estimate


@dataclass(frozen=True)
class Curves:
    """One pair's χ and χ̄ over levels, and η over thresholds."""

    x: str
    y: str
    by_level: tuple[LevelPoint, ...]
    by_threshold: tuple[ThresholdPoint, ...]


@dataclass(frozen=True)
class Band:
    """The 2.5%, 50% and 97.5% points at each ρ; `level` is NaN for η."""

    level: float
    lower: tuple[float, ...]
    median: tuple[float, ...]
    upper: tuple[float, ...]


@dataclass(frozen=True)
class ReferenceBands:
    """What one family gives for samples of `n` independent rows, against their Spearman ρ."""

    family: FamilyName
    class_: DependenceClass
    scored: bool
    n: int
    spearman: tuple[float, ...]
    eta: Band
    chi: tuple[Band, ...]


@dataclass(frozen=True, slots=True)
class Spread:
    """How a statistic varies among pairs: its 10%, 50% and 90% points."""

    p10: float
    median: float
    p90: float


@dataclass(frozen=True)
class Group:
    """Pairs that lie alike. `chi` is the empirical χ at each level; `verdicts` counts classes."""

    pairs: int
    separation: int | None
    distance_km: Spread
    spearman: Spread
    eta: Spread
    chi: tuple[Spread, ...]
    verdicts: dict[DependenceClass, int]


@dataclass(frozen=True)
class Orientation:
    """Pairs whose line lies within 22.5° of `bearing_deg`, either way along it."""

    name: str
    bearing_deg: float
    overall: Group
    by_distance: tuple[Group, ...]


@dataclass(frozen=True)
class Strip:
    name: str
    columns: tuple[str, ...]
    overall: Group
    by_separation: tuple[Group, ...]


@dataclass(frozen=True)
class Hull:
    """The corners of the convex hull of those pairs' values together, in the data's units."""

    strip: str | None
    separation: int | None
    distance_km: float
    pairs: tuple[tuple[str, str], ...]
    points: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Serial:
    """`block` is the number of consecutive rows that a resample draws together."""

    detected: bool
    lag_one: float
    block: int


@dataclass(frozen=True)
class Diagnostics:
    summary: str
    pairs: tuple[Pair, ...]
    reference_bands: tuple[ReferenceBands, ...]
    curves: tuple[Curves, ...]
    by_distance: tuple[Group, ...]
    by_orientation: tuple[Orientation, ...]
    strips: tuple[Strip, ...]
    hulls: tuple[Hull, ...]
    serial_dependence: Serial
    bootstrap: int
    warnings: tuple[Caution, ...]
