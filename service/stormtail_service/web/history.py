"""What a job rests on: its data, and the jobs before it. Any of them may have been deleted."""

import json
from dataclasses import dataclass
from typing import Any, Literal

from pydantic_core import from_json

from stormtail_service.problems import NotFoundError
from stormtail_service.shapes import Caution
from stormtail_service.store import codec, datasets, jobs
from stormtail_service.store.documents import Dataset, Source
from stormtail_service.store.jobs import StoredJob


@dataclass(frozen=True)
class Origin:
    source: Source
    dataset: Dataset | None
    """Null if the data were inline or are deleted."""


@dataclass(frozen=True)
class Step:
    id: str
    job: StoredJob | None

    @property
    def summary(self) -> str:
        try:
            return str(result_head(self.job, "summary")) if self.job else ""
        except NotFoundError:
            return ""


@dataclass(frozen=True)
class History:
    origins: list[Origin]
    """The data analysed, then what they came from."""
    steps: list[Step]
    """The earlier jobs, oldest first."""

    def inherited_warnings(self, job: StoredJob) -> list[tuple[str, Caution]]:
        """Those that the job does not repeat, each with the kind of job it came from, or `data`."""
        found = [
            (step.job.kind, warning)
            for step in self.steps
            if step.job
            for warning in step.job.ending.warnings
        ]
        found += [("data", w) for o in self.origins if o.dataset for w in o.dataset.warnings]
        seen, fresh = [warning.message for warning in job.ending.warnings], []
        for where, warning in found:
            if not any(warning.message in message for message in seen):
                seen.append(warning.message)
                fresh.append((where, warning))
        return fresh


def history(job: StoredJob) -> History:
    steps: dict[str, Step] = {}
    pending = _jobs_before(job)
    while pending:
        if (id := pending.pop()) not in steps:
            step = steps[id] = _step(job, id)
            pending += _jobs_before(step.job) if step.job else []
    origins = [Origin(source, _dataset(job, source.id)) for source in job.provenance.lineage]
    return History(origins, [steps[id] for id in sorted(steps)])


def result_head(job: StoredJob, name: Literal["summary", "units"]) -> Any:
    """One of the fields with which every result begins. The rest is not even unpacked."""
    text = b""
    for piece in codec.unpack_in_pieces(job.packed("result")):
        text += piece
        fields = from_json(text, allow_partial=True)
        # The last may be cut short.
        if name in list(fields)[:-1]:
            break
    return fields[name]


def selection(job: StoredJob) -> list[str]:
    """In words, what the request took from its data."""
    data: dict[str, Any] = json.loads(job.json("request")).get("data") or {}
    words = []
    if names := data.get("columns"):
        more = f" and {len(names) - 20:,} more" if len(names) > 20 else ""
        words.append(f"columns {', '.join(names[:20])}{more}")
    period = data.get("period") or {}
    words += [f"{word} {period[end]}" for end, word in _ENDS.items() if period.get(end)]
    if months := data.get("months"):
        words.append(f"months {', '.join(map(str, months))}")
    if masks := data.get("mask"):
        words.append(f"{len(masks)} masked")
    if sector := data.get("sector"):
        words.append(f"{sector['column']} from {sector['from_deg']:g}° to {sector['to_deg']:g}°")
    if rate := data.get("events_per_year"):
        words.append(f"{rate:g} rows a year, as stated in the request")
    return words


_ENDS = {"start": "times from", "end": "times before"}


def _jobs_before(job: StoredJob) -> list[str]:
    return [*job.provenance.fits, *(source.job for source in job.provenance.lineage if source.job)]


def _step(job: StoredJob, id: str) -> Step:
    try:
        return Step(id, jobs.get(job.database, job.owner, id))
    except NotFoundError:
        return Step(id, None)


def _dataset(job: StoredJob, id: str) -> Dataset | None:
    try:
        return datasets.get(job.database, job.owner, id)
    except NotFoundError:
        return None
