"""What an export says about itself, so that it reads back with nothing detected or lost."""

from pydantic import Field, ValidationError

from stormtail.base.errors import InputError
from stormtail_service.shapes import Input, Name, Site
from stormtail_service.table import Table

# The Parquet metadata key and NetCDF attribute that hold it, and its place in a CSV file.
KEY = "stormtail"
CSV_PREFIX = "# stormtail: "


class ColumnNote(Input):
    name: Name
    unit: Name | None = None
    site: Site | None = None


class Annotation(Input):
    """The file's columns are the time if `time`, the labels if `labels`, and then `columns`."""

    version: int = Field(ge=1, le=1)
    time: bool
    labels: Name | None = None
    columns: list[ColumnNote] = Field(min_length=1)
    events_per_year: float | None = Field(None, gt=0)
    observed_years: float | None = Field(None, gt=0)
    synthetic: bool = False


def annotate(table: Table) -> str:
    return Annotation(
        version=1,
        time=table.time is not None,
        labels=table.labels.name if table.labels else None,
        columns=[ColumnNote(name=c.name, unit=c.unit, site=c.site) for c in table.columns],
        events_per_year=table.events_per_year,
        observed_years=table.observed_years,
        synthetic=table.synthetic,
    ).model_dump_json(exclude_defaults=True)


def csv_title(name: str, unit: str | None) -> str:
    return f"{name} [{unit}]" if unit else name


def parse_annotation(text: str | bytes) -> Annotation:
    try:
        return Annotation.model_validate_json(text)
    except ValidationError:
        raise InputError(
            "bad_annotation",
            f"The file's `{KEY}` note, written on export, is damaged. Remove it or export again.",
        ) from None


def matching_annotation(text: str | bytes | None, titles: list[str]) -> Annotation | None:
    """The file's annotation, unless another program has since changed its columns."""
    if not text:
        return None
    annotation = parse_annotation(text)
    leading = annotation.time + bool(annotation.labels)
    return annotation if titles[leading:] == [note.name for note in annotation.columns] else None
