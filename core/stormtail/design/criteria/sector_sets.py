"""A level for every sector, and how often a storm passes any of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.design.criteria.passages import Series
from stormtail.design.criteria.results import SectorSet
from stormtail.design.criteria.tails import Group

# So many passages tell, to about 5%, how many of them belong to one storm.
_PASSAGES_COUNTED = 100
_STRETCHES = np.geomspace(1, 1000, 121)


@dataclass(frozen=True, eq=False)
class Sectors:
    """`whole` says whether the sectors hold every storm of the record."""

    series: Series
    groups: Sequence[Group]
    all_round: Group
    whole: bool

    @cached_property
    def _fitted(self) -> list[int]:
        return [i for i, group in enumerate(self.groups) if group.tail is not None]

    @cached_property
    def _ranked(self) -> list[Ints]:
        """Each fitted sector's storms by number, from its largest down."""
        storms = [self.groups[i].storms for i in self._fitted]
        ranked = [each.rows[np.argsort(-each.peaks, kind="stable")] for each in storms]
        return self.series.same_storms(ranked)

    def sets(self, period: float) -> list[tuple[SectorSet, Floats]]:
        """The `own`, `balanced` and `norsok` sets, each with its level for every sector."""
        balanced, norsok = self._balanced_period(period), period * max(len(self.groups) / 2, 1)
        periods = np.array([period, balanced, norsok])
        levels = np.array([group.design_levels(periods) for group in self.groups]).T
        levels[2] = np.minimum(levels[2], self.all_round.design_levels(periods[:1]))
        own, shared, capped = (
            (period, each, 1 / self.combined_rate(row), self._exceeded(row))
            for each, row in zip(periods.tolist(), levels, strict=True)
        )
        sets = SectorSet("own", *own), SectorSet("balanced", *shared), SectorSet("norsok", *capped)
        return list(zip(sets, levels, strict=True))

    def combined_rate(self, levels: Floats) -> float:
        """The storms a year that pass the level of any sector that has one."""
        levels = levels[self._fitted]
        if np.isnan(levels).all():
            return np.nan
        rates = [
            self.groups[i].design_rates(np.array([level]))[0]
            for i, level in zip(self._fitted, levels, strict=True)
        ]
        return self._combined(levels, np.where(np.isnan(levels), 0, rates))

    def _combined(self, levels: Floats, rates: Floats) -> float:
        """The sum of the rates, less what is counted twice.

        The record seldom passes such levels. So the share of passages that are separate storms is
        counted at lower levels, whose rates are in the same proportions.
        """
        due = rates * [self.groups[i].storms.years for i in self._fitted]
        if not due.sum() > 0:
            return np.nan
        due *= max(_PASSAGES_COUNTED / due.sum(), 1)
        weights = np.concatenate(
            [np.clip(n - np.arange(len(s)), 0, 1) for n, s in zip(due, self._ranked, strict=True)]
        )
        numbers = np.concatenate(self._ranked)
        separate = np.zeros(numbers.max() + 1)
        np.maximum.at(separate, numbers, weights)
        rate = rates.sum() * separate.sum() / weights.sum()
        # Such a storm passes the lowest level all round, and one that passes the highest is such.
        most, least = self.all_round.design_rates(np.array([np.nanmin(levels), np.nanmax(levels)]))
        if np.nanmin(levels) > self.all_round.storms.level:
            rate = min(rate, most)
        return float(max(rate, least if self.whole else 0, rates.max()))

    def _balanced_period(self, period: float) -> float:
        periods = period * _STRETCHES
        table = np.array([self.groups[i].design_levels(periods) for i in self._fitted]).T
        before = None
        for longer, levels in zip(periods.tolist(), table, strict=False):
            if np.isnan(levels).all():
                continue
            gap = np.log(period * self._combined(levels, ~np.isnan(levels) / longer))
            if gap <= 1e-9:
                if before is None:
                    return float(longer)
                return float(longer * (before[0] / longer) ** (gap / (gap - before[1])))
            before = longer, gap
        return np.nan

    def _exceeded(self, levels: Floats) -> int:
        """A sector with no level counts none."""
        rows = [
            group.storms.rows[group.storms.peaks > level]
            for group, level in zip(self.groups, levels, strict=True)
        ]
        return len(np.unique(np.concatenate(self.series.same_storms(rows))))
