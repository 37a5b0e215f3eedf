"""Stored jobs, as their owner sees them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar

import sqlalchemy as sa
from pydantic import BaseModel
from sqlalchemy.exc import IntegrityError

from stormtail.base.cache import Arrays
from stormtail_service.problems import ConflictError
from stormtail_service.store import codec, names, owned, schema, steps
from stormtail_service.store.database import Database, new_id, now
from stormtail_service.store.documents import STUDIES, Ending, Provenance, Status
from stormtail_service.store.long_lists import LARGE_BYTES, read_lazily
from stormtail_service.store.owned import Retry

M = TypeVar("M", bound=BaseModel)

_PART = sa.select(schema.job_parts.c.data).filter_by(
    job=sa.bindparam("job"), part=sa.bindparam("part")
)
_SIZE = sa.func.length(schema.job_parts.c.data)
_SIZES = sa.select(
    schema.job_parts.c.part, _SIZE, sa.case((_SIZE <= LARGE_BYTES, schema.job_parts.c.data))
).filter_by(job=sa.bindparam("job"))
_LARGE_ARRAYS_BYTES = 16 * 2**20


@dataclass(frozen=True)
class StoredJob:
    """A job's row. Its request, result and arrays are read when asked for."""

    database: Database
    id: str
    owner: str
    kind: str
    status: Status
    progress: int
    created: datetime
    started: datetime | None
    finished: datetime | None
    provenance: Provenance
    ending: Ending
    name: str | None
    labels: dict[str, str]
    notes: dict[str, str]
    """The engineer's answers, by the code of the warning."""

    @property
    def ended(self) -> bool:
        return self.finished is not None

    def request_as(self, model: type[M]) -> M:
        return model.model_validate_json(self.json("request"))

    def result_as(self, model: type[M]) -> M:
        text = self.json("result")
        if len(text) > LARGE_BYTES:
            return read_lazily(model, text)
        return model.model_validate_json(text)

    def json(self, part: str) -> bytes:
        return codec.unpack(self.packed(part))

    def packed(self, part: str) -> bytes:
        return read_part(self.database, self.id, part)

    def is_large(self) -> bool:
        """Whether reading it whole takes more than a moment."""
        for part, size, blob in self.database.read(_SIZES, job=self.id):
            if part == "arrays":
                if size > _LARGE_ARRAYS_BYTES:
                    return True
            elif blob is None or codec.size_of(blob) > LARGE_BYTES:
                return True
        return False

    @cached_property
    def arrays(self) -> Arrays:
        return codec.unpack_arrays(self.packed("arrays"))


def read_part(database: Database, job: str, part: str) -> bytes:
    """Still packed, and whoever owns it."""
    for found in database.read(_PART, job=job, part=part):
        return bytes(found.data)
    raise owned.not_found(schema.jobs, job)


def create(
    database: Database,
    owner: str,
    *,
    kind: str,
    request: str,
    provenance: Provenance,
    quick: bool,
    datasets: Iterable[str],
    retry: Retry,
    name: str | None = None,
    labels: Mapping[str, str] | None = None,
    also: Callable[[sa.Connection, str], None] | None = None,
) -> str:
    """The new job's id, or that of a twin request which got there first.

    `also` writes, in the same transaction, what belongs with the job of that id.
    """
    job, created = new_id(), now()
    fits = [*provenance.fits, *filter(None, [provenance.revises if kind == STUDIES else None])]
    needs = [{"job": job, "dataset": dataset, "fit": None} for dataset in datasets]
    needs += [{"job": job, "dataset": None, "fit": fit} for fit in fits]
    row = {
        "id": job,
        "owner": owner,
        "kind": kind,
        "status": "accepted",
        "progress": 0,
        "created": created,
        "quick": quick,
        "attempt": 0,
        "mishaps": 0,
        "dataset": provenance.lineage[0].id if provenance.lineage else None,
        "format_version": codec.FORMAT_VERSION,
        "provenance": provenance.model_dump_json(),
        "is_step": provenance.study is not None,
        **names.columns(name, labels),
        **asdict(retry),
    }
    if kind == STUDIES:
        row |= {"status": "running", "runner": steps.BY_ITS_STEPS}
        row |= {"started": created, "heartbeat": created}
    data = codec.pack(request.encode())
    try:
        with database.writing(len(data)) as connection:
            connection.execute(schema.jobs.insert(), row)
            connection.execute(
                schema.job_parts.insert(), {"job": job, "part": "request", "data": data}
            )
            if needs:
                connection.execute(schema.job_needs.insert(), needs)
            if also:
                also(connection, job)
    except IntegrityError:
        if earlier := owned.made_earlier(database, schema.jobs, owner, retry):
            return earlier
        raise ConflictError(
            "source_deleted", "The dataset or fit was deleted just now. Store it again."
        ) from None
    return job


def get(database: Database, owner: str, job: str) -> StoredJob:
    return from_row(database, owned.row(database, schema.jobs, owner, job))


def page(
    database: Database,
    owner: str,
    limit: int,
    before: str | None = None,
    *,
    q: str | None = None,
    labels: names.Pairs = (),
    **equal: str | bool | None,
) -> list[StoredJob]:
    """Newest first; filter by `q` in the name, `labels`, `status`, `kind`, `dataset`, `is_step`."""
    rows = owned.page(database, schema.jobs, owner, limit, before, q, labels, **equal)
    return [from_row(database, row) for row in rows]


def amend(database: Database, owner: str, job: str, patch: Mapping[str, Any]) -> None:
    owned.amend(database, schema.jobs, owner, job, patch)


def delete(database: Database, owner: str, job: str) -> None:
    if study := steps.study_holding(database, owner, job):
        raise ConflictError("in_use", f"'{job}' is a step of the study '{study}'. Delete that.")
    if get(database, owner, job).kind != STUDIES:
        owned.delete(database, schema.jobs, owner, job)
        return
    try:
        database.freeing(lambda connection: steps.delete_study(connection, job))
    except IntegrityError:
        raise ConflictError(
            "in_use", f"An unfinished job needs '{job}' or a step of it. Wait for it, or cancel it."
        ) from None


def from_row(database: Database, row: Any) -> StoredJob:
    return StoredJob(
        database,
        row.id,
        row.owner,
        row.kind,
        # A study is queued only to gather its steps' results.
        "running" if row.kind == STUDIES and row.status == "accepted" else row.status,
        row.progress,
        row.created,
        row.started,
        row.finished,
        Provenance.model_validate_json(row.provenance),
        Ending.model_validate_json(row.ending or "{}"),
        row.name,
        names.labels_in(row),
        names.notes_in(row),
    )
