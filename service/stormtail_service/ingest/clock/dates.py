"""Dates written as text."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stormtail.base.arrays import Floats, Times
from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.clock.calendar import (
    NO_TIME,
    Stamps,
    after,
    clock_seconds,
    from_parts,
    full_years,
    in_century,
)
from stormtail_service.ingest.clock.zones import offset_in_cell
from stormtail_service.ingest.date_patterns import EITHER_ORDER, MONTH_NUMBERS, PATTERNS
from stormtail_service.ingest.draft import quote, stamp
from stormtail_service.ingest.options import DateOrder, ReadOptions
from stormtail_service.ingest.sheet import Sheet, Texts, as_mask

_Parts = dict[str, Floats]
# Which of the three numbers, named as if the day came first, is the year, the month and the day.
_ORDERS: dict[DateOrder, tuple[str, str, str]] = {
    "dmy": ("year", "month", "day"),
    "mdy": ("year", "day", "month"),
    "ymd": ("day", "month", "year"),
}
_DAY = np.timedelta64(1, "D")


def parse_dates(texts: Texts, hint: str, sheet: Sheet, options: ReadOptions) -> Stamps:
    """`hint` is the column's title and unit, which may spell out the order."""
    if options.time_format and "%" in options.time_format:
        sheet.record.time_format = options.time_format
        return _by_format(texts, options.time_format)
    if stamps := _iso(texts):
        sheet.record.time_format, sheet.record.date_order = "year-month-day", "ymd"
        return stamps
    texts = pc.replace_substring_regex(pc.utf8_lower(texts), r"[\s\x{a0}\x{202f}]+", " ")
    texts = _complete_bare_hours(texts, sheet)
    stamps = Stamps(np.full(len(texts), NO_TIME), offsets := np.full(len(texts), np.nan))
    left, used = np.flatnonzero(as_mask(pc.not_equal(texts, ""))), []
    for name, pattern in PATTERNS.items():
        matched = as_mask(pc.match_substring_regex(texts.take(left), f"^{pattern}$"))
        if not matched.any():
            continue
        rows, left = left[matched], left[~matched]
        parts = _extract(texts.take(rows), pattern)
        keys = _ORDERS["dmy"]
        if name == EITHER_ORDER:
            order = options.date_order or _settle_order(
                parts, texts.take(rows), hint, sheet, options
            )
            sheet.record.date_order, keys = order, _ORDERS[order]
        year, month, day = (parts[key] for key in keys)
        dates = from_parts(full_years(year, sheet, options), month, day)
        stamps.local[rows], offsets[rows] = after(dates, parts["seconds"]), parts["zone"]
        used.append(name)
    sheet.record.time_format = "; ".join(used) or None
    if len(used) > 1 and EITHER_ORDER in used:
        sheet.warn(
            "mixed_dates",
            f"The dates are written in several ways ({sheet.record.time_format}). A spreadsheet "
            "that did this may have swapped day and month in some. Check them against the source.",
        )
    return stamps


def _complete_bare_hours(texts: Texts, sheet: Sheet) -> Texts:
    """In ISO 8601, T06-03 is six o'clock three hours west. File names mean 06:03 by it."""
    pattern = r"^(\d{4}-\d\d-\d\d[t ]\d\d)(-(?:0[1-9]|1[0-2])(?::?[03]0)?)$"
    if not pc.match_substring_regex(texts[:20], pattern).true_count:
        return texts
    found = pc.match_substring_regex(texts, pattern)
    endings = pc.replace_substring_regex(texts.filter(found), pattern, r"\2").unique().to_pylist()
    if found.true_count < 0.9 * len(texts) or len(endings) > 2:
        return texts
    sheet.warn(
        "time_zone_assumed",
        f"The {endings[0]} after the hour was read as an offset from UTC. If it is minutes, give "
        "`time_format`, such as `%Y-%m-%dT%H-%M`.",
    )
    return pc.replace_substring_regex(texts, pattern, r"\1:00\2")


def _iso(texts: Texts) -> Stamps | None:
    # A failed cast is slow, so the first cell goes ahead.
    for zone in (None, "UTC"):
        with suppress(pa.ArrowInvalid):
            for part in (texts[:1], texts):
                times = pc.replace_substring(part, "/", "-").cast(pa.timestamp("ms", zone))
            local = after(np.datetime64(0, "ms"), times.cast(pa.int64()).to_numpy() / 1000)
            if zone is None:
                return Stamps(local)
            if pc.all(pc.match_substring_regex(texts, r"(Z|\+00:?00)$")).as_py():
                return Stamps(local, np.zeros(len(local)))
    return None


def _by_format(texts: Texts, pattern: str) -> Stamps:
    coded = texts.dictionary_encode()
    local = np.full(len(coded.dictionary), NO_TIME)
    offsets = np.full(len(local), np.nan)
    for index, text in enumerate(coded.dictionary.to_pylist()):
        with suppress(ValueError, re.error):
            time = datetime.strptime(text, pattern)
            local[index] = time.replace(tzinfo=None)
            if (offset := time.utcoffset()) is not None:
                offsets[index] = offset.total_seconds() / 60
    rows = coded.indices.to_numpy()
    return Stamps(local[rows], offsets[rows])


