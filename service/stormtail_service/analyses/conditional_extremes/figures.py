"""The figures of a conditional extremes job."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.dependence.conditional.results import ResponseFit
from stormtail_service.analyses import drawing
from stormtail_service.analyses.conditional_extremes.models import ConditionalExtremesResult
from stormtail_service.analyses.conditional_extremes.report import Job, pairs
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import GREY, INK, ORANGE, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_MOST_LISTED = 24
_MOST_STABILITY_ROWS = 4
_MOST_TICKS = 25
_MOST_BY_DIRECTION = 6


def figures(job: Job) -> Iterator[Figure]:
    result = job.result
    count, shown = sum(len(fit.responses) for fit in result.fits), len(result.views)
    some = f" The first {shown} of {count:,} pairs are shown." if shown < count else ""
    grid = (7.0, 3.4 if shown <= 2 else 0.3 + 2.1 * -(-shown // _columns(shown)))
    yield Figure(
        "conditional_quantiles",
        f"The exceedances, with the response's fitted median and its 5 to 95% range.{some}",
        partial(_quantiles, result),
        grid,
    )
    if count <= _MOST_LISTED:
        caption = "The parameters and the conditional mean, with their intervals."
        yield Figure("parameters", caption, partial(_listed, result), (7.0, 1.2 + 0.26 * count))
    else:
        caption = "α and the conditional mean for every pair. White marks a pair with no fit."
        yield Figure("parameters", caption, partial(_matrices, result), (7.0, 4.0))
    yield Figure(
        "residuals",
        "Residuals against the given column. Each title has the rank correlations of their level "
        f"and of their spread with it, which should be near 0.{some}",
        partial(_residuals, result),
        grid,
    )
    if directed := [row for row in pairs(result) if row[2].by_direction][:_MOST_BY_DIRECTION]:
        yield Figure(
            "by_direction",
            f"The conditional mean by the storm's direction, for {len(directed)} of {count:,} "
            "pairs. A small p says that the variation is more than noise.",
            partial(_by_direction, result, directed),
            (7.0, 1.2 + 2.1 * -(-len(directed) // _columns(len(directed)))),
        )
    if job.request.stability_quantiles:
        rows = min(count, _MOST_STABILITY_ROWS)
        yield Figure(
            "stability",
            "The fit against its threshold. Above a good threshold (dashed: the one used) the "
            "estimates stay within their intervals."
            + (f" The first {rows} of {count:,} pairs are shown." if rows < count else ""),
            partial(_stability, result, job.request.quantile, rows),
            (7.0, 0.6 + 1.8 * rows),
        )


def _columns(count: int) -> int:
    return 2 if count in (2, 4) else 3


def _scatter(axes: "Axes", x: Floats, y: Floats, panels: int) -> None:
    drawing.points(axes, x, y, ms=3)
    # Many panels of marks would make a large SVG.
    axes.lines[-1].set_rasterized(panels > 4)


def _quantiles(result: ConditionalExtremesResult, canvas: "Canvas") -> None:
    count = len(result.views)
    for axes, view in zip(
        drawing.panels(canvas, count, _columns(count)), result.views, strict=True
    ):
        axes.fill_between(
            view.curve_x, view.lower, view.upper, color=ORANGE, alpha=0.2, linewidth=0
        )
        _scatter(axes, view.x, view.y, count)
        axes.plot(view.curve_x, view.median, color=ORANGE)
        axes.set(xlabel=label(view.given, result.units), ylabel=label(view.response, result.units))


def _residuals(result: ConditionalExtremesResult, canvas: "Canvas") -> None:
    count = len(result.views)
    fits = {fit.given: fit for fit in result.fits}
    for axes, view in zip(
        drawing.panels(canvas, count, _columns(count)), result.views, strict=True
    ):
        response = fits[view.given].responses[view.response]
        _scatter(axes, view.x, view.residuals, count)
        axes.axhline(np.nan_to_num(response.mu.value), color=INK, linewidth=0.8)
        check = response.residual_check
        found = "" if np.isnan(check.trend) else f": {check.trend:z.2f}, {check.spread_trend:z.2f}"
        axes.set(
            xlabel=label(view.given, result.units),
            ylabel="residual Z",
            title=label(view.response, most=16) + found,
        )


def _listed(result: ConditionalExtremesResult, canvas: "Canvas") -> None:
    rows = list(pairs(result))
    place = np.arange(len(rows))
    titles = {"alpha": "α", "beta": "β", "conditional_mean": _mean_title(result)}
    panels = drawing.panels(canvas, 3, 3, sharey=True)
    for axes, (field, title) in zip(panels, titles.items(), strict=True):
        value, lower, upper = drawing.unpack([getattr(row[2], field) for row in rows])
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.hlines(place, lower, upper, linewidth=1.1)
        axes.plot(value, place, "o")
        axes.set_title(title)
    panels[0].set_yticks(
        place, [f"{label(name, most=16)} | {label(by, most=16)}" for by, name, _ in rows]
    )
    panels[0].set(ylim=(len(rows) - 0.5, -0.5), ylabel="response | given")


def _matrices(result: ConditionalExtremesResult, canvas: "Canvas") -> None:
    given = [fit.given for fit in result.fits]
    names = list(dict.fromkeys([*given, *result.fits[0].responses]))
    titles = {"alpha": "α", "conditional_mean": _mean_title(result)}
    panels = drawing.panels(canvas, 2, sharey=True)
    for axes, (field, title) in zip(panels, titles.items(), strict=True):
        table = [
            [getattr(fit.responses[n], field).value if n != fit.given else None for n in names]
            for fit in result.fits
        ]
        image = axes.imshow(np.array(table, dtype=float), aspect="auto", interpolation="nearest")
        canvas.colorbar(image, ax=axes, location="top", label=title, aspect=30)
        for axis, labels in ((axes.xaxis, names), (axes.yaxis, given)):
            ticks = range(0, len(labels), -(-len(labels) // _MOST_TICKS))
            axis.set_ticks(ticks, [label(labels[tick], most=14) for tick in ticks], fontsize=7)
        axes.tick_params(axis="x", rotation=90)
        axes.grid(False)
        axes.set_xlabel("response")
    panels[0].set_ylabel("given")


def _stability(
    result: ConditionalExtremesResult, quantile: float, rows: int, canvas: "Canvas"
) -> None:
    titles = {"alpha": "α", "beta": "β", "conditional_mean": _mean_title(result)}
    grid = canvas.subplots(rows, 3, squeeze=False, sharex=True)
    for row, (given, name, response) in zip(grid, pairs(result), strict=False):
        levels = [point.quantile for point in response.stability]
        for axes, (field, title) in zip(row, titles.items(), strict=True):
            axes.axvline(quantile, color=GREY, linestyle="--", linewidth=0.9)
            drawing.whiskers(axes, levels, [getattr(each, field) for each in response.stability])
            axes.set_ylabel(title.removesuffix(" (Laplace)"))
        row[0].set_title(f"{label(name, most=14)} given {label(given, most=14)}")
    canvas.supxlabel("threshold quantile")


def _by_direction(
    result: ConditionalExtremesResult, rows: list[tuple[str, str, ResponseFit]], canvas: "Canvas"
) -> None:
    grid = drawing.panels(canvas, len(rows), _columns(len(rows)), sharey=True)
    for axes, (given, name, response) in zip(grid, rows, strict=True):
        found, test = response.by_direction, response.direction_test
        degrees = [each.direction_deg for each in found]
        drawing.whiskers(axes, degrees, [each.conditional_mean for each in found], ms=4)
        p = f", p = {test.p_value:.2g}" if test else ""
        title = f"{label(name, most=10)} | {label(given, most=10)}{p}"
        axes.set(xlim=(-15, 360), xticks=range(0, 361, 90), title=title)
    canvas.supxlabel("direction from which the storm comes (°)")
    canvas.supylabel(_mean_title(result))


def _mean_title(result: ConditionalExtremesResult) -> str:
    return f"mean given {result.conditioning_value:g} (Laplace)"
