"""Which columns of a sheet hold the time, whole or in parts, and what they say."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.cells import Kind, kind_of
from stormtail_service.ingest.clock.calendar import (
    DAY_SECONDS,
    Stamps,
    after,
    clock_seconds,
    from_parts,
    full_years,
    whole,
)
from stormtail_service.ingest.clock.dates import parse_dates
from stormtail_service.ingest.clock.serials import GUESSES, guess_format, parse_numbers
from stormtail_service.ingest.clock.zones import Zone, parse_zone, stated_zone, zone_in_title
from stormtail_service.ingest.date_patterns import MONTH_NUMBERS, looks_like_clock
from stormtail_service.ingest.draft import quote, stamp
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.ingest.sheet import Field, Sheet, as_mask

_LEADING = 12
Parts = dict[str, Field]
ORDER = ("year", "month", "day", "hour", "minute", "second")
_RANGES = {"year": (0, 9999), "month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": (0, 59)}
_SHORT = {"year": roles.SHORT_YEAR, "month": roles.SHORT_MONTH, "day": roles.SHORT_DAY}
_LONG = {"year": roles.YEAR, "month": roles.MONTH, "day": roles.DAY}


@dataclass(frozen=True)
class TimeColumns:
    """`zone` is what the columns' titles say of it."""

    fields: list[Field]
    stamps: Stamps
    zone: Zone | None


def read_time(sheet: Sheet, options: ReadOptions) -> TimeColumns | None:
    """The sheet's times, if it has any. Rows without one are removed from it, or refused."""
    if options.time_columns == ["none"]:
        return None
    parts = _given(sheet, options) if options.time_columns else _detect(sheet, options)
    if not parts:
        return None
    fields = list(parts.values())
    stamps = _parse(parts, sheet, options)
    months_only = set(parts) == {"year", "month"} and not options.time_columns
    if months_only and len(np.unique(stamps.local)) < sheet.rows and not _has_stations(sheet):
        # Events that are marked with their month, not a monthly series.
        sheet.record.time_format = None
        return None
    sheet.record.time_columns = [column.name for column in fields]
    stamps = _drop_unreadable(stamps, fields, sheet, options)
    if sheet.record.time_format in GUESSES and not options.time_format:
        sheet.warn(
            "serial_dates",
            f"The numbers in {quote(fields[0].name)} were read as {sheet.record.time_format} "
            f"times, from {stamp(stamps.local.min())}. If that is wrong, give `time_format`.",
        )
    zones = [zone_in_title(_hint(column)) for column in reversed(fields)]
    if column := next(filter(_holds_zones, sheet.fields), None):
        fields.append(column)
        sheet.record.time_columns.append(column.name)
        zones = [_add_offsets(stamps, column, zones)]
    return TimeColumns(fields, stamps, next(filter(None, zones), None))


def _holds_zones(column: Field) -> bool:
    if not roles.ZONE.fullmatch(column.words) or not (cells := column.sample()):
        return False
    if re.search("offset|time|tijd|zeit|cd", column.words):
        return True
    # Tz is also a wave period, and a zone may be a sea area or a strip of the map.
    return column.is_text and all(map(parse_zone, cells))


def _add_offsets(stamps: Stamps, column: Field, in_titles: list[Zone | None]) -> Zone | None:
    """Give each time the offset on its row, unless one zone holds for all; then return that."""
    if utc := next((zone for zone in in_titles if zone and zone.minutes == 0), None):
        # Beside a time in UTC, the column says what the local clock showed.
        return utc
    names, rows = column.groups()
    zones = [stated_zone(name, column.title.lower()) for name in names]
    if len(zones) == 1 and zones[0] and zones[0].minutes is None:
        return zones[0]
    minutes = [np.nan if not z else np.inf if z.minutes is None else z.minutes for z in zones]
    offsets, own = np.array(minutes, np.float64)[rows], stamps.offsets
    stamps.offsets = offsets if own is None else np.where(np.isnan(own), offsets, own)
    return next(filter(None, in_titles), None)


def holds_dates(column: Field) -> bool:
    if not column.is_text:
        return column.is_time
    kinds = [kind for kind in map(kind_of, column.sample()) if kind is not Kind.MISSING]
    return 2 * kinds.count(Kind.DATE) >= len(kinds) > 0 and not holds_winters(column)


