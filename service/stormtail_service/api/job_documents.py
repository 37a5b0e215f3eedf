"""A job as callers see it."""

import itertools
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from fastapi import Response
from fastapi.responses import StreamingResponse
from pydantic import Field

from stormtail_service.api.links import link
from stormtail_service.api.problems import problem_response
from stormtail_service.jobs.failures import problem
from stormtail_service.shapes import Caution, Output
from stormtail_service.store import codec, steps
from stormtail_service.store.documents import STUDIES, Problem, Provenance, Status, StepState
from stormtail_service.store.jobs import StoredJob
from stormtail_service.store.long_lists import LARGE_BYTES

_NULL = codec.pack(b"null")
_DOWNLOADS = {
    "result": "result",
    "report": "report",
    "workbook": "tables.xlsx",
    "bundle": "bundle.zip",
}


class JobBrief(Output):
    """A job without its request and result, which may be large."""

    id: str
    name: str | None = None
    """As given in the request, or changed since."""
    labels: dict[str, str] = Field({})
    """Your own labels, by which lists can be filtered."""
    kind: str
    """The analysis, as in its route."""
    status: Status
    progress: int
    """From 0 to 100."""
    created: datetime
    started: datetime | None
    finished: datetime | None
    warnings: list[Caution]
    """Reasons to doubt the result. Read them."""
    notes: dict[str, str] = Field({})
    """The engineer's answers to the warnings, by code."""
    error: Problem | None
    """Why the job failed."""
    provenance: Provenance
    links: dict[str, str]
    """`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle` once it is
    successful."""
    figures: dict[str, str]
    """The URL of each figure as SVG. For PNG, change the ending."""
    tables: dict[str, str]
    """The URL of each table as CSV."""
    steps: list[StepState] | None = None
    """For a study, where each step stands; null for other jobs."""


class Job(JobBrief):
    request: dict[str, Any]
    """The request, with its defaults filled in."""
    result: dict[str, Any] | None
    """Null until the job is successful."""


class JobList(Output):
    items: list[JobBrief]
    """Newest first."""
    next: str | None
    """The URL of the next page, or null on the last."""


def job_url(job: StoredJob) -> str:
    return link(f"/v1/jobs/{job.id}")


def brief(job: StoredJob) -> JobBrief:
    url, ending = job_url(job), job.ending
    others = _DOWNLOADS if job.status == "successful" else {} if job.ended else {"cancel": "cancel"}
    return JobBrief(
        id=job.id,
        name=job.name,
        labels=job.labels,
        notes=job.notes,
        kind=job.kind,
        status=job.status,
        progress=job.progress,
        created=job.created,
        started=job.started,
        finished=job.finished,
        warnings=ending.warnings,
        error=ending.error and ending.error.model_copy(update={"instance": url}),
        provenance=job.provenance,
        links={"self": url} | {name: f"{url}/{path}" for name, path in others.items()},
        figures={name: f"{url}/figures/{name}.svg" for name in ending.figures},
        tables={name: f"{url}/tables/{name}.csv" for name in ending.tables},
        steps=[step.state for step in steps.of_study(job.database, job.id)]
        if job.kind == STUDIES
        else None,
    )


def job_response(job: StoredJob, status: int = 200) -> Response:
    """The request and result go out as stored, unparsed."""
    result = job.packed("result") if job.status == "successful" else _NULL
    head = brief(job).model_dump_json().encode().removesuffix(b"}") + b',"result":'
    texts, blobs = [head, b',"request":', b"}\n"], [result, job.packed("request")]
    return _stored_json(texts, blobs, status, {"Location": job_url(job)})


def result_response(job: StoredJob) -> Response:
    if job.status != "successful":
        return no_result_response(job)
    return _stored_json([b"", b""], [job.packed("result")], 200, {})


def _stored_json(
    texts: list[bytes], blobs: list[bytes], status: int, headers: dict[str, str]
) -> Response:
    """The blobs between the texts. Large ones are unpacked only as fast as the caller reads."""
    size = sum(map(len, texts)) + sum(map(codec.size_of, blobs))
    large = size > LARGE_BYTES
    pieces: list[Iterable[bytes]] = [texts[:1]]
    for blob, text in zip(blobs, texts[1:], strict=True):
        pieces += [codec.unpack_in_pieces(blob) if large else [codec.unpack(blob)], [text]]
    body, headers = itertools.chain(*pieces), headers | {"Content-Length": str(size)}
    if large:
        return StreamingResponse(body, status, headers, "application/json")
    return Response(b"".join(body), status, headers, "application/json")


def no_result_response(job: StoredJob) -> Response:
    """Why a job that is not successful has no result."""
    reason = job.ending.error
    if reason is None and job.ended:
        reason = problem(409, "job_dismissed", "The job was cancelled. Send it again.")
    elif reason is None:
        detail = f"The job is still {job.status}. Wait for it with GET {job_url(job)}?wait=60."
        reason = problem(409, "job_not_finished", detail)
    url = job_url(job)
    return problem_response(reason.model_copy(update={"instance": url}), {"Location": url})
