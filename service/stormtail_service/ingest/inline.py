"""Series written out in JSON: the inline form of a request, and the JSON export."""

from datetime import UTC, datetime, timedelta
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, StrictFloat

from stormtail.base.arrays import Times
from stormtail.base.errors import InputError
from stormtail_service.ingest.draft import Draft, Series, finish
from stormtail_service.ingest.ordering import put_in_order
from stormtail_service.ingest.reading import FileReading, Reading
from stormtail_service.shapes import Input, Name, Site, with_zone
from stormtail_service.table import Labels, Table

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def _not_a_number(value: Any) -> Any:
    # Left alone, pydantic would take 2020 or "20200101" for seconds since 1970.
    if isinstance(value, int | float) or (isinstance(value, str) and value[4:5] != "-"):
        raise ValueError("write a time in ISO 8601, such as 2020-01-31T06:00:00Z")
    return value


class RowLabels(Input):
    """Names for the rows, such as events or years."""

    name: Name
    """What the rows are, such as `year`."""
    values: list[Annotated[str, Field(max_length=256, pattern=r"^[^\x00]*$")]]
    """A label for each row."""


class InlineData(Input):
    """Series of equal length, given in full."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"series": {"wave": [1.5, 1.83, None], "surge": [-0.01, -0.05, 0.02]}}]
        }
    )

    series: dict[Name, list[StrictFloat | None]] = Field(min_length=1)
    """The values by name. Only null is missing: 999 is taken as a value."""
    time: (
        list[Annotated[datetime, BeforeValidator(_not_a_number), AfterValidator(with_zone)]] | None
    ) = None
    """The time of each row in ISO 8601; UTC unless it has an offset."""
    sites: dict[Name, Site] = {}
    """Where series were observed, by name."""
    units: dict[Name, Name] = {}
    """The units of series, by name."""
    labels: RowLabels | None = None
    """Names for the rows."""
    events_per_year: float | None = Field(None, gt=0, le=1e9)
    """How many rows make a year. By default it is worked out from `time`."""
    observed_years: float | None = Field(None, gt=0, le=1e12)
    """The years of observation that the rows stand for, where they are storm peaks."""
    synthetic: bool = False
    """Whether the values were simulated."""


def inline_table(data: InlineData) -> Table:
    """The table that the inline form holds, in order of time."""
    draft = inline_draft(data, FileReading(format="json"))
    reading = Reading(files=[draft.record])
    put_in_order(draft, "refuse", reading, remedy="Give each time once.")
    draft.record.rows = draft.rows
    return finish(draft, reading)


def inline_draft(data: InlineData, record: FileReading) -> Draft:
    _check_lengths(data)
    for field, names in (("sites", data.sites), ("units", data.units)):
        if unknown := [name for name in names if name not in data.series]:
            raise InputError(
                "unknown_column",
                f"`{field}` names '{unknown[0]}', which is not in `series`. Use the same names.",
            )
    if len({type(site) for site in data.sites.values()}) > 1:
        raise InputError(
            "bad_site", "`sites` mixes lat and lon with x_km and y_km. Use one kind for all."
        )
    return Draft(
        series=[
            Series(name, np.array(values, np.float64), data.units.get(name), data.sites.get(name))
            for name, values in data.series.items()
        ],
        record=record,
        time=None if data.time is None else _utc(data.time),
        labels=Labels(data.labels.name, tuple(data.labels.values)) if data.labels else None,
        events_per_year=data.events_per_year,
        observed_years=data.observed_years,
        synthetic=data.synthetic,
        verbatim=True,
    )


def _check_lengths(data: InlineData) -> None:
    lengths = {f"series '{name}'": len(values) for name, values in data.series.items()}
    if data.time is not None:
        lengths["`time`"] = len(data.time)
    if data.labels:
        lengths["`labels`"] = len(data.labels.values)
    first, rows = next(iter(lengths.items()))
    for other, length in lengths.items():
        if length != rows:
            raise InputError(
                "unequal_lengths",
                f"The lengths differ: {first} has {rows} values and {other} has {length}. "
                "Give all the same length, with null for a missing value.",
            )
    if not rows:
        raise InputError("no_data", "The series are empty. Give at least one value.")


def _utc(times: list[datetime]) -> Times:
    millisecond = timedelta(milliseconds=1)
    return np.array(
        [(time - _EPOCH) // millisecond for time in map(with_zone, times)], "datetime64[ms]"
    )
