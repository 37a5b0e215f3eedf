"""A POST route for each analysis in the registry."""

import re
from collections.abc import Awaitable, Callable
from typing import Any

import numpy as np
from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import ValidationError

from stormtail.base.errors import InputError
from stormtail_service.analyses.contract import Analysis
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.api.dependencies import IdempotencyKey, Owner, Service, TheService
from stormtail_service.api.job_documents import job_response, no_result_response
from stormtail_service.api.problems import invalid
from stormtail_service.api.waiting import Wait, wait_for
from stormtail_service.jobs.news import QUEUED
from stormtail_service.jobs.submit import submit
from stormtail_service.logs import log
from stormtail_service.store.jobs import StoredJob
from stormtail_service.validation import first_errors

router = APIRouter(tags=["analyses"])

_JSON_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_ALL_BUT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def _endpoint(analysis: Analysis[Any, Any]) -> Callable[..., Awaitable[Response]]:
    # The body is parsed here, not by FastAPI: off the event loop, and whatever its content type.
    async def post(
        request: Request,
        service: TheService,
        owner: Owner,
        wait: Wait,
        idempotency_key: IdempotencyKey = None,
    ) -> Response:
        body = await request.body()
        id = await run_in_threadpool(_accept, service, owner, analysis, body, idempotency_key)

        def respond(job: StoredJob) -> Response:
            waited_out = bool(wait) and job.ended
            if waited_out and job.status != "successful":
                return no_result_response(job)
            return job_response(job, 200 if waited_out else 202)

        return await wait_for(service, owner, id, wait, respond, new=True)

    return post


def _accept(
    service: Service, owner: str, analysis: Analysis[Any, Any], body: bytes, key: str | None
) -> str:
    _check_depth(body, service.settings.max_json_depth)
    body = body.removeprefix(b"\xef\xbb\xbf")
    try:
        request = analysis.request.model_validate_json(body)
    except ValidationError as error:
        raise invalid(first_errors(analysis.request, body, error)) from None
    job = submit(service.database, service.settings, owner, analysis, request, key)
    service.runner.news.tell(QUEUED)
    log("Job accepted", job_id=job, kind=analysis.kind)
    return job


def _check_depth(body: bytes, deepest: int) -> None:
    brackets = np.frombuffer(_JSON_STRING.sub(b"", body).translate(None, _ALL_BUT_BRACKETS), "S1")
    opens = (brackets == b"[") | (brackets == b"{")
    if np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0) > deepest:
        raise InputError(
            "json_too_deep",
            f"The JSON is nested more than {deepest} deep, the limit (STORMTAIL_MAX_JSON_DEPTH).",
        )


for _analysis in ANALYSES.values():
    router.add_api_route(
        f"/v1/{_analysis.kind}",
        _endpoint(_analysis),
        methods=["POST"],
        name=_analysis.kind.replace("-", "_"),
        summary=_analysis.title,
        description=_analysis.description,
    )
