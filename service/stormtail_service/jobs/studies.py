"""Start each step of a study once those that it needs have ended.

All state is in the database, and a step is started in one transaction, so any replica may advance
any study, at any time and after any crash.
"""

import contextlib
import functools
import hashlib
import logging
from collections.abc import Callable, Iterator

from pydantic_core import to_json
from sqlalchemy.exc import IntegrityError

import stormtail
from stormtail.base.errors import InputError
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.analyses.studies.graph import JOB, Node, Reference, nodes_of, with_references
from stormtail_service.analyses.studies.request import StudyRequest
from stormtail_service.analyses.studies.sketches import OUTPUTS
from stormtail_service.jobs import submit
from stormtail_service.jobs.failures import DATABASE_ERRORS, problem, problem_of
from stormtail_service.logs import log
from stormtail_service.problems import NotFoundError
from stormtail_service.settings import Settings
from stormtail_service.shapes import Output
from stormtail_service.store import datasets, jobs, steps
from stormtail_service.store.database import Database, is_full
from stormtail_service.store.jobs import StoredJob
from stormtail_service.store.steps import Step
from stormtail_service.validation import read_body

# So that one study does not fill the queue.
_UNFINISHED_A_WORKER = 4


class _Made(Output):
    dataset: str | None = None
    series: str | None = None


def advance_all(settings: Settings, database: Database, apart: Callable[..., bool]) -> bool:
    """Whether anything was queued. `apart` calls a function in a process of its own."""
    queued = False
    for owner, id in steps.waiting_studies(database):
        with contextlib.suppress(NotFoundError):
            queued |= _advance(settings, jobs.get(database, owner, id), apart)
    return queued


def _advance(settings: Settings, study: StoredJob, apart: Callable[..., bool]) -> bool:
    database, queued = study.database, False
    found = steps.of_study(database, study.id)
    if ready := _ready(settings, found):
        with _failing(database, study.id, *ready):
            if study.is_large():
                queued = apart(start_steps, study.owner, study.id)
            else:
                queued = start_steps(settings, database, study.owner, study.id)
        found = steps.of_study(database, study.id)
    done = all(step.ended for step in found)
    percent = min(sum(step.progress for step in found) // max(len(found), 1), 99)
    if done or percent > study.progress:
        steps.report_progress(database, study.id, max(percent, study.progress), done=done)
    return queued or done


@contextlib.contextmanager
def _failing(database: Database, study: str, *starting: Step) -> Iterator[None]:
    """Fail these steps for an error that would come again, so that it holds up nothing else."""
    try:
        yield
    except (steps.SettledError, IntegrityError, *DATABASE_ERRORS):
        raise
    except Exception as error:
        if isinstance(error, OSError) and is_full(error):
            raise
        if not isinstance(error, InputError):
            log("A step could not start", level=logging.ERROR, error=error, job_id=study)
        for step in starting:
            steps.give_up(database, study, step.name, "failed", problem_of(error))


def _ready(settings: Settings, found: list[Step]) -> list[Step]:
    """Main steps come first, so that the variants do not hold them up."""
    ended = {step.name for step in found if step.ended}
    unfinished = sum(step.job is not None and not step.ended for step in found)
    waiting = [s for s in found if s.job is None and not s.ended and ended.issuperset(s.needs)]
    return waiting[: max(_UNFINISHED_A_WORKER * (settings.workers + 1) - unfinished, 0)]


def start_steps(settings: Settings, database: Database, owner: str, id: str) -> bool:
    study = jobs.get(database, owner, id)
    nodes = {node.name: node for node in nodes_of(study.request_as(StudyRequest))}
    revises = study.provenance.revises
    earlier = {
        step.fingerprint: step
        for step in (steps.of_study(database, revises) if revises else ())
        if step.status == "successful"
    }
    queued = False
    while ready := _ready(settings, found := steps.of_study(database, id)):
        by_name = {step.name: step for step in found}
        for step in ready:
            if lacking := [name for name in step.needs if by_name[name].status != "successful"]:
                detail = f"It needs '{lacking[0]}', which has no result."
                why = problem(424, "step_not_run", detail)
                steps.give_up(database, id, step.name, "dismissed", why)
                continue
            try:
                with _failing(database, id, step):
                    queued |= _start(settings, study, nodes[step.name], by_name, earlier)
            except (steps.SettledError, IntegrityError):
                return queued
    return queued


def _start(
    settings: Settings,
    study: StoredJob,
    node: Node,
    found: dict[str, Step],
    earlier: dict[str | None, Step],
) -> bool:
    """False if the revised study's job for the same request serves again."""
    database, analysis = study.database, ANALYSES[node.step.kind]

    def id_of(reference: Reference) -> str | None:
        step = found[reference.step]
        return step.job if reference.output == JOB else _made_by(study, step)[reference.output]

    body = to_json({"name": node.name} | with_references(node.request, id_of))
    context = Context(database, study.owner, settings)
    request = analysis.prepare(read_body(analysis.request, body, settings.max_json_depth), context)
    numbers = request.model_dump_json(exclude={"name", "labels"})
    said = f"{stormtail.__version__} {analysis.kind} {numbers}"
    fingerprint = hashlib.sha256(said.encode()).hexdigest()
    assign = functools.partial(
        steps.assign, study=study.id, name=node.name, fingerprint=fingerprint
    )
    if (same := earlier.get(fingerprint)) and same.job and _is_whole(study, same):
        with database.writing() as connection:
            assign(connection, same.job, reused=True)
        return False
    link = functools.partial(assign, reused=False)
    submit.store(analysis.kind, request, context, study=study.id, also=link)
    return True


def _made_by(study: StoredJob, step: Step) -> dict[str, str]:
    if step.job is None or step.kind not in OUTPUTS:
        return {}
    made = jobs.get(study.database, study.owner, step.job).result_as(_Made)
    return {output: getattr(made, output) for output in OUTPUTS[step.kind]}


def _is_whole(study: StoredJob, step: Step) -> bool:
    """Whether the datasets that it made are still there."""
    try:
        for dataset in _made_by(study, step).values():
            datasets.get(study.database, study.owner, dataset)
    except NotFoundError:
        return False
    return True
