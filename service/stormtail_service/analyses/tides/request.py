"""The request for a tidal analysis, and what the service adds to its result."""

from pydantic import Field

from stormtail.events.tides.results import Tides
from stormtail_service.analyses.contract import DataRequest, Finished, Result
from stormtail_service.shapes import Name


class TidesRequest(DataRequest):
    """`data` is a series of water levels, with a value at least every three hours."""

    column: Name | None = None
    """The water level; needed if there are several columns."""
    latitude: float | None = Field(None, ge=-90, le=90)
    """In degrees north, for the nodal corrections; by default, that of the column's site."""


class TidesResult(Result, Tides, names={"Constituent": "TidalConstituent"}):
    """A water level as tide and surge, stored as two new datasets."""

    dataset: str
    """The id of a dataset with a row a high water: `peak_tide`, `skew_surge` and `high_water`."""
    series: str
    """The id of a dataset with the rows of `data`: `tide`, which holds the mean and its trend, and
    `residual`."""


Job = Finished[TidesRequest, TidesResult]
