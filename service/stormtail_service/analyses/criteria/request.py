"""The request and result of a criteria job."""

from typing import Annotated

from pydantic import Field

from stormtail.design.criteria.criteria import DEFAULT_PERIODS
from stormtail.design.criteria.results import Criteria
from stormtail.events.covariates import Sector
from stormtail_service.analyses.contract import DataRequest, Finished, Intervals, Result
from stormtail_service.analyses.margins.request import MarginSector
from stormtail_service.analyses.priors import PriorInput
from stormtail_service.analyses.storm_peaks.request import PickingLevel
from stormtail_service.shapes import Name

_Month = Annotated[int, Field(ge=1, le=12)]
_Season = Annotated[list[_Month], Field(min_length=1, max_length=12)]


class CriteriaRequest(Intervals, DataRequest):
    """From a series of sea states with times. `bootstrap` is for the associated values."""

    primary: Name
    """The column whose levels are wanted: a wave height, wind speed or current."""
    direction: Name | None = None
    """Its direction column, in degrees from north. Without one there are no sectors."""
    sectors: (
        Annotated[int, Field(ge=1, le=72)]
        | Annotated[list[MarginSector], Field(min_length=1, max_length=72)]
        | None
    ) = None
    """A number of equal sectors, the first centred on north, or a list. By default, 8."""
    months: (
        Annotated[bool, Field(strict=True)]
        | Annotated[list[_Month | _Season], Field(max_length=24)]
        | Annotated[dict[Name, _Season], Field(max_length=24)]
    ) = True
    """True for all twelve, and false for none; or a list of months or seasons, such as
    `[[12, 1, 2], [6, 7, 8]]`; or seasons by name."""
    associated: list[Name] = Field([], max_length=8)
    """Columns to give at the primary's peak: periods, winds, currents."""
    return_periods: list[Annotated[float, Field(ge=1e-3, le=1e9)]] = Field(
        list(DEFAULT_PERIODS), min_length=1, max_length=12
    )
    """In years."""
    prior: PriorInput = "standard"
    """On the shape of each tail. With `none` there are no predictive levels."""
    threshold: PickingLevel | None = None
    """The all-round picking level, as for `storm-peaks`; by default, the 0.9 quantile. Each sector
    and month lowers it as far as it needs."""
    tail_quantile: float | None = Field(None, ge=0.5, lt=1)
    """The share of all the storms that lie below the tail which is fitted. By default the tail
    holds the top quarter, and at most eight a year or 200."""
    separation_hours: float = Field(24, ge=0, le=8784)
    """Exceedances closer than this are one storm."""

    def core_sectors(self) -> int | list[Sector]:
        if isinstance(self.sectors, list):
            return [Sector(each.from_deg, each.to_deg, each.name) for each in self.sectors]
        return self.sectors or 1


class CriteriaResult(Result, Criteria):
    """Return levels all round, by sector and by month, with what comes with them."""


Job = Finished[CriteriaRequest, CriteriaResult]
