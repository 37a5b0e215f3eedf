"""From a request's body to a stored job."""

import functools
import hashlib
import math
from collections.abc import Callable
from pathlib import Path

from sqlalchemy import Connection

import stormtail
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Request
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.problems import BusyError
from stormtail_service.settings import Settings
from stormtail_service.store import jobs, owned, queue, schema, steps
from stormtail_service.store.database import Database
from stormtail_service.store.describe import lineage
from stormtail_service.store.documents import Provenance
from stormtail_service.store.owned import Retry
from stormtail_service.validation import read_body

QUICK_SECONDS = 5.0


def submit(
    settings: Settings,
    database: Database,
    owner: str,
    kind: str,
    body: bytes | Path,
    idempotency_key: str | None,
    revises: str | None = None,
) -> str:
    """The job's id. What is refused here stores nothing."""
    analysis = ANALYSES[kind]
    request, retry = read_body(analysis.request, whole(body), settings.max_json_depth), Retry()
    if idempotency_key is not None:
        sent = f"{revises or kind} {request.model_dump_json(exclude_defaults=True)}"
        retry = Retry(idempotency_key, hashlib.sha256(sent.encode()).hexdigest())
    if earlier := owned.made_earlier(database, schema.jobs, owner, retry):
        return earlier
    settings.check("resamples", getattr(request, "bootstrap", None))
    context = Context(database, owner, settings)
    prepared = analysis.prepare(request, context)
    _check_queue(settings, database, owner)
    with_steps = functools.partial(steps.insert, steps=context.steps) if context.steps else None
    return store(kind, prepared, context, retry=retry, revises=revises, also=with_steps)


def plan(settings: Settings, database: Database, owner: str, kind: str, body: bytes | Path) -> str:
    """The request as it would be stored."""
    request = read_body(ANALYSES[kind].request, whole(body), settings.max_json_depth)
    prepared: Request = ANALYSES[kind].prepare(request, Context(database, owner, settings))
    return prepared.model_dump_json(by_alias=True)


def whole(body: bytes | Path) -> bytes:
    return body if isinstance(body, bytes) else body.read_bytes()


def store(
    kind: str,
    prepared: Request,
    context: Context,
    *,
    retry: Retry | None = None,
    study: str | None = None,
    revises: str | None = None,
    also: Callable[[Connection, str], None] | None = None,
) -> str:
    return jobs.create(
        context.database,
        context.owner,
        kind=kind,
        request=prepared.model_dump_json(by_alias=True),
        provenance=provenance(context, prepared, study, revises),
        quick=context.expected_seconds < QUICK_SECONDS,
        datasets=[source.id for source in context.sources.values() if source.id != "inline"],
        retry=retry or Retry(),
        name=prepared.name,
        labels=prepared.labels,
        also=also,
    )


def _check_queue(settings: Settings, database: Database, owner: str) -> None:
    """One key may fill the queue, but that keeps no other from its own share."""
    if (waiting := queue.waiting(database)) < settings.max_queue:
        return
    share = math.ceil(settings.max_queue / settings.sharers)
    if (own := queue.waiting(database, owner)) >= share:
        raise BusyError(
            "queue_full",
            f"{waiting:,} jobs are waiting, {own:,} of them yours, and your share of a full queue "
            f"is {share:,}. Retry shortly, or raise STORMTAIL_MAX_QUEUE.",
        )


def provenance(
    context: Context, request: Request, study: str | None, revises: str | None
) -> Provenance:
    chains = [lineage(source) for source in context.sources.values()]
    chains += [fit.provenance.lineage for fit in context.fits.values()]
    sources = list({(link.id, link.hash): link for chain in chains for link in chain}.values())
    return Provenance(
        version=stormtail.__version__,
        data_hash=sources[0].hash if sources else None,
        seed=request.seed,
        lineage=sources,
        fits=list(context.fits),
        study=study,
        revises=revises,
    )
