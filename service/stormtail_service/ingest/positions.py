"""Columns that give each row's position."""

import re
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail_service.ingest import roles
from stormtail_service.ingest.places import fixed_site, parse_degrees, plane_site
from stormtail_service.ingest.preamble import longitude_is_west
from stormtail_service.ingest.sheet import Field, Sheet
from stormtail_service.shapes import Site

_METRES_PER = {"km": 1000.0, "m": 1.0}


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


def find_positions(sheet: Sheet, fields: list[Field]) -> Positions | None:
    lat, lon = (_first(fields, role) for role in (roles.LATITUDE, roles.LONGITUDE))
    if lat and lon:
        north, east = _degrees(lat, "s|south"), _degrees(lon, "w|west")
        if (np.abs(north) <= 90).any():
            return Positions([lat, lon], north, -np.abs(east) if longitude_is_west(sheet) else east)
    x, y = (
        _first(fields, re.compile(rf"{axis}( k?m)?"))
        for axis in ("(x|xp|easting)", "(y|yp|northing)")
    )
    if not x or not y or (xs := x.plain_numbers()) is None or (ys := y.plain_numbers()) is None:
        return None
    if system := _first(fields, re.compile("epsg")):
        return _projected([x, y], xs, ys, system)
    if x.words.endswith(" km") and y.words.endswith(" km"):
        return Positions([x, y], ys, xs, geographic=False)
    if x.words == "xp" and x.unit == y.unit and x.unit:
        # The output points of the SWAN wave model.
        if x.unit in _METRES_PER:
            scale = _METRES_PER[x.unit] / 1000
            return Positions([x, y], ys * scale, xs * scale, geographic=False)
        return Positions([x, y], ys, xs)
    return None


def _first(fields: list[Field], role: re.Pattern[str]) -> Field | None:
    return next((column for column in fields if role.fullmatch(column.words)), None)


def _degrees(column: Field, reversed_words: str) -> Floats:
    values = column.plain_numbers()
    if values is None:
        names, rows = column.groups()
        values = np.array([parse_degrees(name) for name in names])[rows]
    title = roles.plain_words(f"{column.title} {column.unit or ''}")
    values = np.where(np.abs(values) <= 360, values, np.nan)
    return -np.abs(values) if re.search(rf"\b({reversed_words})\b", title) else values


def _projected(fields: list[Field], x: Floats, y: Floats, system: Field) -> Positions | None:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    codes = set(system.groups()[0]) - {""}
    if len(codes) != 1 or not re.fullmatch(r"[0-9]{4,6}", code := codes.pop()):
        return None
    try:
        lon, lat = Transformer.from_crs(int(code), 4326, always_xy=True).transform(x, y)
    except ProjError:
        return None
    lat, lon = (np.where(np.isfinite(axis), np.round(axis, 6), np.nan) for axis in (lat, lon))
    return Positions(fields, np.atleast_1d(lat), np.atleast_1d(lon))
