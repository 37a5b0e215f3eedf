"""The verdict: is a pair more like the asymptotically dependent references, or the independent?

Kereszturi, Tawn and Jonathan (2016) compare η and χ with those of reference processes at the same
Spearman ρ, by eye. Here the comparison is a likelihood ratio.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.cache import Arrays, Cache
from stormtail.base.jit import kernel, vector_kernel
from stormtail.base.parts import SERIAL, Parts
from stormtail.base.sample import Data, as_sample
from stormtail.diagnostics.depths import (
    Depths,
    coarseness,
    complete_pair,
    count_exceedances,
    depth_table,
    level_depth,
    ordered_depths,
    pair_scratch,
    spearman,
    tie_pattern,
)
from stormtail.diagnostics.families import NODES, SCORED, strength
from stormtail.diagnostics.measures import Settings, in_parts, measure_in_parts
from stormtail.diagnostics.pairs import Pairs, choose_pairs, pair_up
from stormtail.diagnostics.references import SCORING, Design, describe_bands, reference
from stormtail.diagnostics.results import DependenceClass, PairVerdict, ReferenceBands, Verdict
from stormtail.numerics.serial import serial_dependence

DECISIVE_ODDS = 19
FEWEST_EFFECTIVE_ROWS = 100
# A longer record is judged as if it were this long, which only makes the verdict more cautious.
MOST_EFFECTIVE_ROWS = 100_000

_DEPENDENT = np.array([family.dependent for family in SCORED])
_MISFIT_CHANCE = 0.001
_MOST_PATTERNS = 24
# Ties that move a count by less than this many standard errors are ignored.
_FINE_TIES = 0.3
_TOO_CLOSE = "The two series are more alike than any reference: design as if they were one."
_LEVELS = (5.0, 10.0, 33.0)
# With few blocks the ratio is rough, and too small a one makes the verdict too sure.
_ALLOWANCE = 2.0


def classify_pairs(
    data: Data, *, pairs: Pairs | None = None, cache: Cache | None = None, parts: Parts = SERIAL
) -> tuple[PairVerdict, ...]:
    """The verdict that `diagnose` gives each pair, without its estimates, intervals and bands.

    A pair that cannot be judged is inconclusive, with a reason. No seed is needed: the references
    have their own.

    >>> import numpy as np
    >>> z = np.random.default_rng(1).normal(size=(2, 900))
    >>> classify_pairs({"a": z[0], "b": z[0] + z[1]})[0].verdict.class_
    'asymptotic_independence'
    """
    sample = as_sample(data)
    pairing = pair_up(sample, choose_pairs(sample.names, pairs))
    table, block = depth_table(pairing.values), serial_dependence(pairing.values).block
    inflation = inflation_in_parts(table, pairing.pairs, block, parts.stage(0, 0.1))
    verdicts, _ = judge(table, pairing.pairs, inflation, None, cache, parts.stage(0.1, 1))
    return tuple(
        PairVerdict(sample.names[x], sample.names[y], verdict)
        for (x, y), verdict in zip(pairing.columns, verdicts, strict=True)
    )


def prevailing_class(verdicts: Sequence[Verdict]) -> DependenceClass:
    """The class of more than half the pairs, if there is one. Pairs' odds are never multiplied."""
    classes = [verdict.class_ for verdict in verdicts]
    return next((c for c in set(classes) if 2 * classes.count(c) > len(classes)), "inconclusive")


