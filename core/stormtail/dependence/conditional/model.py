"""The Heffernan-Tawn model given one variable, on the Laplace scale."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.dependence.conditional.gaps import fill_gaps
from stormtail.dependence.conditional.likelihood import fit_columns


class PairFit(NamedTuple):
    """All NaN but `points` where there are under ten of them, or x does not vary."""

    alpha: float
    beta: float
    mu: float
    sigma: float
    log_likelihood: float
    constraint_cost: float
    points: float


def fit_pair(x: Floats, y: Floats, *, constrain: bool = True) -> PairFit:
    """Fit to points already chosen for x above a positive threshold; y may have gaps."""
    fits = fit_columns(np.ascontiguousarray(x), np.ascontiguousarray(y)[None], constrain)
    return PairFit(*fits[0].tolist())


@dataclass(frozen=True, eq=False)
class GivenFit:
    """Y = αX + X^β·Z for every column, given that column `given` is above `threshold`.

    Arrays run over all columns; the given one is its own response, with α = 1 and Z = 0.
    A column that could not be fitted has NaN parameters. `rows` holds the exceedances.
    """

    given: int
    threshold: float
    rows: Floats
    alpha: Floats
    beta: Floats
    mu: Floats
    sigma: Floats
    log_likelihood: Floats
    constraint_cost: Floats
    counts: Ints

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

    def complete_residuals(self, rng: np.random.Generator) -> Floats:
        """Z with each gap drawn given the rest of its row, so that whole rows can be used."""
        return fill_gaps(self.residuals, rng)

    def simulate(self, x: Floats, columns: Ints, rng: np.random.Generator) -> Floats:
        """Those columns, a row for each x. Every row of residuals is used equally often."""
        residuals = fill_gaps(self.residuals[:, columns][self._order], rng)
        count = len(residuals)
        # Each run of `count` draws passes once through the shuffled rows, from its own start.
        starts = rng.integers(count, size=-(-len(x) // count))
        drawn = rng.permutation(count)[(starts[:, None] + np.arange(count)).ravel() % count]
        spread = np.exp(self.beta[columns, None] * np.log(x))
        spread *= residuals.T[:, drawn[: len(x)]]
        spread += self.alpha[columns, None] * x
        return np.asarray(spread.T)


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
    fits = fit_columns(responses[given], responses, constrain)
    fits[given, :6] = 1.0, 0.0, 0.0, 0.0, np.nan, 0.0
    alpha, beta, mu, sigma, log_likelihood, cost, counts = fits.T
    return GivenFit(
        given, threshold, responses.T, alpha, beta, mu, sigma, log_likelihood, cost,
        counts.astype(np.int64),
    )  # fmt: skip
