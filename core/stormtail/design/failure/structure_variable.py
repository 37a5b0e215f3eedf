"""The structure-variable method: work out each storm's load, and extrapolate that one tail."""

import math
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.design.failure.ray_kernels import GREATEST_RARITY
from stormtail.design.failure.storms import LOAD, Storms
from stormtail.design.failure.tails import Tail, TailChoice, fit_tail


@dataclass(frozen=True, eq=False)
class StructureVariable:
    """The load's tail above its threshold, and the observed share of storms below it."""

    loads: Floats
    tails: list[Tail]
    parameter: float = math.nan

    def probabilities(self, limits: Floats) -> Floats:
        (tail,) = self.tails
        rarities = tail.rarity(np.maximum(limits, tail.threshold))
        found = np.where(rarities < GREATEST_RARITY, np.exp(-rarities), 0.0)
        for m in np.flatnonzero(limits < tail.threshold):
            found[m] = max(np.mean(self.loads > limits[m]), tail.exceedance_fraction)
        return found

    def entries(self, limit: float) -> None:
        return None


def fit_structure_variable(storms: Storms) -> StructureVariable:
    tail = storms.imposed.get(LOAD) or fit_tail(
        "the load", np.sort(storms.loads), storms.k, TailChoice(storms.load_model), "moment"
    )
    return StructureVariable(storms.loads, [storms.unbounded_if_asked(tail)])
