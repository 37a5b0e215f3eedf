"""The criteria job."""

import numpy as np

from stormtail.base.errors import InputError
from stormtail.design.criteria.criteria import (
    DEFAULT_DRAWS,
    check_request,
    design_criteria,
    named_months,
    named_sectors,
)
from stormtail.events.exposure import row_hours
from stormtail.margins.options import DEFAULT_SECTORS
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.criteria.figures import figures
from stormtail_service.analyses.criteria.report import method, tables
from stormtail_service.analyses.criteria.request import CriteriaRequest, CriteriaResult
from stormtail_service.analyses.priors import core_prior
from stormtail_service.analyses.views import Loaded


def prepare(request: CriteriaRequest, context: Context) -> CriteriaRequest:
    outline = context.outline(request.data, _columns(request))
    outline.require_times()
    faults = {
        "`data.months` and `data.sector` would cut storms apart. Ask for `months` and `sectors` "
        "instead.": request.data.months or request.data.sector,
        "`sectors` need a `direction` column.": request.sectors and not request.direction,
        "Each sector and month has its own picking level, so leave out `threshold.varies_with`.": (
            request.threshold and request.threshold.varies_with
        ),
    }
    for message, found in faults.items():
        if found:
            raise InputError("bad_option", message)
    check_request(
        request.primary, request.direction, request.associated, request.return_periods,
        core_prior(request.prior),
    )  # fmt: skip
    request = request.model_copy(
        update={
            "sectors": request.sectors or (DEFAULT_SECTORS if request.direction else None),
            "bootstrap": DEFAULT_DRAWS if request.bootstrap is None else request.bootstrap,
        }
    )
    groups = 1 + len(named_sectors(request.core_sectors())) + len(named_months(request.months))
    each = 0.03 + 1e-7 * outline.rows + 4e-4 * (request.bootstrap or 0) * len(request.associated)
    context.expect(
        seconds=1e-6 * outline.rows + groups * each,
        megabytes=50 + (2e-4 + 2e-6 * groups) * outline.rows,
    )
    return request


def _columns(request: CriteriaRequest) -> list[str]:
    named = request.primary, request.direction, *request.associated
    return [name for name in dict.fromkeys(named) if name]


def run(request: CriteriaRequest, context: Context) -> Outcome[CriteriaResult]:
    data = context.load(request.data, _columns(request))
    assert data.table.time is not None
    found = design_criteria(
        data.sample,
        data.table.time,
        primary=request.primary,
        direction=request.direction,
        sectors=request.core_sectors(),
        months=request.months,
        associated=request.associated,
        return_periods=request.return_periods,
        prior=core_prior(request.prior),
        threshold=request.threshold.as_core() if request.threshold else None,
        tail_quantile=request.tail_quantile,
        separation_hours=request.separation_hours,
        observed_years=_stated_years(request, data),
        bootstrap=request.bootstrap or 0,
        confidence=request.confidence,
        rng=request.seed,
        parts=context.parts,
    )
    return Outcome(CriteriaResult.model_validate(found), found.warnings)


def _stated_years(request: CriteriaRequest, data: Loaded) -> float | None:
    assert data.table.time is not None
    is_series = row_hours(data.table.time) is not None
    if not data.events_per_year or (is_series and not request.data.events_per_year):
        return None
    return float(np.count_nonzero(~np.isnan(data.column(request.primary)))) / data.events_per_year


def warm_up() -> object:
    time = np.arange(1500).astype("datetime64[D]")
    values = np.random.default_rng(0).exponential(size=(1500, 2))
    return design_criteria(values, time, primary="x1", months=False, associated=["x2"], bootstrap=0)


ANALYSIS = Analysis(
    kind="criteria",
    title="Offshore design criteria",
    description="From a series of sea states: return levels all round, by sector and by month, "
    "sector levels to design to, associated periods, winds and currents, the scatter table and the "
    "rose.",
    request=CriteriaRequest,
    result=CriteriaResult,
    example={
        "data": {"dataset": "ID"},
        "primary": "s1",
        "months": {"winter": [10, 11, 12, 1, 2, 3], "summer": [4, 5, 6, 7, 8, 9]},
        "associated": ["s2"],
        "return_periods": [1, 10, 100],
        "bootstrap": 50,
    },
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
    summary_has_levels=True,
)
