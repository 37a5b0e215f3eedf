"""What this process may know of its machine, which may be a container."""

import contextlib
import math
import os
import socket
from collections.abc import Iterator
from pathlib import Path


def cores(root: Path = Path("/")) -> int:
    """Those it may run on, or fewer under a CPU quota, rounded up."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([allowed or 1, *map(math.ceil, _quotas(root))])


def process_space() -> str:
    """A name that two processes share only if a process id means the same to both.

    Containers can share a host name but not their process ids. Linux numbers those spaces, anew
    at each boot, and may hide one user's processes from another.
    """
    with contextlib.suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        space = Path("/proc/self/ns/pid").stat().st_ino
        return f"{socket.gethostname()}/{boot}/{space}/{os.getuid()}"
    return socket.gethostname()


def _quotas(root: Path) -> Iterator[float]:
    """In cores, of this process's control group and those above it, in either version."""
    for line in _words(root / "proc/self/cgroup", separator="\n"):
        _, controllers, path = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        # A container may see its own group at the top, though the path is the host's.
        group = Path(path.lstrip("/"))
        for place in (group, *group.parents):
            folder = root / "sys/fs/cgroup" / controllers / place
            limit = _words(folder / "cpu.max") or [
                word
                for name in ("quota", "period")
                for word in _words(folder / f"cpu.cfs_{name}_us")
            ]
            if len(limit) == 2 and limit[0].isdigit():  # "max" or -1 if there is none
                yield int(limit[0]) / int(limit[1])


def _words(path: Path, separator: str | None = None) -> list[str]:
    try:
        return [word for word in path.read_text().split(separator) if word]
    except OSError:
        return []
