"""The tables and the method of the diagnostics."""

from collections.abc import Iterator, Sequence
from typing import get_args

from stormtail.diagnostics.results import DependenceClass, Group
from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Method, Sheet
from stormtail_service.analyses.diagnostics.request import (
    DiagnosticsResult,
    Job,
)
from stormtail_service.analyses.drawing import cells, headings

Rows = Iterator[Sequence[object]]

_VERDICT = ("class_", "probability_dependence", "best_reference", "fits_reference")
_DETAILS = ("bearing_deg", "kendall", "threshold", "exceedances", "eta_at_bound")
_CHI = {
    "empirical": ("chi", "empirical"),
    "model": ("chi", "from η's model"),
    "conditional": ("conditional_chi", "from the conditional model"),
}
_CURVES = {"chi_by_level": "chi", "eta_by_threshold": "eta"}
_MODELS = {
    "gpd": "a generalised Pareto distribution with shape η",
    "hill": "the power law c·x^(−1/η) (Hill's estimator)",
    "two_term": "the two-term law c·x^(−1/η) + d·x^(−2)",
}


def tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    located = ["distance_km"] if result.sites else []
    judged = _VERDICT if job.request.verdict else ()
    wanted = job.request.measures
    ranks = [name for name in ("spearman", "kendall") if name in wanted]
    # With η beside it, one rank correlation is enough for the main table.
    ranks, etas = (ranks[:1], ["eta"]) if "eta" in wanted else (ranks, [])
    yield Sheet(
        "pairs",
        "Rank correlation, η and the verdict for each pair."
        if ranks and etas and judged
        else "The measures of each pair.",
        ["x", "y", "n", *located, *ranks, *headings(*etas), *(n.rstrip("_") for n in judged)],
        lambda: _pair_rows(result, [*located, *ranks], etas, judged),
    )
    ways = [way for way, (measure, _) in _CHI.items() if measure in wanted]
    if ways:
        yield Sheet(
            "chi",
            f"χ at each level: {', '.join(_CHI[way][1] for way in ways)}.",
            ["x", "y", "level", *headings(*ways)],
            lambda: (
                [p.x, p.y, c.level, *(cell for way in ways for cell in cells(getattr(c, way)))]
                for p in result.pairs
                for c in p.chi
            ),
            in_report=len(result.pairs) <= 15,
        )
    yield from _group_tables(job)
    unasked = {name for name, measure in _CURVES.items() if measure not in wanted}
    yield from (sheet for sheet in _long_tables(result) if sheet.name not in unasked)


def _pair_rows(
    result: DiagnosticsResult, plain: Sequence[str], estimates: Sequence[str], judged: Sequence[str]
) -> Rows:
    for pair in result.pairs:
        yield [
            *(getattr(pair, name) for name in ("x", "y", "n", *plain)),
            *(cell for name in estimates for cell in cells(getattr(pair, name))),
            *(getattr(pair.verdict, name) for name in judged),
        ]


def _group_tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    classes = get_args(DependenceClass) if job.request.verdict else ()
    plain = [name for name in ("spearman", "eta") if name in job.request.measures]
    chi = [f"chi_{level:g}" for level in job.request.levels if "chi" in job.request.measures]
    header = ["pairs", "distance_km", *plain, *chi, *classes]
    if not (plain or chi or classes):
        return

    def row(group: Group) -> list[object]:
        spreads = [group.distance_km, *(getattr(group, n) for n in plain), *group.chi[: len(chi)]]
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
                [bands.family, bands.n, "eta" if band is bands.eta else "chi", band.level, *values]
                for bands in result.reference_bands
                for band in (bands.eta, *bands.chi)
                for values in zip(bands.spearman, band.lower, band.median, band.upper, strict=True)
            ),
            in_report=False,
        )


def method(job: Job) -> Method:
    request, serial = job.request, job.result.serial_dependence
    fitted = (
        f"as the posterior mode under a penalised complexity prior of rate {request.prior_rate:g}"
        if request.prior
        else "by maximum likelihood"
    )
    wanted = set(request.measures)
    paragraphs = ["Each pair uses the rows where both columns are present, ranked within them."]
    if wanted & {"eta", "chi"}:
        paragraphs[0] += (
            f" The lesser of their two Pareto scores is modelled above its {request.quantile:g} "
            f"quantile by {_MODELS[request.eta_model]}, fitted {fitted}, with 0 < η ≤ 1."
        )
    ways = ["by counting and from η's model"] * ("chi" in wanted) + [
        "from the conditional extremes model of Heffernan and Tawn given the pair's first column, "
        "with empirical margins and no constraints"
    ] * ("conditional_chi" in wanted)
    if ways:
        paragraphs.append(
            "χ(x) is the probability that one column exceeds the level passed by one row in x, "
            f"given that the other does. It is estimated {', and '.join(ways)}."
        )
    if request.lag_hours or request.lag_rows:
        lag = f"{request.lag_hours:g} hours" if request.lag_hours else f"{request.lag_rows} rows"
        paragraphs.append(f"The second column of each pair is taken {lag} after the first.")
    if request.verdict:
        families = {bands.family for bands in job.result.reference_bands}
        older = families and "student_t" not in families
        dependent = "Smith and logistic" if older else "Smith, logistic and Student t"
        paragraphs.append(
            "The verdict compares Hill's η and χ at two or more levels with their distribution in "
            "simulated samples of the same effective size, ties and Spearman ρ: from the "
            f"{dependent} models, which are asymptotically dependent, and the Gaussian and "
            "inverted logistic, which are not. Odds above 19 to 1 decide. The verdict is relative "
            "to these references, and data unlike all of them can be misjudged. Pairs that share a "
            "site are not independent evidence."
        )
    if request.bootstrap:
        drawn = f"blocks of {serial.block} rows" if serial.block > 1 else "whole rows"
        paragraphs.append(
            f"Intervals are {100 * request.confidence:g}% intervals from "
            f"{request.bootstrap} resamples of {drawn}, each ranked and fitted afresh. Where few "
            "events stand behind an empirical χ, its interval is widened to the exact binomial one."
        )
    return Method(
        paragraphs,
        [
            literature.KERESZTURI,
            literature.LEDFORD_TAWN,
            literature.HEFFERNAN_TAWN,
        ],
    )
