"""Time zones: finding the file's, and turning its clock into UTC."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from stormtail.base.arrays import Ints, Times
from stormtail.base.errors import InputError
from stormtail_service.ingest.clock.calendar import Stamps, after
from stormtail_service.ingest.draft import quote, stamp
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.ingest.sheet import Sheet

# Hours east of UTC. CST, IST and AST are left out: each names several zones.
_NAMES = {
    0: "Z UT UTC GMT WET TU",
    1: "CET MET MEZ BST WEST",
    2: "CEST MEST MESZ MEZT EET SAST",
    3: "EEST MSK",
    8: "AWST HKT SGT",
    9: "JST KST",
    9.5: "ACST",
    10: "AEST",
    10.5: "ACDT",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
    -2.5: "NDT",
    -3: "ADT",
    -3.5: "NST",
    -4: "EDT",
    -5: "EST CDT",
    -6: "MDT",
    -7: "MST PDT",
    -8: "PST AKDT",
    -9: "AKST",
    -10: "HST",
}
_HOURS = {name: hours for hours, names in _NAMES.items() for name in names.split()}
_SPELT_OUT = {
    "UTC": r"(coordinated )?universal time|greenwich mean time|zulu",
    "AEST": r"australian? eastern standard time",
    "AEDT": r"australian? eastern daylight( savings?)? time",
    "ACST": r"australian? central standard time",
    "AWST": r"australian? western standard time",
    "NZST": r"new zealand standard time",
    "JST": r"japan standard time",
    "BST": r"british summer time",
    "CEST": r"(central|middle) european summer time|mitteleuropäische sommerzeit",
    "CET": r"(central|middle) european (standard )?time|mitteleuropäische zeit",
    "EET": r"eastern european (standard )?time",
    "PST": r"pacific standard time",
}
_OFFSETS_IN_WORDS = {
    r"\b(\d[\d.:]{0,4}) ?(?:h|hrs?|hours?) (?:ahead of|east of) (?:UTC|GMT)": r"UTC+\1",
    r"\b(\d[\d.:]{0,4}) ?(?:h|hrs?|hours?) (?:behind|west of) (?:UTC|GMT)": r"UTC-\1",
    r"\b(?:UTC|GMT) ?(?:plus ?|p)(?=\d)|\bZ\+(?=\d)": "UTC+",
    r"\b(?:UTC|GMT) ?(?:minus ?|m)(?=\d)|\bZ-(?=\d)": "UTC-",
}
_UNCLEAR = (
    r"CST|IST|AST|LST|LDT|LT|(?i:local|lokale?|ortszeit|(winter|zomer|sommer|normal)(tijd|zeit|tid))"
    r"|(?:[A-Z][a-z]+ ){0,3}(?i:(standard|daylight|daylight savings?|summer|winter) time)"
    r"|(?:Eastern|Central|Mountain|Pacific|Atlantic|Alaska|Hawaii) [Tt]ime"
)
# A file marked with one of these may mean winter time all year, or the clock on the wall.
_WITH_SUMMER_TIME = {
    **dict.fromkeys(["CET", "MET", "MEZ"], "Europe/Berlin"),
    "EET": "Europe/Helsinki",
    "BST": "Europe/London",
    "EST": "America/New_York",
    "PST": "America/Los_Angeles",
    "NZST": "Pacific/Auckland",
}
_BOTH_SEASONS = r"(CET|MET|MEZ|EST|PST|NZST)/(?:CEST|MEST|MESZ|EDT|PDT|NZDT)|GMT/(BST)"
_OFFSET = r"([-+− ]) ?(\d{1,2})(?::?([0-5]\d)|(\.\d+))?"
_HOUR = np.timedelta64(1, "h")
OVERRIDDEN = "time_zone_overridden"


@dataclass(frozen=True)
class Zone:
    """A fixed offset in `minutes`, or a place's `rules`. With neither, the zone is unclear.

    A zone is `in_passing` if a note only mentions it, and does not state it as the file's.
    """

    name: str
    minutes: float | None = None
    rules: ZoneInfo | None = None
    in_passing: bool = False

    @property
    def is_known(self) -> bool:
        return self.rules is not None or self.minutes is not None


def parse_zone(text: str) -> Zone | None:
    # A plus sign in a query string arrives as a blank.
    if match := re.fullmatch(rf"(?:UTC|GMT|UT)? ?{_OFFSET}", text.rstrip(), re.I | re.ASCII):
        sign, hours, minutes, fraction = match.groups()
        size = (int(hours) + float(fraction or 0)) * 60 + int(minutes or 0)
        name = f"UTC{'-' if sign in '-−' else '+'}{size // 60:02.0f}:{size % 60:02.0f}"
        return (
            Zone(name if size else "UTC", -size if sign in "-−" else size) if size < 1440 else None
        )
    text = text.strip()
    if text.upper() in _HOURS:
        return Zone(text.upper() if _HOURS[text.upper()] else "UTC", 60 * _HOURS[text.upper()])
    if re.fullmatch(r"[A-Za-z]+(/[-+\w]+){1,2}", text, re.ASCII):
        try:
            return Zone(text, rules=ZoneInfo(text))
        except (KeyError, ValueError, OSError):
            return None
    return None


def offset_in_cell(text: str) -> float:
    """Minutes east of UTC. Infinite for a zone that is not known, which `time_zone` must settle."""
    zone = parse_zone(re.sub(r"(?<=\d) [a-z]+$", "", text))
    if dashed_seconds := re.fullmatch(r"-([2-5]\d)", text):
        return -60.0 * int(dashed_seconds[1])
    return math.inf if zone is None or zone.minutes is None else zone.minutes


def zone_in_text(text: str) -> Zone | None:
    """The zone that a column's title or a line of the preamble names."""
    if match := re.search(_BOTH_SEASONS, text):
        return parse_zone(_WITH_SUMMER_TIME[match[1] or match[2]])
    places = r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)/[-+\w/]+"
    if not re.search(places, text):
        text = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", text)
    for words, offset in _OFFSETS_IN_WORDS.items():
        text = re.sub(words, offset, text, flags=re.IGNORECASE)
    unclear = re.search(rf"\b(?:{_UNCLEAR})\b", text)
    patterns = (
        places,
        r"\b(?i:UTC|GMT|UT) ?[-+−] ?\d(?:[\d:.]*\d)?",
        rf"\b(?:{'|'.join(_HOURS)}|(?i:utc|gmt|ces?t|ae[sd]t|awst|nz[sd]t))\b",
        r"(?<![\w:])[-+−](?:0\d|1[0-4]):?(?:00|30|45)\b(?![.,]\d)",
    )
    # The first counts: any others explain it, as in "UT; 12 UT is 13 MET".
    for match in re.finditer("|".join(patterns), text):
        if zone := parse_zone(match[0]):
            # As in "local time, not UTC".
            denied = zone.minutes == 0 and unclear and unclear.start() < match.start()
            return Zone(unclear[0]) if denied and unclear else zone
    for name, words in _SPELT_OUT.items():
        if re.search(rf"\b(?:{words})", text, re.IGNORECASE):
            return parse_zone(name)
    return Zone(unclear[0]) if unclear else None


