"""A job's parts on forked copies of its worker.

A part on small data spends much of its time in Python, where threads wait for each other. A part
on large data spends it in kernels, and its data are dear to copy, so it stays on threads.
"""

import gc
import os
import pickle
import signal
import traceback
from collections.abc import Callable, Iterable, Sequence
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import Any, NoReturn, TypeVar

from stormtail.base.parts import Threads
from stormtail_service.jobs import processes

S = TypeVar("S")
T = TypeVar("T")
R = TypeVar("R")

_MOST_BYTES_COPIED = 4_000_000


class Forks:
    """An executor for Linux. Its helpers start when first needed, and end with this process."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._helpers: dict[Connection, int] = {}

    def __call__(self, function: Callable[[S, T], R], shared: S, items: Sequence[T]) -> Iterable[R]:
        count = min(self._count, len(items))
        if count < 2 or _size(shared) > _MOST_BYTES_COPIED:
            yield from Threads(self._count)(function, shared, items)
            return
        try:
            yield from self._spread(pickle.dumps((function, shared)), items, count)
        except BaseException as error:
            # Their answers to this call must not reach the next.
            self.close()
            if isinstance(error, EOFError | ConnectionError):
                raise ChildProcessError("A helper of the job's worker died.") from None
            raise

    def close(self) -> None:
        while self._helpers:
            helper, pid = self._helpers.popitem()
            processes.helpers.discard(pid)
            helper.close()
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)

    def _spread(self, work: bytes, items: Sequence[Any], count: int) -> Iterable[Any]:
        while len(self._helpers) < count:
            self._fork()
        busy: dict[Any, int] = {}
        for index, helper in enumerate(list(self._helpers)[:count]):
            helper.send((work, items[index]))
            busy[helper] = index
        waiting, answers = iter(range(count, len(items))), {}
        for index in range(len(items)):
            while index not in answers:
                for ready in wait(list(busy)):
                    assert isinstance(ready, Connection)
                    answers[busy.pop(ready)] = ready.recv()
                    if (following := next(waiting, None)) is not None:
                        ready.send((None, items[following]))
                        busy[ready] = following
            result, error = answers.pop(index)
            if error is not None:
                raise error
            yield result

    def _fork(self) -> None:
        (ours, theirs), worker = Pipe(), os.getpid()
        if not (pid := os.fork()):
            _help(theirs, worker)
        processes.helpers.add(pid)
        theirs.close()
        self._helpers[ours] = pid


def _size(shared: object) -> int:
    """Found without copying the arrays."""
    arrays: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(shared, protocol=5, buffer_callback=arrays.append)
    return len(rest) + sum(array.raw().nbytes for array in arrays)


def _help(worker: Connection, its_pid: int) -> NoReturn:
    try:
        processes.become_helper(its_pid)
        # The worker's database connections and pipes must close when it dies, not when we do.
        gc.freeze()
        os.closerange(3, worker.fileno())
        os.closerange(worker.fileno() + 1, os.sysconf("SC_OPEN_MAX"))
        while True:
            work, item = worker.recv()
            if work is not None:
                function, shared = pickle.loads(work)
            answer: tuple[Any, Exception | None]
            try:
                answer = function(shared, item), None
            except Exception as error:
                error.add_note(traceback.format_exc())
                answer = None, error
            worker.send(answer)
    finally:
        os._exit(0)
