"""What a form offers to choose from: columns, flagged stretches, and stored things by name."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from stormtail_service.analyses.fits import FIT_KINDS
from stormtail_service.analyses.margins.stored import MARGIN_KINDS
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.ingest.reading import Fault
from stormtail_service.store import datasets, jobs
from stormtail_service.store.database import Database
from stormtail_service.store.documents import Dataset, DatasetColumn
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.fields import Source
from stormtail_service.web.history import result_head
from stormtail_service.web.roles import Role, role_of
from stormtail_service.web.templating import named

MOST_CHOICES = 50
_MOST_MASKS = 100


@dataclass(frozen=True)
class Offer:
    """Of one dataset or fit."""

    name: str = ""
    """What a job on it is named after."""
    roles: dict[str, Role] = field(default_factory=dict)
    masks: list[tuple[dict[str, Any], str]] = field(default_factory=list)

    @classmethod
    def of(cls, dataset: Dataset) -> "Offer":
        masks = [(_mask(fault), fault_in_words(fault)) for fault in dataset.reading.faults]
        roles = {each.name: role_of(each) for each in dataset.columns}
        return cls(_subject(named([dataset, *dataset.lineage])), roles, masks[:_MOST_MASKS])

    @classmethod
    def of_fit(cls, fit: StoredJob) -> "Offer":
        names = result_head(fit, "units") if fit.status == "successful" else ()
        return replace(cls.of_names(names), name=_subject(fit.name or ""))

    @classmethod
    def of_names(cls, names: Iterable[str]) -> "Offer":
        blank: dict[str, Any] = {"unit": None, "missing": 0, "min": None, "max": None, "site": None}
        return cls("", {name: role_of(DatasetColumn(name=name, **blank)) for name in names})

    def having(self, *roles: Role) -> list[str]:
        """The columns with these roles, the first role's first."""
        return [name for role in roles for name, own in self.roles.items() if own == role]

    def as_json(self) -> dict[str, Any]:
        columns = [{"name": name, "role": role} for name, role in self.roles.items()]
        return {"name": self.name, "columns": columns, "masks": self.masks}


def stored(
    database: Database, owner: str, source: Source, q: str | None = None
) -> list[tuple[str, str]]:
    """The newest, each as its id and its words: one more than are offered, if there are more."""
    limit = MOST_CHOICES + 1
    if source == "datasets":
        return [dataset_choice(each) for each in datasets.page(database, owner, limit, q=q)]
    found = [
        job
        for kind in (MARGIN_KINDS if source == "margins" else FIT_KINDS)
        for job in jobs.page(database, owner, limit, q=q, kind=kind, status="successful")
    ]
    return [job_choice(job) for job in sorted(found, key=lambda job: job.id, reverse=True)[:limit]]


def dataset_choice(dataset: Dataset) -> tuple[str, str]:
    name = named([dataset, *dataset.lineage])
    return dataset.id, f"{name} · {dataset.rows:,} rows · {dataset.created:%Y-%m-%d %H:%M}"


def job_choice(job: StoredJob) -> tuple[str, str]:
    data = f" · {named(job.provenance.lineage)}" if job.provenance.lineage else ""
    return job.id, f"{job.name or ANALYSES[job.kind].title}{data} · {job.created:%Y-%m-%d %H:%M}"


def fault_in_words(fault: Fault) -> str:
    rows = fault.last_row - fault.first_row + 1
    where = f"{fault.start:%Y-%m-%d %H:%M}" if fault.start else f"row {fault.first_row:,}"
    extent = f"at {where}" if rows == 1 else f"in {rows:,} rows from {where}"
    return f"{fault.column}: {fault.code.replace('_', ' ')} {extent}"


def _subject(name: str) -> str:
    """Without the title that a form put before it, so that names do not grow along a chain."""
    title, _, rest = name.partition(": ")
    return rest if rest and title in {each.title for each in ANALYSES.values()} else name


def _mask(fault: Fault) -> dict[str, Any]:
    ends = {"start", "end"} if fault.start else {"first_row", "last_row"}
    return fault.model_dump(mode="json", include=ends, exclude_none=True) | {
        "columns": [fault.column]
    }
