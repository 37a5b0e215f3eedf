"""The figure, the tables and the method of a derived series."""

from collections.abc import Iterator
from dataclasses import astuple
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from stormtail.base.arrays import Times
from stormtail.design.derived import DerivedSeries
from stormtail.events.covariates import decimal_years
from stormtail_service.analyses.contract import Figure, Method, Sheet
from stormtail_service.analyses.derived_series.request import Job
from stormtail_service.analyses.drawing import BLUE, label, panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_SHOWN, _BINS = 4, 600


def figure_arrays(found: DerivedSeries, time: Times | None) -> dict[str, NDArray[Any]]:
    """The least and greatest value of the last few columns, in runs of rows."""
    starts = np.unique(np.linspace(0, found.rows, _BINS, endpoint=False).astype(np.int64))
    values = found.series.values[:, -_SHOWN:]
    ranges = np.array([ufunc.reduceat(values, starts) for ufunc in (np.fmin, np.fmax)])
    where = {"row": starts + 1} if time is None else {"year": decimal_years(time[starts])}
    return where | {"ranges": ranges}


def figures(job: Job) -> Iterator[Figure]:
    count = job.arrays["ranges"].shape[2]
    caption = "The range of the new record's last columns along it. A blank is a gap."
    yield Figure("series", caption, partial(_series, job), (7.0, 0.8 + 1.4 * count))


def _series(job: Job, canvas: "Canvas") -> None:
    along, (least, greatest) = "year" if "year" in job.arrays else "row", job.arrays["ranges"]
    grid = panels(canvas, least.shape[1], 1, sharex=True)
    for axes, column, low, high in zip(
        grid, job.result.columns[-_SHOWN:], least.T, greatest.T, strict=True
    ):
        axes.vlines(job.arrays[along], low, high, color=BLUE, lw=0.8)
        axes.plot(job.arrays[along], high, ".", color=BLUE, ms=1.5)
        axes.set_ylabel(label(column.name, job.result.units))
    grid[-1].set_xlabel(along)
    grid[-1].ticklabel_format(axis="x", useOffset=False)


def tables(job: Job) -> Iterator[Sheet]:
    sources = [source or "inline" for source in job.result.sources]
    yield Sheet(
        "columns",
        "Where each column came from",
        ["column", "unit", "dataset", "made_from", "expression", "missing"],
        lambda: (
            [
                *(each.name, each.unit, None if each.source is None else sources[each.source]),
                *(", ".join(each.made_from), each.expression, each.missing),
            ]
            for each in job.result.columns
        ),
    )
    if joins := job.result.joins:
        yield Sheet(
            "joins",
            "How each joined record was matched",
            ["dataset", *vars(joins[0])],
            lambda: (
                [source, *astuple(each)] for source, each in zip(sources[1:], joins, strict=True)
            ),
        )


def method(job: Job) -> Method:
    joined = (
        f"Each joined column gives a row its {job.request.match} value within the tolerance, or "
        "none. Nothing is interpolated."
    )
    defined = (
        "A defined column is worked out row by row. It is missing where a column that it rests on "
        "is, or where its formula is undefined."
    )
    parts = [joined] * bool(job.request.join) + [defined] * bool(job.request.define)
    return Method(["The new record has the rows, times and event rate of the first.", *parts], [])
