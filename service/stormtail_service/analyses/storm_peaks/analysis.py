"""`POST /v1/storm-peaks`."""

from dataclasses import replace

import numpy as np

from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.events.covariates import looks_like_direction
from stormtail.events.exposure import row_hours
from stormtail.events.peaks import storm_peaks
from stormtail.events.results import StormPeaks
from stormtail.events.roles import assign_roles
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.filters import filter_columns, row_marks
from stormtail_service.analyses.storm_peaks.figures import figure_arrays, figures
from stormtail_service.analyses.storm_peaks.report import method, tables
from stormtail_service.analyses.storm_peaks.request import StormPeaksRequest, StormPeaksResult
from stormtail_service.analyses.views import Loaded
from stormtail_service.table import Table

_MOST_STORMS = 200_000


def prepare(request: StormPeaksRequest, context: Context) -> StormPeaksRequest:
    outline = context.outline(request.data)
    outline.require_times()
    associated = request.associated if isinstance(request.associated, list) else []
    outline.require(*(request.reference or ()), *associated, *request.directions)
    outline.require_available(*request.directions.values())
    references = max(len(request.reference or ()), 1)
    if isinstance(levels := request.threshold.value, dict):
        outline.require(*levels)
        request = request.model_copy(
            update={"reference": request.reference or list(levels) or None}
        )
        for name in request.reference or ():
            request.threshold.as_core().level(name, np.empty(0))
    cells = outline.rows * len(outline.names)
    context.expect(seconds=4e-8 * cells + 1e-6 * outline.rows * references, megabytes=4e-5 * cells)
    return request


def run(request: StormPeaksRequest, context: Context) -> Outcome[StormPeaksResult]:
    # Storms are found in the unbroken series, and the months and sector then choose among them.
    unbroken = request.data.model_copy(update={"months": None, "sector": None})
    names = list(dict.fromkeys([*context.outline(unbroken).names, *request.directions.values()]))
    data = context.load(unbroken, names, extra=filter_columns(request.data))
    time = data.table.time
    assert time is not None
    found = storm_peaks(
        data.sample,
        time,
        reference=request.reference,
        threshold=request.threshold.as_core(),
        varies_with=request.threshold.varies_with,
        separation_hours=request.separation_hours,
        associated=request.associated,
        directions=_same_site_directions(request, data) | request.directions,
        months=request.data.months,
        keep=row_marks(data.table, request.data.model_copy(update={"months": None})),
        observed_years=_stated_years(request, data),
    )
    if found.storms > _MOST_STORMS:
        raise InputError(
            "limit_exceeded",
            f"These settings give {found.storms:,} storms, and the limit is {_MOST_STORMS:,}. "
            "Raise `threshold` or `separation_hours`.",
        )
    dataset = context.new_dataset(_new_table(found, data.table))
    result = StormPeaksResult.model_validate(vars(found) | {"dataset": dataset})
    arrays = {"peaks": found.peaks.values, "names": np.array(names)}
    return Outcome(result, found.warnings, arrays | figure_arrays(found, data.sample, time))


def _same_site_directions(request: StormPeaksRequest, data: Loaded) -> dict[str, str]:
    """A direction at a site belongs to that site's reference, or else to its first other column."""
    placed = [name for name in data.names if data.available[name] is not None]
    spoken_for = {*request.directions, *request.directions.values()}
    reference = request.reference or []
    angles = [
        name
        for name in placed
        if name not in reference and looks_like_direction(name, data.column(name))
    ]
    free = [name for name in (*reference, *placed) if name not in {*spoken_for, *angles}]
    pairs: dict[str, str] = {}
    for angle in angles:
        beside = (name for name in free if data.available[name] == data.available[angle])
        if angle not in spoken_for and (owner := next((n for n in beside if n not in pairs), None)):
            pairs[owner] = angle
    return pairs


def _stated_years(request: StormPeaksRequest, data: Loaded) -> float | None:
    """A rate that was given, or that of storms picked before, says more than the times."""
    assert data.table.time is not None
    is_series = row_hours(data.table.time) is not None
    if not data.events_per_year or (is_series and not request.data.events_per_year):
        return None
    reference = data.sample.select(
        assign_roles(data.sample, request.reference, False, None, False).reference
    )
    return float(np.count_nonzero(~np.isnan(reference.values).all(axis=1))) / data.events_per_year


def _new_table(found: StormPeaks, parent: Table) -> Table:
    columns = {column.name: column for column in parent.columns}
    return Table(
        columns=tuple(
            replace(columns[name], values=found.peaks.column(name)) for name in found.peaks.names
        ),
        time=found.peak_time,
        observed_years=found.observed_years,
        events_per_year=found.events_per_year,
        observed_spans=found.observed_spans
        if parent.observed_spans is None
        else parent.observed_spans,
        rate_assumption=found.rate_assumption,
        synthetic=parent.synthetic,
    )


def warm_up() -> object:
    time = np.arange(40).astype("datetime64[D]")
    return storm_peaks(Sample(np.sin(np.arange(40.0))[:, None], ("x",)), time)


ANALYSIS = Analysis(
    kind="storm-peaks",
    title="Storm peaks",
    description="Turn a series of sea states into a new dataset with one row a storm, which knows "
    "its sites and its storms per observed year.",
    request=StormPeaksRequest,
    result=StormPeaksResult,
    example={"data": {"dataset": "ID"}, "threshold": {"quantile": 0.9}, "separation_hours": 24},
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
)
