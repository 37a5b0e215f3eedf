"""The verdict: is a pair more like the asymptotically dependent references, or the independent?

Kereszturi, Tawn and Jonathan (2016) compare η and χ with those of reference processes at the same
Spearman ρ, by eye. Here the comparison is a likelihood ratio.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.cache import Arrays, Cache
from stormtail.base.parts import Parts
from stormtail.base.results import Number, Omissible, Written
from stormtail.diagnostics import ties
from stormtail.diagnostics.batches import measure_in_parts
from stormtail.diagnostics.depths import Depths, complete_pair, pair_scratch
from stormtail.diagnostics.families import SCORED, FamilyName, strength
from stormtail.diagnostics.measures import Settings
from stormtail.diagnostics.references import NODES, SCORING, Design, reference

DependenceClass = Literal["asymptotic_dependence", "asymptotic_independence", "inconclusive"]

DECISIVE_ODDS = 19
FEWEST_EFFECTIVE_ROWS = 100
# A longer record is judged as if it were this long, which only makes the verdict more cautious.
MOST_EFFECTIVE_ROWS = 100_000

_MISFIT_CHANCE = 0.001
_MOST_PATTERNS = 24
# Ties that move a count by less than this many standard errors are ignored.
_FINE_TIES = 0.3
_TOO_CLOSE = "The two series are more alike than any reference: design as if they were one."


@dataclass(frozen=True, slots=True)
class Verdict:
    """Which class of reference processes the pair resembles, at its own Spearman ρ."""

    class_: Annotated[DependenceClass, Written(name="class")]
    """Decided where the odds pass 19 to 1; otherwise `inconclusive`."""
    probability_dependence: Number
    """The probability of asymptotic dependence, if the pair is from one of the references and
    both classes were equally likely beforehand. Null, with a `reason`, if it was not scored."""
    best_reference: FamilyName | None
    """The reference family under which the pair's statistics are most likely."""
    fits_reference: bool
    """False if the pair is unlike all four scored families: the class is only the nearer one."""
    effective_n: int
    """The number of independent rows that the pair is worth, given any serial dependence."""
    reason: Omissible[str | None] = None
    """Why the pair was not scored against the references, if it was not."""


@dataclass(frozen=True, eq=False)
class Judgement:
    """A verdict a pair, and the bands at `band_rows`, the size that most pairs were judged at."""

    verdicts: list[Verdict]
    bands: Floats | None = None
    band_rows: int = 0


def judge(
    table: Depths,
    pairs: Ints,
    *,
    inflation: Floats,
    bands: Settings | None,
    cache: Cache | None,
    parts: Parts,
) -> Judgement:
    """Score each pair against references of its own effective size and coarseness of ties."""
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
    drawn, band_rows = None, 0
    for index, (members, tied) in enumerate(groups):
        rows = _reference_rows(sizes[members], estimated=bool(inflation[members].max() > 1))
        design = _design(table, pairs[members], rows, tied)
        share = parts.stage(0.15, 1).stage(index / len(groups), (index + 1) / len(groups))
        arrays = reference(design, None if index else bands, cache, share)
        if not index:
            drawn, band_rows = arrays.get("bands"), design.rows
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
    return Judgement([verdicts[p] for p in range(len(pairs))], drawn, band_rows)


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
    coarseness = np.zeros(len(table))
    for j in np.unique(pairs[scored]):
        coarseness[j] = ties.coarseness(table[j])
    roughness = np.maximum(coarseness[pairs].max(axis=1) * np.sqrt(sizes) / _FINE_TIES, 1)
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
        return Design(np.tile(ties.ordered_depths(np.empty((0, 2)), rows), (1, 2, 1)))
    scratch = pair_scratch(table.shape[1])
    # Steps of the golden ratio spread the choice over the list without falling into its rhythm.
    spread = (np.arange(_MOST_PATTERNS) * 0.6180339887 % 1 * len(pairs)).astype(np.int64)
    ordered = [
        [
            ties.ordered_depths(ties.tie_pattern(depths), rows)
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
    weights = np.exp(densities - densities.max()).tolist()
    # Both classes have two families, so sums serve for their averages.
    dependent = sum(w for w, family in zip(weights, SCORED, strict=True) if family.dependent)
    probability = dependent / sum(weights)
    decided: DependenceClass = "inconclusive"
    if probability > DECISIVE_ODDS * (1 - probability):
        decided = "asymptotic_dependence"
    elif 1 - probability > DECISIVE_ODDS * probability:
        decided = "asymptotic_independence"
    best = SCORED[int(densities.argmax())].name
    return Verdict(decided, probability, best, fits, round(effective))
