"""The diagnostics as tables."""

from collections.abc import Iterator, Sequence
from typing import get_args

from stormtail.diagnostics.verdict import DependenceClass
from stormtail_service.analyses.contract import Sheet
from stormtail_service.analyses.diagnostics.method import Job
from stormtail_service.analyses.diagnostics.result import DiagnosticsResult, PairGroup
from stormtail_service.analyses.drawing import cells, headings

Rows = Iterator[Sequence[object]]

_VERDICT = ("class", "probability_dependence", "best_reference", "fits_reference")
_DETAILS = ("bearing_deg", "kendall", "threshold", "exceedances", "eta_at_bound")


def tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    located = ["distance_km"] if result.sites else []
    judged = _VERDICT if job.request.verdict else ()
    yield Sheet(
        "pairs",
        "Rank correlation, η and the verdict for each pair.",
        ["x", "y", "n", *located, "spearman", *headings("eta"), *judged],
        lambda: _pair_rows(result, located, judged),
    )
    yield Sheet(
        "chi",
        "χ at each level: empirical, from η's model, and from the conditional model.",
        ["x", "y", "level", *headings("empirical", "model", "conditional")],
        lambda: (
            [p.x, p.y, c.level, *cells(c.empirical), *cells(c.model), *cells(c.conditional)]
            for p in result.pairs
            for c in p.chi
        ),
        in_report=len(result.pairs) <= 15,
    )
    yield from _group_tables(job)
    yield from _long_tables(result)


def _pair_rows(result: DiagnosticsResult, located: Sequence[str], judged: Sequence[str]) -> Rows:
    for pair in result.pairs:
        verdict = pair.verdict.model_dump() if pair.verdict else {}
        place = [pair.distance_km] if located else []
        yield [
            *(pair.x, pair.y, pair.n, *place, pair.spearman),
            *cells(pair.eta),
            *(verdict[name] for name in judged),
        ]


def _group_tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    classes = get_args(DependenceClass) if job.request.verdict else ()
    chi = [f"chi_{level:g}" for level in job.request.levels]
    header = ["pairs", "distance_km", "spearman", "eta", *chi, *classes]

    def row(group: PairGroup) -> list[object]:
        spreads = [group.distance_km, group.spearman, group.eta, *group.chi]
        return [group.pairs, *(s.median for s in spreads), *(group.verdicts[c] for c in classes)]

    if len(result.pairs) > 1 and result.by_distance:
        yield Sheet(
            "by_distance",
            "Medians and counts of verdicts, by distance.",
            header,
            lambda: map(row, result.by_distance),
        )
        yield Sheet(
            "by_orientation",
            "Medians and counts of verdicts, by orientation and distance.",
            ["orientation", *header],
            lambda: ([o.name, *row(g)] for o in result.by_orientation for g in o.by_distance),
            in_report=len(result.by_orientation) > 1,
        )
    if result.strips:
        yield Sheet(
            "strips",
            "Medians and counts of verdicts, by separation along each strip.",
            ["strip", "separation", *header],
            lambda: (
                [s.name, g.separation, *row(g)] for s in result.strips for g in s.by_separation
            ),
        )


def _long_tables(result: DiagnosticsResult) -> Iterator[Sheet]:
    yield Sheet(
        "pair_details",
        "The rest of what is known of each pair.",
        ["x", "y", *_DETAILS, *headings("chi_bar"), "effective_n", "reason"],
        lambda: (
            [p.x, p.y, *(getattr(p, name) for name in _DETAILS), *cells(p.chi_bar)]
            + ([p.verdict.effective_n, p.verdict.reason] if p.verdict else [None, None])
            for p in result.pairs
        ),
        in_report=False,
    )
    yield Sheet(
        "chi_by_level",
        "χ and χ̄ over levels.",
        ["x", "y", "level", *headings("chi", "chi_bar"), "model_chi"],
        lambda: (
            [c.x, c.y, at.level, *cells(at.chi), *cells(at.chi_bar), at.model_chi]
            for c in result.curves
            for at in c.by_level
        ),
        in_report=False,
    )
    yield Sheet(
        "eta_by_threshold",
        "η over thresholds.",
        ["x", "y", "quantile", "threshold", "exceedances", *headings("eta")],
        lambda: (
            [c.x, c.y, at.quantile, at.threshold, at.exceedances, *cells(at.eta)]
            for c in result.curves
            for at in c.by_threshold
        ),
        in_report=False,
    )
    yield Sheet(
        "hulls",
        "The corners of each convex hull.",
        ["hull", "strip", "separation", "distance_km", "x", "y"],
        lambda: (
            [number, hull.strip, hull.separation, hull.distance_km, *point]
            for number, hull in enumerate(result.hulls, 1)
            for point in hull.points
        ),
        in_report=False,
    )
    if result.reference_bands:
        yield Sheet(
            "reference_bands",
            "η and χ against ρ for each reference family.",
            ["family", "n", "statistic", "level", "spearman", "lower", "median", "upper"],
            lambda: (
                [bands.family, bands.n, "chi" if band.level else "eta", band.level, *values]
                for bands in result.reference_bands
                for band in (bands.eta, *bands.chi)
                for values in zip(bands.spearman, band.lower, band.median, band.upper, strict=True)
            ),
            in_report=False,
        )
