"""Times written as one number: serial dates, counts from an origin, and yyyymmddhh."""

import re

import numpy as np

from stormtail.base.arrays import Floats, Times
from stormtail.base.errors import InputError
from stormtail_service.ingest.clock.calendar import (
    DAY_SECONDS,
    Stamps,
    after,
    clock_seconds,
    from_parts,
    full_years,
    whole,
)
from stormtail_service.ingest.clock.zones import offset_in_cell
from stormtail_service.ingest.draft import quote
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.ingest.sheet import Sheet

# For each: its origin in days since 1970, the seconds in its unit, and its plausible range.
_SERIALS = {
    "excel": (-25_569, DAY_SECONDS, 10_000, 73_500),
    "matlab": (-719_529, DAY_SECONDS, 657_000, 770_000),
    "julian": (-2_440_587.5, DAY_SECONDS, 2_378_000, 2_490_000),
    "unix": (0, 1, 1e8, 4.2e9),
    "unix_ms": (0, 0.001, 1e11, 4.2e12),
    "excel1904": (-24_107, DAY_SECONDS, 0, 0),
    "modified_julian": (-40_587, DAY_SECONDS, 0, 0),
}
_SECONDS = {
    "w": 7 * DAY_SECONDS,
    "d": DAY_SECONDS,
    "h": 3600,
    "mi": 60,
    "s": 1,
    "ms": 1e-3,
    "mil": 1e-3,
    "mic": 1e-6,
    "n": 1e-9,
}
_SINCE = re.compile(
    r"\b(mil|mic|mi|ms|mo|d|h|s|n|w|y)[a-z]*[ _]+(?:since|from)[ _]+"
    r"(\d{1,4}(?=[-/])|\d{4})[-/]?(\d\d?)[-/]?(\d\d?)"
    r"(?:[ t_]+(\d\d?)(?::?(\d\d?))?(?::?(\d\d?(?:\.\d+)?))?)?"
    r" *((?:utc|gmt)? ?[-+]?\d\d?(?::?\d\d)?|z\b|[a-z]{1,3}[tcz]\b)?",
    re.IGNORECASE | re.ASCII,
)
_MONTHS = {"mo": 1, "y": 12}
_COMPACT = r"(yy)?yymmdd(hh(mm(ss)?)?)?|yyyymm|yyyyddd|day as %Y%m%d\.%f"
_FIRST_GREGORIAN_DAY = np.datetime64("1582-10-15", "ms")
_EPOCH = np.datetime64(0, "ms")
GUESSES = (*_SERIALS, "decimal_year")


def guess_format(values: Floats, hint: str, *, named: bool) -> str | None:
    """The format that the size of the numbers suggests. Without a telling name, only sure ones."""
    if match := _SINCE.search(hint) or re.search(r"day as %Y%m%d\.%f", hint):
        return match[0].strip()
    known = values[np.isfinite(values)]
    if not len(known):
        return None
    low, high = np.quantile(known, [0.02, 0.98], method="nearest")
    if re.search(r"(?<!y)yymmdd", hint.lower()):
        return str(re.findall(r"yymmdd(?:hh(?:mm(?:ss)?)?)?", hint.lower())[0])
    digits = len(f"{high:.0f}")
    if (
        digits in ((6, 7, 8, 10, 12, 14) if named and not (known % 1).any() else (8, 10, 12, 14))
        and 1700 <= low / 10 ** (digits - 4) <= high / 10 ** (digits - 4) < 2200
    ):
        spelling = "yyyyddd" if digits == 7 else "yyyymmddhhmmss"[:digits]
        if np.isnat(_compact(known, spelling, None)).mean() < 0.05:
            return spelling
    rising = len(known) > 2 and (np.diff(known) > 0).all()
    if 1700 < low <= high < 2200 and (known % 1).any():
        monthly = rising and np.abs(np.median(np.diff(known)) - 1 / 12) < 0.002
        return "decimal_year" if named or monthly else None
    if re.search(r"mjd|modified", hint.lower()):
        return "modified_julian"
    for name, (_, _, smallest, largest) in _SERIALS.items():
        if smallest < low <= high < largest and (named or (rising and name == "matlab")):
            return name
    return None


