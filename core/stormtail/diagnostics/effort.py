"""Roughly what a diagnosis takes on one core, and the number of resamples that suits it."""

from dataclasses import dataclass

from stormtail.diagnostics.measures import MEASURES, Measure, Settings

MOST_CURVES = 6

# The most resamples whose time, in seconds, is within the budget beside them.
_BUDGETS = ((500, 0.5), (200, 10.0), (100, 15.0), (40, 20.0), (20, 70.0))
# Whoever narrows the measures wants them soon: with a full set of resamples, or with none.
_FEWEST_WHEN_NARROWED = 100
_CONDITIONAL_BUDGET = 30.0
_NANOSECOND = 1e-9


@dataclass(frozen=True)
class Effort:
    rows: int
    columns: int
    pairs: int
    gaps: bool
    settings: Settings
    measures: frozenset[Measure] = frozenset(MEASURES)

    @property
    def narrowed(self) -> bool:
        return len(self.measures) < len(MEASURES)

    @property
    def has_curves(self) -> bool:
        return bool(self.measures & {"eta", "chi"})

    @property
    def has_intervals(self) -> bool:
        return self.has_curves or "conditional_chi" in self.measures

    @property
    def tail_seconds(self) -> float:
        """One pair's ρ, η and χ."""
        searched = self.settings.eta_model == "two_term" or self.settings.prior_rate > 0
        fit = self._tail_rows * (150 if searched else 10)
        return 3e-6 + (self.rows * (1.2 + 8 * self.gaps) + fit) * _NANOSECOND

    @property
    def conditional_seconds(self) -> float:
        if "conditional_chi" not in self.measures:
            return 0.0
        fit = self._tail_rows * (50 + 10 * len(self.settings.levels))
        return 2e-5 + (self.rows * (2 + 8 * self.gaps) + fit) * _NANOSECOND

    def resamples_conditional(self, resamples: int) -> bool:
        """The conditional model is the dearest fit, so a large job leaves it without intervals."""
        alone = self.pairs <= MOST_CURVES
        return alone or resamples * self.pairs * self.conditional_seconds <= _CONDITIONAL_BUDGET

    def resample_seconds(self, resamples: int) -> float:
        """One resample of every pair, in a job of that many."""
        pair = self.tail_seconds + self.conditional_seconds * self.resamples_conditional(resamples)
        return 1e-4 + self.pairs * pair + 6 * self.rows * self.columns * _NANOSECOND

    def default_bootstrap(self) -> int:
        affordable = (
            resamples
            for resamples, budget in _BUDGETS
            if self.has_intervals and self._bootstrap_seconds(resamples) <= budget
            if resamples >= _FEWEST_WHEN_NARROWED or not self.narrowed
        )
        return next(affordable, 0)

    def seconds(self, resamples: int, verdict: bool) -> float:
        kendall = 20 * self.rows * _NANOSECOND * ("kendall" in self.measures)
        once = 2 * self.tail_seconds + self.conditional_seconds + kendall
        ranking = 80 * self.rows * self.columns * _NANOSECOND
        references = verdict * max(1.5, 1.2e-4 * min(self.rows, 100_000))
        return (
            ranking + self.pairs * (once + 3e-4) + references + self._bootstrap_seconds(resamples)
        )

    def megabytes(self) -> float:
        result = self.pairs * (6000 + 3000 * len(self.settings.levels))
        return 200 + (self.rows * (32 * self.columns + 100) + result) / 1e6

    def _bootstrap_seconds(self, resamples: int) -> float:
        curves = 8 * min(self.pairs, MOST_CURVES) * self.tail_seconds
        return resamples * (self.resample_seconds(resamples) + curves)

    @property
    def _tail_rows(self) -> float:
        return self.rows * (1 - self.settings.quantiles[0])
