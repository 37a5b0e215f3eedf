"""Masks, filters by period, month and direction sector, and what they do to the event rate."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from stormtail.base.arrays import Bools, Floats, Times
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.events import covariates
from stormtail.events.exposure import exposure
from stormtail_service.ingest.reading import Fault
from stormtail_service.shapes import Input, Name, with_zone
from stormtail_service.table import Labels, Table


def _as_date(value: object) -> object:
    """A bare number would be read as seconds since 1970."""
    if isinstance(value, str) and len(value) == 4 and value.isdigit():
        return f"{value}-01-01"
    if isinstance(value, int | float) or (isinstance(value, str) and "-" not in value[1:]):
        raise ValueError('give a date as text, such as "1990-01-01"')
    return value


Moment = Annotated[datetime, BeforeValidator(_as_date), AfterValidator(with_zone)]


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


class Mask(Period):
    """A period, or rows, to treat as not observed."""

    start: Moment | None = None
    """The first time masked; by default, the record's first."""
    end: Moment | None = None
    """Rows from this time on are kept; by default, none is."""
    first_row: int | None = Field(None, ge=1, le=10**12)
    """In place of times: the first row masked, counted from 1 in the dataset."""
    last_row: int | None = Field(None, ge=1, le=10**12)
    """The last row masked; by default, `first_row`."""
    columns: list[Name] | None = Field(None, min_length=1, max_length=1000)
    """The columns whose values become missing. By default, the whole rows are left out."""

    @model_validator(mode="after")
    def _is_one_stretch(self) -> Self:
        if bool(self.start or self.end) == bool(self.first_row):
            raise ValueError("give either `start` and `end`, or `first_row` and `last_row`")
        if self.last_row and not (self.first_row and self.first_row <= self.last_row):
            raise ValueError("`last_row` needs a `first_row` that is not after it")
        return self


class Filters(Input):
    mask: list[Mask] | None = Field(None, max_length=1000)
    """Stretches of false values, such as those in the dataset's `reading.faults`."""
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


def check_filters(filters: Filters, has_time: bool, rows: int) -> None:
    if (filters.period or filters.months) and not has_time:
        raise InputError("no_time", "`period` and `months` need times, and these data have none.")
    for mask in filters.mask or ():
        if not (mask.first_row or has_time):
            raise InputError("no_time", "These data have no times. Give a `mask` its `first_row`.")
        if (last := mask.last_row or mask.first_row or 0) > rows:
            raise InputError(
                "bad_option", f"`mask` names row {last:,}, but the data have {rows:,}."
            )


def apply_filters(table: Table, filters: Filters) -> Table:
    """The rows kept, with `observed_years` and `events_per_year` adjusted."""
    if filters.mask:
        table = _masked(table, filters.mask)
    if filters.period and table.time is not None:
        table = _within(table, filters.period)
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


def faults_cleared(table: Table, filters: Filters, faults: Sequence[Fault]) -> set[tuple[str, str]]:
    """The code and column of each kind of fault that the masks and the period leave nothing of."""
    if not (filters.mask or filters.period):
        return set()
    columns = {column.name: column.values for column in table.columns}
    kept: dict[str, Bools] = {}
    left: dict[tuple[str, str], bool] = {}
    for fault in (fault for fault in faults if fault.column in columns):
        if (name := fault.column) not in kept:
            masks = (mask for mask in filters.mask or () if name in (mask.columns or [name]))
            kept[name] = ~np.isnan(columns[name]) & ~_marked(table, masks)
            if filters.period:
                kept[name] &= _marked(table, [filters.period])
        inside = np.count_nonzero(kept[name][fault.first_row - 1 : fault.last_row])
        if fault.code == "step_change":
            # Either side is sound by itself, and the step's time is known only roughly.
            remains = 0.02 < inside / (int(kept[name].sum()) or 1) < 0.98
        else:
            remains = inside > 0
        left[fault.code, name] = left.get((fault.code, name), False) or bool(remains)
    return {kind for kind, remains in left.items() if not remains}


def _rows_in(table: Table, stretch: Period) -> slice:
    if isinstance(stretch, Mask) and stretch.first_row:
        return slice(stretch.first_row - 1, stretch.last_row or stretch.first_row)
    assert table.time is not None
    return slice(*np.searchsorted(table.time, np.array(_limits(stretch))).tolist())


def _marked(table: Table, stretches: Iterable[Period]) -> Bools:
    marks = np.zeros(table.rows, bool)
    for stretch in stretches:
        marks[_rows_in(table, stretch)] = True
    return marks


def _limits(period: Period) -> tuple[np.datetime64, np.datetime64]:
    return _utc(period.start or datetime.min), _utc(period.end or datetime.max)


def _masked(table: Table, masks: list[Mask]) -> Table:
    """What is masked was not observed, so it takes its share of the years with it."""
    columns = list(table.columns)
    for index, column in enumerate(columns):
        if own := [mask for mask in masks if column.name in (mask.columns or ())]:
            values = np.where(_marked(table, own), np.nan, column.values)
            columns[index] = replace(column, values=values)
    table = replace(table, columns=tuple(columns))
    by_row = _marked(table, (mask for mask in masks if mask.first_row and not mask.columns))
    by_time = _marked(table, (mask for mask in masks if not (mask.first_row or mask.columns)))
    idle = [n for n, mask in enumerate(masks, 1) if not range(table.rows)[_rows_in(table, mask)]]
    if idle:
        message = f"No row falls in `mask` number {', '.join(map(str, idle))}. Times are in UTC."
        table = replace(table, warnings=(*table.warnings, Caution("mask_unused", message)))
    periods = [_limits(mask) for mask in masks if not (mask.columns or mask.first_row)]
    if not (periods or by_row.any()):
        return table
    kept = _take(table, ~(by_time | by_row))
    row_share = time_share = float(np.mean(~by_time))
    spans = _spans(table) if periods else None
    if spans is not None:
        whole = np.diff(spans).sum()
        for start, end in periods:
            spans = np.concatenate([np.minimum(spans, start), np.maximum(spans, end)])
            spans = spans[spans[:, 0] < spans[:, 1]]
        time_share = float(np.diff(spans).sum() / whole) or row_share
        kept = replace(kept, observed_spans=spans[np.argsort(spans[:, 0])])
    # The rows that remain are taken to come at the rate of those in the periods kept.
    years = table.observed_years and table.observed_years * time_share * kept.rows / np.sum(
        ~by_time
    )
    rate = table.events_per_year and table.events_per_year * row_share / time_share
    return replace(kept, observed_years=years and float(years), events_per_year=rate)


def _spans(table: Table) -> Times | None:
    if table.observed_spans is None and table.time is not None:
        return exposure(table.time).spans
    return table.observed_spans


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


def _within(table: Table, period: Period) -> Table:
    start, end = _limits(period)
    keep = _marked(table, [period])
    kept = _take(table, keep)
    spans = _spans(table)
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
    return np.datetime64(round(with_zone(moment).timestamp() * 1000), "ms")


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
