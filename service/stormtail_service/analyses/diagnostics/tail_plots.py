"""η and χ against the references, and further into the tail."""

from typing import TYPE_CHECKING

import numpy as np

from stormtail.diagnostics.families import FAMILIES
from stormtail_service.analyses import drawing
from stormtail_service.analyses.diagnostics.method import Job
from stormtail_service.analyses.diagnostics.result import DiagnosticsPair, PairCurves
from stormtail_service.analyses.drawing import COLOURS, GREY, INK, label, numbers
from stormtail_service.shapes import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_FAMILY_STYLES = {
    "smith": (drawing.RED, "-"),
    "logistic": (drawing.ORANGE, "-"),
    "schlather": (drawing.PURPLE, "--"),
    "extremal_t": (drawing.PURPLE, ":"),
    "gaussian": (drawing.BLUE, "-"),
    "inverted_logistic": (drawing.GREEN, "-"),
}
_MOST_PANELS = 4
_MOST_WHISKERS = 10
_MOST_SHADED = 3


def reference_bands(job: Job, canvas: "Canvas") -> None:
    result = job.result
    names = ["η", *(f"χ({level:g})" for level in job.request.levels)][:_MOST_PANELS]
    grid = drawing.panels(canvas, len(names), 2 if len(names) == _MOST_PANELS else 3)
    rho = numbers([pair.spearman for pair in result.pairs])
    least = float(np.nanmin(rho))
    left = least - 0.25 * (1 - least) - 0.002 if len(rho) > _MOST_WHISKERS else min(least - 0.05, 0)
    for index, (axes, name) in enumerate(zip(grid, names, strict=True)):
        _draw_references(job, axes, index, left)
        estimates = [_statistic(pair, index) for pair in result.pairs]
        if len(rho) <= _MOST_WHISKERS:
            drawing.whiskers(axes, rho, estimates, INK, label="the data", ms=5)
        else:
            drawing.points(axes, rho, drawing.unpack(estimates)[0], INK, label="the data")
        axes.set(xlabel="Spearman's ρ", title=name, xlim=(max(left, min(least - 0.05, 0)), 1))
    legend(canvas, grid[0], 4)


def chi_by_level(job: Job, canvas: "Canvas") -> None:
    curves = job.result.curves
    left, right = drawing.panels(canvas, 2, sharex=True)
    for colour, curve in zip(COLOURS, curves, strict=False):
        levels = [point.level for point in curve.by_level]
        _curve(left, levels, [point.chi for point in curve.by_level], colour, curve, len(curves))
        # With no joint exceedance χ̄ is −1, which says nothing of the tail.
        bars = [point.chi_bar for point in curve.by_level if point.chi.value]
        _curve(right, levels[: len(bars)], bars, colour, curve, len(curves))
        if len(curves) == 1:
            model = numbers([point.model_chi for point in curve.by_level])
            left.plot(levels, model, "--", color=INK, lw=1, label=f"{job.request.eta_model} model")
    for axes, name in ((left, "χ(x)"), (right, "χ̄(x)")):
        axes.set(xscale="log", xlabel="level x: one row in x exceeds it", title=name)
    left.set_ylim(0, 1.02)
    right.set_ylim(min(right.get_ylim()[0], 0), 1.02)
    legend(canvas, left, 2)


def eta_by_threshold(job: Job, canvas: "Canvas") -> None:
    curves, axes = job.result.curves, canvas.subplots()
    for colour, curve in zip(COLOURS, curves, strict=False):
        rarity = [1 / (1 - point.quantile) for point in curve.by_threshold]
        _curve(axes, rarity, [p.eta for p in curve.by_threshold], colour, curve, len(curves))
    axes.axvline(1 / (1 - job.request.quantile), color=GREY, ls=":")
    axes.set(xscale="log", xlabel="quantile of the threshold", ylabel="η", ylim=(0, 1.02))
    low, high = axes.get_xlim()
    ticks = [x for x in (2, 5, 10, 20, 50, 100, 200, 500) if low <= x <= high]
    axes.set_xticks(ticks, [f"{1 - 1 / x:g}" for x in ticks])
    axes.minorticks_off()
    legend(canvas, axes, 2)


def legend(canvas: "Canvas", axes: "Axes", columns: int) -> None:
    """Below the panels. Lines are passed by hand, or a name starting with _ would be dropped."""
    lines = [line for line in axes.lines if not str(line.get_label()).startswith("_child")]
    if lines:
        names = [str(line.get_label()) for line in lines]
        canvas.legend(lines, names, loc="outside lower center", ncols=columns)


def pair_label(x: str, y: str) -> str:
    return f"{label(x)} and {label(y)}"


def _draw_references(job: Job, axes: "Axes", index: int, left: float) -> None:
    by_name = {str(bands.family): bands for bands in job.result.reference_bands}
    for name, (colour, style) in _FAMILY_STYLES.items():
        bands = by_name[name]
        band, rho = [bands.eta, *bands.chi][index], np.array(bands.spearman)
        # One node past the edge, so that the height of the panel suits what is in view.
        shown = slice(max(int(np.searchsorted(rho, left)) - 1, 0), None)
        lower, median, upper = (numbers(v)[shown] for v in (band.lower, band.median, band.upper))
        axes.fill_between(
            rho[shown], lower, upper, color=colour, alpha=0.12 if bands.scored else 0.05, lw=0
        )
        title = FAMILIES[bands.family].title
        axes.plot(rho[shown], median, style, color=colour, lw=1.2, label=title, zorder=2.5)


def _statistic(pair: DiagnosticsPair, index: int) -> Estimate:
    return pair.chi[index - 1].empirical if index else pair.eta


def _curve(
    axes: "Axes", x: list[float], y: list[Estimate], colour: str, curve: PairCurves, among: int
) -> None:
    name = pair_label(curve.x, curve.y)
    if among <= _MOST_SHADED:
        drawing.band(axes, x, y, colour, label=name, marker="o", ms=3)
    else:
        axes.plot(x, drawing.unpack(y)[0], color=colour, label=name, marker="o", ms=3)
