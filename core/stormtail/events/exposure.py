"""How many years a record observed: the divisor of every event rate."""

import calendar
import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints, Times

DAYS_A_YEAR = 365.25

_MONTH_STARTS = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])
_LEAP_DAY = 59
_SHORTEST_CLOSED_SEASON = 28
_STEP_WINDOW = 31

Sampling = Literal["series", "events", "annual"]


@dataclass(frozen=True, eq=False)
class Exposure:
    """Observed time, and what was assumed to get it. NaN where the times cannot tell."""

    years: float
    events_per_year: float
    sampling: Sampling
    outage_years: float = 0.0
    absent_months: tuple[int, ...] = ()
    spans: Times | None = field(default=None, repr=False)  # a row (start, end) a stretch observed

    @property
    def assumption(self) -> str:
        if math.isnan(self.years):
            return "The record has too few distinct times to tell how long it is."
        words = {
            "series": "The rows are read as a time series, so gaps are outages",
            "events": "The rows are read as separate events, so the gaps between them are "
            "observed time, unless longer than a year and too long for chance",
            "annual": "The rows are read as one value a year, so years without one are outages",
        }[self.sampling] + f": {self.years:.4g} years observed"
        if self.outage_years > 0:
            words += f", {self.outage_years:.3g} lost"
        if self.absent_months:
            months = ", ".join(calendar.month_abbr[month] for month in self.absent_months)
            words += (
                f". No event falls in {months}. That season may be calm or unwatched, and is no "
                "outage either way: the rate is for a whole year"
                if self.sampling == "events"
                else f". Months absent every year ({months}) are not outages: a season counts as a "
                "year, and rates leave out the events of those months"
            )
        return words + "."


def observed_years(time: Times, present: Bools | None = None) -> float:
    return exposure(time, present).years


def exposure(time: Times, present: Bools | None = None, *, bridge_hours: float = 0.0) -> Exposure:
    """Judge ascending times, of which only the `present` rows were observed.

    In a series a row covers the local time step, and gaps up to `bridge_hours` count as observed.
    `events_per_year` is the number of present rows over the years.

    >>> days = np.arange("2001", "2009", dtype="datetime64[D]")
    >>> exposure(np.delete(days, slice(1000, 2461))).years
    4.0
    """
    present = np.ones(len(time), dtype=bool) if present is None else present
    days, row_to_day = np.unique(_days(time), return_inverse=True)
    count = int(np.count_nonzero(present))
    if len(days) < 2 or not count:
        return Exposure(math.nan, math.nan, "events")
    gaps = np.diff(days)
    if span := _annual_span(time, gaps):
        return Exposure(float(count), 1.0, "annual", float(span - count))
    if _is_series(gaps):
        seen = np.bincount(row_to_day, present) > 0
        years, lost, absent, spans = _series_years(days, seen, bridge_hours / 24)
        return Exposure(years, count / years, "series", lost, absent, spans)
    years, lost, absent, spans = _event_years(days)
    share = count / len(time)
    lost += years * (1 - share)
    return Exposure(years * share, len(time) / years, "events", lost, absent, spans)


def while_observed(time: Times | None, present: Bools) -> tuple[Bools, float]:
    """The rows outside a column's absences of over a year, and their rate over that of all rows.

    Storms that were picked on several columns come more often once another of them starts. The
    ratio is 1 unless the two rates differ by more than chance.
    """
    if time is None or present.all() or len(time) < 3:
        return np.ones(len(present), dtype=bool), 1.0
    days = _days_around(time)
    run = np.cumsum(present)
    observed = present | (np.bincount(run, days * ~present)[run] <= DAYS_A_YEAR)
    share, rows = float(days[observed].sum() / (days.sum() or 1)), float(observed.mean())
    differs = abs(rows - share) > 3 * math.sqrt(abs(share * (1 - share)) / len(time)) + 1e-9
    return observed, rows / share if differs and share > 0 else 1.0


def _days_around(time: Times) -> Floats:
    """Half the gaps on both sides of each event. An outage counts as a usual gap."""
    gaps = np.abs(np.diff(_days(time)))
    lost = gaps > max(DAYS_A_YEAR, _chance_limit(len(gaps)) * float(gaps.mean()))
    gaps[lost] = gaps[~lost].mean()
    return np.convolve(np.pad(gaps, 1, mode="edge"), [0.5, 0.5], "valid")


def row_shares(time: Times) -> Floats:
    """The observed time that each row stands for, in proportion. Rows may be in any order."""
    if len(time) < 3 or time.min() == time.max():
        return np.ones(len(time))
    if (hours := row_hours(time)) is not None:
        return hours
    order, shares = np.argsort(time, kind="stable"), np.empty(len(time))
    shares[order] = _days_around(time[order])
    return shares


def row_hours(time: Times) -> Floats | None:
    """The time that each row of a series stands for; None if the rows are separate events."""
    days, row_to_day, repeats = np.unique(_days(time), return_inverse=True, return_counts=True)
    gaps = np.diff(days)
    if not len(gaps) or not _is_series(gaps):
        return None
    return np.round(24 * _covered_days(gaps) / repeats, 7)[row_to_day]


def _days(time: Times) -> Floats:
    return time.astype("datetime64[ms]").astype(np.int64) / 86_400_000


def _is_series(gaps: Floats) -> bool:
    # Storms do not come twice a day, so anything so dense is a series, however uneven.
    return _is_regular(gaps) or bool(np.median(gaps) < 0.5)


