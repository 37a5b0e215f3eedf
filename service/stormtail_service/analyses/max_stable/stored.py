"""A stored max-stable job as a fitted model."""

import numpy as np

from stormtail.base.cache import Arrays
from stormtail.dependence.maxstable.fitted import FittedProcess
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.margin_choice import load_margins
from stormtail_service.analyses.max_stable.request import MaxStableRequest
from stormtail_service.store.jobs import StoredJob


def to_arrays(fitted: FittedProcess) -> Arrays:
    return {
        "point": fitted.point,
        "draws": fitted.draws,
        "resampling": np.array([fitted.block, fitted.seed]),
    }


def load(job: StoredJob, context: Context) -> FittedProcess:
    request, arrays = job.request_as(MaxStableRequest), job.arrays
    data = context.load(request.data)
    return FittedProcess(
        request.as_model(),
        arrays["point"],
        arrays["draws"],
        data.require_sites(),
        data.sample,
        load_margins(request.margins, context, request.data),
        *arrays["resampling"].tolist(),
    )