def _extract(texts: Texts, pattern: str) -> _Parts:
    groups = pc.extract_regex(texts, f"^{pattern}$")

    def convert(name: str, function: Callable[[str], float], absent: float) -> Floats:
        if f"<{name}>" not in pattern:
            return np.full(len(texts), absent)
        coded = groups.field(name).dictionary_encode()
        values = [function(text) if text else absent for text in coded.dictionary.to_pylist()]
        return np.array(values, np.float64).take(np.asarray(coded.indices, np.int64))

    def number(text: str) -> float:
        return float(text.lstrip(":-.h_ ").replace(",", "."))

    hour, zone = convert("hour", float, 0), convert("zone", offset_in_cell, np.nan)
    afternoon = convert("half", lambda text: text[0] == "p", np.nan)
    hour = np.where(
        np.isnan(afternoon), hour, np.where(hour <= 12, hour % 12 + 12 * afternoon, hour)
    )
    second = convert("second", number, 0)
    # In 06-30-05 the last part is seconds, though it looks like an offset.
    dashed = (convert("minute", lambda text: text[0] == "-", 0) == 1) & (zone <= 0)
    second, zone = np.where(dashed, -zone / 60, second), np.where(dashed, np.nan, zone)
    return {
        "year": convert("year", float, np.nan),
        "month": convert("month", lambda t: MONTH_NUMBERS.get(t, int(t) if t.isdigit() else 0), 0),
        "day": convert("day", float, 1),
        "seconds": clock_seconds(hour, convert("minute", number, 0), second),
        "zone": zone,
    }


def _settle_order(
    parts: _Parts, texts: Texts, hint: str, sheet: Sheet, options: ReadOptions
) -> DateOrder:
    """The one order in which the whole column makes sense."""
    readings: dict[DateOrder, Times] = {}
    for order, (year, month, day) in _ORDERS.items():
        if order != "ymd" or parts["year"].max() < 100:
            dates = from_parts(in_century(parts[year], options), parts[month], parts[day])
            readings[order] = after(dates, np.nan_to_num(parts["seconds"]))
    failures = {order: int(np.isnat(times).sum()) for order, times in readings.items()}
    fewest = min(failures.values())
    # A mistyped date can be valid in the wrong order only, so a few rows must not outvote the rest.
    slips = max(2, len(texts) // 50)
    close = {order: times for order, times in readings.items() if failures[order] <= fewest + slips}
    choice = _by_steps(close, tests=3 if fewest else 1) if len(close) > 1 else None
    if choice and failures[choice] > fewest:
        return choice
    if not (fewest and options.bad_rows == "skip"):
        close = {order: times for order, times in close.items() if failures[order] == fewest}
    readings = close
    first = next(iter(readings))
    if fewest == len(texts) or all(
        np.array_equal(times, readings[first], equal_nan=True) for times in readings.values()
    ):
        return first
    spelt = "".join(dict.fromkeys(re.findall(r"(?<![a-z])(?:dd|mm|yy)", hint.lower())))[::2]
    if declared := [order for order in readings if order == spelt]:
        return declared[0]
    example = texts[0].as_py()
    if choice := _by_steps(readings):
        why = "only so do the dates run on without jumps"
    elif "dmy" in readings and (
        re.match(r"\d+\.\d+\.\d{4}", example)
        or ("ymd" not in readings and roles.DAY_FIRST_LANGUAGE.fullmatch(roles.plain_words(hint)))
    ):
        choice, why = "dmy", "that is the custom where dates or names are written as in this file"
    else:
        one, other = list(readings.values())[:2]
        row = int(((one != other) & ~np.isnat(one)).argmax())
        raise InputError(
            "ambiguous_dates",
            f"The date {quote(texts[row].as_py())} may be {stamp(one[row])[:10]} or "
            f"{stamp(other[row])[:10]}, and no other row tells whether the day or the month comes "
            f"first. Give {' or '.join(f'`date_order={order}`' for order in readings)}.",
        )
    sheet.warn(
        "date_order_assumed",
        f"Dates such as {quote(example)} were read in the order {choice}, as {why}. If that is "
        "wrong, give `date_order`.",
    )
    return choice


def _by_steps(readings: dict[DateOrder, Times], tests: int = 3) -> DateOrder | None:
    """The only order in which the record runs through midnight, runs daily, or runs one way."""
    passers: list[list[DateOrder]] = [[], [], []]
    for order, times in readings.items():
        times = times[~np.isnat(times)]
        unique = np.unique(times)
        days = unique.astype("datetime64[D]")
        nights = np.diff(unique)[days[1:] != days[:-1]]
        steps = np.diff(times)
        verdicts = (
            len(nights) > 0 and (nights <= np.timedelta64(12, "h")).mean() > 0.5,
            len(nights) >= 12 and (nights <= _DAY).mean() > 0.9,
            len(nights) >= 20 and ((steps >= 0 * _DAY).all() or (steps <= 0 * _DAY).all()),
        )
        for passed, verdict in zip(passers, verdicts, strict=True):
            passed += [order] * bool(verdict)
    return next((passed[0] for passed in passers[:tests] if len(passed) == 1), None)
