"""The figures of a long-term-response job."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stormtail_service.analyses import drawing
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import BLUE, GREEN, GREY, INK, RED
from stormtail_service.analyses.long_term_response.request import Job

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def figures(job: Job) -> Iterator[Figure]:
    yield Figure(
        "return_levels",
        "The largest single value in a storm against its return period, within its interval. The "
        "shortcut is the median largest in three hours of that period's sea state.",
        partial(_return_levels, job),
    )
    yield Figure(
        "storms",
        "The significant wave height of each return period, and the median peak of the storms that "
        "bring that period's largest value.",
        partial(_storms, job),
        (7.0, 3.4),
    )


def _return_levels(job: Job, canvas: "Canvas") -> None:
    rows, axes = job.result.curve, canvas.subplots()
    periods = [row.period for row in rows]
    drawing.band(axes, periods, [row.level for row in rows], label="estimate")
    lines = {
        "predictive, to design to": ([row.predictive for row in rows], RED, "-"),
        "Tromans and Vanderschuren": ([row.cross_check.value for row in rows], GREEN, "--"),
        "shortcut": ([row.shortcut for row in rows], GREY, "-."),
    }
    for name, (values, colour, style) in lines.items():
        if np.isfinite(values).any():
            axes.plot(periods, values, color=colour, ls=style, label=name)
    if np.isfinite(seen := [row.in_record for row in rows]).any():
        drawing.points(axes, periods, seen, INK, label="the record's storms")
    unit = " (m)" if isinstance(job.request.response, str) else ""
    axes.set(xscale="log", xlabel="return period (years)")
    axes.set_ylabel(drawing.label(job.result.quantity) + unit)
    canvas.legend(loc="outside lower center", ncols=3)


def _storms(job: Job, canvas: "Canvas") -> None:
    rows, axes = job.result.curve, canvas.subplots()
    periods = [row.period for row in rows]
    drawing.band(axes, periods, [row.hs for row in rows], BLUE, label="return level")
    axes.plot(periods, [row.storm_peak for row in rows], color=INK, ls="--", label="those storms")
    axes.set(xscale="log", xlabel="return period (years)")
    axes.set_ylabel(drawing.label(job.request.hs, job.result.units))
    canvas.legend(loc="outside lower center", ncols=2)
