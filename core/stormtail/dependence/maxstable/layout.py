"""Where the sites lie: the pairs that enter the likelihood, and the lines of transects."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.sample import column_index
from stormtail.base.sites import Sites

_SAME_PLACE_KM = 1e-6
# Sites may stray from their line by this share of its length.
_WIDEST = 0.15
_FEWEST_SITES = 3
_MOST_LINES_A_DIRECTION = 15
# As a share of the shortest step: a grid of latitudes and longitudes narrows towards the pole.
_GRID_TOLERANCE = 0.2


@dataclass(frozen=True, eq=False)
class Pairs:
    """Offsets are in km: as long as the geodesic, and directed as on the sites' own plane."""

    first: Ints
    second: Ints
    east: Floats
    north: Floats
    weight: Floats

    def __len__(self) -> int:
        return len(self.first)

    @property
    def distance(self) -> Floats:
        return np.hypot(self.east, self.north)

    @property
    def bearing(self) -> Floats:
        """Degrees clockwise from north in [0, 180): a pair has no direction."""
        return np.degrees(np.arctan2(self.east, self.north)).round(9) % 180

    def where(self, kept: Bools) -> "Pairs":
        return Pairs(*(values[kept] for values in vars(self).values()))

    def matrix(self, values: Floats, sites: int) -> Floats:
        """A value a pair, spread over a symmetric matrix."""
        upper = np.zeros((sites, sites))
        upper[self.first, self.second] = values
        return upper + upper.T


def distinct_pairs(sites: Sites) -> Pairs:
    """Every two sites that are not at the same place, with weight 1."""
    first, second = np.triu_indices(len(sites), 1)
    plane = sites.plane()
    east, north = (plane[second] - plane[first]).T
    length = np.hypot(east, north)
    if sites.geographic:
        stretch = sites.distances()[first, second] / np.maximum(length, _SAME_PLACE_KM)
        east, north, length = east * stretch, north * stretch, length * stretch
    return Pairs(first, second, east, north, np.ones(len(first))).where(length > _SAME_PLACE_KM)


def choose_pairs(
    pairs: Pairs, max_distance_km: float | None, weight_distance_km: float | None
) -> Pairs:
    """Those within the limit, weighted by exp(−distance/`weight_distance_km`) scaled to mean 1."""
    if not len(pairs):
        raise InputError(
            "too_few_sites",
            "A max-stable fit needs two sites at different places with events in common. "
            "Check the coordinates, or choose more columns.",
        )
    if max_distance_km is not None:
        nearest = pairs.distance.min()
        if nearest > max_distance_km:
            raise InputError(
                "no_pairs",
                f"No two sites are within {max_distance_km:g} km; the nearest are {nearest:.4g} km "
                "apart. Raise `max_distance_km`.",
            )
        pairs = pairs.where(pairs.distance <= max_distance_km)
    if weight_distance_km is None:
        return pairs
    weight = np.exp((pairs.distance.min() - pairs.distance) / weight_distance_km)
    return Pairs(pairs.first, pairs.second, pairs.east, pairs.north, weight / weight.mean())


def spans_plane(pairs: Pairs) -> bool:
    """Whether the pairs lie in enough directions to tell all three elements of Σ apart."""
    spread = np.linalg.svd(np.array([pairs.east, pairs.north]), compute_uv=False)
    angle = np.radians(2 * pairs.bearing)
    directions = np.array([np.ones(len(pairs)), np.cos(angle), np.sin(angle)])
    return bool(spread[-1] > 0.05 * spread[0] and np.linalg.matrix_rank(directions, 1e-2) == 3)


@dataclass(frozen=True)
class Line:
    """`offset_km` is from the centre of all sites, positive to the right of the bearing."""

    name: str
    columns: list[int]
    names: tuple[str, ...]
    bearing_deg: float
    offset_km: float
    length_km: float


def choose_lines(
    names: Sequence[str], plane: Floats, named: Mapping[str, Sequence[str]] | None
) -> list[Line]:
    """The user's transects, or with None those of a grid."""
    if named is not None:
        return [
            _line(name, [column_index(names, column) for column in columns], names, plane)
            for name, columns in named.items()
        ]
    return [
        _line(f"{names[line[0]]} to {names[line[-1]]}", line, names, plane)
        for line in _grid_lines(plane)
    ]


def _line(name: str, columns: list[int], names: Sequence[str], plane: Floats) -> Line:
    centre = plane[columns].mean(axis=0)
    directions = np.linalg.svd(plane[columns] - centre)[2]
    length, width = np.ptp(plane[columns] @ directions.T, axis=0)
    if len(set(columns)) < len(columns) or length == 0 or width > 2 * _WIDEST * length:
        raise InputError(
            "bad_transect",
            f"Transect '{name}' is {length:.4g} km long and {width:.4g} km wide. Name two or more "
            "different columns whose sites lie along a line.",
        )
    bearing = round(math.degrees(math.atan2(*directions[0])), 6) % 180
    right = np.array([math.cos(math.radians(bearing)), -math.sin(math.radians(bearing))])
    offset = float((centre - plane.mean(axis=0)) @ right)
    return Line(name, columns, tuple(names[j] for j in columns), bearing, offset, float(length))


def _grid_lines(plane: Floats) -> list[list[int]]:
    """The rows, columns and both diagonals, as indices of sites in order; none if not a grid.

    The grid may be rotated, sheared or have holes.
    """
    if len(plane) < 2 * _FEWEST_SITES:
        return []
    offsets = plane - plane[np.argmin(np.linalg.norm(plane - plane.mean(axis=0), axis=1))]
    lengths = np.linalg.norm(offsets, axis=1)
    near = np.array([offset for offset in offsets[np.argsort(lengths)] if offset.any()])
    units = near / np.linalg.norm(near, axis=1)[:, None]
    aside = np.abs(units @ units[0]) < np.cos(np.radians(40))
    if not aside.any():
        return []
    one, other = near[0], near[aside][0]
    tolerance = _GRID_TOLERANCE * float(np.linalg.norm(one))
    successors = [_successors(plane, step, tolerance) for step in (one, other)]
    if min(np.mean(following >= 0) for following in successors) < 0.5:
        return []
    successors += [_successors(plane, step, tolerance) for step in (one + other, one - other)]
    return [line for following in successors for line in _longest_lines(following)]


def _successors(plane: Floats, step: Floats, tolerance: float) -> Ints:
    """The site one step on from each site, or −1."""
    east, north = (
        axis[None] - (axis + move)[:, None] for axis, move in zip(plane.T, step, strict=True)
    )
    squares = east**2 + north**2
    return np.where(squares.min(axis=1) < tolerance**2, squares.argmin(axis=1), -1)


def _longest_lines(following: Ints) -> list[list[int]]:
    lines = []
    for start in np.setdiff1d(np.arange(len(following)), following).tolist():
        line = [start]
        while following[line[-1]] >= 0:
            line.append(int(following[line[-1]]))
        if len(line) >= _FEWEST_SITES:
            lines.append(line)
    return sorted(lines, key=len, reverse=True)[:_MOST_LINES_A_DIRECTION]
