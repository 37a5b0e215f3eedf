"""What the lines above a table say of its place, zone, units and missing values."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from stormtail_service.ingest import roles
from stormtail_service.ingest.cells import Kind, kind_of, split, uncommented
from stormtail_service.ingest.clock.zones import Zone, stated_zone, zone_in_text
from stormtail_service.ingest.draft import tidy
from stormtail_service.ingest.places import (
    DEGREES,
    SAME_PLACE_KM,
    apart_km,
    degrees_of,
    geographic_site,
    parse_degrees,
    plain_marks,
)
from stormtail_service.ingest.sheet import Sheet
from stormtail_service.ingest.units import is_unit
from stormtail_service.shapes import GeographicSite

_GAP = r"(?![a-zA-Z])(?P<gap>(?:(?!(?i:lat|lon))[^\d\n+-]){0,28}?)"
_LATITUDE = re.compile(rf"(?<![a-zA-Z])(?i:latitude?|lat|breite){_GAP}{DEGREES}", re.ASCII)
_LONGITUDE = re.compile(rf"(?<![a-zA-Z])(?i:longitude?|long?|länge){_GAP}{DEGREES}", re.ASCII)
_PAIR = re.compile(
    r"""(\d[\d.,°'" ]{0,18}[NS])[\s,;/]+(\d[\d.,°'" ]{0,18}[EW])\b"""
    r"""|\b([NS] ?\d[\d.°'" ]{0,18})[\s,;/]+([EW] ?\d[\d.°'" ]{0,18})""",
    re.ASCII,
)
_LAT_LON = re.compile(
    r"\b(lat|lon)\w*\s?[,/]\s?(?:lat|lon)\w*\W{1,4}?(-?\d+\.\d+)[\s,;/]+(-?\d+\.\d+)",
    re.ASCII | re.IGNORECASE,
)
_POSITION = re.compile(
    r"(?i:latitude?|lat|breite|breedte|position|coordinates?)\b[^\d\n]{0,12}[:=][^\d\n]{0,4}\d"
)
_STATION = re.compile(
    r"(?:(?:site|station|buoy|platform)[ _]?(?:name|namn|id|number|code)?|location)"
    r"\s*[:=,;\t]\s*(.+)|(?:site|station) name\s+(.+)",
    re.IGNORECASE,
)
_ABSENT = (
    r"(?:missing|null|no[ _]?data|fill|nulo|fehl|delete|exception|absent|manquante|dummy|invalid"
    r"|ontbre|not (?:available|measured|observed|recorded)|no (?:value|measurement|observation))"
)
_CODE = r"-?\d{1,40}+(?:\.\d{1,40}+)?+(?:e[-+]?\d{1,3})?(?![\d%]|[-/:]\d)"
_CODES = rf"{_CODE}(?:(?: ?[,;] | ?[,;](?=-)| or | and | ){_CODE}){{0,9}}"
_MISSING = re.compile(
    rf"{_ABSENT}[^\d\n]{{0,90}}?({_CODES})"
    rf"|(?<![\w.:/-])({_CODES}) ?(?:[=:]|means?|indicates?|denotes?|marks?|is|are|stands? for) ?"
    rf"(?:a |an )?{_ABSENT}",
    re.ASCII | re.IGNORECASE,
)
_DATUM = re.compile(r"(?:vertical |chart )?datum\s*[:=,;\t]\s*([^\W\d].*)", re.IGNORECASE)
_CONVENTION = re.compile(r"direction|richting|richtung|convention", re.IGNORECASE)
_ABOUT_TIME = re.compile(r"time|zone|tijd|zeit|\btid|hora|heure|\bhours?\b|\bdates?\b|\btz\b", re.I)
_ZONE = re.compile(
    r"(?:time[ _]?zone|tijdzone|zeitzone|(?:utc|gmt)[ _]offset"
    r"|\b(?-i:TZ|tz)(?=[\s:=]+[A-Z]{3,4}\b))"
    r"(?P<unit>[ _]\(?(?:hours|minutes|seconds)\)?)?(?P<mark>[\s\":=,;]+)(?P<value>.+)",
    re.IGNORECASE,
)
# Institutes, and a side of the compass.
_NO_ZONE = re.compile(r"\bMET (?=Norway|Norge|Office|[EÉ]ireann|Inst|Ocean)|\bWEST\b")
_OF_THE_DATA = re.compile(r"\b(start|end|begin|first|last|period|from)", re.IGNORECASE)
# A time stamp in a note, such as when the file was made, has a zone of its own.
_STAMP = re.compile(r"\d:\d\d(:\d\d|.* \d{4})|\d{4}.* \d+:\d\d")


@dataclass
class Preamble:
    synthetic: bool = False
    site: GeographicSite | None = None
    station: str | None = None
    zone: Zone | None = None
    datum: str | None = None
    on_directions: list[str] = field(default_factory=list)
    missing: list[float] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)


def read_preamble(sheet: Sheet) -> Preamble:
    record = sheet.record
    skipped = {record.header_line, record.units_line}
    lines = [line[:2000] for n, line in enumerate(sheet.preamble, 1) if n not in skipped]
    lines = lines[-400:] + [line[:2000] for line in sheet.footer]
    lines = [text for line in lines if (text := uncommented(line).strip(' \t,;"'))]
    notes = _as_notes(lines, sheet) + lines
    stations = (m[1] or m[2] for line in notes if (m := _STATION.match(line.replace('"', ""))))
    return Preamble(
        synthetic=any(line.lower().startswith("synthetic") for line in lines[:3]),
        site=_site(notes, sheet),
        station=tidy(re.split(r"[;\t]|\s{2}|, *\w+ ?[:=]", next(stations, ""))[0])[:60] or None,
        zone=_zone(notes),
        datum=next((tidy(m[1])[:60] for line in notes if (m := _DATUM.match(line))), None),
        on_directions=[line for line in lines if _CONVENTION.search(line)],
        missing=[code for line in notes for code in _codes(line)],
        units=_units(lines, notes, sheet),
    )


