"""Faults of a record: values that look wrong, changes, absent seasons and a doubtful rate.

Nothing here changes a value.
"""

import calendar
import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints, Times
from stormtail.base.results import Caution
from stormtail.events.exposure import DAYS_A_YEAR, Exposure, exposure
from stormtail_service.ingest.changes import ChangeFinder
from stormtail_service.ingest.draft import Draft, Series, finish, listing, stamp
from stormtail_service.ingest.quantities import (
    direction_convention,
    is_direction,
    is_never_negative,
    is_wave_height,
)
from stormtail_service.ingest.reading import Fault, FileReading, Reading
from stormtail_service.table import Table

_HIGHEST_WAVE_M = 35
_STUCK_ROWS = 12
_STUCK_FOR = np.timedelta64(24, "h")
_FEWEST_VALUES = 20
_MOST_JUMPS = 2000
_LONGEST_SPELL_DAYS = 90
_LEAST_TURN_DEG = 45
_FAULTS_OF_A_KIND, _MOST_FAULTS = 50, 1000
_DAY = np.timedelta64(1, "D")
_MASK = "mask them with `data.mask`"

_Run = tuple[int, int]  # the first and the last of some values


@dataclass(frozen=True, eq=False)
class _Known:
    """A series without its missing values, of which `rows` are the places in the table."""

    draft: Draft
    series: Series
    values: Floats
    rows: Ints
    lowest: float
    highest: float

    def when(self, index: int) -> str:
        row, draft = int(self.rows[index]), self.draft
        if draft.time is not None:
            return f"at {stamp(draft.time[row])} UTC"
        label = f", {draft.labels.name} {draft.labels.values[row]}" if draft.labels else ""
        return f"on {draft.where(row)}" + (f" (row {row + 1}{label})" * (draft.lines is not None))

    def doubt(self, code: str, runs: list[_Run], message: str) -> None:
        self.series.doubt(code, message)
        time = self.draft.time
        if len(runs) > _FAULTS_OF_A_KIND:
            runs = [(min(runs)[0], max(runs)[1])]
        for run in runs if len(self.draft.faults) < _MOST_FAULTS else []:
            first, last = self.rows[list(run)].tolist()
            fault = Fault(
                code=code, column=self.series.name, first_row=first + 1, last_row=last + 1
            )
            if time is not None:
                fault.start = _moment(time[first])
                fault.end = _moment(time[last + 1]) if last + 1 < len(time) else None
            self.draft.faults.append(fault)


def check_record(draft: Draft) -> None:
    observed = None if draft.time is None else exposure(draft.time)
    years = draft.labels.years() if draft.labels else None
    days = years * DAYS_A_YEAR if years is not None and (np.diff(years) > 0).all() else None
    days = days if draft.time is None else (draft.time - draft.time[0]) / _DAY
    finder = None if days is None else ChangeFinder(days, len(draft.series))
    seasons, absent = None, None
    if draft.time is not None and observed:
        if not (draft.events_per_year or draft.observed_years):
            _check_rate(draft, draft.time, observed)
        if observed.sampling == "series" and draft.time[-1] - draft.time[0] > 365 * _DAY:
            _check_time_step(draft, draft.time)
            seasons = _Seasons(draft.time)
            if absent := seasons.absent(np.ones(draft.rows, bool)):
                draft.warn("season_absent", f"The record {absent}")
    empty = []
    every_row = np.arange(draft.rows)
    for series in draft.series:
        values, rows, present = series.values, every_row, None
        if np.isnan(lowest := values.min()):
            present = ~np.isnan(values)
            values, rows = values[present], every_row[present]
            if not len(rows):
                empty.append(series.name)
                continue
            lowest = values.min()
        known = _Known(draft, series, values, rows, lowest, values.max())
        _check_flagged(series)
        _check_quantity(known)
        if len(rows) >= _FEWEST_VALUES:
            # Halved, so that no difference of two finite values overflows.
            steps = np.diff(values / 2)
            _check_stuck(known, steps)
            false = _check_false_values(known, steps)
            if finder:
                _check_change(known, finder, false)
        if seasons and present is not None and (own := seasons.absent(present)) and own != absent:
            series.doubt("season_absent", own)
    if empty:
        draft.warn("empty_columns", f"These columns have no values at all: {listing(empty)}.")


