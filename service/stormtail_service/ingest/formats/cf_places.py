"""Where a CF variable's points are: stations, grids of any projection, and meshes."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from cf_units import Unit
from pyproj import CRS
from pyproj.exceptions import ProjError

from stormtail.base.arrays import Floats
from stormtail_service.ingest import roles
from stormtail_service.ingest.formats import cf_variables as cf
from stormtail_service.ingest.formats.cf_variables import Variable, names_in, text_attribute
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.places import (
    fixed_site,
    geographic_site,
    given_projection,
    parse_degrees,
    place_name,
    plane_site,
    projection,
    unproject,
)
from stormtail_service.shapes import GeographicSite, Site

PLACE_DIMENSION = re.compile(
    r"n?_?(stations?|sites?|points?|nodes?|locations?|buoys?|x|y|rlat|rlon)|.*_n(node|face|edge)s",
    re.I,
)
_Pair = tuple[str, str]  # the variables for north and east


@dataclass(frozen=True, eq=False)
class Places:
    """The points along `dimensions`, flattened. Without dimensions there is just one.

    Those of a `projected` grid go by their numbers. `doubt` says why the sites may be wanting.
    """

    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    north: Floats
    east: Floats
    geographic: bool = True
    names: list[str] | None = None
    projected: bool = False
    doubt: tuple[str, str] | None = None

    @property
    def on_the_globe(self) -> bool:
        return self.geographic and bool(np.isfinite(self.north).any())

    def site(self, index: int) -> Site | None:
        north, east = float(self.north[index]), float(self.east[index])
        return geographic_site(north, east) if self.geographic else plane_site(east, north)

    def name(self, index: int) -> str:
        if self.names and self.names[index]:
            return self.names[index]
        site = None if self.projected else self.site(index)
        return place_name(site) if isinstance(site, GeographicSite) else str(index + 1)


class Geography:
    """A file's coordinates, as cf-xarray tells them from their attributes, or else by name."""

    def __init__(self, file: Any, options: ReadOptions, limits: ReadLimits) -> None:
        self.file, self.options, self.limits = file, options, limits
        self.variables: dict[str, Variable] = dict(file.variables)
        told = file.set_coords(list(file.data_vars)).cf
        marked = told.coordinates | told.axes
        edges = {name for v in self.variables.values() for name in names_in(v, "bounds")}
        self._usable = {
            name: variable
            for name, variable in self.variables.items()
            if cf.is_numeric(variable) and name not in edges
            if not re.search("bounds|bnds|vertices", name.lower())
        }
        self.ys = self._axes(marked.get("Y", []), r"(.*_)?y|rlat|northing", roles.LATITUDE)
        self.xs = self._axes(marked.get("X", []), r"(.*_)?x|rlon|easting", roles.LONGITUDE)
        self.lats = self._true(marked.get("latitude", []), roles.LATITUDE, "n")
        self.lons = self._true(marked.get("longitude", []), roles.LONGITUDE, "e")
        self.times: list[str] = marked.get("time", [])
        self._found: dict[object, Places] = {}

    @property
    def coordinates(self) -> set[str]:
        """A plain `x` or `y` along the rows may be a measurement."""
        return {*self.lats, *self.lons}

    def places_of(self, variable: Variable, rows: tuple[str, ...]) -> Places:
        sizes = {d: n for d, n in variable.sizes.items() if d not in rows}
        self.limits.check_unpacked(8 * math.prod(sizes.values()))
        system = self._projection(variable)
        true = self._pair(self.lats, self.lons, variable)
        if true and self._is_rotated(true, system):
            true = None
        # A buoy's x and y, which change with time, are measurements.
        ys, xs = (
            [n for n in names if set(rows).isdisjoint(self.variables[n].dims)]
            for names in (self.ys, self.xs)
        )
        pair = true or self._pair(ys, xs, variable)
        along = {d for axis in pair or () for d in self.variables[axis].dims}
        corners = None if along & sizes.keys() else self._corners(variable)
        if corners:
            true = corners[0] if corners[0][0] in self.lats else None
            pair, along = corners[0], {self.variables[corners[1]].dims[0]}
        dimensions = tuple(
            d
            for d in sizes
            if d in along or (not along & sizes.keys() and PLACE_DIMENSION.fullmatch(d))
        )
        own = None if pair or dimensions else self._in_attributes(variable)
        key = pair, frozenset(dimensions), None if true else system, own
        if key not in self._found:
            shape = tuple(sizes[d] for d in dimensions)
            names = self._names(dimensions)
            if pair is None or (dimensions and not along & set(dimensions)):
                north, east = (
                    np.full(math.prod(shape), value) for value in own or (np.nan, np.nan)
                )
                bare = {"x", "y"} <= self.variables.keys() & set(dimensions)
                doubt = _unexplained(("y", "x")) if bare else None
                self._found[key] = Places(dimensions, shape, north, east, names=names, doubt=doubt)
            else:
                north, east = (
                    self._by_place(axis, dimensions, shape, corners and corners[1]) for axis in pair
                )
                self._found[key] = (
                    _from_degrees(dimensions, shape, north, east, names)
                    if true
                    else self._from_axes(
                        dimensions, shape, north[:, 0], east[:, 0], names, pair, system
                    )
                )
        return self._found[key]

    def station_variable(self, dimensions: tuple[str, ...]) -> str | None:
        """The variable that names the stations along these dimensions."""
        named = [
            name
            for name, variable in self.variables.items()
            if cf.dimensions(variable) == dimensions
            if text_attribute(variable, "cf_role") == "timeseries_id"
            or roles.STATION.fullmatch(roles.plain_words(name))
        ]
        return max(
            named, key=lambda n: (cf.is_text(self.variables[n]), "name" in n.lower()), default=None
        )

    def _axes(self, marked: list[str], pattern: str, angle: re.Pattern[str]) -> list[str]:
        """Lengths along a projection's axis, and angles on a rotated grid."""
        return [
            name
            for name, variable in self._usable.items()
            if name in marked
            or re.fullmatch(pattern, name.lower())
            or angle.fullmatch(name.lower())
            if _metres(variable) or _says_rotated(name, variable) or self._may_be_bare(name, angle)
        ]

    def _may_be_bare(self, name: str, angle: re.Pattern[str]) -> bool:
        """An axis with no telling unit, which a projection may yet explain."""
        variable = self.variables[name]
        units = text_attribute(variable, "units")
        standard = text_attribute(variable, "standard_name")
        return units.startswith("degree") or (
            not units
            and (
                standard.startswith("projection")
                or bool(self.options.crs)
                or bool(angle.fullmatch(name.lower()))
            )
        )

    def _true(self, marked: list[str], role: re.Pattern[str], side: str) -> list[str]:
        return [
            name
            for name, variable in self._usable.items()
            if name in marked
            or role.fullmatch(roles.plain_words(name))
            or re.fullmatch(rf"degrees?[_ ]?{side}\w*", text_attribute(variable, "units").lower())
            if not (_metres(variable) or _says_rotated(name, variable))
        ]

    def _is_rotated(self, pair: _Pair, system: Any) -> bool:
        """On a rotated grid true positions change along both axes, whatever the axes are called."""
        rotated = system is not None and system.is_geographic and system.is_derived
        north, east = (self.variables[name] for name in pair)
        return bool(rotated and north.ndim == east.ndim == 1 and north.dims != east.dims)

    def _pair(self, norths: list[str], easts: list[str], variable: Variable) -> _Pair | None:
        """The coordinates that the variable names, else those that share most of its dimensions."""
        mesh = self.variables.get(text_attribute(variable, "mesh"))
        named = names_in(variable, "coordinates")
        if mesh is not None:
            named += names_in(mesh, f"{text_attribute(variable, 'location')}_coordinates")

        def fits(name: str) -> bool:
            # Copernicus gives a mooring's track dimensions of its own, which nothing else has.
            others = set(self.variables[name].dims) - set(variable.dims)
            return all(dimension == name and name.isupper() for dimension in others) or (
                self.variables[name].size == 1 or (name in named and self.variables[name].ndim == 1)
            )

        def merit(name: str) -> tuple[bool, int, bool, int]:
            axis, words = self.variables[name], roles.plain_words(name)
            plain = roles.LATITUDE.fullmatch(words) or roles.LONGITUDE.fullmatch(words)
            shared = sum(size > 1 for d, size in axis.sizes.items() if d in variable.dims)
            return name in named, shared, bool(plain), -axis.ndim

        north, east = (
            max(filter(fits, names), key=merit, default=None) for names in (norths, easts)
        )
        return (north, east) if north and east else None

    def _corners(self, variable: Variable) -> tuple[_Pair, str] | None:
        """For faces or edges without coordinates: those of the nodes, and which nodes each has."""
        mesh = self.variables.get(text_attribute(variable, "mesh"))
        if mesh is None:
            return None
        nodes = names_in(mesh, "node_coordinates")
        table = text_attribute(mesh, f"{text_attribute(variable, 'location')}_node_connectivity")
        for axes in ((self.lats, self.lons), (self.ys, self.xs)):
            north, east = (next((n for n in nodes if n in names), None) for names in axes)
            if (
                north
                and east
                and table in self.variables
                and self.variables[table].dims[0] in variable.dims
            ):
                return (north, east), table
        return None

    def _projection(self, variable: Variable) -> Any:
        if system := given_projection(self.options):
            return system
        named = [name.rstrip(":") for name in names_in(variable, "grid_mapping")]
        mappings = [self.variables[name] for name in named if name in self.variables]
        unnamed = [
            v for v in self.variables.values() if {"grid_mapping_name", "epsg"} & v.attrs.keys()
        ]
        in_km = any(_metres(self.variables[name]) == 1000 for name in self.xs)
        holders = [*(mappings or unnamed[: len(unnamed) == 1]), self.file]
        return next(filter(None, (_system(holder.attrs, in_km) for holder in holders)), None)

    def _in_attributes(self, variable: Variable) -> tuple[float, float] | None:
        """The position of a single station that is given only as attributes."""
        spellings = [
            ("lat", "lon"),
            ("latitude", "longitude"),
            ("geospatial_lat_min", "geospatial_lon_min"),
        ]
        for attributes in (variable.attrs, self.file.attrs):
            for keys in spellings:
                lat, lon = (parse_degrees(str(attributes.get(key))) for key in keys)
                far = [
                    parse_degrees(str(attributes.get(key.replace("min", "max")))) for key in keys
                ]
                if abs(lat - far[0]) < 0.05 and abs(lon - far[1]) < 0.05:
                    return lat, lon
        return None

    def _by_place(
        self, name: str, dimensions: tuple[str, ...], shape: tuple[int, ...], corners: str | None
    ) -> Floats:
        """A row for each place, with its coordinate at each time if the file repeats it."""
        axis = self.variables[name]
        self.limits.check_unpacked(8 * axis.size)
        values = cf.read_coordinates(axis)
        if corners:
            table = self.variables[corners]
            nodes = cf.read_numbers(table) - [*cf.numbers_in(table, "start_index"), 0][0]
            real = nodes >= 0
            sums = np.where(real, values[np.where(real, nodes, 0).astype(np.int64)], 0).sum(axis=1)
            return np.asarray(sums / real.sum(axis=1))[:, None]
        own = [axis.dims.index(name) for name in dimensions if name in axis.dims]
        sizes = [n if name in axis.dims else 1 for name, n in zip(dimensions, shape, strict=True)]
        values = np.moveaxis(values, own, range(len(own))).reshape(*sizes, -1)
        return np.broadcast_to(values, (*shape, values.shape[-1])).reshape(math.prod(shape), -1)

    def _from_axes(
        self,
        dimensions: tuple[str, ...],
        shape: tuple[int, ...],
        y: Floats,
        x: Floats,
        names: list[str] | None,
        pair: _Pair,
        system: Any,
    ) -> Places:
        axis = self.variables[pair[1]]
        metres = _metres(axis)
        if system is not None and not (metres and system.is_geographic):
            degrees = text_attribute(axis, "units").startswith("degree")
            if system.is_geographic or not degrees:
                scale = metres or (
                    1 if system.is_geographic else system.axis_info[0].unit_conversion_factor
                )
                north, east = unproject(x * scale, y * scale, system)
                return Places(dimensions, shape, north, east, names=names, projected=True)
        if metres:
            return Places(dimensions, shape, y * metres / 1000, x * metres / 1000, False, names)
        return Places(
            dimensions, shape, y * np.nan, x * np.nan, names=names, doubt=_unexplained(pair)
        )

    def _names(self, dimensions: tuple[str, ...]) -> list[str] | None:
        station = self.station_variable(dimensions) if len(dimensions) < 2 else None
        names = [name[:60] for name in cf.read_texts(self.variables[station])] if station else []
        return names if names and len(set(names)) == len(names) else None


