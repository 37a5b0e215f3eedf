"""What the dataset that a step will make looks like, before it runs."""

from typing import Any

from stormtail.design.derived import plan
from stormtail.events.tides.analysis import COLUMNS
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.derived_series.request import DerivedSeriesRequest
from stormtail_service.analyses.storm_peaks.request import StormPeaksRequest
from stormtail_service.analyses.tides.request import TidesRequest
from stormtail_service.store.documents import Dataset, DatasetColumn

# The fields of a result that hold a new dataset's id.
OUTPUTS = {
    "storm-peaks": ("dataset",),
    "derived-series": ("dataset",),
    "tides": ("dataset", "series"),
    "simulations": ("dataset",),
}


def sketch(request: Any, context: Context, events: dict[str, float]) -> dict[str, Dataset]:
    """By output. `events` is a guess at the rows and rate of a dataset of storms or tides."""
    if isinstance(request, DerivedSeriesRequest):
        return {"dataset": joined(request, context)}
    if isinstance(request, StormPeaksRequest):
        names = [*context.outline(request.data).names, *request.directions.values()]
        return {"dataset": _selection(request.data, context, names).model_copy(update=events)}
    if isinstance(request, TidesRequest):
        assert request.column is not None
        gauge = _selection(request.data, context, [request.column])

        def of(*names: str) -> Dataset:
            columns = [gauge.columns[0].model_copy(update={"name": name}) for name in names]
            return gauge.model_copy(update={"columns": columns})

        return {"dataset": of(*COLUMNS).model_copy(update=events), "series": of("tide", "residual")}
    return {}


def joined(request: DerivedSeriesRequest, context: Context) -> Dataset:
    own, *others = (_selection(data, context) for data in (request.data, *request.join))
    renamed, _ = plan(_names(own), list(map(_names, others)), request.define, request.constants)
    columns = list(own.columns)
    for other, names in zip(others, renamed, strict=True):
        for column, name in zip(other.columns, names, strict=True):
            columns.append(column.model_copy(update={"name": name}))
    # A defined column has a site only if its sources share one; any will do for a check.
    site = columns[0].site
    columns += [
        DatasetColumn(name=name, unit=None, missing=0, min=None, max=None, site=site)
        for name in request.define
    ]
    return own.model_copy(update={"columns": columns})


def _selection(data: Data, context: Context, names: list[str] | None = None) -> Dataset:
    outline, dataset = context.outline(data), context.dataset(data)
    by_name = {column.name: column for column in dataset.columns}
    columns = [by_name[name] for name in dict.fromkeys(names or outline.names)]
    return dataset.model_copy(
        update={"columns": columns, "events_per_year": outline.events_per_year, "job": None}
    )


def _names(dataset: Dataset) -> list[str]:
    return [column.name for column in dataset.columns]
