"""The figures, tables and method of a failure probability from a stored fit."""

from collections.abc import Iterator
from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stormtail.design.spatial.results import SiteShare, SpatialRisk
from stormtail_service.analyses import drawing
from stormtail_service.analyses.contract import Figure, Finished, Sheet
from stormtail_service.analyses.drawing import BLUE, GREEN, GREY, RED, cells, headings, numbers
from stormtail_service.analyses.failure_probability.request import FailureRequest
from stormtail_service.analyses.failure_probability.result import FailureResult
from stormtail_service.analyses.maps import site_map

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

Job = Finished[FailureRequest, FailureResult]

_CASES = ("perfect_dependence", "independence")
_OF_A_SITE = [field.name for field in fields(SiteShare)]
_MOST_BARS = 20
_TOTALS = {"sum": "sum", "max": "maximum", "count": "sites above their levels", "loss": "loss"}


def spatial_figures(job: Job, risk: SpatialRisk) -> Iterator[Figure]:
    if risk.loss_curve:
        yield Figure(
            "loss_curve",
            "How often one storm passes each total: the posterior mean within its interval, beside "
            "perfect dependence and independence. The upright line is the limit.",
            partial(_loss_curve, job, risk),
        )
    sites = risk.sites.values()
    if len(sites) < 2 or np.isnan([site.share for site in sites]).any():
        return
    if np.isnan([site.east for site in sites]).any():
        shown = min(len(sites), _MOST_BARS)
        caption = "The largest shares of the failures."
        yield Figure("site_shares", caption, partial(_bars, risk), (7.0, 1.0 + 0.25 * shown))
        return
    caption = "Each site's share of the failures."
    yield Figure("site_shares", caption, partial(_map, risk, {"share": "share of the failures"}))
    if not np.isnan([site.level for site in sites]).any():
        panels = {"exceeded_per_event": "in any storm", "exceeded_in_failure": "in a failure"}
        caption = "The chance that each site is above its level, or is damaged."
        yield Figure("exceedance_map", caption, partial(_map, risk, panels))


def _loss_curve(job: Job, risk: SpatialRisk, canvas: "Canvas") -> None:
    axes, rate, curve = canvas.subplots(), job.result.events_per_year, risk.loss_curve
    limits = [point.limit for point in curve]
    estimates = [point.per_year if rate else point.per_event for point in curve]
    marks = {"marker": "o", "ms": 3}
    drawing.band(axes, limits, estimates, BLUE, label="fit", **marks)
    for name, colour, style in zip(_CASES, (RED, GREEN), ("--", ":"), strict=True):
        chances = (rate or 1) * numbers([getattr(point, name) for point in curve])
        axes.plot(limits, chances, style, color=colour, label=name.replace("_", " "))
    if job.result.limit is not None:
        axes.axvline(job.result.limit, color=GREY, lw=1)
    means = drawing.unpack(estimates)[0]
    total = job.request.region.over_sites
    axes.set(
        yscale="log",
        xlabel=_TOTALS[total.measure] if total else "limit",
        ylabel="storms a year above it" if rate else "probability a storm",
    )
    if (means > 0).any():
        axes.set_ylim(bottom=means[means > 0].min() / 30)
    canvas.legend(loc="outside lower center", ncols=3)


def _map(risk: SpatialRisk, panels: dict[str, str], canvas: "Canvas") -> None:
    places = np.array([(site.east, site.north) for site in risk.sites.values()])
    for axes, (field, title) in zip(
        drawing.panels(canvas, len(panels)), panels.items(), strict=True
    ):
        values = numbers([getattr(site, field) for site in risk.sites.values()])
        site_map(axes, list(risk.sites), places, values, title, geographic=risk.geographic)


def _bars(risk: SpatialRisk, canvas: "Canvas") -> None:
    names = sorted(risk.sites, key=lambda name: -risk.sites[name].share)[:_MOST_BARS]
    axes, places = canvas.subplots(), np.arange(len(names))
    axes.barh(places, [risk.sites[name].share for name in names], color=BLUE)
    axes.set_yticks(places, [drawing.label(name) for name in names])
    axes.set(ylim=(len(names) - 0.5, -0.5), xlabel="share of the failures")


def spatial_tables(risk: SpatialRisk) -> Iterator[Sheet]:
    if risk.return_levels:
        yield Sheet(
            "return_levels",
            "The total of each return period, in years",
            ["period", *headings("level"), *_CASES],
            lambda: (
                [row.period, *cells(row.level), row.perfect_dependence, row.independence]
                for row in risk.return_levels
            ),
        )
    if risk.loss_curve:
        yield Sheet(
            "loss_curve",
            "How often each total is passed; the two limiting cases are per event",
            ["limit", *headings("per_event", "per_year"), *_CASES],
            lambda: (
                [
                    *(row.limit, *cells(row.per_event), *cells(row.per_year)),
                    *(row.perfect_dependence, row.independence),
                ]
                for row in risk.loss_curve
            ),
            in_report=False,
        )
    yield Sheet(
        "sites",
        "Each site's part in the failures",
        ["column", *_OF_A_SITE],
        lambda: (
            [name, *(getattr(site, f) for f in _OF_A_SITE)] for name, site in risk.sites.items()
        ),
    )


def spatial_paragraphs(job: Job, risk: SpatialRisk) -> list[str]:
    return [
        f"The storms come from the dependence model of job {job.request.fit}. Each is drawn given "
        "that one site is above the fit's threshold, far into its tail, and is weighted back; a "
        "storm with several extreme sites is shared among them by their rarity. The estimate is "
        f"the mean over {risk.draws} coupled draws of the margins from their posterior, with "
        f"{risk.dependence_draws} of the fit's draws of the dependence, and the interval holds "
        f"{100 * job.request.confidence:g}% of them. No interval allows for a wrong model.",
        "Perfect dependence and independence use each site's predictive margin. In a loss, sites "
        "are damaged independently of each other given the sea.",
    ]
