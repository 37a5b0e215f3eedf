"""Worker processes: how they start, and the limits they keep on themselves."""

import contextlib
import ctypes
import importlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from multiprocessing import forkserver
from pathlib import Path
from typing import Any

import psutil

from stormtail_service.settings import Settings

OUT_OF_MEMORY = 86  # an exit code
# Of the processor. Where keys share the service, work that takes more gives way to new work.
FREE_SECONDS = 1.0

# The processes that this one has forked, which count as part of it.
helpers: set[int] = set()

_WATCH_EVERY_SECONDS = 0.1
_GIVING_WAY = 19  # a nice value
_MOST_BYTES_KEPT = 256 * 2**20
_PR_SET_PDEATHSIG = 1

_give_way_at: float | None = None
_gave_way, _bytes_at_start = False, 0


def worker_modules(settings: Settings) -> list[str]:
    names = ["jobs.imported"]
    names += ["jobs.warmed"] * settings.warm_up
    names += ["jobs.drawn"] * draws_apart(settings)
    names += ["store.postgres"] * (not (settings.database_url or "sqlite").startswith("sqlite"))
    return [f"stormtail_service.{name}" for name in names]


def draws_apart(settings: Settings) -> bool:
    """Whether even small figures get a process each, so that no key's figures slow another's."""
    return sys.platform == "linux" and settings.warm_up and settings.sharers > 1


def worker_context(modules: Sequence[str]) -> Any:
    """On Linux, workers are forked from one warm process, so a dead one is replaced at once.

    That is safe because the kernels are serial and the process holds no threads or connections.
    """
    if sys.platform != "linux":
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(list(modules))
    return context


def start_fork_server(settings: Settings) -> None:
    """Let it import what workers need while this process imports the web application."""
    if sys.platform == "linux":
        worker_context(worker_modules(settings))
        forkserver.ensure_running()


def become_worker(megabytes: float | None = None, modules: Sequence[str] = ()) -> None:
    global _bytes_at_start
    # A Python handler would wait for the running kernel to return.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _end_with_service()
    # When memory runs out, Linux is to end a worker, and not the web process.
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    threading.Thread(target=_watch, args=[megabytes], daemon=True).start()
    for module in modules:
        importlib.import_module(module)
    _bytes_at_start = psutil.Process().memory_info().rss


def become_helper(worker: int) -> None:
    """Have Linux end this fork of a worker when the worker ends, even in mid-kernel."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != worker:
        os._exit(1)


@contextlib.contextmanager
def giving_way(settings: Settings, at_once: bool) -> Iterator[None]:
    global _give_way_at
    if sys.platform == "linux" and settings.sharers > 1:
        _give_way_at = 0 if at_once else _processor_seconds() + FREE_SECONDS
        _give_way_if_due()
    try:
        yield
    finally:
        _give_way_at = None


def is_spent(needs_priority: bool) -> bool:
    """Whether a new worker would be better: priority cannot be taken back, nor all memory."""
    return (_gave_way and needs_priority) or not _within(_bytes_at_start + _MOST_BYTES_KEPT)


def _end_with_service() -> None:
    """By a signal when the service's pipe closes. `_watch` would first need the GIL."""
    if sys.platform == "linux" and (parent := multiprocessing.parent_process()):
        import fcntl

        pipe = parent.sentinel
        fcntl.fcntl(pipe, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(pipe, fcntl.F_SETFL, fcntl.fcntl(pipe, fcntl.F_GETFL) | os.O_ASYNC)


def _watch(megabytes: float | None) -> None:
    """End this process if it outgrows its memory, or outlives the service."""
    parent = multiprocessing.parent_process()
    while parent is not None and parent.is_alive():
        if megabytes and not _within(megabytes * 2**20):
            os._exit(OUT_OF_MEMORY)
        _give_way_if_due()
        parent.join(_WATCH_EVERY_SECONDS)
    os._exit(1)


def _within(most_bytes: float) -> bool:
    """A helper counts for what it does not share, which is dearer to find than its whole size."""
    room = most_bytes - psutil.Process().memory_info().rss
    with contextlib.suppress(psutil.Error):
        forked = _family()[1:]
        if sum(helper.memory_info().rss for helper in forked) > room:
            room -= sum(helper.memory_full_info().uss for helper in forked)
    return bool(room >= 0)


def _give_way_if_due() -> None:
    global _gave_way
    if (due := _give_way_at) is not None and not _gave_way and _processor_seconds() >= due:
        _gave_way = True
        for process in _family():
            with contextlib.suppress(psutil.Error, OSError):
                for thread in process.threads():  # on Linux, each has a priority of its own
                    os.setpriority(os.PRIO_PROCESS, thread.id, _GIVING_WAY)


def _processor_seconds() -> float:
    seconds = 0.0
    for process in _family():
        with contextlib.suppress(psutil.Error):
            seconds += sum(process.cpu_times()[:4])
    return seconds


def _family() -> list[Any]:
    found = [psutil.Process()]
    for pid in list(helpers):
        with contextlib.suppress(psutil.Error):
            found.append(psutil.Process(pid))
    return found
