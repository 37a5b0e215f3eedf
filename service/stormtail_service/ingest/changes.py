"""A step in a record, or a stretch that lies apart from the rest, told from seasons and trends.

The rows are averaged in blocks. Each stretch of blocks is tried as a term beside a linear trend and
the seasons, and the best is judged by its t statistic, with the blocks' serial correlation allowed
for and a Bonferroni limit over all stretches and series.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from stormtail.base.arrays import Floats, Ints
from stormtail.events.exposure import DAYS_A_YEAR

_MOST_BLOCKS, _FEWEST_BLOCKS = 120, 20
# No storm lasts as long, so none is taken for a change.
_SHORTEST_DAYS, _SHORTEST_BLOCKS = 7, 4
_FALSE_ALARMS = 1e-3
# Smaller changes than these matter little, and nature makes them too.
_LEAST_SHIFT_IN_SDS, _LEAST_SPREAD_RATIO = 0.2, 1.5
_FEWEST_FOR_A_SPREAD = 8


@dataclass(frozen=True)
class Change:
    """The rows from `first` up to `stop` differ from the others."""

    first: int
    stop: int


class _Search:
    """What series with the same blocks share. `days` are those of the blocks' edges."""

    def __init__(self, terms: Floats, days: Floats, series: int) -> None:
        n, self.terms = len(terms), terms
        self.basis = np.linalg.qr(terms)[0]
        swept = np.vstack([0 * self.basis[0], np.cumsum(self.basis, axis=0)])
        gram, edges = swept @ swept.T, np.arange(n + 1)
        lengths = edges - edges[:, None]
        # For the stretch from a row's edge to a column's: what the other terms leave of its own.
        room = lengths - (gram.diagonal() + gram.diagonal()[:, None] - 2 * gram)
        away = np.minimum(edges, n - edges) >= _SHORTEST_BLOCKS
        away &= np.minimum(days - days[0], days[-1] - days) >= _SHORTEST_DAYS
        tried = away[:, None] & (away | (edges == n)) & (lengths >= _SHORTEST_BLOCKS)
        tried &= (days - days[:, None] >= _SHORTEST_DAYS) & (room > 1e-6)
        self.weights = tried / np.where(tried, room, 1)
        # Steps are few and stretches many, so each kind has a limit of its own.
        tries = np.maximum([tried[:, n].sum(), tried.sum()], 1)
        self.freedom = n - terms.shape[1] - 3
        self.limits = -stdtrit(self.freedom, _FALSE_ALARMS / (2 * tries * series))

    def find(self, y: Floats, least: float) -> tuple[int, int] | None:
        """The blocks (first, stop) that lie apart by `least` or more, if any do beyond doubt."""
        n, rest = len(y), y - self.basis @ (self.basis.T @ y)
        sums = np.zeros(n + 1)
        np.cumsum(rest, out=sums[1:])
        gain = sums - sums[:, None]
        gain *= gain
        gain *= self.weights
        candidates = (int(gain[:, n].argmax()), n), divmod(int(gain.argmax()), n + 1)
        best, surest = None, 1.0
        for stretch, limit in zip(candidates, self.limits, strict=True):
            # Most fall far short even as if the blocks were independent, which is quick to see.
            hopeful = gain[stretch] * self.freedom > (0.7 * limit) ** 2 * (
                rest @ rest - gain[stretch]
            )
            if (
                hopeful
                and gain[stretch] > 0
                and (sure := self._t(y, *stretch, least) / limit) > surest
            ):
                best, surest = stretch, sure
        return best

    def _t(self, y: Floats, first: int, stop: int, least: float) -> float:
        """The stretch's t statistic; 0 if it lies apart by less than `least`."""
        blocks = np.arange(len(y))
        # The change falls within one of the blocks beside each edge.
        clear = (abs(blocks - first + 0.5) > 1) & (
            (abs(blocks - stop + 0.5) > 1) | (stop == len(y))
        )
        design = np.column_stack([self.terms, (blocks >= first) & (blocks < stop)])[clear]
        solver = np.linalg.pinv(design)
        fitted = solver @ y[clear]
        size, rest = abs(fitted[-1]), y[clear] - design @ fitted
        squares = max(rest @ rest, 1e-300)
        # Fitting takes correlation out of the residuals; this puts Kendall's bias back.
        lag_one = rest[1:] @ rest[:-1] / squares
        lag_one = np.clip(lag_one + (1 + 3 * lag_one) * design.shape[1] / (2 * len(rest)), 0, 0.98)
        variance = (
            squares / self.freedom * (solver[-1] @ solver[-1]) * (1 + lag_one) / (1 - lag_one)
        )
        return float(size / np.sqrt(variance)) if size >= least else 0.0


