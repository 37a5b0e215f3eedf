"""The figures of a contours job."""

import itertools
from collections.abc import Iterator
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.design.contours.spheres import rings_of
from stormtail.design.contours.wording import METHODS
from stormtail_service.analyses import drawing
from stormtail_service.analyses.contours.models import ContoursResult
from stormtail_service.analyses.contours.report import Job
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import BLUE, COLOURS, GREY, INK, ORANGE, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_CUTS = 100


def figures(job: Job) -> Iterator[Figure]:
    width = len(job.result.columns)
    caption = f"The data and their {METHODS[job.result.method]} contours"
    caption += "." if width == 2 else ", as the outline that each pair of columns sees."
    if job.result.contours[-1].upper is not None:
        caption += " The band is the interval of the longest return period."
    if job.result.contours[-1].predictive is not None:
        caption += " The dashed contours are the predictive ones, to design to."
    yield Figure("contours", caption, partial(_contours, job), (7.0, 5.0 if width == 2 else 6.5))
    if job.request.load is not None:
        yield Figure(
            "design_loads",
            "The greatest load on each contour, beside the load's own return level.",
            partial(_loads, job.result, job.request.load),
            (7.0, 3.6),
        )


def _contours(job: Job, canvas: "Canvas") -> None:
    pairs = list(itertools.combinations(range(len(job.result.columns)), 2))
    grid = drawing.panels(canvas, len(pairs))
    for axes, pair in zip(grid, pairs, strict=True):
        _pair(job, list(pair), axes)
    canvas.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)


def _pair(job: Job, pair: list[int], axes: "Axes") -> None:
    result, longest = job.result, job.result.contours[-1]
    if "holdout" in job.arrays:
        x, y = job.arrays["holdout"][:, pair].T
        drawing.points(axes, x, y, INK, marker="x", mew=0.5, ms=2.5, alpha=0.7, label="holdout")
    x, y = job.arrays["observed"][:, pair].T
    drawing.points(axes, x, y, GREY)
    for contour, colour in zip(result.contours, cycle(COLOURS)):
        if contour is longest and contour.lower is not None and contour.upper is not None:
            ring = np.vstack([_seen(contour.upper, pair), _seen(contour.lower, pair)[::-1]])
            axes.fill(*ring.T, color=colour, alpha=0.18, linewidth=0)
        years = f"{contour.period:,g} year{'s' * (contour.period != 1)}"
        axes.plot(*_seen(contour.points, pair).T, color=colour, label=years)
        if contour.predictive is not None:
            axes.plot(*_seen(contour.predictive, pair).T, color=colour, ls="--", lw=1.1)
    names = [result.columns[j] for j in pair]
    designs = [contour.design_point for contour in result.contours if contour.design_point]
    if marked := [at.values for at in designs] or [at.values for at in longest.design_points]:
        x, y = (drawing.unpack([values[name] for values in marked])[0] for name in names)
        axes.plot(x, y, "D", color=INK, markeredgecolor="white", ms=6, label="design point")
    axes.set(xlabel=label(names[0], result.units), ylabel=label(names[1], result.units))


def _seen(points: Floats, pair: list[int]) -> Floats:
    """A curve as it is; of a surface, the least and greatest of one column along the other."""
    if points.shape[1] == 2:
        return points
    rings = rings_of(points)[..., pair]
    poles = np.concatenate([np.broadcast_to(points[k, pair], rings[:1].shape) for k in (0, -1)])
    net = np.concatenate([poles[:1], rings, poles[1:]])
    starts = np.concatenate([net[:-1], rings]).reshape(-1, 2)
    ends = np.concatenate([net[1:], np.roll(rings, 1, axis=1)]).reshape(-1, 2)
    low, high = starts[:, 0].min(), starts[:, 0].max()
    x = low + (high - low) * (1 - np.cos(np.linspace(0.01, np.pi - 0.01, _CUTS))) / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        along = (x[:, None] - starts[:, 0]) / (ends - starts)[:, 0]
        y = np.where(
            np.abs(along - 0.5) <= 0.5, starts[:, 1] + along * (ends - starts)[:, 1], np.nan
        )
    below, above = np.c_[x, np.fmin.reduce(y, axis=1)], np.c_[x, np.fmax.reduce(y, axis=1)]
    return np.vstack([below, above[::-1], below[:1]])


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
