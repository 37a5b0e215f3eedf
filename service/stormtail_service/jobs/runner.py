"""This replica's workers and housekeeping, from start to drain."""

import contextlib
import itertools
import logging
import multiprocessing
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from datetime import timedelta
from typing import Any, TypeVar

from pebble import ProcessPool, concurrent

from stormtail.base.errors import InputError
from stormtail_service.jobs import processes
from stormtail_service.jobs.failures import DATABASE_ERRORS
from stormtail_service.jobs.news import ANYTHING, QUEUED, News
from stormtail_service.jobs.preloading import wait_for_preloading
from stormtail_service.jobs.recovery import recover, runner_name
from stormtail_service.jobs.scratch import keep_scratch_folder
from stormtail_service.jobs.slot import Slot
from stormtail_service.jobs.studies import advance_all
from stormtail_service.jobs.transfer import within_limits
from stormtail_service.jobs.warm_up import compile_kernels
from stormtail_service.logs import log
from stormtail_service.settings import Settings
from stormtail_service.store.database import Database, now
from stormtail_service.store.retention import forget_before
from stormtail_service.store.sqlite import Sqlite

R = TypeVar("R")

OK = "ok"


class Runner:
    """`checks` holds OK, or the trouble in words, for each thing that jobs need."""

    def __init__(self, settings: Settings, database: Database) -> None:
        self.news = News(database)
        self.checks = {"workers": "Starting."}
        self.deadline: float | None = None
        self._settings, self._database = settings, database
        self._stopped = threading.Event()
        self._slots: list[Slot] = []
        self._listening = contextlib.ExitStack()
        self._context: Any = multiprocessing.get_context("spawn")
        self._starting = threading.Thread(target=self._start_workers, daemon=True)

    def start(self) -> None:
        """Returns at once; jobs are accepted, and wait, while the kernels compile."""
        settings = self._settings
        self._starting.start()
        self._every(min(2, settings.lease_seconds / 2), self._recover)
        self._every(3600, keep_scratch_folder)
        heard = threading.Event()
        self._listening.enter_context(self.news.listening(ANYTHING, heard.set))
        self._every(1, self._advance_studies, sooner=heard)
        if isinstance(backend := self._database.backend, Sqlite):
            self._every(2, backend.make_room)
        else:
            threading.Thread(target=self.news.relay, args=[self._stopped], daemon=True).start()
        if settings.retention_days is not None:
            age = timedelta(days=settings.retention_days)
            self._every(min(3600, age.total_seconds()), lambda: self._forget(age))
        if settings.dask_scheduler is not None:
            from stormtail_service.jobs.cluster import Cluster

            cluster = Cluster(settings)
            self.checks["cluster"] = "Connecting."
            self._every(2, lambda: self._check_cluster(cluster.check))

    def drain(self) -> None:
        """Take no more jobs, and give those running until the deadline."""
        if self.deadline is None:
            self.deadline = time.monotonic() + self._settings.drain_seconds
        self.checks["workers"] = "Draining."
        for slot in self._slots:
            slot.drain(self.deadline)

    def stop(self) -> None:
        self.drain()
        self._starting.join(10)
        self.drain()
        for slot in self._slots:
            slot.join()
        self._listening.close()
        self._stopped.set()

    @property
    def forks(self) -> bool:
        """Whether a new process costs milliseconds by now, rather than seconds."""
        return bool(self._context.get_start_method() == "forkserver")

    def isolated(self, function: Callable[..., R], *arguments: object) -> Future[R]:
        """Call a module-level function in a new process, outside the queue."""
        seconds = self._settings.max_transfer_seconds
        in_process = concurrent.process(timeout=seconds, context=self._context)(function)
        future: Future[R] = in_process(*arguments)
        return future

    def _start_workers(self) -> None:
        settings = self._settings
        modules = processes.worker_modules(settings)
        context = processes.worker_context(modules)
        options = {"initializer": processes.become_worker, "context": context}

        def new_pool() -> ProcessPool:
            return ProcessPool(1, initargs=(settings.max_job_memory_mb, modules), **options)

        try:
            if settings.warm_up:
                self.checks["workers"] = "Compiling and loading the kernels."
                compile_kernels(settings.threads, lambda: self.deadline is not None)
            if self.deadline is not None:
                return
            shared = settings, self._database, self.news, runner_name(), new_pool
            served: dict[str, float] = {}
            # One slot more than asked for takes quick jobs only, so that long ones starve none.
            slots = [
                Slot(*shared, quick_only, served=served)
                for quick_only in [False] * settings.workers + [True]
            ]
            # And spare ones are for keys with no job running, so that no key starves another.
            spares = min(settings.sharers - 1, settings.workers)
            slots += [Slot(*shared, False, spare=True, served=served) for _ in range(spares)]
            for future in wait([slot.warm() for slot in slots]).done:
                future.result()
        except Exception as error:
            self.checks["workers"] = f"The workers could not start: {error!r}. See the log."
            log("The workers could not start", level=logging.ERROR, error=error)
            return
        for slot, following in itertools.pairwise(slots):
            slot.following = following
        self._listening.enter_context(self.news.listening(QUEUED, slots[0].offer))
        for slot in slots:
            slot.start()
        self._slots, self._context = slots, context
        if self.deadline is None:
            self.checks["workers"] = OK
            log("Ready", workers=settings.workers, threads=settings.threads)
            if settings.warm_up and self.forks:
                self.isolated(wait_for_preloading).add_done_callback(self._renew_workers)

    def _renew_workers(self, _: object) -> None:
        """The first ones were forked before the kernels were loaded."""
        if self.deadline is None:
            for slot in self._slots:
                slot.renew()
            log("Kernels loaded")

    def _every(
        self, seconds: float, chore: Callable[[], None], sooner: threading.Event | None = None
    ) -> None:
        def repeat() -> None:
            while not self._stopped.is_set():
                if sooner:
                    sooner.clear()
                try:
                    chore()
                except DATABASE_ERRORS as error:
                    cause = str(getattr(error, "orig", error))
                    log("The database does not answer", level=logging.WARNING, cause=cause)
                except Exception as error:
                    log("Housekeeping met a fault", level=logging.ERROR, error=error)
                (sooner or self._stopped).wait(seconds)

        threading.Thread(target=repeat, daemon=True).start()

    def _recover(self) -> None:
        own = [slot.claim for slot in self._slots if slot.claim]
        recover(self._settings, self._database, self.news, own)

    def _advance_studies(self) -> None:
        settings = self._settings

        def apart(function: Callable[..., bool], *arguments: object) -> bool:
            limited = settings, settings.max_job_memory_mb, True, function
            return bool(self.isolated(within_limits, *limited, *arguments).result())

        if self.deadline is None and advance_all(settings, self._database, apart):
            self.news.tell(QUEUED)

    def _forget(self, age: timedelta) -> None:
        if count := forget_before(self._database, now() - age):
            log("Deleted what was past retention", count=count)

    def _check_cluster(self, check: Callable[[], int]) -> None:
        try:
            check()
            self.checks["cluster"] = OK
        except InputError as error:
            self.checks["cluster"] = error.message
