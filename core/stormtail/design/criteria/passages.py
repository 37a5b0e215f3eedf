"""Storms as a sector or month sees them: each with its largest value while it is there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints, Times
from stormtail.events.covariates import month_of
from stormtail.events.exposure import row_hours
from stormtail.events.peaks import run_maxima
from stormtail.events.results import StormPeaks

# A sheltered group's level goes down these quantiles of its own values until it has storms enough.
_QUANTILES = (0.9, 0.8, 0.7, 0.5, 0.25, 0.0)
# Their top quarter is then a tail of thirty storms, which reaches down to the 1-year level.
_ENOUGH_STORMS, _ENOUGH_A_YEAR = 120, 4
_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@dataclass(frozen=True, eq=False)
class Passages:
    """A group's storms in time order. `rows` are those of their peaks in the series."""

    rows: Ints
    peaks: Floats
    level: float
    years: float

    @property
    def rate(self) -> float:
        return len(self.rows) / self.years if len(self.rows) else 0.0

    def above(self, level: float) -> int:
        return int(np.count_nonzero(self.peaks > level))


@dataclass(frozen=True, eq=False)
class Series:
    """`hours` is the time that each row stands for, and `storm` its all-round storm, or −1."""

    values: Floats
    time: Times
    clock: Floats
    hours: Floats
    storm: Ints
    separation: float
    all_round: Passages

    @staticmethod
    def of(values: Floats, time: Times, picked: StormPeaks, separation: float) -> "Series":
        present, level = ~np.isnan(values), next(iter(picked.thresholds.values())).min
        covers, hours = row_hours(time[present]), np.zeros(len(values))
        hours[present] = 1.0 if covers is None else covers
        first = np.searchsorted(time, picked.start)
        above = np.flatnonzero(values > level)
        last = above[np.searchsorted(above, np.append(first[1:], len(values))) - 1]
        storm = np.searchsorted(first, np.arange(len(values)), side="right") - 1
        storm[np.arange(len(values)) > last[storm]] = -1
        rows = run_maxima(np.ascontiguousarray(values), first, last)[0]
        clock = (time - time[0]) / np.timedelta64(1, "h")
        all_round = Passages(rows, values[rows], level, picked.observed_years)
        return Series(values, time, clock, hours, storm, separation, all_round)

    def passages(self, inside: Bools, years: float) -> Passages:
        """Picked at the all-round level, or lower where that gives too few."""
        own = self.values[inside & ~np.isnan(self.values)]
        if not len(own):
            return Passages(np.empty(0, np.int64), np.empty(0), math.nan, years)
        levels = np.minimum(np.quantile(own, _QUANTILES), self.all_round.level)
        levels[-1] = min(np.nextafter(own.min(), -np.inf), self.all_round.level)
        tried = []
        for level in np.union1d(levels, [self.all_round.level])[::-1].tolist():
            rows = self.peak_rows(inside, level)
            tried.append(Passages(rows, self.values[rows], level, years))
            if len(rows) >= max(_ENOUGH_STORMS, _ENOUGH_A_YEAR * years):
                break
        return max(tried, key=lambda each: len(each.rows))

    def peak_rows(self, inside: Bools, level: float) -> Ints:
        rows = np.flatnonzero(inside & (self.values > level))
        if not len(rows):
            return rows
        first = np.flatnonzero(self._starts(rows))
        return rows[run_maxima(self.values[rows], first, np.append(first[1:], len(rows)) - 1)[0]]

    def same_storms(self, groups: Sequence[Ints]) -> list[Ints]:
        """A number for each of the groups' rows, which rows of one storm share."""
        rows = np.unique(np.concatenate(groups))
        numbers = np.cumsum(self._starts(rows)) - 1
        return [numbers[np.searchsorted(rows, group)] for group in groups]

    def share_known(self, known: Bools) -> float:
        """Of the time in storms. A direction is often missing in calms, which loses nothing."""
        stormy = self.values > self.all_round.level
        return float(np.average(known[stormy], weights=self.hours[stormy]))

    def years_in(self, months: Sequence[int]) -> float:
        """Each month was observed in its own number of years."""
        if row_hours(self.time[self.hours > 0]) is None:
            return self.all_round.years
        seen = np.bincount(month_of(self.time) - 1, self.hours, 12) / (24 * _MONTH_DAYS)
        chosen = np.array(months) - 1
        chosen = chosen[seen[chosen] > 0]
        if not len(chosen):
            return 0.0
        # The record's own length also counts short gaps, or was stated.
        whole = np.average(seen[seen > 0], weights=_MONTH_DAYS[seen > 0])
        own = np.average(seen[chosen], weights=_MONTH_DAYS[chosen])
        return float(self.all_round.years * own / whole)

    def _starts(self, rows: Ints) -> Bools:
        """A storm that leaves a sector and comes back is still one storm."""
        storm, gaps = self.storm[rows], np.round(np.diff(self.clock[rows]), 6)
        adjacent = (np.diff(rows) == 1) & (gaps <= self.hours[rows[:-1]] + 1e-5)
        known = (storm[1:] >= 0) & (storm[:-1] >= 0)
        parted = np.where(known, np.diff(storm) != 0, (gaps >= self.separation) & ~adjacent)
        return np.append(True, parted)[: len(rows)]
