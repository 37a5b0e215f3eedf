"""The `dependence-structure` job."""

import numpy as np

from stormtail.diagnostics.structure.dependence_structure import (
    checked_k,
    checked_points,
    default_bootstrap,
    dependence_structure,
    require_two_or_three,
    resample_seconds,
)
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.dependence_structure.figures import figures
from stormtail_service.analyses.dependence_structure.report import method, tables
from stormtail_service.analyses.dependence_structure.request import (
    DependenceStructureRequest,
    DependenceStructureResult,
)
from stormtail_service.analyses.diagnostics.analysis import has_gaps


def prepare(request: DependenceStructureRequest, context: Context) -> DependenceStructureRequest:
    data, outline = request.data, context.outline(request.data)
    width = len(outline.names)
    require_two_or_three(width)
    k, points = checked_k(request.k, outline.rows), checked_points(request.at, width)
    seconds = resample_seconds(outline.rows, width, k, len(points))
    resamples = default_bootstrap(seconds) if request.bootstrap is None else request.bootstrap
    replicates = resamples * 2 * len(k) * (len(points) + 100)
    context.expect(
        seconds=(resamples + 20) * seconds,
        megabytes=200 + (80 * outline.rows * width + 32 * replicates) / 1e6,
    )
    # The default k follows the complete rows, which gaps and filters leave unknown until the run.
    unknown = (
        data.period or data.months or data.sector or data.mask or has_gaps(context, outline.names)
    )
    filled = {"bootstrap": resamples, "k": None if unknown and not request.k else list(k)}
    return request.model_copy(update=filled)


def run(
    request: DependenceStructureRequest, context: Context
) -> Outcome[DependenceStructureResult]:
    found = dependence_structure(
        context.load(request.data).sample,
        k=request.k,
        at=request.at,
        bootstrap=request.bootstrap,
        confidence=request.confidence,
        rng=request.seed,
        parts=context.parts,
    )
    return Outcome(DependenceStructureResult.model_validate(found), found.warnings)


ANALYSIS = Analysis(
    kind="dependence-structure",
    title="Dependence structure",
    description=(
        "What shape has the joint tail of two or three columns? Gives the l function, Q-curves and "
        "the spectral measure, from ranks and from moment-standardised values."
    ),
    request=DependenceStructureRequest,
    result=DependenceStructureResult,
    example={"data": {"dataset": "ID", "columns": ["s1", "s3"]}, "k": [15, 30], "bootstrap": 100},
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=lambda: dependence_structure(np.arange(1.0, 81.0).reshape(40, 2), bootstrap=0),
)
