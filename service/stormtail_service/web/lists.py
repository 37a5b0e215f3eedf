"""The lists of jobs and datasets, each row with what it was made from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.problems import NotFoundError
from stormtail_service.store import datasets, jobs, steps
from stormtail_service.store.database import Database
from stormtail_service.store.documents import STUDIES, Dataset, Source
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.form_page import Form
from stormtail_service.web.forms import sections
from stormtail_service.web.templating import named
from stormtail_service.web.visit import Visit

T = TypeVar("T", StoredJob, Dataset)

_ON_THE_HOME_PAGE, _LISTED = 6, 25
# Steps are passed over, but not without end.
_MOST_FETCHES = 40


@dataclass(frozen=True)
class Search:
    q: str = ""
    labels: Sequence[tuple[str, str]] = ()
    dataset: str | None = None
    datasets_before: str | None = None
    jobs_before: str | None = None

    @property
    def query(self) -> dict[str, object]:
        labels = [f"{key}:{value}" for key, value in self.labels]
        return {"q": self.q, "label": labels, "dataset": self.dataset}


@dataclass(frozen=True)
class Link:
    words: str
    path: str | None
    """Null if the thing is deleted, or was never stored."""


@dataclass(frozen=True)
class Listed(Generic[T]):
    items: list[T]
    older: str | None
    """The id before which more are to be found."""


@dataclass
class Shelf:
    """An owner's jobs and datasets under the names that they have now. Each is read once."""

    database: Database
    owner: str
    _jobs: dict[str, StoredJob | None] = field(default_factory=dict)
    _datasets: dict[str, Dataset | None] = field(default_factory=dict)

    def list_jobs(self, search: Search, limit: int) -> Listed[StoredJob]:
        """A study stands for its steps."""
        found = jobs.page(
            self.database, self.owner, limit + 1, search.jobs_before, q=search.q or None,
            labels=search.labels, dataset=search.dataset, is_step=False,
        )  # fmt: skip
        return Listed(found[:limit], found[limit - 1].id if found[limit:] else None)

    def list_datasets(self, search: Search, limit: int) -> Listed[Dataset]:
        """Those that steps made are found from their study."""
        found: list[Dataset] = []
        before, q = search.datasets_before, search.q or None
        for _ in range(_MOST_FETCHES):
            page = datasets.page(
                self.database, self.owner, limit + 1, before, q=q, labels=search.labels
            )
            found += [each for each in page if not self._is_of_a_step(each)]
            if found[limit:] or len(page) <= limit:
                return Listed(found[:limit], found[limit - 1].id if found[limit:] else None)
            before = page[-1].id
        return Listed(found, before)

    def _is_of_a_step(self, dataset: Dataset) -> bool:
        return bool(dataset.job and steps.study_holding(self.database, self.owner, dataset.job))

    def job(self, id: str) -> StoredJob | None:
        return self._once(self._jobs, jobs.get, id)

    def dataset(self, id: str) -> Dataset | None:
        return self._once(self._datasets, datasets.get, id)

    def study_of(self, job: StoredJob) -> str | None:
        """That which ran it; or if that is deleted, one that reuses it."""
        if (study := job.provenance.study) is None or self.job(study):
            return study
        return steps.study_holding(self.database, self.owner, job.id)

    def steps_of(self, job: StoredJob) -> list[steps.Step]:
        return steps.of_study(self.database, job.id) if job.kind == STUDIES else []

    def job_link(self, id: str, beside: str | None = None, namesake: str = "") -> Link:
        """`namesake` is for a job that has the same name as the thing `beside` which it stands."""
        if (job := self.job(id)) is None:
            return Link("a deleted job", None)
        return Link(namesake if beside and job.name == beside else title_of(job), f"/jobs/{id}")

    def dataset_link(self, lineage: Sequence[Source]) -> Link:
        if lineage[0].id == "inline":
            return Link(named(lineage), None)
        if found := self.dataset(lineage[0].id):
            return Link(named([found, *found.lineage]), f"/datasets/{found.id}")
        return Link(f"{named(lineage)} (deleted)", None)

    def made_from(self, made: StoredJob | Dataset) -> list[tuple[str, Link]]:
        """Each with the words that stand before it."""
        if isinstance(made, Dataset):
            earlier = made.reread_from and self.dataset(made.reread_from)
            found = [("read again from", self.dataset_link([earlier]))] if earlier else []
            found += [("from", self.dataset_link(made.lineage))] if made.lineage else []
            return found + (
                [("by", self.job_link(made.job, made.name, "its job"))] if made.job else []
            )
        lineage, revises = made.provenance.lineage, made.provenance.revises
        # Data that nothing else in the lineage came from were named in the request.
        parents = {source.parent for source in lineage}
        own = [place for place, source in enumerate(lineage) if source.id not in parents]
        found = [
            ("and" if place else "on", self.dataset_link(lineage[place:])) for place in own[:4]
        ]
        found += [("with", self.job_link(fit)) for fit in made.provenance.fits[:4]]
        if study := self.study_of(made):
            found.append(("a step of", self.job_link(study)))
        if revises:
            found.append(("revises", self.job_link(revises, made.name, "an earlier run")))
        return found

    def _once(
        self, known: dict[str, T | None], get: Callable[[Database, str, str], T], id: str
    ) -> T | None:
        if id not in known:
            try:
                known[id] = get(self.database, self.owner, id)
            except NotFoundError:
                known[id] = None
        return known[id]


def title_of(job: StoredJob) -> str:
    return job.name or ANALYSES[job.kind].title


def home(database: Database, owner: str, visit: Visit) -> str:
    shelf, search = Shelf(database, owner), Search()
    return visit.fill(
        "home.html",
        form=Form(sections("upload"), {}),
        shelf=shelf,
        search=search,
        jobs=shelf.list_jobs(search, _ON_THE_HOME_PAGE),
        datasets=shelf.list_datasets(search, _ON_THE_HOME_PAGE),
    )


def work(database: Database, owner: str, visit: Visit, search: Search) -> str:
    shelf = Shelf(database, owner)
    only_jobs = search.jobs_before or search.dataset
    return visit.fill(
        "work.html",
        shelf=shelf,
        search=search,
        jobs=None if search.datasets_before else shelf.list_jobs(search, _LISTED),
        datasets=None if only_jobs else shelf.list_datasets(search, _LISTED),
    )
