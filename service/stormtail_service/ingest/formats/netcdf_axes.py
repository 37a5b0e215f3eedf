"""A NetCDF file's axes: which dimensions are time, which are places, and where the places are."""

import math
import re
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.draft import listing, quote
from stormtail_service.ingest.formats import cf
from stormtail_service.ingest.formats.cf import Variable
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.ingest.places import fixed_site, geographic_site, place_name, plane_site
from stormtail_service.ingest.quantities import is_wave_height
from stormtail_service.ingest.sheet import unknown_column
from stormtail_service.shapes import GeographicSite, Site

Variables = dict[str, Variable]
_PLACE_DIMENSION = re.compile(r"n?_?(stations?|sites?|points?|nodes?|locations?|buoys?|x|y)", re.I)


@dataclass(frozen=True, eq=False)
class Places:
    """The points along `dimensions`, flattened. Without dimensions there is just one."""

    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    north: Floats
    east: Floats
    geographic: bool = True
    names: list[str] | None = None
    moves: bool = False

    def site(self, index: int) -> Site | None:
        north, east = float(self.north[index]), float(self.east[index])
        return geographic_site(north, east) if self.geographic else plane_site(east, north)

    def name(self, index: int) -> str:
        if self.names and self.names[index]:
            return self.names[index]
        site = self.site(index)
        return place_name(site) if isinstance(site, GeographicSite) else str(index + 1)


def is_time(variable: Variable) -> bool:
    return cf.is_numeric(variable) and " since " in cf.text_attribute(variable, "units").lower()


def find_time(variables: Variables, options: ReadOptions) -> Variable | None:
    """Of several times, the one along which the wanted variables, or the waves, are given."""
    if options.time_columns:
        name = options.time_columns[0]
        if name != "none" and name not in variables:
            raise unknown_column(name, "time_columns", list(variables))
        return variables.get(name)

    def merit(time: Variable) -> tuple[int, ...]:
        along = [
            variable
            for variable in variables.values()
            if time.dimensions and set(time.dimensions) <= set(variable.dimensions)
        ]
        standard = cf.text_attribute(time, "standard_name")
        return (
            sum(variable.name in options.variables for variable in along),
            "bounds" not in time.name.lower() and "bnds" not in time.name.lower(),
            any(is_wave_height(roles.plain_words(variable.name)) for variable in along),
            time.name == "valid_time" and bool(along),
            len(along),
            standard == "time" or time.name.lower() == "time",
        )

    return max(filter(is_time, variables.values()), key=merit, default=None)


def row_dimensions(time: Variable | None, variables: Variables) -> tuple[str, ...]:
    if time is not None:
        return tuple(time.dimensions)
    lat = find_coordinate(variables, "lat")
    sizes = {
        name: size
        for variable in variables.values()
        if cf.is_numeric(variable)
        for name, size in zip(variable.dimensions, variable.shape, strict=True)
        if not _PLACE_DIMENSION.fullmatch(name) and (lat is None or name not in lat.dimensions)
        if not roles.LONGITUDE.fullmatch(name.lower()) or lat is None
    }
    if not sizes:
        raise InputError(
            "no_series",
            f"The NetCDF file has no time or other axis along which {listing(variables)} could be "
            "series. Upload a file of time series.",
        )
    return (max(sizes, key=lambda name: (bool(roles.TIME.fullmatch(name.lower())), sizes[name])),)


def find_coordinate(variables: Variables, axis: str) -> Variable | None:
    role, side = (roles.LATITUDE, "n") if axis == "lat" else (roles.LONGITUDE, "e")

    def merit(variable: Variable) -> tuple[bool, bool, int]:
        units = cf.text_attribute(variable, "units").lower()
        standard = cf.text_attribute(variable, "standard_name")
        named = bool(role.fullmatch(roles.plain_words(variable.name)))
        marked = re.fullmatch(rf"degrees?_?{side}\w*", units) or role.fullmatch(standard)
        bounds = re.search("bounds|bnds|vertices", variable.name.lower())
        return bool((named or marked) and not bounds), named, -variable.ndim

    best = max(filter(cf.is_numeric, variables.values()), key=merit, default=None)
    return best if best is not None and merit(best)[0] else None


def find_places(variables: Variables, rows: tuple[str, ...], data: list[Variable]) -> Places:
    used = {d: n for v in data for d, n in zip(v.dimensions, v.shape, strict=True) if d not in rows}
    north, east = find_coordinate(variables, "lat"), find_coordinate(variables, "lon")
    geographic, scale = north is not None and east is not None, 1.0
    if not geographic:
        north, east = variables.get("y"), variables.get("x")
        units = "" if east is None else cf.text_attribute(east, "units")
        scale = {"m": 0.001, "km": 1.0}.get(units, 0)
    axes = [north, east] if north is not None and east is not None and scale else []
    wanted = {name for axis in axes for name in axis.dimensions}
    dimensions = tuple(
        d for d in used if d in wanted or (not axes and _PLACE_DIMENSION.fullmatch(d))
    )
    shape = tuple(used[name] for name in dimensions)
    names = _names(variables, dimensions)
    if not axes:
        nowhere = np.full(math.prod(shape), np.nan)
        return Places(dimensions, shape, nowhere, nowhere, names=names)
    lat, lon = (_by_place(axis, dimensions, shape) * scale for axis in axes)
    if lat.shape[1] == 1 or lat.shape != lon.shape or not geographic:
        return Places(dimensions, shape, lat[:, 0], lon[:, 0], geographic, names)
    found = [fixed_site(*track) for track in zip(lat, lon, strict=True)]
    lat, lon = np.array([(s.lat, s.lon) if s else (np.nan, np.nan) for s, _ in found]).T
    return Places(dimensions, shape, lat, lon, names=names, moves=any(m for _, m in found))


def _by_place(axis: Variable, dimensions: tuple[str, ...], shape: tuple[int, ...]) -> Floats:
    """A row for each place, with its coordinate at each time if the file repeats it."""
    own = [axis.dimensions.index(name) for name in dimensions if name in axis.dimensions]
    values = np.moveaxis(cf.read_coordinates(axis), own, range(len(own)))
    if not values.size:
        raise InputError("no_data", f"The coordinate {quote(axis.name)} is empty.")
    sizes = [n if name in axis.dimensions else 1 for name, n in zip(dimensions, shape, strict=True)]
    values = values.reshape(*sizes, -1)
    return np.broadcast_to(values, (*shape, values.shape[-1])).reshape(math.prod(shape), -1)


def station_variable(variables: Variables, dimensions: tuple[str, ...]) -> Variable | None:
    """The variable that names the stations along these dimensions."""
    named = [
        variable
        for variable in variables.values()
        if variable.dimensions[: variable.ndim - (variable.dtype == "S1")] == dimensions
        if cf.text_attribute(variable, "cf_role") == "timeseries_id"
        or roles.STATION.fullmatch(roles.plain_words(variable.name))
    ]
    return max(named, key=lambda v: (cf.is_text(v), "name" in v.name.lower()), default=None)


def _names(variables: Variables, dimensions: tuple[str, ...]) -> list[str] | None:
    variable = station_variable(variables, dimensions) if len(dimensions) < 2 else None
    names = [name[:60] for name in cf.read_texts(variable)] if variable is not None else []
    return names if names and len(set(names)) == len(names) else None
