"""A step in a record, or a stretch that lies apart from the rest, told from seasons and trends.

The rows are averaged in blocks. Each stretch of blocks is tried as a term beside a linear trend and
the seasons, and the best is judged by its t statistic, with the blocks' serial correlation allowed
for and a Bonferroni limit over all stretches and series.
"""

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


class ChangeFinder:
    """For the series of one table, whose rows fall on these ascending days."""

    def __init__(self, days: Floats, series: int) -> None:
        self.days, self.series = days, series
        # A block spans at least a day, which averages out the tide.
        count = int(min(_MOST_BLOCKS, len(days), days[-1] - days[0]))
        self.starts = np.linspace(0, len(days), count, endpoint=False).astype(np.int64)
        self.sizes = np.diff(self.starts, append=len(days))

    def find(self, values: Floats, *, in_spread: bool = True) -> Change | None:
        if len(self.starts) < _FEWEST_BLOCKS:
            return None
        known = ~np.isnan(values)
        whole = bool(known.all())
        counts = self.sizes if whole else np.add.reduceat(known, self.starts, dtype=np.int64)
        used = np.flatnonzero((counts > 0) & (3 * counts >= np.median(counts[counts > 0])))
        if len(used) < _FEWEST_BLOCKS:
            return None
        filled = values if whole else np.where(known, values, 0)
        mean, square = (
            np.add.reduceat(x, self.starts)[used] / counts[used] for x in (filled, filled**2)
        )
        variance = np.maximum(square - mean**2, 0)
        least = _LEAST_SHIFT_IN_SDS * np.sqrt(variance.mean() + mean.var())
        # Waves and winds vary in proportion to their size.
        sizes = filled.min() >= 0 and mean.min() > 0
        level, least = (np.log(mean), least / mean.mean()) if sizes else (mean, least)
        spread = None
        if in_spread and np.median(counts[used]) >= _FEWEST_FOR_A_SPREAD and variance.min() > 0:
            spread = self._stretch(np.log(variance) / 2, np.log(_LEAST_SPREAD_RATIO), used)
        # A mean about zero says little where the spread changes.
        if (sizes or not spread) and (blocks := self._stretch(level, least, used)):
            return self._to_rows(values, blocks, used)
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
        terms = np.array([np.ones(len(years)), *([years] * (harmonics != 1)), *waves])
        return np.asarray((np.add.reduceat(terms, self.starts, axis=1) / self.sizes).T)

    def _stretch(self, y: Floats, least: float, used: Ints) -> tuple[int, int] | None:
        """The blocks (first, stop) that lie apart by `least` or more, if any do beyond doubt."""
        if not np.isfinite(y).all():
            return None
        n, terms = len(y), self._terms[used]
        basis = np.linalg.qr(terms)[0]
        sums = np.r_[0, np.cumsum(y - basis @ (basis.T @ y))]
        swept = np.vstack([0 * basis[0], np.cumsum(basis, axis=0)])
        gram, edges = swept @ swept.T, np.arange(n + 1)
        lengths = edges - edges[:, None]
        room = lengths - (gram.diagonal() + gram.diagonal()[:, None] - 2 * gram)
        days = np.r_[self.days[self.starts[used]], self.days[-1]]
        away = np.minimum(edges, n - edges) >= _SHORTEST_BLOCKS
        away &= np.minimum(days - days[0], days[-1] - days) >= _SHORTEST_DAYS
        tried = away[:, None] & (away | (edges == n)) & (lengths >= _SHORTEST_BLOCKS)
        tried &= (days - days[:, None] >= _SHORTEST_DAYS) & (room > 1e-6)
        if not tried.any():
            return None
        gain = np.where(tried, (sums - sums[:, None]) ** 2 / np.where(tried, room, 1), -1)
        # Steps are few and stretches many, so each kind has a limit of its own.
        step = int(gain[:, n].argmax()), n
        stretch = divmod(int(gain.argmax()), n + 1)
        kinds = {stretch: int(tried.sum())} | (
            {step: int(tried[:, n].sum())} if tried[step] else {}
        )
        sure = {
            each: self._sureness(y, terms, *each, least, tries) for each, tries in kinds.items()
        }
        best = max(sure, key=sure.__getitem__)
        return best if sure[best] > 1 else None

    def _sureness(
        self, y: Floats, terms: Floats, first: int, stop: int, least: float, tries: int
    ) -> float:
        """The stretch's t statistic over its limit; 0 if it lies apart by less than `least`."""
        n, blocks = len(y), np.arange(len(y))
        inside = (blocks >= first) & (blocks < stop)
        # The change falls within one of the blocks beside each edge.
        clear = (abs(blocks - first + 0.5) > 1) & ((abs(blocks - stop + 0.5) > 1) | (stop == n))
        design = np.column_stack([terms, inside])[clear]
        solver = np.linalg.pinv(design)
        fitted = solver @ y[clear]
        size, rest = fitted[-1], y[clear] - design @ fitted
        if abs(size) < least:
            return 0.0
        freedom, squares = len(rest) - design.shape[1], max(rest @ rest, 1e-300)
        # Fitting takes correlation out of the residuals; this puts Kendall's bias back.
        lag_one = rest[1:] @ rest[:-1] / squares
        lag_one = np.clip(lag_one + (1 + 3 * lag_one) * design.shape[1] / (2 * len(rest)), 0, 0.98)
        error = np.sqrt(
            squares / freedom * (solver[-1] @ solver[-1]) * (1 + lag_one) / (1 - lag_one)
        )
        limit = -stdtrit(freedom, _FALSE_ALARMS / (2 * tries * self.series))
        return float(abs(size) / (limit * error))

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
