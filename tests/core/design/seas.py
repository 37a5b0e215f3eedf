"""Synthetic seas whose extremes are known."""

from dataclasses import dataclass

import numpy as np
from scipy import signal, special

STORMS_A_YEAR = 40
# A storm's height at each three-hour step, as a share of its peak's excess over the calm.
COURSE = np.array([0.25, 0.5, 0.75, 0.92, 1, 0.9, 0.7, 0.45, 0.2])
STEEPNESS, PERIOD_SPREAD = 0.035, 0.08


@dataclass(frozen=True)
class Storms:
    """Storms that veer as they pass. The sea is lower from the east, whatever the storm."""

    shape: float = -0.1
    veer: float = 12.0
    shelter: float = 0.6

    def draw(self, count, rng):
        """Heights and directions, a row a storm."""
        peaks = 2 + 1.5 * np.expm1(self.shape * rng.exponential(size=(count, 1))) / self.shape
        turn = rng.normal(self.veer, self.veer / 2, (count, 1)) * np.arange(-4, 5)
        directions = (np.degrees(rng.vonmises(np.radians(250), 0.8, (count, 1))) + turn) % 360
        exposure = 1 - self.shelter * (1 + np.cos(np.radians(directions - 90))) / 2
        return 0.5 + peaks * COURSE * exposure, directions

    def series(self, years, rng):
        rows = round(years * 2922)
        slots = np.arange(0, rows - 20, 20)
        starts = slots[rng.random(len(slots)) < STORMS_A_YEAR * 20 / 2922]
        hs, direction = rng.uniform(0.1, 0.5, rows), rng.uniform(0, 360, rows)
        places = starts[:, None] + np.arange(len(COURSE))
        hs[places], direction[places] = self.draw(len(starts), rng)
        time = np.datetime64("1800-01-01T00", "h") + 3 * np.arange(rows)
        tp = typical_period(hs) * np.exp(PERIOD_SPREAD * rng.normal(size=rows))
        wind = 4 + 2 * hs + 1.5 * rng.normal(size=rows)
        return {"hs": hs, "direction": direction, "tp": tp, "wind": wind}, time

    def maxima(self, years, rng):
        """A row for each of eight sectors, from north: each storm's largest height while in it."""
        hs, directions = self.draw(STORMS_A_YEAR * years, rng)
        sectors = ((directions + 22.5) // 45).astype(np.int8) % 8
        return np.array([(hs * (sectors == sector)).max(axis=1) for sector in range(8)])


def typical_period(hs):
    return np.sqrt(2 * np.pi * hs / (9.81 * STEEPNESS))


def weibull_height(scores):
    return 0.2 + 2 * (-special.log_ndtr(-scores)) ** (1 / 1.4)


def lognormal_period(hs, scores):
    return np.exp(1.6 + 0.2 * hs**0.65 + (0.06 + 0.12 * np.exp(-0.3 * hs)) * scores)


def sea_states(years, rng):
    """Three-hourly and persistent: a Weibull height, with a lognormal period given it."""
    first, second = signal.lfilter([0.19**0.5], [1, -0.9], rng.normal(size=(2, years * 2922)))
    hs = weibull_height(first)
    return {"hs": hs, "tz": lognormal_period(hs, second)}
