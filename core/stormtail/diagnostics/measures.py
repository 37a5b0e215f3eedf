"""Spearman's ρ, η and χ for many pairs at once, alike for data, resamples and references."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar, get_args

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel
from stormtail.base.parts import Parts
from stormtail.diagnostics.depths import (
    Depths,
    complete_pair,
    count_below,
    joint_depths,
    level_depth,
    pair_scratch,
    spearman,
    tail_of_minima,
)
from stormtail.diagnostics.eta import (
    GPD,
    HILL,
    LEAST_ETA,
    LEAST_TWO_TERM_ETA,
    TWO_TERM,
    fit_eta,
    model_chi,
)

EtaModel = Literal["gpd", "hill", "two_term"]
Measure = Literal["spearman", "kendall", "eta", "chi", "conditional_chi"]
MEASURES: tuple[Measure, ...] = get_args(Measure)
MODEL_CODES = {"hill": HILL, "two_term": TWO_TERM, "gpd": GPD}

_ROWS_A_PART = 12_000_000
_MOST_PAIRS_A_PART = 2000
_SERIES_AT_A_TIME = 8

S = TypeVar("S")
T = TypeVar("T")


@dataclass(frozen=True)
class Settings:
    """η is fitted above each of `quantiles`; the first fit gives the model's χ at `levels`."""

    quantiles: tuple[float, ...]
    levels: tuple[float, ...]
    eta_model: EtaModel = "gpd"
    prior_rate: float = 0.0

    @property
    def least_eta(self) -> float:
        return LEAST_TWO_TERM_ETA if self.eta_model == "two_term" else LEAST_ETA


@dataclass(frozen=True, eq=False)
class Measures:
    """A row a pair in every array; then a column for each quantile, or for each level."""

    n: Floats
    spearman: Floats
    threshold: Floats
    exceedances: Floats
    eta: Floats
    unbounded_eta: Floats
    joint: Floats
    single: Floats
    model_chi: Floats

    @property
    def chi(self) -> Floats:
        """Empirical χ; NaN beyond the data."""
        return self.joint / np.where(self.single > 0, self.single, np.nan)

    @classmethod
    def joined(cls, pieces: "Sequence[Measures]") -> "Measures":
        return cls(*map(np.concatenate, zip(*(vars(p).values() for p in pieces), strict=True)))


def in_parts(
    function: Callable[[Depths, Ints, S], T], table: Depths, pairs: Ints, option: S, parts: Parts
) -> list[T]:
    """`function(table, pairs, option)` for each batch of the pairs."""
    size = min(max(_ROWS_A_PART // table.shape[1], 1), _MOST_PAIRS_A_PART)
    batches = [pairs[start : start + size] for start in range(0, len(pairs), size)]
    return parts.map(_on_batch, (function, table, option), batches)


def _on_batch(shared: tuple[Callable[[Depths, Ints, S], T], Depths, S], pairs: Ints) -> T:
    return shared[0](shared[1], pairs, shared[2])


def measure_in_parts(table: Depths, pairs: Ints, settings: Settings, parts: Parts) -> Measures:
    return Measures.joined(in_parts(measure, table, pairs, settings, parts))


def measure(table: Depths, pairs: Ints, settings: Settings, *, drawn: bool = False) -> Measures:
    """Measure the pairs of the table's rows that `pairs` lists, each on its own complete rows.

    Rows that were `drawn` at random spare the sort that makes sums the same in any order of rows.
    """
    overall = np.full((2, len(pairs)), np.nan)
    by_quantile = np.full((4, len(pairs), len(settings.quantiles)), np.nan)
    by_level = np.full((3, len(pairs), len(settings.levels)), np.nan)
    _measure(
        table,
        pairs,
        # A few series at a time meet all their partners, and so stay in the processor's cache.
        np.argsort(pairs[:, 1] // _SERIES_AT_A_TIME, kind="stable"),
        np.array(settings.quantiles, dtype=np.float64),
        np.array(settings.levels, dtype=np.float64),
        MODEL_CODES[settings.eta_model],
        float(settings.prior_rate),
        not drawn,
        overall,
        by_quantile,
        by_level,
    )
    return Measures(*overall, *by_quantile, *by_level)


@kernel
def _measure(
    table: Depths,
    pairs: Ints,
    order: Ints,
    quantiles: Floats,
    levels: Floats,
    model: int,
    rate: float,
    ordered: bool,
    overall: Floats,
    by_quantile: Floats,
    by_level: Floats,
) -> None:
    scratch = pair_scratch(table.shape[1])
    # Each series' own counts hold for all its pairs without gaps.
    singles = np.full((len(table), len(levels)), -1)
    least_quantile, least_level = 1.0, np.inf
    for quantile in quantiles:
        least_quantile = min(least_quantile, quantile)
    for level in levels:
        least_level = min(least_level, level)
    for p in order:
        x, y = complete_pair(table[pairs[p, 0]], table[pairs[p, 1]], scratch)
        overall[0, p], overall[1, p] = len(x), spearman(x, y)
        # No overlap, or a series that is constant within it.
        if np.isnan(overall[1, p]):
            continue
        depths = joint_depths(x, y, least_quantile, least_level, scratch[2])
        for j in range(len(levels)):
            limit, single = level_depth(len(x), levels[j]), 0
            for series, column in ((x, pairs[p, 0]), (y, pairs[p, 1])):
                if len(x) < table.shape[1]:
                    single += count_below(series, limit)
                    continue
                if singles[column, j] < 0:
                    singles[column, j] = count_below(series, limit)
                single += singles[column, j]
            by_level[0, p, j], by_level[1, p, j] = count_below(depths, limit), single / 2
        for q in range(len(quantiles)):
            u, excesses = tail_of_minima(depths, len(x), quantiles[q], ordered)
            eta, other, unbounded = fit_eta(excesses, u, model, rate)
            by_quantile[0, p, q], by_quantile[1, p, q] = u, len(excesses)
            by_quantile[2, p, q], by_quantile[3, p, q] = eta, unbounded
            if q == 0:
                share = len(excesses) / len(x)
                for j in range(len(levels)):
                    by_level[2, p, j] = model_chi(levels[j], u, share, model, eta, other)
