"""What is stored about a dataset or a job, as callers see it."""

from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from stormtail_service.ingest.reading import Reading
from stormtail_service.shapes import Caution, Number, Output, Site

Status = Literal["accepted", "running", "successful", "failed", "dismissed"]

STUDIES = "studies"


class DatasetColumn(Output):
    name: str
    unit: str | None
    missing: int
    """The number of rows without a value."""
    min: Number
    max: Number
    site: Site | None


class TimeSpan(Output):
    start: datetime
    end: datetime


class Source(Output):
    """A dataset that a result, or another dataset, came from."""

    id: str
    """Its id, or `inline` for series sent with the request."""
    name: str | None
    """The name given at upload, or the file's."""
    rows: int
    hash: str
    """SHA-256 of its names, times and values."""
    synthetic: bool
    """Whether it was simulated rather than observed."""
    parent: str | None
    """The dataset it was derived from."""
    job: str | None
    """The job that made it."""


class KeptFile(Output):
    name: str | None
    """The name that it was sent under; null for a raw body."""
    bytes: int
    sha256: str


class KeptUpload(Output):
    """What was uploaded, and how it was read."""

    files: list[KeptFile]
    sites: KeptFile | None
    options: dict[str, Any]
    """The reading options that were given, named as in the query."""


class Dataset(Source):
    """A stored table. Only its name and labels ever change."""

    labels: dict[str, str] = Field({})
    """Your own labels, by which lists can be filtered."""
    created: datetime
    time: TimeSpan | None
    """The first and last time, in UTC; null if the rows have no times."""
    observed_years: Number
    """The length of the record, less its outages."""
    events_per_year: Number
    """Rows an observed year."""
    rate_assumption: str | None
    """What was assumed to get `observed_years`."""
    columns: list[DatasetColumn]
    label_column: str | None
    """The column that names the rows and is not a series."""
    reading: Reading
    """What was detected in the file."""
    warnings: list[Caution]
    lineage: list[Source]
    """Its parent, its parent's parent, and so on."""
    originals: KeptUpload | None = None
    """The uploaded files, which `reread` can read again. Null if a job made the dataset, or a
    release that did not keep them."""
    reread_from: str | None = None
    """The dataset whose files were read again to make this one."""


class Problem(Output):
    """An error, as in RFC 9457."""

    type: str = "about:blank"
    title: str
    status: int
    code: str
    """A stable name for programs."""
    detail: str
    """The cause and the remedy."""
    instance: str | None = None
    """The URL of the job, if it is a job that failed."""


class Provenance(Output):
    """What it takes to get the same numbers again."""

    version: str
    """The release of stormtail that ran the job."""
    data_hash: str | None
    """The hash of the data analysed; null if the job has none."""
    seed: int
    lineage: list[Source]
    """The data analysed, then what they came from."""
    fits: list[str]
    """The jobs whose results this one used."""
    study: str | None = None
    """The study that started this job as one of its steps."""
    revises: str | None = None
    """The job of which this one is a revision."""


class StepState(Output):
    """Where a step of a study stands."""

    name: str
    kind: str
    """The analysis, as in its route."""
    job: str | None
    """The id of its job; null until it starts, and if it never does."""
    status: Status
    """`dismissed` if it was cancelled, or needed a step that has no result."""
    progress: int
    """From 0 to 100."""
    reused: bool
    """Whether the job is that of the study which this one revises."""
    error: Problem | None
    """Why it has no result."""
    variant: str | None
    """The `sensitivity` case that it belongs to; null for a main step."""


class Ending(Output):
    """What a job gains when it ends."""

    warnings: list[Caution] = Field([])
    error: Problem | None = None
    figures: list[str] = Field([])
    tables: list[str] = Field([])
