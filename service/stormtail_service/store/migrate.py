"""Bring the schema up to date at start, one replica at a time."""

import contextlib
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from filelock import FileLock

import stormtail_migrations
from stormtail_service.store.codec import UnreadableError
from stormtail_service.store.database import Database
from stormtail_service.store.sqlite import Sqlite

_ADVISORY_LOCK = 0x53544F524D


def migrate(database: Database) -> None:
    config = Config()
    folder = str(Path(stormtail_migrations.__file__).parent)
    config.set_main_option("script_location", folder.replace("%", "%%"))
    with contextlib.ExitStack() as held:
        if isinstance(sqlite := database.backend, Sqlite):
            sqlite.path.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(f"{sqlite.path}.lock"))
            sqlite.open()
        connection = held.enter_context(database.writing())
        if not database.sqlite:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
        config.attributes["connection"] = connection
        try:
            command.upgrade(config, "head")
        except CommandError as error:
            raise UnreadableError(
                f"This database is from a later release of stormtail ({error}). Upgrade stormtail."
            ) from None
