"""Hold a request until its job ends."""

import asyncio
import contextlib
import re
import time
from typing import Annotated

from fastapi import Depends, Header, Query
from fastapi.concurrency import run_in_threadpool

from stormtail_service.api.dependencies import Service
from stormtail_service.jobs.failures import DATABASE_ERRORS
from stormtail_service.store import jobs
from stormtail_service.store.jobs import StoredJob

_LONGEST_WAIT = 86_400
_LOOK_EVERY_SECONDS = 2.0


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


async def wait_for(service: Service, owner: str, id: str, seconds: float) -> StoredJob:
    """The job once it has ended, or as it is when time runs out or the service drains."""
    deadline, runner = time.monotonic() + seconds, service.runner
    woken, loop = asyncio.Event(), asyncio.get_running_loop()
    with runner.news.listening(id, lambda: loop.call_soon_threadsafe(woken.set)):
        job = await run_in_threadpool(jobs.get, service.database, owner, id)
        while not job.ended:
            if runner.deadline is not None:
                deadline = min(deadline, runner.deadline if job.status == "running" else 0)
            if (left := deadline - time.monotonic()) <= 0:
                break
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(woken.wait(), min(left, _LOOK_EVERY_SECONDS))
            woken.clear()
            with contextlib.suppress(*DATABASE_ERRORS):
                job = await run_in_threadpool(jobs.get, service.database, owner, id)
    return job
