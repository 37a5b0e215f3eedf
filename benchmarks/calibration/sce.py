"""Spatial conditional extremes: coverage of the conditional mean at x = 5.

Each sample is a synthetic Gaussian field of 1,680 storms at 12 sites with correlation
0.85^(h/40 km), fitted with default margins and 100 resamples. The value to cover is the same
model's fit to 400,000 storms on exact Laplace margins.
"""

import numpy as np
from scipy.special import ndtr

from benchmarks.harness import Measured
from stormtail.base.sites import Sites
from stormtail.dependence.sce.fit import fit_sce
from stormtail.margins.scales import laplace_from_survival
from stormtail.margins.transform import KnownMargins

STORMS, LARGE, X = 1680, 400_000, 5.0
LINE = Sites.from_xy(40.0 * np.arange(12), np.zeros(12))
GRID = Sites.from_xy(*40.0 * np.indices((4, 3)).reshape(2, -1))


def field(sites, storms, rng):
    root = np.linalg.cholesky(0.85 ** (sites.distances() / 40))
    return rng.standard_normal((storms, len(sites))) @ root.T


def study(model, sites, samples, **effort):
    options = {"model": model, "stability_quantiles": (), **effort}
    rng = np.random.default_rng(1)
    laplace = laplace_from_survival(ndtr(-field(sites, LARGE, rng)))
    large = fit_sce(laplace, sites, margins=KnownMargins(), bootstrap=0, **options)
    truth = np.array([lag.conditional_mean.value for lag in large.lags])
    limits = []
    for seed in range(samples):
        fit = fit_sce(field(sites, STORMS, rng), sites, bootstrap=100, rng=seed, **options)
        both = [(lag.conditional_mean, lag.posterior.conditional_mean) for lag in fit.lags]
        limits.append([[(mean.lower, mean.upper) for mean in pair] for pair in both])
    lower, upper = np.moveaxis(np.array(limits), -1, 0)
    covered = ((lower <= truth[:, None]) & (truth[:, None] <= upper)).mean(axis=0)
    for lag, (resampled, posterior) in zip(large.lags, covered, strict=True):
        error = np.sqrt(resampled * (1 - resampled) / samples)
        yield Measured(
            f"{model}, {lag.distance_km:.0f} km, mean {lag.conditional_mean.value:.2f}",
            f"{resampled:.1%} ± {error:.1%} of {samples} (posterior interval {posterior:.1%})",
            "≥ 90%",
            bool(resampled >= 0.9),
        )


def run():
    yield from study("free", LINE, 200, chains=2, iterations=500)
    yield from study("distance", GRID, 200, chains=1, iterations=200)
