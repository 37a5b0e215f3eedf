"""`POST /v1/derived-series`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stormtail.base.results import Caution
from stormtail.base.sample import column_index
from stormtail.design.derived import DerivedSeries, derive_series, plan
from stormtail.margins.climate import no_times
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.data import StoredData
from stormtail_service.analyses.derived_series.report import figure_arrays, figures, method, tables
from stormtail_service.analyses.derived_series.request import (
    DerivedSeriesRequest,
    DerivedSeriesResult,
)
from stormtail_service.analyses.margins.times import times_of
from stormtail_service.analyses.views import Loaded
from stormtail_service.ingest.doubts import doubts_about, doubts_passed_on
from stormtail_service.shapes import Site
from stormtail_service.table import Column


def prepare(request: DerivedSeriesRequest, context: Context) -> DerivedSeriesRequest:
    own, *others = outlines = [context.outline(data) for data in (request.data, *request.join)]
    _, sheet = plan(own.names, [other.names for other in others], request.define, request.constants)
    given = [context.dataset(data).columns for data in (request.data, *request.join)]
    stated = {column.name for columns in given for column in columns if column.unit}
    unstated = [name for each in outlines for name in each.names if name not in stated]
    for name in request.units:
        column_index([*request.define, *unstated], name)
    if others and not all(each.has_time or each.events_per_year == 1 for each in outlines):
        raise no_times("Each record of a join")
    width = sum(len(each.names) for each in outlines) + len(request.define)
    context.limits.check("cells", own.rows * width)
    cells = own.rows * width + sum(other.rows * len(other.names) for other in others)
    steps = sum(len(tree.nodes()) for tree in sheet.trees.values())
    context.expect(seconds=2e-7 * cells + 5e-8 * steps * own.rows, megabytes=5e-5 * cells)
    return request


def run(request: DerivedSeriesRequest, context: Context) -> Outcome[DerivedSeriesResult]:
    given, loaded, doubts = (request.data, *request.join), list[Loaded](), []
    for data in given:
        # With the columns named, a direction is not taken for a size.
        loaded.append(context.load(data, context.outline(data).names))
        doubts.append(list(context.warnings))
        context.warnings.clear()
    times = [times_of(each.table) for each in loaded]
    joined = [
        (each.sample, time) for each, time in zip(loaded, times, strict=True) if time is not None
    ]
    if request.join and len(joined) < len(loaded):
        raise no_times("Each record of a join")
    names, _ = plan(
        loaded[0].names, [each.names for each in loaded[1:]], request.define, request.constants
    )
    kept = {
        new: column
        for each, renamed in zip(loaded, [loaded[0].names, *names], strict=True)
        for new, column in zip(renamed, each.table.columns, strict=False)
    }
    found = derive_series(
        loaded[0].sample,
        times[0],
        define=request.define,
        constants=request.constants,
        join=joined[1:],
        tolerance_minutes=request.tolerance_minutes,
        match=request.match,
        units={name: column.unit for name, column in kept.items()} | request.units,
    )
    columns = tuple(
        Column(
            each.name,
            values,
            each.unit,
            _site([each.name] if each.name in kept else each.made_from, kept),
        )
        for each, values in zip(found.columns, found.series.values.T, strict=True)
    )
    table = replace(
        loaded[0].table,
        columns=columns,
        synthetic=any(each.table.synthetic for each in loaded),
        reading={},
        warnings=tuple(dict.fromkeys(_doubts(found, doubts))),
    )
    ids = [data.dataset if isinstance(data, StoredData) else None for data in given]
    made = {"dataset": context.new_dataset(table), "sources": ids}
    context.units = {column.name: column.unit for column in columns}
    warnings = [*(each for own in doubts for each in own), *found.warnings]
    result = DerivedSeriesResult.model_validate(vars(found) | made)
    return Outcome(result, warnings, figure_arrays(found, times[0]))


def _site(names: Sequence[str], columns: dict[str, Column]) -> Site | None:
    """The one that all those columns share, among those that have any."""
    sites = [site for name in names if (site := columns[name].site)]
    return sites[0] if sites and all(site == sites[0] for site in sites) else None


def _doubts(found: DerivedSeries, doubts: Sequence[Sequence[Caution]]) -> Iterator[Caution]:
    """What was doubtful in a column is so under its new name, and in all that is made from it."""
    for column in found.columns:
        if column.source is not None:
            (old,), own = column.made_from, doubts[column.source]
            made = [
                each.name
                for each in found.columns
                if each.source is None and column.name in each.made_from
            ]
            if old == column.name:
                yield from doubts_about(own, [old])
            yield from doubts_passed_on(own, old, made + [column.name] * (old != column.name))


ANALYSIS = Analysis(
    kind="derived-series",
    title="Derived series",
    description="Make a new dataset: other datasets joined on time, and new columns by expression. "
    "It keeps units, sites and warnings, and says where each column came from.",
    request=DerivedSeriesRequest,
    result=DerivedSeriesResult,
    example={"data": {"dataset": "ID"}, "define": {"load": "max(s1, s2)"}},
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=lambda: None,
)
