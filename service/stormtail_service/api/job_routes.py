"""Jobs: list, wait, cancel, delete, and what a successful one gives."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, TypeVar

from fastapi import APIRouter, Query, Request, Response

from stormtail_service.analyses.contract import Figure, Sheet
from stormtail_service.analyses.registry import ANALYSES, finished
from stormtail_service.api.dependencies import Before, Owner, PageSize, TheService, next_page
from stormtail_service.api.job_documents import (
    Job,
    JobList,
    brief,
    job_response,
    no_result_response,
)
from stormtail_service.api.waiting import Wait, wait_for
from stormtail_service.export.rows import csv_text
from stormtail_service.problems import ConflictError, NotFoundError
from stormtail_service.store import jobs, queue
from stormtail_service.store.documents import Status

N = TypeVar("N", Figure, Sheet)

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

Word = Annotated[str | None, Query(pattern=r"^[a-z0-9-]{1,64}$")]

_IMAGE_TYPES = {"svg": "image/svg+xml", "png": "image/png"}
_INERT = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"}


def _gives(*media_types: str) -> dict[str, Any]:
    content: dict[str, Any] = {media_type: {} for media_type in media_types}
    return {"response_class": Response, "responses": {200: {"content": content}}}


@router.get("")
def list_jobs(
    request: Request,
    service: TheService,
    owner: Owner,
    status: Status | None = None,
    kind: Word = None,
    dataset: Word = None,
    limit: PageSize = 100,
    before: Before = None,
) -> JobList:
    """Your jobs, newest first: all, or those of one `status`, `kind` or `dataset`."""
    found = jobs.page(
        service.database, owner, limit + 1, before, status=status, kind=kind, dataset=dataset
    )
    following = next_page(request, [job.id for job in found], limit)
    return JobList(items=[brief(job) for job in found[:limit]], next=following)


@router.get("/{id}", response_model=Job)
async def get_job(id: str, service: TheService, owner: Owner, wait: Wait) -> Response:
    """The job, whatever its status."""
    return await wait_for(service, owner, id, wait, job_response)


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
    job = jobs.get(service.database, owner, id)
    if job.status != "successful":
        return no_result_response(job)
    return Response(job.json("result"), media_type="application/json")


@router.get("/{id}/report", **_gives("text/html"))
def get_report(id: str, service: TheService, owner: Owner) -> Response:
    """One self-contained HTML file, for the design basis."""
    from stormtail_service.web.report import render_report  # matplotlib is slow to import

    job = jobs.get(service.database, owner, id)
    if job.status != "successful":
        return no_result_response(job)
    return Response(render_report(job), headers=_INERT, media_type="text/html")


@router.get("/{id}/figures/{name}.{format}", **_gives(*_IMAGE_TYPES.values()))
def get_figure(
    id: str, name: str, format: Literal["svg", "png"], service: TheService, owner: Owner
) -> Response:
    """One of the job's `figures`."""
    from stormtail_service.analyses.rendering import render

    job = jobs.get(service.database, owner, id)
    if job.status != "successful":
        return no_result_response(job)
    figure = _named("figure", name, ANALYSES[job.kind].figures(finished(job)))
    return Response(render(figure, format), headers=_INERT, media_type=_IMAGE_TYPES[format])


@router.get("/{id}/tables/{name}.csv", **_gives("text/csv"))
def get_table(id: str, name: str, service: TheService, owner: Owner) -> Response:
    """One of the job's `tables`."""
    job = jobs.get(service.database, owner, id)
    if job.status != "successful":
        return no_result_response(job)
    sheet = _named("table", name, ANALYSES[job.kind].tables(finished(job)))
    return Response(csv_text(sheet.header, sheet.rows()), media_type="text/csv")


def _named(what: str, name: str, choices: Iterable[N]) -> N:
    by_name = {choice.name: choice for choice in choices}
    if name not in by_name:
        known = ", ".join(by_name) or "none"
        raise NotFoundError(f"{what}_not_found", f"This job has no such {what}. It has: {known}.")
    return by_name[name]
