"""`POST /v1/studies`. `jobs.studies` starts the steps between `prepare` and `run`."""

from functools import partial

from stormtail.base.errors import InputError
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.studies import gathering, wording
from stormtail_service.analyses.studies.checking import Analyses, check
from stormtail_service.analyses.studies.graph import nodes_of
from stormtail_service.analyses.studies.report import figures, method, tables
from stormtail_service.analyses.studies.request import StudyRequest
from stormtail_service.analyses.studies.result import DesignValue, StudyResult, StudySensitivity
from stormtail_service.analyses.studies.writing import with_steps
from stormtail_service.store import steps
from stormtail_service.store.documents import STUDIES


def prepare(analyses: Analyses, request: StudyRequest, context: Context) -> StudyRequest:
    request = with_steps(request, context)
    nodes = nodes_of(request)
    check(nodes, analyses, context)
    context.steps = [node.row for node in nodes]
    return request.model_copy(update={"sensitivity": request.sensitivity or []})


def run(analyses: Analyses, request: StudyRequest, context: Context) -> Outcome[StudyResult]:
    assert context.job is not None
    nodes, told = nodes_of(request), []
    values: dict[str | None, list[DesignValue]] = {}
    for node, step in zip(nodes, steps.of_study(context.database, context.job.id), strict=True):
        result, own = gathering.step_result(node, step, analyses, context)
        values.setdefault(step.variant, []).extend(own)
        told.append(result)
    if not any(step.status == "successful" for step in told):
        first = next((step for step in told if step.status == "failed"), told[0])
        code = first.error.code if first.error else "step_failed"
        raise InputError(code, f"No step has a result. Step '{first.name}': {first.summary}")
    sensitivity = []
    for case in request.sensitivity or ():
        rerun = {node.step.name for node in nodes if node.variant == case.name}
        moves = gathering.moves([v for v in values[None] if v.step in rerun], values[case.name])
        sensitivity.append(
            StudySensitivity(
                name=case.name,
                factor=case.factor,
                description=case.description or case.name,
                values=list(moves),
            )
        )
    found = StudyResult(
        summary="",
        design_values=values[None],
        steps=told,
        left_out=request.left_out,
        assumptions=request.assumptions,
        sensitivity=sensitivity,
        changes=gathering.changes(request, values[None], context),
        records=gathering.records(nodes, context),
    )
    found.summary = wording.summary(found)
    return Outcome(found, list(wording.cautions(found)))


def over(analyses: Analyses) -> Analysis[StudyRequest, StudyResult]:
    """The analysis whose steps are any of these."""
    return Analysis(
        kind=STUDIES,
        title="Study",
        description="A whole design basis in one request: named steps that refer to each other, or "
        "a template that writes them. It gives design values, their sensitivity and one report.",
        request=StudyRequest,
        result=StudyResult,
        example={
            "steps": [
                {
                    "name": "levels",
                    "kind": "margins",
                    "request": {
                        "data": {"dataset": "ID", "columns": ["s2", "s5"]},
                        "prior": "standard",
                    },
                },
                {
                    "name": "failure",
                    "kind": "failure-probability",
                    "request": {
                        "data": {"dataset": "ID"},
                        "region": {"expression": "s2 + s5 > 25"},
                        "margins": {"fit": {"step": "levels"}},
                        "methods": ["predictive"],
                    },
                },
            ],
            "sensitivity": [
                {
                    "name": "higher threshold",
                    "factor": "threshold",
                    "steps": {"levels": {"threshold": {"quantile": 0.9}}},
                }
            ],
        },
        prepare=partial(prepare, analyses),
        run=partial(run, analyses),
        figures=figures,
        tables=tables,
        method=method,
        warm_up=lambda: None,
    )
