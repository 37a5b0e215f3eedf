"""A new job from a stored one and a patch."""

import json
from pathlib import Path
from typing import Any

from pydantic import RootModel

from stormtail_service.analyses.context import Context
from stormtail_service.analyses.data import SeriesData, StoredData
from stormtail_service.analyses.studies.writing import revised
from stormtail_service.jobs.submit import submit, whole
from stormtail_service.merge_patch import patched
from stormtail_service.naming import unsigned
from stormtail_service.settings import Settings
from stormtail_service.store import jobs
from stormtail_service.store.database import Database
from stormtail_service.store.documents import STUDIES
from stormtail_service.validation import read_body

_Patch = RootModel[dict[str, Any]]


def revise(
    settings: Settings,
    database: Database,
    owner: str,
    id: str,
    body: bytes | Path,
    idempotency_key: str | None,
) -> str:
    """The new job's id. It keeps the name and labels that the earlier one has now, unsigned."""
    job = jobs.get(database, owner, id)
    patch = read_body(_Patch, whole(body), settings.max_json_depth).root
    stored = json.loads(job.json("request")) | {
        "name": job.name,
        "labels": unsigned(job.labels) or None,
    }
    patch = _with_form_of_data(stored, patch)
    if job.kind == STUDIES:
        request = revised(stored, patch, Context(database, owner, settings))
    else:
        request = patched(stored, patch)
    sent = json.dumps(request).encode()
    return submit(settings, database, owner, job.kind, sent, idempotency_key, revises=id)


def _with_form_of_data(stored: dict[str, Any], patch: dict[str, Any]) -> dict[str, Any]:
    """A patch from inline series to a dataset, or back, also removes the other form's fields."""
    old, new = stored.get("data"), patch.get("data")
    if isinstance(old, dict) and isinstance(new, dict):
        for field, form in (("dataset", StoredData), ("series", SeriesData)):
            if new.get(field) and field not in old:
                return patch | {"data": dict.fromkeys(old.keys() - form.model_fields.keys()) | new}
    return patch
