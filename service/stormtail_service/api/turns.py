"""Turns at costly work, shared fairly between keys."""

import asyncio
from collections import Counter, deque
from contextvars import ContextVar

# The owner of the request being served.
caller: ContextVar[str | None] = ContextVar("caller", default=None)


class Turns:
    """A semaphore that no key can keep from the others.

    `at_once` pieces of work run, whoever's they are, and as many again for keys that have none
    running. The next turn goes to the key that has the fewest, and among equals by rotation.
    """

    def __init__(self, at_once: int) -> None:
        self._at_once = at_once
        self._running = Counter[str | None]()
        self._waiting: dict[str | None, deque[asyncio.Event]] = {}

    async def __aenter__(self) -> None:
        owner, granted = caller.get(), asyncio.Event()
        self._waiting.setdefault(owner, deque()).append(granted)
        self._grant()
        try:
            await granted.wait()
        except BaseException:
            if granted.is_set():
                await self.__aexit__()
            else:
                self._waiting[owner].remove(granted)
            raise

    async def __aexit__(self, *_: object) -> None:
        self._running[caller.get()] -= 1
        self._grant()

    def _grant(self) -> None:
        while owners := [owner for owner, line in self._waiting.items() if line]:
            owner = min(owners, key=self._running.__getitem__)
            if self._running.total() >= self._at_once * (1 if self._running[owner] else 2):
                return
            self._running[owner] += 1
            line = self._waiting[owner] = self._waiting.pop(owner)  # now the last
            line.popleft().set()
