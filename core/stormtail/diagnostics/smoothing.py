"""How simulated statistics vary with ρ: their mean, covariance and quantiles as smooth curves.

Every simulated sample has its own strength of dependence and is placed at its own sample ρ, so the
curves are conditional on the ρ that was observed, and each draws on all the samples.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from stormtail.base.arrays import Floats

_MEAN_DEGREE = 6
_SPREAD_DEGREE = 3
# A local estimate rests on about this many samples, or on all there are.
_NEIGHBOURS = 400


@dataclass(frozen=True, eq=False)
class Trend:
    """Mean and standard deviation at each node, and each sample's standardised residual."""

    mean: Floats
    spread: Floats
    residuals: Floats


def fit_trend(at: Floats, values: Floats, nodes: Floats, least_spread: float) -> Trend:
    """Polynomials for the mean and the log variance, each reweighted by the other."""
    centre, half = (at.max() + at.min()) / 2, (at.max() - at.min()) / 2
    basis, wanted = (
        chebvander(np.clip((points - centre) / half, -1, 1), _MEAN_DEGREE) for points in (at, nodes)
    )
    short = basis[:, : _SPREAD_DEGREE + 1]
    project = np.linalg.pinv(short)
    # The fit takes degrees of freedom from the residuals, and adds its own error to a prediction.
    allowance = (len(at) + _MEAN_DEGREE + 1) / (len(at) - _MEAN_DEGREE - 1)
    log_variance = project @ np.full(len(at), np.log(values.var() + least_spread**2))
    for _ in range(4):
        weight = np.exp(-short @ log_variance / 2)
        mean = np.linalg.lstsq(basis * weight[:, None], values * weight)[0]
        residuals = values - basis @ mean
        squares = allowance * residuals**2 + least_spread**2
        for _ in range(8):
            log_variance += project @ np.minimum(squares * np.exp(-short @ log_variance) - 1, 8)
    return Trend(
        wanted @ mean,
        np.exp(wanted[:, : _SPREAD_DEGREE + 1] @ log_variance / 2),
        residuals * np.sqrt(allowance) * np.exp(-short @ log_variance / 2),
    )


def mean_and_covariance(
    at: Floats, statistics: Floats, nodes: Floats, least_spreads: Floats
) -> tuple[Floats, Floats]:
    """At each node, for statistics with a row a sample."""
    trends = [
        fit_trend(at, values, nodes, least)
        for values, least in zip(statistics.T, least_spreads, strict=True)
    ]
    spreads = np.column_stack([trend.spread for trend in trends])
    residuals = np.column_stack([trend.residuals for trend in trends])
    products = residuals[:, :, None] * residuals[:, None, :]
    local = np.tensordot(_local_weights(at, nodes), products, axes=1)
    covariance = local * spreads[:, :, None] * spreads[:, None, :] + np.diag(least_spreads**2)
    return np.column_stack([trend.mean for trend in trends]), covariance


def quantile_curves(
    at: Floats, values: Floats, nodes: Floats, probabilities: tuple[float, ...]
) -> Floats:
    """A row for each probability; NaN unless nearly every sample has a value."""
    present = ~np.isnan(values)
    if present.mean() < 0.9:
        return np.full((len(probabilities), len(nodes)), np.nan)
    trend = fit_trend(at[present], values[present], nodes, 1e-4)
    order = np.argsort(trend.residuals)
    weights = _local_weights(at[present][order], nodes)
    below = np.cumsum(weights, axis=1) - weights / 2
    local = np.array([np.interp(probabilities, row, trend.residuals[order]) for row in below])
    return np.asarray(trend.mean + trend.spread * local.T)


def _local_weights(at: Floats, nodes: Floats) -> Floats:
    width = np.ptp(at) * min(max(_NEIGHBOURS / len(at) / 3.5, 0.06), 0.3)
    weights = np.exp(-0.5 * ((np.clip(nodes, at.min(), at.max())[:, None] - at) / width) ** 2)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
