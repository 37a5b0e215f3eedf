"""A POST route for each analysis in the registry."""

import tempfile
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from stormtail_service.analyses.contract import Analysis
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.api.apart import in_process, while_connected
from stormtail_service.api.dependencies import IdempotencyKey, Owner, Service, TheService
from stormtail_service.api.job_documents import job_response, no_result_response
from stormtail_service.api.uploads import save_stream
from stormtail_service.api.waiting import Wait, wait_for
from stormtail_service.jobs.news import QUEUED
from stormtail_service.jobs.submit import submit
from stormtail_service.logs import log
from stormtail_service.store.jobs import StoredJob

router = APIRouter(tags=["analyses"])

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
        id = await _accept(request, service, owner, analysis.kind, idempotency_key)
        await service.tell(QUEUED)
        log("Job accepted", job_id=id, kind=analysis.kind)

        def respond(job: StoredJob) -> Response:
            waited_out = bool(wait) and job.ended
            if waited_out and job.status != "successful":
                return no_result_response(job)
            return job_response(job, 200 if waited_out else 202)

        return await wait_for(request, service, owner, id, wait, respond, new=True)

    return post


async def _accept(
    request: Request, service: Service, owner: str, kind: str, key: str | None
) -> str:
    body, chunks = bytearray(), request.stream()
    async for chunk in chunks:
        body += chunk
        if len(body) > _SMALL_BODY_BYTES:
            break
    else:
        arguments = service.settings, service.database, owner, kind, bytes(body), key
        async with service.small_bodies:
            return await run_in_threadpool(submit, *arguments)

    # On disk, since any number of bodies may be waiting for their turn.
    with tempfile.TemporaryDirectory(prefix="stormtail-") as folder:
        path = Path(folder, "body")
        await save_stream(chunks, path, body)

        async def read_apart() -> str:
            async with service.large_bodies:
                return await in_process(
                    service, submit, owner, kind, path, key, memory="max_job_memory_mb", large=True
                )

        return await while_connected(request, read_apart)


for _analysis in ANALYSES.values():
    router.add_api_route(
        f"/v1/{_analysis.kind}",
        _endpoint(_analysis),
        methods=["POST"],
        name=_analysis.kind.replace("-", "_"),
        summary=_analysis.title,
        description=_analysis.description,
    )