def judge(
    table: Depths,
    pairs: Ints,
    inflation: Floats,
    bands: Settings | None,
    cache: Cache | None,
    parts: Parts,
) -> tuple[list[Verdict], tuple[ReferenceBands, ...]]:
    """Score each pair against references of its own effective size and coarseness of ties.

    The bands, if asked for, are those of the references that most pairs were judged by.
    """
    measures = measure_in_parts(table, pairs, SCORING, parts.stage(0, 0.15))
    effective = measures.n / inflation
    verdicts = {
        p: verdict
        for p in range(len(pairs))
        if (verdict := _unscored(measures.spearman[p], measures.eta[p, 0], effective[p]))
    }
    sizes = np.minimum(effective, MOST_EFFECTIVE_ROWS)
    scored = np.array([p for p in range(len(pairs)) if p not in verdicts], dtype=np.int64)
    groups = _alike(table, pairs, sizes, scored)
    drawn: tuple[ReferenceBands, ...] = ()
    for index, (members, tied) in enumerate(groups):
        rows = _reference_rows(sizes[members], estimated=bool(inflation[members].max() > 1))
        design = _design(table, pairs[members], rows, tied)
        share = parts.stage(0.15, 1).stage(index / len(groups), (index + 1) / len(groups))
        arrays = reference(design, None if index else bands, cache, share)
        if bands and not index:
            drawn = describe_bands(arrays["bands"], design.rows, bands)
        rho = measures.spearman[members]
        distances, densities = _score(
            arrays, rho, design.statistics(measures)[members], design.rows / sizes[members]
        )
        limit = special.chdtri(len(design.levels) + 1, _MISFIT_CHANCE)
        for i, p in enumerate(members.tolist()):
            verdicts[p] = (
                _decide(densities[i], bool(distances[i].min() <= limit), effective[p])
                if rho[i] <= arrays["reach"].min()
                else _without_score(effective[p], _TOO_CLOSE)
            )
    return [verdicts[p] for p in range(len(pairs))], drawn


def _unscored(rho: float, eta: float, effective: float) -> Verdict | None:
    if effective < FEWEST_EFFECTIVE_ROWS:
        return _without_score(
            effective,
            f"The pair has the weight of {effective:.0f} independent rows, and a verdict needs "
            f"{FEWEST_EFFECTIVE_ROWS}.",
        )
    if math.isnan(eta):
        return _without_score(effective, "Ties leave too few distinct values in the joint tail.")
    if rho <= 0:
        return _without_score(
            effective, "Spearman's ρ is not positive, which is outside the references."
        )
    if rho > 1 - 1e-14:
        reason = "The two series have the same ranks: they are perfectly dependent."
        return Verdict("asymptotic_dependence", 1.0, None, True, round(effective), reason)
    return None


def _without_score(effective: float, reason: str) -> Verdict:
    return Verdict("inconclusive", math.nan, None, False, round(effective), reason)


def _alike(table: Depths, pairs: Ints, sizes: Floats, scored: Ints) -> list[tuple[Ints, bool]]:
    """Groups that can share a reference, largest first, and whether ties matter in each.

    Sizes within a group differ by less than a factor of 2, and coarseness by less than 8.
    """
    coarse = np.zeros(len(table))
    for j in np.unique(pairs[scored]):
        coarse[j] = coarseness(table[j])
    roughness = np.maximum(coarse[pairs].max(axis=1) * np.sqrt(sizes) / _FINE_TIES, 1)
    grade = np.ceil(np.log2(roughness) / 3)
    groups = []
    for value in np.unique(grade[scored]):
        left = scored[grade[scored] == value]
        while len(left):
            near = sizes[left] > sizes[left].max() / 2
            groups.append((left[near], bool(value > 0)))
            left = left[~near]
    return sorted(groups, key=lambda group: -len(group[0]))


def _reference_rows(sizes: Floats, *, estimated: bool) -> int:
    """Two digits of the middle size; less where that is itself a rough estimate."""
    middle = math.sqrt(sizes.min() * sizes.max())
    if estimated:
        middle = 100 * 10 ** (round(8 * math.log10(middle / 100)) / 8)
    return round(float(f"{middle:.2g}"))


def _design(table: Depths, pairs: Ints, rows: int, tied: bool) -> Design:
    if not tied:
        return Design(np.tile(ordered_depths(np.empty((0, 2)), rows), (1, 2, 1)))
    scratch = pair_scratch(table.shape[1])
    # Steps of the golden ratio spread the choice over the list without falling into its rhythm.
    spread = (np.arange(_MOST_PATTERNS) * 0.6180339887 % 1 * len(pairs)).astype(np.int64)
    ordered = [
        [
            ordered_depths(tie_pattern(depths), rows)
            for depths in complete_pair(table[x], table[y], scratch)
        ]
        for x, y in (pairs[spread] if len(pairs) > _MOST_PATTERNS else pairs)
    ]
    return Design(np.array(ordered))


