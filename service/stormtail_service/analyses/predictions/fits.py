"""Any stored dependence fit, for the jobs that build on one."""

import importlib
from dataclasses import dataclass

from stormtail.base.results import Caution
from stormtail.dependence.fitted import FittedModel
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.margin_choice import MarginChoice
from stormtail_service.analyses.views import Loaded, Outline
from stormtail_service.shapes import Output
from stormtail_service.store.jobs import StoredJob

# Each has a `stored.py` beside its analysis, whose `load` gives a FittedModel.
FIT_KINDS = ("conditional-extremes", "sce", "max-stable")


class FitRequest(Output):
    """What the requests of all fits share."""

    data: Data
    margins: MarginChoice | None = None
    given: list[str] | None = None
    model: str | None = None


@dataclass(frozen=True, eq=False)
class FitOutline:
    job: StoredJob
    request: FitRequest
    outline: Outline


@dataclass(frozen=True, eq=False)
class StoredFit:
    """`warnings` are the fit's own, which hold for whatever is built on it."""

    kind: str
    fitted: FittedModel
    data: Loaded
    warnings: tuple[Caution, ...]


def outline_fit(job: str, context: Context) -> FitOutline:
    """For `prepare`: it reaches the fit's data and margins too, so that they are kept."""
    stored = context.fit(job, *FIT_KINDS)
    request = stored.request_as(FitRequest)
    if request.margins is not None and request.margins.fit is not None:
        context.fit(request.margins.fit, "margins")
    return FitOutline(stored, request, context.outline(request.data))


def load_fit(job: str, context: Context) -> StoredFit:
    found = outline_fit(job, context)
    kind, known = found.job.kind, len(context.warnings)
    loader = importlib.import_module(f"stormtail_service.analyses.{kind.replace('-', '_')}.stored")
    fitted: FittedModel = loader.load(found.job, context)
    data = context.load(found.request.data)
    # Loading repeats the filters' warnings, which the fit's own already hold.
    del context.warnings[known:]
    warnings = tuple(
        Caution(warning.code, f"From the fit: {warning.message}")
        for warning in found.job.ending.warnings
    )
    return StoredFit(kind, fitted, data, warnings)
