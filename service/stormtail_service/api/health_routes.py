"""Health checks and metrics."""

from typing import Literal

import anyio
from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

import stormtail
from stormtail_service import metrics
from stormtail_service.api.dependencies import TheService
from stormtail_service.api.problems import problem_response
from stormtail_service.jobs.failures import DATABASE_ERRORS, problem, problem_of
from stormtail_service.jobs.runner import OK
from stormtail_service.shapes import Output
from stormtail_service.store import queue
from stormtail_service.store.documents import Status

router = APIRouter(tags=["health"])

_READY_SECONDS = 3
_UNFINISHED: tuple[Status, ...] = ("accepted", "running")


class Health(Output):
    status: Literal["ok"] = "ok"
    version: str = stormtail.__version__


@router.get("/healthz")
async def alive() -> Health:
    """200 while the web process answers."""
    return Health()


@router.get("/readyz", response_model=Health)
async def ready(service: TheService) -> Health | Response:
    """200 once jobs can run; until then 503, with what is lacking."""
    checks = dict(service.runner.checks)
    try:
        with anyio.fail_after(min(_READY_SECONDS, service.settings.database_timeout_seconds)):
            await anyio.to_thread.run_sync(
                queue.count, service.database, "running", abandon_on_cancel=True
            )
    except TimeoutError:
        checks["database"] = "The database does not answer in time."
    except DATABASE_ERRORS as error:
        checks["database"] = problem_of(error).detail
    troubles = [f"{name}: {state}" for name, state in checks.items() if state != OK]
    return problem_response(problem(503, "not_ready", " ".join(troubles))) if troubles else Health()


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def get_metrics(service: TheService) -> Response:
    """For Prometheus."""
    for status in _UNFINISHED:
        try:
            metrics.UNFINISHED.labels(status).set(queue.count(service.database, status))
        except DATABASE_ERRORS:
            metrics.UNFINISHED.labels(status).set(float("nan"))
    return Response(generate_latest(), media_type=CONTENT_TYPE_LATEST)
