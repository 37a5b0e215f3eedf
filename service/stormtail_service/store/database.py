"""Connections and transactions, alike on SQLite and PostgreSQL."""

import errno
import functools
import secrets
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from typing import Any, Protocol, TypeVar

import sqlalchemy as sa

R = TypeVar("R")


class Backend(Protocol):
    """What differs between the databases. Neither waits for ever."""

    engine: sa.Engine

    def reading(self, work: Callable[[sa.Connection], R]) -> R: ...

    def writing(self, adds: int) -> AbstractContextManager[sa.Connection]: ...

    def freeing(self, work: Callable[[sa.Connection], R]) -> R: ...


class Database:
    """`patience` is STORMTAIL_DATABASE_TIMEOUT_SECONDS."""

    def __init__(self, url: str | sa.URL, patience: float = 10) -> None:
        self.sqlite = str(url).startswith("sqlite:")
        self.backend: Backend
        if self.sqlite:
            from stormtail_service.store.sqlite import Sqlite

            self.backend = Sqlite(sa.make_url(url), patience)
        else:
            from stormtail_service.store.postgres import Postgres

            self.backend = Postgres(str(url), patience)
        self.engine = self.backend.engine
        self.url = self.engine.url
        sa.event.listen(self.engine, "handle_error", _drop_parameters)

    def read(self, query: sa.Select[*tuple[Any, ...]], **parameters: object) -> list[Any]:
        """Building a query costs more than running it, so frequent ones take `parameters`."""
        return self.backend.reading(lambda connection: list(connection.execute(query, parameters)))

    def writing(self, adds: int = 0) -> AbstractContextManager[sa.Connection]:
        """A transaction that `adds` so many bytes of users' data."""
        return self.backend.writing(adds)

    def freeing(self, work: Callable[[sa.Connection], R]) -> R:
        """Run a transaction that deletes or cancels, which must work on a full disk too."""
        return self.backend.freeing(work)


@functools.cache
def database_at(url: str | sa.URL, patience: float) -> Database:
    """A worker's own connections, kept from job to job."""
    return Database(url, patience)


def new_id() -> str:
    """Ids sort by time of creation, which is what lists page by."""
    return f"{time.time_ns() // 1000:013x}{secrets.token_hex(6)[1:]}"


def now() -> datetime:
    return datetime.now(UTC)


def is_full(error: BaseException) -> bool:
    """Whether the disk, as the system or either database reports it, is full."""
    cause = getattr(error, "orig", error)
    return (
        getattr(cause, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        or getattr(cause, "sqlite_errorname", "") in ("SQLITE_FULL", "SQLITE_IOERR_SHMSIZE")
        or getattr(cause, "sqlstate", "") == "53100"
        or any(sign in str(cause).lower() for sign in ("no space left", "quota exceeded"))
    )


def is_busy(error: BaseException) -> bool:
    """Whether another connection holds SQLite's lock."""
    name = getattr(getattr(error, "orig", error), "sqlite_errorname", "")
    return name.startswith(("SQLITE_BUSY", "SQLITE_PROTOCOL"))


def _drop_parameters(context: Any) -> None:
    """They hold users' data, which belongs in no log, and blobs, which cannot leave a worker."""
    if context.sqlalchemy_exception is not None:
        context.sqlalchemy_exception.params = None
