"""Each pair's η and χ with resampled intervals, and their curves further into the tail."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.parts import Parts
from stormtail.base.results import Estimate
from stormtail.base.sites import Sites
from stormtail.diagnostics.conditional_chi import conditional_chi
from stormtail.diagnostics.depths import Depths, resampled
from stormtail.diagnostics.effort import MOST_CURVES, Effort
from stormtail.diagnostics.kendall import kendall
from stormtail.diagnostics.measures import Measure, Measures, Settings, in_parts, measure
from stormtail.diagnostics.results import Chi, Curves, LevelPoint, Pair, ThresholdPoint, Verdict
from stormtail.numerics.resampling import Replicates, bootstrap, corrected_upper

_SECONDS_A_PART = 0.25
_SECONDS_A_CHUNK = 0.8
_REPLICATES_HELD = 10_000_000
# Resampling cannot show what a sample with fewer events than this might have held.
_FEW_EVENTS = 5
_FEWEST_FOR_A_SPREAD, _FEWEST_FOR_PERCENTILES = 10, 40
_CURVE_QUANTILES = (0.6, 0.7, 0.8, 0.85, 0.9, 0.925, 0.95, 0.97, 0.98, 0.99, 0.995, 0.998)
_CURVE_LEVELS = tuple(step * 10.0**power for power in range(7) for step in (1.5, 2, 3, 5, 7, 10))


@dataclass(frozen=True)
class Resampling:
    """Every use of one draws the same rows."""

    resamples: int
    block: int
    confidence: float
    seed: np.random.SeedSequence


@dataclass(frozen=True, eq=False)
class Measured:
    """Those pairs of the table, as measured on all their rows. Curves have no `conditional` χ."""

    table: Depths
    pairs: Ints
    settings: Settings
    measures: Measures
    conditional: Floats | None = None


def measure_pairs(
    table: Depths, pairs: Ints, effort: Effort, parts: Parts
) -> tuple[Measured, Floats]:
    """With each pair's Kendall τ."""
    measures, chi, tau = zip(*in_parts(_measure_all, table, pairs, effort, parts), strict=True)
    measured = Measured(
        table, pairs, effort.settings, Measures.joined(measures), np.concatenate(chi)
    )
    return measured, np.concatenate(tau)


def with_limits(
    measured: Measured,
    inflation: Floats,
    resampling: Resampling,
    parts: Parts,
    *,
    seconds: float,
    conditional: bool = False,
) -> tuple[Floats, Ints]:
    """Value, lower and upper limit of each of `_side_by_side`, and each pair's failed resamples.

    One resample of all the pairs takes about `seconds`. Many pairs are resampled in chunks.
    """
    measures, settings, pairs = measured.measures, measured.settings, measured.pairs
    values = _side_by_side(measures.eta, measures, measured.conditional)
    lower, upper = np.full((2, *values.shape), np.nan)
    failed = np.zeros(len(pairs), dtype=np.int64)
    etas, levels = len(settings.quantiles), len(settings.levels)
    model = slice(etas + levels, etas + 2 * levels)
    held = resampling.resamples * values.size
    count = min(math.ceil(max(seconds / _SECONDS_A_CHUNK, held / _REPLICATES_HELD)), len(pairs))
    chunks = np.array_split(np.arange(len(pairs)), count) if resampling.resamples else []
    for index, chunk in enumerate(chunks):
        used, renumbered = np.unique(pairs[chunk], return_inverse=True)
        table = measured.table if len(used) == len(measured.table) else measured.table[used]
        replicates = bootstrap(
            _on_resample,
            (table, renumbered.reshape(-1, 2), settings, conditional),
            rows=table.shape[1],
            resamples=resampling.resamples,
            block=resampling.block,
            batch=min(max(int(_SECONDS_A_PART * count / seconds), 1), 25),
            rng=resampling.seed,
            parts=parts.stage(index / count, (index + 1) / count),
        )
        drawn = np.s_[chunk, : replicates.values.shape[2]]
        lower[drawn], upper[drawn] = _limits(replicates, resampling.confidence)
        # Ranks cut off the joint tail, which biases η down, and so the model's log χ far out.
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = map(
                np.log, (values[chunk, model], upper[chunk, model], replicates.values[..., model])
            )
            upper[chunk, model] = np.exp(corrected_upper(*logs))
        failed[chunk] = np.isnan(replicates.values[:, :, 0]).sum(axis=0)
    least = np.where(np.arange(values.shape[1]) < etas, settings.least_eta, 0)
    lower, upper = np.clip([lower, upper], least, 1)
    chi = np.s_[:, etas : etas + levels]
    lower[chi], upper[chi] = _widened_for_few_events(
        lower[chi], upper[chi], measures, inflation, resampling.confidence
    )
    triples = np.stack([values, lower, upper], axis=-1)
    triples[np.isnan(values)] = np.nan
    return triples, np.where(np.isnan(values[:, 0]), 0, failed)


