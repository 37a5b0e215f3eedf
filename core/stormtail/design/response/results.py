"""What the long-term response analysis reports."""

from dataclasses import dataclass

from stormtail.base.results import Caution, Estimate, Number, Unserved


@dataclass(frozen=True)
class ResponseLevel:
    """The level that a storm's largest response passes once in a period, on average."""

    period: float
    """In years."""
    level: Estimate
    """With a prior, the posterior median and interval; without, the estimate."""
    predictive: Number
    """The level to design to: the one that is passed once in the period when the uncertainty of the
    fit is counted. Null without a prior."""
    hs: Estimate
    """The significant wave height of that period."""
    storm_peak: Number
    """The median peak Hs of the storms in which `level` is passed."""
    shortcut: Number
    """The median largest response in three hours of the sea state `hs`. It is not for design."""
    shortcut_period: Number
    """The return period that the shortcut really has, in years; null if nearly every storm passes
    it."""
    cross_check: Estimate
    """`level` by Tromans and Vanderschuren's route; null where that does not apply."""
    cross_check_predictive: Number
    """`predictive` by that route."""
    in_record: Number
    """The level that the record's own storms give, with no tail fitted; null for a period of over
    a third of the record."""


@dataclass(frozen=True)
class LongTermResponse:
    """Return levels of a single wave, crest or response."""

    summary: str
    """The answer in a sentence or two."""
    design_advice: str
    """Which number to design to, and why."""
    quantity: str
    """What the levels are of."""
    return_levels: tuple[ResponseLevel, ...]
    """For each of `return_periods`."""
    curve: tuple[ResponseLevel, ...]
    """The same at evenly spread periods, for drawing."""
    storms: int
    """The number of storms in the record."""
    events_per_year: float
    """Storms per observed year."""
    observed_years: float
    """The length of the record, less its gaps."""
    threshold: float
    """Where the tail of the storms' peak Hs begins."""
    exceedances: int
    """How many peaks it rests on."""
    shape: Estimate
    """That tail's shape."""
    courses: int
    """How many observed storms of like peak lend their course to a storm of any peak."""
    steepness: float
    """2πHs/(g·Tz²) at the peaks of the highest storms."""
    level_per_hs: float | None
    """How much the water level rises with each unit of Hs, as storms are scaled up."""
    period_assumption: str
    """How the kinds of period were had from the one that was given."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
