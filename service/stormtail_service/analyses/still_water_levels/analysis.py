"""`POST /v1/still-water-levels`."""

import numpy as np

from stormtail.base import storage
from stormtail.base.errors import InputError
from stormtail.design.still_water.levels import check_options, still_water_levels
from stormtail.events.tides.analysis import COLUMNS
from stormtail.events.tides.results import NodalCycle
from stormtail.events.units import plain_unit
from stormtail.margins.climate import no_times
from stormtail.margins.tail import TailChoice
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.data import StoredData
from stormtail_service.analyses.margins.stored import STILL_WATER
from stormtail_service.analyses.priors import core_prior
from stormtail_service.analyses.still_water_levels.figures import figures
from stormtail_service.analyses.still_water_levels.report import method, tables
from stormtail_service.analyses.still_water_levels.request import (
    StillWaterRequest,
    StillWaterResult,
)
from stormtail_service.analyses.tides import analysis as tides
from stormtail_service.problems import NotFoundError


def prepare(request: StillWaterRequest, context: Context) -> StillWaterRequest:
    outline = context.outline(request.data)
    if {request.tide, request.surge} == set(COLUMNS[:2]) - set(outline.available):
        raise InputError(
            "not_high_waters",
            "These data have no 'peak_tide' or 'skew_surge'. Run tides first and use its "
            "`dataset`, or name your own columns as `tide` and `surge`.",
        )
    outline.require_available(request.tide, request.surge)
    if request.tide == request.surge:
        raise InputError("duplicate_column", "`tide` and `surge` must be different columns.")
    if not outline.has_time:
        raise no_times("The joint probability method")
    at = request.at.for_core() if request.at else None
    check_options(request.return_periods, request.allow_for, request.basis, at, request.level)
    TailChoice(prior=core_prior(request.prior)).check(request.surge)
    _cycle(request, context)
    context.expect(seconds=0.6 + 1e-5 * outline.rows, megabytes=50 + 3e-4 * outline.rows)
    return request


def _cycle(request: StillWaterRequest, context: Context) -> NodalCycle | None:
    """The prediction that came with these high waters, while its job is kept."""
    if not isinstance(request.data, StoredData) or request.tide != COLUMNS[0]:
        return None
    if (job := context.sources[request.data.dataset].job) is None:
        return None
    try:
        return tides.stored_cycle(context.fit(job, tides.KIND))
    except (NotFoundError, InputError):
        context.fits.pop(job, None)
        return None


def run(request: StillWaterRequest, context: Context) -> Outcome[StillWaterResult]:
    data = context.load(request.data, [request.tide, request.surge])
    units = [unit for name in data.names if (unit := context.units.get(name))]
    if len(set(map(plain_unit, units))) > 1:
        raise InputError(
            "mixed_units",
            f"The tide is in {units[0]} and the surge in {units[1]}. Convert one with "
            "derived-series.",
        )
    context.units[request.level] = next(iter(units), None)
    found = still_water_levels(
        data.sample,
        data.table.time,
        tide=request.tide,
        surge=request.surge,
        level=request.level,
        cycle=_cycle(request, context),
        threshold=request.threshold.for_core() if request.threshold else None,
        return_periods=request.return_periods,
        prior=core_prior(request.prior),
        at=request.at.for_core() if request.at else None,
        allow_for=request.allow_for,
        basis=request.basis,
        confidence=request.confidence,
        rng=request.seed,
    )
    arrays = storage.to_arrays(found.margins.columns, "tails") | {
        "observed": np.array(found.observed)
    }
    return Outcome(StillWaterResult.model_validate(found), found.warnings, arrays)


def warm_up() -> None:
    """Its kernels are those of margins."""
    from scipy import interpolate  # noqa: F401


ANALYSIS = Analysis(
    kind=STILL_WATER,
    title="Still water levels",
    description="Return levels of tide and surge together, by the skew-surge joint probability "
    "method, for today or after a rise, beside a direct fit to the high waters. A joint analysis "
    'takes the job as `"margins": {"fit": JOB}`.',
    request=StillWaterRequest,
    result=StillWaterResult,
    example={
        "data": {"dataset": "ID"},
        "return_periods": [100, 10_000],
        "at": {"year": 2100, "rise": {"mean": 0.6, "sd": 0.15}},
    },
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
    summary_has_levels=True,
)
