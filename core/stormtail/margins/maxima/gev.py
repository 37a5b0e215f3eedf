"""The GEV's levels, its fit by L-moments, and the test of its fit.

Parameters are location, scale and shape along the first axis.
"""

import math

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.margins.family import FAMILIES
from stormtail.margins.goodness import a_squared
from stormtail.margins.point_process import Points, fit_points
from stormtail.margins.rounding import resolution, spread_ties

_GPD = FAMILIES["gpd"]
# Past this many years the null distribution of the test no longer changes.
_LARGEST_SIMULATED = 300


def gev_levels(rates: Floats, parameters: Floats) -> Floats:
    """The levels that are passed so many times a year."""
    location, scale, shape = parameters
    return np.asarray(location + _GPD.level(-np.log(rates), 0.0, scale, shape))


def gev_rates(levels: Floats, parameters: Floats) -> Floats:
    location, scale, shape = parameters
    return np.exp(-np.maximum(_GPD.hazard(levels - location, 0.0, scale, shape), -600))


def as_points(largest: Floats) -> tuple[Points, Ints]:
    """Each year is known down to its last value. Also each point's year."""
    known = ~np.isnan(largest)
    last = known & ~np.column_stack([known[:, 1:], np.zeros(len(known), dtype=bool)])
    points = Points.steady(largest[known], last[known].astype(np.float64), np.ones(known.sum()))
    return points, np.nonzero(known)[0]


def fit_gev(largest: Floats, gumbel: bool = False) -> Floats:
    """By likelihood, from a row a year."""
    location, log_scale, shape = fit_points(
        as_points(largest)[0], 0.0, 0.0 if gumbel else math.inf
    ).estimate
    return np.array([location, math.exp(log_scale), shape])


def by_l_moments(maxima: Floats, gumbel: bool) -> Floats:
    """From the unbiased L-moments of each sample along the last axis (Hosking 1990)."""
    ascending, size = np.sort(maxima), maxima.shape[-1]
    mean, below = ascending.mean(axis=-1), np.arange(size)
    centred = ascending - mean[..., None]
    first = centred @ below / (size * (size - 1))
    second = centred @ (below * (below - 1)) / (size * (size - 1) * (size - 2))
    spread, skewness = 2 * first, 3 * (second - first) / first
    low, high = np.full(np.shape(mean), -20.0), np.full(np.shape(mean), 0.999)
    for _ in range(55):
        shape = (low + high) / 2
        ratio = special.exprel(shape * math.log(3)) / special.exprel(shape * math.log(2))
        under = 2 * ratio * math.log2(3) - 3 < skewness
        low, high = np.where(under, shape, low), np.where(under, high, shape)
    shape = 0 * shape if gumbel else shape
    # Γ(1 − ξ) − 1 loses its digits near 0, where its ratio to ξ is Euler's constant.
    near = np.abs(shape) < 1e-7
    gamma = special.gamma(1 - shape)
    excess = np.where(near, np.euler_gamma, (gamma - 1) / np.where(near, 1, shape))
    scale = spread / (gamma * math.log(2) * special.exprel(shape * math.log(2)))
    return np.array([mean - scale * excess, scale, shape])


def reflected_l_moments(
    fit: Floats, size: int, gumbel: bool, count: int, rng: np.random.Generator
) -> Floats:
    """Refits to samples of the fitted law, reflected about it: percentiles would lie too low."""
    sizes = np.diff(np.append(np.arange(0, count, 1 + 200_000 // size), count))
    refits = [by_l_moments(gev_levels(rng.exponential(size=(n, size)), fit), gumbel) for n in sizes]
    location, scale, shape = np.hstack([np.empty((3, 0)), *refits])
    ratio = fit[1] / scale
    return np.array([fit[0] - ratio * (location - fit[0]), fit[1] * ratio, 2 * fit[2] - shape])


def anderson_darling(
    largest: Floats, gumbel: bool, simulations: int, rng: np.random.Generator
) -> tuple[float, float]:
    """A² of the maxima under the likelihood fit, and its p-value from refits to samples of it."""

    def statistic(maxima: Floats, fit: Floats) -> float:
        return float(a_squared(-np.expm1(-gev_rates(maxima[::-1], fit))[None])[0])

    fit, maxima = fit_gev(largest, gumbel), np.sort(largest[:, 0])
    observed = statistic(spread_ties(maxima, resolution(maxima)), fit)
    if not simulations:
        return observed, math.nan
    lacking, null = 0 * largest[:_LARGEST_SIMULATED], []
    for _ in range(simulations):
        sample = gev_levels(np.cumsum(rng.exponential(size=lacking.shape), axis=1), fit) + lacking
        null.append(statistic(np.sort(sample[:, 0]), fit_gev(sample, gumbel)))
    return observed, (1 + int(np.count_nonzero(np.array(null) >= observed))) / (1 + simulations)