def longitude_is_west(sheet: Sheet) -> bool:
    """Canada's tide and wave archives give longitude in degrees west, without a sign."""
    words = {column.words for column in sheet.fields}
    return {"obs date", "slev"} <= words or {"stn id", "q flag", "vcar"} <= words


def _as_notes(lines: list[str], sheet: Sheet) -> list[str]:
    """A small table of one header and one row, rewritten as `key: value` lines."""
    notes = []
    rows = [split(line, sheet.record.delimiter or "comma") for line in lines]
    for keys, values in pairwise(rows):
        heads = all(kind_of(key) is Kind.TEXT and not re.search("[=:]", key) for key in keys)
        if heads and len(keys) == len(values) > 2 and max(map(len, values)) < 60:
            notes += [f"{key}: {value}" for key, value in zip(keys, values, strict=True)]
    return notes if sheet.record.delimiter != "blanks" else []


def _site(notes: list[str], sheet: Sheet) -> GeographicSite | None:
    notes = [plain_marks(line) for line in notes]
    pairs = []
    for line in notes:
        pairs += [
            (a, b) if first.lower() == "lat" else (b, a) for first, a, b in _LAT_LON.findall(line)
        ]
    lats, lons = (
        [_signed(match) for line in notes for match in pattern.finditer(line)]
        for pattern in (_LATITUDE, _LONGITUDE)
    )
    if not (pairs or (lats and lons)):
        pairs = [(a or c, b or d) for line in notes for a, b, c, d in _PAIR.findall(line)]
    if pairs:
        lats, lons = ([parse_degrees(pair[axis]) for pair in pairs] for axis in (0, 1))
    if longitude_is_west(sheet):
        lons = [-abs(lon) for lon in lons]
    sites = [site for place in zip(lats, lons, strict=False) if (site := geographic_site(*place))]
    if sites and all(apart_km(site, sites[0]) < SAME_PLACE_KM for site in sites):
        return sites[0]
    return None


def unread_position(sheet: Sheet) -> str | None:
    """A note that seems to give a position, for a table whose series got none."""
    notes = (uncommented(line[:2000]).strip() for line in sheet.preamble[-400:])
    return next((line for line in notes if _POSITION.search(line)), None)


def _signed(match: re.Match[str]) -> float:
    reverse = re.search(r"(?<![a-z])(s|w|south|west)(?![a-z])", match["gap"].lower())
    return -abs(degrees_of(match)) if reverse else degrees_of(match)


def _zone(notes: list[str]) -> Zone | None:
    """What a note states comes before what one mentions, and a known zone before an unclear one."""
    found = [zone for line in notes if (zone := _stated(line) or _mentioned(line))]
    return min(found, key=lambda zone: (zone.in_passing, not zone.is_known), default=None)


def _stated(line: str) -> Zone | None:
    match = _ZONE.search(line)
    zone = stated_zone(match["value"], (match["unit"] or "").lower()) if match else None
    return zone if match and zone and (zone.is_known or match["mark"].strip(" ")) else None


def _mentioned(line: str) -> Zone | None:
    zone = zone_in_text(text := _NO_ZONE.sub("", line))
    if not zone or (_STAMP.search(line) and not _OF_THE_DATA.search(line)):
        return None
    # Away from any word for time, only a name that can be nothing else counts.
    plain = zone.minutes and re.search(r"UTC|GMT|[A-Z]{2}[SD]T\b", text)
    return replace(zone, in_passing=True) if plain or _ABOUT_TIME.search(line) else None


def _codes(line: str) -> list[float]:
    """Declared codes. `Missing values: 12` is a count, so they must look like codes."""
    found = _MISSING.findall(plain_marks(line))
    texts = [code for pair in found for code in re.findall(_CODE, " ".join(pair), re.IGNORECASE)]
    declared = re.match(
        r"(null|missing) (value|code)\b|.*_value\b|.*fillvalue", line, re.IGNORECASE
    )
    like_a_code = r"-[\d.]+|9[9.]+0*|([78])\1[\d.]+|.*e.*"
    return [
        float(text)
        for index, text in enumerate(texts)
        if (declared and not index) or re.fullmatch(like_a_code, text, re.IGNORECASE)
    ]


def _units(lines: list[str], notes: list[str], sheet: Sheet) -> dict[str, str]:
    """Units from a legend: `FX = Gust (in 0.1 m/s)`, or a table whose last column is `units`."""
    names = {column.name for column in sheet.fields}
    units, in_table = {}, False
    for line in lines:
        cells = [cell.strip() for cell in re.split(r"[;\t|,]", line)]
        name = re.split(r"\s*[=:;\t]|\s{2}", line, maxsplit=1)[0]
        if len(cells) > 1 and roles.UNIT.fullmatch(roles.plain_words(cells[-1])):
            in_table = True
        elif in_table and cells[0] in names and cells[-1] not in ("", "-"):
            units[cells[0]] = tidy(cells[-1])
        elif name in names:
            given = re.findall(r"[(\[](?:in )?([^()\[\]]+)[)\]]", line[len(name) :])
            given = [re.sub(r"(degrees|graden) Celsius", "°C", text) for text in given]
            if known := [text for text in given if is_unit(text)]:
                units[name] = tidy(known[0])
    for line in notes:
        match = re.fullmatch(r"(\w+)\s*[:=,;\t]\s*(.+)", line)
        if match and is_unit(match[2]) and roles.UNIT.fullmatch(match[1].lower()):
            units.setdefault("", tidy(match[2]))
    return units