def _score(arrays: Arrays, rho: Floats, statistics: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """Squared Mahalanobis distances and log densities, a row a pair and a column a family."""
    position = np.interp(strength(rho), NODES, np.arange(len(NODES)))
    below = np.minimum(position.astype(np.int64), len(NODES) - 2)

    def between(table: Floats) -> Floats:
        step = (position - below).reshape(-1, *[1] * (table.ndim - 2))
        return np.asarray((1 - step) * table[:, below] + step * table[:, below + 1])

    gap = statistics - between(arrays["mean"])
    covariance = between(arrays["covariance"]) * scale[:, None, None]
    distances = (gap * np.linalg.solve(covariance, gap[..., None])[..., 0]).sum(axis=-1)
    return distances.T, -0.5 * (distances + np.linalg.slogdet(covariance)[1]).T


def _decide(densities: Floats, fits: bool, effective: float) -> Verdict:
    weights = np.exp(densities - densities.max())
    dependent, independent = weights[_DEPENDENT].mean(), weights[~_DEPENDENT].mean()
    probability = float(dependent / (dependent + independent))
    decided: DependenceClass = "inconclusive"
    if probability > DECISIVE_ODDS * (1 - probability):
        decided = "asymptotic_dependence"
    elif 1 - probability > DECISIVE_ODDS * probability:
        decided = "asymptotic_independence"
    best = SCORED[int(densities.argmax())].name
    return Verdict(decided, probability, best, fits, round(effective))


def inflation_in_parts(table: Depths, pairs: Ints, block: int, parts: Parts) -> Floats:
    if block == 1 or not len(pairs):
        return np.ones(len(pairs))
    return np.concatenate(in_parts(_inflation, table, pairs, block, parts))


def _inflation(table: Depths, pairs: Ints, block: int) -> Floats:
    """A part is sent as a plain function: a kernel would be compiled again where it arrives."""
    return variance_inflation(table, pairs, block)


@kernel
def variance_inflation(table: Depths, pairs: Ints, block: int) -> Floats:
    """How many rows of each pair carry the information of one independent row.

    The verdict weighs χ against ρ, so this follows each row's influence on χ(x) − ρ: the variance
    of its sums over `block` rows against that of single rows, at the worst of three levels.
    """
    inflation = np.ones(len(pairs))
    scratch = pair_scratch(table.shape[1])
    influence = np.empty(table.shape[1])
    for p in range(len(pairs)):
        x, y = complete_pair(table[pairs[p, 0]], table[pairs[p, 1]], scratch)
        rho = spearman(x, y)
        for level in _LEVELS:
            both, single = count_exceedances(x, y, level)
            if single > 0.0 and not np.isnan(rho):
                _influence(x, y, level, both / single, rho, influence)
                length = min(block, max(len(x) // 4, 1))
                ratio = _block_ratio(influence[: len(x)], length)
                ratio += (ratio - 1.0) * _ALLOWANCE * np.sqrt(length / len(x))
                if ratio > inflation[p]:
                    inflation[p] = ratio
    return inflation


@vector_kernel
def _influence(x: Depths, y: Depths, level: float, chi: float, rho: float, out: Floats) -> None:
    limit, centre = level_depth(len(x), level), len(x) + 1.0
    for i in range(len(x)):
        a, b = 1.0 if x[i] < limit else 0.0, 1.0 if y[i] < limit else 0.0
        u, v = x[i] / centre - 1.0, y[i] / centre - 1.0
        out[i] = level * (a * b - 0.5 * chi * (a + b)) - 3.0 * (u * v - 0.5 * rho * (u * u + v * v))


@vector_kernel
def _block_ratio(series: Floats, block: int) -> float:
    """Overlapping batch means. The influence sums to nothing by construction."""
    window = squares = windows = 0.0
    for i in range(len(series)):
        squares += series[i] * series[i]
    for i in range(block):
        window += series[i]
    for i in range(block, len(series)):
        windows += window * window
        window += series[np.uint64(i)] - series[np.uint64(i - block)]
    spare = len(series) - block
    return windows * len(series) ** 2 / (block * spare * spare * squares)
