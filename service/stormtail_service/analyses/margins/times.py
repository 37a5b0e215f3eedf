"""The times and covariates of a dataset's rows, as trends need them."""

from collections.abc import Sequence
from dataclasses import replace

from stormtail.base.arrays import Times
from stormtail.margins.climate import TIME, Trend, as_dates, no_times
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.views import Outline
from stormtail_service.table import Table


def times_of(table: Table) -> Times | None:
    """In a table of annual maxima, a `year` column is a time."""
    if table.time is None and table.labels and (years := table.labels.years()) is not None:
        return as_dates(years, table.rows)
    return table.time


def require_terms_in(trend: Trend | None, outline: Outline) -> None:
    if trend is None:
        return
    trend.check()
    outline.require_available(*trend.columns)
    # Rows that are labelled by year have a rate of 1, and no times until they are loaded.
    if TIME in trend.terms and not outline.has_time and outline.events_per_year != 1:
        raise no_times("A trend in time")


def with_rows(trend: Trend, context: Context, data: Data, names: Sequence[str]) -> Trend:
    """With the times and covariates of `data`, whose warnings its analysis already has."""
    known = len(context.warnings)
    loaded = context.load(data, names[:1], trend.columns)
    del context.warnings[known:]
    covariates = {name: loaded.column(name) for name in trend.columns}
    return replace(trend, time=times_of(loaded.table), covariates=covariates)
