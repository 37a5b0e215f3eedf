"""Coordinates: as people write them, and choosing among them."""

import math
import re
from typing import Any

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.shapes import GeographicSite, PlaneSite, Site

# A mooring swings about its anchor, and is put back a little elsewhere after a service.
SAME_PLACE_KM = 10.0
_SIDE = r"(?i:north|south|east|west|noord|zuid|oost|nord|ost|[nsewz])(?![A-Za-z/])"
_SIXTIETHS = r"[0-5]?\d(?:[.,]\d+)?(?!\d)"
# For text that has been through `plain_marks`. Minutes follow whole degrees only.
DEGREES = (
    r"(?:(?<![A-Za-z])(?P<before>[NSEW]) *)?(?P<sign>[-+])? ?"
    rf"(?P<degrees>\d{{1,3}}(?:[.,]\d+)?(?!\d)|\d{{2,3}}(?=[0-5]\d\.\d+[ ,]?[NSEW]))"
    rf"(?:(?: *(?:°|deg\w*|d) *| +|[:-]|)(?P<minutes>{_SIXTIETHS})"
    rf"(?:(?: *(?:'|min\w*|m) *| +|[:-])(?P<seconds>{_SIXTIETHS}))?)?"
    rf"""(?: *(?:°|deg\w*|['"]+|min\w*|sec\w*)|[ms](?= ?[NSEW]))?(?:[ ,]*(?P<after>{_SIDE}))?"""
)
_MARKS = str.maketrans(
    {"º": "°", "˚": "°", "⁰": "°", "\xa0": " ", "\t": " "}
    | dict.fromkeys("′’‘´`ʹ", "'")
    | dict.fromkeys("″”“ʺ", '"')
    | dict.fromkeys("−–", "-")
)
_KM_PER_DEGREE = 111.2
_FAR_KM = 100


def plain_marks(text: str) -> str:
    """The text with a keyboard's signs for those of a word processor."""
    return text.translate(_MARKS)


def degrees_of(match: re.Match[str]) -> float:
    """NaN where the match leaves part of the position unread, or its parts do not go together."""
    texts = [match[part] for part in ("degrees", "minutes", "seconds") if match[part]]
    rest = match.string[match.end() :]
    if not all(text.isdigit() for text in texts[:-1]) or (
        not match["after"] and re.match(r"[^\w,;/(|]{0,3}\d|[a-z]\d| ?O\b", rest)
    ):
        return math.nan
    size = sum(float(text.replace(",", ".")) / 60**power for power, text in enumerate(texts))
    side = (match["before"] or match["after"] or "N")[0].upper()
    return -size if match["sign"] == "-" or side in "SWZ" else size


def parse_degrees(text: str) -> float:
    """Degrees north or east from `-3.5`, `3,5 W` or `3°30'W`; NaN from anything else."""
    match = re.fullmatch(DEGREES, plain_marks(text).strip(), re.ASCII)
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
            "none. Leave them out, add a sites file, or give the projection of x and y as `crs`.",
        )


def projection(text: str) -> Any:
    """The pyproj system that the option `crs`, or a file, names by a code or a PROJ string."""
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    # These parameters name files, which here would be the server's.
    if re.search(r"grids|file|init=(?!epsg:)|\bPARAMETERFILE", text, re.IGNORECASE):
        return None
    try:
        return CRS.from_user_input(re.sub(r"(?i)^\s*\+init=(epsg:\d+)\s*$", r"\1", text))
    except ProjError:
        return None


def given_projection(options: ReadOptions) -> Any:
    if options.crs and (system := projection(options.crs)) is None:
        raise InputError("bad_option", f"`crs` {options.crs} is unknown. Give an EPSG code.")
    return system if options.crs else None


def unproject(x: Floats, y: Floats, system: Any) -> tuple[Floats, Floats]:
    """Latitude and longitude from x and y: degrees on a rotated grid, otherwise metres."""
    from pyproj import Transformer

    scale = 1.0 if system.is_geographic else system.axis_info[0].unit_conversion_factor
    lon, lat = Transformer.from_crs(system, 4326, always_xy=True).transform(x / scale, y / scale)
    lat, lon = (np.where(np.isfinite(axis), np.round(axis, 6), np.nan) for axis in (lat, lon))
    return np.atleast_1d(lat), np.atleast_1d(lon)
