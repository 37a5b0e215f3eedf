"""Testing a record that was fitted without a trend for one."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Times
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.events.covariates import decimal_years
from stormtail.events.exposure import row_shares
from stormtail.margins.climate import TIME, FittedTrend, Trend
from stormtail.margins.posterior import Prior
from stormtail.margins.results import Drift
from stormtail.margins.tail import design_count
from stormtail.margins.trend import fit_peak_trend, years_since_start
from stormtail.numerics.ranks import uniform_scores

FEWEST_YEARS = 10
SIGNIFICANCE = 0.01
# One value a year shows a trend far less clearly, and a missed one costs as much.
SIGNIFICANCE_OF_MAXIMA = 0.025


def drifts_of_peaks(
    sample: Sample,
    time: Times | None,
    events_per_year: float | None,
    counts: Mapping[str, int] = {},
) -> dict[str, Drift]:
    """The columns whose exceedances a year drift by more than the years' own scatter explains.

    The test takes each column's `counts` largest values, or the default tail if that is larger.
    The columns share one chance of a false alarm.
    """
    if time is None or (years := years_since_start(time)).max() < FEWEST_YEARS - 1:
        return {}
    shares, found = row_shares(time), {}
    for name, values in zip(sample.names, sample.values.T, strict=True):
        present = ~np.isnan(values)
        own = values[present]
        exposed = np.bincount(years[present], shares[present]).astype(np.float64)
        if np.count_nonzero(exposed) < FEWEST_YEARS:
            continue
        count = min(max(counts.get(name, 0), design_count(len(own), events_per_year)), len(own) - 1)
        above = np.bincount(years[present], own > np.partition(own, -count - 1)[-count - 1])
        seen = np.flatnonzero(exposed > 0.5 * np.median(exposed[exposed > 0]))
        if len(seen) < FEWEST_YEARS or not above[seen].any():
            continue
        rate = float(above[seen].sum() / exposed[seen].sum())
        p_value = drift_p_value(
            seen.astype(np.float64), above[seen] / exposed[seen], exposed[seen], rate
        )
        if p_value > SIGNIFICANCE / len(sample.names):
            continue
        try:
            trend = fit_peak_trend(
                name,
                values,
                Trend([TIME], time=time),
                partial(_below, count),
                events_per_year,
                Prior(),
            ).trend
        except InputError:
            found[name] = Drift(p_value, math.nan, math.nan)
        else:
            found[name] = drift_from(p_value, trend)
    return found


def drift_of_maxima(maxima: Floats, time: Times, significance: float) -> Drift | None:
    """By the maxima's ranks, with Theil and Sen's slope for its size."""
    order = np.argsort(time, kind="stable")
    years, maxima = decimal_years(time[order]), maxima[order]
    if np.ptp(years) < FEWEST_YEARS - 1:
        return None
    p_value = drift_p_value(years, uniform_scores(maxima), np.ones(len(years)))
    if p_value > significance:
        return None
    step = -(-len(years) // 1000)
    rises, spans = (np.subtract.outer(x[::step], x[::step]) for x in (maxima, years))
    slope = float(np.median(rises[spans > 0] / spans[spans > 0]))
    return Drift(p_value, slope, slope * float(years[-1] - years.mean()))


def without_drift(sample: Sample, time: Times | None, drifts: Mapping[str, Drift]) -> Floats:
    """For judging serial dependence, which a trend passes for."""
    if time is None:
        return sample.values
    slopes = [drifts[name].per_year if name in drifts else 0.0 for name in sample.names]
    return np.asarray(sample.values - np.outer(decimal_years(time), np.nan_to_num(slopes)))


def _below(count: int, ascending: Floats) -> float:
    return float(ascending[-count - 1])


def drift_from(p_value: float, trend: FittedTrend) -> Drift:
    slope = float(trend.slopes[0])
    return Drift(p_value, slope, slope * float(trend.reference[0] - trend.centre[0]))


def drift_p_value(years: Floats, figures: Floats, weights: Floats, least: float = 0.0) -> float:
    """Student's test of the slope.

    A strong trend bends a count, and the bend must not pass for a run of stormy years.
    """
    slope, variance = yearly_slope(years, figures, weights, least, degree=2)
    return float(2 * special.stdtr(len(years) - 3, -abs(slope) / math.sqrt(variance)))


def yearly_slope(
    years: Floats, figures: Floats, weights: Floats, least: float = 0.0, degree: int = 1
) -> tuple[float, float]:
    """The slope in a figure a year, and its variance. A figure's is at least `least`/weight.

    The scatter is about a polynomial of that `degree`. Stormy years come in runs, so its lag-one
    correlation cuts the years' number.
    """
    x = (years - np.average(years, weights=weights)) * np.sqrt(weights)
    y = (figures - np.average(figures, weights=weights)) * np.sqrt(weights)
    slope = float(x @ y / (x @ x))
    design = np.sqrt(weights)[:, None] * np.vander(years - years.mean(), degree + 1)
    left = y - design @ np.linalg.lstsq(design, y)[0]
    runs = float(np.clip(left[1:] @ left[:-1] / (left @ left or 1.0), 0, 0.9))
    scatter = max(float(left @ left) / max(len(x) - degree - 1, 1), least, 1e-200)
    return slope, scatter * (1 + runs) / (1 - runs) / float(x @ x)