def holds_winters(column: Field) -> bool:
    """Years such as 1990/91, of which 2001/02 could pass for a month."""
    found = [re.fullmatch(r"\d\d(\d\d)[-/](?:\d\d)?(\d\d)", cell) for cell in column.sample()]
    return len(found) > 1 and all(m and (int(m[2]) - int(m[1])) % 100 == 1 for m in found)


def _hint(column: Field) -> str:
    return f"{column.title} {column.unit or ''}"


def _has_stations(sheet: Sheet) -> bool:
    return any(roles.STATION.fullmatch(column.words) for column in sheet.fields)


def _given(sheet: Sheet, options: ReadOptions) -> Parts:
    first, *rest = (sheet.find(name, "time_columns") for name in options.time_columns)
    is_year = rest and not options.time_format and (numbers(first) < 10_000).any()
    parts = {"year" if is_year else "date": first}
    for part, column in zip(ORDER[1 if is_year else 3 :], rest, strict=False):
        parts["clock" if part == "hour" and is_clock(column) else part] = column
    return parts


def _detect(sheet: Sheet, options: ReadOptions) -> Parts:
    fields = sheet.fields
    found = [_with_clock({"date": column}, fields) for column in fields if holds_dates(column)]
    if parts := find_date_parts(fields):
        found.append(parts if "hour" in parts else _with_clock(parts, fields))
    if found and (len(found) > 1 or set(found[0]) != {"year", "month"}):
        return max(found, key=_merit) if len(found) > 1 else found[0]
    named = [column for column in fields if roles.TIME.fullmatch(column.words)]
    for column in named + fields[:2]:
        values = column.plain_numbers()
        telling = column in named or (column.words == "t" and sheet.record.format == "matlab")
        telling |= bool(roles.YEAR.fullmatch(column.words))
        # A station's number can have the digits of a date.
        if values is None or (not telling and roles.STATION.fullmatch(column.words)):
            continue
        if options.time_format or guess_format(values, _hint(column), named=telling):
            return _with_clock({"date": column}, fields)
    if found:
        return found[0]
    for column in fields[2:_LEADING] + fields[_LEADING:][-2:]:
        if _holds_compact_dates(column):
            return _with_clock({"date": column}, fields)
    for column in named + fields[:1] * bool(options.time_format):
        sample = column.sample() if column.is_text else []
        kinds = {kind_of(cell) for cell in sample if re.search(r"\d", cell)}
        if Kind.TEXT in kinds or options.time_format:
            return _with_clock({"date": column}, fields)
    return {}


def _holds_compact_dates(column: Field) -> bool:
    """Whether numbers under any name are dates such as 2019080100, and no fixed serial number."""
    values = column.plain_numbers()
    if values is None or not np.fmax.reduce(values) > np.fmin.reduce(values) > 1e7:
        return False
    return not roles.STATION.fullmatch(column.words) and bool(guess_format(values, "", named=False))


def _merit(parts: Parts) -> tuple[bool, bool, bool]:
    """Of several times, take one that varies, has a clock, and is in UTC; else the first."""
    columns = list(parts.values())
    samples = [column.sample() for column in columns]
    has_clock = bool({"clock", "hour"} & set(parts)) or _has_clock(columns[0])
    in_utc = any(re.search(r"\b(utc|gmt|valid)\b", column.words) for column in columns)
    return any(len(set(sample)) > 1 for sample in samples), has_clock, in_utc


def _has_clock(column: Field) -> bool:
    """Whether a column of dates has a time of day other than midnight."""
    if column.is_time:
        times = column.cells[~np.isnat(column.cells)]
        return bool((times != times.astype("datetime64[D]")).any())
    if not holds_dates(column):
        values = column.plain_numbers()
        return values is not None and bool(((values > 1e8) | (np.modf(values)[0] > 0)).any())
    clock = r"[1-9]\d?:|:\d?[1-9]|^(\d{4}\D\d\d\D\d\d|\d{8})\D\d*[1-9]"
    return bool(pc.match_substring_regex(column.texts(), clock).true_count)


