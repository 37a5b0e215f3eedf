"""SQLite: waiting for its one writer, and staying able to delete when the disk is full.

A deletion is written to the log first, so it needs room too. A reserve file beside the database
holds that room, and is given up only to delete.
"""

import contextlib
import errno
import math
import os
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlalchemy.exc import OperationalError

from stormtail.base.errors import InputError
from stormtail_service.store.database import is_busy, is_full

R = TypeVar("R")

OLDEST_VERSION = (3, 26)

_RETRY_EVERY_SECONDS = 0.5
# The writer ahead may be storing a gigabyte.
_TIMEOUTS_FOR_THE_LOCK = 3
_RESERVE_BYTES = 32 * 2**20
# SQLite's cache, which is not in the log before the commit.
_UNWRITTEN_BYTES = 2**21
_SHRINK_SECONDS = 1.0


class Sqlite:
    def __init__(self, url: sa.URL, patience: float) -> None:
        if sqlite3.sqlite_version_info < OLDEST_VERSION:
            raise InputError(
                "sqlite_too_old",
                f"This Python has SQLite {sqlite3.sqlite_version}, and stormtail needs "
                f"{'.'.join(map(str, OLDEST_VERSION))}. Use a Python with a later one, or set "
                "STORMTAIL_DATABASE_URL to a PostgreSQL database.",
            )
        self.path = Path(url.database or "")
        self._reserve = _Reserve(Path(f"{self.path}-reserve"))
        self._patience, self._gave_up = _TIMEOUTS_FOR_THE_LOCK * patience, False
        options = {"timeout": min(_RETRY_EVERY_SECONDS, patience), "isolation_level": None}
        self.engine = sa.create_engine(url, connect_args=options, max_overflow=-1)
        sa.event.listen(self.engine, "connect", _set_pragmas)
        # SQLite's own waiting sleeps and retries, which starves some writers of many.
        self._one_writer = threading.Lock()

    def open(self) -> None:
        """Create the file if need be. The service must start on a full disk, so as to delete."""
        new = not (self.path.exists() and self.path.stat().st_size)

        def set_up(connection: sa.Connection) -> None:
            if new:
                connection.exec_driver_sql("PRAGMA auto_vacuum = INCREMENTAL")
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            connection.exec_driver_sql("SELECT count(*) FROM sqlite_master").all()

        try:
            self.reading(set_up)
        except OperationalError as error:
            if not is_full(error):
                raise
            self._reserve.release()
            self.reading(set_up)

    def reading(self, work: Callable[[sa.Connection], R]) -> R:
        def attempt() -> R:
            with self.engine.connect() as connection:
                return work(connection)

        return _retried(attempt, time.monotonic() + self._patience)

    @contextlib.contextmanager
    def writing(self, adds: int) -> Iterator[sa.Connection]:
        try:
            with self._locked() as connection:
                if adds and not self._reserve.hold():
                    raise _no_room()
                yield connection
                left = self._room_left(connection, adds) if adds else math.inf
                if left < 0:
                    raise _no_room()
                connection.commit()
            if left < _RESERVE_BYTES:
                self._empty_log()  # while the file can still grow
        except (OperationalError, OSError) as error:
            if is_full(error):
                # The log would keep the room that the refused write took.
                self._empty_log()
            raise

    def freeing(self, work: Callable[[sa.Connection], R]) -> R:
        try:
            with self.writing(0) as connection:
                return work(connection)
        except OperationalError as error:
            if not is_full(error):
                raise
            with self._locked() as connection:
                self._reserve.release()
                # Some builds overwrite what is deleted, which takes as much room again.
                connection.exec_driver_sql("PRAGMA secure_delete = OFF")
                try:
                    result = work(connection)
                    connection.commit()
                finally:
                    connection.invalidate()
            self._empty_log()
            return result
        finally:
            self.make_room()

    def make_room(self) -> None:
        """While the disk is short of room, hand it the file's free pages; then fill the reserve."""
        deadline = time.monotonic() + _SHRINK_SECONDS
        with contextlib.suppress(OperationalError, sqlite3.OperationalError):
            while (pages := self.reading(self._pages_to_return)) and time.monotonic() < deadline:
                with self._locked() as connection:
                    self._reserve.release()
                    # As a script, since each step of the statement moves one page only.
                    driver: Any = connection.connection.driver_connection
                    driver.executescript(f"PRAGMA incremental_vacuum({pages})")
                self._empty_log()
            if not self._reserve.whole:
                with self._locked():
                    self._reserve.hold()

    @contextlib.contextmanager
    def _locked(self) -> Iterator[sa.Connection]:
        # Once one writer has waited in vain, more of them would only use up the threads.
        patience = min(1, self._patience) if self._gave_up else self._patience
        deadline = time.monotonic() + patience
        with contextlib.ExitStack() as held:
            try:
                if not self._one_writer.acquire(timeout=patience):
                    raise _busy()
                held.callback(self._one_writer.release)
                connection = held.enter_context(_retried(self.engine.connect, deadline))
                # A transaction that read first could not wait for the write lock.
                _retried(lambda: connection.exec_driver_sql("BEGIN IMMEDIATE"), deadline)
            except OperationalError as error:
                self._gave_up = is_busy(error)
                raise
            self._gave_up = False
            yield connection

    def _room_left(self, connection: sa.Connection, adds: int) -> int:
        """What fits in the log, but not then in the file, would stay in the log and fill it."""
        size = _pragma(connection, "page_count") * _pragma(connection, "page_size")
        growth = max(size - self.path.stat().st_size, 0)
        return shutil.disk_usage(self.path.parent).free - growth - min(adds, _UNWRITTEN_BYTES)

    def _pages_to_return(self, connection: sa.Connection) -> int:
        """As many as can be moved within the reserve."""
        unused, page = _pragma(connection, "freelist_count"), _pragma(connection, "page_size")
        reserve, free = self._reserve.size, shutil.disk_usage(self.path.parent).free
        if free > unused * page + 4 * reserve or not _pragma(connection, "auto_vacuum"):
            return 0
        return min(unused, reserve // page // 4 + 1)

    def _empty_log(self) -> None:
        with contextlib.suppress(OperationalError), self.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").all()


class _Reserve:
    """Changed only under the database's write lock, which all processes share."""

    def __init__(self, path: Path) -> None:
        self._path = path

    @property
    def size(self) -> int:
        return min(_RESERVE_BYTES, shutil.disk_usage(self._path.parent).total // 16)

    @property
    def whole(self) -> bool:
        return self._path.exists() and self._path.stat().st_size >= self.size

    def hold(self) -> bool:
        """Take as much as there is room for. False if the disk is too full for all of it."""
        if self.whole:
            return True
        size = self.size
        step = size // 32 + 1
        try:
            with self._path.open("ab", buffering=0) as file:
                for start in range(file.tell(), size, step):
                    if hasattr(os, "posix_fallocate"):
                        os.posix_fallocate(file.fileno(), start, step)
                    else:
                        file.write(os.urandom(step))
        except OSError as error:
            return not is_full(error)
        return True

    def release(self) -> None:
        self._path.unlink(missing_ok=True)


def _retried(attempt: Callable[[], R], deadline: float) -> R:
    while True:
        try:
            return attempt()
        except OperationalError as error:
            if not is_busy(error) or time.monotonic() > deadline:
                raise
        # In some states SQLite gives up at once.
        time.sleep(0.01)


def _busy() -> OperationalError:
    cause = sqlite3.OperationalError("another write takes too long")
    cause.sqlite_errorname = "SQLITE_BUSY"
    return OperationalError(None, None, cause)


def _no_room() -> OSError:
    return OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _pragma(connection: sa.Connection, name: str) -> int:
    return int(connection.exec_driver_sql(f"PRAGMA {name}").scalar_one())


def _set_pragmas(connection: Any, _: object) -> None:
    for pragma in ("foreign_keys = ON", "synchronous = FULL", "journal_size_limit = 67108864"):
        connection.execute(f"PRAGMA {pragma}")
