"""The spatial conditional extremes job."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from stormtail.base.sites import Sites
from stormtail.dependence.sce.distance import DistancePosterior
from stormtail.dependence.sce.estimation import find_maximum
from stormtail.dependence.sce.events import find_events
from stormtail.dependence.sce.fit import fit_sce
from stormtail.dependence.sce.specification import (
    choice_seconds,
    default_iterations,
    default_resamples,
    fit_seconds,
    megabytes,
    refit_seconds,
    require_rows,
    specify,
    suits_gpd,
)
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.directions import load_with_directions, name_columns
from stormtail_service.analyses.fits import fit_arrays
from stormtail_service.analyses.margin_choice import load_margins, prepare_margins
from stormtail_service.analyses.sce.figures import figures
from stormtail_service.analyses.sce.report import method, tables
from stormtail_service.analyses.sce.request import SceRequest, SceResult

_MODEL_OPTIONS = {
    *("model", "quantile", "given", "constrain", "anisotropic", "residuals", "knots"),
    *("compare", "conditioning_value", "stability_quantiles"),
}


def prepare(request: SceRequest, context: Context) -> SceRequest:
    name_columns(request.data, request.covariates, context)
    outline = context.outline(request.data)
    context.limits.check("sites", len(outline.names))
    context.limits.check("pairs", len(outline.names) * (len(outline.names) - 1) // 2)
    context.limits.check("iterations", request.iterations and request.iterations * request.chains)
    chosen = specify(outline.names, outline.require_sites(), **_model_options(request))
    rows = outline.rows
    require_rows(chosen, rows)
    variants = [replace(chosen, model=model) for model in {chosen.model, *request.compare}]
    iterations = request.iterations or default_iterations(variants, rows)
    resamples = request.bootstrap
    if resamples is None:
        resamples = default_resamples(chosen, rows)
    sweeps, refits = iterations * request.chains, resamples + 3 * len(request.stability_quantiles)
    context.expect(
        seconds=sum(fit_seconds(variant, rows, sweeps) for variant in variants)
        + bool(request.covariates) * (1 + fit_seconds(chosen, rows, 0))
        + choice_seconds(chosen, rows)
        + refits * refit_seconds(chosen, rows),
        megabytes=megabytes(chosen, rows, request.chains, resamples),
    )
    (dataset,) = context.sources.values()
    missing = max(column.missing for column in dataset.columns if column.name in outline.names)
    margins: Literal["gpd", "empirical"] = (
        "gpd" if suits_gpd(rows - missing, request.quantile) else "empirical"
    )
    filled = {
        "model": request.model or chosen.model,
        "given": request.given or list(outline.names),
        "iterations": iterations,
        "bootstrap": resamples,
        "margins": prepare_margins(request.margins, context, request.quantile, margins),
    }
    return request.model_copy(update=filled)


def run(request: SceRequest, context: Context) -> Outcome[SceResult]:
    data, direction = load_with_directions(request.data, request.covariates, context)
    fit = fit_sce(
        data.sample,
        data.require_sites(),
        **_model_options(request),
        iterations=request.iterations,
        chains=request.chains,
        margins=load_margins(request.margins, context, request.data, data),
        direction=direction,
        bootstrap=request.bootstrap,
        confidence=request.confidence,
        rng=request.seed,
        parts=context.parts,
    )
    draws = {
        "draw_names": np.array(fit.draws.names),
        "draws": fit.draws.values,
        "thin": np.array(fit.draws.thin),
    }
    return Outcome(
        SceResult.model_validate(fit), fit.warnings, {**draws, **fit_arrays(fit.fitted, data)}
    )


def warm_up() -> None:
    storms = np.random.default_rng(0).normal(size=(200, 3)).cumsum(axis=1)
    sites = Sites.from_xy([0, 1, 2], [0, 0, 0])
    fit = fit_sce(storms, sites, bootstrap=0, iterations=100, chains=1, stability_quantiles=())
    distance = specify(fit.fitted.names, sites, model="distance")
    posterior, top = find_maximum(distance, find_events(storms, distance.given, distance.quantile))
    assert isinstance(posterior, DistancePosterior)
    gappy = replace(posterior.events, laplace=np.where(storms < -1, np.nan, storms))
    for events in (posterior.events, gappy):
        replace(posterior, events=events, rough=True)(top.point)


def _model_options(request: SceRequest) -> dict[str, Any]:
    return request.model_dump(include=_MODEL_OPTIONS)


ANALYSIS = Analysis(
    kind="sce",
    title="Spatial conditional extremes",
    description=(
        "How severe the sea is at each distance from a site where it is extreme: the model of "
        "Shooter et al. on a transect, or its extension to any layout, for either class of "
        "dependence, with intervals from resampling whole storms."
    ),
    request=SceRequest,
    result=SceResult,
    example={
        "data": {"dataset": "ID", "columns": ["s1", "s2", "s3", "s4", "s5", "s6"]},
        "model": "auto",
        "compare": ["parametric_alpha"],
        "margins": {"prior": "standard"},
        "bootstrap": 50,
    },
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
)
