"""Parameters and return levels against direction and season."""

import calendar
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.sample import Sample
from stormtail.margins.fit import MarginsFit
from stormtail.margins.results import ParameterCurves, Subset
from stormtail.margins.transform import FittedSplines
from stormtail_service.analyses.contract import Figure, Finished
from stormtail_service.analyses.drawing import COLOURS, GREY, band, label, panels, points, whiskers
from stormtail_service.analyses.margins.request import MarginsRequest
from stormtail_service.analyses.margins.result import MarginsResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

Job = Finished[MarginsRequest, MarginsResult]

COLUMNS_IN_DETAIL = 4
_PERIODS_DRAWN = 4


def storm_arrays(fit: MarginsFit, sample: Sample) -> dict[str, Floats]:
    """The storms behind the curves: a row of values, then a row a covariate."""
    if not isinstance(fit.margins, FittedSplines):
        return {}
    return {
        f"storms_{j}": np.vstack([sample.column(name), fit.margins.angles[name]])
        for j, name in enumerate(list(fit.columns)[:COLUMNS_IN_DETAIL])
    }


def spline_figures(job: Job, name: str, j: int, suffix: str) -> Iterator[Figure]:
    fit = job.result.columns[name]
    if fit.covariates is None:
        return
    for axis, covariate in enumerate(fit.covariates.knots, 1):
        kind, subsets = (
            ("sector", fit.sectors) if covariate == "direction" else ("month", fit.months)
        )
        if subsets and fit.return_levels:
            yield Figure(
                f"levels_by_{kind}{suffix}",
                f"Return levels of {label(name)} by {kind} and for all storms, with the number of "
                "storms in each." + " Dashes are the predictive levels." * bool(fit.prior),
                partial(_levels, job.result, name, subsets),
                (7.0, 3.6),
            )
        curve = (
            fit.covariates.by_direction if covariate == "direction" else fit.covariates.by_season
        )
        assert curve is not None
        storms = job.arrays[f"storms_{j}"][[axis, 0]]
        yield Figure(
            f"parameters_by_{covariate}{suffix}",
            f"The parameters of {label(name)} against {covariate}: posterior medians and "
            "intervals. Grey dots are the storms.",
            partial(_parameters, label(name, job.result.units), covariate, curve, storms),
            (7.0, 5.0),
        )


def _parameters(
    title: str, covariate: str, curve: ParameterCurves, storms: Floats, canvas: "Canvas"
) -> None:
    grid = panels(canvas, 4, sharex=True)
    points(grid[0], storms[0], storms[1], GREY, ms=2, alpha=0.45)
    titles = {
        "threshold": "Threshold ψ",
        "gamma_shape": "Gamma shape",
        "scale": "GPD scale σ",
        "shape": "GPD shape ξ",
    }
    for axes, (field, words) in zip(grid, titles.items(), strict=True):
        band(axes, curve.angle, getattr(curve, field))
        axes.set(
            title=words, xlim=(0, 360), ylabel=title if field in ("threshold", "scale") else ""
        )
    for axes in grid[2:]:
        if covariate == "direction":
            axes.set(xticks=range(0, 361, 90), xlabel="direction (degrees from north)")
        else:
            axes.set_xticks(np.arange(15, 360, 30), [month[0] for month in calendar.month_abbr[1:]])
            axes.set_xlabel("month")


def _levels(
    result: MarginsResult, name: str, subsets: tuple[Subset, ...], canvas: "Canvas"
) -> None:
    fit, axes = result.columns[name], canvas.subplots()
    drawn = np.argsort([row.period for row in fit.return_levels])[-_PERIODS_DRAWN:]
    places = np.append(np.arange(len(subsets)), len(subsets) + 0.4)
    for i, (at, colour) in enumerate(zip(drawn, COLOURS, strict=False)):
        levels = [part.return_levels[at].level for part in subsets] + [fit.return_levels[at].level]
        shift = 0.18 * (i - (len(drawn) - 1) / 2)
        typical = [part.return_levels[at].predictive for part in subsets]
        axes.plot(places + shift, [*typical, fit.return_levels[at].predictive], "_", color=colour)
        whiskers(
            axes, places + shift, levels, colour, label=f"{fit.return_levels[at].period:,g} years"
        )
    axes.axvline(len(subsets) - 0.3, color=GREY, lw=0.8)
    crowded = sum(len(label(part.name)) + 2 for part in subsets) > 80
    about = [(label(part.name), part.storms) for part in subsets] + [("All", fit.n)]
    ticks = [f"{words} ({count:,})" if crowded else f"{words}\n{count:,}" for words, count in about]
    axes.set_xticks(
        places, ticks, rotation=90 if crowded else 0, fontsize=6 if len(ticks) > 40 else 9
    )
    axes.set(ylabel=label(name, result.units), xlim=(-0.6, len(subsets) + 1))
    axes.grid(axis="x", visible=False)
    canvas.legend(loc="outside upper right", ncols=_PERIODS_DRAWN)
