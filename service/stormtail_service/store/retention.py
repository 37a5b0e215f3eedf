"""Forget what is older than the operator wants to keep."""

from datetime import datetime

import sqlalchemy as sa

from stormtail_service.store import steps
from stormtail_service.store.database import Database
from stormtail_service.store.schema import cache, datasets, job_needs, jobs


def forget_before(database: Database, cutoff: datetime) -> int:
    """Delete old jobs, old steps of no study, then old datasets of no job; return how many."""
    needed_fit = sa.exists().where(job_needs.c.fit == jobs.c.id)
    needed = sa.exists().where(job_needs.c.dataset == datasets.c.id)
    analysed = sa.exists().where(jobs.c.dataset == datasets.c.id)
    old = jobs.delete().where(jobs.c.finished < cutoff, ~needed_fit)
    deletions = (
        old.where(~jobs.c.is_step),
        old.where(~steps.held()),
        datasets.delete().where(datasets.c.created < cutoff, ~needed, ~analysed),
        cache.delete().where(cache.c.created < cutoff),
    )
    return database.freeing(
        lambda connection: sum(connection.execute(deletion).rowcount for deletion in deletions)
    )
