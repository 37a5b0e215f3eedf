"""A dependence fit as it is stored, whole, for the jobs that build on one."""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.cache import Arrays
from stormtail.base.results import Caution
from stormtail.dependence.fitted import FittedModel
from stormtail.design.levels import own_rates
from stormtail.numerics.fitted import STORED_AS
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.fits_of_format_1 import rebuild
from stormtail_service.analyses.margin_choice import MarginChoice
from stormtail_service.analyses.margins.stored import MARGIN_KINDS
from stormtail_service.analyses.views import Loaded, Outline
from stormtail_service.problems import NotFoundError
from stormtail_service.shapes import Output, Site
from stormtail_service.store.jobs import StoredJob

FIT_KINDS = ("conditional-extremes", "sce", "max-stable")


class FitRequest(Output):
    """What the requests of all fits share."""

    data: Data
    margins: MarginChoice | None = None
    given: list[str] | None = None
    model: str | None = None


class FitData(Output):
    """What a later job needs to know of the fit's data, which may be gone by then."""

    sites: dict[str, Site | None]
    units: dict[str, str | None]
    rows: int
    events_per_year: float | None
    column_rates: dict[str, float]

    @classmethod
    def of(cls, data: Loaded) -> "FitData":
        return cls(
            sites={name: data.available[name] for name in data.names},
            units={column.name: column.unit for column in data.table.columns},
            rows=data.rows,
            events_per_year=data.events_per_year,
            column_rates=own_rates(data.sample, data.table.time, data.events_per_year)[1],
        )


@dataclass(frozen=True, eq=False)
class FitOutline:
    job: StoredJob
    request: FitRequest
    outline: Outline


def fit_arrays(fitted: FittedModel, data: Loaded) -> Arrays:
    about = FitData.of(data).model_dump_json().encode()
    return {**fitted.to_arrays(), "data": np.frombuffer(about, dtype=np.uint8)}


def outline_fit(job: str, context: Context) -> FitOutline:
    """It reaches the fit's data and margins while they exist, for the job's provenance."""
    stored = context.fit(job, *FIT_KINDS)
    request = stored.request_as(FitRequest)
    try:
        outline = context.outline(request.data)
    except NotFoundError:
        if STORED_AS not in stored.arrays:
            raise
        about = _about(stored)
        outline = Outline(tuple(about.sites), about.sites, about.rows, False, about.events_per_year)
    if request.margins is not None and request.margins.fit is not None:
        with contextlib.suppress(NotFoundError):
            context.fit(request.margins.fit, *MARGIN_KINDS)
    return FitOutline(stored, request, outline)


def load_fit(job: str, context: Context) -> tuple[FittedModel, FitData]:
    """The fit carries all its job's warnings, those about its data too."""
    found = outline_fit(job, context)
    if STORED_AS in found.job.arrays:
        fitted, about = FittedModel.from_arrays(found.job.arrays), _about(found.job)
        assert isinstance(fitted, FittedModel)
    else:
        known, data = len(context.warnings), context.load(found.request.data)
        fitted, about = rebuild(found.job, data, context), FitData.of(data)
        del context.warnings[known:]
    context.units |= about.units
    warnings = tuple(Caution(each.code, each.message) for each in found.job.ending.warnings)
    return replace(fitted, warnings=warnings), about


def _about(job: StoredJob) -> FitData:
    return FitData.model_validate_json(job.arrays["data"].tobytes())
