"""What every method gives once it is fitted."""

from collections.abc import Sequence
from typing import Literal, Protocol

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.design.failure.rays import Entries
from stormtail.design.failure.tails import Tail

Method = Literal["shift", "logistic", "structure_variable", "ledford_tawn", "conditional_extremes"]

_DOUBLINGS = np.append(0.0, 2.0 ** np.arange(-1, 20, 1.5))
_SECTIONS = np.linspace(0, 1, 7)


class Model(Protocol):
    @property
    def tails(self) -> Sequence[Tail]:
        """The tails that it extrapolates with."""

    @property
    def parameter(self) -> float:
        """Its one measure of dependence, or NaN."""

    def probabilities(self, limits: Floats) -> Floats:
        """The probability that a storm's load is above each limit."""

    def entries(self, limit: float) -> Entries | None:
        """Where the failing storms cross the boundary, if the method can tell."""


def limit_for(model: Model, probability: float, loads: Floats, rounds: int) -> float:
    """The limit that is passed with that probability; infinite if far beyond the observed loads."""
    least, greatest = float(loads.min()), float(loads.max())
    limits = least + (greatest - least) * _DOUBLINGS
    for _ in range(rounds):
        found = model.probabilities(limits)
        if found[-1] > probability:
            return np.inf
        # The last crossing, since a curve made of counts need not fall steadily.
        last = int(max(np.flatnonzero(found > probability), default=0))
        (low, high), (near, far) = limits[last : last + 2], found[last : last + 2]
        limits = low + (high - low) * _SECTIONS
        limits[-1] = high
    if not near > probability >= far > 0:
        return float(high if near > probability else low)
    return float(low + (high - low) * np.log(near / probability) / np.log(near / far))