def faults_of(table: Table) -> tuple[list[Caution], list[Fault]]:
    """For series that come with a request, and so were never uploaded."""
    series = [Series(column.name, column.values, column.unit) for column in table.columns]
    draft = Draft(series, FileReading(), table.time, table.labels)
    draft.events_per_year, draft.observed_years = table.events_per_year, table.observed_years
    with np.errstate(all="ignore"):
        check_record(draft)
    return list(finish(draft, Reading()).warnings), draft.faults


def warn_of_flagged(draft: Draft) -> None:
    counts = {
        name: sum(entry.count for entry in codes if entry.code.startswith("flag"))
        for name, codes in draft.record.missing.items()
    }
    if flagged := [f"{count:,} of {name}" for name, count in counts.items() if count]:
        draft.warn(
            "flagged_values_removed",
            f"Values that the file flags as bad or absent were made missing: {listing(flagged)}. "
            "To keep them, give `flags=ignore`.",
        )


def _moment(time: np.datetime64) -> datetime:
    naive: datetime = time.astype("datetime64[ms]").astype(datetime)
    return naive.replace(tzinfo=UTC)


def _runs(places: Ints) -> list[_Run]:
    breaks = np.flatnonzero(np.diff(places) > 1)
    if not len(places):
        return []
    firsts, lasts = places[np.r_[0, breaks + 1]], places[np.r_[breaks, -1]]
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def _check_flagged(series: Series) -> None:
    # Some have since turned out to be missing codes, or lost to another row of the same time.
    if len(series.flagged) and len(kept := series.flagged[np.isin(series.flagged, series.values)]):
        largest = np.max(kept)
        top = ", the largest of the whole series" * bool(largest == np.nanmax(series.values))
        series.doubt(
            "flagged_bad_values",
            f"has values that the file itself flags as bad: {len(kept):,}, up to {largest:g}{top}. "
            "They were kept, and can set the tail. To leave them out, upload again with "
            "`flags=apply`.",
        )


def _check_quantity(known: _Known) -> None:
    """What the series cannot be, given what it is of."""
    series, values = known.series, known.values
    name = series.variable or series.name
    if convention := direction_convention(name, series.unit, series.about):
        series.doubt("direction_convention", convention)
    direction = is_direction(name, series.unit)
    if direction or is_never_negative(name, series.unit):
        wrong = np.flatnonzero(np.abs(values) > 360 if direction else values < 0)
        if len(wrong):
            worst = int(wrong[np.abs(values[wrong]).argmax()])
            fault = "lies beyond 360" if direction else "is negative"
            known.doubt(
                "negative_wave_height" if is_wave_height(name) else "impossible_values",
                _runs(wrong),
                f"{fault} in {len(wrong):,} of its rows, {'as far as' if direction else 'down to'} "
                f"{values[worst]:g} {known.when(worst)}. The values were kept; if they mean "
                "missing, give them as `missing`.",
            )
    if not is_wave_height(name) or known.highest <= _HIGHEST_WAVE_M:
        return
    if series.unit in ("m", "meter", "meters", "metres") or (
        not series.unit and np.mean(values < 10) > 0.5
    ):
        known.doubt(
            "implausible_wave_height",
            _runs(np.flatnonzero(values > _HIGHEST_WAVE_M)),
            f"reaches {values.max():g} {known.when(int(values.argmax()))}, "
            "higher than any sea measured in metres. The value was kept; check it and its unit.",
        )


