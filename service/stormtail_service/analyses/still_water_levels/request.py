"""The request for still water levels, and their result."""

from typing import Annotated

from pydantic import Field

from stormtail.design.still_water.levels import ALLOWANCES, DEFAULT_PERIODS
from stormtail.design.still_water.results import Allowance, StillWaterLevels
from stormtail.margins.results import Basis
from stormtail_service.analyses.contract import DataRequest, Finished, Result
from stormtail_service.analyses.margins.request import TailThreshold
from stormtail_service.analyses.priors import Climate, PriorInput
from stormtail_service.shapes import Name


class StillWaterRequest(DataRequest):
    """`data` has a row for every high water, as the `dataset` of a tides job has."""

    tide: Name = "peak_tide"
    """The column of predicted peaks."""
    surge: Name = "skew_surge"
    """The column of skew surges, in the same unit."""
    level: Name = "high_water"
    """The name of their sum: the column whose margin this job is in a joint analysis."""
    threshold: TailThreshold | None = None
    """Where the surge's tail begins. By default it holds 8 tides a year, and 200 if there are
    enough."""
    return_periods: list[Annotated[float, Field(ge=0.1, le=1e7)]] = Field(
        list(DEFAULT_PERIODS), min_length=1, max_length=50
    )
    """In years."""
    prior: PriorInput = "standard"
    """On the shape of the surge's tail. Without one there is no `predictive` level."""
    at: Climate | None = None
    """The climate that the levels are for: a year, and a rise that may be uncertain."""
    allow_for: list[Allowance] = Field(list(ALLOWANCES), max_length=len(ALLOWANCES))
    """The mean level's trend, the tide's nodal cycle, the months in which large surges and tides
    come, and surges that span several tides. An empty list takes every row as it is."""
    basis: Basis = "rate"
    """`rate`: a T-year level is passed once in T years on average. `annual_maximum`: it is the
    1 − 1/T quantile of the annual maximum."""
    confidence: float = Field(0.95, ge=0.5, le=0.999)
    """The level of every interval."""


class StillWaterResult(
    Result,
    StillWaterLevels,
    names={"ReturnLevel": "MarginReturnLevel", "Quantiles": "MarginQuantile"},
):
    """Return levels of tide and surge together."""


Job = Finished[StillWaterRequest, StillWaterResult]
