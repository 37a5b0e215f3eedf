"""The probability that at least m of a set of columns exceed their levels in one event."""

import math

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.dependence.fitted import ConditionalDependence, JointDependence
from stormtail.design.levels import exponential_strata
from stormtail.margins.scales import laplace_from_survival

# The given column is drawn with a longer tail than its own, since weakly dependent columns
# exceed together mostly when it is far above its level.
_STRETCH = 2.5


def conditioning_levels(
    dependence: ConditionalDependence, columns: Ints, levels: Floats, at_least: int
) -> dict[int, float]:
    """The positions in `columns` to condition on, each with the Laplace level it must exceed.

    In the event some column is above both its own level and the m-th lowest, so those are the
    levels. When all must exceed, any one column that the fit covers will do.
    """
    covered = [math.isfinite(dependence.threshold(int(column))) for column in columns]
    if at_least == len(columns) and any(covered) and not all(covered):
        rarest = int(np.argmax(np.where(covered, levels, -np.inf)))
        return {rarest: float(levels[rarest])}
    floor = float(np.sort(levels)[at_least - 1])
    return {position: max(float(level), floor) for position, level in enumerate(levels)}


def joint_probability(
    dependence: ConditionalDependence | JointDependence,
    columns: Ints,
    survivals: Floats,
    at_least: int,
    draws: int,
    rng: np.random.Generator,
) -> tuple[float, float]:
    """The probability per event, and the effective number of simulated events that count to it.

    That number is inf where the model finds the probability itself. The probability is kept
    within the bounds that the margins alone set.
    """
    columns, survivals = columns[survivals > 0], survivals[survivals > 0]
    if len(columns) < at_least:
        return 0.0, 0.0
    if len(columns) == 1:
        return float(survivals[0]), math.inf
    levels = laplace_from_survival(np.minimum(survivals, 1 - 1e-15))
    if isinstance(dependence, ConditionalDependence):
        probability, hits = _by_conditioning(dependence, columns, levels, at_least, draws, rng)
    else:
        probability = dependence.joint_exceedance(columns, levels, at_least, draws, rng)
        hits = math.inf
    least = survivals.max() if at_least == 1 else 0.0
    return float(np.clip(probability, least, greatest_possible(survivals, at_least))), hits


def greatest_possible(survivals: Floats, at_least: int) -> float:
    """Under any dependence: Markov's inequality, after setting aside the r likeliest columns."""
    rising = np.cumsum(np.sort(survivals))
    return min(1.0, *(float(rising[-1 - r]) / (at_least - r) for r in range(at_least)))


def upper_stretch(share: float, lower: float, upper: float) -> float:
    """The factor for a conditional fit's upper limit, from its share of the greatest possible.

    Resamples lose dependence against α ≤ 1 and Keef's constraints, and cannot gain it back. So the
    limit is to lie as many times above the estimate as the lower one lies below, within a factor 2.
    """
    if not upper > 0:
        return 1.0
    mirrored = share**2 / lower if lower > 0 else math.inf
    return max(1.0, min(mirrored, 2 * upper, 1.0) / upper)


def under_perfect_dependence(survivals: Floats, at_least: int) -> float:
    return float(np.sort(survivals)[-at_least])


def under_independence(survivals: Floats, at_least: int) -> float:
    counts = np.ones(1)
    for survival in survivals:
        counts = np.convolve(counts, [1 - survival, survival])
    return float(counts[at_least:].sum())


def _by_conditioning(
    dependence: ConditionalDependence,
    columns: Ints,
    levels: Floats,
    at_least: int,
    draws: int,
    rng: np.random.Generator,
) -> tuple[float, float]:
    """Σ P(Aⱼ)·E[event / number of the A that hold | Aⱼ], where Aⱼ is column j above its start.

    Giving each storm to its largest column is exact too, but turns on near ties between
    neighbours, which fitted models get wrong: on real transects it errs by half.
    """
    starts = conditioning_levels(dependence, columns, levels, at_least)
    excess = _STRETCH * exponential_strata(max(draws // len(starts), 50))
    weights = np.exp(-excess * (1 - 1 / _STRETCH))
    weights /= weights.sum()
    total = squares = 0.0
    for position, start in starts.items():
        start = max(start, 0.0)
        x = start + excess
        others = np.delete(np.arange(len(columns)), position)
        drawn = dependence.simulate(int(columns[position]), x, columns[others], rng)
        if np.isnan(drawn[0]).any():
            return math.nan, math.nan
        share = ((drawn > levels[others]).sum(axis=1) + 1 >= at_least).astype(np.float64)
        if len(starts) > 1:
            share /= 1 + (drawn > np.array(list(starts.values()))[others]).sum(axis=1)
        terms = 0.5 * math.exp(-start) * weights * share
        total += float(terms.sum())
        squares += float(terms @ terms)
    return total, total**2 / squares if squares else 0.0
