"""A time spread over columns for the year, month, day, hour, minute and second."""

import re

import numpy as np

from stormtail.base.arrays import Floats
from stormtail_service.ingest import roles
from stormtail_service.ingest.clock.calendar import (
    DAY_SECONDS,
    Stamps,
    after,
    clock_seconds,
    from_parts,
    full_years,
    whole,
)
from stormtail_service.ingest.clock.patterns import MONTH_NUMBERS, looks_like_clock
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.ingest.sheet import Field, Sheet

Parts = dict[str, Field]
ORDER = ("year", "month", "day", "hour", "minute", "second")
_RANGES = {"year": (0, 9999), "month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": (0, 59)}
_SHORT = {"year": roles.SHORT_YEAR, "month": roles.SHORT_MONTH, "day": roles.SHORT_DAY}
_LONG = {"year": roles.YEAR, "month": roles.MONTH, "day": roles.DAY}


def find_date_parts(fields: list[Field]) -> Parts:
    """Columns for the year with the month, the month and day, or the day of the year."""
    parts = {part: named[0] for part, role in _LONG.items() if (named := _named(fields, role))}
    for start in range(min(len(fields), 40) - 2 if len(parts) < 3 else 0):
        trio = fields[start : start + 3]
        for order in (("year", "month", "day"), ("day", "month", "year"), ("month", "day", "year")):
            found = dict(zip(order, trio, strict=True))
            if all(_is_part(column, part) for part, column in found.items()):
                return found
    if "year" in parts and "day" not in parts and (days := _named(fields, roles.DAY_OF_YEAR)):
        return {"year": parts["year"], "day of year": days[0]}
    if "year" in parts and "month" not in parts and "day" in parts:
        days_run_on = _share(parts["day"], 32, 366) > 0
        return {"year": parts["year"], "day of year": parts["day"]} if days_run_on else {}
    if "year" in parts and "month" in parts:
        return parts
    return _unnamed_parts(fields)


def find_clock_parts(fields: list[Field], date: Field, *, after_parts: bool) -> Parts:
    """The columns that give the time of day for `date`, the last column of the date."""
    position = fields.index(date)
    others = fields[position + 1 :] + fields[:position]
    if not others:
        return {}
    for column in others[:8] + others[8:][-2:]:
        named = roles.CLOCK.fullmatch(column.words) or roles.HOUR.fullmatch(column.words)
        if (named or column is others[0] or roles.TIME.fullmatch(column.words)) and is_clock(
            column
        ):
            return {"clock": column}
    hours = _named(others, roles.HOUR)
    hours += [column for column in _named(others[:2], roles.CLOCK) if _is_in(column, 0, 240_000)]
    if (
        after_parts
        and roles.SHORT_HOUR.fullmatch(others[0].words)
        and _share(others[0], 0, 24) == 1
    ):
        hours.append(others[0])
    if not hours or hours[0].plain_numbers() is None:
        return {}
    parts = {"hour": hours[0]}
    following = fields[fields.index(hours[0]) + 1 :]
    short = [c for c in _named(following[:1], roles.SHORT_MINUTE) if _share(c, 0, 59) > 0.7]
    if minutes := _named(others, roles.MINUTE) + short:
        parts["minute"] = minutes[0]
        next_one = fields[fields.index(minutes[0]) + 1 :][:1]
        if _named(next_one, roles.SECOND) and _is_in(next_one[0], 0, 60):
            parts["second"] = next_one[0]
    return parts


def is_clock(column: Field) -> bool:
    sample = column.sample() if column.is_text else []
    return 2 * sum(map(looks_like_clock, sample)) > len(sample)


def parse_date_parts(parts: Parts, sheet: Sheet, options: ReadOptions) -> Stamps:
    ones = np.ones(sheet.rows)
    year = full_years(numbers(parts["year"]), sheet, options)
    if "day of year" in parts:
        days = numbers(parts["day of year"])
        days = np.where((days >= 1) & (days < 367), days, np.nan)
        return Stamps(after(from_parts(year, ones, ones), ((days - 1) * DAY_SECONDS).round()))
    day = numbers(parts["day"]) if "day" in parts else ones
    return Stamps(from_parts(year, numbers(parts["month"]), day))


def seconds_of_day(parts: Parts) -> Floats:
    """The hour column may hold hours, hhmm, hhmmss, hh.mm or a fraction of the day."""
    hour = numbers(parts["hour"])
    minute, second = (numbers(parts[p]) if p in parts else 0 * hour for p in ("minute", "second"))
    known, title = hour[np.isfinite(hour)], parts["hour"].words
    if "minute" not in parts and len(known):
        sixtieths = (known % 1 * 100).round(6)
        if sixtieths.any() and known.max() < 1 and not roles.HOUR.fullmatch(title):
            hour = hour * 24
        elif (sixtieths % 5 == 0).all() and sixtieths.max() < 60 and (sixtieths % 25).any():
            hour, minute = np.floor(hour), (hour % 1 * 100).round()
        elif "hhmmss" in title or np.median(known) > 2400:
            hour, minute, second = hour // 10_000, hour // 100 % 100, hour % 100
        elif re.search("hh ?mm|hrmn", title) or np.mean(known > 24) > 0.3:
            hour, minute = hour // 100, hour % 100
    return clock_seconds(hour, minute, second).round(3 if "second" in parts else 0)


def numbers(column: Field) -> Floats:
    """The column's numbers, or the numbers of its named months; NaN for anything else."""
    values = column.plain_numbers()
    if values is not None:
        return np.where(np.abs(values) < 1e15, values, np.nan)
    names, rows = column.groups()
    return np.array([MONTH_NUMBERS.get(name.lower().rstrip("."), np.nan) for name in names])[rows]


def _named(fields: list[Field], role: re.Pattern[str]) -> list[Field]:
    return [column for column in fields if role.fullmatch(column.words)]


def _share(column: Field, low: float, high: float) -> float:
    return float(whole(numbers(column), low, high).mean())


def _is_in(column: Field, low: float, high: float) -> bool:
    values = numbers(column)
    return bool(((values >= low) & (values <= high)).mean() > 0.9)


def _is_part(column: Field, part: str) -> bool:
    if _LONG[part].fullmatch(column.words):
        return True
    return bool(_SHORT[part].fullmatch(column.words)) and _share(column, *_RANGES[part]) > 0.6


def _unnamed_parts(fields: list[Field]) -> Parts:
    """Without a header: leading whole numbers that, read as a time, rise from row to row."""
    parts: Parts = {}
    key = np.zeros(len(fields[0].cells))
    for part, column in zip(_RANGES, fields[:-1], strict=False):
        rising = len(parts) > 1 and (np.diff(key) > 0).all()
        if column.title or _share(column, *_RANGES[part]) < 1:
            break
        values = numbers(column)
        if rising and np.ptp(values) > 0 and len(parts) > 2:
            break
        parts[part] = column
        key = key * 100 + (
            np.where(values < 50, values + 100, values) if part == "year" else values
        )
    if len(parts) < 2 or len(key) < 2 or (np.diff(key) > 0).mean() < 0.9:
        return {}
    two_digits = _share(parts["year"], 0, 99) == 1 and len(parts) > 3 and len(key) >= 8
    return parts if two_digits or _share(parts["year"], 1700, 2200) == 1 else {}
