"""Filters by period, month and direction sector, and what they do to the event rate."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from stormtail.base.arrays import Bools, Floats, Times
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.events import covariates
from stormtail.events.exposure import exposure
from stormtail_service.shapes import Input, Name
from stormtail_service.table import Labels, Table


def _as_date(value: object) -> object:
    """A bare number would be read as seconds since 1970."""
    if isinstance(value, str) and len(value) == 4 and value.isdigit():
        return f"{value}-01-01"
    if isinstance(value, int | float) or (isinstance(value, str) and "-" not in value[1:]):
        raise ValueError('give a date as text, such as "1990-01-01"')
    return value


Moment = Annotated[datetime, BeforeValidator(_as_date)]


class Period(Input):
    """A stretch of time, in ISO 8601. A time with no offset is UTC."""

    start: Moment | None = None
    """The first time kept."""
    end: Moment | None = None
    """Rows from this time on are dropped."""

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.start and self.end and _utc(self.start) >= _utc(self.end):
            raise ValueError("`start` must come before `end`")
        return self


class Sector(Input):
    """Directions clockwise from `from_deg` up to `to_deg`; it may cross north."""

    column: Name
    """The column of directions, in degrees from north."""
    from_deg: float = Field(ge=0, le=360)
    """The first direction kept."""
    to_deg: float = Field(ge=0, le=360)
    """Directions from this one on are dropped. Equal limits keep the whole circle."""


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
        table = _within(table, table.time, filters.period)
    marks = row_marks(table, filters)
    if (marks == 1).all():
        return table
    kept = _take(table, marks == 1)
    # Rows with no direction are shared out like the rest, so that the sectors' rates add up.
    unknown = np.isnan(marks)
    share = float(np.mean(marks == 1) / np.mean(~unknown[_in_months(table, filters)]))
    kept = replace(kept, events_per_year=table.events_per_year and table.events_per_year * share)
    if unknown.mean() > 0.01:
        message = (
            f"{unknown.sum():,} of {table.rows:,} rows have no direction. They are left out, but "
            "count in the sector's rate in the same proportion as the other rows."
        )
        kept = replace(kept, warnings=(*kept.warnings, Caution("missing_direction", message)))
    return kept


def row_marks(table: Table, filters: Filters) -> Floats:
    """1 for a row in the months and sector, 0 outside, NaN if it lacks the direction to tell."""
    marks = np.ones(table.rows)
    if sector := filters.sector:
        column = next(column for column in table.columns if column.name == sector.column)
        directions = covariates.as_directions(column.name, column.values)
        inside = covariates.Sector(sector.from_deg, sector.to_deg).holds(directions)
        marks = np.where(np.isnan(directions), np.nan, inside)
    marks[~_in_months(table, filters)] = 0
    return marks


def _in_months(table: Table, filters: Filters) -> Bools:
    if filters.months and table.time is not None:
        return np.isin(covariates.month_of(table.time), filters.months)
    return np.ones(table.rows, dtype=bool)


def _within(table: Table, time: Times, period: Period) -> Table:
    start = _utc(period.start or datetime.min)
    end = _utc(period.end or datetime.max)
    keep = (time >= start) & (time < end)
    kept = _take(table, keep)
    spans = exposure(time).spans if table.observed_spans is None else table.observed_spans
    row_share = time_share = float(keep.mean())
    if spans is not None:
        clipped = np.clip(spans, start, end)
        time_share = float(np.diff(clipped).sum() / np.diff(spans).sum()) or row_share
        kept = replace(kept, observed_spans=clipped[clipped[:, 0] < clipped[:, 1]])
    years = table.observed_years and table.observed_years * time_share
    rate = table.events_per_year and table.events_per_year * row_share / time_share
    warnings = kept.warnings
    if years and years < 0.95 and time_share < 1:
        message = (
            f"The period holds {years:.2g} of a year, so rates a year assume that the other "
            "seasons are like those in it. To keep a season of every year, use `months`."
        )
        warnings = (*warnings, Caution("short_record", message))
    return replace(kept, observed_years=years, events_per_year=rate, warnings=warnings)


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
