"""Dependence fits of format 1, which kept too little to stand without their data and margins."""

from dataclasses import replace

import numpy as np

from stormtail.dependence.conditional.fit import fit_conditional_extremes
from stormtail.dependence.fitted import FittedModel
from stormtail.dependence.maxstable.fitted import FittedProcess
from stormtail.dependence.sce.fitted import dependence, fitted_sce
from stormtail.dependence.sce.forms import DistanceForm, Form, TransectForm
from stormtail_service.analyses.conditional_extremes.models import ConditionalExtremesRequest
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.margin_choice import load_margins
from stormtail_service.analyses.max_stable.request import MaxStableRequest
from stormtail_service.analyses.sce.request import SceRequest, SceResult
from stormtail_service.analyses.views import Loaded
from stormtail_service.store.jobs import StoredJob


def rebuild(job: StoredJob, data: Loaded, context: Context) -> FittedModel:
    by_kind = {"conditional-extremes": _conditional, "sce": _sce, "max-stable": _max_stable}
    return by_kind[job.kind](job, data, context)


def _conditional(job: StoredJob, data: Loaded, context: Context) -> FittedModel:
    """The request, its data and its seed give the same fit and the same resamples again."""
    request = job.request_as(ConditionalExtremesRequest)
    return fit_conditional_extremes(
        data.sample,
        given=request.given,
        quantile=request.quantile,
        constrain=request.constrain,
        stability_quantiles=[],
        margins=load_margins(request.margins, context, request.data, data),
        bootstrap=request.bootstrap or 0,
        rng=request.seed,
        parts=replace(context.parts, progress=None),
    ).fitted


def _sce(job: StoredJob, data: Loaded, context: Context) -> FittedModel:
    request, result, arrays = job.request_as(SceRequest), job.result_as(SceResult), job.arrays
    form: Form
    if result.model == "distance":
        sites, knots_km = data.require_sites(), np.array(result.knots_km)
        shaped = request.residuals == "delta_laplace"
        form = DistanceForm(
            sites, sites.plane(), result.step_km, knots_km, request.anisotropic, shaped
        )
    else:
        parametric = result.model == "parametric_alpha"
        form = TransectForm(parametric, arrays["steps"], result.step_km, arrays["lags"])
    margins = load_margins(request.margins, context, request.data, data)
    fit = dependence(form, arrays["point"], request.quantile)
    return fitted_sce(data.sample, margins, fit, arrays["resampled"], (), request.seed)


def _max_stable(job: StoredJob, data: Loaded, context: Context) -> FittedModel:
    request = job.request_as(MaxStableRequest)
    margins = load_margins(request.margins, context, request.data, data)
    process = FittedProcess(request.as_model(), job.arrays["point"], data.require_sites())
    return process.whole(data.sample, margins, job.arrays["draws"], (), request.seed)
