"""Coordinates: as people write them, and choosing among them."""

import math
import re

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.shapes import GeographicSite, PlaneSite, Site

# A mooring swings about its anchor, and is put back a little elsewhere after a service.
SAME_PLACE_KM = 10.0
DEGREES = (
    r"(?P<before>[NSEW] ?)?(?P<sign>[-+−])?(?P<degrees>\d{1,3}(?:[.,]\d+)?)"
    r"(?:(?:\s?(?:°|º|deg\w*)\s?|[ :-])(?P<minutes>[0-5]?\d(?:[.,]\d+)?)"
    r"(?:(?:\s?['′]\s?|[ :-])(?P<seconds>[0-5]?\d(?:[.,]\d+)?))?(?=\s?['′\"″]|\s?[NSEW]\b))?"
    r"(?:\s?(?:°|º|deg\w*|['′\"″]+))?\s?(?P<after>(?i:north|south|east|west)|[NSEW]\b)?"
)
_KM_PER_DEGREE = 111.2
_FAR_KM = 100


def degrees_of(match: re.Match[str]) -> float:
    parts = (float((match[p] or "0").replace(",", ".")) for p in ("degrees", "minutes", "seconds"))
    size = sum(part / 60**power for power, part in enumerate(parts))
    side = (match["after"] or match["before"] or "N")[0].upper()
    return -size if match["sign"] in ("-", "−") or side in "SW" else size


def parse_degrees(text: str) -> float:
    """Degrees north or east from `-3.5`, `3,5 W` or `3°30'W`; NaN from anything else."""
    match = re.fullmatch(DEGREES, text.strip(), re.ASCII)
    return degrees_of(match) if match else math.nan


def geographic_site(lat: float, lon: float) -> GeographicSite | None:
    inside = -90 <= lat <= 90 and -180 <= lon <= 360
    return GeographicSite(lat=round(lat, 8), lon=round(lon, 8)) if inside else None


def plane_site(x_km: float, y_km: float) -> PlaneSite | None:
    return PlaneSite(x_km=x_km, y_km=y_km) if abs(x_km) <= 1e6 and abs(y_km) <= 1e6 else None


def kilometres(lat: Floats | float, lon: Floats | float, site: GeographicSite) -> Floats:
    """Great-circle distance to the site."""
    north, east = np.radians(lat - site.lat), np.radians(lon - site.lon)
    shrink = np.cos(np.radians(lat)) * math.cos(math.radians(site.lat))
    half_chord = np.sqrt(np.clip(np.sin(north / 2) ** 2 + shrink * np.sin(east / 2) ** 2, 0, 1))
    return np.asarray(2 * _KM_PER_DEGREE * np.degrees(np.arcsin(half_chord)))


def apart_km(one: Site, other: Site) -> float:
    if isinstance(one, GeographicSite) and isinstance(other, GeographicSite):
        return float(kilometres(one.lat, one.lon, other))
    if isinstance(one, PlaneSite) and isinstance(other, PlaneSite):
        return math.hypot(one.x_km - other.x_km, one.y_km - other.y_km)
    return math.inf


def fixed_site(lat: Floats, lon: Floats) -> tuple[GeographicSite | None, bool]:
    """The place of a station that reports its position on each row, and whether it moves."""
    known = (np.abs(lat) <= 90) & (lon >= -180) & (lon <= 360)
    if not known.any():
        return None, False
    lat, lon = lat[known], lon[known]
    middle = [float(np.quantile(axis, 0.5, method="lower")) for axis in (lat, lon)]
    site = GeographicSite(lat=middle[0], lon=middle[1])
    moves = bool(np.mean(kilometres(lat, lon, site) > SAME_PLACE_KM) > 0.05)
    return (None if moves else site), moves


def place_name(site: GeographicSite) -> str:
    """A name such as 52.5N_3E, which needs no quoting in CSV."""
    lon = site.lon - 360 * (site.lon > 180)
    return f"{abs(site.lat):.7g}{'NS'[site.lat < 0]}_{abs(lon):.8g}{'EW'[lon < 0]}"


def inside_box(lat: Floats, lon: Floats, options: ReadOptions) -> Ints:
    """The indices of the places in `box`, which runs east from its west side."""
    if options.box is None:
        return np.arange(len(lat))
    south, west, north, east = map(float, options.box.split(","))
    width = 360 if east - west >= 360 else (east - west) % 360
    margin = 1e-5
    inside = (lat >= south - margin) & (lat <= north + margin)
    inside &= (lon - west + margin) % 360 <= width + 2 * margin
    if not inside.any():
        raise InputError(
            "no_sites",
            f"No site lies in `box`, which is SOUTH,WEST,NORTH,EAST. The file covers "
            f"{np.fmin.reduce(lat):g},{np.fmin.reduce(lon):g},{np.fmax.reduce(lat):g},"
            f"{np.fmax.reduce(lon):g}.",
        )
    return np.flatnonzero(inside)


def nearest_to_points(lat: Floats, lon: Floats, options: ReadOptions) -> tuple[Ints, list[str]]:
    """The index of the place nearest to each of `points`, and notes on those far from any."""
    chosen, notes = [], []
    for text in options.points:
        point = geographic_site(*map(float, text.split(",")))
        if point is None:
            raise InputError("bad_option", f"The point {text} is not LAT,LON. Are they swapped?")
        distances = np.nan_to_num(kilometres(lat, lon, point), nan=np.inf)
        chosen.append(int(distances.argmin()))
        if distances.min() > _FAR_KM:
            notes.append(f"The nearest site with data is {distances.min():.0f} km from {text}.")
    return np.array(list(dict.fromkeys(chosen)), np.int64), notes


def require_coordinates(known: bool, options: ReadOptions) -> None:
    if (options.box or options.points) and not known:
        raise InputError(
            "no_sites",
            "`box` and `points` choose among sites by latitude and longitude, and the file gives "
            "none. Leave them out, or add a sites file.",
        )
