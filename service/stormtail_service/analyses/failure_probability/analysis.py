"""The failure-probability job."""

import numpy as np

from stormtail.design.failure import record
from stormtail.design.failure.methods import no_method_applies, ruled_out
from stormtail.design.failure.probability import failure_probability
from stormtail.design.failure.results import METHODS
from stormtail.design.loads.regions import LoadTable
from stormtail.design.loads.structure import Structure
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.failure_probability import from_fit
from stormtail_service.analyses.failure_probability.figures import figures
from stormtail_service.analyses.failure_probability.margins import check_margins, load_margins
from stormtail_service.analyses.failure_probability.report import method, tables
from stormtail_service.analyses.failure_probability.request import FailureRequest
from stormtail_service.analyses.failure_probability.result import FailureResult
from stormtail_service.analyses.failure_probability.structure import load_inputs, outlined_structure


def prepare(request: FailureRequest, context: Context) -> FailureRequest:
    if request.fit is not None:
        return from_fit.prepare(request.fit, request, context)
    structure = outlined_structure(request, context)
    region = structure.held(dict.fromkeys(structure.inputs, 1.0))
    if request.storms.columns:
        context.outline(request.storms).require(*region.columns)
    outline = context.outline(request.storms, region.columns)
    methods = list(dict.fromkeys(request.methods or METHODS))
    rate = outline.events_per_year
    record.check_question(
        region, methods, request.hazard_limits, request.target_per_year, rate,
        request.solve_for.for_core() if request.solve_for else None, request.lifetime_years,
        request.lifetime_from,
    )  # fmt: skip
    record.check_size(outline.rows, len(region.columns), request.k)
    if set(methods) <= set(excluded := ruled_out(region, random=list(structure.inputs))):
        raise no_method_applies({name: excluded[name] for name in methods})
    check_margins(request, outline, context)
    resamples = request.bootstrap
    if resamples is None:
        resamples = record.default_bootstrap(outline.rows)
    _expect(request, structure, outline.rows, resamples, context)
    return request.model_copy(update={"methods": methods, "bootstrap": resamples})


def run(request: FailureRequest, context: Context) -> Outcome[FailureResult]:
    if request.fit is not None:
        return from_fit.run(request.fit, request, context)
    structure, inputs = outlined_structure(request, context), load_inputs(request, context)
    others = [name for name in structure.named if name not in structure.columns]
    data = context.load(request.storms, structure.columns, others)
    found = failure_probability(
        {name: data.column(name) for name in structure.named},
        request.region.for_core(),
        define=request.define,
        constants=request.constants,
        inputs=inputs,
        solve_for=request.solve_for.for_core() if request.solve_for else None,
        lifetime_years=request.lifetime_years,
        lifetime_from=request.lifetime_from,
        at=request.at.for_core() if request.at else None,
        methods=request.methods,
        k=request.k,
        events_per_year=data.events_per_year,
        margins=load_margins(request, data.names, data.events_per_year, context),
        time=data.table.time,
        dependence=request.dependence,
        hazard_limits=request.hazard_limits,
        target_per_year=request.target_per_year,
        verdict=request.verdict,
        bootstrap=request.bootstrap,
        confidence=request.confidence,
        cache=context.cache,
        rng=request.seed,
        parts=context.parts,
    )
    arrays = {f"storms_{i}": plane.storms for i, plane in enumerate(found.planes)}
    return Outcome(FailureResult.model_validate(found), found.warnings, arrays)


def _expect(
    request: FailureRequest, structure: Structure, rows: int, resamples: int, context: Context
) -> None:
    width = len(structure.columns)
    nodes = 3200 + 49 * width * (request.k or record.default_k(rows))
    limits = 1 + len(request.hazard_limits) + (36 if request.target_per_year else 0)
    operations = sum(mode.operations for mode in structure.modes.values())
    passes = 1 + 7 * bool(request.solve_for) + 16 * bool(request.lifetime_years)
    predictive = 4e-3 * passes * (width + 1) * (width + operations) / 3
    each = 1e-3 + 4e-8 * rows * width + 2e-9 * nodes * (5 * width + operations)
    each += limits * (2e-5 + 2e-9 * nodes + 1e-10 * nodes * (width + operations))
    fits = 0 if structure.inputs else resamples + 80
    context.expect(
        seconds=0.5 + predictive + 0.1 * width**2 + 1e-5 * rows * width + each * fits,
        megabytes=150 + 2e-4 * rows * width + 1e-4 * nodes * width,
    )


def warm_up() -> None:
    first, second = np.random.default_rng(0).gumbel(5, size=(2, 60))
    table = LoadTable(["a", "b"], [[0, 1], [0, 1]], [[0, 1], [1, 2]], 30)
    storms = {"a": first, "b": first + second}
    failure_probability(storms, table, k=12, verdict=False, bootstrap=1)


ANALYSIS = Analysis(
    kind="failure-probability",
    title="Failure probability",
    description=(
        "The probability that a storm falls in a failure region beyond the data, to design to, "
        "with five cross-checks, a hazard curve and the limit that meets a target. With a stored "
        "`fit`, the same over many sites, with a loss curve."
    ),
    request=FailureRequest,
    result=FailureResult,
    example={
        "data": {"dataset": "ID"},
        "region": {"expression": "s2 + s5 > 25"},
        "hazard_limits": [22, 24, 26, 28],
        "target_per_year": 1e-3,
        "bootstrap": 100,
    },
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
)
