"""Datasets: upload, list, read, export, delete."""

import asyncio
import tempfile
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse
from pebble import ProcessExpired

from stormtail.base.errors import InputError
from stormtail_service.api.dependencies import (
    Before,
    IdempotencyKey,
    Owner,
    PageSize,
    Service,
    TheService,
    next_page,
)
from stormtail_service.api.uploads import receive_files
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.jobs.failures import too_much
from stormtail_service.jobs.processes import OUT_OF_MEMORY
from stormtail_service.jobs.transfer import Format, store_upload, write_export
from stormtail_service.shapes import Name, Output
from stormtail_service.store import datasets, owned, schema
from stormtail_service.store.documents import Dataset
from stormtail_service.store.owned import Retry

R = TypeVar("R")

router = APIRouter(prefix="/v1/datasets", tags=["datasets"])

_EXPORTS = {
    "csv": ("csv", "text/csv"),
    "json": ("json", "application/json"),
    "parquet": ("parquet", "application/vnd.apache.parquet"),
    "netcdf": ("nc", "application/x-netcdf"),
}
_EXPORTED: dict[str, Any] = {media_type: {} for _, media_type in _EXPORTS.values()}


class UploadOptions(ReadOptions):
    name: Name | None = None
    """A name for the dataset; by default, the file's."""


class DatasetList(Output):
    items: list[Dataset]
    """Newest first."""
    next: str | None
    """The URL of the next page, or null on the last."""


async def _scratch_folder() -> AsyncIterator[Path]:
    folder = tempfile.TemporaryDirectory(prefix="stormtail-")
    try:
        yield Path(folder.name)
    finally:
        await run_in_threadpool(folder.cleanup)


Scratch = Annotated[Path, Depends(_scratch_folder)]


@router.post("", status_code=201)
async def upload_dataset(
    request: Request,
    response: Response,
    service: TheService,
    owner: Owner,
    folder: Scratch,
    options: Annotated[UploadOptions, Query()],
    idempotency_key: IdempotencyKey = None,
) -> Dataset:
    """Store a file as it came from its provider: as the raw body, as multipart (one or more
    `file` parts and an optional `sites`), or in the inline JSON form. `reading` in the answer says
    what was detected, and the query overrides any of it."""
    received, retry = await receive_files(request, folder), Retry()
    if idempotency_key is not None:
        sent = options.model_dump_json(exclude_defaults=True)
        retry = Retry(idempotency_key, await run_in_threadpool(received.fingerprint, sent))
    id = await run_in_threadpool(
        owned.made_earlier, service.database, schema.datasets, owner, retry
    )
    if id is None:
        name = options.name or received.files[0][1]
        reading = ReadOptions(**options.model_dump(exclude={"name"}, exclude_unset=True))
        arguments = owner, received.files, received.sites, reading, name, retry
        id = await _transfer(service, store_upload, *arguments)
    response.headers["Location"] = f"/v1/datasets/{id}"
    return await run_in_threadpool(datasets.get, service.database, owner, id)


@router.get("")
def list_datasets(
    request: Request,
    service: TheService,
    owner: Owner,
    limit: PageSize = 100,
    before: Before = None,
) -> DatasetList:
    """Your datasets, newest first."""
    found = datasets.page(service.database, owner, limit + 1, before)
    following = next_page(request, [dataset.id for dataset in found], limit)
    return DatasetList(items=found[:limit], next=following)


@router.get("/{id}")
def get_dataset(id: str, service: TheService, owner: Owner) -> Dataset:
    """The dataset's description."""
    return datasets.get(service.database, owner, id)


@router.delete("/{id}", status_code=204)
def delete_dataset(id: str, service: TheService, owner: Owner) -> None:
    """Refused while an unfinished job needs it. Finished jobs keep their results and reports."""
    datasets.delete(service.database, owner, id)


@router.get("/{id}/data", response_class=Response, responses={200: {"content": _EXPORTED}})
async def export_dataset(
    id: str,
    service: TheService,
    owner: Owner,
    folder: Scratch,
    format: Format = "csv",
    annotated: Annotated[
        bool, Query(description="Begin a CSV with a `#` line that holds the sites and the rate.")
    ] = False,
) -> Response:
    """The values, in a form that uploads back unchanged."""
    dataset = await run_in_threadpool(datasets.get, service.database, owner, id)
    ending, media_type = _EXPORTS[format]
    path = folder / f"{dataset.id}.{ending}"
    await _transfer(service, write_export, dataset, format, annotated, path)
    return FileResponse(path, media_type=media_type, filename=path.name)


async def _transfer(service: Service, function: Callable[..., R], *arguments: object) -> R:
    try:
        async with service.transfers:
            future = await run_in_threadpool(
                service.runner.isolated, function, service.settings, *arguments
            )
            return await asyncio.wrap_future(future)
    except TimeoutError:
        reason = too_much("time", "STORMTAIL_MAX_TRANSFER_SECONDS")
        raise InputError(reason.code, reason.detail) from None
    except ProcessExpired as error:
        if error.exitcode == OUT_OF_MEMORY:
            raise MemoryError from None
        raise InputError(
            "reader_died",
            "The process handling the file died, which a damaged file can cause. Retry, and if it "
            "happens again, download or save the file anew.",
        ) from None
