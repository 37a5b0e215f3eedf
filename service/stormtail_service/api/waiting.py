"""Hold a request until its job ends."""

import asyncio
import re
import time
from collections.abc import Callable
from typing import Annotated

import anyio
from fastapi import Depends, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from stormtail_service import metrics
from stormtail_service.api.apart import while_connected
from stormtail_service.api.dependencies import Service
from stormtail_service.jobs.failures import DATABASE_ERRORS
from stormtail_service.store import jobs
from stormtail_service.store.jobs import StoredJob

_LONGEST_WAIT = 86_400
_FIRST_LOOK_SECONDS, _LOOK_EVERY_SECONDS = 0.05, 2.0


async def _wait_seconds(
    wait: Annotated[
        float | None,
        Query(
            ge=0, le=_LONGEST_WAIT, description="Answer when the job ends, or after these seconds."
        ),
    ] = None,
    prefer: Annotated[str, Header(description="`wait=SECONDS`, as in RFC 7240.")] = "",
) -> float:
    if wait is None and (preferred := re.search(r'\bwait\s*=\s*"?([0-9]{1,9})', prefer)):
        return min(int(preferred[1]), _LONGEST_WAIT)
    return wait or 0


Wait = Annotated[float, Depends(_wait_seconds)]


async def wait_for(
    request: Request,
    service: Service,
    owner: str,
    id: str,
    seconds: float,
    respond: Callable[[StoredJob], Response],
    *,
    new: bool = False,
) -> Response:
    """Respond with the job once it has ended, or when time runs out or the service drains."""
    deadline, runner = time.monotonic() + seconds, service.runner
    woken, loop = asyncio.Event(), asyncio.get_running_loop()

    def look() -> Response | None:
        job, last = jobs.get(service.database, owner, id), deadline
        if runner.deadline is not None:
            last = min(last, runner.deadline if job.status == "running" else 0)
        return respond(job) if job.ended or time.monotonic() >= last else None

    async def keep_looking() -> Response:
        # A look at a job just stored would only hold up the slot that is claiming it.
        pause, known = _FIRST_LOOK_SECONDS * new, new
        while True:
            with anyio.move_on_after(pause):
                await woken.wait()
            woken.clear()
            try:
                if response := await run_in_threadpool(look):
                    return response
            except DATABASE_ERRORS:
                if not known or time.monotonic() >= min(deadline, runner.deadline or deadline):
                    raise
            pause, known = min(deadline - time.monotonic(), _LOOK_EVERY_SECONDS), True

    if not seconds:
        return await run_in_threadpool(lambda: respond(jobs.get(service.database, owner, id)))
    with (
        metrics.WAITING.track_inprogress(),
        runner.news.listening(id, lambda: loop.call_soon_threadsafe(woken.set)),
    ):
        return await while_connected(request, keep_looking)
