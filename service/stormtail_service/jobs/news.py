"""Wake whoever waits for a job: in this process at once, and in other replicas by NOTIFY."""

import contextlib
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator

import sqlalchemy as sa

from stormtail_service.jobs.failures import DATABASE_ERRORS
from stormtail_service.store.database import Database

QUEUED, ANYTHING = "queued", "anything"

_CHANNEL = "stormtail"


class News:
    """A topic is QUEUED, or the id of a job that ended. ANYTHING hears them all.

    News is only a hint to look at the database. Listeners also look now and then, so news that is
    lost, as between two replicas on SQLite or behind a pooler, costs a delay and no more.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._listeners: dict[str, list[Callable[[], object]]] = defaultdict(list)
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def listening(self, topic: str, wake: Callable[[], object]) -> Iterator[None]:
        with self._lock:
            self._listeners[topic].append(wake)
        try:
            yield
        finally:
            with self._lock:
                self._listeners[topic].remove(wake)
                if not self._listeners[topic]:
                    del self._listeners[topic]

    def tell(self, topic: str) -> None:
        self._wake(topic)
        if not self._database.sqlite:
            with contextlib.suppress(*DATABASE_ERRORS), self._database.writing() as connection:
                connection.execute(sa.select(sa.func.pg_notify(_CHANNEL, topic)))

    def relay(self, stopped: threading.Event) -> None:
        """Pass on PostgreSQL's notifications until stopped."""
        from stormtail_service.store.postgres import Postgres

        assert isinstance(self._database.backend, Postgres)
        self._database.backend.listen(_CHANNEL, self._wake, stopped)

    def _wake(self, topic: str) -> None:
        with self._lock:
            for wake in (*self._listeners.get(topic, ()), *self._listeners.get(ANYTHING, ())):
                wake()
