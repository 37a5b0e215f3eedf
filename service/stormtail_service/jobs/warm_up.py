"""Compile every kernel once, on all cores, into the cache on disk."""

import contextlib
import hashlib
import multiprocessing
import sys
from collections.abc import Callable
from concurrent.futures import wait
from pathlib import Path

import numba
from llvmlite import binding
from pebble import ProcessPool

from stormtail.base import remote
from stormtail.base.jit import cache_root
from stormtail_service.jobs.processes import become_worker
from stormtail_service.logs import log


def compile_kernels(processes: int, stopped: Callable[[], bool] = lambda: False) -> None:
    """Return at once if this build has been compiled for this processor."""
    from stormtail_service.analyses.registry import ANALYSES

    root = cache_root()
    if root is None:
        log("No kernel cache is writable, so every start compiles. Set STORMTAIL_KERNEL_CACHE.")
        return
    marker = _marker(root)
    if marker.exists():
        return
    log("Compiling the kernels. This is done once, and takes a minute or two.", cache=str(root))
    context = multiprocessing.get_context("spawn")
    pool = ProcessPool(min(processes, len(ANALYSES)), initializer=become_worker, context=context)
    try:
        for kind, future in [(kind, pool.schedule(_warm_up, [kind])) for kind in ANALYSES]:
            log(f"Compiling {kind}")
            while not wait([future], 0.2).done:
                if stopped():
                    return
            future.result()
    finally:
        pool.stop()
        pool.join()
    with contextlib.suppress(OSError):
        marker.touch()


def _warm_up(kind: str) -> None:
    from stormtail_service.analyses.registry import ANALYSES

    ANALYSES[kind].warm_up()


def _marker(root: Path) -> Path:
    # All that numba's own cache depends on, the place of the sources included.
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    parts = remote.release(), remote.__file__, numba.__version__, sys.version, processor
    return root / f"compiled-{hashlib.sha256(repr(parts).encode()).hexdigest()[:16]}"
