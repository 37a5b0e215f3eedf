"""What a failure probability from a fitted field model reports beside the probability."""

from dataclasses import dataclass

from stormtail.base.results import Estimate, Number


@dataclass(frozen=True)
class LossPoint:
    """How often the region's total passes one value."""

    limit: float
    """That value."""
    per_event: Estimate
    """The probability in one storm: its posterior mean and interval."""
    per_year: Estimate
    """The expected number of such storms a year; null without an event rate."""
    perfect_dependence: Number
    """`per_event` if all sites were always equally extreme, with predictive margins."""
    independence: Number
    """`per_event` if they were unrelated; null where that is too small to simulate."""


@dataclass(frozen=True)
class LossLevel:
    """The total of one return period, read from the curve."""

    period: float
    """In years."""
    level: Estimate
    """Where the curve's mean meets it, which is the value to design to; and its limits."""
    perfect_dependence: Number
    """The same under perfect dependence."""
    independence: Number
    """The same under independence."""


@dataclass(frozen=True)
class SiteShare:
    """One site's part in the failures."""

    share: Number
    """For a sum, count or loss over sites, its share of the total in the storms that fail. For any
    other region, the share of those storms in which it is the most extreme for its own climate."""
    level: Number
    """For a count or a loss, the site's level: as stated, or the predictive one of the period."""
    exceeded_per_event: Number
    """For a count or a loss, the probability that one storm passes that level or does damage."""
    exceeded_in_failure: Number
    """The same, given that the storm is a failure."""
    east: Number
    """Its longitude, or x in km; null without sites."""
    north: Number
    """Its latitude, or y in km."""


@dataclass(frozen=True)
class SpatialRisk:
    """What the dependence between the sites does to the risk."""

    perfect_dependence: Number
    """The probability of failure in one storm if all sites were always equally extreme."""
    independence: Number
    """The same if they were unrelated; null where that is too small to simulate."""
    loss_curve: tuple[LossPoint, ...]
    """From where the fit holds to about 1e-7 a storm; empty for an and/or of comparisons."""
    return_levels: tuple[LossLevel, ...]
    """For each of 10, 100, 1,000 and 10,000 years that the curve reaches."""
    expected_per_year: Number
    """For a count or a loss, its mean total a year."""
    sites: dict[str, SiteShare]
    """By column."""
    geographic: bool
    """Whether `east` and `north` are degrees."""
    draws: int
    """The draws of the margins that the means and intervals rest on."""
    dependence_draws: int
    """How many of the fit's resamples or posterior draws were used with them."""
