"""The far end of a part that runs on another machine, which needs the core alone."""

import functools
import hashlib
import pickle
from pathlib import Path
from typing import Any

import stormtail

# The parts of jobs that run side by side, as a study's steps do, arrive mingled.
_MOST_KEPT = 4
_kept: dict[str, Any] = {}


class OtherReleaseError(Exception):
    """This machine's code would give other numbers."""


def release() -> str:
    """The version, and a hash that tells apart two builds of it."""
    return f"{stormtail.__version__}+{_source_hash()}"


def run_part(item: bytes, *, work: bytes, name: str, expected: str) -> bytes:
    """`work` is the pickled function and its shared data, unpickled once for each `name`."""
    if release() != expected:
        raise OtherReleaseError(release())
    function, shared = _kept[name] = _kept.pop(name, None) or pickle.loads(work)
    for oldest in list(_kept)[:-_MOST_KEPT]:
        _kept.pop(oldest, None)
    return pickle.dumps(function(shared, pickle.loads(item)))


@functools.cache
def _source_hash() -> str:
    paths = sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix)
    sources = "".join(path.read_text(encoding="utf-8") for path in paths)
    return hashlib.sha256(sources.encode()).hexdigest()[:12]
