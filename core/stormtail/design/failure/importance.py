"""How much of a failure probability is owed to each variable, each input and the record.

Where failure is a linear combination of normal scores passing β, with coefficients α, the mean
square of a score among the failures is 1 + α²·β·φ(β)/p. That gives α² for each input, and for the
posterior's draws ranked by their probability. The rest is the sea's, and is divided among its
variables by how far the load's own score falls when each is put back at its median.
"""

import math
from collections.abc import Mapping

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.design.failure.rays import weighty
from stormtail.design.failure.trials import Trials
from stormtail.design.loads.regions import Region

RECORD = "record"
# Where failure is commoner than this β is near 0, and the scores' means tell more than squares.
_COMMON, _COMMONEST = 0.05, 0.99
_MOST_NUMBERS = 4e6


def importance(
    chances: Floats,
    weights: Floats,
    of_inputs: Mapping[str, tuple[float, float]],
    of_draws: Mapping[str, Floats],
    pilot: Trials,
    region: Region,
) -> dict[str, float]:
    """`chances` and `weights` are the draws'.

    `of_inputs` has each input's mean score and mean square among the failures, and `of_draws` the
    scores of what is drawn along with the margins. `region` has the inputs at their likeliest
    failing values.
    """
    chance = float(np.average(chances, weights=weights))
    if not 0 < chance < _COMMONEST:
        return {}
    beta = -float(special.ndtri(chance))
    shift = math.exp(-(beta**2) / 2) / math.sqrt(2 * math.pi) / chance

    def moved(mean: float, square: float) -> float:
        return max(square, 0.0) if chance < _COMMON else mean**2

    def owed(scores: Floats) -> float:
        moments = np.array([scores, scores**2])
        failing, usual = (np.average(moments, 1, each) for each in (weights * chances, weights))
        return moved(*(failing - usual).tolist())

    whole = moved(shift, beta * shift)
    parts = {name: moved(mean, square - 1) for name, (mean, square) in of_inputs.items()}
    drawn = {name: owed(scores) for name, scores in of_draws.items()}
    record = max(owed(_scores(chances, chances, weights)) - sum(drawn.values()), 0.0)
    parts |= drawn
    sea = max(whole - sum(parts.values()) - record, 0.0)
    parts |= zip(region.columns, (sea * _of_the_sea(pilot, region)).tolist(), strict=True)
    parts[RECORD if RECORD not in parts else "shortness of the record"] = record
    total = sum(parts.values())
    return {name: parts[name] / total for name in sorted(parts, key=lambda name: -parts[name])}


def _of_the_sea(pilot: Trials, region: Region) -> Floats:
    loads, weights = region.load(pilot.sea), pilot.storm_weights
    masses = pilot.weights * pilot.structure.fails(pilot.values())
    if not masses.any():
        masses = weights * (loads >= np.quantile(loads, 0.98))
    failing = weighty(masses)
    failing = failing[:: math.ceil(len(failing) * len(pilot.sea) ** 2 / _MOST_NUMBERS)]
    probes = np.repeat(pilot.sea[:, None, failing], len(pilot.sea) + 1, axis=1)
    for j, row in enumerate(pilot.sea):
        probes[j, j + 1] = np.quantile(row, 0.5, weights=weights, method="inverted_cdf")
    own, *without = _scores(region.load(probes), loads, weights)
    falls = np.maximum((own - np.array(without)) @ masses[failing], 0)
    return np.asarray(falls / falls.sum() if falls.any() else np.full(len(falls), 1 / len(falls)))


def _scores(values: Floats, among: Floats, weights: Floats) -> Floats:
    """Normal scores by rank in a weighted sample."""
    order = np.argsort(-among)
    above = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    places = np.minimum(np.searchsorted(-among[order], -values), len(among) - 1)
    return np.asarray(-special.ndtri(np.clip(above[places], 1e-300, 1 - 1e-9)))
