"""The conditioning events: each storm, once for each given site where it is above the threshold."""

import math
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.errors import InputError

FEWEST_STORMS = 10


@dataclass(frozen=True, eq=False)
class Events:
    """`laplace` has a contiguous row a storm. Events are in the order of their `row`."""

    laplace: Floats
    threshold: float
    row: Ints
    site: Ints
    x: Floats

    def pair_sums(self, weights: Floats) -> Floats:
        """Sum a weight an event by conditioning site, and by remote site where it has a value."""
        present = ~np.isnan(self.laplace)
        spread = np.zeros(self.laplace.shape)
        spread[self.row, self.site] = weights
        sums: Floats = spread.T @ present
        np.fill_diagonal(sums, 0)
        return sums

    def pair_counts(self) -> Floats:
        return self.pair_sums(np.ones(len(self.x)))

    def among(self, kept: Bools) -> "Events":
        return Events(self.laplace, self.threshold, self.row[kept], self.site[kept], self.x[kept])

    def every(self, stride: int) -> "Events":
        row, site = self.row[::stride].copy(), self.site[::stride].copy()
        return Events(self.laplace, self.threshold, row, site, self.x[::stride].copy())


def laplace_threshold(quantile: float) -> float:
    return -math.log(2 * (1 - quantile))


def find_events(laplace: Floats, given: Ints, quantile: float) -> Events:
    laplace = np.ascontiguousarray(laplace)
    if np.isinf(laplace).any():
        raise InputError(
            "beyond_margins",
            "A value lies beyond the end point of its margin. Use gpd or empirical margins.",
        )
    threshold = laplace_threshold(quantile)
    has_partner = np.count_nonzero(~np.isnan(laplace), axis=1) > 1
    # A rank exactly on the quantile is no exceedance, however it was rounded.
    above = (laplace[:, given] > threshold + 1e-12) & has_partner[:, None]
    storms = np.count_nonzero(above.any(axis=1))
    if storms < FEWEST_STORMS:
        raise InputError(
            "too_few_exceedances",
            f"Only {storms} storms are exceedances of the {quantile:g} quantile at a given site "
            f"and have a value elsewhere; {FEWEST_STORMS} are needed. Lower the quantile, give "
            "more sites, or send more rows.",
        )
    row, place = np.nonzero(above)
    site = given[place]
    return Events(laplace, threshold, np.ascontiguousarray(row), site, laplace[row, site])
