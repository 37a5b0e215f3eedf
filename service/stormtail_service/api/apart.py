"""Work that a request waits for: in a process of its own, and only while the caller stays."""

import asyncio
import signal
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from typing import Protocol, TypeVar

import anyio
from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from pebble import ProcessExpired
from starlette.requests import ClientDisconnect

from stormtail.base.errors import InputError
from stormtail_service.api.dependencies import Service
from stormtail_service.jobs.failures import too_much
from stormtail_service.jobs.processes import OUT_OF_MEMORY, draws_apart
from stormtail_service.jobs.transfer import within_limits
from stormtail_service.problems import UnavailableError

R = TypeVar("R")


class Viewed(Protocol):
    """A stored job, or the columns of a dataset that are to be drawn."""

    @property
    def owner(self) -> str: ...
    @property
    def id(self) -> str: ...
    def is_large(self) -> bool: ...


async def while_connected(request: Request, work: Callable[[], Awaitable[R]]) -> R:
    """Cancel the work if the caller goes. The request's body must not be needed any more."""
    results: list[R] = []
    failure: Exception = ClientDisconnect()

    async def watch() -> None:
        nonlocal failure
        try:
            while (await request.receive())["type"] != "http.disconnect":
                pass
        except InputError as error:
            failure = error
        group.cancel_scope.cancel()

    async with anyio.create_task_group() as group:
        group.start_soon(watch)
        try:
            results.append(await work())
        except Exception as error:
            failure = error  # raised here, it would come out wrapped in a group
        group.cancel_scope.cancel()
    if not results:
        raise failure
    return results[0]


async def make_view(
    request: Request,
    service: Service,
    job: Viewed,
    view: Callable[..., bytes],
    *arguments: object,
    draws: bool,
    large: bool = False,
) -> bytes:
    """One of `views`, in its turn. A large job's never runs in the web process."""
    large = large or await run_in_threadpool(job.is_large)
    arguments = job.owner, job.id, *arguments

    async def make() -> bytes:
        if not (large or draws):
            return await here()
        async with service.large_views if large else service.small_views:
            if large or (draws_apart(service.settings) and service.runner.forks):
                memory = "max_figure_memory_mb"
                return await in_process(service, view, *arguments, memory=memory, large=large)
            return await here()

    async def here() -> bytes:
        return await run_in_threadpool(view, service.settings, service.database, *arguments)

    return await while_connected(request, make)


async def in_process(
    service: Service, function: Callable[..., R], *arguments: object, memory: str, large: bool
) -> R:
    """Call `function(settings, database, *arguments)` within the setting named by `memory`."""
    settings = service.settings
    megabytes = getattr(settings, memory)
    try:
        future: Future[R] = await run_in_threadpool(
            service.runner.isolated, within_limits, settings, megabytes, large, function, *arguments
        )
        return await asyncio.wrap_future(future)
    except TimeoutError:
        reason = too_much("time", "STORMTAIL_MAX_TRANSFER_SECONDS")
    except (MemoryError, ProcessExpired) as error:
        # Rust and C++ abort when they cannot allocate.
        if getattr(error, "exitcode", OUT_OF_MEMORY) not in (OUT_OF_MEMORY, -signal.SIGABRT):
            raise UnavailableError(
                "process_died",
                "The process handling this request was killed, perhaps for want of memory. Retry.",
            ) from None
        reason = too_much("memory", f"STORMTAIL_{memory.upper()}")
    raise InputError(reason.code, reason.detail)
