"""The job table as the queue of record: claim, keep, end and take back."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from stormtail_service.store import datasets, schema, steps
from stormtail_service.store.database import Database, now
from stormtail_service.store.documents import STUDIES, Ending, Problem, Provenance, Status
from stormtail_service.store.owned import Retry

_jobs = schema.jobs


@dataclass(frozen=True)
class Claim:
    """The right to run a job, good until the job is cancelled or taken back."""

    job: str
    owner: str
    kind: str
    attempt: int
    among_many: bool = field(default=False, compare=False)
    """Whether its owner had other jobs running, and yet more waiting, when it was claimed."""

    @property
    def held(self) -> dict[str, Any]:
        """The parameters of `_HELD`."""
        return {"held_job": self.job, "held_attempt": self.attempt}


@dataclass(frozen=True)
class Running:
    claim: Claim
    runner: str
    heartbeat: datetime
    of_study: bool


_WORKED_ON = sa.and_(_jobs.c.status == "running", _jobs.c.runner != steps.BY_ITS_STEPS)
_IS_STUDY = _jobs.c.kind == STUDIES
_CLAIMED = (_jobs.c.id, _jobs.c.owner, _jobs.c.kind, _jobs.c.attempt)
_UNFINISHED = (
    sa.select(
        _jobs.c.owner, _jobs.c.status, _jobs.c.quick, sa.func.count(), sa.func.min(_jobs.c.id)
    )
    .where(sa.or_(_jobs.c.status == "accepted", _WORKED_ON))
    .group_by(_jobs.c.owner, _jobs.c.status, _jobs.c.quick)
)
_TAKE = (
    _jobs.update()
    .filter_by(id=sa.bindparam("job"), status="accepted")
    .values(
        status="running",
        attempt=_jobs.c.attempt + 1,
        started=sa.case(
            (_IS_STUDY, _jobs.c.started), else_=sa.bindparam("now", type_=schema.Moment)
        ),
    )
)
_TAKEN = sa.select(*_CLAIMED).filter_by(id=sa.bindparam("job"))
_HELD = _jobs.update().filter_by(
    id=sa.bindparam("held_job"), attempt=sa.bindparam("held_attempt"), status="running"
)
_RELEASE = schema.job_needs.delete().filter_by(job=sa.bindparam("job"))
_COUNT = sa.select(sa.func.count()).select_from(_jobs)
_WITH_STATUS = _COUNT.filter_by(status=sa.bindparam("status"))
_WAITING = _COUNT.where(
    _jobs.c.status.in_(["accepted", "running"]), sa.or_(_jobs.c.status == "accepted", _IS_STUDY)
)
_OWN_WAITING = _WAITING.where(_jobs.c.owner == sa.bindparam("owner"))


def claim(
    database: Database,
    runner: str,
    quick_only: bool,
    *,
    idle_owners_only: bool = False,
    served: dict[str, float] | None = None,
) -> Claim | None:
    """Take the oldest waiting job of the owner who has the fewest running.

    Among equals the owners take turns: `served` keeps when each last had one.
    """
    served = {} if served is None else served
    while True:
        busy, unfinished, waiting = Counter[str](), Counter[str](), []
        for owner, status, quick, number, oldest in database.read(_UNFINISHED):
            unfinished[owner] += number
            if status == "running":
                busy[owner] += number
            elif quick or not quick_only:
                waiting.append((owner, oldest))
        ranked = [
            (busy[owner], served.get(owner, 0), job)
            for owner, job in waiting
            if not (idle_owners_only and busy[owner])
        ]
        if not ranked:
            return None
        chosen, start = {"job": min(ranked)[-1]}, now()
        with database.writing() as connection:
            held = {"runner": runner, "now": start, "heartbeat": start}
            if connection.execute(_TAKE, chosen | held).rowcount:
                job, owner, kind, attempt = connection.execute(_TAKEN, chosen).one()
                served[owner] = start.timestamp()
                among = 0 < busy[owner] < unfinished[owner] - 1
                return Claim(job, owner, kind, attempt, among_many=among)


def keep(database: Database, claim: Claim) -> bool:
    """A heartbeat. False if the job was cancelled or taken back, but not if it just succeeded."""
    own = _jobs.update().filter_by(id=claim.job, attempt=claim.attempt)
    beat = own.where(_jobs.c.status.in_(["running", "successful"])).values(heartbeat=now())
    with database.writing() as connection:
        return bool(connection.execute(beat).rowcount)


def report_progress(database: Database, claim: Claim, percent: int) -> None:
    _update(database, claim, progress=percent)


def give_back(database: Database, claim: Claim) -> None:
    """Put a job back in the queue, through no fault of its own."""
    _update(database, claim, status="accepted", progress=0)


def retry_or_fail(database: Database, claim: Claim, error: Problem, attempts: int) -> bool:
    """After a mishap: queue the job again, or fail it if it has had its attempts (then True)."""
    again = _HELD.where(_jobs.c.mishaps + 1 < attempts)
    again = again.values(status="accepted", progress=0, mishaps=_jobs.c.mishaps + 1)
    with database.writing() as connection:
        connection.execute(again, claim.held)
        return _end(connection, claim.job, _HELD, "failed", Ending(error=error), **claim.held)


def succeed(
    database: Database,
    claim: Claim,
    ending: Ending,
    provenance: Provenance,
    parts: Mapping[str, bytes],
    made: Sequence[datasets.Packed],
) -> bool:
    """Store the result, and any dataset made, all at once or not at all."""
    done = {"progress": 100, "provenance": provenance.model_dump_json(), **claim.held}
    size = sum(map(len, parts.values())) + sum(packed.size for packed in made)
    with database.writing(size) as connection:
        if not _end(connection, claim.job, _HELD, "successful", ending, **done):
            return False
        rows = [{"job": claim.job, "part": name, "data": blob} for name, blob in parts.items()]
        connection.execute(schema.job_parts.insert(), rows)
        for packed in made:
            datasets.insert(connection, claim.owner, packed, Retry())
    return True


def dismiss(database: Database, owner: str, job: str) -> bool:
    """With its steps, if it is a study."""

    def end(connection: sa.Connection, id: str) -> bool:
        unfinished = _jobs.update().filter_by(id=id, owner=owner, finished=None)
        return _end(connection, id, unfinished, "dismissed", Ending())

    def end_all(connection: sa.Connection) -> bool:
        if ended := end(connection, job):
            for step in steps.stop(connection, job):
                end(connection, step)
        return ended

    return database.freeing(end_all)


def running(database: Database) -> list[Running]:
    query = sa.select(*_CLAIMED, _jobs.c.runner, _jobs.c.heartbeat, _jobs.c.is_step | _IS_STUDY)
    return [Running(Claim(*row[:4]), *row[4:]) for row in database.read(query.where(_WORKED_ON))]


def count(database: Database, status: Status) -> int:
    return int(database.read(_WITH_STATUS, status=status)[0][0])


def waiting(database: Database, owner: str | None = None) -> int:
    """An unfinished study counts too, for the steps that it has yet to start."""
    return int(database.read(_WAITING if owner is None else _OWN_WAITING, owner=owner)[0][0])


def _update(database: Database, claim: Claim, **values: Any) -> None:
    with database.writing() as connection:
        connection.execute(_HELD, values | claim.held)


def _end(
    connection: sa.Connection,
    job: str,
    update: sa.Update,
    status: Status,
    ending: Ending,
    **values: Any,
) -> bool:
    values |= {"status": status, "finished": now(), "ending": ending.model_dump_json()}
    if not connection.execute(update, values).rowcount:
        return False
    connection.execute(_RELEASE, {"job": job})
    return True
