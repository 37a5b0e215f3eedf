"""Datasets: upload, list, read, export, delete."""

import asyncio
import hashlib
import tempfile
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse
from pebble import ProcessExpired
from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from stormtail.base.errors import InputError
from stormtail_service.api.dependencies import (
    Before,
    IdempotencyKey,
    Labelled,
    Owner,
    PageSize,
    Service,
    Sought,
    TheService,
    next_page,
    read_patch,
)
from stormtail_service.api.downloads import disposition
from stormtail_service.api.links import link
from stormtail_service.api.uploads import receive_files
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.jobs.failures import too_much
from stormtail_service.jobs.processes import OUT_OF_MEMORY
from stormtail_service.jobs.transfer import Format, store_reread, store_upload, write_export
from stormtail_service.naming import MOST_LABELS, DatasetPatch, Labels, label_in
from stormtail_service.shapes import Name, Output
from stormtail_service.store import datasets, owned, schema
from stormtail_service.store.documents import Dataset
from stormtail_service.store.owned import Retry
from stormtail_service.validation import invalid

R = TypeVar("R")

router = APIRouter(prefix="/v1/datasets", tags=["datasets"])

_EXPORTS = {
    "csv": ("csv", "text/csv"),
    "json": ("json", "application/json"),
    "parquet": ("parquet", "application/vnd.apache.parquet"),
    "netcdf": ("nc", "application/x-netcdf"),
}
_LABELS = TypeAdapter[dict[str, str]](Labels)
_EXPORTED: dict[str, Any] = {media_type: {} for _, media_type in _EXPORTS.values()}


class UploadOptions(ReadOptions):
    # Built later, it would raise a warning that FastAPI silences only while it adds the route.
    model_config = ConfigDict(defer_build=False)

    name: Name | None = None
    """A name for the dataset; by default, the file's."""
    labels: list[str] = Field([], max_length=MOST_LABELS)
    """Your own labels, each as `KEY:VALUE`, or all as one JSON object."""
    label: list[str] = Field([], max_length=MOST_LABELS)
    """The same as `labels`, spelt as in the filter of a list."""

    def reading(self) -> ReadOptions:
        chosen = self.model_dump(include=set(ReadOptions.model_fields), exclude_unset=True)
        return ReadOptions(**chosen)

    def labelled(self) -> dict[str, str]:
        pairs: list[tuple[str, str]] = []
        try:
            for text in [*self.labels, *self.label]:
                is_map = text.startswith("{")
                pairs += _LABELS.validate_json(text).items() if is_map else [label_in(text)]
            if len(dict(pairs)) < len(set(pairs)):
                raise ValueError("a key is given twice; a label has one value")
            return _LABELS.validate_python(dict(pairs))
        except ValidationError as error:
            faults = [(each["loc"], each["msg"]) for each in error.errors()]
        except ValueError as error:
            faults = [((), str(error))]
        raise invalid([{"type": "", "loc": ("labels", *at), "msg": why} for at, why in faults])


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
    labels = options.labelled()
    received, retry = await receive_files(request, folder), Retry()
    if idempotency_key is not None:
        sent = options.model_dump_json(exclude_defaults=True)
        retry = Retry(idempotency_key, await run_in_threadpool(received.fingerprint, sent))
    id = await run_in_threadpool(
        owned.made_earlier, service.database, schema.datasets, owner, retry
    )
    if id is None:
        name = options.name or received.files[0][1]
        arguments = owner, received.files, received.sites, options.reading(), name, labels, retry
        id = await _transfer(service, store_upload, *arguments)
    return await _created(response, service, owner, id)


@router.post("/{id}/reread", status_code=201)
async def reread_dataset(
    id: str,
    request: Request,
    response: Response,
    service: TheService,
    owner: Owner,
    folder: Scratch,
    options: Annotated[UploadOptions, Query()],
    idempotency_key: IdempotencyKey = None,
) -> Dataset:
    """Make a new dataset from the files that this one was uploaded as. The options in the query
    replace all of the earlier ones. The name and the labels are kept, unless given."""
    async for chunk in request.stream():
        if chunk:
            raise InputError("invalid_request", "Send the options in the query, and no body.")
    labels, retry = options.labelled(), Retry()
    if idempotency_key is not None:
        sent = f"{id} {options.model_dump_json(exclude_defaults=True)}"
        retry = Retry(idempotency_key, hashlib.sha256(sent.encode()).hexdigest())
    made = await run_in_threadpool(
        owned.made_earlier, service.database, schema.datasets, owner, retry
    )
    if made is None:
        earlier = await run_in_threadpool(datasets.get, service.database, owner, id)
        naming = options.name or earlier.name, labels or earlier.labels
        arguments = owner, earlier, folder, options.reading(), *naming, retry
        made = await _transfer(service, store_reread, *arguments)
    return await _created(response, service, owner, made)


async def _created(response: Response, service: Service, owner: str, id: str) -> Dataset:
    response.headers["Location"] = link(f"/v1/datasets/{id}")
    return await run_in_threadpool(datasets.get, service.database, owner, id)


@router.get("")
def list_datasets(
    request: Request,
    service: TheService,
    owner: Owner,
    labels: Labelled,
    q: Sought = None,
    limit: PageSize = 100,
    before: Before = None,
) -> DatasetList:
    """Your datasets, newest first: all, or those that pass every filter given."""
    found = datasets.page(service.database, owner, limit + 1, before, q=q, labels=labels)
    following = next_page(request, [dataset.id for dataset in found], limit)
    return DatasetList(items=found[:limit], next=following)


@router.get("/{id}")
def get_dataset(id: str, service: TheService, owner: Owner) -> Dataset:
    """The dataset's description."""
    return datasets.get(service.database, owner, id)


@router.patch("/{id}")
async def patch_dataset(id: str, request: Request, service: TheService, owner: Owner) -> Dataset:
    """Change the dataset's name or labels."""
    patch = await read_patch(request, DatasetPatch)
    await run_in_threadpool(datasets.amend, service.database, owner, id, patch)
    return await run_in_threadpool(datasets.get, service.database, owner, id)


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
    headers = {"Content-Disposition": disposition(dataset.name, dataset.id, ending)}
    return FileResponse(path, headers=headers, media_type=media_type)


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
