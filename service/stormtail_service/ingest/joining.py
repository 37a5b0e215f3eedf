"""Several files as one dataset: periods end to end, and series side by side."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from stormtail.base.arrays import Ints
from stormtail.base.errors import InputError
from stormtail_service.ingest.draft import Draft, Series, distinct, listing, quote, tidy
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.ordering import put_in_order
from stormtail_service.ingest.places import SAME_PLACE_KM, apart_km
from stormtail_service.ingest.quantities import TURNED
from stormtail_service.ingest.reading import Reading
from stormtail_service.ingest.units import same_unit
from stormtail_service.table import Labels

_PERIOD = re.compile(
    r"(?<!\d)(1[89]|20|21)\d\d([-_]?\d\d){0,5}(?!\d)"
    r"|(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|part_?\d+)(?![a-z])"
)
_MINUTE = 60_000
_LONGEST_DEFAULT_TOLERANCE = 30 * _MINUTE


def join(drafts: list[Draft], reading: Reading, options: ReadOptions, limits: ReadLimits) -> Draft:
    """Each draft is in order of time."""
    if len(drafts) == 1:
        return drafts[0]
    untimed = [title(draft) for draft in drafts if draft.time is None]
    if 0 < len(untimed) < len(drafts):
        raise InputError(
            "cannot_join",
            f"No time was found in {listing(untimed)}, but the other files have times. Leave it "
            "out, or if it gives coordinates send it as `sites`.",
        )
    _compare_zones(drafts)
    groups = _group(drafts, options)
    wholes = [_append(group, reading, options, limits) for group in groups]
    reading.joins += ["append"] if len(groups) < len(drafts) else []
    if len(wholes) == 1:
        return wholes[0]
    reading.joins.append("merge")
    _tell_apart(wholes, groups)
    return merge(wholes, reading, options, limits)


def _compare_zones(drafts: list[Draft]) -> None:
    assumed = [title(draft) for draft in drafts if draft.record.time_zone_source == "assumed"]
    stated = [draft for draft in drafts if draft.record.time_zone_source == "file"]
    if assumed and stated:
        drafts[0].warn(
            "time_zone_unstated",
            f"{title(stated[0])} states its zone ({stated[0].record.time_zone}), but the times of "
            f"{listing(assumed, 4)} were taken as UTC for want of one. If they are local, the "
            "files are out of step: give their zone as `time_zone`.",
        )


def title(draft: Draft) -> str:
    record = draft.record
    return ": ".join(filter(None, [record.name, record.sheet])) or "a file without a name"


def _stem(draft: Draft) -> str:
    path = PurePosixPath(draft.record.name or "")
    return draft.record.sheet or str(path.parent / path.stem if path.name else "")


def _family(draft: Draft) -> str:
    """The file's name without the period that it covers."""
    return _PERIOD.sub("", _stem(draft).lower()).strip("-_ ./")


def _group(drafts: list[Draft], options: ReadOptions) -> list[list[Draft]]:
    """Put together the files that continue each other."""
    if options.join:
        return [drafts] if options.join == "append" else [[draft] for draft in drafts]
    families: dict[str, list[list[Draft]]] = {}
    for draft in drafts:
        kin = families.setdefault(_family(draft), [])
        group = next((g for g in kin if all(_continues(draft, other) for other in g[-50:])), None)
        kin.append([draft]) if group is None else group.append(draft)
    groups: list[list[Draft]] = []
    for group in (group for kin in families.values() for group in kin):
        fitting = [
            known
            for known in groups
            if all(_continues(one, other) for one in group[:10] for other in known[-50:])
        ]
        fitting[0].extend(group) if fitting else groups.append(group)
    for group in groups:
        _check_guess(group, groups)
    return groups


def _check_guess(group: list[Draft], groups: list[list[Draft]]) -> None:
    """Files of different names, with nothing to say they are one station, may not be."""
    identified = all(d.record.station or any(s.site for s in d.series) for d in group)
    if identified or len({_family(draft) for draft in group}) == 1:
        return
    names = {series.name for series in group[0].series}
    files = listing(map(title, group), 4)
    if any(names & {s.name for s in other[0].series} for other in groups if other is not group):
        raise InputError(
            "cannot_join",
            f"The files hold several stations, and it is not clear whether {files} are one. Name "
            "the files of a station alike but for the year, or give `join=merge` or `join=append`.",
        )
    group[0].warn(
        "files_appended",
        f"{files} have the same columns and were joined end to end as one record. If they are "
        "different sites, give `join=merge`.",
    )


