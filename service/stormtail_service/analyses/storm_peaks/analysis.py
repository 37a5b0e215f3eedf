"""`POST /v1/storm-peaks`."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC

import numpy as np

from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.events.covariates import looks_like_direction
from stormtail.events.exposure import row_hours
from stormtail.events.peaks import StormPeaks, storm_peaks
from stormtail_service.analyses import literature
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Finished, Method, Outcome, Sheet
from stormtail_service.analyses.filters import filter_columns, row_marks
from stormtail_service.analyses.storm_peaks.figures import figure_arrays, figures
from stormtail_service.analyses.storm_peaks.models import (
    PickedLevel,
    PickedStorm,
    StormPeaksRequest,
    StormPeaksResult,
)
from stormtail_service.analyses.views import Loaded
from stormtail_service.table import Table

Job = Finished[StormPeaksRequest, StormPeaksResult]

_MOST_STORMS = 200_000
_LARGEST_LISTED = 10


def prepare(request: StormPeaksRequest, context: Context) -> StormPeaksRequest:
    outline = context.outline(request.data)
    if not outline.has_time:
        raise InputError(
            "no_time",
            "Storms are found in elapsed time, and these data have no times. Upload them with a "
            "time column.",
        )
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
    events = zip(
        found.start.tolist(),
        found.peak_time.tolist(),
        found.duration_hours,
        found.cut_short,
        strict=True,
    )
    result = StormPeaksResult(
        summary=found.summary,
        dataset=context.new_dataset(_new_table(found, data.table)),
        storms=found.storms,
        events_per_year=found.events_per_year,
        observed_years=found.observed_years,
        rate_assumption=found.rate_assumption,
        thresholds={
            name: PickedLevel(
                mean=np.nanmean(level).round(10), min=np.nanmin(level), max=np.nanmax(level)
            )
            for name, level in found.levels.items()
        },
        directions=found.directions,
        extremal_index=found.extremal_index,
        time_step_hours=found.time_step_hours,
        events=[
            PickedStorm(
                start=start.replace(tzinfo=UTC),
                peak_time=peak.replace(tzinfo=UTC),
                duration_hours=hours,
                cut_short=bool(cut),
            )
            for start, peak, hours, cut in events
        ],
    )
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
    reference = data.sample.select(request.reference or data.names[:1])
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


def tables(job: Job) -> Iterator[Sheet]:
    names, peaks = job.arrays["names"].tolist(), job.arrays["peaks"]
    references = [names.index(name) for name in job.result.thresholds]
    shown = list(dict.fromkeys([*references, *range(len(names))]))[:6]

    def rows(storms: list[int], columns: list[int]) -> Iterator[list[object]]:
        for i in storms:
            event = job.result.events[i]
            times = (f"{moment:%Y-%m-%dT%H:%M:%S}Z" for moment in (event.start, event.peak_time))
            values = (None if np.isnan(value) else value for value in peaks[i, columns].tolist())
            yield [*times, event.duration_hours, event.cut_short, *values]

    header = ["start", "peak_time", "duration_hours", "cut_short"]
    largest = np.argsort(-peaks[:, references[0]], kind="stable")[:_LARGEST_LISTED].tolist()
    yield Sheet(
        "largest_storms",
        "The largest storms",
        [*header, *(names[j] for j in shown)],
        lambda: rows(largest, shown),
    )
    yield Sheet(
        "storms",
        "Every storm",
        [*header, *names],
        lambda: rows(list(range(len(peaks))), list(range(len(names)))),
        in_report=False,
    )


def method(job: Job) -> Method:
    return Method(
        [
            "A storm is a run of times at which a reference column is above its picking level. "
            f"Exceedances closer than {job.request.separation_hours:g} hours are one storm; a "
            "longer gap in the data ends a storm and is not observed time. A quantile level "
            "weights each row by the time it stands for.",
            "A column keeps its own maximum in the storm, unless it is associated, when it is read "
            "at the reference's peak. A direction is read when its own column's value is. The "
            "extremal index is the intervals estimator.",
            job.result.rate_assumption,
        ],
        [
            literature.KERESZTURI,
            literature.SHOOTER,
        ],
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
