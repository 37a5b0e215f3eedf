import numpy as np
import pytest
from scipy import optimize, stats

from stormtail.base.errors import InputError
from stormtail.margins.tail import TailChoice, fit_tail
from stormtail.margins.weibull import LEAST_SHAPE, fit_weibull
from tests.data import newlyn, reference


def moment_tail(name, values, k):
    return fit_tail(name, values, TailChoice("moment"), k).point.tail


def weibull_margin(name, values, threshold):
    return fit_tail(name, values, TailChoice("weibull", threshold)).point


@pytest.mark.parametrize("shape", [0.7, 2.0, 30.0])
def test_weibull_matches_a_plain_search_of_the_truncated_likelihood(shape):
    values = 3 * np.random.default_rng(0).weibull(shape, 2000)
    threshold = np.quantile(values, 0.7)
    above = values[values > threshold]

    def cost(point):
        law = stats.weibull_min(point[1], scale=point[0])
        return -(law.logpdf(above) - law.logsf(threshold)).sum()

    best = optimize.minimize(cost, (3, shape), method="Nelder-Mead", tol=1e-8)
    assert fit_weibull(above, threshold) == pytest.approx((*best.x, best.fun), rel=1e-5)


def test_a_tail_heavier_than_any_weibull_ends_on_the_bound():
    above = np.exp(np.random.default_rng(0).exponential(size=200) ** 2)
    assert fit_weibull(above, 1.0)[1] == LEAST_SHAPE


def test_weibull_margin_inverts_far_into_the_tail():
    margin = weibull_margin("wave", newlyn()["wave"].to_numpy(), 6.08)
    law = stats.weibull_min(margin.tail.shape, scale=margin.tail.scale)
    survival = np.array([0.04, 1e-3, 1e-12])
    expected = law.isf(survival / margin.tail.exceedance_fraction * law.sf(6.08))
    np.testing.assert_allclose(margin.level(survival), expected)
    np.testing.assert_allclose(margin.survival(expected), survival)


@pytest.mark.parametrize("name", ["wave", "surge"])
def test_moment_margin_matches_the_reference_values(name):
    for case in reference("moment")["wavesurge.csv"][name]:
        margin = moment_tail(name, np.append(newlyn()[name], np.nan), case["k"])
        expected = case["threshold"], case["scale"], case["shape"]
        assert (margin.threshold, margin.scale, margin.shape) == pytest.approx(expected, rel=1e-9)
        assert margin.exceedance_fraction == case["k"] / 2894


def test_levels_below_datum_point_to_the_gpd():
    values = np.linspace(-3, 1, 100)
    with pytest.raises(InputError, match="use the gpd model"):
        moment_tail("level", values, 50)
    with pytest.raises(InputError, match="use the gpd model"):
        weibull_margin("level", values, -1.0)


def test_tied_tops_are_refused():
    values = np.repeat([1.0, 2.0], 50)
    with pytest.raises(InputError, match="tied"):
        moment_tail("x", values, 50)
    with pytest.raises(InputError, match="tied"):
        weibull_margin("x", values, 1.5)
