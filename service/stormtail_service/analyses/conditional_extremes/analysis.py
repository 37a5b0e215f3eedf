"""The conditional extremes job."""

import numpy as np

from stormtail.base.errors import InputError
from stormtail.dependence.conditional import workload
from stormtail.dependence.conditional.fit import fit_conditional_extremes
from stormtail_service.analyses.conditional_extremes.figures import figures
from stormtail_service.analyses.conditional_extremes.models import (
    ConditionalExtremesRequest,
    ConditionalExtremesResult,
)
from stormtail_service.analyses.conditional_extremes.report import method, tables
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.directions import load_with_directions, name_columns
from stormtail_service.analyses.fits import fit_arrays
from stormtail_service.analyses.margin_choice import load_margins, prepare_margins


def prepare(request: ConditionalExtremesRequest, context: Context) -> ConditionalExtremesRequest:
    name_columns(request.data, request.covariates, context)
    outline = context.outline(request.data)
    columns = len(outline.names)
    if columns < 2:
        raise InputError("too_few_columns", "Conditional extremes need two columns or more.")
    given = request.given or list(outline.names)
    pairs = len(given) * (columns - 1)
    context.limits.check("sites", columns)
    context.limits.check("pairs", pairs)
    outline.require(*given)
    workload.require_rows(outline.rows, request.quantile)
    stability = request.stability_quantiles
    if stability is None:
        stability = workload.default_stability_quantiles(outline.rows, pairs, request.quantile)
    quantiles = [request.quantile, *stability]
    each = workload.resample_seconds(outline.rows, columns, pairs, quantiles)
    resamples = workload.default_resamples(each) if request.bootstrap is None else request.bootstrap
    fits = len(given) * columns * len(set(quantiles))
    context.expect(
        seconds=each * (resamples + 3)
        + 3e-4 * fits
        + bool(request.covariates) * pairs * (3e-3 + 1e-6 * outline.rows),
        megabytes=(fits * (130 * resamples + 8000) + 80 * outline.rows * columns) / 1e6
        + bool(request.covariates) * (0.02 * pairs + 2e-3 * outline.rows),
    )
    filled = {
        "given": given,
        "stability_quantiles": stability,
        "bootstrap": resamples,
        "margins": prepare_margins(request.margins, context, request.quantile),
    }
    return request.model_copy(update=filled)


def run(
    request: ConditionalExtremesRequest, context: Context
) -> Outcome[ConditionalExtremesResult]:
    data, direction = load_with_directions(request.data, request.covariates, context)
    found = fit_conditional_extremes(
        data.sample,
        given=request.given,
        quantile=request.quantile,
        constrain=request.constrain,
        stability_quantiles=request.stability_quantiles,
        margins=load_margins(request.margins, context, request.data, data),
        direction=direction,
        bootstrap=request.bootstrap,
        confidence=request.confidence,
        rng=request.seed,
        parts=context.parts,
    )
    result = ConditionalExtremesResult.model_validate(found)
    return Outcome(result, found.warnings, fit_arrays(found.fitted, data))


def warm_up() -> None:
    fit_conditional_extremes(np.random.default_rng(0).normal(size=(200, 2)), bootstrap=1)


ANALYSIS = Analysis(
    kind="conditional-extremes",
    title="Conditional extremes",
    description=(
        "How the other variables behave when one is extreme: the Heffernan-Tawn model, for any "
        "number of columns and either class of dependence, with residual and threshold checks."
    ),
    request=ConditionalExtremesRequest,
    result=ConditionalExtremesResult,
    example={
        "data": {"dataset": "ID", "columns": ["s1", "s2", "s3"]},
        "margins": {"prior": "standard"},
        "bootstrap": 50,
    },
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
)
