"""A record of high waters, made ready for the joint probability method."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.design.still_water.results import TideDependence
from stormtail.events.exposure import DAYS_A_YEAR
from stormtail.events.tides.analysis import NODAL_YEARS
from stormtail.events.tides.results import NodalCycle
from stormtail.margins.climate import TIME, FittedTrend
from stormtail.margins.drift import yearly_slope
from stormtail.numerics.ranks import uniform_scores

YEARS_FOR_A_TREND = 10
# Tides that are further apart than this belong to different storms.
_STORM_YEARS = 2 / DAYS_A_YEAR
_STORMS_FOR_AN_INDEX = 40
_NODAL_PHASES = 9
_FEWEST_IN_A_MONTH = 20


@dataclass(frozen=True, eq=False)
class HighWaters:
    """Complete rows in time order; `years` are decimal years."""

    years: Floats
    tides: Floats
    surges: Floats

    @property
    def span(self) -> float:
        return float(self.years[-1] - self.years[0])

    @property
    def levels(self) -> Floats:
        return self.tides + self.surges

    @property
    def has_a_nodal_cycle(self) -> bool:
        return (
            len(np.unique(_phases(self.years))) == _NODAL_PHASES and self.span > 0.95 * NODAL_YEARS
        )

    def seasons(self) -> Ints:
        """The twelfths of the year that were observed enough to have surges of their own."""
        return np.flatnonzero(np.bincount(twelfth(self.years)) >= _FEWEST_IN_A_MONTH)

    def tides_per_year(self) -> float:
        """A gap of a day is a missing tide, unless so many are that the tide must be diurnal."""
        hours = np.diff(self.years) * DAYS_A_YEAR * 24
        diurnal = np.mean((hours > 18.6) & (hours < 31)) > 0.1
        usual = hours[hours < (31 if diurnal else 18.6)]
        return 24 * DAYS_A_YEAR / float(usual.mean()) if len(usual) > len(hours) / 2 else math.nan

    def storms(self, values: Floats, level: float) -> Ints:
        """The row of the largest value in each run above the level."""
        above = np.flatnonzero(values > level)
        run = np.cumsum(np.diff(self.years[above], prepend=-np.inf) > _STORM_YEARS)
        order = np.lexsort((-values[above], run))
        return np.asarray(above[order[np.diff(run[order], prepend=0) > 0]])

    def extremal_index(self, levels: Floats) -> Floats:
        """Storms over tides above each level that enough storms reach.

        From there it goes to 1 at the highest water seen, past which nothing shows that a storm
        would last for a second tide.
        """
        own, found = self.levels, [1.0]
        for level in levels:
            storms = len(self.storms(own, level))
            if storms < _STORMS_FOR_AN_INDEX and level > np.quantile(own, 0.9):
                break
            found.append(storms / max(int(np.count_nonzero(own > level)), 1))
        known = [*levels[: len(found) - 1], own.max()]
        return np.asarray(np.interp(levels, known, [*found[1:], 1.0]))

    def tide_dependence(self, threshold: float) -> TideDependence:
        ranks, season = np.empty(len(self.tides)), twelfth(self.years)
        for each in np.unique(season):
            ranks[season == each] = uniform_scores(self.tides[season == each])
        own = ranks[self.storms(self.surges, threshold)]
        score = abs(float(own.mean()) - 0.5) * math.sqrt(12 * len(own))
        return TideDependence(float(own.mean()), float(2 * special.ndtr(-score)))


def twelfth(years: Floats) -> Ints:
    return np.asarray(years % 1 * 12, dtype=np.int64)


def _phases(years: Floats) -> Ints:
    return np.asarray((years - years[0]) / NODAL_YEARS % 1 * _NODAL_PHASES, dtype=np.int64)


def without_trend(
    record: HighWaters, cycle: NodalCycle | None
) -> tuple[HighWaters, FittedTrend, float]:
    """The record in its last year, the mean's trend, and how far that year's tides are moved.

    Without a prediction, a trend in under a nodal cycle of peak tides cannot be told from that
    cycle, and is left in.
    """
    years, reference = record.years, math.floor(record.years[-1]) + 0.5
    ahead, left = reference - years, np.zeros(len(years))
    tide_slope = cycle.trend_per_year if cycle else 0.0
    if cycle is None and record.has_a_nodal_cycle:
        tide_slope, left = _slope(years, record.tides, (1, 0.5, NODAL_YEARS))
    surge_slope, more = _slope(years, record.surges, (1, 0.5))
    # Whole years differ far more than their number of tides suggests, so the error is theirs.
    block = (years - years[0]).astype(np.int64)
    counts = np.bincount(block).astype(np.float64)
    seen = np.flatnonzero(counts > 0.25 * counts.max())
    means = np.bincount(block, left + more)[seen] / counts[seen]
    variance = yearly_slope(seen.astype(np.float64), means, counts[seen])[1]
    spare = max(len(seen) - 2, 3)
    slopes, error = np.array([tide_slope + surge_slope]), variance * spare / (spare - 2)
    centre, last = np.array([[years.mean()], [reference]])
    trend = FittedTrend((TIME,), (), slopes, np.array([[error]]), centre, last, 0.0)
    steady = HighWaters(
        years, record.tides + tide_slope * ahead, record.surges + surge_slope * ahead
    )
    return steady, trend, tide_slope * (reference - cycle.mean_at) if cycle else 0.0


def _slope(years: Floats, values: Floats, periods: Collection[float]) -> tuple[float, Floats]:
    """Beside cycles of those periods; and what they all leave."""
    angles = [2 * np.pi * years / period for period in periods]
    design = np.column_stack([years - years.mean(), years**0, *np.cos(angles), *np.sin(angles)])
    found = np.linalg.lstsq(design, values)[0]
    return float(found[0]), values - design @ found


def yearly_weights(years: Floats, seasons: Ints, tides_per_year: float, nodal: bool) -> Floats:
    """How often a year each tide comes, so that gaps favour no season or part of the nodal
    cycle."""
    weights = 1 / np.bincount(phase := _phases(years))[phase] if nodal else np.ones(len(years))
    totals = np.bincount(seasons, weights)
    return np.asarray(weights / totals[seasons] * tides_per_year / np.count_nonzero(totals))
