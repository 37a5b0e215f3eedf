"""The pairs of sites that enter the likelihood, with their offsets and weights."""

from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.sites import Sites

_SAME_PLACE_KM = 1e-6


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