def _from_degrees(
    dimensions: tuple[str, ...],
    shape: tuple[int, ...],
    lat: Floats,
    lon: Floats,
    names: list[str] | None,
) -> Places:
    lon = np.where((lon < -180) & (lon >= -360), lon + 360, lon)
    doubt = None
    if lat.shape[1] == 1 or lat.shape != lon.shape:
        north, east = lat[:, 0], lon[:, 0]
    else:
        found = [fixed_site(*track) for track in zip(lat, lon, strict=True)]
        north, east = np.array([(s.lat, s.lon) if s else (np.nan, np.nan) for s, _ in found]).T
        if any(moves for _, moves in found):
            doubt = "moving_position", "The position changes with time, so a series has no site."
    if (np.abs(north) > 90).mean() > 0.5 or (np.abs(east) > 360).mean() > 0.5:
        north = east = north * np.nan
        doubt = (
            "position_not_read",
            "The latitudes or longitudes are out of range, so the series have no sites.",
        )
    return Places(dimensions, shape, north, east, names=names, doubt=doubt)


def _unexplained(pair: _Pair) -> tuple[str, str]:
    return "position_not_read", (
        f"{pair[1]} and {pair[0]} are not true longitudes and latitudes, and no grid mapping that "
        "can be read says what they are, so the series have no sites. Give `crs`, or a sites file."
    )


