"""The tables of a margins job."""

from collections.abc import Iterator, Sequence
from typing import Any

from stormtail_service.analyses.contract import Finished, Sheet
from stormtail_service.analyses.drawing import cells, headings
from stormtail_service.analyses.margins.request import MarginsRequest
from stormtail_service.analyses.margins.result import MarginColumn, MarginsResult
from stormtail_service.shapes import Estimate

Job = Finished[MarginsRequest, MarginsResult]

_LISTS = {
    "threshold_scan": "GPD fits and the mean excess against the threshold",
    "moment_scan": "The moment estimate of the shape against k",
    "threshold_choice": "Candidates for the automatic threshold",
    "return_curve": "The return-level curve",
    "qq": "Observed and fitted quantiles",
}


def tables(job: Job) -> Iterator[Sheet]:
    columns = job.result.columns
    first = next(iter(columns.values()))
    if first.return_levels and first.covariates:
        yield Sheet(
            "return_levels",
            "Return levels for all storms and by sector or month, with each one's share of the "
            "exceedances of the level for all storms",
            [
                "column",
                "subset",
                "from_deg",
                "to_deg",
                "storms",
                "period",
                *headings("level"),
                "share",
            ],
            lambda: _levels_by_subset(columns),
        )
    elif first.return_levels:
        yield Sheet(
            "return_levels",
            "Return levels",
            ["column", "period", *headings("level")],
            lambda: (
                [name, row.period, *cells(row.level)]
                for name, column in columns.items()
                for row in column.return_levels
            ),
        )
    yield Sheet(
        "parameters",
        "The fitted tails" + (", as means over the storms" if first.covariates else ""),
        [
            *("column", "n", "threshold", "exceedances", "exceedance_fraction", "events_per_year"),
            *headings("scale", "shape"),
            *("p_value", "status"),
        ],
        lambda: (
            [
                *(name, fit.n, fit.threshold, fit.exceedances, fit.exceedance_fraction),
                job.result.events_per_year,
                *cells(fit.scale),
                *cells(fit.shape),
                *(fit.goodness_of_fit.p_value, fit.status),
            ]
            for name, fit in columns.items()
        ),
    )
    for field, caption in _LISTS.items():
        yield from _listed(field, caption, {n: getattr(fit, field) for n, fit in columns.items()})
    for field in "by_direction", "by_season":
        curves = {n: getattr(fit.covariates, field) for n, fit in columns.items() if fit.covariates}
        yield from _listed(f"parameters_{field}", f"Parameters {field.replace('_', ' ')}", curves)


def _levels_by_subset(columns: dict[str, MarginColumn]) -> Iterator[list[object]]:
    for name, fit in columns.items():
        for i, row in enumerate(fit.return_levels):
            yield [name, "all", None, None, fit.n, row.period, *cells(row.level), 1.0]
            for part in (*fit.sectors, *fit.months):
                own = part.return_levels[i]
                about = [part.name, part.from_deg, part.to_deg, part.storms]
                yield [name, *about, own.period, *cells(own.level), own.share]


def _listed(name: str, caption: str, lists: dict[str, Sequence[Any]]) -> Iterator[Sheet]:
    """Every column's rows of one list in the result, if there are any."""
    if example := next((rows[0] for rows in lists.values() if rows), None):
        header = [
            heading
            for field, value in example
            for heading in (headings(field) if isinstance(value, Estimate) else [field])
        ]
        yield Sheet(
            name,
            caption,
            ["column", *header],
            lambda: ([column, *_flat(row)] for column, rows in lists.items() for row in rows),
            in_report=False,
        )


def _flat(row: Any) -> list[object]:
    return [cell for _, x in row for cell in (cells(x) if isinstance(x, Estimate) else [x])]
