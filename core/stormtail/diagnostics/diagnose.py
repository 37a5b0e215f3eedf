"""The dependence diagnostics of Kereszturi, Tawn and Jonathan (2016), for every pair of series."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal

import numpy as np

from stormtail.base.arrays import Times
from stormtail.base.cache import Cache
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.sample import Data, as_sample, require_varying
from stormtail.base.sites import Sites
from stormtail.diagnostics import estimates, groups, wording
from stormtail.diagnostics.depths import blurs_tail, depth_table
from stormtail.diagnostics.effort import Effort
from stormtail.diagnostics.eta import PRIOR_RATE
from stormtail.diagnostics.measures import (
    MEASURES,
    MODEL_CODES,
    EtaModel,
    Measure,
    Measures,
    Settings,
)
from stormtail.diagnostics.pairs import Pairs, Strips, choose_pairs, pair_up
from stormtail.diagnostics.results import Diagnostics, Serial
from stormtail.diagnostics.verdict import inflation_in_parts, judge
from stormtail.margins.tail import FEWEST_EXCEEDANCES
from stormtail.numerics.serial import serial_dependence


def diagnose(
    data: Data,
    sites: Sites | None = None,
    *,
    quantile: float = 0.9,
    levels: Sequence[float] = (10, 100),
    eta_model: EtaModel = "gpd",
    prior: Literal["pc"] | None = None,
    prior_rate: float = PRIOR_RATE,
    pairs: Pairs | None = None,
    measures: Sequence[Measure] = MEASURES,
    verdict: bool = True,
    strips: Strips | None = None,
    hull_separations: Sequence[int] | None = None,
    lag_rows: int = 0,
    lag_hours: float = 0,
    time: Times | None = None,
    block: int | None = None,
    bootstrap: int | None = None,
    confidence: float = 0.95,
    cache: Cache | None = None,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> Diagnostics:
    """Say, for each pair of series, whether their extremes come together.

    With T the lesser of a pair's Pareto scores, P(T > x) = L(x)·x^(−1/η) for 0 < η ≤ 1, fitted
    above T's `quantile` (0.5 to 1), and χ(x) = x·P(T > x) at each of `levels` (2 up). The verdict
    compares η and χ with those of reference processes at the same Spearman ρ; pass a dict as
    `cache` to simulate them only once. Rows must be in time order for serial dependence to be seen.
    A lag takes the second series of each pair that much later; `lag_hours` needs `time`.
    What is not among `measures` is left as NaN. The verdict does not depend on them: for the
    quickest answer, also pass `verdict=False`.

    Kereszturi, Tawn and Jonathan (2016), Assessing extremal dependence of North Sea storm severity.

    >>> z = np.random.default_rng(1).normal(size=(2, 900))
    >>> pair = diagnose({"a": z[0], "b": z[0] + z[1]}, bootstrap=0).pairs[0]
    >>> round(pair.spearman, 1), pair.verdict.class_
    (0.7, 'asymptotic_independence')
    """
    sample = as_sample(data)
    settings = checked_settings(quantile, levels, eta_model, prior, prior_rate)
    wanted = frozenset(measures)
    _require(bool(wanted) and wanted <= set(MEASURES), "measures", f"some of {', '.join(MEASURES)}")
    _require(sites is None or len(sites) == len(sample.names), "sites", "one for each series")
    _require(bootstrap is None or bootstrap >= 0, "bootstrap", "0 or more")
    _require(0 < confidence < 1, "confidence", "between 0 and 1")
    longest = max(sample.rows // 10, 1)
    _require(
        block is None or 1 <= block <= longest, "block", f"1 to {longest}, a tenth of the rows"
    )
    columns = choose_pairs(sample.names, pairs, strips, lagged=bool(lag_rows or lag_hours))
    used = np.unique(columns)
    for j in used:
        series = sample.values[:, j]
        require_varying(sample.names[j], np.fmin.reduce(series), np.fmax.reduce(series))
    pairing = pair_up(sample, columns, lag_rows, lag_hours, time)
    table = depth_table(pairing.values, parts.stage(0, 0))
    serial = serial_dependence(pairing.values)
    drawn = serial if block is None else replace(serial, block=block)
    effort = Effort(sample.rows, len(table), len(columns), not table.all(), settings, wanted)
    resamples = effort.default_bootstrap() if bootstrap is None else bootstrap
    resamples *= effort.has_intervals
    resampling = estimates.Resampling(resamples, drawn.block, confidence, child_seeds(rng, 1)[0])
    measuring, clustering, judging, bounding, tracing = _stages(effort, resamples, verdict, parts)

    measured, tau = estimates.measure_pairs(table, pairing.pairs, effort, measuring)
    _require_a_fit(measured.measures, quantile, "eta" in wanted)
    shown = estimates.shown_pairs(measured.measures)
    # Without a verdict or intervals, only the curves need to know how the rows cluster.
    weighed = slice(None) if verdict or resamples else shown
    inflation = np.ones(len(columns))
    inflation[weighed] = inflation_in_parts(table, pairing.pairs[weighed], drawn.block, clustering)
    verdicts, bands = (
        judge(table, pairing.pairs, inflation, settings, cache, judging) if verdict else ([], ())
    )
    triples, failed = estimates.with_limits(
        measured,
        inflation,
        resampling,
        bounding,
        seconds=effort.resample_seconds(resamples),
        conditional="conditional_chi" in wanted and effort.resamples_conditional(resamples),
    )
    described = estimates.describe_pairs(
        sample.names, columns, sites, measured, tau, triples, verdicts, wanted
    )
    examples = [described[p] for p in shown]
    curves = estimates.trace_curves(
        table, pairing.pairs[shown], examples, inflation[shown], effort, resampling, tracing
    )

    by_distance = tuple(map(groups.summarise, groups.distance_bins(described)))
    apart = {name: groups.separations(described, strip) for name, strip in (strips or {}).items()}
    coarse = [sample.names[j] for j, row in zip(used, table, strict=False) if blurs_tail(row)]
    warnings = (
        *drawn.warnings(),
        *wording.on_data(serial.detected and not drawn.detected, coarse),
        *wording.cautions(described, quantile, wanted),
        *wording.on_intervals(effort, resamples, failed),
    )
    return Diagnostics(
        summary=wording.summary(described, by_distance, groups.summarise(described), wanted),
        pairs=described,
        reference_bands=bands,
        curves=curves,
        by_distance=by_distance,
        by_orientation=groups.by_orientation(described),
        strips=tuple(
            groups.summarise_strip(name, strip, apart[name])
            for name, strip in (strips or {}).items()
        ),
        hulls=tuple(groups.hulls(pairing, described, examples, apart, hull_separations)),
        serial_dependence=Serial(serial.detected, serial.lag_one, drawn.block),
        bootstrap=resamples,
        warnings=warnings,
    )


def checked_settings(
    quantile: float,
    levels: Sequence[float],
    eta_model: EtaModel,
    prior: Literal["pc"] | None,
    prior_rate: float,
) -> Settings:
    _require(0.5 <= quantile < 1, "quantile", "at least 0.5 and below 1")
    _require(
        len(levels) > 0 and all(2 <= level < math.inf for level in levels),
        "levels",
        "one or more numbers from 2 up: level 10 is passed by one row in 10",
    )
    _require(eta_model in MODEL_CODES, "eta_model", "'gpd', 'hill' or 'two_term'")
    _require(prior in ("pc", None), "prior", "'pc' or absent")
    _require(0 < prior_rate < math.inf, "prior_rate", "positive")
    rate = float(prior_rate) if prior else 0.0
    return Settings((float(quantile),), tuple(map(float, levels)), eta_model, rate)


def _require(holds: bool, option: str, allowed: str) -> None:
    if not holds:
        raise InputError("bad_option", f"`{option}` must be {allowed}.")


def _stages(effort: Effort, resamples: int, verdict: bool, parts: Parts) -> list[Parts]:
    """Shares of the progress bar in step with the time that each stage takes."""
    once = effort.seconds(0, False)
    judging = effort.seconds(0, verdict) - once
    bounding = resamples * effort.resample_seconds(resamples)
    tracing = effort.seconds(resamples, False) - once - bounding
    ends = np.cumsum([0, 0.75 * once, 0.25 * once, judging, bounding, tracing])
    ends = (0.98 * ends / ends[-1]).tolist()
    return [parts.stage(start, stop) for start, stop in pairwise(ends)]


def _require_a_fit(measures: Measures, quantile: float, needs_eta: bool) -> None:
    if measures.n.max() < 2:
        raise InputError(
            "no_overlap", "No pair has rows where both series are present. Check times and lag."
        )
    if not (needs_eta and np.isnan(measures.eta).all()):
        return
    raise InputError(
        "too_few_exceedances",
        f"No pair has the {FEWEST_EXCEEDANCES} rows above the {quantile:g} quantile of its joint "
        f"tail that η needs: the most is {np.nan_to_num(measures.exceedances).max():.0f}, of "
        f"{measures.n.max():.0f} shared rows. Lower `quantile`, or send more rows or finer values.",
    )
