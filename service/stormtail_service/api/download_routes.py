"""A job's workbook and its bundle."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse

from stormtail_service.api import views
from stormtail_service.api.apart import in_process, while_connected
from stormtail_service.api.dataset_routes import Scratch
from stormtail_service.api.dependencies import Owner, Service, TheService
from stormtail_service.api.downloads import disposition
from stormtail_service.api.job_documents import no_result_response
from stormtail_service.store import jobs

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

_MEDIA_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}
# A bundle may export a dataset, which a job had the memory to load.
_MEMORY = {"xlsx": "max_figure_memory_mb", "zip": "max_job_memory_mb"}


def _gives(extension: str) -> dict[str, Any]:
    content = {_MEDIA_TYPES[extension]: {"schema": {"type": "string", "format": "binary"}}}
    return {"response_class": Response, "responses": {200: {"content": content}}}


@router.get("/{id}/tables.xlsx", **_gives("xlsx"))
async def get_workbook(
    id: str, request: Request, service: TheService, owner: Owner, folder: Scratch
) -> Response:
    """Every table of the job, or of a study and its steps, as an Excel workbook."""
    return await _file(request, service, owner, id, views.workbook, folder / "tables.xlsx")


@router.get("/{id}/bundle.zip", **_gives("zip"))
async def get_bundle(
    id: str, request: Request, service: TheService, owner: Owner, folder: Scratch
) -> Response:
    """The report, tables, figures, requests, results and data, with their hashes. In the unzipped
    folder, `stormtail run study.yaml` gives the numbers again."""
    return await _file(request, service, owner, id, views.bundle, folder / "bundle.zip")


async def _file(
    request: Request, service: Service, owner: str, id: str, write: Callable[..., None], path: Path
) -> Response:
    """Always in a process of its own, and by way of the disk: either can be far larger than the
    job's result."""
    job = await run_in_threadpool(jobs.get, service.database, owner, id)
    if job.status != "successful":
        return no_result_response(job)
    extension = path.suffix.lstrip(".")

    async def make() -> None:
        async with service.large_views:
            await in_process(service, write, owner, id, path, memory=_MEMORY[extension], large=True)

    await while_connected(request, make)
    named = disposition(job.name, f"{job.kind}-{job.id}", extension, part=path.stem)
    return FileResponse(path, 200, {"Content-Disposition": named}, _MEDIA_TYPES[extension])
