"""What an sce job keeps beside its result, and the fitted model rebuilt from that."""

import numpy as np

from stormtail.base.cache import Arrays
from stormtail.dependence.fitted import FittedModel
from stormtail.dependence.sce.fitted import FittedSce
from stormtail.dependence.sce.forms import DistanceForm, Form, TransectForm
from stormtail.dependence.sce.results import SceFit
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.margin_choice import load_margins
from stormtail_service.analyses.sce.request import SceRequest, SceResult
from stormtail_service.store.jobs import StoredJob


def arrays_of(fit: SceFit) -> Arrays:
    fitted, form = fit.fitted, fit.fitted.form
    line = {"steps": form.steps, "lags": form.lags} if isinstance(form, TransectForm) else {}
    return line | {
        "point": fitted.point,
        "resampled": fitted.resampled,
        "spawn_keys": np.array([seed.spawn_key for seed in fitted.seeds], dtype=np.int64),
        "draw_names": np.array(fit.draws.names),
        "draws": fit.draws.values,
        "thin": np.array(fit.draws.thin),
    }


def load(job: StoredJob, context: Context) -> FittedModel:
    request, result, arrays = job.request_as(SceRequest), job.result_as(SceResult), job.arrays
    data = context.load(request.data)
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
    keys = arrays["spawn_keys"].tolist()
    return FittedSce(
        data.sample,
        load_margins(request.margins, context, request.data),
        form,
        request.quantile,
        arrays["point"],
        arrays["resampled"],
        tuple(np.random.SeedSequence(request.seed, spawn_key=key) for key in keys),
        result.block_length,
    )
