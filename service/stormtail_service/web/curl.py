"""The curl command that repeats a job."""

import json
import shlex
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.store.jobs import StoredJob

_LONGEST_REQUEST = 4000
_MOST_ITEMS = 12
_LINE = 88
_BEARER = ' -H "Authorization: Bearer $STORMTAIL_API_KEY"'


@dataclass(frozen=True)
class Repeat:
    command: str
    abridged: str | None
    """The request in outline, if it is too long for the command to hold."""


def repeat(job: StoredJob, address: str | None = None, *, keyed: bool = False) -> Repeat:
    """Without the service's `address`, the command reads it from STORMTAIL_URL."""

    def curl(path: str) -> str:
        url = shlex.quote(address + path) if address else f'"$STORMTAIL_URL{path}"'
        return f"curl{_BEARER * keyed} {url}"

    post = curl(f"/v1/{job.kind}?wait=600") + " --json"
    request = request_of(job)
    if len(job.json("request")) <= _LONGEST_REQUEST:
        return Repeat(f"{post} {shlex.quote(_laid_out(request))}", None)
    fetch = curl(f"/v1/jobs/{job.id}")
    return Repeat(f"{fetch} | jq .request |\n  {post} @-", _laid_out(_abridged(request)))


def request_of(job: StoredJob) -> dict[str, Any]:
    """The stored request, without the nulls that say nothing."""
    stored = job.json("request")
    request: dict[str, Any] = json.loads(stored)
    _drop_unset(ANALYSES[job.kind].request.model_validate_json(stored), request)
    return request


def in_outline(request: dict[str, Any]) -> str:
    """JSON to print. Only a long request has its long lists and maps cut."""
    whole = _laid_out(request)
    return whole if len(whole) <= _LONGEST_REQUEST else _laid_out(_abridged(request))


def _drop_unset(model: BaseModel, fields: dict[str, Any]) -> None:
    for name, field in type(model).model_fields.items():
        key, value = field.alias or name, getattr(model, name)
        if value is None and field.default is None:
            fields.pop(key, None)
        elif isinstance(value, BaseModel) and isinstance(fields.get(key), dict):
            _drop_unset(value, fields[key])


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON in which what fits on a line stays on one."""
    flat = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, dict) or len(indent) + len(flat) <= _LINE - 16:
        # What cannot be seen cannot be copied from a page.
        return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in flat)
    inner = indent + "  "
    lines = [f"{inner}{_laid_out(key)}: {_laid_out(item, inner)}" for key, item in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _abridged(value: Any, depth: int = 0) -> Any:
    if isinstance(value, list):
        if len(value) > _MOST_ITEMS:
            return f"… {len(value):,} values"
        return [_abridged(item, depth + 1) for item in value]
    if isinstance(value, dict):
        # The first two levels are fields; below them, keys are the names of columns.
        keys = list(value)[: _MOST_ITEMS if depth > 1 else None]
        rest = {"…": f"{len(value) - len(keys):,} more"} if len(keys) < len(value) else {}
        return {key: _abridged(value[key], depth + 1) for key in keys} | rest
    return value
