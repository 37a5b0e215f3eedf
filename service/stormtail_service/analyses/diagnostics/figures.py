"""The figures of the diagnostics."""

from collections.abc import Iterator
from functools import partial

from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.diagnostics import layout_plots, tail_plots
from stormtail_service.analyses.diagnostics.method import Job


def figures(job: Job) -> Iterator[Figure]:
    result = job.result
    several = len(result.pairs) > 1
    if result.reference_bands:
        yield Figure(
            "reference_bands",
            "η and χ against Spearman's ρ. Lines and shading are the median and 95% range of each "
            f"reference family in samples of {result.reference_bands[0].n:,} independent rows: "
            "warm colours are asymptotically dependent, cool ones independent.",
            partial(tail_plots.reference_bands, job),
            (7.6, 3.7 if len(job.request.levels) < 3 else 6.4),
        )
    shown = " for six pairs, from the strongest to the weakest" * (len(result.pairs) > 6)
    yield Figure(
        "chi_by_level",
        f"The empirical χ and χ̄ over levels{shown}. Under asymptotic dependence χ settles above 0 "
        "and χ̄ rises to 1; otherwise χ falls to 0 and χ̄ settles below 1.",
        partial(tail_plots.chi_by_level, job),
        (7.0, 3.8),
    )
    yield Figure(
        "eta_by_threshold",
        f"η over thresholds{shown}. The dotted line is the threshold used; η should be steady "
        "above it, within its interval.",
        partial(tail_plots.eta_by_threshold, job),
        (7.0, 3.8),
    )
    if several and job.request.verdict:
        yield Figure(
            "verdicts",
            "The probability of asymptotic dependence for each pair. Grey pairs were not scored.",
            partial(layout_plots.verdict_matrix, job),
            (6.4, 5.2),
        )
    if several and result.sites:
        yield Figure(
            "by_distance",
            "ρ, η and χ against distance: a point a pair, and a line through the medians of each "
            + ("strip." if result.strips else "orientation."),
            partial(layout_plots.by_distance, job),
            (7.6, 3.4),
        )
    if result.sites:
        links = "the strips" if result.strips else "links to their nearest partners"
        yield Figure(
            "site_map", f"The sites, with {links}.", partial(layout_plots.site_map, job), (6.4, 5.4)
        )
    if result.hulls:
        yield Figure(
            "hulls",
            "Convex hulls of the paired values. A hull that stays narrow at its upper right means "
            "that the largest values come together.",
            partial(layout_plots.hulls, job),
            (7.0, 4.2 if len(layout_plots.hull_panels(result)) < 3 else 6.2),
        )
