"""How an analysis spreads its parts (pairs, resamples, chains) and reports progress."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import numpy as np

S = TypeVar("S")
T = TypeVar("T")
R = TypeVar("R")

Seed = int | np.random.SeedSequence | np.random.Generator


class Executor(Protocol):
    def __call__(self, function: Callable[[S, T], R], shared: S, items: Sequence[T]) -> Iterable[R]:
        """Yield `function(shared, item)` for each item, in the items' order."""


@dataclass(frozen=True)
class Threads:
    """Run parts on threads of this process; the kernels release the GIL."""

    count: int = 1

    def __call__(self, function: Callable[[S, T], R], shared: S, items: Sequence[T]) -> Iterable[R]:
        if self.count == 1 or len(items) < 2:
            yield from (function(shared, item) for item in items)
            return
        with ThreadPoolExecutor(self.count) as pool:
            yield from pool.map(lambda item: function(shared, item), items)


@dataclass(frozen=True)
class Parts:
    """An executor, and a callback that hears what fraction of the work is done.

    A part may run on another machine: its function is defined at module level, takes all it needs
    through `shared` and its item, changes neither, and lasts a second or so at most. How work is
    cut into parts never depends on the executor, so neither do the numbers.
    """

    executor: Executor = Threads()
    progress: Callable[[float], None] | None = None
    span: tuple[float, float] = (0.0, 1.0)

    def map(self, function: Callable[[S, T], R], shared: S, items: Sequence[T]) -> list[R]:
        results = []
        for result in self.executor(function, shared, items):
            results.append(result)
            self.report(len(results) / len(items))
        return results

    def stage(self, start: float, stop: float) -> "Parts":
        """The same executor, reporting within that share of this one's progress."""
        return replace(self, span=(self._overall(start), self._overall(stop)))

    def report(self, fraction: float) -> None:
        if self.progress is not None:
            self.progress(self._overall(fraction))

    def _overall(self, fraction: float) -> float:
        return self.span[0] + fraction * (self.span[1] - self.span[0])


SERIAL = Parts()


def child_seeds(rng: Seed, count: int) -> list[np.random.SeedSequence]:
    """One independent seed a part. An integer or a SeedSequence gives the same ones every time."""
    if isinstance(rng, np.random.Generator):
        rng = int(rng.integers(2**63))
    if not isinstance(rng, np.random.SeedSequence):
        rng = np.random.SeedSequence(rng)
    return [
        np.random.SeedSequence(rng.entropy, spawn_key=(*rng.spawn_key, i)) for i in range(count)
    ]


def batches(items: Sequence[T], size: int) -> list[Sequence[T]]:
    return [items[start : start + size] for start in range(0, len(items), size)]
