"""Trials of a structure: weighted storms, each met with its own draw of the random inputs.

Failure often needs an input far out in its tail. So the inputs' normal scores are drawn from a
mixture that leans towards where a pilot sample finds the failures, and are weighted back.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.design.loads.inputs import Uncertain
from stormtail.design.loads.structure import Structure, Values
from stormtail.design.weighted import Climate
from stormtail.numerics.fitted import Fitted
from stormtail.numerics.scores import even_scores

POOL = 2**15
_PILOT_DRAWS = 32
# The mixture always holds the inputs' own law and a wide one, which bound the weights whatever
# the pilot has missed. These shares and this width set only the noise.
_PLAIN, _WIDE, _WIDTH = 0.2, 0.15, 2.2


@dataclass(frozen=True, eq=False)
class Inputs:
    """Draws of the inputs, a row each. Any run of them fills their space evenly."""

    names: tuple[str, ...]
    scores: Floats
    values: Floats
    weights: Floats

    @classmethod
    def leaning(cls, inputs: Mapping[str, Uncertain], centres: Sequence[Floats]) -> "Inputs":
        """Each of `centres` has a score an input."""
        width = len(inputs)
        if not width:
            return cls((), np.empty((0, 1)), np.empty((0, 1)), np.ones(1))
        means = np.array([np.zeros(width), np.zeros(width), *centres])
        widths = np.array([1.0, _WIDTH, *[1.0] * len(centres)])
        shares = np.array([_PLAIN, _WIDE, *[(1 - _PLAIN - _WIDE) / len(centres) for _ in centres]])
        shares /= shares.sum()
        even = even_scores(POOL, width + 1)
        chosen = np.searchsorted(np.cumsum(shares)[:-1], special.ndtr(even[0]))
        scores = means[chosen].T + widths[chosen] * even[1:]
        own = (scores**2).sum(axis=0)
        ratios = sum(
            share / sd**width * np.exp((own - ((scores.T - mean) ** 2).sum(axis=1) / sd**2) / 2)
            for mean, sd, share in zip(means, widths, shares, strict=True)
        )
        values = [each.at(row) for each, row in zip(inputs.values(), scores, strict=True)]
        weights = 1 / np.asarray(ratios)
        return cls(tuple(inputs), scores, np.array(values), weights / weights.mean())

    @property
    def named(self) -> dict[str, Floats]:
        return dict(zip(self.names, self.values, strict=True))

    def run(self, number: int, count: int) -> "Inputs":
        """The `number`-th run of that length, from the start again when they are spent."""
        if not self.names:
            return self
        return self.at((number * count + np.arange(count)) % len(self.weights))

    def at(self, places: Ints) -> "Inputs":
        return Inputs(
            self.names, self.scores[:, places], self.values[:, places], self.weights[places]
        )


@dataclass(frozen=True, eq=False)
class Trials:
    """`sea` has a row for each of the structure's columns."""

    structure: Structure
    sea: Floats
    storm_weights: Floats
    inputs: Inputs

    @property
    def weights(self) -> Floats:
        return self.storm_weights * self.inputs.weights

    def values(self) -> Values:
        return dict(zip(self.structure.columns, self.sea, strict=True)) | self.inputs.named

    def meeting(self, inputs: Inputs, number: int = 0) -> "Trials":
        return replace(self, inputs=inputs.run(number, len(self.storm_weights)))

    def centre(self, masses: Floats) -> Floats:
        """The inputs' mean scores under those masses."""
        return np.asarray((self.inputs.scores * masses).sum(axis=1) / masses.sum())


def pilot_trials(fitted: Fitted[Climate], rows: Sequence[int], structure: Structure) -> Trials:
    """The storms of the first few draws together, thinned."""
    count = min(_PILOT_DRAWS, len(fitted.weights))
    drawn = zip(fitted.draws.take(range(count)) if count else (), fitted.weights, strict=False)
    climates = [(each, weight) for each, weight in drawn if not isinstance(each, InputError)]
    climates = climates or [(fitted.point, np.float64(1))]
    total = sum(weight for _, weight in climates)
    stride = math.ceil(sum(len(each.storms.weights) for each, _ in climates) / POOL)
    seas, weights = [], []
    for number, (climate, weight) in enumerate(climates):
        kept = slice(number % stride, None, stride)
        seas.append(climate.values[rows, kept])
        weights.append(climate.storms.weights[kept] * stride * weight / total)
    inputs = Inputs.leaning(structure.inputs, ())
    return Trials(structure, np.hstack(seas), np.concatenate(weights), inputs).meeting(inputs)
