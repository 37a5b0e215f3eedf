"""The kernels against a twin that knows only each pair's distribution function."""

import itertools

import numpy as np
import pytest

from stormtail.base.sites import Sites
from stormtail.dependence.maxstable.layout import choose_pairs, distinct_pairs
from stormtail.dependence.maxstable.likelihood import Likelihood, influence
from stormtail.dependence.maxstable.madogram import f_madogram
from stormtail.dependence.maxstable.specification import Model
from stormtail.dependence.processes.closed_forms import exponent_measure
from stormtail.dependence.processes.simulation import simulate
from stormtail.margins.scales import laplace_from_survival, survival_from_laplace
from stormtail.numerics.ranks import uniform_scores

SITES = Sites.from_xy([0, 30, 14, -10], [0, 5, 23, 25])
PAIRS = choose_pairs(distinct_pairs(SITES), None, 40.0)
COORDINATES = {"cov11": 3.1, "cov12": 0.3, "cov22": 2.9, "smooth": 1.2, "dof": 1.1}
CASES = pytest.mark.parametrize(
    ("name", "inverted", "quantile"),
    list(
        itertools.product(
            ["smith", "schlather", "brown_resnick", "extremal_t"], [False, True], [None, 0.7]
        )
    ),
)


def setting(name, inverted, quantile):
    uniform = simulate("smith", SITES, n=150, cov11=400, scale="uniform").sample.values
    uniform = 0.02 + 0.96 * uniform
    uniform[[0, 70, -1], [0, 1, 3]] = np.nan
    model = Model(name, inverted, anisotropic=True)
    likelihood = Likelihood(model, PAIRS, laplace_from_survival(1 - uniform), quantile)
    return likelihood, np.array([COORDINATES[each] for each in model.free])


def naive_terms(likelihood, point, uniform=None, levels=None):
    """Each event's log-likelihood, by differencing the copula."""
    process, quantile, step = likelihood.model.process(point), likelihood.censoring_quantile, 1e-4
    above = 1 - survival_from_laplace(likelihood.laplace) > (quantile or 0)
    uniform = 1 - survival_from_laplace(likelihood.laplace) if uniform is None else uniform
    levels = np.full(4, quantile or 0.5) if levels is None else levels
    total = np.zeros(len(uniform))
    for i, j, east, north, weight in zip(*vars(PAIRS).values(), strict=True):
        parameter = process.pair_parameter(east, north)

        def copula(u, v, parameter=parameter):
            x, y = -1 / np.log([1 - u, 1 - v] if process.inverted else [u, v])
            joint = np.exp(-exponent_measure(process.name, parameter, x, y, process.dof))
            return u + v - 1 + joint if process.inverted else joint

        def stencil(site):
            value = np.where(above[:, site], uniform[:, site], levels[site])
            weights = np.where(above[:, site], [[0.5 / step], [-0.5 / step]], 0.5)
            return zip(value + np.outer([step, -step], above[:, site]), weights, strict=True)

        density = sum(a * b * copula(u, v) for u, a in stencil(i) for v, b in stencil(j))
        total += np.where(np.isnan(uniform[:, i] + uniform[:, j]), 0, weight * np.log(density))
    return total


def slopes(function, point, step):
    steps = step * np.eye(len(point))
    return np.array([function(point + h) - function(point - h) for h in steps]) / (2 * step)


@CASES
def test_value_and_derivatives(name, inverted, quantile):
    likelihood, point = setting(name, inverted, quantile)
    value, gradient, curvature = likelihood.derivatives(point)
    assert value == pytest.approx(naive_terms(likelihood, point).sum(), abs=1e-3)
    np.testing.assert_allclose(gradient, slopes(likelihood.value, point, 1e-5), rtol=1e-5)
    np.testing.assert_allclose(likelihood.gradient(point), gradient, rtol=1e-9)
    np.testing.assert_allclose(-curvature, slopes(likelihood.gradient, point, 1e-3), atol=0.02)
    expected = slopes(lambda each: naive_terms(likelihood, each), point, 5e-3).T
    np.testing.assert_allclose(influence(likelihood, point).scores, expected, atol=5e-3, rtol=1e-3)


@pytest.mark.parametrize("name", ["brown_resnick", "extremal_t"])
@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("quantile", [None, 0.7])
def test_the_ranks_effect_is_that_of_weighting_an_event(name, inverted, quantile):
    likelihood, point = setting(name, inverted, quantile)
    uniform = 1 - survival_from_laplace(likelihood.laplace)
    at, counts = np.maximum(uniform, quantile or 0), np.isfinite(uniform).sum(axis=0)

    def gradient_weighting(event):
        def moved(sign):
            share = sign * 0.3 / counts
            values = uniform + share * (uniform[event] <= at)
            levels = (quantile or 0.5) + share * (uniform[event] <= (quantile or 0))
            return slopes(lambda p: naive_terms(likelihood, p, values, levels).sum(), point, 0.01)

        return (moved(1) - moved(-1)) / 0.6

    low, high = np.nanargmin(uniform.sum(axis=1)), np.nanargmax(uniform.sum(axis=1))
    effects = influence(likelihood, point).through_ranks
    expected = gradient_weighting(high) - gradient_weighting(low)
    np.testing.assert_allclose(effects[high] - effects[low], expected, rtol=0.02, atol=0.03)


@CASES
def test_close_sites_that_disagree_do_not_underflow(name, inverted, quantile):
    likelihood, point = setting(name, inverted, quantile)
    point[[0, 2]] += 8
    value, gradient, curvature = likelihood.derivatives(point)
    assert np.isfinite([value, *gradient, *curvature.ravel()]).all()
    np.testing.assert_allclose(gradient[0], slopes(likelihood.value, point, 1e-3)[0], rtol=1e-3)


def test_the_madogram_ranks_a_pair_within_its_rows():
    values = setting("smith", False, None)[0].laplace.round(1)
    found = f_madogram(values, PAIRS)
    for pair, columns in enumerate(zip(PAIRS.first, PAIRS.second, strict=True)):
        both = values[:, columns][~np.isnan(values[:, columns]).any(axis=1)]
        gap = np.abs(uniform_scores(both[:, 0]) - uniform_scores(both[:, 1]))
        assert (found.rows[pair], found.nu[pair]) == (len(both), pytest.approx(gap.mean() / 2))


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("quantile", [None, 0.8])
def test_the_censored_madogram_finds_theta(inverted, quantile):
    drawn = simulate("logistic", SITES, n=50_000, dependence=0.5, inverted=inverted)
    found = f_madogram(drawn.sample.values, PAIRS, quantile=quantile, inverted=inverted)
    np.testing.assert_allclose(found.theta, 2**0.5, atol=0.025)
