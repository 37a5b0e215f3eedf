"""The predictions job."""

import numpy as np

from stormtail.base.errors import InputError
from stormtail.design import refusals
from stormtail.design.levels import survival_of_period
from stormtail.design.predictions import plan
from stormtail.design.predictions.predict import predict
from stormtail.design.predictions.results import Condition, Joint
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.fits import FitOutline, load_fit, outline_fit
from stormtail_service.analyses.maps import places_of
from stormtail_service.analyses.predictions.figures import figures
from stormtail_service.analyses.predictions.report import method, tables
from stormtail_service.analyses.predictions.request import PredictionsRequest
from stormtail_service.analyses.predictions.result import PredictionsResult
from stormtail_service.analyses.views import as_sites


def prepare(request: PredictionsRequest, context: Context) -> PredictionsRequest:
    refusals.require_question(request.condition, request.joint, request.sites)
    fit = outline_fit(request.fit, context)
    outline, joint = fit.outline, request.joint
    width = len(outline.names) + len(request.sites or ())
    context.limits.check("sites", width)
    for asked in (request.condition, joint):
        if asked is not None and asked.return_period is not None:
            survival_of_period(
                asked.return_period, request.events_per_year or outline.events_per_year
            )
    seconds = len(outline.names) * (3e-4 + 1e-7 * outline.rows)
    if request.condition is not None:
        _check_condition(request, request.condition.column, fit)
        seconds += 1e-3 + 6e-4 * width
    if joint is not None:
        columns, at_least = plan.joint_columns(outline.names, Joint(**joint.model_dump()))
        joint = joint.model_copy(update={"columns": columns, "at_least": at_least})
        seconds += 0.01 + len(columns) * len(outline.names) * (3e-5 + 2e-8 * outline.rows)
    default = 200 if seconds < 0.5 else 100 if seconds < 3 else 40
    replicates = default if request.bootstrap is None else request.bootstrap
    numbers = 4 * width * (len(request.quantiles) + 1)
    context.expect(
        seconds=0.3 + seconds * (replicates + 5),
        megabytes=300 + 0.6 * width + numbers * (24 * replicates + 2000) / 1e6,
    )
    return request.model_copy(update={"joint": joint, "bootstrap": replicates})


def _check_condition(request: PredictionsRequest, column: str, fit: FitOutline) -> None:
    fit.outline.require(column)
    if fit.job.kind == "conditional-extremes" and column not in (fit.request.given or [column]):
        raise refusals.not_given(column)
    if request.sites:
        if fit.job.kind != "sce" or fit.request.model not in (None, "distance", "auto"):
            raise refusals.sites_not_supported()
        if as_sites(dict(request.sites)).geographic != fit.outline.require_sites().geographic:
            raise InputError(
                "mixed_sites",
                "Give `sites` as the fit's own are given: lat and lon, or x_km and y_km.",
            )


def run(request: PredictionsRequest, context: Context) -> Outcome[PredictionsResult]:
    fitted, data = load_fit(request.fit, context)
    # A rate that comes with the question scales those of columns with rates of their own.
    rate = request.events_per_year or data.events_per_year
    scale = rate / data.events_per_year if rate and data.events_per_year else 1
    found = predict(
        fitted,
        condition=Condition(**request.condition.model_dump()) if request.condition else None,
        quantiles=request.quantiles,
        joint=Joint(**request.joint.model_dump()) if request.joint else None,
        sites=as_sites(dict(request.sites)) if request.sites else None,
        site_names=list(request.sites) if request.sites else None,
        events_per_year=rate,
        column_rates={name: own * scale for name, own in data.column_rates.items()},
        bootstrap=request.bootstrap,
        confidence=request.confidence,
        cache=context.cache,
        rng=request.seed,
        parts=context.parts,
    )
    arrays = {}
    if found.condition is not None:
        observed = [found.condition.column, *found.responses]
        sites = [*(data.sites[name] for name in observed), *(request.sites or {}).values()]
        if placed := places_of({str(k): site for k, site in enumerate(sites)}):
            arrays = {"places": placed[0], "geographic": np.array(placed[1])}
    return Outcome(PredictionsResult.model_validate(found), found.warnings, arrays)


ANALYSIS = Analysis(
    kind="predictions",
    title="Predictions",
    description=(
        "Design values from a stored dependence fit: the other columns given a T-year event at "
        "one, and how often several exceed their levels in one storm, each beside perfect "
        "dependence and independence."
    ),
    request=PredictionsRequest,
    result=PredictionsResult,
    example={
        "fit": "ID",
        "condition": {"column": "s1", "return_period": 100},
        "joint": {"at_least": 2, "return_period": 10},
        "bootstrap": 50,
    },
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    # Its kernels are those of the fits, which warm themselves.
    warm_up=lambda: None,
    summary_has_levels=True,
)