def _continues(one: Draft, other: Draft) -> bool:
    theirs = {series.name: series for series in other.series}
    shared = [(series, theirs[series.name]) for series in one.series if series.name in theirs]
    if 2 * len(shared) < min(len(one.series), len(other.series)):
        return False
    if one.quantity and other.quantity and one.quantity != other.quantity:
        return False
    stations = {one.record.station, other.record.station}
    if None not in stations:
        return len(stations) == 1
    first, second = shared[0]
    if first.site and second.site and apart_km(first.site, second.site) > SAME_PLACE_KM:
        return False
    if one.time is None or other.time is None:
        return not (
            one.labels and other.labels and set(one.labels.values) & set(other.labels.values)
        )
    overlap = min(one.time[-1], other.time[-1]) - max(one.time[0], other.time[0])
    shorter = min(one.time[-1] - one.time[0], other.time[-1] - other.time[0])
    if overlap < shorter / 2 or (shorter and not overlap):
        return True
    # Over one period, files are of one station only if they agree.
    _, here, there = np.intersect1d(one.time, other.time, assume_unique=True, return_indices=True)
    pairs = [(a.values[here], b.values[there]) for a, b in shared[:20]]
    compared = sum(np.count_nonzero(~np.isnan(a) & ~np.isnan(b)) for a, b in pairs)
    return bool(sum(np.count_nonzero(a == b) for a, b in pairs) > 0.9 * compared)


def _append(
    group: list[Draft], reading: Reading, options: ReadOptions, limits: ReadLimits
) -> Draft:
    if len(group) == 1:
        return group[0]
    starts = np.cumsum([0, *(draft.rows for draft in group)])
    limits.check(int(starts[-1]), len({s.name for draft in group for s in draft.series}))
    whole: dict[str, Series] = {}
    for draft, start in zip(group, starts, strict=False):
        for series in draft.series:
            if series.name not in whole:
                whole[series.name] = replace(
                    series, values=np.full(starts[-1], np.nan), flagged=np.empty(0), doubts=[]
                )
            joined = whole[series.name]
            if not same_unit(joined.unit, series.unit):
                raise InputError(
                    "mixed_units",
                    f"{quote(series.name)} is in {series.unit} in {title(draft)} but in "
                    f"{joined.unit} before. Convert the files to one unit; if it is one, spelt in "
                    f"two ways, give `units={series.name}={joined.unit}`.",
                )
            joined.unit, joined.site = joined.unit or series.unit, joined.site or series.site
            joined.flagged = np.concatenate([joined.flagged, series.flagged])
            joined.doubts += series.doubts
            joined.about = series.about if joined.about in ("", TURNED) else joined.about
            joined.values[start : start + draft.rows] = series.values
    warnings = [warning for draft in group for warning in draft.warnings]
    result = Draft(list(whole.values()), group[0].record, warnings=warnings)
    result.synthetic = any(draft.synthetic for draft in group)
    if group[0].time is not None:
        result.time = np.concatenate([draft.time for draft in group if draft.time is not None])
    if (labels := group[0].labels) and all(draft.labels for draft in group):
        values = (value for draft in group if draft.labels for value in draft.labels.values)
        result.labels = Labels(labels.name, tuple(values))
    if all(draft.observed_years for draft in group):
        result.observed_years = sum(draft.observed_years or 0 for draft in group)
    result.quantity = group[0].quantity
    if len(datums := dict.fromkeys(draft.datum for draft in group if draft.datum)) > 1:
        result.warn(
            "mixed_datums",
            f"The files were joined end to end, but their datums differ: {listing(datums)}. "
            "Bring them to one datum first.",
        )
    if partial := [
        n for n, c in Counter(s.name for d in group for s in d.series).items() if c < len(group)
    ]:
        result.warn(
            "columns_differ",
            f"Only some of the files have {listing(partial)}; elsewhere they are missing.",
        )

    def where(row: int) -> str:
        index = int(np.searchsorted(starts, row, "right")) - 1
        return f"{title(group[index])} {group[index].where(row - int(starts[index]))}"

    remedy = "Say which to keep with `duplicates`; if the files are different sites, `join=merge`."
    put_in_order(result, options.duplicates, reading, where=where, remedy=remedy)
    if result.observed_years:
        result.events_per_year = result.rows / result.observed_years
    elif len(rates := {draft.events_per_year for draft in group}) == 1:
        result.events_per_year = rates.pop()
    return result


def _tell_apart(wholes: list[Draft], groups: list[list[Draft]]) -> None:
    """Name series after their station or file where several files use one name."""
    uses = Counter(series.name for whole in wholes for series in whole.series)
    stems = [_stem(g[0]) if len(g) == 1 else _family(g[0]) for g in groups]
    choices = (
        [whole.record.station or "" for whole in wholes],
        [whole.quantity or "" for whole in wholes],
        [PurePosixPath(stem).name for stem in stems],
        stems,
        [f"file{number}" for number in range(1, len(wholes) + 1)],
    )
    places = next(names for names in choices if all(names) and len(set(names)) == len(names))
    for whole, place in zip(wholes, places, strict=True):
        clash = any(uses[series.name] > 1 for series in whole.series)
        for series in whole.series:
            series.station = series.station or place
            series.variable = series.variable or series.name
            if clash:
                series.name = tidy(f"{series.name}_{place}")
    everything = [series for whole in wholes for series in whole.series]
    for series, name in zip(everything, distinct([s.name for s in everything]), strict=True):
        series.name = name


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