class ChangeFinder:
    """For the series of one table, whose rows fall on these ascending days."""

    def __init__(self, days: Floats, series: int) -> None:
        self.days, self.series = days, series
        # A block spans at least a day, which averages out the tide.
        self.size = math.ceil(len(days) / max(1, min(_MOST_BLOCKS, days[-1] - days[0])))
        self.starts = self.size * np.arange(len(days) // self.size)
        self._last: tuple[Ints, _Search] | None = None

    def find(self, values: Floats, *, in_spread: bool = True) -> Change | None:
        if len(self.starts) < _FEWEST_BLOCKS:
            return None
        blocks, used = self._blocks(values), np.arange(len(self.starts))
        counts, lowest = np.full(len(used), self.size), blocks.min()
        if np.isnan(lowest):
            known = ~np.isnan(blocks)
            counts = known.sum(axis=1)
            used = np.flatnonzero(3 * counts > np.quantile(counts, 0.9))
            blocks, counts = np.where(known, blocks, 0)[used], counts[used]
            if len(used) < _FEWEST_BLOCKS:
                return None
            lowest = blocks.min()
        mean = np.einsum("ij->i", blocks) / counts
        variance = np.einsum("ij,ij->i", blocks, blocks) / counts - mean**2
        if not np.isfinite(variance).all():
            return None
        search, spread = self._search(used), None
        if in_spread and counts.mean() >= _FEWEST_FOR_A_SPREAD and variance.min() > 0:
            spread = search.find(np.log(variance) / 2, np.log(_LEAST_SPREAD_RATIO))
        least = _LEAST_SHIFT_IN_SDS * np.sqrt(abs(variance.mean()) + mean.var())
        if mean.min() > 0 and lowest >= 0:
            # Waves and winds vary in proportion to their size.
            level = search.find(np.log(mean), least / mean.mean())
        else:
            # A mean about zero says little where the spread changes.
            level = None if spread else search.find(mean, least)
        if level:
            return self._to_rows(values, level, used)
        if spread is None:
            return None
        return self._to_rows(np.sqrt(np.abs(np.diff(values, prepend=values[0]))), spread, used)

    @cached_property
    def _terms(self) -> Floats:
        """The blocks' means of a constant, the time, and as many harmonics as the record bears."""
        years = (self.days - self.days[0]) / DAYS_A_YEAR
        harmonics = 0 if years[-1] < 0.2 else 1 if years[-1] < 1.5 else 2
        if years[-1] > 0.6 * len(self.starts):
            harmonics = 0
        waves = [f(2 * np.pi * (k + 1) * years) for k in range(harmonics) for f in (np.cos, np.sin)]
        # Within a year or so, a trend cannot be told from the seasons, and one term does for both.
        terms = [np.ones(len(years)), *([years] * (harmonics != 1)), *waves]
        return np.array([self._blocks(term).mean(axis=1) for term in terms]).T

    def _blocks(self, values: Floats) -> Floats:
        return values[: self.size * len(self.starts)].reshape(-1, self.size)

    def _search(self, used: Ints) -> _Search:
        if self._last is None or not np.array_equal(self._last[0], used):
            days = np.r_[self.days[self.starts[used]], self.days[-1]]
            self._last = used, _Search(self._terms[used], days, self.series)
        return self._last[1]

    def _to_rows(self, values: Floats, blocks: tuple[int, int], used: Ints) -> Change:
        """Each edge moves to the row, among the blocks around it, that best parts two means."""
        bounds = np.r_[self.starts[used], len(values)]

        def place(block: int) -> int:
            if block == len(used):
                return len(values)
            low, high = bounds[block - 2], bounds[block + 2]
            rows = low + np.flatnonzero(~np.isnan(values[low:high]))
            if len(rows) < 2:
                return int(bounds[block])
            before = np.arange(1, len(rows))
            sums = np.cumsum(values[rows] - values[rows].mean())[:-1]
            return int(rows[1 + np.argmax(sums**2 / (before * (len(rows) - before)))])

        return Change(place(blocks[0]), place(blocks[1]))
