"""One attempt at a job, inside a worker process."""

import contextlib
import functools
import sys
import time
from collections.abc import Iterator

from stormtail.base.errors import InputError
from stormtail.base.parts import Executor, Parts, Threads
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Finished, Result
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.jobs.failures import DATABASE_ERRORS
from stormtail_service.jobs.forks import Forks
from stormtail_service.jobs.processes import giving_way
from stormtail_service.jobs.submit import provenance
from stormtail_service.problems import NotFoundError
from stormtail_service.settings import Settings
from stormtail_service.shapes import LONGEST_NAME, Caution
from stormtail_service.store import codec, datasets, jobs, queue
from stormtail_service.store.database import Database, database_at
from stormtail_service.store.describe import describe, with_rate
from stormtail_service.store.documents import Ending
from stormtail_service.store.queue import Claim

_PROGRESS_EVERY_SECONDS = 0.3
# No caller waits on a worker, and a result may have cost hours.
_PATIENCE = 6


def execute(settings: Settings, claim: Claim) -> bool:
    """Run the job and store its result; False if the claim was lost meanwhile."""
    database = database_at(settings.database, _PATIENCE * settings.database_timeout_seconds)
    with giving_way(settings, at_once=claim.among_many):
        return _attempt(settings, database, claim)


def _attempt(settings: Settings, database: Database, claim: Claim) -> bool:
    if claim.kind not in ANALYSES:
        raise InputError("unknown_kind", f"This replica has no {claim.kind} analysis. Upgrade it.")
    analysis = ANALYSES[claim.kind]
    try:
        job = jobs.get(database, claim.owner, claim.job)
    except NotFoundError:
        return False
    request = job.request_as(analysis.request)
    with _executor(settings) as executor:
        parts = Parts(executor, _Progress(database, claim))
        context = Context(database, claim.owner, settings, parts, job)
        outcome = analysis.run(request, context)
    result = outcome.result
    result.units = context.units | result.units
    if analysis.summary_has_levels:
        result.state_units()
    finished = Finished(request, result, outcome.arrays)
    warnings = dict.fromkeys([*context.warnings, *outcome.warnings])
    ending = Ending(
        warnings=[Caution.model_validate(warning) for warning in warnings],
        figures=[figure.name for figure in analysis.figures(finished)],
        tables=[sheet.name for sheet in analysis.tables(finished)],
    )
    try:
        made = list(_datasets_made(context, claim, result))
        _keep_answers(job, ending)
    except NotFoundError:
        return False
    stored = {
        "result": codec.pack(result.model_dump_json(by_alias=True).encode()),
        "arrays": codec.pack_arrays(outcome.arrays),
    }
    reached = provenance(context, request, job.provenance.study, job.provenance.revises)
    return queue.succeed(database, claim, ending, reached, stored, made)


def _keep_answers(job: jobs.StoredJob, ending: Ending) -> None:
    """An answer passes to a revision only where its warnings are the same, word for word."""
    if job.provenance.revises is None:
        return
    try:
        earlier = jobs.get(job.database, job.owner, job.provenance.revises)
    except NotFoundError:
        return
    changed = {each.code for each in ending.warnings if each not in earlier.ending.warnings}
    standing = {each.code for each in ending.warnings} - changed
    standing -= jobs.get(job.database, job.owner, job.id).notes.keys()
    if notes := {code: note for code, note in earlier.notes.items() if code in standing}:
        jobs.amend(job.database, job.owner, job.id, {"notes": notes})


def _datasets_made(context: Context, claim: Claim, result: Result) -> Iterator[datasets.Packed]:
    """Each has the job's name and labels; any but its main one, also the field that gives it."""
    if not context.made:
        return
    job = jobs.get(context.database, claim.owner, claim.job)
    parent = next(iter(context.sources.values()), None)
    fields = {value: field for field, value in result if isinstance(value, str)}
    for id, table in context.made.items():
        field, rated = fields.get(id, "dataset"), with_rate(table)
        suffix = "" if field == "dataset" else f" ({field})"
        name = job.name and job.name[: LONGEST_NAME - len(suffix)] + suffix
        about = describe(id, rated, name=name, labels=job.labels, parent=parent, job=job.id)
        yield datasets.pack(about, rated)


@contextlib.contextmanager
def _executor(settings: Settings) -> Iterator[Executor]:
    if settings.dask_scheduler is None:
        yield _local_executor(settings.threads)
        return
    from stormtail_service.jobs.cluster import Cluster

    with contextlib.closing(Cluster(settings)) as cluster:
        cluster.wait_until_ready()
        yield cluster


@functools.cache
def _local_executor(cores: int) -> Executor:
    return Forks(cores) if sys.platform == "linux" else Threads(cores)


class _Progress:
    def __init__(self, database: Database, claim: Claim) -> None:
        self._database, self._claim = database, claim
        self._percent, self._written = 0, time.monotonic()

    def __call__(self, fraction: float) -> None:
        percent = min(int(100 * fraction), 99)
        if percent > self._percent and time.monotonic() > self._written + _PROGRESS_EVERY_SECONDS:
            # The work goes on while the database is away.
            with contextlib.suppress(*DATABASE_ERRORS):
                queue.report_progress(self._database, self._claim, percent)
            self._percent, self._written = percent, time.monotonic()
