"""The max-stable job."""

import math

import numpy as np

from stormtail.base.sites import Sites
from stormtail.dependence.maxstable.layout import choose_lines
from stormtail.dependence.maxstable.specification import Model, Specification, default_censoring
from stormtail.dependence.maxstable.uncertainty import MARGIN_DRAWS
from stormtail.diagnostics.max_stable import fit_max_stable
from stormtail.numerics import metropolis
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.fits import fit_arrays
from stormtail_service.analyses.margin_choice import load_margins, prepare_margins
from stormtail_service.analyses.max_stable.figures import figures
from stormtail_service.analyses.max_stable.report import method, tables
from stormtail_service.analyses.max_stable.request import MaxStableRequest, MaxStableResult

_PLAIN_OPTIONS = {
    *("max_distance_km", "weight_distance_km", "transects"),
    *("method", "iterations", "chains", "confidence"),
}
_SECONDS_A_TERM = 1.5e-8
_MOST_DRAWS_KEPT = 5000


def prepare(request: MaxStableRequest, context: Context) -> MaxStableRequest:
    outline = context.outline(request.data)
    context.limits.check("sites", len(outline.names))
    if request.max_distance_km is None:
        context.limits.check("pairs", math.comb(len(outline.names), 2))
    context.limits.check("iterations", request.iterations * request.chains)
    sites, quantile = outline.require_sites(), request.censoring_quantile
    if quantile == "auto":
        quantile = default_censoring(outline.rows, outline.events_per_year)
    bootstrap = request.bootstrap or 0
    models = [request.as_model(), *request.others()]
    specification = Specification(
        model=models[0],
        others=models[1:],
        censoring_quantile=quantile,
        bootstrap=bootstrap,
        **request.model_dump(include=_PLAIN_OPTIONS),
    )
    specification.check(outline.rows)
    pairs, _ = specification.pairs(sites)
    context.limits.check("pairs", len(pairs))
    lines = choose_lines(outline.names, sites.plane(), request.transects or {})
    margins = prepare_margins(request.margins, context, quantile or 0.5, default="empirical")

    bayes, cells = request.method == "bayes", outline.rows * len(sites)
    repeats = bootstrap + MARGIN_DRAWS * (margins.fit is not None)
    passes = 20 * sum(map(_effort, models)) + _effort(models[0]) * (repeats + 50 * bayes)
    fitted = passes * len(pairs) + sum(20 * len(line.columns) ** 2 for line in lines)
    share = min(1.0, 1.7 * (1 - (quantile or 0)))
    context.expect(
        seconds=0.3
        + _SECONDS_A_TERM * share * outline.rows * fitted
        + 2e-7 * cells * (3 + repeats + len(models))
        + bayes * (2 + 1e-4 * request.iterations * request.chains),
        megabytes=200 + (150 * cells + 3000 * len(pairs)) / 1e6,
    )
    filled = {"censoring_quantile": quantile, "bootstrap": bootstrap, "margins": margins}
    return request.model_copy(update=filled)


def run(request: MaxStableRequest, context: Context) -> Outcome[MaxStableResult]:
    data = context.load(request.data)
    found = fit_max_stable(
        data.sample,
        data.require_sites(),
        **vars(request.as_model()),
        **request.model_dump(include=_PLAIN_OPTIONS),
        censoring_quantile=request.censoring_quantile,
        compare=request.others(),
        verdict=request.verdict,
        margins=load_margins(request.margins, context, request.data, data),
        bootstrap=request.bootstrap or 0,
        cache=context.cache,
        rng=request.seed,
        parts=context.parts,
    )
    thin = -(-request.iterations * request.chains // _MOST_DRAWS_KEPT)
    chains = {f"chain_{name}": draws[:, ::thin] for name, draws in found.chains.items()}
    arrays = {**fit_arrays(found.fitted, data), **chains, "plane": data.require_sites().plane()}
    return Outcome(MaxStableResult.model_validate(found), found.warnings, arrays)


def warm_up() -> None:
    rng = np.random.default_rng(0)
    data = rng.normal(size=(60, 1)) + rng.normal(size=(60, 3))
    line = Sites.from_xy([0, 1, 3], [0, 0, 0])
    data[0, 0] = np.nan
    fit_max_stable(data, line, model="smith", verdict=False)
    proposals, state = metropolis.new_proposals([[1.0]]), np.zeros(1)
    metropolis.propose_block(proposals, 0, state, state, rng)
    metropolis.learn(proposals, 0, state, metropolis.accept(0.0, rng))


def _effort(model: Model) -> int:
    return 5 if model.model == "extremal_t" else 1


ANALYSIS = Analysis(
    kind="max-stable",
    title="Max-stable process",
    description=(
        "How far extremes reach between sites, and in which direction: Smith, Schlather, "
        "Brown-Resnick and extremal-t processes and their inverses, fitted to storm peaks or block "
        "maxima by pairwise likelihood or Bayes."
    ),
    request=MaxStableRequest,
    result=MaxStableResult,
    example={
        "data": {"dataset": "ID", "columns": ["s1", "s2", "s3", "s4", "s5", "s6"]},
        "model": "brown_resnick",
        "censoring_quantile": 0.8,
        "compare": ["smith", "schlather"],
    },
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
)
