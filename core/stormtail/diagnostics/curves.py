"""χ and χ̄ over levels, and η over thresholds: does the answer hold further into the tail?"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.parts import Parts
from stormtail.base.results import Estimate
from stormtail.diagnostics.depths import Depths, resampled
from stormtail.diagnostics.effort import MOST_CURVES, Effort
from stormtail.diagnostics.estimates import Resampling, Work, restricted, widened_for_few_events
from stormtail.diagnostics.measures import Measures, measure
from stormtail.diagnostics.results import Curves, LevelPoint, Pair, ThresholdPoint

_QUANTILES = (0.6, 0.7, 0.8, 0.85, 0.9, 0.925, 0.95, 0.97, 0.98, 0.99, 0.995, 0.998)
_LEVELS = tuple(step * 10.0**power for power in range(7) for step in (1.5, 2, 3, 5, 7, 10))
_FEWEST_EXCEEDANCES = 5


def shown_pairs(pairs: Sequence[Pair]) -> Ints:
    """All the fitted pairs if they are few; else some from the weakest to the strongest."""
    rho = np.array([pair.spearman for pair in pairs])
    fitted = np.flatnonzero([not np.isnan(pair.eta.value) for pair in pairs])
    if len(fitted) <= MOST_CURVES:
        return fitted
    places = np.rint(np.linspace(len(fitted) - 1, 0, MOST_CURVES)).astype(np.int64)
    return fitted[np.argsort(rho[fitted], kind="stable")[places]]


def trace_curves(
    table: Depths,
    pairs: Ints,
    described: Sequence[Pair],
    inflation: Floats,
    effort: Effort,
    resampling: Resampling,
    parts: Parts,
) -> tuple[Curves, ...]:
    """Each curve ends where too few independent events are left."""
    table, pairs = restricted(table, pairs)
    chosen, rows = effort.settings.quantiles[0], max(pair.n for pair in described)
    others = (q for q in _QUANTILES if q != chosen and rows * (1 - q) >= _FEWEST_EXCEEDANCES)
    levels = tuple(x for x in _LEVELS if 2 <= x <= rows / _FEWEST_EXCEEDANCES)
    settings = replace(effort.settings, quantiles=(chosen, *others), levels=levels)
    measures = measure(table, pairs, settings)
    values = np.hstack([measures.chi, measures.eta])
    seconds = 1e-4 + 8 * len(pairs) * effort.tail_seconds
    replicates = resampling.run(_on_resample, (table, pairs, settings, False), seconds, parts)
    count = len(levels)
    least = np.repeat([0, settings.least_eta], [count, len(settings.quantiles)])
    lower, upper = resampling.limits(replicates, (len(pairs), len(least)), least)
    chi = np.s_[:, :count]
    lower[chi], upper[chi] = widened_for_few_events(
        lower[chi], upper[chi], measures, inflation, resampling.confidence
    )
    # χ̄ is a function of χ and the marginal share, so its limits follow from χ's.
    chi_bar = [_chi_bar(measures, part[chi]) for part in (values, lower, upper)]
    curves = []
    for p, pair in enumerate(described):
        estimates = _estimates(values[p], lower[p], upper[p])
        bars = _estimates(*(part[p] for part in chi_bar))
        by_level = (
            LevelPoint(level, estimates[j], bars[j], float(measures.model_chi[p, j]))
            for j, level in enumerate(levels)
            if measures.single[p, j] >= _FEWEST_EXCEEDANCES * inflation[p]
        )
        by_threshold = (
            ThresholdPoint(
                quantile,
                float(measures.threshold[p, j]),
                int(measures.exceedances[p, j]),
                estimates[count + j],
            )
            for quantile, j in sorted((q, j) for j, q in enumerate(settings.quantiles))
            if not np.isnan(measures.eta[p, j])
            and (quantile <= chosen or measures.exceedances[p, j] >= 10 * inflation[p])
        )
        curves.append(Curves(pair.x, pair.y, tuple(by_level), tuple(by_threshold)))
    return tuple(curves)


def _chi_bar(measures: Measures, chi: Floats) -> Floats:
    """2 log P(X > x)/log P(X > x, Y > x) − 1 (Coles, Heffernan and Tawn 1999)."""
    share = measures.single / measures.n[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(2 * np.log(share) / np.log(share * chi) - 1)


def _estimates(values: Floats, lower: Floats, upper: Floats) -> list[Estimate]:
    return [Estimate(*row) for row in np.column_stack([values, lower, upper]).tolist()]


def _on_resample(work: Work, rows: Ints, rng: np.random.Generator) -> Floats:
    table, pairs, settings, _ = work
    measures = measure(resampled(table, rows), pairs, settings)
    return np.hstack([measures.chi, measures.unbounded_eta])
