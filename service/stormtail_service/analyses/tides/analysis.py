"""`POST /v1/tides`."""

from dataclasses import replace

import numpy as np

from stormtail.base import storage
from stormtail.base.errors import InputError
from stormtail.events.exposure import exposure
from stormtail.events.tides.analysis import COLUMNS, analyse_tides, the_column
from stormtail.events.tides.results import NodalCycle, Tides
from stormtail.margins.climate import no_times
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.tides.figures import figure_arrays, figures
from stormtail_service.analyses.tides.report import method, tables
from stormtail_service.analyses.tides.request import TidesRequest, TidesResult
from stormtail_service.ingest.doubts import doubts_passed_on
from stormtail_service.shapes import GeographicSite
from stormtail_service.store.jobs import StoredJob
from stormtail_service.table import Table

KIND = "tides"


def prepare(request: TidesRequest, context: Context) -> TidesRequest:
    outline = context.outline(request.data)
    name = the_column(outline.names, request.column)
    outline.require_available(name)
    if not outline.has_time:
        raise no_times("A tidal analysis")
    site, latitude = outline.available[name], request.latitude
    if latitude is None and isinstance(site, GeographicSite):
        latitude = site.lat
    if latitude is None:
        raise InputError(
            "no_latitude",
            f"The nodal corrections need a latitude, and '{name}' has no site with one. Give "
            "`latitude` in degrees north; the nearest degree will do.",
        )
    context.expect(seconds=0.5 + 8e-6 * outline.rows, megabytes=300 + 2e-4 * outline.rows)
    return request.model_copy(update={"column": name, "latitude": latitude})


def run(request: TidesRequest, context: Context) -> Outcome[TidesResult]:
    assert request.column is not None
    assert request.latitude is not None
    data = context.load(request.data, [request.column])
    parent, time = data.table, data.table.time
    assert time is not None
    found = analyse_tides(data.sample, time, latitude=request.latitude)
    level = parent.columns[0]
    doubts = doubts_passed_on(
        context.warnings, level.name, ["skew_surge", "high_water", "residual"]
    )
    parts = {"tide": found.tide, "residual": found.residual}
    series = replace(
        parent,
        columns=tuple(replace(level, name=name, values=values) for name, values in parts.items()),
        warnings=tuple(doubt for doubt in doubts if doubt.message.startswith("'residual'")),
        reading={},
    )
    high_waters = replace(
        _high_waters(found, parent), warnings=tuple(d for d in doubts if d not in series.warnings)
    )
    ids = {"dataset": context.new_dataset(high_waters), "series": context.new_dataset(series)}
    context.units |= dict.fromkeys([*COLUMNS, *parts], level.unit)
    arrays = storage.to_arrays(found.cycle, "cycle") | figure_arrays(found, time)
    return Outcome(TidesResult.model_validate(vars(found) | ids), found.warnings, arrays)


def _high_waters(found: Tides, parent: Table) -> Table:
    """Months that no year has are no outage, as in any other record."""
    assert parent.time is not None
    level = parent.columns[0]
    observed = exposure(parent.time, ~np.isnan(level.values))
    rate = found.tides_per_year * (1 - len(observed.absent_months) / 12)
    return Table(
        columns=tuple(
            replace(level, name=name, values=found.peaks.column(name)) for name in COLUMNS
        ),
        time=found.peak_time,
        events_per_year=rate,
        observed_spans=observed.spans,
        rate_assumption=f"The rows are high waters, of which {rate:.1f} are predicted a year; "
        "those without a row are outages.",
        synthetic=parent.synthetic,
    )


def stored_cycle(job: StoredJob) -> NodalCycle:
    cycle: NodalCycle = storage.from_arrays(job.arrays, "cycle")
    return cycle


def warm_up() -> None:
    """There is no kernel, but utide takes a second to import."""
    import utide  # noqa: F401


ANALYSIS = Analysis(
    kind=KIND,
    title="Tides and skew surges",
    description="Part a water level into its harmonic tide and the residual. It makes a dataset of "
    "high waters with their skew surges, for still-water-levels, and one of the two series.",
    request=TidesRequest,
    result=TidesResult,
    example={"data": {"dataset": "ID"}, "column": "level", "latitude": 52},
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
    summary_has_levels=True,
)
