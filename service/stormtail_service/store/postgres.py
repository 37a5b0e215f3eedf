"""PostgreSQL as it is met: frozen, behind a pooler, or in another encoding."""

import codecs
import contextlib
import json
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import psycopg
import sqlalchemy as sa
from psycopg.abc import PQGen
from sqlalchemy import exc

from stormtail_service.store.postgres_url import read_url

R = TypeVar("R")

_CONNECT_SECONDS = 5
# Storing so much, the server may be silent for one timeout more.
_BYTES_A_TIMEOUT = 50_000_000
_LARGEST_DELETION_BYTES = 500_000_000


class SilentError(psycopg.OperationalError):
    """The connection is open, but nothing comes."""


class _Connection(psycopg.Connection[Any]):
    """It times the server's silence itself: a frozen server keeps no timeout of its own, and its
    machine still answers TCP keepalives."""

    patience: float = _CONNECT_SECONDS

    def wait(self, gen: PQGen[R], *arguments: Any, **options: Any) -> R:
        try:
            return super().wait(self._timed(gen), *arguments, **options)
        except SilentError:
            self.pgconn.finish()
            raise

    def _timed(self, steps: PQGen[R]) -> PQGen[R]:
        heard = time.monotonic()
        try:
            awaited = next(steps)
            while True:
                if ready := (yield awaited):
                    heard = time.monotonic()
                elif time.monotonic() > heard + self.patience:
                    raise SilentError(f"PostgreSQL was silent for {self.patience:g} s")
                awaited = steps.send(ready)
        except StopIteration as end:
            result: R = end.value
            return result


class Postgres:
    def __init__(self, url: str, patience: float) -> None:
        self._patience = patience
        self._silent, self._one_trying = False, threading.Lock()
        self.engine = sa.create_engine(
            read_url(url),
            creator=self.connect,
            pool_pre_ping=True,
            pool_size=10,
            pool_timeout=patience,
        )
        sa.event.listen(self.engine, "before_cursor_execute", _within_encoding, retval=True)

    def connect(self) -> psycopg.Connection[Any]:
        options = {"connect_timeout": max(2, round(min(_CONNECT_SECONDS, self._patience)))}
        options |= self.engine.dialect.create_connect_args(self.engine.url)[1]
        # A pooler gives each transaction to another session, which lacks what was prepared.
        settings: dict[str, Any] = options | {"prepare_threshold": None}
        connection = _Connection.connect(**settings)
        stored = connection.pgconn.parameter_status(b"server_encoding") or b"UTF8"
        # SQL_ASCII stores any bytes, and psycopg would give them back undecoded.
        wanted = b"UTF8" if stored == b"SQL_ASCII" else stored
        if connection.pgconn.parameter_status(b"client_encoding") != wanted:
            connection.close()
            settings["client_encoding"] = wanted.decode()
            connection = _Connection.connect(**settings)
        connection.patience = self._patience
        return connection

    def reading(self, work: Callable[[sa.Connection], R]) -> R:
        with self._connected(self._patience) as connection:
            return work(connection)

    @contextlib.contextmanager
    def writing(self, adds: int) -> Iterator[sa.Connection]:
        patience = self._patience * (1 + adds / _BYTES_A_TIMEOUT)
        with self._connected(patience) as connection, connection.begin():
            yield connection

    def freeing(self, work: Callable[[sa.Connection], R]) -> R:
        with self.writing(_LARGEST_DELETION_BYTES) as connection:
            return work(connection)

    def listen(self, channel: str, hear: Callable[[str], object], stopped: threading.Event) -> None:
        """Pass on notifications until stopped. Behind a pooler none can be had, so return."""
        while not stopped.is_set():
            try:
                with contextlib.closing(self.connect()) as connection:
                    connection.autocommit = True
                    session = connection.execute("SELECT pg_backend_pid()").fetchone()
                    if session != (connection.info.backend_pid,):
                        return
                    connection.execute(f"LISTEN {channel}")
                    while not stopped.is_set():
                        for notice in connection.notifies(timeout=min(0.5, self._patience / 2)):
                            hear(notice.payload)
            except psycopg.Error:
                stopped.wait(1)

    @contextlib.contextmanager
    def _connected(self, patience: float) -> Iterator[sa.Connection]:
        try:
            if self._silent:
                self._try_again()
            with self.engine.connect() as connection:
                driver: Any = connection.connection.driver_connection
                driver.patience = patience
                try:
                    yield connection
                finally:
                    driver.patience = self._patience
        except exc.OperationalError as error:
            if isinstance(error.orig, SilentError | psycopg.errors.ConnectionTimeout):
                self._silent = True
            raise

    def _try_again(self) -> None:
        """After a timeout one caller waits for the server, and the rest are refused at once."""
        if not self._one_trying.acquire(blocking=False):
            raise exc.OperationalError(None, None, psycopg.OperationalError("PostgreSQL is silent"))
        try:
            with self.engine.connect() as connection:
                connection.exec_driver_sql("SELECT 1")
            self._silent = False
        finally:
            self._one_trying.release()


def _within_encoding(
    _: object, cursor: Any, statement: str, parameters: Any, *__: object
) -> tuple[str, Any]:
    """Write a character that the database cannot hold as JSON does.

    Stored text is JSON or `AnyText`, which read back the same, or a key that is only compared.
    """
    encoding = cursor.connection.info.encoding
    if encoding == "utf-8":
        return statement, parameters

    def storable(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: storable(each) for name, each in value.items()}
        if isinstance(value, list | tuple):
            return type(value)(map(storable, value))
        if isinstance(value, str):
            return value.encode(encoding, "json_escape").decode(encoding)
        return value

    return statement, storable(parameters)


def _json_escape(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end


codecs.register_error("json_escape", _json_escape)
