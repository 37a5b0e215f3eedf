"""The decorators for compiled kernels, and their cache on disk.

Kernels are serial and release the GIL; `stormtail.base.parts` runs them side by side. Division by
zero gives inf or NaN, as in NumPy, which also lets loops that divide vectorise.
"""

import contextlib
import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler import Compiler

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGES = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (stormtail[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: F) -> F:
    """Compile with arithmetic in the order written."""
    return _compile(function, fastmath=False)


def vector_kernel(function: F) -> F:
    """Compile with sums free to reorder, so that they vectorise. NaN and inf keep their meaning."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


def inline_kernel(function: F) -> F:
    """Compile a small scalar function that is always inlined into the loop calling it."""
    return _compile(function, fastmath={"contract"}, forceinline=True)


@functools.cache
def cache_root() -> Path | None:
    """Where compiled kernels are kept; None if no folder is writable, so each start compiles."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    chosen = os.environ.get("STORMTAIL_KERNEL_CACHE")
    root = Path(chosen) if chosen else user_cache / "stormtail" / "kernels"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return None
    return root


class _SelfContained(Compiler):  # type: ignore[misc]
    """Each kernel calls its own copies of other kernels.

    numba optimises a callee again inside each caller, then runs whichever copy was loaded first.
    Their sums may round differently, so results would depend on what a process ran before.
    """

    def compile_extra(self, function: Any) -> Any:
        library = self.state.targetctx.codegen().create_library(function.__qualname__)
        library.enable_object_caching()
        optimise = library._optimize_final_module

        def optimise_and_hide_callees() -> None:
            optimise()
            for linked in library._final_module.functions:
                if linked.linkage.name == "linkonce_odr" and "stormtail" in linked.name:
                    linked.linkage = "internal"

        library._optimize_final_module = optimise_and_hide_callees
        self.state.library = library
        return super().compile_extra(function)


def _compile(function: F, **options: Any) -> F:
    root = cache_root()
    options |= {"nogil": True, "error_model": "numpy", "pipeline_class": _SelfContained}
    decorate = numba.njit(cache=root is not None, **options)
    if root is None or not function.__module__.startswith("stormtail."):
        return cast(F, decorate(function))
    # numba reads the folder when it decorates, so the caller's own setting is left as it was.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(root / _source_hash(function.__module__))
    try:
        compiled = decorate(function)
    finally:
        numba.config.CACHE_DIR = previous
    if hasattr(compiled, "_cache"):  # absent under NUMBA_DISABLE_JIT
        _save_in_turn(compiled._cache, root / "lock")
    return cast(F, compiled)


def _save_in_turn(cache: Any, lock: Path) -> None:
    """Two processes saving two signatures at once could file one's code under the other's name."""
    save = cache.save_overload

    def save_overload(signature: Any, code: Any) -> None:
        from filelock import FileLock

        # A full disk costs the next start a compile, and no more.
        with contextlib.suppress(OSError), FileLock(lock):
            save(signature, code)

    cache.save_overload = save_overload


@functools.cache
def _source_hash(module: str) -> str:
    """Hash a module and all it imports: numba alone misses a change in another file's callee."""
    reached, pending = set[str](), [module]
    while pending:
        name = pending.pop()
        if name not in reached:
            reached.add(name)
            pending.extend(_imports(name))
    sources = "".join(_source(name) for name in sorted(reached))
    return hashlib.sha256(sources.encode()).hexdigest()[:16]


@functools.cache
def _imports(module: str) -> list[str]:
    candidates = []
    for origin, names in _IMPORT.findall(_source(module)):
        candidates += [origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))]
    return [name for name in candidates if _source(name)]


@functools.cache
def _source(module: str) -> str:
    path = _PACKAGES.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""
