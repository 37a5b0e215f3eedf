"""What the lines above a table say of its place, zone, units and missing values."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from stormtail_service.ingest import roles
from stormtail_service.ingest.cells import Kind, kind_of, split, uncommented
from stormtail_service.ingest.clock.zones import Zone, parse_zone, zone_in_text
from stormtail_service.ingest.draft import tidy
from stormtail_service.ingest.places import (
    DEGREES,
    SAME_PLACE_KM,
    apart_km,
    degrees_of,
    geographic_site,
    parse_degrees,
)
from stormtail_service.ingest.sheet import Sheet
from stormtail_service.ingest.units import is_unit
from stormtail_service.shapes import GeographicSite

_GAP = r"(?![a-zA-Z])(?P<gap>(?:(?!(?i:lat|lon))[^\d\n+−-]){0,28}?)"
_LATITUDE = re.compile(rf"(?<![a-zA-Z])(?i:latitude?|lat|breite){_GAP}{DEGREES}", re.ASCII)
_LONGITUDE = re.compile(rf"(?<![a-zA-Z])(?i:longitude?|long?|länge){_GAP}{DEGREES}", re.ASCII)
_PAIR = re.compile(r"(\d[\d.°º'′\" ]{0,16}[NS])[\s,;/]+(\d[\d.°º'′\" ]{0,16}[EW])\b", re.ASCII)
_LAT_LON = re.compile(
    r"\blat\w*\s?[,/]\s?lon\w*\W{1,4}?(-?\d+\.\d+)[\s,;/]+(-?\d+\.\d+)", re.ASCII | re.IGNORECASE
)
_STATION = re.compile(
    r"(?:(?:site|station|buoy|platform)[ _]?(?:name|namn|id|number|code)?|location)"
    r"\s*[:=,;\t]\s*(.+)|(?:site|station) name\s+(.+)",
    re.IGNORECASE,
)
_MISSING = re.compile(
    r"(?:missing|null|no[ _]?data|fill|nulo|fehl|delete|exception|absent|manquante)"
    r"[^\d\n]{0,90}?(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?![\d%])",
    re.ASCII | re.IGNORECASE,
)
_ABOUT_TIME = re.compile(r"time|zone|tijd|zeit|\btid|hora|heure|\bhours?\b|\bdates?\b|\btz\b", re.I)
_ZONE = re.compile(r"(?:time[ _]?zone|utc[ _]offset)(?: hours)?[\s\":=,;]+(.+)", re.IGNORECASE)
# A time stamp in a note, such as when the file was made, has a zone of its own.
_STAMP = re.compile(r"\d:\d\d(:\d\d|.* \d{4})|\d{4}.* \d+:\d\d")


@dataclass
class Preamble:
    synthetic: bool = False
    site: GeographicSite | None = None
    station: str | None = None
    zone: Zone | None = None
    missing: list[float] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)


def read_preamble(sheet: Sheet) -> Preamble:
    record = sheet.record
    skipped = {record.header_line, record.units_line}
    lines = [line[:2000] for n, line in enumerate(sheet.preamble, 1) if n not in skipped]
    lines = [text for line in lines[-400:] if (text := uncommented(line).strip(' \t,;"'))]
    notes = _as_notes(lines, sheet) + lines
    stations = (m[1] or m[2] for line in notes if (m := _STATION.match(line.replace('"', ""))))
    return Preamble(
        synthetic=any(line.lower().startswith("synthetic") for line in lines[:3]),
        site=_site(notes, sheet),
        station=tidy(re.split(r"[;\t]|\s{2}|, *\w+ ?[:=]", next(stations, ""))[0])[:60] or None,
        zone=_zone(notes),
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
    lats, lons = (
        [_signed(match) for line in notes for match in pattern.finditer(line)]
        for pattern in (_LATITUDE, _LONGITUDE)
    )
    pairs = [pair for line in notes for pair in _LAT_LON.findall(line) + _PAIR.findall(line)]
    if pairs and not (lats and lons):
        lats, lons = ([parse_degrees(pair[axis]) for pair in pairs] for axis in (0, 1))
    if longitude_is_west(sheet):
        lons = [-abs(lon) for lon in lons]
    sites = [site for place in zip(lats, lons, strict=False) if (site := geographic_site(*place))]
    if sites and all(apart_km(site, sites[0]) < SAME_PLACE_KM for site in sites):
        return sites[0]
    return None


def _signed(match: re.Match[str]) -> float:
    reverse = re.search(r"(?<![a-z])(s|w|south|west)(?![a-z])", match["gap"].lower())
    return -abs(degrees_of(match)) if reverse else degrees_of(match)


def _zone(notes: list[str]) -> Zone | None:
    stated, mentioned = [], []
    for line in notes:
        if match := _ZONE.search(line):
            value = match[1].strip('" ')
            stated.append(parse_zone(value) or parse_zone(f"+{value}") or zone_in_text(value))
        elif _ABOUT_TIME.search(line) and not _STAMP.search(line):
            # MET Norway and its like are institutes, and WEST is also a side.
            mentioned.append(zone_in_text(re.sub(r"\bMET (?=[A-Z][a-zA-Z])|\bWEST\b", "", line)))
    passing = [replace(zone, in_passing=True) for zone in mentioned if zone]
    return next(filter(None, stated + passing), None)


def _codes(line: str) -> list[float]:
    """A declared code. `Missing values: 12` is a count, so it must look like a code."""
    texts = _MISSING.findall(line)
    declared = bool(re.match(r"null value|.*_value\b|.*fillvalue", line, re.IGNORECASE))
    return [float(t) for t in texts if declared or re.fullmatch(r"-[\d.]+|9[9.]+0*|.*e.*", t, re.I)]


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
