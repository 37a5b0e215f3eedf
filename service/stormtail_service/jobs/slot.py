"""One worker process, and the thread that claims jobs for it and settles how each ended."""

import contextlib
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from pebble import ProcessExpired, ProcessPool

from stormtail.base.errors import InputError
from stormtail_service import metrics
from stormtail_service.jobs.execute import execute
from stormtail_service.jobs.failures import DATABASE_ERRORS, problem, problem_of, too_much
from stormtail_service.jobs.news import QUEUED, News
from stormtail_service.jobs.processes import FREE_SECONDS, OUT_OF_MEMORY, is_spent
from stormtail_service.logs import log
from stormtail_service.settings import Settings
from stormtail_service.store import queue
from stormtail_service.store.database import Database
from stormtail_service.store.queue import Claim

_LOOK_EVERY_SECONDS = 1.0


class Slot(threading.Thread):
    """Each has a pool of its own, so that a worker killed while it holds a lock stalls no other."""

    def __init__(
        self,
        settings: Settings,
        database: Database,
        news: News,
        runner: str,
        new_pool: Callable[[], ProcessPool],
        quick_only: bool,
        *,
        spare: bool = False,
        served: dict[str, float] | None = None,
    ) -> None:
        super().__init__(daemon=True)
        self._settings, self._database, self._news = settings, database, news
        self._runner, self._new_pool, self._quick_only = runner, new_pool, quick_only
        self._spare, self._served = spare, served
        self._pool = new_pool()
        self._wake = threading.Event()
        self._deadline: float | None = None
        self._maybe_spent = self._replacing = self._outdated = False
        self.claim: Claim | None = None
        self.following: Slot | None = None

    def warm(self) -> Future[Any]:
        """Done once the worker can take a job."""
        future: Future[Any] = self._pool.schedule(int)
        return future

    def offer(self) -> None:
        """Wake the first idle slot of the chain. All at once would only race for one job."""
        if self.claim is None and not (self._wake.is_set() or self._replacing):
            self._wake.set()
        elif self.following is not None:
            self.following.offer()

    def renew(self) -> None:
        """Replace the worker before the next job."""
        self._outdated = True
        self._wake.set()

    def drain(self, deadline: float) -> None:
        """Claim no more, and give back the running job if it has not ended by then."""
        self._deadline = deadline
        self._wake.set()

    def run(self) -> None:
        while self._deadline is None:
            offered = self._wake.is_set()
            self._wake.clear()
            try:
                if self._outdated:
                    self._outdated = False
                    self._replace_worker()
                self.claim = queue.claim(
                    self._database,
                    self._runner,
                    self._quick_only,
                    idle_owners_only=self._spare,
                    served=self._served,
                )
                if self._maybe_spent:
                    self._replace_worker_if_spent(not (self.claim and self.claim.among_many))
                if self.claim is not None:
                    self._attempt(self.claim)
                    continue
                if offered and self.following is not None:
                    self.following.offer()  # it may take other jobs than this one does
            except DATABASE_ERRORS:
                pass  # /readyz tells
            except Exception as error:
                log("A worker slot met a fault", level=logging.ERROR, error=error)
            finally:
                self.claim = None
            self._wake.wait(_LOOK_EVERY_SECONDS)
        self.close()

    def close(self) -> None:
        self._pool.stop()
        self._pool.join(5)

    def _attempt(self, claim: Claim) -> None:
        began = time.monotonic()
        log("Job started", job_id=claim.job, kind=claim.kind, attempt=claim.attempt)
        try:
            outcome = self._supervise(claim)
        except Exception as error:
            outcome = self._settle(claim, error)
        self._news.tell(QUEUED if outcome in ("requeued", "returned") else claim.job)
        seconds = time.monotonic() - began
        metrics.ATTEMPTS.labels(claim.kind, outcome).inc()
        metrics.JOB_SECONDS.labels(claim.kind).observe(seconds)
        log(f"Job {outcome}", job_id=claim.job, kind=claim.kind, seconds=round(seconds, 3))
        self._maybe_spent |= seconds * self._settings.threads >= FREE_SECONDS
        self._maybe_spent |= claim.among_many and self._settings.sharers > 1

    def _supervise(self, claim: Claim) -> str:
        """Keep the claim alive while the worker runs; stop the worker when the claim is lost."""
        if not self._pool.active:
            self._replace_worker()
        future = self._pool.schedule(
            execute, [self._settings, claim], timeout=self._settings.max_job_seconds
        )
        if self._wake.is_set():  # by another job, while this one was being claimed
            self.offer()
        woken = threading.Event()
        future.add_done_callback(lambda _: woken.set())
        beat = min(_LOOK_EVERY_SECONDS, self._settings.lease_seconds / 5)
        with self._news.listening(claim.job, woken.set):
            while True:
                woken.wait(beat)
                woken.clear()
                if future.done():
                    return "successful" if future.result() else "abandoned"
                if not self._pool.active:
                    # pebble never answers a task that came just as its idle worker died.
                    raise BrokenProcessPool
                if self._deadline is not None and time.monotonic() > self._deadline:
                    self._pool.stop()
                    queue.give_back(self._database, claim)
                    return "returned"
                with contextlib.suppress(*DATABASE_ERRORS):
                    if not queue.keep(self._database, claim):
                        self._replace_worker()
                        return "abandoned"

    def _settle(self, claim: Claim, error: Exception) -> str:
        """Fail the job if another attempt would end the same way; else queue it again."""
        reason, final = problem_of(error), not isinstance(error, (OSError, *DATABASE_ERRORS))
        if isinstance(error, TimeoutError):
            reason, final = too_much("time", "STORMTAIL_MAX_JOB_SECONDS"), True
        elif isinstance(error, ProcessExpired) and error.exitcode == OUT_OF_MEMORY:
            reason, final = problem_of(MemoryError()), True
        elif isinstance(error, ProcessExpired) or not self._pool.active:
            detail = f"The job's worker died in each of {self._settings.max_attempts} attempts."
            reason, final = problem(500, "worker_died", f"{detail} See the server's log."), False
        if isinstance(error, ProcessExpired | TimeoutError):
            self._replace_worker()
        if not isinstance(error, InputError):
            log(reason.detail, level=logging.ERROR, error=error, job_id=claim.job)
        attempts = 1 if final else self._settings.max_attempts
        while True:
            try:
                failed = queue.retry_or_fail(self._database, claim, reason, attempts)
                return "failed" if failed else "requeued"
            except DATABASE_ERRORS:
                if self._deadline is not None:
                    raise
                time.sleep(_LOOK_EVERY_SECONDS)

    def _replace_worker_if_spent(self, needs_priority: bool) -> None:
        """A worker that has given way still serves for a job that would give way at once."""
        self._maybe_spent = not needs_priority
        try:
            spent = self._pool.schedule(is_spent, [needs_priority]).result(_LOOK_EVERY_SECONDS)
        except Exception:
            spent = True
        if spent:
            self._replace_worker()

    def _replace_worker(self) -> None:
        self._replacing = True
        try:
            self.close()
            self._pool = self._new_pool()
            self.warm()
        finally:
            self._replacing = False
