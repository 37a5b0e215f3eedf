"""What the fork server loads while it is already serving, so that no start waits for all of it.

A process that is forked meanwhile loads what it lacks by itself, when it needs it.
"""

import atexit
import gc
import mmap
import multiprocessing
import os
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable

from stormtail_service.jobs.processes import become_worker

# Long enough for the forks that are waiting to go first.
_PAUSE_SECONDS, _FIRST_PAUSE_SECONDS = 0.002, 0.1

_steps = deque[Callable[[], object]]()
_between_steps, _forked = threading.RLock(), threading.Event()
_pending = mmap.mmap(-1, 1)  # forks share it


def preload(*steps: Callable[[], object], now: bool = False) -> None:
    if now or sys.platform != "linux" or multiprocessing.parent_process():  # no fork server
        for step in steps:
            step()
        gc.freeze()
        return
    _steps.extend(steps)
    if not _pending[0]:
        _pending[0] = 1
        # A fork in the middle of a step would inherit the locks that the step holds.
        os.register_at_fork(
            before=_between_steps.acquire,
            after_in_parent=_after_fork,
            after_in_child=_between_steps.release,
        )
        atexit.register(_between_steps.acquire)  # nor may LLVM be torn down in mid-step
        threading.Thread(target=_take_steps, daemon=True).start()


def wait_for_preloading() -> None:
    """In a fork: return once new forks have everything."""
    become_worker()
    while _pending[0]:
        time.sleep(0.02)


def _after_fork() -> None:
    _between_steps.release()
    _forked.set()


def _take_steps() -> None:
    # The service asks for its first fork only when the kernels are compiled.
    _forked.wait()
    time.sleep(_FIRST_PAUSE_SECONDS)
    while _steps:
        with _between_steps:
            gc.disable()
            try:
                _steps.popleft()()
            except Exception:
                traceback.print_exc()  # the job that needs it will fail, and say why
            # The collector would otherwise walk, and so copy, all that a forked worker shares.
            gc.freeze()
            gc.enable()
        time.sleep(_PAUSE_SECONDS)
    _pending[0] = 0