def _check_false_values(known: _Known, steps: Floats) -> list[_Run]:
    """Values that a series leaps to and back from, or that lie far beyond all its others."""
    series, values = known.series, known.values
    if is_direction(series.variable or series.name, series.unit):
        return []
    stride = max(1, len(values) // 1500)
    levels, sizes = np.sort(values[::stride] / 2), np.sort(np.abs(steps[::stride]))
    low, quarter, three_quarters, high = (
        float(levels[int(q * len(levels))]) for q in (0.05, 0.25, 0.75, 0.94)
    )
    usual, large = sizes[len(sizes) // 2], sizes[min(int(0.98 * len(sizes)), len(sizes) - 5)]
    gradual = usual < 0.35 * (three_quarters - quarter) and not quarter == low == 0
    runs = list(_leaps(known, steps, max(high - low, 5 * float(large)))) if gradual else []
    # Separate events may have a heavy tail; a gradual series passes through the values between.
    some = np.concatenate([[known.lowest], 2 * levels, [known.highest]])
    beyond = [_far_beyond(values, some, side, 1.5 if gradual else 10) for side in (1, -1)]
    if not (runs or len(beyond[0]) or len(beyond[1])):
        return []
    places = np.concatenate([*beyond, *(np.arange(first, last + 1) for first, last in runs)])
    runs, middle = _runs(np.unique(places)), quarter + three_quarters

    def distance(run: _Run) -> float:
        return float(np.abs(values[run[0] : run[1] + 1] / 2 - middle / 2).max())

    def beside(run: _Run) -> str:
        sides = [f"{values[i]:g}" for i in (run[0] - 1, run[1] + 1) if 0 <= i < len(values)]
        return f"between {sides[0]} and {sides[1]}" if len(sides) == 2 else f"next to {sides[0]}"

    if spikes := [run for run in runs if run[0] == run[1]]:
        worst = max(spikes, key=distance)
        known.doubt(
            "lone_spike",
            spikes,
            f"jumps to {values[worst[0]]:g} {known.when(worst[0])}, {beside(worst)}. Such spikes: "
            f"{len(spikes):,}. They were kept, and a false one can set the tail; check them, and "
            f"{_MASK}.",
        )
    if bursts := [run for run in runs if run[0] < run[1]]:
        first, last = worst = max(bursts, key=distance)
        known.doubt(
            "false_run",
            bursts,
            f"leaps to {listing((f'{value:g}' for value in values[first : last + 1]), 4)} for "
            f"{last - first + 1:,} rows, starting {known.when(first)}, {beside(worst)}. Such "
            f"runs: {len(bursts):,}. They were kept, and a false one can set the tail; check them, "
            f"and {_MASK}.",
        )
    return runs


def _leaps(known: _Known, steps: Floats, least: float) -> Iterator[_Run]:
    """Runs that begin with a step of over `least` and end with one back to the level before."""
    values, time = known.values, known.draft.time
    jumps = np.flatnonzero((steps > least) | (steps < -least))[:_MOST_JUMPS].tolist()
    if len(jumps) > 1 and time is not None:
        # Across a gap the sea has time to change.
        rows, stride = known.rows, max(1, len(values) // 200)
        usual = np.median(time[rows[1::stride]] - time[rows[:-1:stride]])
        jumps = [jump for jump in jumps if time[rows[jump + 1]] - time[rows[jump]] <= 3 * usual]
    done = -1
    for index, out in enumerate(jumps):
        for back in jumps[index + 1 : index + 20] if out > done else []:
            if back - out > max(4, len(values) // 10):
                break
            # Within a longer run the series has had time to move on.
            near = abs(steps[back]) / 3 if back - out == 1 else max(abs(steps[out]) / 3, least)
            if abs(values[back + 1] / 2 - values[out] / 2) < near:
                if back - out == 1 or _is_no_storm(values, out, back, least):
                    yield out + 1, back
                    done = back
                break


def _is_no_storm(values: Floats, out: int, back: int, least: float) -> bool:
    """A sea leaps too, at a storm's height or as swell arrives: less far, or to usual values."""
    run, before = values[out + 1 : back + 1] / 2, values[out] / 2
    leap = np.abs(run - before).min()
    if leap > 2 * least:
        return True
    others = np.r_[values[: out + 1], values[back + 1 :]] / 2
    beyond = run.min() > others.max() or run.max() < others.min()
    return bool(beyond and leap > least / 2 and abs(before - np.median(others)) < least)


def _far_beyond(values: Floats, some: Floats, side: int, apart: float) -> Ints:
    """The few values on one side that a gap of `apart` times the others' range parts from them.

    `some` are a sample of the values, in order, from the lowest to the highest.
    """
    ordered = side * some[::side]
    quarter, three_quarters = ordered[len(ordered) // 4], ordered[3 * len(ordered) // 4]
    base = quarter - (three_quarters - quarter) / 2

    def edge(ordered: Floats) -> float | None:
        tail = ordered[-(len(ordered) // 5) - 1 :]
        wide = tail[1:] - tail[:-1] > apart * (tail[:-1] - base)
        return float(tail[wide.argmax()]) if quarter < three_quarters and wide.any() else None

    # A gap among all the values is one in any sample too, so most series need no sorting.
    found = None if edge(ordered) is None else edge(np.sort(side * values))
    return np.empty(0, np.int64) if found is None else np.flatnonzero(side * values > found)


def _check_stuck(known: _Known, steps: Floats) -> None:
    """One value for a day or more, and far longer than the series' rounding explains."""
    values, rows, time = known.values, known.rows, known.draft.time
    # Any such run holds four equal values three rows apart, which is quick to rule out.
    alike = values[3::3] == values[:-3:3]
    if not (alike[2:] & alike[1:-1] & alike[:-2]).any():
        return
    same = np.flatnonzero(steps == 0)
    if len(same) < _STUCK_ROWS - 1:
        return
    breaks = np.flatnonzero(np.diff(same) > 1)
    first, last = same[np.r_[0, breaks + 1]], same[np.r_[breaks, len(same) - 1]] + 1
    lengths = last - first + 1
    long = lengths >= _STUCK_ROWS
    if time is not None:
        long &= time[rows[last]] - time[rows[first]] >= _STUCK_FOR
    if not is_wave_height(known.series.variable or known.series.name):
        # Dry days and calms are real.
        long &= values[first] != 0
    rest = len(steps) - lengths[long].sum()
    if not long.any() or rest < 10:
        return
    chance = np.full(len(lengths), max(0.05, (len(same) - lengths[long].sum()) / rest))
    # A rounded calm lingers on its few levels far more than the series does on average.
    for run in np.flatnonzero(long)[:_FAULTS_OF_A_KIND]:
        alike = values[first] == values[first[run]]
        elsewhere = np.count_nonzero(values == values[first[run]]) - lengths[alike & long].sum()
        if elsewhere >= _FEWEST_VALUES:
            chance[run] = max(chance[run], (lengths[alike & ~long] - 1).sum() / elsewhere)
    long &= (lengths - 1) * np.log(np.minimum(chance, 0.999)) + np.log(len(values)) < np.log(1e-9)
    if long.any():
        worst = (lengths * long).argmax()
        known.doubt(
            "stuck_sensor",
            list(zip(first[long].tolist(), last[long].tolist(), strict=True)),
            f"stays at {values[first[worst]]:g} for {lengths[worst]:,} rows, "
            f"starting {known.when(first[worst])}. Such runs: {long.sum():,}. They were "
            "kept; check whether the sensor was stuck.",
        )


def _check_change(known: _Known, finder: ChangeFinder, false: list[_Run]) -> None:
    series, values = known.series, known.series.values
    if false:
        values = values.copy()
        for first, last in false:
            values[known.rows[first] : known.rows[last] + 1] = np.nan
    if direction := is_direction(series.variable or series.name, series.unit):
        values = np.exp(1j * np.radians(values))
        found = (finder.find(part, in_spread=False) for part in (values.real, values.imag))
        change = next(filter(None, found), None)
    else:
        change = finder.find(values)
    if change is None:
        return
    inside = values[change.first : change.stop]
    outside = np.r_[values[: change.first], values[change.stop :]]
    if np.isnan(inside).all():
        return
    means = np.array([np.nanmean(outside), np.nanmean(inside)])
    spreads = np.nanstd(outside), np.nanstd(inside)
    days = finder.days[change.stop - 1] - finder.days[change.first]
    if min(days, np.ptp(finder.days) - days) < _LONGEST_SPELL_DAYS:
        # Weather can hold for weeks, so in that time only a gross change is a fault.
        lasting = change.stop == len(values)
        steady = lasting and not is_never_negative(series.variable or series.name, series.unit)
        shifted = abs(means[1] - means[0]) > (0.3 if steady else 3) * max(spreads)
        if direction or not (shifted or max(spreads) > 8 * min(spreads)):
            return
    if direction and abs(np.angle(means[1] / means[0], deg=True)) < _LEAST_TURN_DEG:
        return
    if direction:
        size = "its mean direction goes from {:.0f}° to {:.0f}°".format(
            *np.angle(means, deg=True) % 360
        )
    else:
        size = (
            f"its mean goes from {means[0]:.4g} to {means[1]:.4g} ({means[1] - means[0]:+.3g}), "
            f"and its standard deviation from {spreads[0]:.3g} to {spreads[1]:.3g}"
        )
    first, stop = np.searchsorted(known.rows, [change.first, change.stop]).tolist()
    back = f", and changes back {known.when(stop)}" if stop < len(known.rows) else ""
    known.doubt(
        "step_change",
        [(first, stop - 1)],
        f"changes {known.when(first)} or thereabouts{back}: {size}. Seasons and a trend do not "
        "explain it; a new datum, unit or sensor would. Correct the values on one side, or "
        f"{_MASK}.",
    )


class _Seasons:
    """How well each month of each year is covered, for the series of one table."""

    def __init__(self, time: Times) -> None:
        self.days = time.astype("datetime64[D]").astype(np.int64)
        self.starts = np.flatnonzero(np.r_[True, np.diff(self.days) > 0])

    def absent(self, present: Bools) -> str | None:
        """Words for the months that are absent far more often than the others, if there are any."""
        days = self.days[self.starts][np.logical_or.reduceat(present, self.starts)]
        if days[-1] - days[0] <= 365:
            return None
        months = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
        counts = np.bincount(months - months[0])
        # A month counts as absent with under a quarter of the days that a usual one has.
        gone = 4 * counts < np.quantile(counts[counts > 0], 0.75)
        gone[[0, -1]] = False
        month = (months[0] + np.arange(len(counts))) % 12
        years, lost = np.bincount(month, minlength=12), np.bincount(month, gone, minlength=12)
        seen = 1 - lost / np.maximum(years, 1)
        thin = (seen < 0.7 * np.quantile(seen, 0.75)) & (lost >= np.minimum(2, years))
        # An outage of over a year, or of whole years, takes from all seasons nearly alike.
        thin &= lost - np.quantile(lost, 0.25) >= np.minimum(2, years)
        thin &= np.roll(thin, 1) | np.roll(thin, -1) | (seen == 0)
        if not thin.any():
            return None
        start = int(np.argmax(thin & ~np.roll(thin, 1)))
        names = [
            calendar.month_name[m + 1] for m in np.roll(np.arange(12), -start).tolist() if thin[m]
        ]
        worst = int(np.argmax(np.where(thin, 1 - seen, -1)))
        often = "every year" if seen[worst] == 0 else "many years"
        return (
            f"is absent in {', '.join(names)} of {often} "
            f"({lost[worst]:.0f} of {years[worst]}). If that is the stormy season, rates and "
            "return levels come out too low. Fill it from another source, or keep a `period` of "
            "whole years."
        )


def _check_time_step(draft: Draft, time: Times) -> None:
    """Rows that come several times as often in part of the record weigh more, and catch peaks."""
    gaps = np.diff(time) / np.timedelta64(1, "m")
    starts = np.unique(np.searchsorted(time, time[0] + (time[-1] - time[0]) * np.arange(20) / 20))
    starts = starts[np.diff(starts, append=len(gaps)) >= _FEWEST_VALUES]
    steps = np.array([np.median(part) for part in np.split(gaps, starts[1:])])
    if len(steps) < 4:
        return
    early, late = steps[:2].mean(), steps[-2:].mean()
    if max(early, late) >= 1.9 * min(early, late) and np.ptp(steps[:2]) + np.ptp(steps[-2:]) == 0:
        row = int(np.argmax(np.cumsum(np.where(np.abs(gaps - early) < np.abs(gaps - late), 1, -1))))
        draft.warn(
            "time_step_changes",
            f"The time step goes from {early:g} to {late:g} minutes at about "
            f"{stamp(time[row + 1])} UTC. The finer part catches higher peaks, and outweighs the "
            "other in any analysis of all rows. Pick storm peaks first, or keep one part with "
            "`period`.",
        )


def _check_rate(draft: Draft, time: Times, observed: Exposure) -> None:
    """The rate rests on whether gaps are outages or quiet spells. Say where it could be either."""
    gaps = np.diff(time) / _DAY
    if math.isnan(observed.years) or len(gaps) < _FEWEST_VALUES:
        return
    years, lost = observed.years, observed.outage_years
    steps, counts = np.unique(gaps.round(4), return_counts=True)
    outages = np.count_nonzero(gaps > max(1, 3 * np.median(gaps)))
    other_rate = len(time) / (years + lost)
    if observed.sampling == "series":
        if outages < 10 or lost < years or years + lost < 1:
            return
        guess = f"a series with {outages:,} outages, seen {years:.3g} of {years + lost:.3g} years"
        other = "they are only the rows above some level"
    # Chance leaves few gaps at the very shortest; a series with rows missing leaves many.
    elif observed.sampling == "events" and counts[0] >= 0.25 * len(gaps) and 0 < steps[0] < 200:
        guess = f"separate events in {years:.3g} years, though many are evenly spaced"
        other, other_rate = "they are a series with gaps", DAYS_A_YEAR / steps[0]
    elif lost > 0.1 * (years + lost):
        kind = "separate events" if observed.sampling == "events" else "one value a year"
        guess = f"{kind}, and {lost:.3g} years without any as not observed"
        other = "those years were observed and quiet"
    else:
        return
    draft.warn(
        "rate_doubtful",
        f"The rows were taken as {guess}: {observed.events_per_year:,.4g} rows a year. If {other}, "
        f"the rate is {other_rate:,.4g}; give it as `events_per_year`.",
    )
