"""From a valid request to a stored job."""

import hashlib
from typing import Any

import stormtail
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Request
from stormtail_service.problems import BusyError
from stormtail_service.settings import Limits
from stormtail_service.store import jobs, owned, queue, schema
from stormtail_service.store.database import Database
from stormtail_service.store.describe import lineage
from stormtail_service.store.documents import Provenance
from stormtail_service.store.owned import Retry

QUICK_SECONDS = 5.0


def submit(
    database: Database,
    limits: Limits,
    owner: str,
    analysis: Analysis[Any, Any],
    request: Request,
    idempotency_key: str | None,
) -> str:
    """The job's id. What is refused here stores nothing."""
    retry = Retry()
    if idempotency_key is not None:
        sent = f"{analysis.kind} {request.model_dump_json(exclude_defaults=True)}"
        retry = Retry(idempotency_key, hashlib.sha256(sent.encode()).hexdigest())
    if earlier := owned.made_earlier(database, schema.jobs, owner, retry):
        return earlier
    limits.check("resamples", getattr(request, "bootstrap", None))
    context = Context(database, owner, limits)
    prepared = analysis.prepare(request, context)
    if queue.count(database, "accepted") >= limits.max_queue:
        raise BusyError(
            "queue_full",
            f"{limits.max_queue} jobs are waiting. Retry shortly, or raise STORMTAIL_MAX_QUEUE.",
        )
    return jobs.create(
        database,
        owner,
        kind=analysis.kind,
        request=prepared.model_dump_json(by_alias=True),
        provenance=provenance(context, prepared),
        quick=context.expected_seconds < QUICK_SECONDS,
        datasets=[source.id for source in context.sources.values() if source.id != "inline"],
        retry=retry,
    )


def provenance(context: Context, request: Request) -> Provenance:
    chains = [lineage(source) for source in context.sources.values()]
    chains += [fit.provenance.lineage for fit in context.fits.values()]
    sources = list({(link.id, link.hash): link for chain in chains for link in chain}.values())
    return Provenance(
        version=stormtail.__version__,
        data_hash=sources[0].hash if sources else None,
        seed=request.seed,
        lineage=sources,
        fits=list(context.fits),
    )
