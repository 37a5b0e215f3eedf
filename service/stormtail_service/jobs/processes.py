"""Worker processes: how they start, and the limits they keep on themselves."""

import importlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Sequence
from typing import Any

import psutil

OUT_OF_MEMORY = 86  # an exit code

_WATCH_EVERY_SECONDS = 0.25


def worker_modules(warm: bool) -> list[str]:
    return [f"stormtail_service.jobs.{name}" for name in ["imported", *["warmed"] * warm]]


def worker_context(modules: Sequence[str]) -> Any:
    """On Linux, workers are forked from one warm process, so a dead one is replaced at once.

    That is safe because the kernels are serial and the process holds no threads or connections.
    """
    if sys.platform != "linux":
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(list(modules))
    return context


def become_worker(megabytes: float | None = None, modules: Sequence[str] = ()) -> None:
    # A Python handler would wait for the running kernel to return.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_watch, args=[megabytes], daemon=True).start()
    for module in modules:
        importlib.import_module(module)


def _watch(megabytes: float | None) -> None:
    """End this process if it outgrows its memory, or outlives the service."""
    parent, itself = multiprocessing.parent_process(), psutil.Process()
    while parent is not None and parent.is_alive():
        if megabytes and itself.memory_info().rss > megabytes * 2**20:
            os._exit(OUT_OF_MEMORY)
        parent.join(_WATCH_EVERY_SECONDS)
    os._exit(1)
