"""The steps of a study: which job each became, or why it became none."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from stormtail_service.store import schema
from stormtail_service.store.database import Database
from stormtail_service.store.documents import Ending, Problem, Status, StepState

# Stands for the runner of a study while its steps run. It holds no worker meanwhile.
BY_ITS_STEPS = "steps"

_steps, _jobs = schema.study_steps, schema.jobs
_OF_STUDY = (
    sa.select(_steps, _jobs.c.status.label("job_status"), _jobs.c.progress, _jobs.c.ending)
    .select_from(_steps.outerjoin(_jobs, _jobs.c.id == _steps.c.job))
    .where(_steps.c.study == sa.bindparam("study"))
    .order_by(_steps.c.position)
)
_WAITING_STUDIES = sa.select(_jobs.c.owner, _jobs.c.id).filter_by(
    status="running", runner=BY_ITS_STEPS
)


class SettledError(Exception):
    """Another replica started the step first, or its study was cancelled."""


@dataclass(frozen=True)
class NewStep:
    name: str
    kind: str
    variant: str | None
    needs: tuple[str, ...]


@dataclass(frozen=True)
class Step(NewStep):
    job: str | None
    status: Status
    progress: int
    reused: bool
    error: Problem | None
    fingerprint: str | None

    @property
    def ended(self) -> bool:
        return self.status not in ("accepted", "running")

    @property
    def state(self) -> StepState:
        return StepState.model_validate(self)


def of_study(database: Database, study: str) -> list[Step]:
    found = []
    for row in database.read(_OF_STUDY, study=study):
        status: Any = row.job_status or row.status or "accepted"
        error = Problem.model_validate_json(row.error) if row.error else None
        if row.job_status == "failed":
            error = Ending.model_validate_json(row.ending).error
        progress = (row.progress or 0) if status in ("accepted", "running") else 100
        planned = row.name, row.kind, row.variant, tuple(json.loads(row.needs))
        found.append(Step(*planned, row.job, status, progress, row.reused, error, row.fingerprint))
    return found


def waiting_studies(database: Database) -> list[tuple[str, str]]:
    """The owner and id of each study whose steps have yet to end, oldest first."""
    return [(owner, id) for owner, id in database.read(_WAITING_STUDIES.order_by(_jobs.c.id))]


def study_holding(database: Database, owner: str, job: str) -> str | None:
    query = sa.select(_steps.c.study).join(_jobs, _jobs.c.id == _steps.c.study)
    held = database.read(query.where(_steps.c.job == job, _jobs.c.owner == owner).limit(1))
    return str(held[0].study) if held else None


def insert(connection: sa.Connection, study: str, steps: Sequence[NewStep]) -> None:
    rows = [
        vars(step)
        | {"study": study, "position": position, "needs": json.dumps(step.needs), "reused": False}
        for position, step in enumerate(steps)
    ]
    connection.execute(_steps.insert(), rows)


def assign(
    connection: sa.Connection, job: str, *, study: str, name: str, fingerprint: str, reused: bool
) -> None:
    given = _unsettled(study).values(job=job, fingerprint=fingerprint, reused=reused)
    if not connection.execute(given.filter_by(name=name)).rowcount:
        raise SettledError


def give_up(database: Database, study: str, name: str, status: Status, why: Problem) -> None:
    ending = _unsettled(study).values(status=status, error=why.model_dump_json())
    with database.writing() as connection:
        connection.execute(ending.filter_by(name=name))


def stop(connection: sa.Connection, study: str) -> list[str]:
    """Let no more steps start, and give the jobs of those that have."""
    connection.execute(_unsettled(study).values(status="dismissed"))
    started = sa.select(_steps.c.job).where(_steps.c.study == study, _steps.c.job.is_not(None))
    return list(connection.scalars(started))


def delete_study(connection: sa.Connection, study: str) -> None:
    """With those of its steps that no other study holds."""
    started = stop(connection, study)
    connection.execute(_jobs.delete().filter_by(id=study))
    own = sa.select(_jobs.c.id).where(_jobs.c.id.in_(started), ~held())
    # First what they need of each other, which would refuse their deletion.
    connection.execute(schema.job_needs.delete().where(schema.job_needs.c.job.in_(own)))
    connection.execute(_jobs.delete().where(_jobs.c.id.in_(own)))


def report_progress(database: Database, study: str, percent: int, *, done: bool) -> None:
    """Once its steps are done, the study is queued like any job, to gather their results."""
    waiting = _jobs.update().filter_by(id=study, status="running", runner=BY_ITS_STEPS)
    queued = {"status": "accepted", "runner": None} if done else {}
    with database.writing() as connection:
        connection.execute(waiting.values(progress=percent, **queued))


def held() -> sa.Exists:
    """Whether a job is a step of some study."""
    return sa.exists().where(_steps.c.job == _jobs.c.id)


def _unsettled(study: str) -> sa.Update:
    return _steps.update().filter_by(study=study, job=None, status=None)
