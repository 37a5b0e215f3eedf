"""The probability that at least m of a set of columns exceed their levels in one event."""

import math

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.dependence.fitted import ConditionalDependence, JointDependence
from stormtail.design.weighted import storms_above
from stormtail.margins.scales import laplace_from_survival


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
    rates: Floats,
    at_least: int,
    draws: int,
    rng: np.random.Generator,
) -> tuple[float, float]:
    """The probability per event, and the effective number of simulated events that count to it.

    That number is inf where the model finds the probability itself. The probability is kept
    within the bounds that the margins alone set. `rates` are each column's events over those that
    the answer is per.
    """
    possible = survivals > 0
    columns, rates, survivals = columns[possible], rates[possible], survivals[possible]
    if len(columns) < at_least:
        return 0.0, 0.0
    if len(columns) == 1:
        return float(survivals[0] * rates[0]), math.inf
    levels = laplace_from_survival(np.minimum(survivals, 1 - 1e-15))
    if isinstance(dependence, ConditionalDependence):
        probability, hits = _by_conditioning(
            dependence, columns, levels, rates, at_least, draws, rng
        )
    else:
        probability = dependence.joint_exceedance(columns, levels, at_least, draws, rng)
        hits = math.inf
    survivals = survivals * rates
    least = survivals.max() if at_least == 1 else 0.0
    return float(np.clip(probability, least, greatest_possible(survivals, at_least))), hits


def greatest_possible(survivals: Floats, at_least: int) -> float:
    """Under any dependence: Markov's inequality, after setting aside the r likeliest columns."""
    rising = np.cumsum(np.sort(survivals))
    return min(1.0, *(float(rising[-1 - r]) / (at_least - r) for r in range(at_least)))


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
    rates: Floats,
    at_least: int,
    draws: int,
    rng: np.random.Generator,
) -> tuple[float, float]:
    starts = conditioning_levels(dependence, columns, levels, at_least)
    total = squares = 0.0
    sets = storms_above(dependence, columns, starts, draws, rng)
    for place, storms in zip(starts, sets, strict=True):
        if np.isnan(storms.laplace[:, 0]).any():
            return math.nan, math.nan
        exceeding = np.count_nonzero(storms.laplace > levels[:, None], axis=0)
        terms = rates[place] * storms.weights[exceeding >= at_least]
        total += float(terms.sum())
        squares += float(terms @ terms)
    return total, total**2 / squares if squares else 0.0
