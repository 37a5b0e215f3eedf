"""The record against time, with its trend and the climate that was asked for."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.events.covariates import decimal_years
from stormtail.margins.climate import TIME, At
from stormtail.margins.fit import MarginsFit
from stormtail_service.analyses.contract import Figure, Finished
from stormtail_service.analyses.drawing import BLUE, INK, RED, label, panels, points, whiskers
from stormtail_service.analyses.margins.request import MarginsRequest
from stormtail_service.analyses.margins.result import MarginsResult
from stormtail_service.analyses.margins.stored import stored_fits
from stormtail_service.analyses.margins.times import times_of
from stormtail_service.analyses.views import Loaded

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

Job = Finished[MarginsRequest, MarginsResult]

_COLUMNS, _MOST_VALUES = 4, 1500


def record_arrays(found: MarginsFit, data: Loaded) -> dict[str, Floats]:
    """The year and value of the largest events, in the first columns with a trend or a drift."""
    time, arrays = times_of(data.table), dict[str, Floats]()
    for j, (name, fit) in enumerate(found.columns.items()):
        if time is not None and (fit.trend or fit.drift) and len(arrays) < _COLUMNS:
            blocks = found.maxima[name] if found.maxima else None
            values, when = (blocks.maxima, blocks.time) if blocks else (data.column(name), time)
            assert when is not None
            largest = np.argsort(-values)[: min(fit.n, 2 * fit.exceedances, _MOST_VALUES)]
            arrays[f"by_year_{j}"] = np.array([decimal_years(when)[largest], values[largest]])
    return arrays


def trend_figures(job: Job) -> Iterator[Figure]:
    named = enumerate(job.result.columns)
    shown = {name: job.arrays[key] for j, name in named if (key := f"by_year_{j}") in job.arrays}
    if shown:
        caption = (
            "The largest values as they were recorded, with the trend in the level that is passed "
            "once a year, and that level in the climate asked for."
            if job.request.trend
            else "The largest values as they were recorded, with the drift that the fit leaves out."
        )
        inches = (7.0, 4.2 if len(shown) < 3 else 5.8)
        yield Figure("trend", caption, partial(_draw, job, shown), inches)


def _draw(job: Job, shown: dict[str, Floats], canvas: "Canvas") -> None:
    for axes, (name, (years, values)) in zip(
        panels(canvas, len(shown)), shown.items(), strict=True
    ):
        fit, ends = job.result.columns[name], np.array([years.min(), years.max()])
        points(axes, years, values, INK, alpha=0.6)
        change = stored_fits(job.arrays)[name].change if fit.trend else None
        if change is not None and change.trend is not None:
            trend, steady = change.trend, replace(change, at=At(covariates=change.at.covariates))
            table = np.where(np.array(trend.terms) == TIME, ends[:, None], steady.target)
            axes.plot(ends, trend.from_reference(trend.pivot, table), color=BLUE)
            if fit.location and change.year:
                whiskers(axes, [change.year + 0.5], [fit.location], RED)
        elif fit.drift:
            line = np.median(values) + fit.drift.per_year * (ends - ends.mean())
            axes.plot(ends, line, color=RED, ls="--")
        axes.set(xlabel="year", ylabel=label(name, job.result.units))
