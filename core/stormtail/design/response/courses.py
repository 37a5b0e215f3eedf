"""The record's storms as runs of sea states, and what they would bring at any other peak."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.design.loads import coastal
from stormtail.design.response.short_term import SeaStates, ShortTermLaw

_MOST_ALIKE, _FEWEST_ALIKE = 50, 10
_OWN_NODES = 40
_HALVINGS = 30


@dataclass(frozen=True, eq=False)
class Courses:
    """The storms from the highest peak down. Storm k has the states from starts[k] on."""

    states: SeaStates
    starts: Ints
    peaks: Floats

    @classmethod
    def of(cls, states: SeaStates, storm: Ints) -> "Courses":
        """`storm` numbers each state's from 0. A missing period or level is filled in."""
        peaks = np.zeros(storm.max() + 1)
        np.maximum.at(peaks, storm, states.hs)
        order = np.argsort(-peaks, kind="stable")
        place = np.argsort(order)[storm]
        rows = np.argsort(place, kind="stable")
        states, place = states[rows], place[rows]
        root = np.sqrt(states.hs)
        period, level = root * _filled(states.period / root, place), _filled(states.level, place)
        starts = np.searchsorted(place, np.arange(len(peaks) + 1))
        return cls(replace(states, period=period, level=level), starts, peaks[order])

    @property
    def alike(self) -> int:
        """How many storms of like peak lend their courses."""
        count = len(self.peaks)
        return min(max(count // 4, _FEWEST_ALIKE), _MOST_ALIKE, count)

    @cached_property
    def storm(self) -> Ints:
        return np.repeat(np.arange(len(self.peaks)), np.diff(self.starts))

    def first_alike(self, peaks: Floats) -> Ints:
        higher = np.searchsorted(-self.peaks, -peaks)
        return np.clip(higher - self.alike // 2, 0, len(self.peaks) - self.alike)

    def level_slopes(self, weights: Floats) -> Floats:
        """The water level's least-squares rise with Hs, for each row of weights on the storms."""
        x, y, hours = self.states.hs, self.states.level, self.states.hours
        x, y = x - x.mean(), y - y.mean()
        sums = np.add.reduceat(hours * np.array([x**0, x, y, x * x, x * y]), self.starts[:-1], 1)
        total, sx, sy, sxx, sxy = sums @ weights.T
        return np.asarray((sxy - sx * sy / total) / (sxx - sx * sx / total))

    @cached_property
    def level_per_hs(self) -> float:
        return float(self.level_slopes(np.ones((1, len(self.peaks))))[0])

    def at_peak(self, peak: float) -> tuple[SeaStates, Ints]:
        """The storms of like peak, scaled to it, and where each starts."""
        first = int(self.first_alike(np.array(peak)))
        starts = self.starts[first : first + self.alike + 1]
        rows = slice(starts[0], starts[-1])
        factors = peak / self.peaks[self.storm[rows]]
        return self.states[rows].scaled(factors, self.level_per_hs), starts[:-1] - starts[0]

    def typical(self, peaks: Floats, hours: float) -> SeaStates:
        """A sea state of each height, with the period and level that such storms peak at."""
        periods, levels = [], []
        for peak in peaks.tolist():
            states = self.at_peak(peak)[0]
            states = states[states.hs > 0.9 * peak]
            periods.append(np.median(states.period * np.sqrt(peak / states.hs)))
            levels.append(np.mean(states.level))
        lasting = np.full(len(peaks), hours)
        return SeaStates(peaks, np.array(periods), np.array(levels), lasting, self.states.ratios)

    def steepness(self) -> float:
        """By the zero-crossing period, at the peaks of the highest storms."""
        top = self.typical(self.peaks[:1], 1.0)
        return float(coastal.steepness(top.hs, top.periods("tz"))[0])

    def chances(
        self, law: ShortTermLaw, peaks: Floats, least: float, count: int
    ) -> tuple[Floats, Floats]:
        """`count` levels, and by peak, lending storm and level, the chance that it is passed.

        Each peak's log hazard is smooth, so it is found at a few levels of its own, down to a
        chance of `least`, and interpolated.
        """
        own, logs = np.empty((len(peaks), _OWN_NODES)), []
        for nodes, peak in zip(own, peaks.tolist(), strict=True):
            states, starts = self.at_peak(peak)
            cycles = law.cycles(states)
            low = np.maximum.reduceat(cycles.level_at(10.0), starts).min()
            high = max(cycles.level_at(least).max(), low + 1e-9 * (abs(low) + 1e-9))
            nodes[:] = low + (high - low) * np.linspace(0, 1, _OWN_NODES) ** 1.5
            logs.append(np.log(np.add.reduceat(cycles.hazard(nodes[:, None]), starts, 1) + 1e-300))
        levels = np.unique(np.quantile(own, np.linspace(0, 1, count)))
        found = np.empty((len(peaks), self.alike, len(levels)))
        for chances, nodes, table in zip(found, own, logs, strict=True):
            cells = np.clip(np.searchsorted(nodes, levels) - 1, 0, _OWN_NODES - 2)
            shares = (levels - nodes[cells]) / np.diff(nodes)[cells]
            between = table[cells].T + shares * np.diff(table, axis=0)[cells].T
            chances[:] = -np.expm1(-np.exp(np.clip(between, -100, 5)))
        return levels, found

    def hazards(self, law: ShortTermLaw, levels: Floats) -> Floats:
        """Of each storm as it was, along the last axis; `levels` has one entry there, or theirs."""
        each = levels if levels.shape[-1] == 1 else levels[..., self.storm]
        return np.add.reduceat(law.cycles(self.states).hazard(each), self.starts[:-1], -1)

    def likeliest_maxima(self, law: ShortTermLaw) -> Floats:
        """Of each storm as it was: the level that it passes once on average."""
        cycles, starts = law.cycles(self.states), self.starts[:-1]
        low = np.maximum.reduceat(cycles.level_at(1.0), starts)
        high = np.maximum.reduceat(cycles.level_at(1 / np.diff(self.starts).max()), starts)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            passed = np.add.reduceat(cycles.hazard(middle[self.storm]), starts) > 1
            low, high = np.where(passed, middle, low), np.where(passed, high, middle)
        return np.asarray((low + high) / 2)


def _filled(values: Floats, storm: Ints) -> Floats:
    """By the storm's mean; or where it has none, by that of the storms nearest to it in peak."""
    known = ~np.isnan(values)
    counts = np.bincount(storm, known)
    means = np.bincount(storm, np.where(known, values, 0)) / np.maximum(counts, math.ulp(1))
    seen = np.flatnonzero(counts)
    return np.where(known, values, np.interp(storm, seen, means[seen]))
