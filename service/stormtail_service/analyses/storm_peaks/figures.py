"""The series with its storm peaks, the largest storm up close, and when the storms come."""

import calendar
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from stormtail.base.arrays import Floats, Times
from stormtail.base.sample import Sample
from stormtail.events.covariates import month_of
from stormtail.events.results import StormPeaks
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import BLUE, GREY, ORANGE, RED, label, panels, points
from stormtail_service.analyses.storm_peaks.request import Job

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


_REFERENCES_DRAWN = 3
_BINS = 700
_CLOSE_ROWS = 1500
_CLOSE_DAYS = 15


def figure_arrays(found: StormPeaks, sample: Sample, time: Times) -> dict[str, NDArray[Any]]:
    """The range of the first references in equal bins of time, and the days round the worst."""
    names = list(found.levels)[:_REFERENCES_DRAWN]
    series = np.array([(sample.column(name), found.levels[name]) for name in names])
    count = min(_BINS, max(len(time) // 4, 1))
    edges = time[0] + np.arange(count) / count * (time[-1] - time[0])
    starts = np.searchsorted(time, edges)
    envelope = np.array([f.reduceat(series, starts, axis=-1) for f in (np.fmin, np.fmax)])
    envelope[..., np.diff(starts, append=len(time)) == 0] = np.nan
    worst = found.peak_time[np.argmax(np.nan_to_num(found.peaks.column(names[0]), nan=-np.inf))]
    near = np.flatnonzero(np.abs(time - worst) <= np.timedelta64(_CLOSE_DAYS, "D"))
    near = np.sort(near[np.argsort(np.abs(time[near] - worst))[:_CLOSE_ROWS]])
    return {
        "bin_edges": np.append(edges, time[-1]),
        "envelope": envelope,
        "peak_time": found.peak_time,
        "spans": np.array(
            [found.start, found.start + found.duration_hours * np.timedelta64(3600, "s")]
        ),
        "close_time": time[near],
        "close": series[0][:, near],
    }


def figures(job: Job) -> Iterator[Figure]:
    drawn = min(len(job.result.thresholds), _REFERENCES_DRAWN)
    yield Figure(
        "series",
        "The range of the reference through the record, its picking level, and the storm peaks.",
        partial(_series, job),
        (7.0, 1.4 + 1.9 * drawn),
    )
    yield Figure(
        "largest_storm",
        "The days around the largest storm. Each shaded stretch counts as one storm.",
        partial(_close_up, job),
        (7.0, 3.2),
    )
    yield Figure(
        "occurrence",
        "Storms by month and, where known, their peaks by direction; otherwise by duration.",
        partial(_occurrence, job),
        (7.0, 3.0),
    )


def _peaks(job: Job, name: str) -> Floats:
    return np.asarray(job.arrays["peaks"][:, job.arrays["names"].tolist().index(name)])


def _series(job: Job, canvas: "Canvas") -> None:
    edges, (least, greatest) = job.arrays["bin_edges"], job.arrays["envelope"]
    time = np.repeat(edges, 2)[1:-1]
    grid = panels(canvas, len(least), 1, sharex=True)
    for axes, name, low, high in zip(grid, job.result.thresholds, least, greatest, strict=False):
        low, high = np.repeat(low, 2, axis=1), np.repeat(high, 2, axis=1)
        axes.fill_between(time, low[0], high[0], color=GREY, alpha=0.4, lw=0, label="series")
        points(axes, job.arrays["peak_time"], _peaks(job, name), label="storm peak")
        if (level := job.result.thresholds[name]).min == level.max:
            axes.axhline(level.min, color=RED, lw=1.2, label="picking level")
        else:
            middle = (low[1] + high[1]) / 2
            axes.plot(time, middle, color=RED, lw=0.7, label="picking level (mid-range)")
        axes.set_ylabel(label(name, job.result.units))
    canvas.legend(*grid[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)


def _close_up(job: Job, canvas: "Canvas") -> None:
    axes, name = canvas.subplots(), next(iter(job.result.thresholds))
    time, (values, level) = job.arrays["close_time"], job.arrays["close"]
    start, stop = job.arrays["spans"]
    near = (stop >= time[0]) & (start <= time[-1])
    for span in zip(start[near], stop[near], strict=True):
        axes.axvspan(*span, color=ORANGE, alpha=0.2, lw=0)
    axes.plot(time, values, color=GREY, lw=1.1, label="series")
    points(axes, job.arrays["peak_time"][near], _peaks(job, name)[near], label="storm peak", ms=6)
    axes.plot(time, level, color=RED, lw=1.2, label="picking level")
    axes.set_ylabel(label(name, job.result.units))
    if time[0] < time[-1]:
        axes.set_xlim(time[0], time[-1])
    canvas.legend(loc="outside upper right", ncols=3)


def _occurrence(job: Job, canvas: "Canvas") -> None:
    result = job.result
    by_month, other = panels(canvas, 2)
    counts = np.bincount(month_of(job.arrays["peak_time"]), minlength=13)[1:]
    by_month.bar(range(12), counts / result.observed_years, color=BLUE)
    by_month.set_xticks(range(12), [month[0] for month in calendar.month_abbr[1:]])
    by_month.set(xlabel="month of the peak", ylabel="storms a year")
    by_month.grid(axis="x", visible=False)
    name = next(iter(result.thresholds))
    if direction := result.directions.get(name):
        points(other, _peaks(job, direction), _peaks(job, name))
        other.set(xlim=(0, 360), xticks=range(0, 361, 90))
        other.set_xlabel(f"{label(direction)} (degrees from north)")
    else:
        points(other, result.events.duration_hours, _peaks(job, name))
        other.set_xlabel("duration (hours)")
    other.set_ylabel(label(name, result.units))
