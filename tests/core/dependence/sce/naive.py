"""The pseudo-likelihoods straight from their definitions, and storms drawn from the models."""

import numpy as np
from scipy import special, stats

from stormtail.base.sites import Sites
from stormtail.margins.transform import KnownMargins, Standardised

THRESHOLD = -np.log(0.2)


class AsTheyAre:
    """Margins for storms that are all extreme at one site, and so not Laplace as a sample."""

    def standardise(self, sample, rows=None, rng=None):
        values = sample.values if rows is None else sample.values[rows]
        return Standardised(values, (KnownMargins(),) * len(sample.names))


def line(steps, km=50.0):
    return Sites.from_xy(km * np.asarray(steps, float), np.zeros(len(steps)))


def gaussian_field(sites, storms, seed=0, range_km=250):
    root = np.linalg.cholesky(np.exp(-sites.distances() / range_km))
    return np.random.default_rng(seed).standard_normal((storms, len(sites))) @ root.T


def with_gaps(values, share=0.15):
    values = np.where(np.random.default_rng(9).random(values.shape) < share, np.nan, values)
    values[0, 0] = values[-1, -1] = values[5] = values[6, 1:] = np.nan
    return values


def delta_laplace(delta):
    return stats.gennorm(delta, scale=np.sqrt(special.gamma(1 / delta) / special.gamma(3 / delta)))


def transect_model(steps, by_lag, rho):
    """`by_lag` has a row for each of α, β, μ and σ, and a column for each lag from 1."""

    def given(site, others):
        curves = by_lag[:, np.abs(steps[others] - steps[site]) - 1]
        return *curves, None, rho ** np.abs(steps[others, None] - steps[others])

    return given


def distance_model(distances, alpha, beta, mu, sigma, delta, correlation):
    """Each but the first is a function of distance; `delta` may be None."""

    def given(site, others):
        h, r = distances[site, others], correlation(distances)
        shared = r[site, others]
        left = r[np.ix_(others, others)] - np.outer(shared, shared)
        conditioned = left / np.sqrt(np.outer(1 - shared**2, 1 - shared**2))
        return alpha(h), beta(h), mu(h), sigma(h), delta and delta(h), conditioned

    return given


def stretched(xy, ratio, bearing_deg):
    """Distances that shrink along the bearing and grow across it, keeping areas."""
    angle = np.radians(bearing_deg)
    offset = xy[:, None] - xy
    along, across = (
        offset @ [np.sin(angle), np.cos(angle)],
        offset @ [np.cos(angle), -np.sin(angle)],
    )
    return np.sqrt(along**2 / ratio + across**2 * ratio)


def group_events(laplace, given, threshold=THRESHOLD):
    """The exceedances of each given site, in groups that have values at the same sites."""
    groups = []
    for site in given:
        storms = laplace[laplace[:, site] > threshold]
        for present in np.unique(~np.isnan(storms), axis=0):
            alike = storms[(~np.isnan(storms) == present).all(axis=1)]
            others = np.setdiff1d(np.flatnonzero(present), site)
            if len(others):
                groups.append((site, others, alike[:, [site]], alike[:, others]))
    return groups


def log_likelihood(groups, model):
    total = 0.0
    for site, others, x, y in groups:
        alpha, beta, mu, sigma, delta, correlation = model(site, others)
        power = x**beta
        z = (y - alpha * x - mu * power) / (sigma * power)
        total -= np.log(sigma * power).sum()
        if delta is not None:
            margin = delta_laplace(delta)
            total += margin.logpdf(z).sum()
            z = np.sign(z) * stats.norm.isf(margin.sf(np.abs(z)))
            total -= stats.norm.logpdf(z).sum()
        total -= 0.5 * np.vdot(z @ np.linalg.inv(correlation), z)
        total -= 0.5 * len(z) * np.linalg.slogdet(2 * np.pi * correlation)[1]
    return total


def draw(model, sites, site, storms, seed=0):
    """Storms that are all above the threshold at `site`."""
    rng, others = np.random.default_rng(seed), np.setdiff1d(np.arange(sites), site)
    alpha, beta, mu, sigma, delta, correlation = model(site, others)
    x = THRESHOLD + rng.exponential(size=(storms, 1))
    z = rng.standard_normal((storms, len(others))) @ np.linalg.cholesky(correlation).T
    if delta is not None:
        z = delta_laplace(delta).ppf(stats.norm.cdf(z))
    return np.insert(alpha * x + x**beta * (mu + sigma * z), site, x[:, 0], axis=1)


def slopes(function, point, step=1e-6):
    moves = step * np.eye(len(point))
    return np.array([function(point + move) - function(point - move) for move in moves]) / (
        2 * step
    )
