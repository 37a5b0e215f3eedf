"""Archives and compressed files, opened into a scratch folder under one cap on their size."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO, Any

from stormtail.base.errors import InputError
from stormtail_service.ingest.draft import quote, tidy
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.reading import SetAside
from stormtail_service.problems import TooLargeError

MOST_FILES = 2000
_DEEPEST = 3
_COMPRESSED: dict[bytes, tuple[str, Any]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_LITTER = re.compile(r"(.*/)?(__MACOSX/.*|\.[^/]*|Thumbs\.db)")
_DOCUMENT = re.compile(
    r"(readme|read_me|leesmij|liesmich|licen[cs]e|citation|provenance|disclaimer|metadat).*"
    r"|.*(metadata\.\w+|\.(pdf|html?|xml|md|docx?|rtf|png|jpe?g|svg))",
    re.IGNORECASE,
)
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)


@dataclass(frozen=True)
class Source:
    """A file to read. `in_archive` marks one that the caller did not choose by itself."""

    path: Path
    name: str | None
    packing: tuple[str, ...] = ()
    in_archive: bool = False


class Unpacker:
    def __init__(self, folder: Path, options: ReadOptions, limits: ReadLimits) -> None:
        self.folder, self.options, self.limits = folder, options, limits
        self.set_aside: list[SetAside] = []
        self._size, self._numbers = 0, count(1)

    def open(self, source: Source) -> list[Source]:
        """The plain files within a file: itself, if it is not packed."""
        try:
            return list(self._open(source))
        except InputError:
            raise
        except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError):
            raise InputError(
                "damaged_file",
                f"The archive {quote(source.name) + ' ' if source.name else ''}is damaged, cut "
                "short or protected by a password. Send it whole with `curl --data-binary`, or "
                "unpack it first.",
            ) from None

    def _open(self, source: Source) -> Iterator[Source]:
        with source.path.open("rb") as file:
            head = file.read(512)
        inner: Iterator[Source] | None = None
        for magic, (kind, opener) in _COMPRESSED.items():
            if head.startswith(magic) and (kind != "bzip2" or head[4:7] == b"1AY"):
                inner = self._decompress(source, kind, opener)
        if head.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not is_one_document(source.path):
            inner = self._unzip(source)
        elif head[257:263] in (b"ustar\0", b"ustar "):
            inner = self._untar(source)
        if inner is None:
            yield source
            return
        if len(source.packing) >= _DEEPEST:
            raise InputError("nested_archives", "The archives are nested too deep. Unpack them.")
        for member in inner:
            yield from self._open(member)

    def _decompress(self, source: Source, kind: str, opener: Any) -> Iterator[Source]:
        with opener(source.path) as stream:
            path = self._copy(stream)
        name = source.name and re.sub(r"\.(gz|bz2|xz)$", "", source.name)
        yield replace(source, path=path, name=name, packing=(*source.packing, kind))

    def _unzip(self, source: Source) -> Iterator[Source]:
        with zipfile.ZipFile(source.path) as archive:
            members = sorted(archive.infolist(), key=lambda member: member.filename)
            members = [
                m for m in members if not m.filename.endswith("/") and self._wanted(m.filename)
            ]
            self.limits.check_unpacked(self._size + sum(member.file_size for member in members))
            for member in members:
                with archive.open(member) as stream:
                    path = self._copy(stream)
                yield Source(path, tidy(member.filename), (*source.packing, "zip"), True)

    def _untar(self, source: Source) -> Iterator[Source]:
        # The archive's own bytes were counted, if it was compressed, and now its members will be.
        self._size -= source.path.stat().st_size * bool(source.packing)
        with tarfile.open(source.path, "r:") as archive:
            for member in archive:
                stream = archive.extractfile(member) if member.isfile() else None
                if stream and self._wanted(member.name):
                    yield Source(
                        self._copy(stream), tidy(member.name), (*source.packing, "tar"), True
                    )

    def _wanted(self, name: str) -> bool:
        base = PurePosixPath(name).name
        if _LITTER.fullmatch(name):
            return False
        if self.options.members:
            wanted = any(
                fnmatch(n, pattern) for n in (name, base) for pattern in self.options.members
            )
            reason = None if wanted else "not among `members`"
        else:
            reason = "a document, by its name" if _DOCUMENT.fullmatch(base) else None
        if reason and len(self.set_aside) < MOST_FILES:
            self.set_aside.append(SetAside(name=tidy(name), reason=reason))
        return reason is None

    def _copy(self, stream: IO[bytes]) -> Path:
        # Numbered, so that no name from an archive ever becomes a path.
        if (number := next(self._numbers)) > 2 * MOST_FILES:
            raise too_many_files(number)
        path = self.folder / str(number)
        with path.open("wb") as out:
            while block := stream.read(2**20):
                self._size += len(block)
                self.limits.check_unpacked(self._size)
                out.write(block)
        return path


def too_many_files(count: int) -> TooLargeError:
    return TooLargeError(
        "too_many_files",
        f"The upload holds at least {count:,} files; the limit is {MOST_FILES:,}, which no setting "
        "changes. Choose with `members`.",
    )


def is_one_document(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return not _WORKBOOK_PARTS.isdisjoint(archive.namelist()) or is_zarr(path)


def is_zarr(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return any(
            name.rpartition("/")[2] in (".zarray", "zarr.json") for name in archive.namelist()
        )