def zone_in_title(title: str) -> Zone | None:
    """Beside a time's name, a signed number is an offset, and other capitals an unknown zone."""
    if zone := zone_in_text(title):
        return zone
    if offset := re.search(r"[\s(\[_]([-+−]\d\d?(?:[.:]\d\d?)?) ?h?[)\]]?\s*$", title):
        return parse_zone(offset[1])
    ending = re.fullmatch(r"(?i:date|time|stamp|[\W_])+([a-zA-Z]{2,4})\W*", title)
    if ending and (zone := zone_in_text(ending[1].upper())):
        return zone
    capitals = r"(?!ISO|START|LAST|FIRST)[A-Z]{2,4}T|WI[BT]A?|NZ|UK|(?i:utc|gmt)[1-9]\d?"
    letters = re.search(rf"(?:[(\[]|[a-z][_ ]?)({capitals})\b", title)
    return Zone(letters[1]) if letters else None


def stated_zone(value: str, unit: str = "") -> Zone | None:
    """The zone in a field that holds nothing else. A bare number counts hours, or this `unit`."""
    value = value.strip(' "')
    if not value or value.lower() in ("-", "na", "n/a", "nan", "none", "null"):
        return None
    if match := re.fullmatch(r"([-+−]?)(\d+(?:[.,]\d+)?) ?(h|hrs?|hours?)?", value):
        size = float(match[2].replace(",", "."))
        hours = size / (3600 if "sec" in unit or size > 1440 else 60 if "min" in unit else 1)
        if hours <= 14:
            return parse_zone(f"{match[1] or '+'}{hours:.6f}")
    return parse_zone(value) or zone_in_text(value) or Zone(value[:60])


def to_utc(
    stamps: Stamps, stated: Zone | None, stations: Ints | None, sheet: Sheet, options: ReadOptions
) -> Times:
    """An offset in a cell comes first, then the option, then the zone that the file states."""
    record, local = sheet.record, stamps.local
    offsets = np.full(len(local), np.nan) if stamps.offsets is None else stamps.offsets
    given = np.isfinite(offsets)
    shifted = after(local, np.where(given, -60 * offsets, 0)) if given.any() else local
    if given.all():
        record.time_zone = "each time's own offset" if offsets.any() else "UTC"
        record.time_zone_source = "file"
        return shifted
    zone = _choose(stated, sheet, options)
    if record.time_zone_source == "assumed" and (np.isinf(offsets).any() or offsets[given].any()):
        raise InputError(
            "unknown_time_zone",
            f"The time on {sheet.where(int(given.argmin()))} has no offset from UTC that is known, "
            "and is not plain UTC either. Give its zone as `time_zone`, such as `UTC-06:00`.",
        )
    if record.time_zone_source == "file" and zone.name in _WITH_SUMMER_TIME:
        zone = _with_or_without_summer_time(zone, local, sheet)
    record.time_zone = zone.name
    if zone.rules:
        return np.where(given, shifted, _localise(local, zone.rules, stations, sheet))
    return np.where(given, shifted, local - np.timedelta64(round(60 * (zone.minutes or 0)), "s"))


