"""What a tidal analysis reports."""

from dataclasses import dataclass
from typing import Literal

from stormtail.base.arrays import Floats, Times
from stormtail.base.results import Caution, Number, Unserved
from stormtail.base.sample import Sample
from stormtail.base.storage import storable

TideKind = Literal["semidiurnal", "mixed", "diurnal"]


@dataclass(frozen=True)
class Constituent:
    """One harmonic of the tide."""

    name: str
    """Such as M2."""
    amplitude: float
    """In the column's unit, before the nodal correction."""
    phase_deg: float
    """The Greenwich phase lag, for times in UTC."""
    cycles_per_hour: float
    """Its frequency."""


@storable
@dataclass(frozen=True, eq=False)
class NodalCycle:
    """Every predicted high water of 18.6 years, at the record's mean level.

    `years` are their times as decimal years. `trend_per_year` is that of the mean level, which the
    record's own peak tides hold, and which is 0 at the decimal year `mean_at`.
    """

    years: Floats
    peaks: Floats
    trend_per_year: float
    mean_at: float


@dataclass(frozen=True, eq=False)
class Tides:
    """A water level as tide and surge."""

    summary: str
    """The answer in a sentence or two."""
    constituents: tuple[Constituent, ...]
    """By falling amplitude."""
    mean: float
    """The mean level, at the middle of the record."""
    trend_per_year: Number
    """Its linear trend; null for a record of under two years."""
    latitude: float
    """As used for the nodal corrections."""
    form_number: Number
    """(K1 + O1)/(M2 + S2)."""
    tide_kind: TideKind
    """`semidiurnal` below a form number of 0.25, `diurnal` above 3."""
    explained: Number
    """The share of the level's variance that the tide explains."""
    residual_sd: float
    """The standard deviation of the level less tide, mean and trend."""
    highest_tide: float
    """The highest predicted peak in a nodal cycle, at the mean level."""
    high_waters: int
    """The number of rows in the dataset of high waters."""
    high_waters_missed: int
    """Predicted high waters within the record whose cycle was observed too little to have a row."""
    tides_per_year: float
    """Predicted high waters a year."""
    sampling_loss: float
    """By how much the time step misses a predicted peak, on average."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
    peaks: Unserved[Sample]
    """A row a high water: `peak_tide`, `skew_surge` and their sum, `high_water`."""
    peak_time: Unserved[Times]
    """When each was predicted."""
    tide: Unserved[Floats]
    """The prediction for each row of the data, with the mean and its trend."""
    residual: Unserved[Floats]
    """The level less that."""
    cycle: Unserved[NodalCycle]
    """For `still_water_levels`."""
