"""A stored conditional extremes job as a fitted model."""

from stormtail.base.parts import child_seeds
from stormtail.dependence.conditional.fitted import ConditionalExtremesModel
from stormtail.dependence.fitted import FittedModel
from stormtail_service.analyses.conditional_extremes.models import ConditionalExtremesRequest
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.margin_choice import load_margins
from stormtail_service.shapes import Output
from stormtail_service.store.jobs import StoredJob


class _Resampling(Output):
    block_length: int


def load(job: StoredJob, context: Context) -> FittedModel:
    """The request, its data and its seed give the same fit and the same resamples again."""
    request = job.request_as(ConditionalExtremesRequest)
    sample = context.load(request.data).sample
    return ConditionalExtremesModel(
        sample,
        load_margins(request.margins, context, request.data),
        tuple(map(sample.index, request.given or sample.names)),
        request.quantile,
        request.constrain,
        tuple(child_seeds(request.seed, request.bootstrap or 0)),
        job.result_as(_Resampling).block_length,
    )
