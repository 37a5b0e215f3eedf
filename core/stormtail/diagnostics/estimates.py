"""Each pair's estimates, and their intervals from resampled rows."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.parts import Parts
from stormtail.diagnostics.batches import pair_batches
from stormtail.diagnostics.conditional_chi import conditional_chi
from stormtail.diagnostics.depths import Depths, resampled
from stormtail.diagnostics.effort import Effort
from stormtail.diagnostics.kendall import kendall
from stormtail.diagnostics.measures import Measures, Settings, measure
from stormtail.numerics.resampling import Replicates, Statistic, bootstrap

_SECONDS_A_PART = 0.25
_SECONDS_A_CHUNK = 0.8
_REPLICATES_HELD = 10_000_000
# Resampling cannot show what a sample with fewer events than this might have held.
_FEW_EVENTS = 5
_FEWEST_FOR_A_SPREAD, _FEWEST_FOR_PERCENTILES = 10, 40

Work = tuple[Depths, Ints, Settings, bool]


@dataclass(frozen=True)
class Resampling:
    resamples: int
    block: int
    confidence: float
    seed: np.random.SeedSequence

    def run(
        self, statistic: Statistic[Work], work: Work, seconds: float, parts: Parts
    ) -> Replicates:
        """Every call draws the same rows. `seconds` is roughly what one resample takes."""
        return bootstrap(
            statistic,
            work,
            rows=work[0].shape[1],
            resamples=self.resamples,
            block=self.block,
            batch=min(max(int(_SECONDS_A_PART / seconds), 1), 25),
            rng=self.seed,
            parts=parts,
        )

    def limits(
        self, replicates: Replicates, shape: tuple[int, int], least: Floats
    ) -> tuple[Floats, Floats]:
        """Limits between each column's `least` and 1, from replicates that are not so bounded.

        Too few resamples for percentiles still give a mean and a spread, and so Student's limits.
        """
        lower, upper = replicates.limits(shape, self.confidence)
        if _FEWEST_FOR_A_SPREAD <= self.resamples < _FEWEST_FOR_PERCENTILES:
            draws = np.ma.masked_invalid(replicates.values)
            count = draws.count(axis=0)
            student = special.stdtrit(count - 1, (1 + self.confidence) / 2)
            half = student * np.sqrt(1 + 1 / np.maximum(count, 1)) * draws.std(axis=0, ddof=1)
            middle = np.ma.masked_where(np.isnan(lower), draws.mean(axis=0))
            lower, upper = (middle - half).filled(np.nan), (middle + half).filled(np.nan)
        return np.clip(lower, least, 1), np.clip(upper, least, 1)


@dataclass(frozen=True, eq=False)
class PointEstimates:
    measures: Measures
    kendall: Floats
    conditional: Floats

    @property
    def values(self) -> Floats:
        return _side_by_side(self.measures.eta, self.measures, self.conditional)


def estimate(table: Depths, pairs: Ints, settings: Settings, parts: Parts) -> PointEstimates:
    done = parts.map(_estimate_batch, (table, settings), pair_batches(pairs, table.shape[1]))
    return PointEstimates(
        Measures.joined([part.measures for part in done]),
        np.concatenate([part.kendall for part in done]),
        np.concatenate([part.conditional for part in done]),
    )


def limits(
    table: Depths, pairs: Ints, effort: Effort, resampling: Resampling, parts: Parts
) -> tuple[Floats, Floats, Ints]:
    """Lower and upper limits for `PointEstimates.values`, and each pair's failed resamples."""
    width = 1 + 3 * len(effort.settings.levels)
    lower, upper = np.full((2, len(pairs), width), np.nan)
    failed = np.zeros(len(pairs), dtype=np.int64)
    if not resampling.resamples:
        return lower, upper, failed
    seconds = effort.resample_seconds(resampling.resamples)
    held = resampling.resamples * lower.size
    count = min(math.ceil(max(seconds / _SECONDS_A_CHUNK, held / _REPLICATES_HELD)), len(pairs))
    least = np.r_[effort.settings.least_eta, np.zeros(width - 1)]
    with_conditional = effort.resamples_conditional(resampling.resamples)
    for index, chunk in enumerate(np.array_split(np.arange(len(pairs)), count)):
        work = (*restricted(table, pairs[chunk]), effort.settings, with_conditional)
        share = parts.stage(index / count, (index + 1) / count)
        replicates = resampling.run(_on_resample, work, seconds / count, share)
        lower[chunk], upper[chunk] = resampling.limits(replicates, (len(chunk), width), least)
        failed[chunk] = np.isnan(replicates.values[:, :, 0]).sum(axis=0)
    return lower, upper, failed


def restricted(table: Depths, pairs: Ints) -> tuple[Depths, Ints]:
    """Only the series that those pairs use."""
    used, renumbered = np.unique(pairs, return_inverse=True)
    return table if len(used) == len(table) else table[used], renumbered.reshape(pairs.shape)


def widened_for_few_events(
    lower: Floats, upper: Floats, measures: Measures, inflation: Floats, confidence: float
) -> tuple[Floats, Floats]:
    """Limits of the empirical χ, stretched to Clopper and Pearson's where counts are small.

    With no joint exceedance every resample gives χ = 0, which is no proof that it is.
    """
    hits = measures.joint / inflation[:, None]
    misses = (measures.single - measures.joint) / inflation[:, None]
    few = np.minimum(hits, misses) < _FEW_EVENTS
    tail = (1 - confidence) / 2
    least = np.where(hits > 0, special.betaincinv(hits, misses + 1, tail), 0.0)
    most = np.where(misses > 0, special.betaincinv(hits + 1, misses, 1 - tail), 1.0)
    return (
        np.where(few, np.minimum(lower, least), lower),
        np.where(few, np.maximum(upper, most), upper),
    )


def _estimate_batch(shared: tuple[Depths, Settings], pairs: Ints) -> PointEstimates:
    table, settings = shared
    return PointEstimates(
        measure(table, pairs, settings), kendall(table, pairs), _conditional(table, pairs, settings)
    )


def _on_resample(work: Work, rows: Ints, rng: np.random.Generator) -> Floats:
    table, pairs, settings, with_conditional = work
    drawn = resampled(table, rows)
    measures = measure(drawn, pairs, settings)
    conditional = np.full_like(measures.model_chi, np.nan)
    if with_conditional:
        conditional = _conditional(drawn, pairs, settings)
    return _side_by_side(measures.unbounded_eta, measures, conditional)


def _conditional(table: Depths, pairs: Ints, settings: Settings) -> Floats:
    return conditional_chi(table, pairs, settings.quantiles[0], np.array(settings.levels))


def _side_by_side(eta: Floats, measures: Measures, conditional: Floats) -> Floats:
    """A row a pair: η, then χ at each level empirically, from η's model, and conditionally."""
    return np.hstack([eta, measures.chi, measures.model_chi, conditional])
