"""What `storm_peaks` returns."""

from dataclasses import dataclass

from stormtail.base.arrays import Bools, Floats, Times
from stormtail.base.results import Caution, Columns, Number, Unserved
from stormtail.base.sample import Sample


@dataclass(frozen=True)
class PickedLevel:
    """A reference's picking level over the record."""

    mean: Number
    """Its mean; the level itself if it does not vary."""
    min: Number
    """Its least value."""
    max: Number
    """Its greatest value."""


@dataclass(frozen=True, eq=False)
class PickedStorms(Columns):
    """Each storm, in the order of the peaks' rows."""

    start: Times
    """The first time above the level."""
    peak_time: Times
    """When the reference peaked; with several, when one of them reached the highest rank."""
    duration_hours: Floats
    """From the start to the end of the last time step above the level."""
    cut_short: Bools
    """Whether it touches an outage or an end of the record."""


@dataclass(frozen=True, eq=False)
class StormPeaks:
    """The storms of a record."""

    summary: str
    """The answer in a sentence or two."""
    peaks: Unserved[Sample]
    """A row a storm. It goes to any other analysis, with `events_per_year`."""
    storms: int
    """The number of storms."""
    events_per_year: float
    """Storms per observed year."""
    observed_years: float
    """The time for which a reference was observed."""
    observed_spans: Unserved[Times | None]
    """Where each stretch of that time starts and stops."""
    rate_assumption: str
    """How the observed years were counted."""
    levels: Unserved[dict[str, Floats]]
    """Each reference's picking level at every row of the series."""
    thresholds: dict[str, PickedLevel]
    """Each reference's picking level."""
    directions: dict[str, str]
    """Each column's direction column, as given or assumed."""
    extremal_index: Number
    """The intervals estimate for the exceedances of the level: about one over the number of time
    steps in a cluster. Null with fewer than three exceedances."""
    time_step_hours: Number
    """The step in which the extremal index is counted; null for irregular times."""
    events: PickedStorms
    """Every storm."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""

    @property
    def start(self) -> Times:
        return self.events.start

    @property
    def peak_time(self) -> Times:
        return self.events.peak_time

    @property
    def duration_hours(self) -> Floats:
        return self.events.duration_hours

    @property
    def cut_short(self) -> Bools:
        return self.events.cut_short
