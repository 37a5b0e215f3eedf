"""The request for a derived series, and what the service adds to its result."""

from typing import Annotated

from pydantic import Field

from stormtail.design.derived import DerivedSeries
from stormtail.design.loads.definitions import MOST_DEFINITIONS
from stormtail.design.loads.expression import LONGEST_EXPRESSION
from stormtail.events.matching import Match
from stormtail_service.analyses.contract import DataRequest, Finished, Result
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.priors import Level
from stormtail_service.shapes import Name


class DerivedSeriesRequest(DataRequest):
    """The new dataset has the rows, times and rate of `data`."""

    define: dict[Name, Annotated[str, Field(min_length=1, max_length=LONGEST_EXPRESSION)]] = Field(
        {}, max_length=MOST_DEFINITIONS
    )
    """New columns: each name's expression, in any columns, constants and other definitions."""
    constants: dict[Name, Level] = Field({}, max_length=MOST_DEFINITIONS)
    """Numbers that the expressions use by name."""
    join: list[Data] = Field([], max_length=10)
    """Other data, read at the times of `data`. A name that is taken gets its record's number, as
    in `wl_2`."""
    tolerance_minutes: float | None = Field(None, ge=0, le=1e6)
    """How far apart matched times may be. By default, half the joined series' step, and 0 for
    separate events."""
    match: Match = "nearest"
    """Which value within the tolerance a row takes. `largest` keeps the peaks of a finer series."""
    units: dict[Name, Annotated[str, Field(min_length=1, max_length=50)]] = Field(
        {}, max_length=MOST_DEFINITIONS
    )
    """The units of defined columns, and of any that lack one. A sum or difference keeps that of
    its columns by itself."""


class DerivedSeriesResult(Result, DerivedSeries):
    """One record out of several, with new columns, stored as a new dataset."""

    dataset: str
    """The id of the new dataset."""
    sources: list[str | None]
    """The ids of `data` and of each of `join`, as a column's `source` counts them; null if
    inline."""


Job = Finished[DerivedSeriesRequest, DerivedSeriesResult]
