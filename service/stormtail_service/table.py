"""A dataset in memory: what is read from a file or made by a job, and then stored."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stormtail.base.arrays import Floats, Times
from stormtail.base.results import Caution
from stormtail_service.shapes import Site

_YEAR = re.compile(r"([12][0-9]{3})(?:\.0*|[-/][0-9]{2,4})?")
# Events may be numbered from 1001 on.
_NOT_YEARS = re.compile(r"(event|storm|id|no|nr|number|run|case)(?![ _]?year|[a-z])", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Column:
    """One series: float64, finite or NaN for missing."""

    name: str
    values: Floats
    unit: str | None = None
    site: Site | None = None


@dataclass(frozen=True)
class Labels:
    """A column that names the rows, such as `event` or `year`, and is not a series."""

    name: str
    values: tuple[str, ...]

    def years(self) -> Floats | None:
        """The labels as numbers, if each is a different year, as those of annual maxima are."""
        if _NOT_YEARS.match(self.name) or len(set(self.values)) < len(self.values):
            return None
        found = [_YEAR.fullmatch(value) for value in self.values]
        return np.array([float(match[1]) for match in found if match]) if all(found) else None


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length with distinct names. `time` is datetime64[ms], UTC, ascending.

    `observed_years` and `events_per_year` are given only where the rows cannot tell them, as for
    storm peaks; otherwise they are worked out from `time` when the table is stored. Storm peaks
    also keep `observed_spans`, a row (start, end) for each unbroken stretch of their parent.
    """

    columns: tuple[Column, ...]
    time: Times | None = None
    labels: Labels | None = None
    observed_years: float | None = None
    events_per_year: float | None = None
    observed_spans: Times | None = None
    rate_assumption: str | None = None
    synthetic: bool = False
    reading: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[Caution, ...] = ()

    @property
    def rows(self) -> int:
        return len(self.columns[0].values)
