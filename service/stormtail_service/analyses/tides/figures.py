"""The tide beside the record, its constituents, and the skew surges."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from stormtail.base.arrays import Times
from stormtail.events.covariates import decimal_years
from stormtail.events.tides.results import Tides
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import BLUE, GREY, INK, RED, label, panels, points
from stormtail_service.analyses.tides.request import Job

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_AROUND = np.timedelta64(4, "D")
_MOST_ROWS, _CONSTITUENTS, _MOST_POINTS = 2000, 20, 20_000


def figure_arrays(found: Tides, time: Times) -> dict[str, NDArray[Any]]:
    worst = found.peak_time[found.peaks.column("skew_surge").argmax()]
    near = np.flatnonzero(abs(time - worst) <= _AROUND)
    near = near[:: -(-len(near) // _MOST_ROWS)]
    return {
        "near_time": time[near],
        "near": np.array([found.tide[near], found.residual[near]]),
        "peak_time": found.peak_time,
        "peaks": found.peaks.values,
    }


def figures(job: Job) -> Iterator[Figure]:
    caption = "The level, the predicted tide and the residual around the largest skew surge."
    yield Figure("largest_surge", caption, partial(_largest, job))
    caption = "The amplitudes of the largest constituents."
    yield Figure("constituents", caption, partial(_constituents, job), (7.0, 3.4))
    caption = (
        "Skew surges against their peak tide, on which the large ones should not depend, and "
        "against time, where a step shows a change of datum or clock."
    )
    yield Figure("skew_surges", caption, partial(_surges, job))


def _largest(job: Job, canvas: "Canvas") -> None:
    from matplotlib import dates

    axes, time, (tide, residual) = canvas.subplots(), job.arrays["near_time"], job.arrays["near"]
    axes.plot(time, tide, color=BLUE, lw=1, label="tide")
    axes.plot(time, tide + residual, color=INK, lw=1.2, label="observed")
    axes.plot(time, residual, color=RED, lw=1.2, label="residual")
    locator = axes.xaxis.get_major_locator()
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    axes.set(xlabel="UTC", ylabel=label(job.request.column or "", job.result.units))
    axes.legend()


def _constituents(job: Job, canvas: "Canvas") -> None:
    axes, shown = canvas.subplots(), job.result.constituents[:_CONSTITUENTS]
    axes.bar([each.name for each in shown], [each.amplitude for each in shown], color=BLUE)
    axes.tick_params("x", rotation=60)
    axes.set_ylabel(label("amplitude", {"amplitude": job.result.units.get("peak_tide")}))


def _surges(job: Job, canvas: "Canvas") -> None:
    tide, surge, _ = job.arrays["peaks"].T
    shown = np.arange(len(surge)) % -(-len(surge) // _MOST_POINTS) == 0
    shown |= surge > np.quantile(surge, 0.99)
    left, right = panels(canvas, 2, sharey=True)
    for axes, x in (left, tide), (right, decimal_years(job.arrays["peak_time"])):
        points(axes, x[shown], surge[shown])
        axes.axhline(0, color=GREY, lw=0.8)
    left.set(
        xlabel=label("peak_tide", job.result.units), ylabel=label("skew_surge", job.result.units)
    )
    right.set_xlabel("year")
    right.ticklabel_format(axis="x", useOffset=False)