def describe_pairs(
    names: Sequence[str],
    columns: Ints,
    sites: Sites | None,
    measured: Measured,
    tau: Floats,
    triples: Floats,
    verdicts: Sequence[Verdict],
    wanted: Collection[Measure],
) -> tuple[Pair, ...]:
    """What is not `wanted` is left null."""
    measures, settings = measured.measures, measured.settings
    distance = bearing = np.full(len(columns), np.nan)
    if sites is not None:
        distance = sites.distances()[columns[:, 0], columns[:, 1]]
        bearing = np.where(distance > 0, sites.bearings()[columns[:, 0], columns[:, 1]], np.nan)
    count, missing = len(settings.levels), np.full(len(columns), np.nan)
    kept = ["eta" in wanted] + ["chi" in wanted] * 2 * count + ["conditional_chi" in wanted] * count
    triples = np.where(np.array(kept)[:, None], triples, np.nan)
    rho = measures.spearman if "spearman" in wanted else missing
    threshold = missing if "eta" not in wanted else measures.threshold[:, 0]
    exceedances = np.where(threshold > 0, measures.exceedances[:, 0], 0)
    eta = triples[:, 0]
    at_bound = (eta[:, 0] >= 1) | (eta[:, 0] <= settings.least_eta + 1e-9)
    by_level = (
        map(Chi, repeat(level), *map(_estimates, triples[:, 1 + j :: count].swapaxes(0, 1)))
        for j, level in enumerate(settings.levels)
    )
    fields: dict[str, list[Any]] = {
        "x": [names[x] for x in columns[:, 0].tolist()],
        "y": [names[y] for y in columns[:, 1].tolist()],
        "n": measures.n.astype(np.int64).tolist(),
        "distance_km": distance.tolist(),
        "bearing_deg": bearing.tolist(),
        "spearman": rho.tolist(),
        "kendall": tau.tolist(),
        "threshold": threshold.tolist(),
        "exceedances": exceedances.astype(np.int64).tolist(),
        "eta": _estimates(eta),
        "eta_at_bound": at_bound.tolist(),
        "chi_bar": _estimates(2 * eta - 1),
        "chi": list(zip(*by_level, strict=True)),
        "verdict": [*verdicts] if verdicts else [None] * len(columns),
    }
    rows = zip(*fields.values(), strict=True)
    return tuple(Pair(**dict(zip(fields, row, strict=True))) for row in rows)


