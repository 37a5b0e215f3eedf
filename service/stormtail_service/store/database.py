"""Connections and transactions, alike on SQLite and PostgreSQL."""

import contextlib
import functools
import secrets
import threading
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

_SQLITE_PATIENCE_SECONDS = 120


class Database:
    def __init__(self, url: str) -> None:
        self.url = sa.make_url(url)
        self.sqlite = self.url.get_backend_name() == "sqlite"
        self._one_writer: contextlib.AbstractContextManager[Any]
        if self.sqlite:
            options = {"timeout": _SQLITE_PATIENCE_SECONDS, "isolation_level": None}
            self.engine = sa.create_engine(self.url, connect_args=options, max_overflow=-1)
            sa.event.listen(self.engine, "connect", _set_pragmas)
            # SQLite's own waiting sleeps and retries, which starves some writers of many.
            self._one_writer = threading.Lock()
        else:
            self.url = self.url.set(drivername="postgresql+psycopg")
            self.engine = sa.create_engine(
                self.url, connect_args={"connect_timeout": 5}, pool_pre_ping=True, pool_size=10
            )
            self._one_writer = contextlib.nullcontext()
        sa.event.listen(self.engine, "handle_error", _drop_parameters)

    def read(self, query: sa.Select[*tuple[Any, ...]], **parameters: object) -> list[Any]:
        """Building a query costs more than running it, so frequent ones take `parameters`."""
        with self.engine.connect() as connection:
            return list(connection.execute(query, parameters))

    @contextlib.contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        with self._one_writer, self.engine.begin() as connection:
            if self.sqlite:
                # A transaction that read first could not wait for the write lock.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection


@functools.cache
def database_at(url: str) -> Database:
    """A worker's own connections, kept from job to job."""
    return Database(url)


def new_id() -> str:
    """Ids sort by time of creation, which is what lists page by."""
    return f"{time.time_ns() // 1000:013x}{secrets.token_hex(6)[1:]}"


def now() -> datetime:
    return datetime.now(UTC)


def is_full(error: BaseException) -> bool:
    """Whether the disk, as the system or either database reports it, is full."""
    text = str(getattr(error, "orig", error)).lower()
    return any(sign in text for sign in ("disk is full", "no space left", "quota exceeded"))


def _drop_parameters(context: Any) -> None:
    """They hold users' data, which belongs in no log, and blobs, which cannot leave a worker."""
    if context.sqlalchemy_exception is not None:
        context.sqlalchemy_exception.params = None


def _set_pragmas(connection: Any, _: object) -> None:
    for pragma in ("foreign_keys = ON", "synchronous = FULL", "journal_size_limit = 67108864"):
        connection.execute(f"PRAGMA {pragma}")
