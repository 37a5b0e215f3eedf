"""Which columns of a sheet hold the time, and what they say."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.clock import parts as spread
from stormtail_service.ingest.clock.calendar import Stamps, after
from stormtail_service.ingest.clock.dates import parse_dates
from stormtail_service.ingest.clock.parts import Parts
from stormtail_service.ingest.clock.serials import GUESSES, guess_format, parse_numbers
from stormtail_service.ingest.clock.zones import Zone, parse_zone, zone_in_text
from stormtail_service.ingest.draft import quote, stamp
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.ingest.sheet import Field, Sheet, as_mask
from stormtail_service.ingest.text.cells import Kind, kind_of

_LEADING = 12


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
    zones = [zone_in_text(_hint(column)) for column in reversed(fields)]
    return TimeColumns(fields, stamps, next(filter(None, zones), None))


def holds_dates(column: Field) -> bool:
    if not column.is_text:
        return column.is_time
    kinds = [kind for kind in map(kind_of, column.sample()) if kind is not Kind.MISSING]
    return 2 * kinds.count(Kind.DATE) >= len(kinds) > 0


def _hint(column: Field) -> str:
    return f"{column.title} {column.unit or ''}"


def _has_stations(sheet: Sheet) -> bool:
    return any(roles.STATION.fullmatch(column.words) for column in sheet.fields)


def _given(sheet: Sheet, options: ReadOptions) -> Parts:
    first, *rest = (sheet.find(name, "time_columns") for name in options.time_columns)
    is_year = rest and not options.time_format and (spread.numbers(first) < 10_000).any()
    parts = {"year" if is_year else "date": first}
    for part, column in zip(spread.ORDER[1 if is_year else 3 :], rest, strict=False):
        parts["clock" if part == "hour" and spread.is_clock(column) else part] = column
    return parts


def _detect(sheet: Sheet, options: ReadOptions) -> Parts:
    fields = sheet.fields
    found = [_with_clock({"date": column}, fields) for column in fields if holds_dates(column)]
    if parts := spread.find_date_parts(fields):
        found.append(parts if "hour" in parts else _with_clock(parts, fields))
    if found and (len(found) > 1 or set(found[0]) != {"year", "month"}):
        return max(found, key=_merit)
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
    for column in named + fields[:1] * bool(options.time_format):
        sample = column.sample() if column.is_text else []
        kinds = {kind_of(cell) for cell in sample if re.search(r"\d", cell)}
        if Kind.TEXT in kinds or options.time_format:
            return _with_clock({"date": column}, fields)
    return {}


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
    clock = spread.find_clock_parts(fields, last, after_parts="year" in parts)
    if clock and not ("date" in parts and _has_clock(last)):
        parts = parts | clock
    following = fields[fields.index(parts.get("clock", last)) + 1 :][:_LEADING]
    for index, column in enumerate(c for c in following if c.is_text):
        sample = column.sample()
        if index == 0 and sample and all(cell.lower() in ("am", "pm") for cell in sample):
            parts["half"] = column
        elif roles.ZONE.fullmatch(column.words) and sample and all(map(parse_zone, sample)):
            parts["zone"] = column
    return parts


def _parse(parts: Parts, sheet: Sheet, options: ReadOptions) -> Stamps:
    words = [parts[part].texts() for part in ("clock", "half", "zone") if part in parts]
    date = parts.get("date")
    values = date.plain_numbers() if date else None
    by_pattern = "%" in (options.time_format or "")
    if date is None:
        stamps = spread.parse_date_parts(parts, sheet, options)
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
        stamps.local = after(stamps.local, spread.seconds_of_day(parts))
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
