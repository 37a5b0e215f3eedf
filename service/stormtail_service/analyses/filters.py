"""Filters by period, month and direction sector, and what they do to the event rate."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Annotated

import numpy as np
from pydantic import Field

from stormtail.arrays import Bools, Times
from stormtail.errors import InputError
from stormtail_service.shapes import Input, Name
from stormtail_service.table import Labels, Table


class Period(Input):
    """A stretch of time. A time with no offset is UTC."""

    start: datetime | None = None
    """The first time kept."""
    end: datetime | None = None
    """Rows from this time on are dropped."""


class Sector(Input):
    """Directions clockwise from `from_deg` up to `to_deg`; it may cross north."""

    column: Name
    """The column of directions, in degrees from north."""
    from_deg: float = Field(ge=0, le=360)
    """The first direction kept."""
    to_deg: float = Field(ge=0, le=360)
    """Directions from this one on are dropped."""


class Filters(Input):
    period: Period | None = None
    """Keep this period. It removes years as well as events."""
    months: list[Annotated[int, Field(ge=1, le=12)]] | None = Field(
        None, min_length=1, max_length=12
    )
    """Keep these months. It removes events, not years."""
    sector: Sector | None = None
    """Keep this direction sector. It removes events, not years."""


def filter_columns(filters: Filters) -> list[str]:
    """The columns that the filters read."""
    return [filters.sector.column] if filters.sector else []


def check_filters(filters: Filters, has_time: bool) -> None:
    if (filters.period or filters.months) and not has_time:
        raise InputError("no_time", "`period` and `months` need times, and these data have none.")


def apply_filters(table: Table, filters: Filters) -> Table:
    """The rows kept, with `observed_years` and `events_per_year` adjusted."""
    if filters.period and table.time is not None:
        keep = _in_period(table.time, filters.period)
        years = table.observed_years and table.observed_years * float(keep.mean())
        table = replace(_take(table, keep), observed_years=years)
    keep = np.ones(table.rows, dtype=bool)
    if filters.months and table.time is not None:
        keep &= np.isin(table.time.astype("datetime64[M]").astype(int) % 12 + 1, filters.months)
    if sector := filters.sector:
        direction = next(column for column in table.columns if column.name == sector.column)
        width = (sector.to_deg - sector.from_deg) % 360 or 360
        keep &= (direction.values - sector.from_deg) % 360 < width
    if keep.all():
        return table
    rate = table.events_per_year and table.events_per_year * float(keep.mean())
    return replace(_take(table, keep), events_per_year=rate)


def _in_period(time: Times, period: Period) -> Bools:
    keep = np.ones(len(time), dtype=bool)
    if period.start:
        keep &= time >= _utc(period.start)
    if period.end:
        keep &= time < _utc(period.end)
    return keep


def _utc(moment: datetime) -> np.datetime64:
    aware = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return np.datetime64(round(aware.timestamp() * 1000), "ms")


def _take(table: Table, keep: Bools) -> Table:
    if not keep.any():
        raise InputError("no_rows", "No row passes the filters. Widen them.")
    labels = table.labels
    return replace(
        table,
        columns=tuple(replace(column, values=column.values[keep]) for column in table.columns),
        time=None if table.time is None else table.time[keep],
        labels=labels and Labels(labels.name, tuple(np.array(labels.values, object)[keep])),
    )
