"""What the reference families give at one sample size and pattern of ties.

Every simulated sample has its own strength of dependence and is placed at its own sample ρ. Smooth
curves through them give each statistic's law given the ρ that was observed, from all the samples.
"""

import hashlib
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from stormtail.base.arrays import Floats, Ints
from stormtail.base.cache import Arrays, Cache
from stormtail.base.jit import kernel
from stormtail.base.parts import Parts
from stormtail.diagnostics.depths import Depths
from stormtail.diagnostics.families import (
    DRAWN_ONLY,
    FAMILIES,
    NODES,
    SCORED,
    Copula,
    Family,
    draw_scores,
    spearman_at,
    spread_parameters,
    strength,
)
from stormtail.diagnostics.measures import Measures, Settings, measure
from stormtail.diagnostics.results import Band, ReferenceBands
from stormtail.numerics.elementary import sort_key, spare_bits

# χ(5) helps to tell Student t from the Gaussian, which differ little further out in a short record.
SCORING = Settings((0.9,), (5.0, 10.0, 33.0, 100.0, 333.0, 1000.0), "hill")
BAND_PROBABILITIES = (0.025, 0.5, 0.975)

# Raise this whenever a change here, or in what this calls, would alter a stored reference.
_FORMAT = 3
_ROWS_A_FAMILY = 3_000_000
_FEWEST_SAMPLES, _MOST_SAMPLES = 240, 2000
_ROWS_A_PART = 400_000
_EXCEEDANCES_FOR_A_LEVEL = 50
_MEAN_DEGREE = 6
_SPREAD_DEGREE = 3
# A local estimate rests on about this many samples, or on all there are.
_NEIGHBOURS = 400


