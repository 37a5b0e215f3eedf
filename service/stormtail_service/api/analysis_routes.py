"""The routes that make a job: one for each analysis in the registry, and `revise`."""

import tempfile
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from stormtail_service.analyses.contract import Analysis
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.analyses.studies.request import StudyRequest
from stormtail_service.api.apart import in_process, while_connected
from stormtail_service.api.dependencies import IdempotencyKey, Owner, Service, TheService
from stormtail_service.api.job_documents import Job, job_response, no_result_response
from stormtail_service.api.uploads import save_stream
from stormtail_service.api.waiting import Wait, wait_for
from stormtail_service.jobs.news import QUEUED
from stormtail_service.jobs.revise import revise
from stormtail_service.jobs.submit import plan, submit
from stormtail_service.logs import log
from stormtail_service.store import jobs
from stormtail_service.store.documents import STUDIES
from stormtail_service.store.jobs import StoredJob

router = APIRouter()

# A larger body would hold the web process's GIL for too long.
_SMALL_BODY_BYTES = 2**18


def _endpoint(analysis: Analysis[Any, Any]) -> Callable[..., Awaitable[Response]]:
    # The body is parsed here, not by FastAPI: off the event loop, and whatever its content type.
    async def post(
        request: Request,
        service: TheService,
        owner: Owner,
        wait: Wait,
        idempotency_key: IdempotencyKey = None,
    ) -> Response:
        id = await _with_body(request, service, submit, (owner, analysis.kind), idempotency_key)
        log("Job accepted", job_id=id, kind=analysis.kind)
        return await _answer(request, service, owner, id, wait)

    return post


@router.post("/v1/studies/plan", response_model=StudyRequest, tags=["studies"])
async def plan_study(request: Request, service: TheService, owner: Owner) -> Response:
    """Check a study, and give its request with a template's steps filled in. Nothing is run."""
    planned = await _with_body(request, service, plan, (owner, STUDIES))
    return Response(planned, media_type="application/json")


@router.post(
    "/v1/jobs/{id}/revise", response_model=Job, responses={202: {"model": Job}}, tags=["jobs"]
)
async def revise_job(
    id: str,
    request: Request,
    service: TheService,
    owner: Owner,
    wait: Wait,
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """Make a new job from this one's request and a JSON merge patch, in which null removes.

    In a study, `steps` is patched as a map by name, and the steps that are unchanged are reused.
    """
    job = await run_in_threadpool(jobs.get, service.database, owner, id)
    large = await run_in_threadpool(job.is_large)
    new = await _with_body(request, service, revise, (owner, id), idempotency_key, large=large)
    log("Job accepted", job_id=new, kind=job.kind, revises=id)
    return await _answer(request, service, owner, new, wait)


async def _answer(request: Request, service: Service, owner: str, id: str, wait: float) -> Response:
    await service.tell(QUEUED)

    def respond(job: StoredJob) -> Response:
        waited_out = bool(wait) and job.ended
        if waited_out and job.status != "successful":
            return no_result_response(job)
        return job_response(job, 200 if waited_out else 202)

    return await wait_for(request, service, owner, id, wait, respond, new=True)


async def _with_body(
    request: Request,
    service: Service,
    function: Callable[..., str],
    before: tuple[str, str],
    *after: object,
    large: bool = False,
) -> str:
    """Call `function(settings, database, *before, body, *after)`, apart if its work is large."""
    body, chunks = bytearray(), request.stream()
    async for chunk in chunks:
        body += chunk
        if large := large or len(body) > _SMALL_BODY_BYTES:
            break
    if not large:
        arguments = service.settings, service.database, *before, bytes(body), *after
        async with service.small_bodies:
            return await run_in_threadpool(function, *arguments)

    # On disk, since any number of bodies may be waiting for their turn.
    with tempfile.TemporaryDirectory(prefix="stormtail-") as folder:
        path = Path(folder, "body")
        await save_stream(chunks, path, body)

        async def read_apart() -> str:
            async with service.large_bodies:
                return await in_process(
                    service, function, *before, path, *after, memory="max_job_memory_mb", large=True
                )

        return await while_connected(request, read_apart)


for _analysis in ANALYSES.values():
    router.add_api_route(
        f"/v1/{_analysis.kind}",
        _endpoint(_analysis),
        methods=["POST"],
        tags=["analyses"],
        name=_analysis.kind.replace("-", "_"),
        summary=_analysis.title,
        description=_analysis.description,
    )
