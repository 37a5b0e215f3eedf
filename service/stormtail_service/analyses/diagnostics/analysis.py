"""The `diagnostics` job."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from stormtail.base.results import Estimate
from stormtail.diagnostics.diagnose import checked_settings, diagnose
from stormtail.diagnostics.effort import Effort
from stormtail.diagnostics.pairs import check_lag, choose_pairs
from stormtail.diagnostics.references import warm_references
from stormtail.diagnostics.results import Chi, Pair
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.diagnostics.figures import figures
from stormtail_service.analyses.diagnostics.report import method, tables
from stormtail_service.analyses.diagnostics.request import DiagnosticsRequest, DiagnosticsResult

_MOST_PAIRS_IN_FULL = 1000


def prepare(request: DiagnosticsRequest, context: Context) -> DiagnosticsRequest:
    outline = context.outline(request.data)
    lagged = bool(request.lag_hours or request.lag_rows)
    width = len(outline.names)
    asked = len(request.pairs) if request.pairs else width * (width - 1) // 2
    context.limits.check("sites", len(_named(request)) if request.pairs else width)
    context.limits.check("pairs", asked)
    context.limits.check("pairs", sum(len(s) * (len(s) - 1) // 2 for s in request.strips.values()))
    check_lag(request.lag_rows, request.lag_hours, timed=outline.has_time)
    pairs = choose_pairs(outline.names, request.pairs, request.strips, lagged=lagged)
    context.limits.check("pairs", len(pairs))
    used = {outline.names[j] for j in np.unique(pairs)}
    gaps = lagged or has_gaps(context, used)
    settings = checked_settings(
        request.quantile, request.levels, request.eta_model, request.prior, request.prior_rate
    )
    effort = Effort(
        outline.rows,
        len(used) * (1 + lagged),
        len(pairs),
        gaps,
        settings,
        frozenset(request.measures),
    )
    resamples = effort.default_bootstrap() if request.bootstrap is None else request.bootstrap
    resamples *= effort.has_intervals
    verdict = request.verdict and ("verdict" in request.model_fields_set or not effort.narrowed)
    context.expect(seconds=effort.seconds(resamples, verdict), megabytes=effort.megabytes())
    return request.model_copy(update={"bootstrap": resamples, "verdict": verdict})


def run(request: DiagnosticsRequest, context: Context) -> Outcome[DiagnosticsResult]:
    data = context.load(request.data, _named(request) if request.pairs else None)
    sites = data.sites()
    diagnosis = diagnose(
        data.sample,
        sites,
        quantile=request.quantile,
        levels=request.levels,
        eta_model=request.eta_model,
        prior=request.prior,
        prior_rate=request.prior_rate,
        pairs=request.pairs,
        measures=request.measures,
        verdict=request.verdict,
        strips=request.strips,
        hull_separations=request.hull_separations,
        lag_rows=request.lag_rows,
        lag_hours=request.lag_hours,
        time=data.table.time,
        block=request.block,
        bootstrap=request.bootstrap,
        confidence=request.confidence,
        cache=context.cache,
        rng=request.seed,
        parts=context.parts,
    )
    content = dict(vars(diagnosis))
    if len(diagnosis.pairs) > _MOST_PAIRS_IN_FULL:
        content["pairs"] = tuple(map(_rounded, diagnosis.pairs))
    if sites is not None:
        content["sites"] = {name: data.available[name] for name in data.names}
    return Outcome(DiagnosticsResult.model_validate(content), diagnosis.warnings)


def warm_up() -> None:
    series = np.random.default_rng(0).normal(size=(2, 120)).cumsum(axis=0)
    diagnose(series.T, bootstrap=1, block=2, verdict=False)
    warm_references()


def has_gaps(context: Context, names: Collection[str]) -> bool:
    """In those columns of the data that the context has outlined."""
    return any(
        column.missing and column.name in names
        for dataset in context.sources.values()
        for column in dataset.columns
    )


def _named(request: DiagnosticsRequest) -> list[str]:
    lists = [*(request.pairs or ()), *request.strips.values()]
    return list(dict.fromkeys(name for names in lists for name in names))


def _rounded(pair: Pair) -> Pair:
    """Digits that mean nothing would be a third of a large result."""
    verdict = pair.verdict and replace(
        pair.verdict, probability_dependence=_short(pair.verdict.probability_dependence)
    )
    chi = (Chi(c.level, *map(_brief, (c.empirical, c.model, c.conditional))) for c in pair.chi)
    return Pair(
        pair.x, pair.y, pair.n, _short(pair.distance_km), _short(pair.bearing_deg),
        _short(pair.spearman), _short(pair.kendall), _short(pair.threshold), pair.exceedances,
        _brief(pair.eta), pair.eta_at_bound, _brief(pair.chi_bar), tuple(chi), verdict,
    )  # fmt: skip


def _brief(estimate: Estimate) -> Estimate:
    if math.isnan(estimate.value):
        return estimate
    return Estimate(_short(estimate.value), _short(estimate.lower), _short(estimate.upper))


def _short(value: float) -> float:
    return round(value * 1e6) / 1e6 if math.isfinite(value) else value


ANALYSIS = Analysis(
    kind="diagnostics",
    title="Dependence diagnostics",
    description=(
        "Do the extremes of two columns come together? Gives rank correlations, η and χ for each "
        "pair, and a verdict on asymptotic dependence against reference processes."
    ),
    request=DiagnosticsRequest,
    result=DiagnosticsResult,
    example={"data": {"dataset": "ID", "columns": ["s1", "s2", "s3"]}, "bootstrap": 100},
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
)
