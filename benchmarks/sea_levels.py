"""Synthetic coasts whose still water levels are known."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, signal, stats

TIDE_HOURS = 12.4206
TIDES_A_YEAR = 8766 / TIDE_HOURS
LAST_YEAR = 2019


@dataclass(frozen=True)
class Coast:
    """Peak tides with springs and a nodal cycle, on a mean that rises by `slope` a year.

    A surge is its season's factor times a variable of the law `surge`, with a Gaussian correlation
    of `memory` from tide to tide.
    """

    tide: float = 1.0
    surge: object = stats.genpareto(0.0, scale=0.12)
    winter: float = 0.3
    memory: float = 0.6
    slope: float = 0.003

    def _tides(self, years):
        """At so many years before the end of the record; and the surges' factors."""
        springs = 1 + 0.25 * np.cos(2 * np.pi * years * 365.25 / 14.765) * (
            1 + 0.2 * np.cos(4 * np.pi * years)
        )
        nodal = 1 + 0.04 * np.cos(2 * np.pi * years / 18.613)
        return self.tide * springs * nodal, 1 + self.winter * np.cos(2 * np.pi * years)

    def record(self, span, rng):
        years = np.arange(-round(span * TIDES_A_YEAR), 0) / TIDES_A_YEAR
        noise = rng.normal(0, np.sqrt(1 - self.memory**2), len(years))
        scores = signal.lfilter([1], [1, -self.memory], noise)
        tide, factor = self._tides(years)
        surge = factor * self.surge.isf(stats.norm.sf(scores))
        end = np.datetime64(f"{LAST_YEAR + 1}-01-01", "ms")
        time = end + (years * 8766 * 3.6e6).astype("timedelta64[ms]")
        return {"peak_tide": tide + self.slope * (years + 0.5), "skew_surge": surge}, time

    def rate(self, level):
        """Tides a year above a level, in the last year. Storms are a little fewer."""
        tide, factor = self._tides(np.arange(13_137) / TIDES_A_YEAR)
        return TIDES_A_YEAR * self.surge.sf((level - tide) / factor).mean()

    def level(self, period):
        return optimize.brentq(lambda level: self.rate(level) - 1 / period, 0, 50)
