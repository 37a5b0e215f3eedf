"""A job as a study of local files, which `stormtail run` takes."""

import itertools
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stormtail_service.analyses.studies.graph import HOLD_DATA
from stormtail_service.analyses.studies.request import ANSWERS
from stormtail_service.analyses.studies.sketches import OUTPUTS
from stormtail_service.export.dataset import write_parquet
from stormtail_service.export.names import safe_name
from stormtail_service.problems import NotFoundError
from stormtail_service.store import datasets, jobs, originals
from stormtail_service.store.documents import STUDIES, Dataset, Source
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.curl import request_of
from stormtail_service.web.report_parts import Part


@dataclass
class Recipe:
    """The jobs that a job built on become steps, as far back as they and their data remain."""

    job: StoredJob
    scratch: Path
    files: dict[str, Path] = field(default_factory=dict)
    """By their names in the archive."""
    data: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By dataset, what stands in for its id."""
    gaps: list[str] = field(default_factory=list)
    """What keeps the study from giving the same numbers."""
    _steps: dict[str, dict[str, Any]] = field(default_factory=dict)
    _names: set[str] = field(default_factory=set)

    def study(self) -> dict[str, Any]:
        job = self.job
        naming = {"name": job.name, "labels": job.labels}
        if job.kind == STUDIES:
            study = self._study()
        else:
            self._names.add(job.kind)
            own = self._step(job, job.kind)
            study = {"steps": [*self._steps.values(), own]}
        parts = naming | study | {"notes": job.notes}
        return {key: value for key, value in parts.items() if value or key in study}

    def _study(self) -> dict[str, Any]:
        request = _unnamed(self.job)
        self._names.update(step["name"] for step in request["steps"])
        study: dict[str, Any] = self._local(request, self.job)
        study["steps"] = [*self._steps.values(), *study["steps"]]
        if any("dataset" in data for data in [study.get("data", {}), *study.get("join", ())]):
            # A template cannot start from a step, but its steps stand without it.
            written = {*ANSWERS, "template", "steps_made_from"}
            return {key: value for key, value in study.items() if key not in written}
        return dict(sorted(study.items(), key=lambda item: item[0] != "template"))

    def _step(self, job: StoredJob, name: str) -> dict[str, Any]:
        step = {"name": name, "kind": job.kind, "request": self._local(_unnamed(job), job)}
        return step | ({"title": job.name} if job.name else {})

    def _local(self, value: Any, job: StoredJob, key: str = "") -> Any:
        """A request of this job, with a file or a step in the place of each id."""
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return [self._local(item, job, key) for item in value]
        if key == "fit" and value in job.provenance.fits:
            return self._fit(value)
        if not isinstance(value, dict):
            return value
        sources = {source.id: source for source in job.provenance.lineage}
        if key in HOLD_DATA and isinstance(id := value.get("dataset"), str) and id in sources:
            rest = {name: item for name, item in value.items() if name != "dataset"}
            return self._dataset(sources[id]) | rest
        return {name: self._local(item, job, name) for name, item in value.items()}

    def _fit(self, id: str) -> object:
        if fit := self._job(id):
            return {"step": self._earlier(fit)}
        self._lack(f"The job {id}, whose fit was used, has been deleted, and its request with it.")
        return id

    def _earlier(self, job: StoredJob) -> str:
        if job.id not in self._steps:
            names = (f"{job.kind} {n}" if n > 1 else job.kind for n in itertools.count(1))
            name = next(name for name in names if name not in self._names)
            self._names.add(name)
            # Its numbers were not among the design values.
            self._steps[job.id] = self._step(job, name) | {"is_check": True}
        return str(self._steps[job.id]["name"])

    def _dataset(self, source: Source) -> dict[str, Any]:
        maker, stored = self._job(source.job), self._stored(source.id)
        if maker and (stored is None or self._can_run(maker)):
            made = Part(maker).done.result
            output = next(name for name in OUTPUTS[maker.kind] if getattr(made, name) == source.id)
            second = {} if output == "dataset" else {"output": output}
            return {"dataset": {"step": self._earlier(maker)} | second}
        if source.id not in self.data:
            files = self._copied(stored) if stored else self._deleted(source)
            named = {"name": source.name} if source.name else {}
            self.data[source.id] = files | named | {"hash": source.hash}
        return self.data[source.id]

    def _can_run(self, job: StoredJob) -> bool:
        """Whether all that it read is still there, or can be made again."""
        for source in job.provenance.lineage:
            maker = self._job(source.job)
            if not (source.id == "inline" or maker or self._stored(source.id)):
                return False
        return all(self._job(fit) for fit in job.provenance.fits)

    def _copied(self, dataset: Dataset) -> dict[str, Any]:
        kept = originals.restore(self.job.database, dataset, self.scratch)
        if kept is None:
            return {"file": self._exported(dataset)}
        files = [self._uploaded(*file) for file in kept.files]
        data: dict[str, Any] = {"files": files} if files[1:] else {"file": files[0]}
        if kept.sites:
            data["sites"] = self._uploaded(*kept.sites)
        return data | ({"read": kept.options} if kept.options else {})

    def _uploaded(self, path: Path, name: str | None) -> object:
        """A file's name can bear on how it is read, so one that had to change is given too."""
        member = self._added(path, name or "upload")
        return member if member.rpartition("/")[2] == name else {"path": member, "name": name}

    def _exported(self, dataset: Dataset) -> str:
        table, path = datasets.load_table(self.job.database, dataset), self.scratch / dataset.id
        write_parquet(table, path)
        if table.observed_spans is not None:
            self._lack(
                f"The storms of the dataset {dataset.id} cannot be picked again, since their "
                "source or job has been deleted. Their export has their rate but not the record's "
                "outages, so a filter by period, a mask or a trend may give other numbers."
            )
        return self._added(path, f"{dataset.name or dataset.id}.parquet")

    def _deleted(self, source: Source) -> dict[str, Any]:
        member = f"data/deleted/{source.id}/{safe_name(source.name or 'data')}"
        self._lack(
            f"The dataset {source.id} has been deleted. If you have the file, put it at {member}, "
            "and add any `sites` and `read` options in study.yaml; its hash is checked."
        )
        return {"file": member}

    def _added(self, path: Path, name: str) -> str:
        taken = {member.casefold() for member in self.files}
        folders = (f"data/{n}/" if n > 1 else "data/" for n in itertools.count(1))
        # With a dot in it, a file's name is no folder's.
        plain = safe_name(name) if "." in safe_name(name) else f"{safe_name(name)}.dat"
        member = next(f + plain for f in folders if (f + plain).casefold() not in taken)
        self.files[member] = path
        return member

    def _lack(self, words: str) -> None:
        self.gaps += [words] * (words not in self.gaps)

    def _job(self, id: str | None) -> StoredJob | None:
        try:
            return jobs.get(self.job.database, self.job.owner, id) if id else None
        except NotFoundError:
            return None

    def _stored(self, id: str) -> Dataset | None:
        try:
            return datasets.get(self.job.database, self.job.owner, id)
        except NotFoundError:
            return None


def _unnamed(job: StoredJob) -> dict[str, Any]:
    """The name and labels in a request are as first sent, and may have changed since."""
    return {key: value for key, value in request_of(job).items() if key not in ("name", "labels")}
