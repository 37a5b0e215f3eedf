"""The tables and the method of a criteria job."""

from collections.abc import Iterator, Sequence
from functools import partial

from stormtail.design.criteria.results import Criterion, Occurrence
from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Method, Sheet
from stormtail_service.analyses.criteria.request import Job
from stormtail_service.analyses.drawing import cells, headings
from stormtail_service.analyses.margins.method import PREDICTIVE

_LEVELS = ["period", *headings("level"), "predictive", "exceeded", "due"]


def tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    everything = (result.omni, *result.sectors, *result.months)
    yield Sheet(
        "omni",
        "All-round return levels, with the storms in the record above each",
        ["name", *_LEVELS],
        partial(_levels, [result.omni]),
    )
    if result.sectors:
        yield Sheet(
            "sectors",
            "Return levels by sector, and the sets of levels to design to",
            ["sector", *_LEVELS, "balanced", "norsok"],
            partial(_levels, result.sectors, "balanced", "norsok"),
        )
        yield Sheet(
            "sector_sets",
            "How often a storm passes any sector's level, in years",
            ["set", "period", "sector_period", "combined_period", "exceeded"],
            lambda: (
                [s.name, s.period, s.sector_period, s.combined_period, s.exceeded]
                for s in result.sector_sets
            ),
        )
    if result.months:
        yield Sheet(
            "months",
            "Return levels by month or season",
            ["months", *_LEVELS],
            partial(_levels, result.months),
        )
    if job.request.associated:
        yield Sheet(
            "associated",
            "The other columns at the peak of a storm that reaches each level",
            ["name", "period", "level", "column", *headings("median"), "p05", "p95", "predictive"],
            lambda: (
                [
                    *(each.name, row.period, row.level.value, name),
                    *(*cells(other.median), other.p05, other.p95, other.predictive),
                ]
                for each in everything
                for row in each.return_levels
                for name, other in row.associated.items()
            ),
        )
    yield Sheet(
        "storms",
        "The storms and the tail behind each row",
        [
            *("name", "storms", "observed_years", "picking_level", "largest", "threshold"),
            *("exceedances", *headings("shape"), "reason"),
        ],
        lambda: (
            [
                *(each.name, each.storms, each.observed_years, each.picking_level, each.largest),
                *(each.threshold, each.exceedances, *cells(each.shape), each.reason),
            ]
            for each in everything
        ),
    )
    for name, by, table in ("rose", "sector", result.rose), ("by_month", "month", result.by_month):
        if table is not None:
            yield _occurrence(name, f"'{result.primary}' by {by}", table, True)
    for j, (column, table) in enumerate(result.scatter.items()):
        about = f"'{result.primary}' against '{column}'"
        yield _occurrence(f"scatter_{j + 1}" if j else "scatter", about, table, False)


def _levels(criteria: Sequence[Criterion], *more: str) -> Iterator[list[object]]:
    for each in criteria:
        for row in each.return_levels:
            own = row.predictive, row.exceeded, row.due, *(getattr(row, name) for name in more)
            yield [each.name, row.period, *cells(row.level), *own]


def _occurrence(name: str, about: str, table: Occurrence, in_report: bool) -> Sheet:
    def rows() -> Iterator[list[object]]:
        for low, high, row in zip(table.edges, table.edges[1:], table.percent, strict=False):
            yield [low, high, *row.round(4), round(row.sum(), 4)]

    header = ["from", "to", *table.classes, "sum"]
    return Sheet(name, f"Per cent of the time: {about}", header, rows, in_report)


def method(job: Job) -> Method:
    request, result = job.request, job.result
    paragraphs = [
        f"A storm is a run of '{result.primary}' above {result.omni.picking_level:.4g}; runs "
        f"closer than {request.separation_hours:g} hours are one storm. {result.rate_assumption} A "
        f"generalised Pareto tail is fitted to the {result.omni.exceedances} largest peaks.",
    ]
    if request.prior != "none":
        paragraphs.append(f"Each level is its posterior's median and interval. {PREDICTIVE}")
    if result.sectors or result.months:
        paragraphs.append(
            "A storm counts in every sector and month that it passes through, with its largest "
            "value while there. Each has its own picking level, threshold, rate and scale. Their "
            "shapes are correlated with their neighbours', as strongly as the record suggests. No "
            "level may pass the all-round one of the same period."
        )
    if result.sectors:
        paragraphs.append(
            "Each sector's own level is passed once in the period, so one or another is passed "
            "far more often. The balanced levels share one longer period, at which a storm passes "
            "any of them once in the period asked for. The norsok levels are those at that period "
            "times half the number of sectors, capped at the all-round level. A set's combined "
            "rate is the sum of the sectors' rates times the share of passages that are separate "
            "storms, counted among the record's hundred highest."
        )
    if request.associated:
        paragraphs.append(
            "Associated values are those at the primary's peak. A wave period is lognormal given "
            "the wave height, and cut off at the breaking limit. Any other column follows the "
            "conditional extremes model with β ≥ 0. The limits of a median come from "
            f"{request.bootstrap} posterior draws of the tails, each with a resample of the storms."
        )
    cited = [literature.COLES, *[literature.HEFFERNAN_TAWN] * bool(request.associated)]
    return Method(paragraphs, cited)