def shown_pairs(measures: Measures) -> Ints:
    """All the fitted pairs if they are few; else some from the weakest to the strongest."""
    rho, fitted = measures.spearman, np.flatnonzero(~np.isnan(measures.eta[:, 0]))
    if not len(fitted):
        fitted = np.flatnonzero(~np.isnan(rho))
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
    """χ and χ̄ over levels, and η over thresholds, until too few independent events are left."""
    if not (effort.has_curves and described):
        return ()
    chosen, rows = effort.settings.quantiles[0], max(pair.n for pair in described)
    others = (q for q in _CURVE_QUANTILES if q != chosen and rows * (1 - q) >= _FEW_EVENTS)
    levels = tuple(x for x in _CURVE_LEVELS if 2 <= x <= rows / _FEW_EVENTS)
    settings = replace(effort.settings, quantiles=(chosen, *others), levels=levels)
    measures = measure(table, pairs, settings)
    seconds = 1e-4 + 8 * len(pairs) * effort.tail_seconds
    measured = Measured(table, pairs, settings, measures)
    triples, _ = with_limits(measured, inflation, resampling, parts, seconds=seconds)
    etas, chis, _ = np.split(triples, np.cumsum([len(settings.quantiles), len(levels)]), axis=1)
    # χ̄ = 2 log P(X > x)/log P(X > x, Y > x) − 1 (Coles, Heffernan and Tawn 1999) rises with χ.
    share = (measures.single / measures.n[:, None])[..., None]
    with np.errstate(divide="ignore", invalid="ignore"):
        bars = 2 * np.log(share) / np.log(share * chis) - 1
    curves = []
    for p, pair in enumerate(described):
        eta, chi, chi_bar = (_estimates(each[p]) for each in (etas, chis, bars))
        by_level = (
            LevelPoint(level, chi[j], chi_bar[j], float(measures.model_chi[p, j]))
            for j, level in enumerate(levels)
            if "chi" in effort.measures and measures.single[p, j] >= _FEW_EVENTS * inflation[p]
        )
        by_threshold = (
            ThresholdPoint(
                quantile, float(measures.threshold[p, j]), int(measures.exceedances[p, j]), eta[j]
            )
            for quantile, j in sorted((q, j) for j, q in enumerate(settings.quantiles))
            if "eta" in effort.measures
            and not np.isnan(measures.eta[p, j])
            and (quantile <= chosen or measures.exceedances[p, j] >= 10 * inflation[p])
        )
        curves.append(Curves(pair.x, pair.y, tuple(by_level), tuple(by_threshold)))
    return tuple(curves)


def _measure_all(table: Depths, pairs: Ints, effort: Effort) -> tuple[Measures, Floats, Floats]:
    """ρ, η and χ share one pass, which costs a tenth of τ and a quarter of the conditional χ."""
    chi, tau = (
        np.full((len(pairs), len(effort.settings.levels)), np.nan),
        np.full(len(pairs), np.nan),
    )
    if "conditional_chi" in effort.measures:
        chi = _conditional(table, pairs, effort.settings)
    if "kendall" in effort.measures:
        tau = kendall(table, pairs)
    return measure(table, pairs, effort.settings), chi, tau


def _on_resample(
    work: tuple[Depths, Ints, Settings, bool], rows: Ints, rng: np.random.Generator
) -> Floats:
    table, pairs, settings, conditional = work
    drawn = resampled(table, rows)
    measures = measure(drawn, pairs, settings, drawn=True)
    chi = _conditional(drawn, pairs, settings) if conditional else None
    return _side_by_side(measures.unbounded_eta, measures, chi)


def _conditional(table: Depths, pairs: Ints, settings: Settings) -> Floats:
    return conditional_chi(table, pairs, settings.quantiles[0], np.array(settings.levels))


def _side_by_side(eta: Floats, measures: Measures, conditional: Floats | None) -> Floats:
    """A row a pair: each η, then χ at each level empirically, from η's model, and conditionally."""
    last = [] if conditional is None else [conditional]
    return np.hstack([eta, measures.chi, measures.model_chi, *last])


def _limits(replicates: Replicates, confidence: float) -> tuple[Floats, Floats]:
    """Too few resamples for percentiles still give a mean and a spread, and so Student's limits."""
    lower, upper = replicates.limits(replicates.values.shape[1:], confidence)
    if not _FEWEST_FOR_A_SPREAD <= len(replicates.values) < _FEWEST_FOR_PERCENTILES:
        return lower, upper
    draws = np.ma.masked_invalid(replicates.values)
    count = draws.count(axis=0)
    student = special.stdtrit(count - 1, (1 + confidence) / 2)
    half = student * np.sqrt(1 + 1 / np.maximum(count, 1)) * draws.std(axis=0, ddof=1)
    middle = np.ma.masked_where(np.isnan(lower), draws.mean(axis=0))
    return (middle - half).filled(np.nan), (middle + half).filled(np.nan)


def _widened_for_few_events(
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


def _estimates(triples: Floats) -> list[Estimate]:
    return list(map(Estimate, *triples.T.tolist()))
