"""Years, months and days as times."""

from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Bools, Floats, Times
from stormtail.base.errors import InputError
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.ingest.sheet import Sheet

NO_TIME = np.datetime64("NaT", "ms")
DAY_SECONDS = 86_400
_FIRST, _LAST = np.datetime64("0001-01-01", "ms"), np.datetime64("9999-12-31", "ms")
_USUAL_FIRST_YEAR = 1950


@dataclass(eq=False)
class Stamps:
    """Times as written, NaT where unreadable, and minutes east of UTC, NaN where none is given."""

    local: Times
    offsets: Floats | None = None


def after(origin: Times | np.datetime64, seconds: Floats) -> Times:
    """The times so many seconds after the origin; NaT outside the years 1 to 9999."""
    known = np.abs(seconds) < 1e12
    steps = (np.where(known, seconds, 0) * 1000).round().astype("timedelta64[ms]")
    times = origin + steps
    return np.where(known & (times >= _FIRST) & (times <= _LAST), times, NO_TIME)


def from_parts(year: Floats, month: Floats, day: Floats) -> Times:
    """Midnight of each date; NaT where there is no such date."""
    valid = whole(year, 1, 9999) & whole(month, 1, 12) & whole(day, 1, 31)
    months = (
        np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    )
    dates = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    valid &= dates.astype("datetime64[M]") == months
    return np.where(valid, dates.astype("datetime64[ms]"), NO_TIME)


def clock_seconds(hour: Floats, minute: Floats | float, second: Floats | float) -> Floats:
    """Seconds since midnight, where hour 24 is the day's end; NaN for what is no time of day."""
    valid = (
        (hour >= 0) & (hour <= 24) & (minute >= 0) & (minute < 60) & (second >= 0) & (second < 61)
    )
    return np.where(valid, hour * 3600 + minute * 60 + second, np.nan)


def whole(values: Floats, low: float, high: float) -> Bools:
    return (values >= low) & (values <= high) & np.equal(values, np.floor(values))


def in_century(years: Floats, options: ReadOptions) -> Floats:
    first = options.first_year or _USUAL_FIRST_YEAR
    return np.where((years >= 0) & (years < 100), first + (years - first) % 100, years)


def full_years(years: Floats, sheet: Sheet, options: ReadOptions) -> Floats:
    """Years with their century, saying which was assumed."""
    short = (years >= 0) & (years < 100)
    if not short.any():
        return years
    full = in_century(years, options)
    sheet.record.first_year = options.first_year or _USUAL_FIRST_YEAR
    if options.first_year is None:
        first, last = full[short].min(), full[short].max()
        if last - first > 90:
            raise InputError(
                "ambiguous_century",
                "The years have two digits and lie on both sides of 50, so their century is not "
                "known. Give the year in which the record begins as `first_year`.",
            )
        sheet.warn(
            "two_digit_years",
            f"Two-digit years were read as {first:.0f} to {last:.0f}. If the century is wrong, "
            "give `first_year`.",
        )
    return full
