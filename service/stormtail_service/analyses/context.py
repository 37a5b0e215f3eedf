"""All that an analysis may reach: its owner's data and fits, the cache, the limits, the workers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from stormtail.base.cache import Cache
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts
from stormtail.base.results import Caution
from stormtail.events.covariates import looks_like_direction
from stormtail_service.analyses.data import Data, StoredData
from stormtail_service.analyses.filters import (
    apply_filters,
    check_filters,
    faults_cleared,
    filter_columns,
)
from stormtail_service.analyses.views import Loaded, Outline
from stormtail_service.ingest.checks import faults_of
from stormtail_service.ingest.doubts import doubts_about
from stormtail_service.ingest.inline import inline_table
from stormtail_service.problems import ConflictError, NotFoundError
from stormtail_service.settings import Limits
from stormtail_service.store import datasets, jobs
from stormtail_service.store.cache import StoredCache
from stormtail_service.store.database import Database, new_id
from stormtail_service.store.describe import describe, with_rate
from stormtail_service.store.documents import Dataset
from stormtail_service.store.jobs import StoredJob
from stormtail_service.store.steps import NewStep
from stormtail_service.table import Table


@dataclass
class Context:
    """It remembers what was reached, for the job's provenance and to keep it from deletion."""

    database: Database
    owner: str
    limits: Limits
    parts: Parts = SERIAL
    job: StoredJob | None = None
    """The job that is being run."""
    expected_seconds: float = 0.0
    sources: dict[str, Dataset] = field(default_factory=dict)
    fits: dict[str, StoredJob] = field(default_factory=dict)
    made: dict[str, Table] = field(default_factory=dict)
    units: dict[str, str | None] = field(default_factory=dict)
    warnings: list[Caution] = field(default_factory=list)
    steps: list[NewStep] = field(default_factory=list)
    """For a study, what its `prepare` finds that it will run."""
    _inline: list[tuple[Data, Table, Dataset]] = field(default_factory=list)

    @property
    def cache(self) -> Cache:
        """Shared by all users, so for simulated references only."""
        return StoredCache(self.database)

    def outline(self, data: Data, columns: Sequence[str] | None = None) -> Outline:
        """`columns` overrides the request's. Rows and rate are those before the filters."""
        dataset = self.dataset(data)
        available = {column.name: column.site for column in dataset.columns}
        names = tuple(columns or data.columns or available)
        rate = data.events_per_year or dataset.events_per_year
        outline = Outline(names, available, dataset.rows, dataset.time is not None, rate)
        outline.require_available(*names, *(data.columns or ()), *filter_columns(data))
        outline.require_available(*(n for mask in data.mask or () for n in mask.columns or ()))
        check_filters(data, outline.has_time, outline.rows)
        return outline

    def load(
        self, data: Data, columns: Sequence[str] | None = None, extra: Sequence[str] = ()
    ) -> Loaded:
        """`extra` columns, such as directions, are loaded and filtered but not in the sample."""
        outline = self.outline(data, columns)
        outline.require_available(*extra)
        wanted = list(dict.fromkeys([*outline.names, *extra, *filter_columns(data)]))
        if isinstance(data, StoredData):
            table = datasets.load_table(self.database, self.dataset(data), wanted)
        else:
            table = self._inline_form(data)[0]
            by_name = {column.name: column for column in table.columns}
            table = replace(table, columns=tuple(by_name[name] for name in wanted))
        if data.events_per_year and table.time is None:
            table = replace(table, observed_years=table.rows / data.events_per_year)
        table = replace(table, events_per_year=outline.events_per_year, warnings=())
        doubts = self._doubts(data, table)
        table = apply_filters(table, data)
        self.warnings += [*doubts, *table.warnings]
        if not (columns or data.columns):
            self.warnings += _directions_as_sizes(table)
        self.units |= {column.name: column.unit for column in table.columns}
        return Loaded(
            outline.names,
            outline.available,
            table.rows,
            outline.has_time,
            table.events_per_year,
            table,
        )

    def fit(self, job: str, *kinds: str) -> StoredJob:
        """A successful job of one of these kinds."""
        if job not in self.fits:
            self.fits[job] = jobs.get(self.database, self.owner, job)
        found = self.fits[job]
        if found.kind not in kinds:
            raise InputError(
                "wrong_fit",
                f"Job {job} is a {found.kind} job; `fit` must name one of: {', '.join(kinds)}.",
            )
        if found.status != "successful":
            raise ConflictError(
                "fit_not_ready", f"Job {job} is {found.status}; `fit` must name a successful job."
            )
        return found

    def new_dataset(self, table: Table) -> str:
        """The id under which the table is stored, together with the job's result."""
        self.limits.check("cells", table.rows * len(table.columns))
        dataset = new_id()
        doubts = doubts_about(self.warnings, [column.name for column in table.columns])
        self.made[dataset] = replace(table, warnings=(*doubts, *table.warnings))
        return dataset

    def expect(self, *, seconds: float, megabytes: float = 0.0) -> None:
        """State roughly what the job will take on one core; too much is refused."""
        self.limits.check_work(seconds, megabytes)
        self.expected_seconds = seconds

    def _doubts(self, data: Data, table: Table) -> list[Caution]:
        """The faults of the record that the request leaves in it."""
        names = [column.name for column in table.columns]
        dataset = self.dataset(data)
        warnings, faults = list[Any](dataset.warnings), dataset.reading.faults
        if not isinstance(data, StoredData) and table.time is not None:
            as_sent = replace(table, events_per_year=None, observed_years=data.observed_years)
            warnings, faults = faults_of(as_sent)
        cleared = faults_cleared(table, data, faults)
        if data.events_per_year:
            cleared |= {("rate_doubtful", name) for name in names}
        return doubts_about(warnings, names, cleared)

    def dataset(self, data: Data) -> Dataset:
        """Its description, before any choice of columns or filter."""
        if not isinstance(data, StoredData):
            return self._inline_form(data)[1]
        if data.dataset not in self.sources:
            try:
                self.sources[data.dataset] = datasets.get(self.database, self.owner, data.dataset)
            except NotFoundError as error:
                if not self.fits:
                    raise
                hint = " If a fit was made from it, upload the data and fit again."
                raise NotFoundError(error.code, error.message + hint) from None
        return self.sources[data.dataset]

    def _inline_form(self, data: Data) -> tuple[Table, Dataset]:
        assert not isinstance(data, StoredData)
        for known, table, dataset in self._inline:
            if known is data:
                return table, dataset
        table = with_rate(inline_table(data))
        dataset = self.sources.setdefault(f"inline {len(self._inline)}", describe("inline", table))
        self._inline.append((data, table, dataset))
        return table, dataset


def _directions_as_sizes(table: Table) -> list[Caution]:
    found = [column for column in table.columns if looks_like_direction(column.name, column.values)]
    if not found:
        return []
    message = (
        f"'{found[0].name}' looks like a direction, but was analysed as a size, with 359° an "
        "extreme and 1° not. Choose the columns with `data.columns`."
    )
    return [Caution("direction_as_variable", message)]
