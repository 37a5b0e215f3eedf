"""Series from different files side by side, matched on time, on labels or row by row."""

from dataclasses import replace

import numpy as np

from stormtail.base.arrays import Ints
from stormtail.base.errors import InputError
from stormtail_service.ingest.draft import Draft
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.reading import Reading
from stormtail_service.table import Labels

_MINUTE = 60_000
_LONGEST_DEFAULT_TOLERANCE = 30 * _MINUTE


def merge(drafts: list[Draft], reading: Reading, options: ReadOptions, limits: ReadLimits) -> Draft:
    """No value is lost: a row that meets no other becomes a row of its own."""
    result = Draft([], drafts[0].record, warnings=[w for draft in drafts for w in draft.warnings])
    result.synthetic = any(draft.synthetic for draft in drafts)
    if drafts[0].time is not None:
        places = _by_time(drafts, result, reading, options)
    else:
        places = _by_label(drafts, result) or _by_row(drafts, options)
    rows = max(int(place.max()) for place in places) + 1
    limits.check(rows, sum(len(draft.series) for draft in drafts))
    for draft, place in zip(drafts, places, strict=True):
        for series in draft.series:
            result.series.append(replace(series, values=np.full(rows, np.nan)))
            result.series[-1].values[place] = series.values
    if all(len(place) == rows for place in places):
        result.labels = result.labels or drafts[0].labels
        result.observed_years = drafts[0].observed_years
        result.events_per_year = drafts[0].events_per_year
    elif rows == sum(map(len, places)):
        result.warn(
            "no_common_rows",
            "The files have no time in common, so no joint analysis is possible. Check their "
            "periods and time zones, or give a larger `tolerance_minutes`.",
        )
    return result


def _by_time(
    drafts: list[Draft], result: Draft, reading: Reading, options: ReadOptions
) -> list[Ints]:
    times = [draft.time.astype(np.int64) for draft in drafts if draft.time is not None]
    if options.tolerance_minutes is None:
        halves = [float(np.median(np.diff(time))) / 2 for time in times if len(time) > 1]
        tolerance = min([_LONGEST_DEFAULT_TOLERANCE, *halves])
    else:
        tolerance = options.tolerance_minutes * _MINUTE
    reading.tolerance_minutes = tolerance / _MINUTE
    axis, moved = times[0], [times[0]]
    for time in times[1:]:
        moved.append(_snap(time, axis, tolerance))
        reading.times_moved += int(np.count_nonzero(moved[-1] != time))
        axis = np.union1d(axis, moved[-1])
    result.time = axis.astype("datetime64[ms]")
    if reading.times_moved:
        result.warn(
            "times_moved",
            f"To meet the times of an earlier file, {reading.times_moved:,} rows were moved by up "
            f"to {tolerance / _MINUTE:g} minutes. `tolerance_minutes` sets how far.",
        )
    return [np.searchsorted(axis, time) for time in moved]


def _snap(times: Ints, axis: Ints, tolerance: float) -> Ints:
    """Move each time to the nearest on the axis, if it is in reach and no other is nearer."""
    later = np.searchsorted(axis, times).clip(max=len(axis) - 1)
    earlier = (later - 1).clip(min=0)
    nearest = np.where(np.abs(times - axis[earlier]) <= np.abs(axis[later] - times), earlier, later)
    distance = np.abs(axis[nearest] - times)
    claims = np.lexsort((distance, nearest))
    winners = claims[np.r_[True, np.diff(nearest[claims]) > 0]]
    winners = winners[distance[winners] <= tolerance]
    snapped = times.copy()
    snapped[winners] = axis[nearest[winners]]
    return snapped


def _by_label(drafts: list[Draft], result: Draft) -> list[Ints]:
    labels = [d.labels for d in drafts if d.labels and len(set(d.labels.values)) == d.rows]
    if len(labels) < len(drafts):
        return []
    names = list(dict.fromkeys(value for each in labels for value in each.values))
    if all(name.isdecimal() for name in names):
        names.sort(key=int)
    result.labels = Labels(labels[0].name, tuple(names))
    rows = {name: row for row, name in enumerate(names)}
    return [np.array([rows[value] for value in each.values]) for each in labels]


def _by_row(drafts: list[Draft], options: ReadOptions) -> list[Ints]:
    if options.join != "merge" or len({draft.rows for draft in drafts}) > 1:
        raise InputError(
            "cannot_join",
            "The files have no times by which to match their rows. If they are equally long and "
            "row goes with row, give `join=merge`; to put them end to end, `join=append`.",
        )
    return [np.arange(draft.rows) for draft in drafts]
