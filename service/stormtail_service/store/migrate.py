"""Bring the schema up to date at start, one replica at a time."""

import contextlib
from pathlib import Path

import sqlalchemy as sa
from filelock import FileLock

import stormtail_migrations
from stormtail_service.store.codec import UnreadableError
from stormtail_service.store.database import Database
from stormtail_service.store.sqlite import Sqlite

_ADVISORY_LOCK = 0x53544F524D
_FOLDER = Path(stormtail_migrations.__file__).parent


def migrate(database: Database) -> None:
    with contextlib.ExitStack() as held:
        if isinstance(sqlite := database.backend, Sqlite):
            sqlite.path.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(f"{sqlite.path}.lock"))
            sqlite.open()
        connection = held.enter_context(database.writing())
        if not database.sqlite:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
        if not _is_current(connection):
            _upgrade(connection)


def _is_current(connection: sa.Connection) -> bool:
    """Found without Alembic, which is slow to import. A revision's file begins with its number."""
    latest = max(path.name.partition("_")[0] for path in _FOLDER.glob("versions/[0-9]*.py"))
    versions = sa.table("alembic_version", sa.column("version_num"))
    if not sa.inspect(connection).has_table(versions.name):
        return False
    return connection.scalars(sa.select(versions)).all() == [latest]


def _upgrade(connection: sa.Connection) -> None:
    from alembic import command
    from alembic.config import Config
    from alembic.util import CommandError

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    try:
        command.upgrade(config, "head")
    except CommandError as error:
        raise UnreadableError(
            f"This database is from a later release of stormtail ({error}). Upgrade stormtail."
        ) from None
