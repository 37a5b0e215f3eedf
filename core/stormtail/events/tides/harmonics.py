"""The harmonic tide. utide supplies the constituents, their arguments and the nodal corrections.

Those change slowly, so they are taken at the middle of each block of a few days, within which a
constituent turns at its own speed. The least squares then need no more memory than one chunk.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stormtail.base.arrays import Floats, Ints, Times
from stormtail.events.exposure import DAYS_A_YEAR

MS_A_DAY = 86_400_000
GRID_MS = 360_000
# The first to be kept, where gaps leave some constituents inseparable.
MAIN = ("M2", "S2", "K1", "O1", "N2", "M4", "K2", "P1", "SA")

_BLOCK_MS = 4 * MS_A_DAY
_CHUNK = 2048
_DAYS_BEFORE_1970 = 719_163
_YEARS_FOR_A_TREND = 2
# A constituent is left out if those before it explain all but this share of it at the times seen.
_SEPARABLE = 0.2


@dataclass(frozen=True, eq=False)
class Harmonics:
    """Σ f·A·cos(V + u − g) about a mean. `places` are in utide's list; `phasors` are A·exp(−ig)."""

    latitude: float
    places: Ints
    phasors: NDArray[np.complex128]
    mean: float = 0.0
    mean_at: np.datetime64 = np.datetime64(0, "ms")  # noqa: RUF009
    trend_per_year: float = math.nan

    @property
    def names(self) -> list[str]:
        return [str(name) for name in _catalogue()[0][self.places]]

    @property
    def cycles_per_hour(self) -> Floats:
        return np.asarray(_catalogue()[1][self.places])

    def mean_level(self, time: Times) -> Floats:
        years = (time - self.mean_at) / np.timedelta64(MS_A_DAY, "ms") / DAYS_A_YEAR
        return np.asarray(self.mean + np.nan_to_num(self.trend_per_year) * years)

    def predict(self, time: Times) -> Floats:
        """With the mean and its trend."""
        waves = [(basis @ self.phasors).real for basis in self.bases(time)]
        return np.concatenate(waves) + self.mean_level(time)

    def on_a_grid(self, start: np.datetime64, stop: np.datetime64) -> tuple[Times, Floats]:
        """Every six minutes from before `start` until after `stop`, about a mean of 0."""
        first, last = np.array([start, stop], "datetime64[ms]").astype(np.int64) // _BLOCK_MS
        blocks, within = np.arange(first - 1, last + 2), np.arange(0, _BLOCK_MS, GRID_MS)
        slow, fast = self._at_middles(blocks) * self.phasors, self._turned(within)
        levels = np.hstack([slow.real, slow.imag]) @ np.hstack([fast.real, -fast.imag]).T
        return (_BLOCK_MS * blocks[:, None] + within).ravel().view("datetime64[ms]"), levels.ravel()

    def bases(self, time: Times) -> Iterator[NDArray[np.complex128]]:
        """f·exp(i(V + u)), a chunk of rows at a time."""
        block, within = np.divmod(time.astype(np.int64), _BLOCK_MS)
        blocks, block = np.unique(block, return_inverse=True)
        slow = np.ascontiguousarray(self._at_middles(blocks))
        known, fast = np.empty(0, dtype=np.int64), slow[:0]
        for start in range(0, len(time), _CHUNK):
            offsets, place = np.unique(within[start : start + _CHUNK], return_inverse=True)
            if not np.array_equal(offsets, known):
                known, fast = offsets, self._turned(offsets)
            yield slow[block[start : start + _CHUNK]] * fast[place]

    def _at_middles(self, blocks: Ints) -> NDArray[np.complex128]:
        from utide.harmonics import ut_E  # slow to import

        days = _DAYS_BEFORE_1970 + (blocks + 0.5) * (_BLOCK_MS / MS_A_DAY)
        # utide takes latitudes within 5° of the equator as 5°, but not 0 itself.
        latitude, exact = self.latitude or 5.0, [False] * 4
        return np.asarray(
            ut_E(days, days[0], self.cycles_per_hour, self.places, latitude, exact, [])
        )

    def _turned(self, within: Ints) -> NDArray[np.complex128]:
        hours = (within - _BLOCK_MS / 2) / 3_600_000
        return np.asarray(np.exp(2j * np.pi * np.outer(hours, self.cycles_per_hour)))


def fit_harmonics(
    time: Times, levels: Floats, latitude: float, step_hours: float
) -> tuple[Harmonics, list[str]]:
    """By least squares. Also names the constituents that only the gaps keep from being told apart.

    The candidates pass Rayleigh's criterion for the record's span, and are slower than two steps.
    """
    names, speeds, nearest = _catalogue()
    hours = float((time[-1] - time[0]) / np.timedelta64(1, "h"))
    passing = np.flatnonzero((nearest >= 1 / hours) & (speeds < 0.499 / step_hours))
    rank = {name: place for place, name in enumerate(MAIN)}
    places = np.array(
        sorted(passing, key=lambda j: (rank.get(str(names[j]), len(MAIN)), -nearest[j]))
    )
    middle, centre = time[0] + (time[-1] - time[0]) // 2, float(levels.mean())
    spans = (time - middle) / (time[-1] - time[0])
    size = 2 * len(places) + 3
    products, start = np.zeros((size, size)), 0
    for basis in Harmonics(latitude, places, np.empty(0, complex)).bases(time):
        rows = slice(start, start := start + len(basis))
        waves = np.ascontiguousarray(basis).view(np.float64)
        design = np.column_stack([np.ones(len(basis)), spans[rows], waves, levels[rows] - centre])
        products += design.T @ design
    years = hours / 24 / DAYS_A_YEAR
    trended = years >= _YEARS_FOR_A_TREND
    used, kept = [0, 1] if trended else [0], np.zeros(len(places), dtype=bool)
    for j in range(len(places)):
        pair = [2 + 2 * j, 3 + 2 * j]
        own, shared = products[np.ix_(pair, pair)], products[np.ix_(used, pair)]
        left = own - shared.T @ np.linalg.solve(products[np.ix_(used, used)], shared)
        kept[j] = np.linalg.eigvalsh(left)[0] > _SEPARABLE * np.trace(own) / 2
        used += pair * int(kept[j])
    found = np.linalg.solve(products[np.ix_(used, used)], products[used, -1])
    cosines, sines = found[1 + trended :].reshape(-1, 2).T
    trend = float(found[1] / years) if trended else math.nan
    fit = Harmonics(
        latitude, places[kept], cosines - 1j * sines, centre + float(found[0]), middle, trend
    )
    return fit, [str(name) for name in names[places[~kept]]]


def _catalogue() -> tuple[NDArray[np.str_], Floats, Floats]:
    """Each constituent's name, cycles an hour, and distance in those from its stronger
    neighbour."""
    from utide import ut_constants  # slow to import

    return ut_constants.const.name, ut_constants.const.freq, ut_constants.const.df
