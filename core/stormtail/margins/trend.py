"""Fitting a trend to peaks."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats, Ints, Times
from stormtail.base.errors import InputError
from stormtail.base.wording import listed
from stormtail.events.covariates import decimal_years
from stormtail.events.exposure import row_shares
from stormtail.margins.climate import TIME, FittedTrend, Trend, as_dates
from stormtail.margins.point_process import Points, ProcessFit, fit_points
from stormtail.margins.posterior import FLAT, Prior

_POINTS_A_TERM = 5
_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Terms:
    """A trend's terms in the rows that are fitted, scaled for the search."""

    trend: Trend
    table: Floats
    centre: Floats
    spread: Floats

    @classmethod
    def of(cls, name: str, trend: Trend, table: Floats, weights: Floats) -> "Terms":
        centre = np.average(table, axis=0, weights=weights)
        spread = np.sqrt(np.average((table - centre) ** 2, axis=0, weights=weights))
        terms = cls(trend, table, centre, np.where(np.ptp(table, axis=0) > 0, spread, math.inf))
        if TIME in trend.terms and (span := np.ptp(table[:, trend.terms.index(TIME)])) < 4:
            raise InputError(
                "too_few_years",
                f"Column '{name}' spans {span:.3g} years, in which a trend cannot be told from "
                "the seasons and the weather. It needs five, and decades to be of use.",
            )
        for part, design in zip((trend.location, trend.scale), terms.designs(), strict=True):
            if np.linalg.eigvalsh(design.T @ design / len(design))[0] < 1e-8:
                raise InputError(
                    "bad_trend",
                    f"Where '{name}' has values, one of {listed(part)} is constant or follows from "
                    "the others, so its effect cannot be told. Leave it out.",
                )
        return terms

    def designs(self) -> tuple[Floats, Floats]:
        scaled, ones = (self.table - self.centre) / self.spread, np.ones(len(self.table))
        first, second = np.split(scaled, [len(self.trend.location)], axis=1)
        return tuple(
            np.ascontiguousarray(np.column_stack([ones, part])) for part in (first, second)
        )  # type: ignore[return-value]

    def fitted(self, name: str, fit: ProcessFit, inflation: float = 1.0) -> FittedTrend:
        trend, first = self.trend, len(self.trend.location)
        places = np.delete(np.arange(len(fit.estimate) - 1), [0, first + 1])
        covariance = fit.covariance[np.ix_(places, places)] / np.outer(self.spread, self.spread)
        if not (fit.converged and (np.diag(covariance) > 0).all()):
            raise InputError(
                "trend_not_converged",
                f"No trend fits '{name}': its likelihood has no regular maximum. Use the standard "
                "`prior`, fewer terms or more values.",
            )
        timed = np.array(trend.terms) == TIME
        reference = np.where(timed, np.floor(self.table.max(axis=0)) + 0.5, self.centre)
        slopes = fit.estimate[places] / self.spread
        pivot = float(fit.estimate[0] + (reference - self.centre)[:first] @ slopes[:first])
        return FittedTrend(
            tuple(trend.location), tuple(trend.scale), slopes, inflation * covariance, self.centre,
            reference, pivot,
        )  # fmt: skip


def require_points(name: str, trend: Trend, count: int, what: str) -> None:
    if count < (needed := _POINTS_A_TERM * (2 + len(trend.terms))):
        raise InputError(
            "too_few_for_trend",
            f"Column '{name}' has {count} {what}, and this trend needs {needed}. Use fewer terms "
            "or a longer record.",
        )


@dataclass(frozen=True, eq=False)
class Detrended:
    """`values` are in the trend's reference climate, where they are complete above `floor`."""

    trend: FittedTrend
    values: Floats
    floor: float


def fit_peak_trend(
    name: str,
    values: Floats,
    trend: Trend,
    threshold_of: Callable[[Floats], float],
    events_per_year: float | None,
    prior: Prior | None,
) -> Detrended:
    """By the point process, above a threshold that moves with it until the two agree.

    Exceedances count per unit of time, not per row: where storms were picked at a fixed level, a
    rise shows as more storms, and hardly as higher ones.
    """
    whole = trend.table(trend.terms, len(values))
    used = ~np.isnan(values + whole.sum(axis=1))
    own, table = values[used], whole[used]
    require_points(name, trend, len(own), "rows with every covariate")
    time = None if trend.time is None else as_dates(trend.time, len(values))
    shares = np.ones(len(own)) if time is None else row_shares(time)[used]
    terms, lowest = Terms.of(name, trend, table, shares), float(own.min())
    designs, steady, fitted = terms.designs(), own, None
    for _ in range(_ROUNDS):
        start = threshold_of(np.sort(steady))
        moving = np.full(len(own), start) if fitted is None else fitted.from_reference(start, table)
        # Nothing is known below the level at which the storms were picked.
        moving = np.maximum(moving, lowest)
        above = np.flatnonzero(own > moving)
        require_points(name, trend, len(above), "exceedances")
        years = shares / shares.mean() / (events_per_year or len(own) / len(above))
        rows, none = np.append(np.arange(len(own)), above), np.zeros(len(above))
        points = Points(
            np.append(moving, own[above]), np.append(years, none), np.append(0 * own, none + 1),
            designs[0][rows], designs[1][rows],
        )  # fmt: skip
        fit = fit_points(points, *_shape_prior(prior))
        if not fit.converged:
            # Above a threshold that is still in the wrong place, the shape may have no maximum.
            fit = fit_points(points, 0.0, 0.0)
        blocks = (
            np.arange(len(own)) * 30 // len(own) if time is None else years_since_start(time[used])
        )
        fitted = terms.fitted(name, fit, spread_of_years(points, fit, blocks[rows]))
        before, steady = steady, fitted.to_reference(own, table)
        if np.ptp((steady - before)[above]) < 0.01 * math.exp(
            fit.estimate[len(trend.location) + 1]
        ):
            break
    assert fitted is not None
    floor = float(fitted.to_reference(lowest, table).max())
    return Detrended(fitted, fitted.to_reference(values, whole), floor)


def _shape_prior(prior: Prior | None) -> tuple[float, float]:
    return (prior or FLAT).mean, (prior or FLAT).sd


def years_since_start(time: Times) -> Ints:
    """Counted from the first row, so that a record of whole years has no stubs."""
    years = decimal_years(time)
    return np.asarray(years - years.min(), dtype=np.int64)


def spread_of_years(
    points: Points, fit: ProcessFit, years: Ints, expected: float | None = None
) -> float:
    """How much more whole years differ than independent storms would make them; at least 1.

    `expected` is the variance of the location's score, if not that of the points one by one.
    """
    sums = np.bincount(years, fit.pulls)[np.unique(years)]
    spare = len(sums) - int(points.location.shape[1])
    if spare < 3 or not (expected := expected or float(fit.pulls @ fit.pulls)):
        return 1.0
    # Student's t has a wider spread than the normal law that draws are made from.
    return max(float(sums @ sums) / expected * len(sums) / spare, 1.0) * spare / (spare - 2)
