"""Still water levels against their period, and the surge's tail."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import GREEN, GREY, INK, RED, band, label, points, whiskers
from stormtail_service.analyses.margins.figures import quantile_plot
from stormtail_service.analyses.still_water_levels.request import Job

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def figures(job: Job) -> Iterator[Figure]:
    caption = (
        f"Still water levels with their {100 * job.request.confidence:g}% interval, beside a "
        "direct fit and the observed storms, all in the climate that was asked for."
    )
    yield Figure("return_levels", caption, partial(_levels, job))
    caption = (
        "The largest skew surges against their fitted tail. If it is right, each point lies in the "
        f"shading with probability {job.request.confidence:g}."
    )
    yield Figure("surge_tail", caption, partial(_surge, job))


def _levels(job: Job, canvas: "Canvas") -> None:
    axes, result, observed = canvas.subplots(), job.result, job.arrays["observed"]
    curve, rates = result.return_curve, np.arange(1, len(observed) + 1) / result.observed_years
    band(axes, curve.period, curve.level, label="joint probability")
    if np.isfinite(curve.predictive).any():
        axes.plot(curve.period, curve.predictive, color=RED, ls="--", lw=1.2, label="predictive")
    periods = 1 / rates if result.basis == "rate" else -1 / np.expm1(-rates)
    points(axes, periods, observed, INK, ms=3.2, alpha=0.7, label="observed")
    direct = [row.period for row in result.direct], [row.level for row in result.direct]
    whiskers(axes, *direct, GREEN, label="direct fit")
    axes.axhline(result.highest_tide, color=GREY, lw=0.8, label="highest tide")
    # A wild upper limit would flatten everything else.
    shown = np.array([*curve.level.value, *curve.predictive, *observed])
    top = shown[np.isfinite(shown)].max()
    axes.set_ylim(top=min(axes.get_ylim()[1], top + 0.6 * (top - observed[-1])))
    name = label(job.request.level, result.units)
    axes.set(xscale="log", xlabel="return period (years)", ylabel=name)
    axes.legend()


def _surge(job: Job, canvas: "Canvas") -> None:
    quantile_plot(
        canvas.subplots(), job.result.surge.qq, label(job.request.surge, job.result.units)
    )
