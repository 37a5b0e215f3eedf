"""Return-level, QQ and threshold plots of a margins job."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stormtail.margins.results import ColumnFit, Quantiles
from stormtail_service.analyses.contract import Figure, Finished
from stormtail_service.analyses.drawing import (
    BLUE,
    GREY,
    INK,
    RED,
    band,
    label,
    panels,
    points,
    unpack,
    whiskers,
)
from stormtail_service.analyses.margins.request import MarginsRequest
from stormtail_service.analyses.margins.result import MarginsResult
from stormtail_service.analyses.margins.spline_figures import COLUMNS_IN_DETAIL, spline_figures
from stormtail_service.analyses.margins.trend_figure import trend_figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

Job = Finished[MarginsRequest, MarginsResult]
Panel = Callable[[MarginsResult, str, "Axes"], None]

_PANELS = 6
_NAMES_ON_AN_AXIS = 30


def figures(job: Job) -> Iterator[Figure]:
    result = job.result
    names = list(result.columns)
    first = result.columns[names[0]]
    shown = min(len(names), _PANELS)
    some = f" The first {shown} of {len(names)} columns are shown." if shown < len(names) else ""
    inches = (7.0, 4.2 if shown == 1 else 0.4 + 2.7 * -(-shown // 2))
    interval = f"{100 * job.request.confidence:g}% interval"
    if first.return_curve:
        caption = f"Return levels with their {interval}, and the observed values (dots).{some}"
        caption += " The dashed line is the predictive level, to design to." * job.request.has_prior
        caption += " All are for the climate that was asked for." * bool(first.climate)
        yield Figure("return_levels", caption, partial(_grid, result, _return_levels), inches)
    if len(names) > _PANELS:
        caption = f"Every column's shape and longest-period level, with {interval}s."
        yield Figure("columns", caption, partial(_overview, result), (7.0, 4.6))
    caption = (
        "Observed against fitted quantiles of the exceedances or maxima. If the model is right, "
        f"each point lies in the shading with probability {job.request.confidence:g}.{some}"
    )
    yield Figure("qq", caption, partial(_grid, result, _qq), inches)
    yield from trend_figures(job)
    if compared := [
        name
        for name in names
        if any(row.column == name and row.return_levels for row in result.comparison)
    ]:
        caption = (
            f"Each fit's level for the longest period, with its {interval}; a diamond is the "
            "predictive level. In all, storms pass the level once in that period on average."
        )
        height = min(len(compared), 3) * (0.9 + 0.3 * (1 + len(job.request.compare)))
        yield Figure(
            "comparison", caption, partial(_comparison, result, compared[:3]), (7.0, height)
        )
    if first.threshold_choice:
        caption = f"The automatic threshold (dashed) has the least expected discrepancy.{some}"
        yield Figure("threshold_choice", caption, partial(_grid, result, _choice), inches)
    for j, name in enumerate(names[:COLUMNS_IN_DETAIL]):
        suffix = f"_{j + 1}" if j else ""
        if result.columns[name].threshold_scan:
            caption = (
                f"Threshold scans of {label(name)}. Above a valid threshold the shape and modified "
                "scale are level and the mean excess is straight. The dashed line is the one used."
            )
            yield Figure(f"threshold_scan{suffix}", caption, partial(_scans, result, name), (7, 5))
        yield from spline_figures(job, name, j, suffix)


def _grid(result: MarginsResult, panel: Panel, canvas: "Canvas") -> None:
    names = list(result.columns)[:_PANELS]
    for axes, name in zip(panels(canvas, len(names)), names, strict=True):
        panel(result, name, axes)


def _return_levels(result: MarginsResult, name: str, axes: "Axes") -> None:
    fit = result.columns[name]
    rate = fit.events_per_year or result.events_per_year or 1.0
    assert fit.return_curve is not None
    levels, observed = fit.return_curve.level, fit.qq.observed
    band(axes, fit.return_curve.period, levels)
    predictive = fit.return_curve.predictive
    axes.plot(fit.return_curve.period, predictive, color=RED, ls="--", lw=1.2)
    points(axes, 1 / (rate * fit.qq.survival), observed, INK, ms=3.2, alpha=0.7)
    asked = [row for row in fit.return_levels if np.isfinite(row.level.value)]
    whiskers(axes, [row.period for row in asked], [row.level for row in asked], RED)
    for row in asked if len(asked) <= 4 else ():
        place = row.period, row.level.value
        axes.annotate(f"{place[1]:.4g}", place, (4, -10), textcoords="offset points", color=RED)
        if np.isfinite(row.predictive):
            place = row.period, row.predictive
            axes.plot(*place, "D", color=RED, mfc="white")
            axes.annotate(
                f"{place[1]:.4g}",
                place,
                (-5, 5),
                textcoords="offset points",
                ha="right",
                color=RED,
                weight="bold",
            )
    # A wild upper limit would flatten everything else.
    top = np.nanmax([*levels.value, *observed, *predictive])
    bottom = min(observed[-1], fit.threshold)
    axes.set_ylim(top=min(axes.get_ylim()[1], top + 1.2 * (top - bottom)))
    axes.set_ylim(bottom=max(axes.get_ylim()[0], bottom - 0.08 * (top - bottom)))
    axes.set(xscale="log", xlabel="return period (years)", ylabel=label(name, result.units))


def _comparison(result: MarginsResult, names: list[str], canvas: "Canvas") -> None:
    for axes, name in zip(panels(canvas, len(names), 1), names, strict=True):
        rows = [row for row in result.comparison if row.column == name and row.return_levels]
        longest = [max(row.return_levels, key=lambda each: each.period) for row in rows]
        (value, lower, upper), places = unpack([each.level for each in longest]), range(len(rows))
        predictive = [each.predictive for each in longest]
        axes.plot(value, places, "o", color=BLUE)
        axes.plot(predictive, places, "D", color=RED, mfc="white")
        # A wild upper limit would squeeze everything else.
        reach = np.fmax.reduce([*value, *predictive]) + 3 * np.fmax.reduce(value - lower)
        axes.hlines(places, lower, np.minimum(upper, reach), color=BLUE, lw=1.1)
        axes.set_yticks(places, [label(row.name) for row in rows])
        axes.set(
            xlabel=f"{longest[0].period:,g}-year {label(name, result.units)}",
            ylim=(len(rows) - 0.5, -0.5),
        )


def _qq(result: MarginsResult, name: str, axes: "Axes") -> None:
    fit = result.columns[name]
    quantile_plot(axes, fit.qq, label(name, result.units))
    p_value = fit.goodness_of_fit.p_value
    axes.set_title("" if np.isnan(p_value) else f"Anderson-Darling p = {p_value:.2g}")


def quantile_plot(axes: "Axes", qq: Quantiles, name: str) -> None:
    value, lower, upper = unpack(qq.model)
    axes.fill_between(value, lower, upper, color=BLUE, alpha=0.15, linewidth=0)
    axes.plot(value[[0, -1]], value[[0, -1]], color=GREY, lw=1)
    points(axes, value, qq.observed, ms=3.6)
    axes.set(xlabel="fitted quantile", ylabel=name)


def _choice(result: MarginsResult, name: str, axes: "Axes") -> None:
    choice = result.columns[name].threshold_choice
    assert choice is not None
    axes.plot(choice.threshold, choice.expected_discrepancy, marker="o", color=BLUE)
    axes.axvline(
        choice.threshold[np.nanargmin(choice.expected_discrepancy)], color=RED, ls="--", lw=1
    )
    axes.set(xlabel=f"threshold of {label(name, result.units)}", ylabel="expected discrepancy")


def _scans(result: MarginsResult, name: str, canvas: "Canvas") -> None:
    fit = result.columns[name]
    grid = panels(canvas, 4 if fit.moment_scan else 3)
    assert fit.threshold_scan is not None
    titles = {
        "shape": "Shape ξ",
        "modified_scale": "Modified scale σ − ξu",
        "mean_excess": "Mean excess",
    }
    for axes, (field, title) in zip(grid, titles.items(), strict=False):
        whiskers(axes, fit.threshold_scan.threshold, getattr(fit.threshold_scan, field), ms=3)
        axes.axvline(fit.threshold, color=RED, ls="--", lw=1)
        axes.set(xlabel=f"threshold of {label(name, result.units)}", title=title)
    if fit.moment_scan:
        band(grid[3], fit.moment_scan.k, fit.moment_scan.shape)
        grid[3].axvline(fit.exceedances, color=RED, ls="--", lw=1)
        grid[3].set(xscale="log", xlabel="largest values used, k", title="Moment estimate γ")
        first, last = fit.moment_scan.k[[0, -1]]
        ticks = [
            k for power in range(1, 8) for k in (10**power, 3 * 10**power) if first <= k <= last
        ]
        grid[3].set_xticks(ticks, [f"{k:,}" for k in ticks])


def _overview(result: MarginsResult, canvas: "Canvas") -> None:
    fits: list[ColumnFit] = list(result.columns.values())
    periods = [row.period for row in fits[0].return_levels]
    units = {result.units.get(name) for name in result.columns}
    # Levels in different units do not belong on one axis.
    grid = panels(canvas, 2 if periods and len(units) == 1 else 1, 1, sharex=True)
    places, size = np.arange(1, len(fits) + 1), 4 if len(fits) <= 60 else 2
    whiskers(grid[-1], places, [fit.shape for fit in fits], ms=size)
    grid[-1].set_ylabel("shape")
    if len(grid) == 2:
        longest, unit = int(np.argmax(periods)), units.pop()
        whiskers(grid[0], places, [fit.return_levels[longest].level for fit in fits], ms=size)
        title = f"{periods[longest]:,g}-year level"
        grid[0].set_ylabel(label(title, {title: unit}))
    if len(fits) <= _NAMES_ON_AN_AXIS:
        grid[-1].set_xticks(
            places, [label(name) for name in result.columns], rotation=45, ha="right"
        )
    else:
        grid[-1].set_xlabel("column")
