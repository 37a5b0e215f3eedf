"""The files of an upload, kept with its dataset so that they can be read again or handed on."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from stormtail_service.store import codec, owned, schema
from stormtail_service.store.database import Database
from stormtail_service.store.documents import Dataset, KeptFile, KeptUpload

NamedFile = tuple[Path, str | None]

_PIECE_BYTES = 8 * 2**20
_PIECE = sa.select(schema.dataset_parts.c.data).filter_by(
    dataset=sa.bindparam("dataset"), part=sa.bindparam("part")
)


@dataclass(frozen=True)
class Originals:
    """Files on disk, each with the name that it was sent under, which is a user's text."""

    files: Sequence[NamedFile]
    sites: NamedFile | None
    options: dict[str, Any]
    """The reading options that were given."""


def pack(originals: Originals, folder: Path) -> tuple[KeptUpload, dict[str, Path]]:
    """Their description, and the dataset's further parts. Those wait in `folder`, not in memory."""
    parts: dict[str, Path] = {}

    def packed(role: str, path: Path, name: str | None) -> KeptFile:
        digest = hashlib.sha256()
        with path.open("rb") as file:
            for part in _parts(role, path.stat().st_size):
                digest.update(piece := file.read(_PIECE_BYTES))
                parts[part] = folder / part
                parts[part].write_bytes(codec.pack(piece))
            return KeptFile(name=name, bytes=file.tell(), sha256=digest.hexdigest())

    kept = KeptUpload(
        files=[packed(str(index), *file) for index, file in enumerate(originals.files)],
        sites=packed("sites", *originals.sites) if originals.sites else None,
        options=originals.options,
    )
    return kept, parts


def restore(database: Database, dataset: Dataset, folder: Path) -> Originals | None:
    """Write the files into `folder`, under names of our own. None if the dataset has none."""
    if (kept := dataset.originals) is None:
        return None

    def written(role: str, about: KeptFile) -> NamedFile:
        path = folder / f"{dataset.id}.{role}"
        with path.open("wb") as file:
            for part in _parts(role, about.bytes):
                if not (found := database.read(_PIECE, dataset=dataset.id, part=part)):
                    raise owned.not_found(schema.datasets, dataset.id)  # deleted meanwhile
                file.write(codec.unpack(bytes(found[0].data)))
        return path, about.name

    files = [written(str(index), about) for index, about in enumerate(kept.files)]
    return Originals(files, written("sites", kept.sites) if kept.sites else None, kept.options)


def _parts(role: str, size: int) -> Iterator[str]:
    """Named by where they start, so the size of a piece is part of the stored format."""
    return (f"original.{role}.{start}" for start in range(0, size, _PIECE_BYTES))
