"""What the still water levels report."""

from dataclasses import dataclass
from typing import Literal

from stormtail.base.results import Caution, Estimate, Number, Unserved
from stormtail.margins.results import Basis, FittedClimate, Quantiles, ReturnCurve, ReturnLevel
from stormtail.margins.transform import ChosenTails

Allowance = Literal["trend", "nodal_cycle", "season", "clustering"]


@dataclass(frozen=True, eq=False)
class SurgeTail:
    """The generalised Pareto tail of the skew surge, in the record's last year."""

    threshold: float
    """Where it starts."""
    exceedances: int
    """The tides above it."""
    scale: Estimate
    """σ."""
    shape: Estimate
    """ξ, positive for a heavy tail."""
    qq: Quantiles
    """From the largest surge down; thinned to at most 100."""


@dataclass(frozen=True)
class TideDependence:
    """A test that large surges come on all tides of their month alike."""

    mean_rank: Number
    """Of their peak tides among those of the month, from 0 to 1; ½ if they are independent."""
    p_value: Number
    """Of the test, with one tide a storm."""


@dataclass(frozen=True)
class LevelEffect:
    """What one allowance does to one level."""

    allowance: Allowance
    """What was allowed for."""
    period: float
    """In years."""
    change: Number
    """The best estimate with it, less that without it."""


@dataclass(frozen=True, eq=False)
class StillWaterLevels:
    """Return levels of tide and surge together."""

    summary: str
    """The answer in a sentence or two."""
    design_advice: str
    """Which number to design to, and why."""
    return_levels: tuple[ReturnLevel, ...]
    """By the joint probability method."""
    direct: tuple[ReturnLevel, ...]
    """A cross-check: a tail fitted to the storms' highest waters themselves; empty if none fits."""
    basis: Basis
    """What a return period means here."""
    climate: FittedClimate
    """The climate that the levels are for."""
    trend_per_year: Estimate | None
    """The trend of the mean high water that was removed; null if none was."""
    surge: SurgeTail
    """The skew surge's tail."""
    tides: int
    """The number of high waters used."""
    observed_years: float
    """The years that they amount to."""
    tides_per_year: float
    """High waters a year."""
    highest_tide: float
    """The highest peak tide, in that climate."""
    highest_observed: float
    """The highest water level, as it was recorded."""
    extremal_index: float
    """Storms over tides, above the level that is passed twice a year; 1 without `clustering`."""
    tide_dependence: TideDependence
    """Whether the surge depends on the tide's height."""
    effects: tuple[LevelEffect, ...]
    """For each allowance that was made, and each period."""
    return_curve: ReturnCurve
    """From several times a year to beyond the longest period."""
    observed: Unserved[tuple[float, ...]]
    """The highest storms in that climate, from the largest down."""
    margins: Unserved[ChosenTails]
    """Pass it to a joint analysis of storms, as the margin of their water level."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
