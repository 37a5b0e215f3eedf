"""Checks of a fit: are the residuals free of X, and do the fitted quantiles follow the data?"""

import math

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.sample import Sample
from stormtail.dependence.conditional.model import GivenFit
from stormtail.dependence.conditional.results import PairView, ResidualCheck
from stormtail.margins.scales import survival_from_laplace
from stormtail.margins.transform import Standardised
from stormtail.numerics.ranks import average_ranks

_POINTS_SHOWN = 400
_CURVE_POINTS = 25


def check_residuals(fit: GivenFit, column: int, inflation: float) -> ResidualCheck:
    """The p-value is that of the larger correlation, doubled, at the effective sample size."""
    if not fit.sigma[column] > 0:
        return ResidualCheck(math.nan, math.nan, math.nan)
    present = ~np.isnan(fit.residuals[:, column])
    residuals = fit.residuals[present, column]
    ranks = _centred_ranks(fit.rows[present, fit.given])
    trend = float(ranks @ _centred_ranks(residuals))
    spread = float(ranks @ _centred_ranks(np.abs(residuals - fit.mu[column])))
    score = max(abs(trend), abs(spread)) * math.sqrt((len(ranks) - 1) / inflation)
    return ResidualCheck(trend, spread, min(1.0, 2 * math.erfc(score / math.sqrt(2))))


def view_pair(sample: Sample, scaled: Standardised, fit: GivenFit, column: int) -> PairView:
    """The largest exceedances are all kept, and the rest thinned evenly."""
    values = sample.values[scaled.laplace[:, fit.given] > fit.threshold][:, [fit.given, column]]
    residuals = fit.residuals[:, column]
    order = np.lexsort((values[:, 1], values[:, 0]))
    order = order[~np.isnan(residuals[order])]
    x = np.linspace(fit.rows[:, fit.given].min(), fit.rows[:, fit.given].max(), _CURVE_POINTS)
    z = np.quantile(residuals[order], [[0.05], [0.5], [0.95]])
    curves = survival_from_laplace(fit.alpha[column] * x + x ** fit.beta[column] * z)
    if len(order) > _POINTS_SHOWN:
        half = _POINTS_SHOWN // 2
        order = np.r_[order[np.linspace(0, len(order) - half - 1, half).astype(int)], order[-half:]]
    return PairView(
        sample.names[fit.given],
        sample.names[column],
        values[order, 0],
        values[order, 1],
        residuals[order],
        scaled.margins[fit.given].level(survival_from_laplace(x)),
        *(scaled.margins[column].level(curve) for curve in curves),
    )


def _centred_ranks(values: Floats) -> Floats:
    centred = average_ranks(values) - (len(values) + 1) / 2
    return centred / (math.sqrt(centred @ centred) or 1.0)