def _metres(variable: Variable) -> float | None:
    with suppress(ValueError):
        return float(Unit(text_attribute(variable, "units")[:40] or "1").convert(1.0, "m"))
    return None


def _says_rotated(name: str, variable: Variable) -> bool:
    words = f"{text_attribute(variable, 'standard_name')} {text_attribute(variable, 'long_name')}"
    return name in ("rlat", "rlon") or bool(re.search("grid_l|rotated", words.lower()))


def _system(attributes: dict[str, Any], in_km: bool) -> Any:
    """By CF's parameters, else by the codes and strings that many models write instead."""
    texts = {key.lower(): str(value) for key, value in attributes.items()}
    if written := texts.get("crs_wkt") or texts.get("spatial_ref"):
        return projection(written)
    parameters = {
        key: value
        for key, value in attributes.items()
        if not key.endswith("_name") or key == "grid_mapping_name"
    }
    with suppress(ProjError, KeyError, TypeError, ValueError):
        for key in {"false_easting", "false_northing"} & parameters.keys():
            # They are in the unit of the axes; but no projection is offset by 40,000 km.
            parameters[key] = float(parameters[key]) * (
                1000 if in_km and abs(parameters[key]) < 4e4 else 1
            )
        if not (
            code := re.fullmatch(
                r"(?:EPSG:)?([1-9]\d{3,5})", texts.get("epsg") or texts.get("epsg_code") or ""
            )
        ):
            return CRS.from_cf(parameters)
        return projection(f"EPSG:{code[1]}")
    keys = ("proj4", "proj4_params", "proj4_string", "proj4string", "projection", "crs")
    strings = (texts[key] for key in keys if re.match(r"(?i)\+proj|epsg:", texts.get(key, "")))
    return next(filter(None, map(projection, strings)), None)