def _choose(stated: Zone | None, sheet: Sheet, options: ReadOptions) -> Zone:
    if options.time_zone:
        sheet.record.time_zone_source = "option"
        if zone := parse_zone(options.time_zone):
            if stated and stated.is_known and not _agree(stated, zone):
                sheet.warn(
                    OVERRIDDEN,
                    f"The file gives its times in {stated.name}, but they were read in "
                    f"{zone.name}, as `time_zone` asks.",
                )
            return zone
        raise InputError(
            "bad_option",
            f"`time_zone` {quote(options.time_zone)} is unknown. Give a name such as "
            "`Europe/Amsterdam`, or a fixed offset such as `UTC-05:00`.",
        )
    if stated and stated.is_known:
        sheet.record.time_zone_source = "file"
        if stated.in_passing and stated.minutes != 0:
            sheet.warn(
                "time_zone_assumed",
                f"A note above the table mentions {stated.name}, so the times were turned from "
                "that into UTC. If that is wrong, give `time_zone`.",
            )
        return stated
    if stated:
        sheet.warn(
            "time_zone_unknown",
            f"The file gives its zone as {quote(stated.name)}, which names no one known zone, so "
            "the times were stored unchanged, as if UTC. Give `time_zone`.",
        )
    sheet.record.time_zone_source = "assumed"
    return Zone("UTC", 0)


def _agree(stated: Zone, asked: Zone) -> bool:
    """A place's rules agree with its winter time or its summer time."""
    if asked.rules is None or stated.minutes is None:
        return (stated.minutes, stated.rules) == (asked.minutes, asked.rules)
    offsets = (asked.rules.utcoffset(datetime(2020, month, 1)) for month in (1, 7))
    return stated.minutes != 0 and timedelta(minutes=stated.minutes) in offsets


def _both_readings(local: Times, rules: ZoneInfo) -> tuple[Times, Times]:
    """UTC if a repeated hour is its first passing, and if its second; NaT in a skipped hour."""
    import pandas as pd

    # The rules know nothing of remote years, and pandas fails on the most remote.
    near = np.clip(local, np.datetime64("1700-01-01", "ms"), np.datetime64("2250-01-01", "ms"))
    one, other = (
        pd.DatetimeIndex(near)
        .tz_localize(rules, ambiguous=np.full(len(near), summer), nonexistent="NaT")
        .tz_convert(None)
        .to_numpy("datetime64[ms]")
        + (local - near)
        for summer in (True, False)
    )
    return np.minimum(one, other), np.maximum(one, other)


def _with_or_without_summer_time(zone: Zone, local: Times, sheet: Sheet) -> Zone:
    rules = ZoneInfo(_WITH_SUMMER_TIME[zone.name])
    times = np.unique(local)
    utc, _ = _both_readings(times, rules)
    if np.isnat(utc).any():
        return zone
    if ((np.diff(times) - np.diff(utc) == _HOUR) & (np.diff(utc) <= _HOUR)).any():
        return Zone(rules.key, rules=rules)
    if (times - utc != np.timedelta64(round(zone.minutes or 0), "m")).any():
        sheet.warn(
            "summer_time_unknown",
            f"{zone.name} was taken as UTC{(zone.minutes or 0) / 60:+g} all year. If the clock "
            f"changes for summer, give a place as `time_zone`, such as `{rules.key}`.",
        )
    return zone


def _localise(local: Times, rules: ZoneInfo, stations: Ints | None, sheet: Sheet) -> Times:
    early, late = _both_readings(local, rules)
    if (skipped := np.isnat(early)).any():
        row = int(skipped.argmax())
        raise InputError(
            "bad_time",
            f"The time {stamp(local[row])} on {sheet.where(row)} does not exist in {rules.key}, "
            "where the clock went forward then. If the file keeps winter time all year, give a "
            "fixed `time_zone` such as `UTC+01:00`.",
        )
    # The repeated hour is in its second passing once the clock has stepped back.
    rows = np.flatnonzero(early != late)
    backwards = np.count_nonzero(local[1:] < local[:-1]) > np.count_nonzero(local[1:] > local[:-1])
    latest: dict[tuple[int, np.datetime64], np.datetime64] = {}
    stepped_back = set()
    for row in rows[::-1] if backwards else rows:
        night = (0 if stations is None else int(stations[row]), local[row].astype("datetime64[D]"))
        if night in latest and local[row] <= latest[night]:
            stepped_back.add(night)
        latest[night] = local[row]
        if night in stepped_back:
            early[row] = late[row]
    if unsure := [time for night, time in latest.items() if night not in stepped_back]:
        sheet.warn(
            "repeated_hour",
            f"The clock showed {stamp(unsure[0])} twice in {rules.key}, but the file has it once. "
            "It was taken as the first, in summer time.",
        )
    return early
