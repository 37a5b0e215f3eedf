"""Jobs: list, wait, cancel, delete, and what a successful one gives."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from stormtail_service.api import views
from stormtail_service.api.apart import make_view
from stormtail_service.api.dependencies import (
    Before,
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
from stormtail_service.api.job_documents import (
    Job,
    JobList,
    brief,
    job_response,
    no_result_response,
    result_response,
)
from stormtail_service.api.waiting import Wait, wait_for
from stormtail_service.naming import JobPatch
from stormtail_service.problems import ConflictError
from stormtail_service.store import jobs, queue
from stormtail_service.store.documents import STUDIES, Status

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

Word = Annotated[str | None, Query(pattern=r"^[a-z0-9-]{1,64}$")]

_IMAGE_TYPES = {"svg": "image/svg+xml", "png": "image/png"}
_MEDIA_TYPES = _IMAGE_TYPES | {"html": "text/html", "csv": "text/csv"}
_INERT = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"}


def _gives(*media_types: str) -> dict[str, Any]:
    content: dict[str, Any] = {media_type: {} for media_type in media_types}
    return {"response_class": Response, "responses": {200: {"content": content}}}


@router.get("")
def list_jobs(
    request: Request,
    service: TheService,
    owner: Owner,
    labels: Labelled,
    q: Sought = None,
    status: Status | None = None,
    kind: Word = None,
    dataset: Word = None,
    is_step: Annotated[
        bool | None, Query(description="`false` leaves out the steps of studies.")
    ] = None,
    limit: PageSize = 100,
    before: Before = None,
) -> JobList:
    """Your jobs, newest first: all, or those that pass every filter given."""
    found = jobs.page(
        service.database,
        owner,
        limit + 1,
        before,
        q=q,
        labels=labels,
        status=status,
        kind=kind,
        dataset=dataset,
        is_step=is_step,
    )
    following = next_page(request, [job.id for job in found], limit)
    return JobList(items=[brief(job) for job in found[:limit]], next=following)


@router.get("/{id}", response_model=Job)
async def get_job(
    id: str, request: Request, service: TheService, owner: Owner, wait: Wait
) -> Response:
    """The job, whatever its status."""
    return await wait_for(request, service, owner, id, wait, job_response)


@router.patch("/{id}", response_model=Job)
async def patch_job(id: str, request: Request, service: TheService, owner: Owner) -> Response:
    """Change the job's name, labels or notes, whatever its status."""
    patch = await read_patch(request, JobPatch)
    await run_in_threadpool(jobs.amend, service.database, owner, id, patch)
    return await run_in_threadpool(lambda: job_response(jobs.get(service.database, owner, id)))


@router.post("/{id}/cancel", response_model=Job)
def cancel_job(id: str, service: TheService, owner: Owner) -> Response:
    """Stop a job that has not ended. It stays listed, as `dismissed`."""
    if queue.dismiss(service.database, owner, id):
        service.runner.news.tell(id)
    job = jobs.get(service.database, owner, id)
    if job.status != "dismissed":
        raise ConflictError("job_ended", f"The job has already ended, as {job.status}.")
    return job_response(job)


@router.delete("/{id}", status_code=204)
def delete_job(id: str, service: TheService, owner: Owner) -> None:
    """Delete a job, stopping it if it runs. A dataset that it made stays."""
    jobs.delete(service.database, owner, id)
    service.runner.news.tell(id)


@router.get("/{id}/result", **_gives("application/json"))
def get_result(id: str, service: TheService, owner: Owner) -> Response:
    """The result alone. A failed job answers with its error."""
    return result_response(jobs.get(service.database, owner, id))


@router.get("/{id}/report", **_gives("text/html"))
async def get_report(id: str, request: Request, service: TheService, owner: Owner) -> Response:
    """One self-contained HTML file, for the design basis."""
    return await _view(request, service, owner, id, "report", "html", views.report)


@router.get("/{id}/figures/{name}.{format}", **_gives(*_IMAGE_TYPES.values()))
async def get_figure(
    id: str,
    name: str,
    format: Literal["svg", "png"],
    request: Request,
    service: TheService,
    owner: Owner,
) -> Response:
    """One of the job's `figures`."""
    return await _view(request, service, owner, id, name, format, views.figure, name, format)


@router.get("/{id}/tables/{name}.csv", **_gives("text/csv"))
async def get_table(
    id: str, name: str, request: Request, service: TheService, owner: Owner
) -> Response:
    """One of the job's `tables`."""
    return await _view(request, service, owner, id, name, "csv", views.table, name)


async def _view(
    request: Request,
    service: Service,
    owner: str,
    id: str,
    part: str,
    extension: str,
    view: Callable[..., bytes],
    *arguments: object,
) -> Response:
    job = await run_in_threadpool(jobs.get, service.database, owner, id)
    if job.status != "successful":
        return no_result_response(job)
    # A study's report reads and draws all its steps.
    draws, large = view is not views.table, job.kind == STUDIES and view is views.report
    body = await make_view(request, service, job, view, *arguments, draws=draws, large=large)
    named = disposition(
        job.name, f"{job.kind}-{job.id}", extension, part=part, inline=extension != "csv"
    )
    headers = _INERT | {"Content-Disposition": named}
    return Response(body, headers=headers, media_type=_MEDIA_TYPES[extension])
