"""Take back the jobs of replicas that died."""

import os
from collections.abc import Collection
from datetime import timedelta

import psutil

from stormtail_service.jobs.failures import problem
from stormtail_service.jobs.news import QUEUED, News
from stormtail_service.logs import log
from stormtail_service.machine import process_space
from stormtail_service.settings import Settings
from stormtail_service.store import queue
from stormtail_service.store.database import Database, now
from stormtail_service.store.queue import Claim

# A step that is given up costs all that follow from it, and no caller is there to send it again.
_STUDY_PATIENCE = 5


def runner_name() -> str:
    return _name_of(os.getpid())


def recover(settings: Settings, database: Database, news: News, own: Collection[Claim]) -> None:
    """A mistake here costs a repeat and no more, as the earlier attempt can no longer finish."""
    stale = now() - timedelta(seconds=settings.lease_seconds)
    for job in queue.running(database):
        if job.claim not in own and (job.heartbeat < stale or _known_dead(job.runner)):
            attempts = settings.max_attempts * (_STUDY_PATIENCE if job.of_study else 1)
            detail = f"The service stopped during each of {attempts} attempts. Send the job again."
            reason = problem(500, "interrupted", detail)
            failed = queue.retry_or_fail(database, job.claim, reason, attempts)
            log("Job taken back from a dead replica", job_id=job.claim.job, runner=job.runner)
            news.tell(job.claim.job if failed else QUEUED)


def _known_dead(runner: str) -> bool:
    """Where its process can be seen, there is no need to wait out the lease."""
    space, pid, _ = runner.rsplit(" ", 2)
    if space != process_space():
        return False
    try:
        ended: bool = psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
        return ended or runner != _name_of(int(pid))
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


def _name_of(pid: int) -> str:
    # A later process may get the same id, but not the same age.
    started = psutil.Process(pid).create_time() - psutil.boot_time()
    return f"{process_space()} {pid} {started:.2f}"