def parse_numbers(values: Floats, spelling: str, sheet: Sheet, options: ReadOptions) -> Stamps:
    sheet.record.time_format = spelling
    values = np.where(np.abs(values) < 1e19, values, np.nan)
    if re.fullmatch(_COMPACT, spelling):
        return Stamps(_compact(values, spelling, (sheet, options)))
    if spelling == "decimal_year":
        year, ones = np.floor(values), np.ones(len(values))
        start = from_parts(year, ones, ones)
        length = (from_parts(year + 1, ones, ones) - start) / np.timedelta64(1, "s")
        return Stamps(after(start, ((values - year) * length).round()))
    if spelling in _SERIALS:
        origin, unit, _, _ = _SERIALS[spelling]
        times = _count(_EPOCH + np.timedelta64(int(origin * 24), "h"), values, unit)
        return Stamps(times, np.zeros(len(times)) if spelling.startswith("unix") else None)
    if stamps := since(values, spelling):
        return stamps
    raise InputError(
        "bad_option",
        f"`time_format` {quote(spelling)} is unknown. Give one of {', '.join(GUESSES)}, an origin "
        "such as `hours since 1900-01-01`, or a pattern such as `%d/%m/%Y %H:%M`.",
    )


def since(values: Floats, units: str, *, mixed_calendar: bool = False) -> Stamps | None:
    """Times from units such as `hours since 1900-01-01`; None if they are not of that form."""
    if not (match := _SINCE.search(units)):
        return None
    year, month, day, hour, minute, second = (
        np.array([float(p or 0)]) for p in match.groups()[1:7]
    )
    origin = after(from_parts(year, month, day), clock_seconds(hour, minute, second))[0]
    if mixed_calendar and origin < _FIRST_GREGORIAN_DAY:
        # The origin is a Julian date, which is so many days off the Gregorian one.
        march_year = int(year[0]) - int(month[0] < 3)
        origin += np.timedelta64(march_year // 100 - march_year // 400 - 2, "D")
    if (unit := match[1].lower()) in _MONTHS:
        times = _count_months(origin, values * _MONTHS[unit])
    else:
        times = _count(origin, values, _SECONDS[unit])
    if not (zone := (match[8] or "").strip()):
        return Stamps(times)
    return Stamps(times, np.full(len(times), offset_in_cell("+" * zone[0].isdigit() + zone)))


def _count_months(origin: np.datetime64, months: Floats) -> Times:
    """Months of the calendar, which is what such files mean, not twelfths of a mean year."""
    known = np.abs(months) < 120_000
    first = origin.astype("datetime64[M]")
    month = first + np.floor(np.where(known, months, 0)).astype(np.int64)
    start, end = (edge.astype("datetime64[ms]") for edge in (month, month + 1))
    seconds = np.where(known, months % 1, np.nan) * ((end - start) / np.timedelta64(1, "s"))
    return after(start + (origin - first), seconds.round())


def _count(origin: np.datetime64, values: Floats, unit: float) -> Times:
    seconds = np.where(np.abs(values) < 1e19, values, np.nan) * unit
    if unit >= 60:
        # Fractions of a day are rarely exact: 06:00 may be stored as 05:59:57.
        minutes = (seconds / 60).round() * 60
        near = not (np.abs(seconds - minutes) > 4.5).any()
        distinct = len(np.unique(minutes)) == len(np.unique(seconds))
        seconds = minutes if near and distinct and len(seconds) > 2 else seconds.round()
    return after(origin, seconds)


def _compact(values: Floats, spelling: str, context: tuple[Sheet, ReadOptions] | None) -> Times:
    if spelling == "yyyymm":
        return from_parts(values // 100, values % 100, np.ones(len(values)))
    if spelling == "yyyyddd":
        days, ones = (
            np.where(whole(values % 1000, 1, 366), values % 1000, np.nan),
            np.ones(len(values)),
        )
        return after(from_parts(values // 1000, ones, ones), (days - 1) * DAY_SECONDS)
    clock_digits = len(spelling.partition("dd")[2])
    date, clock = np.divmod(np.floor(values), 10**clock_digits)
    # Wave models write the clock as a fraction: 20200131.063000.
    clock = clock * 10 ** (6 - clock_digits) if clock_digits else (values % 1 * 1e6).round()
    year = full_years(date // 10_000, *context) if context else date // 10_000
    seconds = clock_seconds(clock // 10_000, clock // 100 % 100, clock % 100)
    no_clock = np.isnan(seconds) & ~np.isnan(values)
    if spelling.startswith("day as") or (not clock_digits and no_clock.mean() > 0.2):
        # CDO writes a fraction of the day, which is mostly no valid clock.
        seconds = (values % 1 * DAY_SECONDS / 60).round() * 60
    return after(from_parts(year, date // 100 % 100, date % 100), seconds)
