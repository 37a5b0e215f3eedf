"""The long-term-response job."""

import numpy as np

from stormtail.base.errors import InputError
from stormtail.design.response.long_term import (
    check_periods,
    checked_law,
    long_term_response,
    no_courses,
)
from stormtail.design.response.short_term import WavePeriod
from stormtail.events.units import is_other_length
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.long_term_response.figures import figures
from stormtail_service.analyses.long_term_response.report import method, tables
from stormtail_service.analyses.long_term_response.request import (
    LongTermResponseRequest,
    LongTermResponseResult,
)
from stormtail_service.analyses.priors import core_prior


def prepare(request: LongTermResponseRequest, context: Context) -> LongTermResponseRequest:
    checked_law(
        request.hs, request.period.for_core(), request.core_response(), request.law,
        request.crests, request.depth_m, request.level,
    )  # fmt: skip
    check_periods(request.return_periods, core_prior(request.prior))
    outline = context.outline(request.data, request.columns)
    if request.storm_hours is not None:
        outline.require_rate()
    elif not outline.has_time:
        raise no_courses()
    elif request.data.months or request.data.sector:
        raise InputError(
            "bad_option",
            "`data.months` and `data.sector` would cut storms apart. Leave them out.",
        )
    if request.threshold and request.threshold.varies_with:
        raise InputError("bad_option", "Leave out `threshold.varies_with`: storms have one level.")
    context.expect(seconds=1 + 4e-6 * outline.rows, megabytes=200 + 4e-4 * outline.rows)
    return request


def run(request: LongTermResponseRequest, context: Context) -> Outcome[LongTermResponseResult]:
    data = context.load(request.data, request.columns)
    for name in filter(None, (request.hs, request.level)):
        if is_other_length(unit := context.units.get(name)):
            raise InputError(
                "bad_values",
                f"'{name}' is in {unit}, and the wave laws take metres. Convert it first.",
            )
    stated = request.data.events_per_year or request.storm_hours
    found = long_term_response(
        data.sample,
        data.table.time,
        hs=request.hs,
        period=request.period.for_core(),
        response=request.core_response(),
        law=request.law,
        crests=request.crests,
        depth_m=request.depth_m,
        level=request.level,
        return_periods=request.return_periods,
        prior=core_prior(request.prior),
        threshold=request.threshold.as_core() if request.threshold else None,
        tail_quantile=request.tail_quantile,
        separation_hours=request.separation_hours,
        storm_hours=request.storm_hours,
        events_per_year=data.events_per_year if stated else None,
        confidence=request.confidence,
        rng=request.seed,
        parts=context.parts,
    )
    return Outcome(LongTermResponseResult.model_validate(found), found.warnings)


def warm_up() -> object:
    peaks = {"hs": 3 + np.random.default_rng(0).exponential(size=40)}
    period = WavePeriod(steepness=0.06)
    return long_term_response(
        peaks, None, hs="hs", period=period, return_periods=[1], storm_hours=3, events_per_year=9
    )


ANALYSIS = Analysis(
    kind="long-term-response",
    title="Highest wave, crest or response",
    description="From a series of sea states: the return levels of a single wave's height, of its "
    "crest, of the crest on top of the water level, or of any response whose short-term law you "
    "give.",
    request=LongTermResponseRequest,
    result=LongTermResponseResult,
    example={
        "data": {"dataset": "ID"},
        "hs": "s1",
        "period": {"kind": "tz", "steepness": 0.06},
        "response": "crest",
        "depth_m": 100,
        "storm_hours": 6,
        "return_periods": [100, 10000],
    },
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
)
