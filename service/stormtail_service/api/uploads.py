"""A request's body, raw or multipart, as files on disk."""

import hashlib
import shutil
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from pathlib import Path

import anyio
from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from python_multipart.exceptions import FormParserError
from starlette.datastructures import UploadFile

from stormtail.base.errors import InputError
from stormtail_service.problems import MalformedError
from stormtail_service.store.originals import NamedFile

_MOST_FILES = 1000
_WRITE_SIZE = 2**20


@dataclass
class Received:
    files: list[NamedFile] = field(default_factory=list)
    sites: NamedFile | None = None

    def fingerprint(self, options: str) -> str:
        """Of the contents, since a multipart boundary changes with each retry."""
        digest = hashlib.sha256(options.encode())
        for path, _ in [*self.files, *([self.sites] if self.sites else [])]:
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()


async def receive_files(request: Request, folder: Path) -> Received:
    if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        try:
            return await _receive_parts(request, folder)
        except FormParserError as error:
            raise MalformedError(
                "bad_multipart", f"The multipart body is broken: {error}"
            ) from None
    path = folder / "body"
    await save_stream(request.stream(), path, bytearray())
    return Received([(path, None)])


async def save_stream(chunks: AsyncIterator[bytes], path: Path, held: bytearray) -> None:
    """`held` is what was read already."""
    async with await anyio.open_file(path, "wb") as file:
        async for chunk in chunks:
            held += chunk
            if len(held) >= _WRITE_SIZE:
                await file.write(held)
                held.clear()
        await file.write(held)


async def _receive_parts(request: Request, folder: Path) -> Received:
    received = Received()
    async with request.form(max_files=_MOST_FILES) as form:
        for index, (role, part) in enumerate(form.multi_items()):
            if role not in ("file", "sites") or (role == "sites" and received.sites):
                raise InputError(
                    "unknown_part",
                    f"The part '{role[:80]}' is not expected. Send one or more `file` parts and at "
                    "most one `sites`; reading options go in the query.",
                )
            # A browser sends a file field that was left blank.
            if not (part.filename or part.size if isinstance(part, UploadFile) else part):
                continue
            saved = await run_in_threadpool(_save, part, folder / str(index))
            if role == "sites":
                received.sites = saved
            else:
                received.files.append(saved)
    if not received.files:
        raise InputError("no_file", "There is no `file` part. With curl: -F file=@data.csv")
    return received


def _save(part: UploadFile | str, path: Path) -> NamedFile:
    if isinstance(part, str):
        path.write_text(part, encoding="utf-8", errors="replace")
        return path, None
    with path.open("wb") as file:
        shutil.copyfileobj(part.file, file)
    return path, "".join(filter(str.isprintable, part.filename or ""))[-256:] or None
