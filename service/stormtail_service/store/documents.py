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
    """As requests name it."""
    unit: str | None
    """Null if none was stated."""
    missing: int
    """The number of rows without a value."""
    min: Number
    """The least value."""
    max: Number
    """The greatest value."""
    site: Site | None
    """Where it was observed; null if that is not known."""


class TimeSpan(Output):
    start: datetime
    """The first row's time."""
    end: datetime
    """The last row's time."""


class Source(Output):
    """A dataset that a result, or another dataset, came from."""

    id: str
    """Its id, or `inline` for series sent with the request."""
    name: str | None
    """The name given at upload, or the file's."""
    rows: int
    """The number of rows."""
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
    """Its size as sent."""
    sha256: str
    """Of the file as sent."""


class KeptUpload(Output):
    """What was uploaded, and how it was read."""

    files: list[KeptFile]
    """The data files, in the order sent."""
    sites: KeptFile | None
    """The file of sites, if there was one."""
    options: dict[str, Any]
    """The reading options that were given, named as in the query."""


class Dataset(Source):
    """A stored table. Only its name and labels ever change."""

    labels: dict[str, str] = Field({})
    """Your own labels, by which lists can be filtered."""
    created: datetime
    """When it was stored."""
    time: TimeSpan | None
    """The first and last time, in UTC; null if the rows have no times."""
    observed_years: Number
    """The length of the record, less its outages."""
    events_per_year: Number
    """Rows an observed year."""
    rate_assumption: str | None
    """What was assumed to get `observed_years`."""
    columns: list[DatasetColumn]
    """The series."""
    label_column: str | None
    """The column that names the rows and is not a series."""
    reading: Reading
    """What was detected in the file."""
    warnings: list[Caution]
    """Reasons to doubt the record."""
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
    """Always `about:blank`; see `code`."""
    title: str
    """The name of the HTTP status."""
    status: int
    """The HTTP status."""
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
    """A variant's step has the variant's name after its own, in brackets."""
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
