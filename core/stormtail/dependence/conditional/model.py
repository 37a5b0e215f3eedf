"""The Heffernan-Tawn model on the Laplace scale: its fit given one variable, and its storms."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.jit import kernel, vector_kernel
from stormtail.dependence.conditional.likelihood import FEWEST_ROWS, fit_columns
from stormtail.numerics.ranks import uniform_scores

_LEAST_EIGENVALUE = 0.01
_CLEAR = 0.5


class PairFit(NamedTuple):
    """All NaN but `points` where there are under ten of them, or x does not vary."""

    alpha: float
    beta: float
    mu: float
    sigma: float
    log_likelihood: float
    constraint_cost: float
    points: float


def fit_responses(
    x: Floats, responses: Floats, constrain: bool, *, resample: bool = False
) -> Floats:
    """As `fit_columns`, without the false optimum of a response that follows x almost exactly.

    As β nears 1, μx^β stands in for αx, and α is free to take the opposite sign, which would turn
    the dependence round far out. Such a pair is a straight line: β = 0, and α is its slope against
    the ranks of x, on which x and its negative have slope −1 whatever their margins.
    """
    return np.asarray(fit_above(x, responses, np.array([-np.inf]), constrain, resample=resample)[0])


def fit_above(
    x: Floats, responses: Floats, thresholds: Floats, constrain: bool, *, resample: bool = False
) -> Floats:
    """`fit_responses` on the points where x is above each threshold in turn."""
    descending = np.argsort(-x)
    ordered = responses.take(descending, axis=1)
    return _fit_above(x[descending], ordered, thresholds, constrain, resample)


@kernel
def _fit_above(
    x: Floats, responses: Floats, thresholds: Floats, constrain: bool, resample: bool
) -> Floats:
    fits = np.empty((len(thresholds), len(responses), 9))
    for k in range(len(thresholds)):
        count = 0
        while count < len(x) and x[count] > thresholds[k]:
            count += 1
        found = fit_columns(x[:count], responses, constrain, resample)
        _straighten(x[:count], responses, found)
        for j in range(len(found)):
            for column in range(9):
                fits[k, j, column] = found[j, column]
    return fits


@kernel
def _straighten(x: Floats, responses: Floats, fits: Floats) -> None:
    """For x in descending order."""
    given, y, scores = np.empty(len(x)), np.empty(len(x)), np.empty(len(x))
    for j in range(len(fits)):
        fit = fits[j]
        alpha, free_alpha, mean_at_one = fit[0], fit[7], fit[0] + fit[2]
        # The mean at x = 1 is α + μ, which a false α contradicts.
        contradicted = alpha * mean_at_one < 0.0 or free_alpha * mean_at_one < 0.0
        if not (contradicted and (fit[1] > _CLEAR or fit[8] > _CLEAR)):
            continue
        count = 0
        for row in range(len(x)):
            given[count], y[count] = x[row], responses[j, row]
            count += not math.isnan(y[count])
        _, _, xx, xy, yy = _moments(given[:count], y[:count])
        least = _CLEAR * math.sqrt(xx * yy)
        false = np.sign(alpha) * xy < -least
        if not (false or np.sign(free_alpha) * xy < -least):
            continue
        start = 0
        for stop in range(1, count + 1):
            if stop == count or given[stop] != given[start]:
                for i in range(start, stop):
                    scores[i] = -math.log((start + stop + 1) / 2)
                start = stop
        _, _, spread, covariance, _ = _moments(scores[:count], y[:count])
        slope = min(max(np.rint(covariance / spread * 1e12) / 1e12, -1.0), 1.0)
        fit[7], fit[8] = slope, 0.0
        if false:
            for i in range(count):
                y[i] -= slope * given[i]
            _, mean, _, _, variance = _moments(given[:count], y[:count])
            fit[0], fit[1], fit[2], fit[5] = slope, 0.0, mean, 0.0
            fit[3] = math.sqrt(variance * count / (count - 1))
            fit[4] = -count / 2 * np.log(2 * math.pi * math.e * variance)


@vector_kernel
def _moments(x: Floats, y: Floats) -> tuple[float, float, float, float, float]:
    """The two means, and the covariance matrix's three entries."""
    sum_x = sum_y = xx = xy = yy = 0.0
    for i in range(len(x)):
        sum_x += x[i]
        sum_y += y[i]
    mean_x, mean_y = sum_x / len(x), sum_y / len(x)
    for i in range(len(x)):
        a, b = x[i] - mean_x, y[i] - mean_y
        xx += a * a
        xy += a * b
        yy += b * b
    return mean_x, mean_y, xx / len(x), xy / len(x), yy / len(x)


def fit_pair(x: Floats, y: Floats, *, constrain: bool = True) -> PairFit:
    """Fit to points already chosen for x above a positive threshold; y may have gaps."""
    fits = fit_responses(np.ascontiguousarray(x), np.ascontiguousarray(y)[None], constrain)
    return PairFit(*fits[0, :7].tolist())


