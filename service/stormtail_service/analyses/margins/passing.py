"""Sector and monthly levels from storm peaks, checked against the series that the peaks came from.

A peak is filed under one direction and month, but its storm passes through others too.
"""

import calendar
from collections.abc import Iterator

import numpy as np

from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.wording import listed, years
from stormtail.design.criteria.passages import Series
from stormtail.design.criteria.wording import exceeded_too_often
from stormtail.events.covariates import Sector, month_of
from stormtail.events.peaks import storm_peaks
from stormtail.margins.fit import MarginsFit
from stormtail.margins.results import ColumnFit
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.data import Data, StoredData
from stormtail_service.analyses.filters import apply_filters
from stormtail_service.problems import NotFoundError
from stormtail_service.store import datasets
from stormtail_service.table import Table

_SEPARATION_HOURS = 24.0


def passing_storms(data: Data, fit: MarginsFit, context: Context) -> Iterator[Caution]:
    """Silent if the series is not at hand; `sparse_sector` then says what may be missed."""
    if not isinstance(data, StoredData) or data.months or data.sector or data.events_per_year:
        return
    for name, column in fit.columns.items():
        if not (column.covariates and column.return_levels and (column.sectors or column.months)):
            continue
        try:
            found = _too_often(_parent(data, name, column, context), column)
        except (NotFoundError, InputError):
            continue
        if found:
            _, group, period, level, storms, due = max(found)
            groups = listed(list(dict.fromkeys(each[1] for each in found)))
            yield Caution(
                "record_exceeds_level",
                f"The levels of '{name}' for {groups} are "
                "too low: they count a storm only where it peaks. In the series that these storms "
                f"came from, {storms} pass the {years(period)}-year level of '{group}', "
                f"{level:.4g}, where {due:.2g} are due. For design values by sector or month, send "
                "that series to `criteria`.",
            )
            return


def _parent(data: StoredData, name: str, column: ColumnFit, context: Context) -> Table:
    """The column, and then its direction if it has one."""
    assert column.covariates is not None
    parent = datasets.get(
        context.database, context.owner, context.sources[data.dataset].parent or ""
    )
    wanted = [name, *filter(None, [column.covariates.direction_column])]
    if parent.time is None or not set(wanted) <= {each.name for each in parent.columns}:
        raise InputError("no_time", "The parent is not the series of these storms.")
    by_time = [mask for mask in data.mask or () if not (mask.first_row or mask.columns)]
    table = datasets.load_table(context.database, parent, wanted)
    return apply_filters(table, data.model_copy(update={"mask": by_time or None}))


def _too_often(table: Table, fit: ColumnFit) -> list[tuple[float, str, float, float, int, float]]:
    """For each level that is: how many times too often, its group and period, and the counts."""
    assert table.time is not None
    values, directions = table.columns[0].values, table.columns[-1].values
    picked = storm_peaks({"x": values}, table.time, reference=["x"])
    series, months = Series.of(values, table.time, picked, _SEPARATION_HOURS), month_of(table.time)
    groups, found = (*fit.sectors, *fit.months), []
    for group in groups:
        if group.from_deg is None or group.to_deg is None:
            month = list(calendar.month_abbr).index(group.name)
            inside, observed = months == month, series.years_in([month])
        else:
            inside = Sector(group.from_deg, group.to_deg).holds(directions) & ~np.isnan(directions)
            observed = picked.observed_years
        for row in group.return_levels:
            storms, due = len(series.peak_rows(inside, row.level.value)), observed / row.period
            if exceeded_too_often(storms, due, len(groups) * len(group.return_levels)):
                found.append((storms / due, group.name, row.period, row.level.value, storms, due))
    return found
