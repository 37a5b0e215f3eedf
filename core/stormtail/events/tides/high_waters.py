"""Predicted high waters, and the highest level seen in each one's tidal cycle."""

import itertools
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints, Times
from stormtail.events.tides.harmonics import GRID_MS, Harmonics

# A double high water, or the hump of a double low water, is nearer than this to a higher peak.
_APART_HOURS = 8
# In standard deviations of the tide: a lesser ripple, as at a diurnal tide's low water, is no tide.
_PROMINENCE = 0.05
_COVERED = 0.75
LONGEST_PLAIN_STEP = 1.01


def peak_places(levels: Floats) -> Ints:
    """Of a prediction on the six-minute grid."""
    from scipy import signal  # slow to import

    steps = 3_600_000 // GRID_MS
    variance = levels @ levels / len(levels) - levels.mean() ** 2
    found = signal.find_peaks(
        levels,
        distance=_APART_HOURS * steps,
        prominence=_PROMINENCE * np.sqrt(max(variance, 0)),
        wlen=50 * steps,
    )
    return np.asarray(found[0], dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Cycles:
    """Each runs from low water to low water. `highest` is NaN if nothing was seen in it."""

    time: Times
    peak: Floats
    highest: Floats
    whole: Bools
    sampling_loss: float


def tidal_cycles(
    harmonics: Harmonics, time: Times, levels: Floats, tide: Floats, hours: Floats
) -> Cycles:
    """The rows are those observed, each standing for so many `hours`."""
    grid, predicted = harmonics.on_a_grid(time[0], time[-1])
    places = peak_places(predicted)
    lows = np.array([a + predicted[a:b].argmin() for a, b in itertools.pairwise(places)])
    places, rows = places[1:-1], np.searchsorted(time, grid[lows])
    when = grid[places]
    peak = predicted[places] + harmonics.mean_level(when)
    highest = _largest(levels, rows)
    covered = np.diff(np.append(0, np.cumsum(hours))[rows])
    after = np.clip(np.searchsorted(time, when), 1, len(time) - 1)
    step = np.minimum(hours[after], hours[after - 1])
    # The rows on both sides of the peak must be there, or nearly so.
    across = (time[after] - time[after - 1]) / np.timedelta64(1, "h")
    within = (when >= time[0]) & (when <= time[-1])
    length = np.diff(lows) * GRID_MS / 3.6e6
    whole = (covered >= _COVERED * length - step) & (across <= np.maximum(1.5 * step, 1.0))
    whole &= within & ~np.isnan(highest)
    coarse = step > LONGEST_PLAIN_STEP
    lost = np.where(coarse, 0.0, peak - _largest(tide, rows))[whole]
    if coarse.any():
        # So long a step misses the peak, but the residual is smooth enough to be interpolated.
        between = np.interp(grid.astype(np.int64), time.astype(np.int64), levels - tide)
        between += predicted + harmonics.mean_level(grid)
        filled = np.fmax(_largest(between, lows), highest)
        highest = np.where(coarse & whole, filled, highest)
    loss = float(lost.mean()) if len(lost) else 0.0
    return Cycles(when[within], peak[within], highest[within], whole[within], loss)


def _largest(values: Floats, edges: Ints) -> Floats:
    found = np.maximum.reduceat(np.append(values, -np.inf), edges)[:-1]
    return np.where(np.diff(edges) > 0, found, np.nan)
