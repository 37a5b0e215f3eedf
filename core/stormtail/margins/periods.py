"""Return periods as probabilities per event."""

import math
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.margins.results import Band, ReturnCurve, ReturnLevel, estimates

_CURVE_POINTS = 16


@dataclass(frozen=True)
class Periods:
    """The periods asked for, followed by those of the return-level curve."""

    years: tuple[float, ...]
    events_per_year: float | None
    rows: int

    def survivals(self, fraction: float) -> Floats:
        """For a tail that holds `fraction` of the events; empty without an event rate."""
        if self.events_per_year is None:
            return np.empty(0)
        asked = 1 / (self.events_per_year * np.array(self.years, dtype=np.float64))
        rarest = min(asked.min(initial=math.inf), 0.1 / self.rows)
        return np.append(asked, np.geomspace(fraction, rarest, _CURVE_POINTS))

    def report(
        self, fraction: float, levels: Band
    ) -> tuple[tuple[ReturnLevel, ...], ReturnCurve | None]:
        """Part the levels at `survivals` into those asked for and the curve."""
        if self.events_per_year is None:
            return (), None
        asked = len(self.years)
        curve = Band(levels.value[asked:], levels.lower[asked:], levels.upper[asked:])
        periods = 1 / (self.events_per_year * self.survivals(fraction)[asked:])
        return tuple(map(ReturnLevel, self.years, estimates(levels))), ReturnCurve(periods, curve)
