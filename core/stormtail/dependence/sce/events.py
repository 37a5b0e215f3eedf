"""The conditioning events: each storm, once for each given site where it is above the threshold."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.errors import InputError

FEWEST_STORMS = 10


@dataclass(frozen=True, eq=False)
class Events:
    """`laplace` has a contiguous row a storm. Events are in the order of their `row`.

    Only the distance model's likelihood takes `repeats`, the times that each storm counts.
    """

    laplace: Floats
    threshold: float
    row: Ints
    site: Ints
    x: Floats
    repeats: Floats | None = None

    def pair_sums(self, weights: Floats) -> Floats:
        """Sum a weight an event by conditioning site, and by remote site where it has a value."""
        present = ~np.isnan(self.laplace)
        spread = np.zeros(self.laplace.shape)
        spread[self.row, self.site] = weights
        if self.repeats is not None:
            spread *= self.repeats[:, None]
        sums: Floats = spread.T @ present
        np.fill_diagonal(sums, 0)
        return sums

    def pair_counts(self) -> Floats:
        return self.pair_sums(np.ones(len(self.x)))

    def among(self, kept: Bools) -> "Events":
        return replace(self, row=self.row[kept], site=self.site[kept], x=self.x[kept])

    def every(self, stride: int) -> "Events":
        return self.among(np.arange(len(self.x)) % stride == 0)

    def standing_in(self, stride: int) -> "Events":
        """Every so many of the events, each counted that many times."""
        return replace(self.every(stride), repeats=np.full(len(self.laplace), float(stride)))

    def merged(self, drawn: Ints) -> "Events":
        """Of a resample with those rows: each storm once, counted as often as it was drawn."""
        _, first, counts = np.unique(drawn, return_index=True, return_counts=True)
        repeats = np.zeros(len(drawn))
        repeats[first] = counts
        return replace(self.among(repeats[self.row] > 0), repeats=repeats)

    @cached_property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self.laplace).any())

    @cached_property
    def in_passing_order(self) -> tuple[Ints, Ints, Floats, Floats]:
        """Row, site, x and weight. Gaps are filled a storm at a time; else by site is quicker."""
        order = slice(None) if self.has_gaps else np.argsort(self.site, kind="stable")
        weights = np.ones(len(self.x)) if self.repeats is None else self.repeats[self.row]
        return self.row[order], self.site[order], self.x[order], weights[order]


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
