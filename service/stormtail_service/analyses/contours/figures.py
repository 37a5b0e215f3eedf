"""The figures of a contours job."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from stormtail_service.analyses import drawing
from stormtail_service.analyses.contours.models import ContoursResult
from stormtail_service.analyses.contours.report import Job
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import BLUE, COLOURS, GREY, INK, ORANGE, label

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def figures(job: Job) -> Iterator[Figure]:
    caption = f"The data and their {job.result.method.replace('_', '-')} contours."
    if job.result.contours[-1].upper is not None:
        caption += " The band is the interval of the longest return period."
    if job.result.contours[-1].predictive is not None:
        caption += " The dashed contours are the predictive ones, to design to."
    yield Figure("contours", caption, partial(_contours, job), (7.0, 5.0))
    if job.request.load is not None:
        yield Figure(
            "design_loads",
            "The greatest load on each contour, beside the load's own return level.",
            partial(_loads, job.result, job.request.load),
            (7.0, 3.6),
        )


def _contours(job: Job, canvas: "Canvas") -> None:
    result, axes = job.result, canvas.subplots()
    observed = job.arrays["observed"]
    drawing.points(axes, observed[:, 0], observed[:, 1], GREY)
    for contour, colour in zip(result.contours, cycle(COLOURS)):
        if (
            contour is result.contours[-1]
            and contour.lower is not None
            and contour.upper is not None
        ):
            ring = np.vstack([contour.upper, contour.lower[::-1]])
            axes.fill(*ring.T, color=colour, alpha=0.18, linewidth=0)
        years = f"{contour.period:,g} year{'s' * (contour.period != 1)}"
        axes.plot(*contour.points.T, color=colour, label=years)
        if contour.predictive is not None:
            axes.plot(*contour.predictive.T, color=colour, ls="--", lw=1.1)
    designs = [contour.design_point for contour in result.contours if contour.design_point]
    if designs:
        x, y = (drawing.unpack([at.values[name] for at in designs])[0] for name in result.columns)
        axes.plot(x, y, "D", color=INK, markeredgecolor="white", ms=7, label="design point")
    first, second = (label(name, result.units) for name in result.columns)
    axes.set(xlabel=first, ylabel=second)
    canvas.legend(loc="outside lower center", ncols=5)


def _loads(result: ContoursResult, load: str, canvas: "Canvas") -> None:
    axes = canvas.subplots()
    periods = np.array([contour.period for contour in result.contours])
    on_contour = [each.design_point.load for each in result.contours if each.design_point]
    levels = [each.load_return_level for each in result.contours if each.load_return_level]
    drawing.whiskers(axes, periods / 1.04, on_contour, BLUE, marker="D", label="design point")
    drawing.whiskers(axes, periods * 1.04, levels, ORANGE, label="return level of the load")
    axes.set(xscale="log", xlim=(periods[0] / 2, periods[-1] * 2))
    axes.set(xlabel="return period (years)", ylabel=label(load))
    canvas.legend(loc="outside lower center", ncols=2)
