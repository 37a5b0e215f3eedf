"""The tables of a margins job."""

from collections.abc import Iterable, Iterator

from stormtail.base.results import Columns
from stormtail.margins.results import Band, ColumnFit, Compared
from stormtail_service.analyses.contract import Finished, Sheet
from stormtail_service.analyses.drawing import cells, headings, unpack
from stormtail_service.analyses.margins.request import MarginsRequest
from stormtail_service.analyses.margins.result import MarginsResult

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
                "predictive",
            ],
            lambda: _levels_by_subset(columns),
        )
    elif first.return_levels:
        yield Sheet(
            "return_levels",
            "Return levels",
            ["column", "period", *headings("level"), "predictive"],
            lambda: (
                [name, row.period, *cells(row.level), row.predictive]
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
                fit.events_per_year or job.result.events_per_year,
                *cells(fit.scale),
                *cells(fit.shape),
                *(fit.goodness_of_fit.p_value, fit.status),
            ]
            for name, fit in columns.items()
        ),
    )
    if first.location:
        yield Sheet(
            "location",
            "The location of the annual maximum, which events pass once a year",
            ["column", *headings("location")],
            lambda: ([name, *cells(fit.location)] for name, fit in columns.items()),
        )
    if job.result.comparison:
        yield Sheet(
            "comparison",
            "Fits side by side. Storms pass each level once in its period, on average",
            [
                *("column", "fit", "threshold", "values", "shape", "p_value", "period"),
                *(*headings("level"), "predictive", "remarks"),
            ],
            lambda: _compared(job.result.comparison),
        )
    if first.trend:
        yield Sheet(
            "trend",
            "The change in the location and the log scale for each year, or unit of a covariate",
            ["column", "parameter", "term", *headings("slope")],
            lambda: (
                [name, parameter, term, *cells(slope)]
                for name, fit in columns.items()
                if fit.trend
                for parameter, slopes in vars(fit.trend).items()
                for term, slope in slopes.items()
            ),
        )
    if first.prior and first.return_levels:
        yield Sheet(
            "prior",
            "How far the prior moved each level from the likelihood estimate",
            ["column", "period", "likelihood", "moved_by", "shape_without_prior", "its_sd"],
            lambda: (
                [name, row.period, row.likelihood, row.moved_by, prior.data_mean, prior.data_sd]
                for name, fit in columns.items()
                if (prior := fit.prior)
                for row in prior.levels
            ),
        )
    for field, caption in _LISTS.items():
        yield from _listed(field, caption, {n: getattr(fit, field) for n, fit in columns.items()})
    for field in "by_direction", "by_season":
        curves = {n: getattr(fit.covariates, field) for n, fit in columns.items() if fit.covariates}
        yield from _listed(f"parameters_{field}", f"Parameters {field.replace('_', ' ')}", curves)


def _compared(fits: Iterable[Compared]) -> Iterator[list[object]]:
    for fit in fits:
        about = [fit.column, fit.name, fit.threshold, fit.values, fit.shape.value, fit.p_value]
        remarks = fit.reason or ", ".join(fit.warnings)
        for row in fit.return_levels:
            yield [*about, row.period, *cells(row.level), row.predictive, remarks]
        if not fit.return_levels:
            yield [*about, None, *cells(None), None, remarks]


def _levels_by_subset(columns: dict[str, ColumnFit]) -> Iterator[list[object]]:
    for name, fit in columns.items():
        for i, row in enumerate(fit.return_levels):
            yield [
                name,
                "all",
                None,
                None,
                fit.n,
                row.period,
                *cells(row.level),
                1.0,
                row.predictive,
            ]
            for part in (*fit.sectors, *fit.months):
                own = part.return_levels[i]
                about = [part.name, part.from_deg, part.to_deg, part.storms]
                yield [name, *about, own.period, *cells(own.level), own.share, own.predictive]


def _listed(name: str, caption: str, found: dict[str, Columns | None]) -> Iterator[Sheet]:
    """Every column's rows of one table in the result, if there are any."""
    flat = {column: _flat(table) for column, table in found.items() if table}
    if flat:
        yield Sheet(
            name,
            caption,
            ["column", *next(iter(flat.values()))],
            lambda: (
                [column, *row]
                for column, table in flat.items()
                for row in zip(*table.values(), strict=True)
            ),
            in_report=False,
        )


def _flat(table: Columns) -> dict[str, Iterable[object]]:
    flat: dict[str, Iterable[object]] = {}
    for field, column in vars(table).items():
        if isinstance(column, Band):
            flat |= zip(headings(field), unpack(column), strict=True)
        else:
            flat[field] = column
    return flat