@dataclass(frozen=True, eq=False)
class Design:
    """The sample size, and the tie patterns that the simulated samples take in turn.

    `ordered` has the shape (patterns, 2, rows): each series' depths from its largest value down.
    """

    ordered: Depths

    @property
    def rows(self) -> int:
        return int(self.ordered.shape[2])

    @property
    def samples(self) -> int:
        return min(max(_ROWS_A_FAMILY // self.rows, _FEWEST_SAMPLES), _MOST_SAMPLES)

    @property
    def levels(self) -> Floats:
        """χ(5), χ(10) and χ(33) are always scored; higher levels where there are points enough."""
        levels = np.array(SCORING.levels)
        enough = self.rows / levels >= _EXCEEDANCES_FOR_A_LEVEL
        return np.asarray(levels[(levels < 100) | enough])

    def statistics(self, measures: Measures) -> Floats:
        """Hill's η without its bound, then χ on the angular scale that steadies its variance."""
        counts = self.rows / self.levels
        chi = np.nan_to_num(measures.chi[:, : len(counts)])
        angles = np.arcsin(np.sqrt((chi * counts + 3 / 8) / (counts + 3 / 4)))
        return np.column_stack([np.nan_to_num(measures.unbounded_eta[:, 0]), angles])


class _Part(NamedTuple):
    process: Copula
    samples: int
    start: int
    stop: int


def reference(design: Design, bands: Settings | None, cache: Cache | None, parts: Parts) -> Arrays:
    """The scored families' `mean`, `covariance` and `reach` in ρ, and every family's `bands`.

    The simulation has its own fixed seeds, so a stored reference and a fresh one are the same.
    """
    fingerprint = hashlib.sha256(design.ordered.tobytes() + repr(bands).encode()).hexdigest()
    key = f"reference/{_FORMAT}/{design.rows}/{fingerprint[:32]}"
    stored = None if cache is None else cache.get(key)
    if stored is None:
        stored = _build(design, bands, parts)
        if cache is not None:
            cache[key] = stored
    parts.report(1.0)
    return stored


def describe_bands(table: Floats, rows: int, settings: Settings) -> tuple[ReferenceBands, ...]:
    described = []
    for family, bands in zip(FAMILIES.values(), table, strict=True):
        reached = ~np.isnan(bands).all(axis=(0, 1))
        eta, *chi = (
            Band(level, *map(tuple, band[:, reached].tolist()))
            for level, band in zip((math.nan, *settings.levels), bands, strict=True)
        )
        described.append(
            ReferenceBands(
                family.name,
                "asymptotic_dependence" if family.dependent else "asymptotic_independence",
                family in SCORED,
                rows,
                tuple(spearman_at(NODES[reached]).round(6).tolist()),
                eta,
                tuple(chi),
            )
        )
    return tuple(described)


def warm_references() -> None:
    """Compile the simulation's kernels on one small sample."""
    ordered = np.tile(np.arange(2, 202, 2, dtype=np.int32), (1, 2, 1))
    _simulate((Design(ordered), None), _Part("smith", 2, 0, 1))


def _build(design: Design, bands: Settings | None, parts: Parts) -> Arrays:
    samples = {family.process: design.samples for family in SCORED}
    if bands is not None:
        samples |= {family.process: design.samples // 3 for family in DRAWN_ONLY}
    size = max(_ROWS_A_PART // design.rows, 1)
    items = [
        _Part(process, count, start, min(start + size, count))
        for process, count in samples.items()
        for start in range(0, count, size)
    ]
    done = parts.stage(0, 0.95).map(_simulate, (design, bands), items)

    def collected(family: Family, which: int) -> Measures:
        return Measures.joined([part[family.name][which] for part in done if family.name in part])

    smoothing = parts.stage(0.95, 1)
    scored = smoothing.stage(0, 0.5).map(_moments, design, [collected(f, 0) for f in SCORED])
    columns = map(np.array, zip(*scored, strict=True))
    arrays = dict(zip(("mean", "covariance", "reach"), columns, strict=True))
    if bands is not None:
        drawn = [collected(family, 1) for family in FAMILIES.values()]
        arrays["bands"] = np.array(smoothing.stage(0.5, 1).map(_bands, BAND_PROBABILITIES, drawn))
    return arrays


def _moments(design: Design, measures: Measures) -> tuple[Floats, Floats, float]:
    """The statistics' mean and covariance at each node, and the greatest ρ."""
    # No statistic is known more finely than a fraction of one row's effect on it.
    least = 0.25 / (design.rows / np.array([10.0, *design.levels]))
    usable = ~np.isnan(measures.spearman)
    rho, statistics = measures.spearman[usable], design.statistics(measures)[usable]
    return *mean_and_covariance(strength(rho), statistics, NODES, least), rho.max()


def _bands(probabilities: tuple[float, ...], measures: Measures) -> Floats:
    """η, then χ at each level; for each, a row a probability and a column a node."""
    usable = ~np.isnan(measures.spearman)
    at = strength(measures.spearman[usable])
    eta, *angles = (
        quantile_curves(at, values[usable], NODES, probabilities)
        for values in (measures.unbounded_eta[:, 0], *np.arcsin(np.sqrt(measures.chi.T)))
    )
    bands = np.array([np.clip(eta, 0, 1), *np.sin(np.clip(angles, 0, np.pi / 2)) ** 2])
    weakest = np.quantile(measures.spearman[usable], 0.01)
    bands[..., spearman_at(NODES) < weakest - 0.02] = np.nan
    return bands


def _simulate(shared: tuple[Design, Settings | None], part: _Part) -> dict[str, list[Measures]]:
    design, bands = shared
    families = [family for family in FAMILIES.values() if family.process == part.process]
    rng = np.random.default_rng([design.rows, part.start, *part.process.encode()])
    parameters = spread_parameters(part.process, part.samples)[part.start : part.stop]
    scores = np.concatenate([draw_scores(part.process, p, design.rows, rng) for p in parameters])
    # Sorting keys that carry their rows takes a quarter of the time of `argsort`.
    ascending = _keys(scores)
    ascending.sort(axis=1)
    pairs = np.arange(len(scores)).reshape(-1, 2)
    table = np.empty(scores.shape, dtype=np.int32)
    measured = {}
    for family in families:
        _assign_depths(ascending, design.ordered, part.start, family.inverted, table)
        wanted = [SCORING] if bands is None else [SCORING, bands]
        measured[str(family.name)] = [measure(table, pairs, each, drawn=True) for each in wanted]
    return measured


@kernel
def _keys(scores: Floats) -> Ints:
    keys, spare = np.empty(scores.shape, dtype=np.int64), spare_bits(scores.shape[1])
    for j in range(len(scores)):
        for i in range(scores.shape[1]):
            keys[j, i] = sort_key(scores[j, i], i, spare)
    return keys


@kernel
def _assign_depths(
    ascending: Ints, ordered: Depths, first: int, inverted: bool, table: Depths
) -> None:
    last, spare = ascending.shape[1] - 1, spare_bits(ascending.shape[1])
    for j in range(len(ascending)):
        order, target = ascending[j], table[j]
        depths = ordered[(first + j // 2) % len(ordered), j % 2]
        for i in range(last + 1):
            target[np.uint64(order[i] & spare)] = depths[np.uint64(i if inverted else last - i)]


@dataclass(frozen=True, eq=False)
class Trend:
    """Mean and standard deviation at each node, and each sample's standardised residual."""

    mean: Floats
    spread: Floats
    residuals: Floats


def fit_trend(at: Floats, values: Floats, nodes: Floats, least_spread: float) -> Trend:
    """Polynomials for the mean and the log variance, each reweighted by the other."""
    centre, half = (at.max() + at.min()) / 2, (at.max() - at.min()) / 2
    basis, wanted = (
        chebvander(np.clip((points - centre) / half, -1, 1), _MEAN_DEGREE) for points in (at, nodes)
    )
    short = basis[:, : _SPREAD_DEGREE + 1]
    project = np.linalg.pinv(short)
    # The fit takes degrees of freedom from the residuals, and adds its own error to a prediction.
    allowance = (len(at) + _MEAN_DEGREE + 1) / (len(at) - _MEAN_DEGREE - 1)
    log_variance = project @ np.full(len(at), np.log(values.var() + least_spread**2))
    for _ in range(4):
        weight = np.exp(-short @ log_variance / 2)
        mean = np.linalg.lstsq(basis * weight[:, None], values * weight)[0]
        residuals = values - basis @ mean
        squares = allowance * residuals**2 + least_spread**2
        for _ in range(8):
            log_variance += project @ np.minimum(squares * np.exp(-short @ log_variance) - 1, 8)
    return Trend(
        wanted @ mean,
        np.exp(wanted[:, : _SPREAD_DEGREE + 1] @ log_variance / 2),
        residuals * np.sqrt(allowance) * np.exp(-short @ log_variance / 2),
    )


def mean_and_covariance(
    at: Floats, statistics: Floats, nodes: Floats, least_spreads: Floats
) -> tuple[Floats, Floats]:
    """At each node, for statistics with a row a sample."""
    trends = [
        fit_trend(at, values, nodes, least)
        for values, least in zip(statistics.T, least_spreads, strict=True)
    ]
    spreads = np.column_stack([trend.spread for trend in trends])
    residuals = np.column_stack([trend.residuals for trend in trends])
    products = residuals[:, :, None] * residuals[:, None, :]
    local = np.tensordot(_local_weights(at, nodes), products, axes=1)
    covariance = local * spreads[:, :, None] * spreads[:, None, :] + np.diag(least_spreads**2)
    return np.column_stack([trend.mean for trend in trends]), covariance


def quantile_curves(
    at: Floats, values: Floats, nodes: Floats, probabilities: tuple[float, ...]
) -> Floats:
    """A row for each probability; NaN unless nearly every sample has a value."""
    present = ~np.isnan(values)
    if present.mean() < 0.9:
        return np.full((len(probabilities), len(nodes)), np.nan)
    trend = fit_trend(at[present], values[present], nodes, 1e-4)
    order = np.argsort(trend.residuals)
    weights = _local_weights(at[present][order], nodes)
    below = np.cumsum(weights, axis=1) - weights / 2
    local = np.array([np.interp(probabilities, row, trend.residuals[order]) for row in below])
    return np.asarray(trend.mean + trend.spread * local.T)


def _local_weights(at: Floats, nodes: Floats) -> Floats:
    width = np.ptp(at) * min(max(_NEIGHBOURS / len(at) / 3.5, 0.06), 0.3)
    weights = np.exp(-0.5 * ((np.clip(nodes, at.min(), at.max())[:, None] - at) / width) ** 2)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
