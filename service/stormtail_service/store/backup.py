"""A consistent copy of an SQLite database, taken while the service runs."""

import contextlib
import sqlite3
from pathlib import Path

from stormtail.base.errors import InputError
from stormtail_service.store.database import Database


def back_up(database: Database, target: Path) -> None:
    source = Path(database.url.database or "")
    if not database.sqlite:
        raise InputError("not_sqlite", "Back up PostgreSQL with pg_dump.")
    if not source.is_file():
        raise InputError("no_database", f"There is no database at {source}. Give --data-dir.")
    if target.exists():
        raise InputError("target_exists", f"{target} exists. Name a new file.")
    with contextlib.closing(sqlite3.connect(source, timeout=120)) as connection:
        if sqlite3.sqlite_version_info >= (3, 27):
            # So that a restored copy can shrink, even if its source cannot.
            if not connection.execute("PRAGMA auto_vacuum").fetchone()[0]:
                connection.execute("PRAGMA auto_vacuum = INCREMENTAL")
            connection.execute("VACUUM INTO ?", [str(target.resolve())])
            return
        with contextlib.closing(sqlite3.connect(target)) as copy:
            connection.backup(copy)
            copy.executescript("PRAGMA auto_vacuum = INCREMENTAL; VACUUM")
