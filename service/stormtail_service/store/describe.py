"""A table's description, worked out once, when it is stored."""

import hashlib
import json
import math
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from stormtail.events.exposure import exposure
from stormtail_service.ingest.reading import Reading
from stormtail_service.shapes import Caution
from stormtail_service.store.database import now
from stormtail_service.store.documents import Dataset, DatasetColumn, Source, TimeSpan
from stormtail_service.table import Table


def with_rate(table: Table) -> Table:
    """Fill in whichever of the observed years and the rate the table lacks and can tell."""
    if table.events_per_year:
        years = table.observed_years or table.rows / table.events_per_year
        return replace(table, observed_years=years)
    if table.observed_years:
        return replace(table, events_per_year=table.rows / table.observed_years)
    if table.time is None:
        if table.labels is None or table.labels.years() is None:
            return table
        assumption = f"The rows are read as one value a year: {table.rows} years observed."
        return replace(
            table, observed_years=float(table.rows), events_per_year=1.0, rate_assumption=assumption
        )
    found = exposure(table.time)
    if math.isnan(found.years):
        return replace(table, rate_assumption=found.assumption)
    return replace(
        table,
        observed_years=found.years,
        events_per_year=found.events_per_year,
        rate_assumption=found.assumption,
    )


def describe(
    dataset: str,
    table: Table,
    *,
    name: str | None = None,
    labels: dict[str, str] | None = None,
    parent: Dataset | None = None,
    job: str | None = None,
) -> Dataset:
    columns = [
        DatasetColumn(
            name=column.name,
            unit=column.unit,
            missing=int(np.count_nonzero(np.isnan(column.values))),
            min=np.fmin.reduce(column.values, initial=np.nan),
            max=np.fmax.reduce(column.values, initial=np.nan),
            site=column.site,
        )
        for column in table.columns
    ]
    time = table.time
    return Dataset(
        id=dataset,
        name=name,
        labels=labels or {},
        rows=table.rows,
        hash=_hash(table),
        synthetic=table.synthetic or bool(parent and parent.synthetic),
        parent=parent and parent.id,
        job=job,
        created=now(),
        time=None if time is None else TimeSpan(start=_utc(time[0]), end=_utc(time[-1])),
        observed_years=table.observed_years,
        events_per_year=table.events_per_year,
        rate_assumption=table.rate_assumption,
        columns=columns,
        label_column=table.labels and table.labels.name,
        reading=Reading.model_validate(table.reading),
        warnings=[Caution.model_validate(warning) for warning in table.warnings],
        lineage=lineage(parent) if parent else [],
    )


def lineage(dataset: Dataset) -> list[Source]:
    """The dataset itself, then its ancestors."""
    itself = Source(**{field: getattr(dataset, field) for field in Source.model_fields})
    return [itself, *dataset.lineage]


def _hash(table: Table) -> str:
    digest = hashlib.sha256(json.dumps([column.name for column in table.columns]).encode())
    if table.time is not None:
        digest.update(table.time.astype("datetime64[ms]").astype("<i8").data)
    for column in table.columns:
        # NaN has many bit patterns, and zero has two.
        digest.update(np.where(np.isnan(column.values), np.nan, column.values + 0.0).data)
    return digest.hexdigest()


def _utc(moment: np.datetime64) -> datetime:
    naive: datetime = moment.astype("datetime64[ms]").astype(datetime)
    return naive.replace(tzinfo=UTC)
