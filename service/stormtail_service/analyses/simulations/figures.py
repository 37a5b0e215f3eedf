"""The figures of a simulation, and the few rows that are kept to draw them."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stormtail.base.arrays import Floats
from stormtail_service.analyses import drawing
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import BLUE, ORANGE, numbers
from stormtail_service.analyses.simulations.request import Job

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_ROWS_KEPT = 3000
_EVENTS = 6
_HEAVY_TAILED = ("frechet", "pareto")


def previews(values: Floats, plane: Floats | None) -> dict[str, Floats]:
    """The first column with the second and the last, and the largest of the first events."""
    first, last = values[:_ROWS_KEPT], values.shape[1] - 1
    largest = np.argsort(-np.fmax.reduce(first[:60], axis=1))[:_EVENTS]
    arrays = {"scatter": first[:, sorted({0, min(1, last), last})], "events": first[largest]}
    return arrays if plane is None else arrays | {"plane": plane}


def figures(job: Job) -> Iterator[Figure]:
    width = len(job.result.columns)
    yield Figure(
        "sample",
        f"The first {len(job.arrays['scatter']):,} synthetic events.",
        partial(_sample, job),
        (7.0, 3.6) if width > 2 else (5.0, 4.2),
    )
    if width > 2:
        yield Figure(
            "events",
            "The largest of the first 60 events, across all columns.",
            partial(_events, job),
            (7.0, 4.6),
        )
    if len({pair.distance_km for pair in job.result.pairs}) > 1:
        yield Figure(
            "dependence",
            "The chance that one site passes its 0.9 quantile given that another does, in theory "
            "and in the sample, and its limit at ever higher levels.",
            partial(_dependence, job),
        )


def _axis_scale(job: Job) -> str:
    return "log" if job.request.scale in _HEAVY_TAILED else "linear"


def _sample(job: Job, canvas: "Canvas") -> None:
    first, *others = job.arrays["scatter"].T
    names = [drawing.label(column.name, job.result.units) for column in job.result.columns]
    scale = _axis_scale(job)
    if not others:
        axes = canvas.subplots()
        drawing.points(axes, np.arange(len(first)) + 1, first)
        axes.set(xlabel="event", ylabel=names[0], yscale=scale)
        return
    grid = drawing.panels(canvas, len(others))
    for axes, other, name in zip(grid, others, (names[1], names[-1]), strict=False):
        drawing.points(axes, first, other)
        axes.set(xlabel=names[0], ylabel=name, xscale=scale, yscale=scale)


def _events(job: Job, canvas: "Canvas") -> None:
    events, plane = job.arrays["events"], job.arrays.get("plane")
    units = set(job.result.units.values())
    name = drawing.label("value", {"value": units.pop() if len(units) == 1 else None})
    position, along = np.arange(1.0, events.shape[1] + 1), "Column"
    if plane is not None:
        left, spread, _ = np.linalg.svd(plane - plane.mean(axis=0), full_matrices=False)
        if spread[1] > 0.1 * spread[0]:
            _maps(job, canvas, name)
            return
        position = left[:, 0] * spread[0] * (1 if left[-1, 0] > left[0, 0] else -1)
        position, along = position - position.min(), "distance along the sites (km)"
    axes, order = canvas.subplots(), np.argsort(position)
    axes.plot(position[order], events.T[order], marker="o" if len(order) < 40 else "")
    axes.set(xlabel=along, ylabel=name, yscale=_axis_scale(job))
    if plane is None and len(order) <= 12:
        labels = [drawing.label(column.name, job.result.units) for column in job.result.columns]
        axes.set_xticks(position, labels, rotation=30, ha="right")


def _maps(job: Job, canvas: "Canvas", name: str) -> None:
    events, plane = job.arrays["events"], job.arrays["plane"]
    grid = drawing.panels(canvas, len(events), 3, sharex=True, sharey=True)
    shades = {"norm": _axis_scale(job), "vmin": np.nanmin(events), "vmax": np.nanmax(events)}
    size = min(70, 7000 / len(plane))
    for axes, event in zip(grid, events, strict=True):
        marks = axes.scatter(
            plane[:, 0], plane[:, 1], size, event, lw=0, rasterized=len(plane) > 200, **shades
        )
        axes.set_aspect("equal")
        axes.margins(0.08)
    canvas.colorbar(marks, ax=grid, label=name, shrink=0.8)
    canvas.supxlabel("east (km)")
    canvas.supylabel("north (km)")


def _dependence(job: Job, canvas: "Canvas") -> None:
    axes = canvas.subplots()
    distance, theory, sample, limit = (
        numbers([getattr(pair, name) for pair in job.result.pairs])
        for name in ("distance_km", "chi_10", "sample_chi_10", "chi")
    )
    axes.plot(distance, theory, "o", color=BLUE, mfc="none", ms=7, label="theory")
    axes.plot(distance, sample, ".", color=BLUE, label="sample")
    axes.plot(distance, limit, "_", color=ORANGE, ms=7, mew=1.5, label="limit χ")
    axes.set(xlabel="distance (km)", ylabel="χ", xlim=(0, None), ylim=(-0.03, 1.03))
    canvas.legend(loc="outside lower center", ncols=3)
