"""A study's result, gathered from the jobs of its steps."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pydantic import TypeAdapter

from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Result
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.studies.checking import Analyses
from stormtail_service.analyses.studies.design_values import KINDS_WITH_VALUES
from stormtail_service.analyses.studies.graph import Node, data_in
from stormtail_service.analyses.studies.request import StudyRequest
from stormtail_service.analyses.studies.result import (
    DesignValue,
    StudyChanges,
    StudyMove,
    StudyResult,
    StudySetting,
    StudyStepResult,
)
from stormtail_service.merge_patch import differences
from stormtail_service.store import jobs
from stormtail_service.store.documents import Dataset
from stormtail_service.store.steps import Step

_LONGEST_LIST_SHOWN = 20
_DO_NOT_DESIGN = "Do not design on this"


def step_result(
    node: Node, step: Step, analyses: Analyses, context: Context
) -> tuple[StudyStepResult, list[DesignValue]]:
    analysis, values = analyses[step.kind], []
    summary, warnings = step.error.detail if step.error else "It was cancelled.", []
    if step.job is not None and step.status == "successful":
        job = jobs.get(context.database, context.owner, step.job)
        reader = KINDS_WITH_VALUES[step.kind] if node.gives_values else None
        result = job.result_as(analysis.result if reader else Result)
        summary, warnings = result.summary, job.ending.warnings
        for value in reader(job.request_as(analysis.request), result) if reader else ():
            own: dict[str, Any] = {
                "step": node.step.name,
                "unit": value.unit or node.step.unit,
                "void": False,
            }
            if summary.startswith(_DO_NOT_DESIGN):
                own |= {"void": True, "predictive": None}
            values.append(DesignValue.model_validate(value._asdict() | own))
        if step.variant is None:
            context.units |= result.units
    told = {"title": node.step.title or analysis.title, "summary": summary, "warnings": warnings}
    return StudyStepResult.model_validate(vars(step) | told), values


def records(nodes: Iterable[Node], context: Context) -> list[Dataset]:
    given = (data for node in nodes for data in data_in(node.request))
    found = (context.dataset(_DATA.validate_python(data)) for data in given)
    return list({(dataset.id, dataset.hash): dataset for dataset in found}.values())


_DATA = TypeAdapter[Data](Data)


def moves(before: Sequence[DesignValue], after: Sequence[DesignValue]) -> Iterator[StudyMove]:
    """Each design value of either, beside its match in the other."""
    old, new = ({(v.step, v.quantity, v.period): v for v in values} for values in (before, after))
    for key, value in (new | old).items():
        then, now = old.get(key), new.get(key)
        yield StudyMove(
            step=value.step,
            quantity=value.quantity,
            period=value.period,
            unit=value.unit,
            before=then.to_design_to if then else None,
            after=now.to_design_to if now else None,
            beyond_interval=bool(then and now and _leaves(then, now)),
        )


def _leaves(then: DesignValue, now: DesignValue) -> bool:
    """A mean rate may lie outside its own interval, which then tells nothing of a change."""
    value, own, lower, upper = now.level.value, then.level.value, then.level.lower, then.level.upper
    if value is None or own is None or lower is None or upper is None:
        return False
    return lower <= own <= upper and not lower <= value <= upper


def changes(
    study: StudyRequest, values: list[DesignValue], context: Context
) -> StudyChanges | None:
    assert context.job is not None
    if (id := context.job.provenance.revises) is None:
        return None
    earlier = jobs.get(context.database, context.owner, id)
    if earlier.status != "successful":
        return None
    old, new = (
        {step.name: {"kind": step.kind} | _seed(each) | step.request for step in each.steps or ()}
        for each in (earlier.request_as(StudyRequest), study)
    )
    settings = [
        StudySetting(step=step, field=".".join(path), before=_brief(then), after=_brief(now))
        for (step, *path), then, now in differences(old, new)
    ]
    moved = moves(earlier.result_as(StudyResult).design_values, values)
    return StudyChanges(earlier=id, settings=settings, values=list(filter(_has_moved, moved)))


def _seed(study: StudyRequest) -> dict[str, int]:
    return {"seed": study.seed} if study.seed else {}


def _has_moved(move: StudyMove) -> bool:
    if move.before is None or move.after is None:
        return move.before != move.after
    return not math.isclose(move.before, move.after, rel_tol=1e-9)


def _brief(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _brief(item) for key, item in value.items()}
    if isinstance(value, list) and len(value) > _LONGEST_LIST_SHOWN:
        return f"{len(value):,} values"
    return value
