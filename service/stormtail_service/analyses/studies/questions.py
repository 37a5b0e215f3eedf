"""The few fields of each template. All but `data` may be left out."""

from typing import Annotated, Any, Literal

from pydantic import Field

from stormtail_service.analyses.data import Data
from stormtail_service.analyses.failure_probability.request import FailureOverSites
from stormtail_service.analyses.long_term_response.request import ResponsePeriod
from stormtail_service.analyses.priors import Climate, PriorInput
from stormtail_service.analyses.storm_peaks.request import PickingLevel
from stormtail_service.shapes import Input, Name

TemplateName = Literal["offshore_site", "coastal_defence", "spatial_risk"]


def optional(**limits: Any) -> Any:
    """A field that is left out of the stored request unless it is given."""
    return Field(None, exclude_if=lambda value: value is None, **limits)


class Questions(Input):
    data: Data | None = optional()
    """For a template: the record, as a stored dataset or inline series."""
    return_periods: list[Annotated[float, Field(ge=1, le=1e7)]] | None = optional(
        min_length=1, max_length=8
    )
    """In years. By default 1, 10, 100 and 10,000 offshore; 10, 100, 1,000 and 10,000 on the coast;
    and 10 and 100 over many sites. With under ten years of data, the default stops at 100."""
    prior: PriorInput | None = optional()
    """On the shape of every tail; by default, `standard`."""
    threshold: PickingLevel | None = optional()
    """The level above which the sea is in a storm; by default, the 0.9 quantile."""
    tail_quantile: float | None = optional(ge=0.5, lt=1)
    """The share of the storms below the tail that is fitted. By default the tail holds the top
    quarter, and at most eight a year or 200."""
    separation_hours: float | None = optional(gt=0, le=4000)
    """Exceedances closer than this are one storm; by default, 24."""


class SiteQuestions(Questions):
    hs: Name | None = optional()
    """The column of significant wave heights, in metres; by default, told from its name."""
    level: Name | None = optional()
    """The column of water levels, in metres; by default, told from its name. Offshore it is used
    only if named, and the crest then stands on it."""
    join: list[Data] | None = optional(min_length=1, max_length=3)
    """Other records, read at the times of `data`, such as waves for a tide gauge."""


class OffshoreQuestions(SiteQuestions):
    """A series of sea states at one site."""

    period: ResponsePeriod | None = optional()
    """The wave period: a column or a steepness, and its kind. By default, a column whose name
    tells its kind, such as `tp` or `tz`."""
    direction: Name | None = optional()
    """The column of wave directions; by default, told from its name."""
    wind: Name | None = optional()
    """The column of wind speeds; by default, told from its name."""
    sectors: int | None = optional(ge=1, le=72)
    """The number of direction sectors; by default, 8."""
    depth_m: float | None = optional(ge=0.1, le=2e4)
    """The water depth; by default, deep."""


class CoastalQuestions(SiteQuestions):
    """A series of water levels and, for a crest, of waves. Heights share the level's datum."""

    latitude: float | None = optional(ge=-90, le=90)
    """In degrees north, for the tide; by default, the site's, or else 50."""
    tidal: bool | None = optional()
    """False for a sea with no tide: the highest waters are then fitted as they are."""
    at: Climate | None = optional()
    """The year to design for, and the rise of the sea by then; by default, the record's end."""
    target_per_year: float | None = optional(ge=1e-7, le=0.1)
    """How often the overtopping may pass its limit; by default, once in the longest period."""
    discharge_limit: float | None = optional(gt=0, le=10)
    """The mean overtopping that the dike can bear, in m³/s per metre; by default, 0.01."""
    cot_slope: float | None = optional(ge=1, le=20)
    """The seaward slope, 4 for 1:4, which is the default."""
    roughness: float | None = optional(gt=0, le=1)
    """EurOtop's γf; by default 1, a smooth or grass slope."""
    toe_level: float | None = optional(ge=-1000, le=1000)
    """The level of the bed at the toe. The depth there then limits the waves; by default, nothing
    does."""
    steepness: float | None = optional(ge=0.005, le=0.07)
    """Of storm waves, 2πHm0/(gT²) with T = Tm−1,0; by default, 0.035."""
    crest_level: float | None = optional(ge=-1000, le=1000)
    """The crest of an existing dike, to learn how often it fails."""


class SpatialQuestions(Questions):
    """One variable at several sites."""

    over_sites: FailureOverSites | None = optional()
    """The event or loss to assess. By default, that at least half of the sites pass their own
    level of the longest return period in one storm."""


QUESTIONS: dict[TemplateName, type[Questions]] = {
    "offshore_site": OffshoreQuestions,
    "coastal_defence": CoastalQuestions,
    "spatial_risk": SpatialQuestions,
}
