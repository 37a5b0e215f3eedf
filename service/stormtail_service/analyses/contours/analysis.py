"""The contours job."""

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.dependence.conditional.workload import require_rows
from stormtail.design import refusals
from stormtail.design.contours.contours import (
    contour_survivals,
    default_quantile,
    environmental_contours,
)
from stormtail.design.contours.curves import upper_quantiles
from stormtail.design.loads.regions import as_load
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contours.figures import figures
from stormtail_service.analyses.contours.models import ContoursRequest, ContoursResult
from stormtail_service.analyses.contours.report import method, tables
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.margin_choice import load_margins, prepare_margins

_GRID = 400


def prepare(request: ContoursRequest, context: Context) -> ContoursRequest:
    outline = context.outline(request.data)
    refusals.require_two_columns(outline.names)
    contour_survivals(request.return_periods, outline.require_rate())
    quantile = request.quantile or default_quantile(outline.rows)
    require_rows(outline.rows, quantile)
    if request.load is not None:
        as_load(request.load, outline.names)
    margins = prepare_margins(request.margins, context, quantile)
    if margins.model == "empirical":
        raise refusals.margins_without_tail()
    each = 0.01 + 6e-7 * outline.rows + 2e-5 * len(request.load or "")
    resamples = (100 if each < 3 else 40) if request.bootstrap is None else request.bootstrap
    context.expect(
        seconds=0.5 + each * (resamples + 2),
        megabytes=100 + 2e-4 * outline.rows + 0.003 * resamples * len(request.return_periods),
    )
    return request.model_copy(
        update={"quantile": quantile, "margins": margins, "bootstrap": resamples}
    )


def run(request: ContoursRequest, context: Context) -> Outcome[ContoursResult]:
    data = context.load(request.data)
    found = environmental_contours(
        data.sample,
        events_per_year=data.require_rate(),
        return_periods=request.return_periods,
        method=request.method,
        load=request.load,
        quantile=request.quantile,
        constrain=request.constrain,
        margins=load_margins(request.margins, context, request.data, data),
        bootstrap=request.bootstrap or 0,
        confidence=request.confidence,
        time=data.table.time,
        cache=context.cache,
        rng=request.seed,
        parts=context.parts,
    )
    arrays = {"observed": _one_a_cell(data.sample.values)}
    return Outcome(ContoursResult.model_validate(found), found.warnings, arrays)


def _one_a_cell(values: Floats) -> Floats:
    """The rows to draw: one for each cell of a fine grid, so that no outlier is lost."""
    values = values[~np.isnan(values).any(axis=1)]
    cells = ((values - values.min(axis=0)) / np.ptp(values, axis=0) * (_GRID - 1)).astype(int)
    return np.asarray(values[np.unique(cells @ [_GRID, 1], return_index=True)[1]])


def warm_up() -> None:
    line = np.linspace(0, 1, 8)
    upper_quantiles(line, line, line, np.array([[1.0, 1.0, 0.0, 2.0]]), np.array([0.5]), False)


ANALYSIS = Analysis(
    kind="contours",
    title="Environmental contours",
    description=(
        "Direct-sampling or joint-exceedance contours of two variables at return periods, with "
        "the design point for a load."
    ),
    request=ContoursRequest,
    result=ContoursResult,
    example={
        "data": {"dataset": "ID", "columns": ["s1", "s4"]},
        "return_periods": [10, 100],
        "load": "s1 + 0.5*s4",
        "margins": {"prior": "standard"},
        "bootstrap": 20,
    },
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
    summary_has_levels=True,
)
