"""The core's cache of simulated references, kept in the database for every replica."""

import contextlib
import hashlib
from dataclasses import dataclass

import sqlalchemy as sa
from sqlalchemy.exc import IntegrityError

import stormtail
from stormtail.base.cache import Arrays
from stormtail_service.store import codec, schema
from stormtail_service.store.database import Database, now


@dataclass(frozen=True)
class StoredCache:
    database: Database

    def get(self, key: str, /) -> Arrays | None:
        query = sa.select(schema.cache.c.data).filter_by(key=_stored_key(key))
        return next((codec.unpack_arrays(row.data) for row in self.database.read(query)), None)

    def __setitem__(self, key: str, arrays: Arrays, /) -> None:
        data = codec.pack_arrays(arrays)
        row = {"key": _stored_key(key), "created": now(), "data": data}
        # Two jobs may compute the same entry at once.
        with contextlib.suppress(IntegrityError), self.database.writing(len(data)) as connection:
            connection.execute(schema.cache.insert(), row)


def _stored_key(key: str) -> str:
    """Another release may simulate differently."""
    return hashlib.sha256(f"{stormtail.__version__} {key}".encode()).hexdigest()
