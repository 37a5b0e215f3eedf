"""The failure-probability job."""

import numpy as np

from stormtail.design.failure import record
from stormtail.design.failure.methods import no_method_applies, ruled_out
from stormtail.design.failure.probability import failure_probability
from stormtail.design.failure.results import METHODS
from stormtail.design.loads.regions import LoadTable, Region, as_region
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.failure_probability.figures import figures
from stormtail_service.analyses.failure_probability.margins import check_margins, load_margins
from stormtail_service.analyses.failure_probability.report import method, tables
from stormtail_service.analyses.failure_probability.request import FailureRequest
from stormtail_service.analyses.failure_probability.result import FailureResult


def prepare(request: FailureRequest, context: Context) -> FailureRequest:
    region = as_region(request.region.for_core())
    if request.data.columns:
        context.outline(request.data).require(*region.columns)
    outline = context.outline(request.data, region.columns)
    methods = list(dict.fromkeys(request.methods or METHODS))
    rate = outline.events_per_year
    record.check_question(region, methods, request.hazard_limits, request.target_per_year, rate)
    record.check_size(outline.rows, len(region.columns), request.k)
    if set(methods) <= set(excluded := ruled_out(region)):
        raise no_method_applies({name: excluded[name] for name in methods})
    check_margins(request.margins, region.columns, rate, context)
    resamples = request.bootstrap
    if resamples is None:
        resamples = record.default_bootstrap(outline.rows)
    _expect(request, region, outline.rows, resamples, context)
    return request.model_copy(update={"methods": methods, "bootstrap": resamples})


def run(request: FailureRequest, context: Context) -> Outcome[FailureResult]:
    region = request.region.for_core()
    data = context.load(request.data, as_region(region).columns)
    found = failure_probability(
        data.sample,
        region,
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
    request: FailureRequest, region: Region, rows: int, resamples: int, context: Context
) -> None:
    width = len(region.columns)
    nodes = 3200 + 49 * width * (request.k or record.default_k(rows))
    limits = 1 + len(request.hazard_limits) + (36 if request.target_per_year else 0)
    operations = 2**width * width if region.grid else len(request.region.expression or "") / 3
    each = 1e-3 + 4e-8 * rows * width + 2e-9 * nodes * (5 * width + operations)
    each += limits * (2e-5 + 2e-9 * nodes + 1e-10 * nodes * (width + operations))
    context.expect(
        seconds=0.5 + 0.1 * width**2 + 1e-5 * rows * width + each * (resamples + 80),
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
        "with five cross-checks, a hazard curve and the limit that meets a target."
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
