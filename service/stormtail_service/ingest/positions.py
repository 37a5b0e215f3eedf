"""Columns that give each row's position."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail_service.ingest import roles
from stormtail_service.ingest.draft import quote
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.ingest.places import (
    fixed_site,
    given_projection,
    parse_degrees,
    plane_site,
    projection,
    unproject,
)
from stormtail_service.ingest.preamble import longitude_is_west
from stormtail_service.ingest.sheet import Field, Sheet
from stormtail_service.shapes import Site

_METRES_PER = {"km": 1000.0, "m": 1.0}
_SIDES = ({"N"}, {"S"}, {"N", "S"}, {"E"}, {"W"}, {"E", "W"})


@dataclass(frozen=True, eq=False)
class Positions:
    """Degrees if `geographic`, else kilometres."""

    fields: list[Field]
    north: Floats
    east: Floats
    geographic: bool = True

    def site(self, rows: Ints | slice) -> tuple[Site | None, bool]:
        """The place of these rows, and whether it moves too much to be one."""
        north, east = self.north[rows], self.east[rows]
        if self.geographic:
            return fixed_site(north, east)
        known = np.isfinite(north) & np.isfinite(east)
        places = np.unique(np.column_stack([east[known], north[known]]), axis=0)
        return (plane_site(*places[0].tolist()) if len(places) == 1 else None), len(places) > 1


def find_positions(sheet: Sheet, fields: list[Field], options: ReadOptions) -> Positions | None:
    lat, lon = (_first(fields, role) for role in (roles.LATITUDE, roles.LONGITUDE))
    if lat and lon:
        (north, lat_fields), (east, lon_fields) = _angle(lat, fields), _angle(lon, fields)
        if ((np.abs(north) <= 90) & ~np.isnan(east)).any():
            east = -np.abs(east) if longitude_is_west(sheet) else east
            return Positions(lat_fields + lon_fields, north, east)
        if lat.sample() and lon.sample():
            sheet.warn(
                "position_not_read",
                f"{quote(lat.sample()[0])} and {quote(lon.sample()[0])} are no latitude and "
                "longitude that can be read, so the series have no site. Add a sites file.",
            )
    x, y = (
        _first(fields, re.compile(rf"(utm |rd )?{axis}( coord\w*)?( k?m)?"))
        for axis in ("(x|xp|easting)", "(y|yp|northing)")
    )
    if not x or not y or (xs := x.plain_numbers()) is None or (ys := y.plain_numbers()) is None:
        return None
    unit = x.unit or x.words.rpartition(" ")[2]
    metres = _METRES_PER.get(unit, 1.0)
    if system := given_projection(options) or _stated_projection(fields):
        if unit not in _METRES_PER and not system.is_geographic:
            metres = system.axis_info[0].unit_conversion_factor
        return Positions([x, y], *unproject(xs * metres, ys * metres, system))
    # The output points of the SWAN wave model are Xp and Yp. Plain x and y may be measurements.
    if x.words == "xp" and x.unit and x.unit not in _METRES_PER:
        return Positions([x, y], ys, xs)
    named = re.search(r"xp|easting|coord| k?m$", x.words) or not sheet.record.time_columns
    if (unit in _METRES_PER or "easting" in x.words) and named and _marks_places(sheet, x):
        return Positions([x, y], ys * metres / 1000, xs * metres / 1000, geographic=False)
    return None


def _marks_places(sheet: Sheet, x: Field) -> bool:
    """A column headed only `x (m)` is a position where each row names a site."""
    return x.words != "x" or any(roles.STATION.fullmatch(c.words) for c in sheet.fields)


def _first(fields: list[Field], role: re.Pattern[str]) -> Field | None:
    return next((column for column in fields if role.fullmatch(column.words)), None)


def _angle(column: Field, fields: list[Field]) -> tuple[Floats, list[Field]]:
    """Degrees north or east, with the minutes, seconds and side that follow in other columns."""
    values = column.plain_numbers()
    if values is None or (column.is_text and np.isnan(values).any()):
        names, rows = column.groups()
        typed = np.array([parse_degrees(name) for name in names])[rows]
        values = typed if values is None else np.where(np.isnan(values), typed, values)
    used = [column]
    title = roles.plain_words(f"{column.title} {column.unit or ''}")
    reverse = np.signbit(values) | bool(re.search(r"\b(s|south|w|west)\b", title))
    values = np.abs(values)
    for other in fields[fields.index(column) + 1 :][:3]:
        part = re.fullmatch(rf"{column.words[:3]}\w* (min|sec)\w*", other.words)
        if part and (numbers := other.plain_numbers()) is not None:
            values = values + numbers / (60 if part[1] == "min" else 3600)
        elif other.is_text and set(other.sample()) in _SIDES:
            reverse |= np.isin(other.texts().to_pylist(), ["S", "W"])
        else:
            break
        used.append(other)
    return np.where(values <= 360, np.where(reverse, -values, values), np.nan), used


def _stated_projection(fields: list[Field]) -> Any:
    column = _first(fields, re.compile("epsg( code)?|crs|srid"))
    codes = set(column.groups()[0]) - {""} if column else set()
    match = re.fullmatch(r"(?i:epsg:)?(\d{4,6})", codes.pop()) if len(codes) == 1 else None
    return projection(f"EPSG:{match[1]}") if match else None