def _with_clock(parts: Parts, fields: list[Field]) -> Parts:
    last = max(parts.values(), key=fields.index)
    if set(parts) == {"year", "month"}:
        return parts
    clock = find_clock_parts(fields, last, after_parts="year" in parts)
    if clock and not ("date" in parts and _has_clock(last)):
        parts = parts | clock
    following = fields[fields.index(parts.get("clock", last)) + 1 :][:_LEADING]
    for column in [column for column in following if column.is_text][:1]:
        if (sample := column.sample()) and all(cell.lower() in ("am", "pm") for cell in sample):
            parts["half"] = column
    return parts


def _parse(parts: Parts, sheet: Sheet, options: ReadOptions) -> Stamps:
    words = [parts[part].texts() for part in ("clock", "half") if part in parts]
    date = parts.get("date")
    values = date.plain_numbers() if date else None
    by_pattern = "%" in (options.time_format or "").removeprefix("day as %Y%m%d.%f")
    if date is None:
        stamps = parse_date_parts(parts, sheet, options)
        sheet.record.time_format = ", ".join(parts)
    elif date.is_time:
        stamps = Stamps(date.cells, np.zeros(sheet.rows) if date.in_utc else None)
        sheet.record.time_format = sheet.record.time_format or "the file's own type for times"
    elif values is not None and not by_pattern:
        spelling = options.time_format or guess_format(values, _hint(date), named=True)
        if spelling is None:
            raise InputError(
                "bad_time",
                f"The numbers in {quote(date.name)} are in no known format for times. Give "
                "`time_format`, such as `hours since 1990-01-01`.",
            )
        stamps = parse_numbers(values, spelling, sheet, options)
    else:
        texts = date.texts()
        if "clock" in parts:
            # Spreadsheets give a date a clock of its own, at midnight.
            texts = pc.replace_substring_regex(texts, r"[ T]0?0:00(:00)?$", "")
        texts = pc.binary_join_element_wise(texts, *words, " ") if words else texts
        if "clock" in parts:
            texts = pc.if_else(pc.equal(words[0], ""), "", texts)
        stamps, words = parse_dates(texts, _hint(date), sheet, options), []
    if "clock" in parts and words:
        stamps = _add_clock(stamps, pc.binary_join_element_wise("1970-01-01", *words, " "), sheet)
    if "hour" in parts:
        stamps.local = after(stamps.local, seconds_of_day(parts))
    return stamps


def _add_clock(dates: Stamps, clocks: object, sheet: Sheet) -> Stamps:
    scratch = Sheet([], sheet.record.model_copy())
    clock = parse_dates(clocks, "", scratch, ReadOptions())
    seconds = (clock.local - np.datetime64(0, "ms")) / np.timedelta64(1, "s")
    return Stamps(after(dates.local, seconds), clock.offsets)


def _drop_unreadable(
    stamps: Stamps, fields: list[Field], sheet: Sheet, options: ReadOptions
) -> Stamps:
    bad = np.isnat(stamps.local)
    if not bad.any():
        return stamps
    with_values = np.zeros(sheet.rows, bool)
    for column in sheet.fields:
        with_values |= as_mask(pc.match_substring_regex(column.texts(), r"\d"))
    if (lost := bad & with_values).any():
        row = int(lost.argmax())
        written = " ".join(column.texts()[row].as_py() for column in fields)
        problem = (
            f"{quote(written)} in {quote(fields[0].name)} on {sheet.where(row)} is not a time"
            + (f" in the order {sheet.record.date_order}" if sheet.record.date_order else "")
            + f". Rows without a readable time: {lost.sum():,} of {sheet.rows:,}."
        )
        if options.bad_rows == "refuse" or bad.all():
            raise InputError(
                "bad_time",
                f"{problem} Mend them, give `time_format`, leave them out with `bad_rows=skip`, "
                "or read no times with `time_columns=none`.",
            )
        sheet.warn("lines_skipped", f"{problem} They were left out.")
        sheet.record.skipped_lines += int(lost.sum())
    sheet.keep_rows(~bad)
    return Stamps(stamps.local[~bad], None if stamps.offsets is None else stamps.offsets[~bad])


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
