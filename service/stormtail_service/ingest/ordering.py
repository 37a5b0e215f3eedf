"""Rows in order of time, each time once."""

from collections.abc import Callable

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail_service.ingest.draft import Draft, Series, listing, quote, stamp
from stormtail_service.ingest.options import DuplicateRule
from stormtail_service.ingest.quantities import is_direction
from stormtail_service.ingest.reading import Reading
from stormtail_service.table import Labels

_REMEDY = (
    "Say which to keep with `duplicates=first`, `last`, `mean` or `max`. If the clock went back "
    "for winter, give `time_zone`; if the rows are different stations, `station_columns`; if they "
    "are separate events, `time_columns=none`."
)


def put_in_order(
    draft: Draft,
    rule: DuplicateRule,
    reading: Reading,
    *,
    where: Callable[[int], str] | None = None,
    remedy: str = _REMEDY,
) -> None:
    """Sort the draft and merge rows of one time. A missing value conflicts with nothing."""
    time = draft.time
    if time is None or (time[1:] > time[:-1]).all():
        return
    reading.sorted |= bool((time[1:] < time[:-1]).any())
    order = np.argsort(time, kind="stable")
    time = time[order]
    starts = np.flatnonzero(np.r_[True, time[1:] != time[:-1]])
    sizes = np.diff(starts, append=len(time))
    conflicts = np.zeros(len(starts), bool)
    for series in draft.series:
        series.values = values = series.values[order]
        if len(starts) == len(time):
            continue
        highest = np.fmax.reduceat(values, starts)
        differ = highest > np.fmin.reduceat(values, starts)
        if rule == "refuse" and differ.any():
            first = int(differ.argmax())
            rows = range(starts[first], starts[first] + sizes[first])
            places = (f"{(where or draft.where)(order[i])} ({values[i]:g})" for i in rows)
            raise InputError(
                "conflicting_times",
                f"The time {stamp(time[rows[0]])} UTC has different values of "
                f"{quote(series.name)}: {listing(places, 4)}. Times with such a conflict: "
                f"{differ.sum():,}. {remedy}",
            )
        conflicts |= differ
        if rule != "max" and differ.any():
            highest = np.where(differ, _settle(series, starts, rule), highest)
        series.values = highest
    kept = order[starts]
    draft.time = time[starts]
    if draft.lines is not None:
        draft.lines = draft.lines[kept]
    if draft.labels:
        draft.labels = Labels(draft.labels.name, tuple(draft.labels.values[i] for i in kept))
    if repeats := int((sizes[~conflicts] - 1).sum()):
        reading.repeats_dropped += repeats
        draft.warn("repeats_dropped", f"Rows dropped as repeats of an earlier time: {repeats:,}.")
    if settled := int(conflicts.sum()):
        reading.conflicts_resolved += settled
        draft.warn(
            "conflicts_resolved",
            f"Times with different values, of which the {rule} was kept: {settled:,}, the first "
            f"at {stamp(draft.time[conflicts.argmax()])} UTC.",
        )


def _settle(series: Series, starts: Ints, rule: DuplicateRule) -> Floats:
    values = series.values
    present = ~np.isnan(values)
    if rule == "first":
        rows = np.where(present, np.arange(len(values)), len(values) - 1)
        return values[np.minimum.reduceat(rows, starts)]
    if rule == "last":
        return values[np.maximum.reduceat(np.where(present, np.arange(len(values)), 0), starts)]
    if is_direction(series.name, series.unit):
        arrows = np.where(present, np.exp(1j * np.radians(np.nan_to_num(values))), 0)
        return np.asarray(np.angle(np.add.reduceat(arrows, starts), deg=True).round(9) % 360)
    counts = np.repeat(
        np.add.reduceat(present.astype(int), starts), np.diff(starts, append=len(values))
    )
    return np.add.reduceat(np.where(present, values, 0) / np.maximum(counts, 1), starts)
