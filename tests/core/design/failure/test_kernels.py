import numpy as np
import pytest
from scipy import optimize, stats

from stormtail.design.failure.logistic import neg_log_likelihood
from stormtail.design.failure.rays import Levels, failing_masses, first_crossings
from stormtail.margins.gpd import gpd_excess, gpd_survival
from stormtail.margins.margin import Tail
from stormtail.numerics.ordering import take_in_order


@pytest.mark.parametrize("shape", [-0.4, -1e-9, 0.0, 1e-5, 0.3])
def test_levels_are_the_tail_above_the_threshold_and_the_sample_below(shape):
    tails = [Tail("gpd", 5, 0.1, 2, shape), Tail("weibull", 5, 0.1, 3, 1.5 + shape)]
    ascending = np.sort(np.random.default_rng(0).uniform(0, 5.5, (2, 99)))
    survival = np.array([1e-12, 1e-3, 0.0999, 0.3, 0.555, 1])
    rarities = np.tile(-np.log(survival), (2, 1))
    law = stats.weibull_min(1.5 + shape, scale=3)
    found = Levels(tails, ascending)(rarities)
    np.testing.assert_allclose(found[0, :3], 5 + gpd_excess(10 * survival[:3], 2, shape), 1e-10)
    np.testing.assert_allclose(found[1, :3], law.isf(10 * survival[:3] * law.sf(5)))
    body = np.quantile(ascending, 1 - survival[3:], axis=1, method="weibull").T
    np.testing.assert_allclose(found[:, 3:], body)
    for tail, continued in zip(tails, Levels(tails)(rarities[:, :4]), strict=True):
        np.testing.assert_allclose(tail.rarity(continued), rarities[0, :4], rtol=1e-8)


def test_failing_masses_against_a_fine_sum():
    loads, leads = np.random.default_rng(1).normal(0.3, 1, (2, 6, 9))
    rarities, limits = np.linspace(1, 4, 9), np.array([-0.5, 0.7])
    edges = np.linspace(1, 4, 100_001)
    middles, masses = (edges[1:] + edges[:-1]) / 2, -np.diff(np.exp(-edges))
    expected = [
        [
            masses
            @ ((np.interp(middles, rarities, a) > limit) & (np.interp(middles, rarities, b) > 0))
            for a, b in zip(loads, leads, strict=True)
        ]
        for limit in limits
    ]
    np.testing.assert_allclose(failing_masses(loads, leads, rarities, limits), expected, atol=2e-5)


def test_first_crossings():
    nodes, loads = np.array([[0.0, 1, 2, 3]]), np.array([[0.0, 4, 1, 9]])
    limits = np.array([-1.0, 1, 5, 9])
    assert first_crossings(nodes, loads, limits, 0).ravel().tolist() == [0, 0.25, 2.5, np.inf]
    assert first_crossings(nodes, loads, limits, 2)[2].tolist() == [2, 2.5, 3]


def test_a_resample_is_sorted_and_ranked_with_its_ties():
    rng = np.random.default_rng(2)
    values, rows = rng.normal(size=(2, 50)).round(1), rng.integers(50, size=50)
    taken, ascending, survivals = take_in_order(values, np.argsort(values), rows)
    np.testing.assert_array_equal(taken, values[:, rows])
    np.testing.assert_array_equal(ascending, np.sort(taken))
    np.testing.assert_allclose(survivals, 1 - stats.rankdata(taken, axis=1) / 51)


@pytest.mark.parametrize("shape", [-0.2, 0.0, 0.25])
def test_the_censored_likelihood_against_differences_of_the_distribution(shape):
    def joint(x, y):
        first = 0.1 * gpd_survival(x, 1.2, shape)
        second = 0.2 * np.exp((4 / 2.5) ** 1.7 - ((4 + y) / 2.5) ** 1.7)
        return np.exp(-(((-np.log1p(-first)) ** 2.5 + (-np.log1p(-second)) ** 2.5) ** 0.4))

    h = 1e-3
    densities = [
        joint(0, 0) ** 30,
        (joint(1 + h, 0) - joint(1 - h, 0)) / (2 * h),
        (joint(0, 2 + h) - joint(0, 2 - h)) / (2 * h),
        sum(i * j * joint(3 + i * h, 1 + j * h) for i in (-1, 1) for j in (-1, 1)) / (4 * h * h),
    ]
    parameters = np.array(
        [np.log(1.2), shape, np.log(4 / 1.7 * (2.5 / 4) ** 1.7), 1.7, np.log(1.5)]
    )
    given = (np.array([[0.0, 1, 0, 3], [0, 0, 2, 1]]), 30.0, np.array([[0, 9, 0.1], [1, 4, 0.2]]))
    gradient = np.empty(5)
    cost = neg_log_likelihood(parameters, *given, gradient)
    assert cost == pytest.approx(-np.log(densities).sum(), rel=1e-6)
    slopes = optimize.approx_fprime(parameters, neg_log_likelihood, 1e-7, *given, np.empty(5))
    np.testing.assert_allclose(gradient, slopes, atol=1e-5)