def _covered_days(gaps: Floats) -> Floats:
    from scipy import ndimage

    # A running median follows a change of time step and ignores an outage.
    window = min(_STEP_WINDOW, len(gaps) | 1)
    padded = np.pad(gaps, window // 2, mode="reflect")
    step = ndimage.median_filter(padded, window)[window // 2 :][: len(gaps)]
    longest = (1.5 if _is_regular(gaps) else _chance_limit(len(gaps))) * step
    return np.append(np.where(gaps <= longest, gaps, step), step[-1])


def _is_regular(gaps: Floats) -> bool:
    repeats = np.abs(np.diff(gaps)) <= 0.12 * gaps[1:]
    return len(gaps) == 1 or bool(repeats.mean() >= 0.5)


def _annual_span(time: Times, gaps: Floats) -> int:
    """The years spanned if, for some first month, no year has two rows and most have one."""
    if not 0.7 < np.median(gaps) / DAYS_A_YEAR < 1.3:
        return 0
    months = time.astype("datetime64[M]").astype(np.int64)
    steps = [np.diff((months - first) // 12) for first in range(12)]
    spans = [int(step.sum()) + 1 for step in steps if step.min() > 0 and (step == 1).mean() >= 0.8]
    return min(spans, default=0)


def _series_years(
    days: Floats, seen: Bools, bridge: float
) -> tuple[float, float, tuple[int, ...], Times]:
    start = days[seen]
    stop = start + _covered_days(np.diff(days))[seen]
    stop[:-1] = np.where(np.diff(start) <= bridge + 1e-9, start[1:], stop[:-1])
    first = math.floor(start[0])
    edges = np.arange(first, math.ceil(stop[-1]) + 1)
    total = np.cumsum(stop - start)
    knots = np.column_stack([start, stop]).ravel()
    elapsed = np.interp(edges, knots, np.column_stack([total - (stop - start), total]).ravel())
    touched = np.diff(elapsed) >= min(1e-6, np.diff(elapsed).max())
    years_seen = np.bincount(_calendar_day(edges[:-1])[touched], minlength=366)
    # One long outage in a short record is not a closed season.
    recurs = stop[-1] - start[0] > 2 * DAYS_A_YEAR or np.mean(years_seen[years_seen > 0]) > 1.8
    season = _open_season(years_seen > 0, _SHORTEST_CLOSED_SEASON if recurs else math.inf)
    years = float(total[-1]) / _season_days(season)
    span = float(np.ptp(_season_clock(np.array([start[0], stop[-1]]), season)))
    return years, max(round(span - years, 6), 0.0), _absent_months(season), _joined(start, stop)


def _event_years(days: Floats) -> tuple[float, float, tuple[int, ...], Times]:
    limit = _chance_limit(len(days))
    seen = np.bincount(_calendar_day(np.floor(days).astype(np.int64)), minlength=366) > 0
    shortest = max(_SHORTEST_CLOSED_SEASON, 366 * limit / len(days))
    season = _open_season(seen, shortest if np.ptp(days) > DAYS_A_YEAR else math.inf)
    gaps = np.diff(_season_clock(days, season))
    # The median of exponential gaps is log 2 of their mean, and an outage does not move it.
    outage = gaps > max(1.0, limit * float(np.median(gaps)) / math.log(2))
    years = float(gaps[~outage].mean()) * len(days)
    half_gap = 0.5 * _season_days(season) * years / len(days)
    first, last = days[np.append(True, outage)], days[np.append(outage, True)]
    dates = np.arange(math.floor(days[0] - half_gap), math.floor(days[-1] + half_gap) + 1)
    stretch = np.maximum(np.searchsorted(first - half_gap - 1, dates) - 1, 0)
    dates = dates[(dates <= last[stretch] + half_gap) & season[_calendar_day(dates)]]
    lost = float(np.sum(gaps[outage] - years / len(days)))
    return years, lost, _absent_months(season), _joined(dates + 0.0, dates + 1.0)


def _joined(start: Floats, stop: Floats) -> Times:
    apart = start[1:] > stop[:-1] + 1e-8
    spans = np.column_stack([start[np.append(True, apart)], stop[np.append(apart, True)]])
    return np.asarray(np.round(spans * 86_400_000).astype(np.int64), dtype="datetime64[ms]")


def _chance_limit(count: int) -> float:
    """The longest of so many exponential gaps passes this multiple of the mean once in 1,000."""
    return math.log(1000 * count)


def _calendar_day(days: Ints) -> Ints:
    """The place of each date in a leap year, from 0."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    place: Ints = _MONTH_STARTS[months.astype(np.int64) % 12] + (dates - months).astype(np.int64)
    return place


def _open_season(seen: Bools, shortest: float) -> Bools:
    """All the calendar, less each run of at least `shortest` days that no year has."""
    season = np.ones(366, dtype=bool)
    marks = np.flatnonzero(seen)
    for mark, run in zip(marks, np.diff(marks, append=marks[0] + 366) - 1, strict=True):
        if run >= shortest:
            season[(mark + 1 + np.arange(run)) % 366] = False
    return season


def _season_days(season: Bools) -> float:
    return float(season.sum() - 0.75 * season[_LEAP_DAY])


def _season_clock(days: Floats, season: Bools) -> Floats:
    """Years on a clock that stops while the season is closed."""
    edges = np.arange(math.floor(days[0]), math.floor(days[-1]) + 2)
    elapsed = np.append(0, np.cumsum(season[_calendar_day(edges[:-1])]))
    return np.asarray(np.interp(days, edges, elapsed) / _season_days(season))


def _absent_months(season: Bools) -> tuple[int, ...]:
    open_days = np.add.reduceat(season.astype(np.int64), _MONTH_STARTS)
    return tuple(int(month) + 1 for month in np.flatnonzero(open_days < 15))
