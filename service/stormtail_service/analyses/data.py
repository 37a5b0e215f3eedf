"""The `data` of a request: a stored dataset or inline series, with columns, rate and filters."""

from typing import Annotated, Any

from pydantic import AfterValidator, Discriminator, Field, Tag

from stormtail_service.analyses.filters import Filters
from stormtail_service.ingest.inline import InlineData
from stormtail_service.shapes import Id, Name


def _distinct(names: list[str]) -> list[str]:
    if len(set(names)) < len(names):
        raise ValueError("a column is named twice; name each once")
    return names


Names = Annotated[list[Name], Field(min_length=1, max_length=100_000), AfterValidator(_distinct)]


class _Selection(Filters):
    columns: Names | None = None
    """The columns to analyse; by default, all."""


class StoredData(_Selection):
    """A stored dataset."""

    dataset: Id
    """The dataset's id."""
    events_per_year: float | None = Field(None, gt=0, le=1e9)
    """Rows a year before any filter; by default, the dataset's own rate."""


class SeriesData(_Selection, InlineData):
    """Series sent with the request."""


def _form(value: Any) -> str | None:
    if isinstance(value, dict):
        return "<stored>" if "dataset" in value else "<inline>" if "series" in value else None
    if isinstance(value, StoredData):
        return "<stored>"
    return "<inline>" if isinstance(value, SeriesData) else None


Data = Annotated[
    Annotated[StoredData, Tag("<stored>")] | Annotated[SeriesData, Tag("<inline>")],
    Discriminator(
        _form,
        custom_error_type="data_form",
        custom_error_message='Give {"dataset": ID} or {"series": {NAME: [numbers]}}',
    ),
]
