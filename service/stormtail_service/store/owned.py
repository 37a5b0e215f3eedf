"""What datasets and jobs share: an owner, a name, paging, safe retries and guarded deletion."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import IntegrityError

from stormtail.base.errors import InputError
from stormtail_service.problems import ConflictError, NotFoundError
from stormtail_service.store import names
from stormtail_service.store.database import Database

_AMENDABLE = ("name", "labels", "notes")


@dataclass(frozen=True)
class Retry:
    """An Idempotency-Key, and a hash of the request that it came with."""

    idempotency_key: str | None = None
    fingerprint: str | None = None


def row(database: Database, table: sa.Table, owner: str, id: str) -> Any:
    for found in database.read(_row_query(table), id=id, owner=owner):
        return found
    raise not_found(table, id)


@functools.cache
def _row_query(table: sa.Table) -> sa.Select[*tuple[Any, ...]]:
    return sa.select(table).filter_by(id=sa.bindparam("id"), owner=sa.bindparam("owner"))


def not_found(table: sa.Table, id: str) -> NotFoundError:
    thing = table.name.removesuffix("s")
    return NotFoundError(
        f"{thing}_not_found",
        f"There is no {thing} '{id}'; it may have been deleted. GET /v1/{table.name} lists yours.",
    )


def page(
    database: Database,
    table: sa.Table,
    owner: str,
    limit: int,
    before: str | None,
    q: str | None,
    labels: names.Pairs,
    **equal: Any,
) -> list[Any]:
    """Newest first. A filter whose value is None is left out."""
    filters = {column: value for column, value in equal.items() if value is not None}
    query = sa.select(table).filter_by(owner=owner, **filters)
    query = query.where(*names.matching(database, table, q, labels))
    if before is not None:
        query = query.where(table.c.id < before)
    return database.read(query.order_by(table.c.id.desc()).limit(limit))


def amend(
    database: Database, table: sa.Table, owner: str, id: str, patch: Mapping[str, Any]
) -> None:
    """Apply a merge patch to the name, labels and notes. Two at once both take effect."""
    present = sa.select(*(column for column in table.c if column.name in _AMENDABLE))
    locked = present.filter_by(id=id, owner=owner).with_for_update(key_share=True)
    with database.writing() as connection:
        if (found := connection.execute(locked).first()) is None:
            raise not_found(table, id)
        connection.execute(table.update().filter_by(id=id).values(names.patched(found, patch)))


def made_earlier(database: Database, table: sa.Table, owner: str, retry: Retry) -> str | None:
    """The id of what an earlier request with this key made."""
    if retry.idempotency_key is None:
        return None
    query = sa.select(table.c.id, table.c.fingerprint)
    for found in database.read(query.filter_by(owner=owner, idempotency_key=retry.idempotency_key)):
        if found.fingerprint != retry.fingerprint:
            raise InputError(
                "idempotency_key_reused",
                "This Idempotency-Key came with a different request before. Use a new key.",
            )
        return str(found.id)
    return None


def delete(database: Database, table: sa.Table, owner: str, id: str) -> None:
    deletion = table.delete().filter_by(id=id, owner=owner)
    try:
        deleted = database.freeing(lambda connection: connection.execute(deletion).rowcount)
    except IntegrityError:
        raise ConflictError(
            "in_use", f"An unfinished job needs '{id}'. Wait for that job, or cancel it."
        ) from None
    if not deleted:
        raise not_found(table, id)