@dataclass(frozen=True, eq=False)
class GivenModel:
    """Y = αX + X^β·Z for every column, given that column `given` is above `threshold`.

    Arrays run over all columns; the given one is its own response, with α = 1 and Z = 0.
    A column that could not be fitted has NaN parameters. `rows` holds the exceedances.
    """

    given: int
    threshold: float
    rows: Floats
    alpha: Floats
    beta: Floats

    @cached_property
    def residuals(self) -> Floats:
        """Z, a row an exceedance; missing where the response is."""
        x = self.rows[:, [self.given]]
        return np.asarray((self.rows - self.alpha * x) * x**-self.beta)

    @cached_property
    def _order(self) -> Ints:
        """An order of the exceedances that does not depend on the order of the data."""
        weights = np.sqrt(np.arange(2, self.rows.shape[1] + 2))
        return np.lexsort((np.nansum(self.rows * weights, axis=1), self.rows[:, self.given]))

    def simulate(
        self, x: Floats, columns: Ints, rng: np.random.Generator, dependent: Bools | None = None
    ) -> Floats:
        """Those columns, a row for each x. Every row of residuals is used equally often.

        Where the record runs out, those marked `dependent` go on with α = 1 and β = 0. Taken from
        the threshold on, that would contradict the record itself unless the pair is very close.
        """
        residuals = fill_gaps(self.residuals[:, columns][self._order], rng)
        count = len(residuals)
        # Each run of `count` draws passes once through the shuffled rows, from its own start.
        starts = rng.integers(count, size=-(-len(x) // count))
        drawn = rng.permutation(count)[(starts[:, None] + np.arange(count)).ravel() % count]
        fitted = x[None]
        if dependent is not None and dependent.any():
            last = np.sort(self.rows[:, self.given])[-min(FEWEST_ROWS, count)]
            fitted = np.minimum(x, np.where(dependent, last, np.inf)[:, None])
        spread = np.exp(self.beta[columns, None] * np.log(fitted))
        spread *= residuals.T[:, drawn[: len(x)]]
        spread += self.alpha[columns, None] * fitted + (x - fitted)
        return np.asarray(spread.T)


@dataclass(frozen=True, eq=False)
class GivenFit(GivenModel):
    mu: Floats
    sigma: Floats
    log_likelihood: Floats
    constraint_cost: Floats
    counts: Ints


def threshold_of(x: Floats, quantile: float) -> float:
    """The sample quantile of the values present, and at least 0, since x^β needs x > 0."""
    return float(thresholds_of(x, np.array([quantile]))[0])


def thresholds_of(x: Floats, quantiles: Floats) -> Floats:
    present = np.sort(x[~np.isnan(x)])
    if not len(present):
        return np.full(len(quantiles), np.inf)
    positions = quantiles * (len(present) - 1)
    return np.maximum(np.interp(positions, np.arange(len(present)), present), 0.0)


def fit_given(laplace: Floats, given: int, quantile: float, *, constrain: bool = True) -> GivenFit:
    """Fit every column on the rows where column `given` is above its sample quantile and 0."""
    x = laplace[:, given]
    threshold = threshold_of(x, quantile)
    responses = np.ascontiguousarray(laplace.T[:, np.flatnonzero(x > threshold)])
    fits = fit_responses(responses[given], responses, constrain)
    fits[given, :6] = 1.0, 0.0, 0.0, 0.0, np.nan, 0.0
    alpha, beta, mu, sigma, log_likelihood, cost, counts = fits.T[:7]
    return GivenFit(
        given, threshold, responses.T, alpha, beta, mu, sigma, log_likelihood, cost,
        counts.astype(np.int64),
    )  # fmt: skip


def fill_gaps(residuals: Floats, rng: np.random.Generator) -> Floats:
    """Each gap takes one of its column's own values. A constant or empty column is left alone."""
    missing = np.isnan(residuals)
    if not missing.any():
        return residuals
    filled = np.where(missing, np.fmax.reduce(residuals, axis=0), residuals)
    varying = np.flatnonzero(np.fmin.reduce(residuals, axis=0) < np.fmax.reduce(residuals, axis=0))
    if not missing[:, varying].any():
        return filled
    scores = special.ndtri(np.array([uniform_scores(residuals[:, j]) for j in varying]).T)
    uniform = special.ndtr(_draw_missing(scores, rng))
    for j, drawn in zip(varying, uniform.T, strict=True):
        gaps = missing[:, j]
        seen = np.sort(residuals[~gaps, j])
        filled[gaps, j] = seen[np.minimum(drawn[gaps] * len(seen), len(seen) - 1).astype(int)]
    return filled


def _draw_missing(scores: Floats, rng: np.random.Generator) -> Floats:
    missing = np.isnan(scores)
    completed = np.nan_to_num(scores)
    precision = np.linalg.inv(_correlation(completed, (~missing).astype(np.float64)))
    patterns, pattern_of = np.unique(missing, axis=0, return_inverse=True)
    for index, pattern in enumerate(patterns):
        if pattern.any():
            rows = np.flatnonzero(pattern_of == index)
            covariance = np.linalg.inv(precision[np.ix_(pattern, pattern)])
            mean = -completed[rows] @ precision[:, pattern] @ covariance
            noise = rng.standard_normal(mean.shape) @ np.linalg.cholesky(covariance).T
            completed[np.ix_(rows, pattern)] = mean + noise
    return completed


def _correlation(scores: Floats, present: Floats) -> Floats:
    """From each pair's shared rows, then made positive definite."""
    squares = (scores**2).T @ present
    correlation = scores.T @ scores / np.sqrt(np.maximum(squares * squares.T, 1e-12))
    correlation[present.T @ present < 3] = 0
    np.fill_diagonal(correlation, 1)
    eigenvalues, vectors = np.linalg.eigh(correlation)
    mended = (vectors * np.maximum(eigenvalues, _LEAST_EIGENVALUE)) @ vectors.T
    scale = np.sqrt(np.diag(mended))
    return np.asarray(mended / scale / scale[:, None])
