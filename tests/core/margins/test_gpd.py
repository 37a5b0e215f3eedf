import numpy as np
import pytest
from scipy import optimize, stats

from stormtail.margins import gpd
from tests.data import newlyn


def naive(excesses, scale, shape):
    return -stats.genpareto.logpdf(excesses, shape, scale=scale).sum()


def test_newlyn_waves_match_evd():
    waves = newlyn()["wave"].to_numpy()
    fit = gpd.fit_gpd(waves[waves > 6.08] - 6.08)
    assert fit == pytest.approx((1.32492518, -0.18303385, 158.15838759), rel=1e-6)


@pytest.mark.parametrize("shape", [-0.9, -0.4, 0.0, 0.3, 1.0, 3.0])
@pytest.mark.parametrize("size", [15, 500])
def test_no_shape_on_a_grid_does_better(shape, size):
    excesses = stats.genpareto.rvs(shape, scale=2, size=size, random_state=size)
    scale, fitted, least = gpd.fit_gpd(excesses)
    assert least == pytest.approx(naive(excesses, scale, fitted))
    assert least <= min(gpd.fit_gpd_scale(excesses, s)[1] for s in np.linspace(-1, 5, 241)) + 1e-9


@pytest.mark.parametrize("shape", [-0.7, 0.0, 1e-9, 1.0])
def test_scale_for_a_fixed_shape_matches_a_plain_search(shape):
    excesses = np.random.default_rng(0).exponential(size=80)
    bounds = (max(0, -shape * excesses.max()) + 1e-9, 50)
    best = optimize.minimize_scalar(lambda scale: naive(excesses, scale, shape), bounds=bounds)
    assert gpd.fit_gpd_scale(excesses, shape) == pytest.approx((best.x, best.fun), rel=1e-4)


def test_units_change_only_the_scale():
    excesses = np.random.default_rng(1).exponential(size=300)
    metres, millimetres = gpd.fit_gpd(excesses), gpd.fit_gpd(1000 * excesses)
    assert millimetres[:2] == pytest.approx((1000 * metres[0], metres[1]), rel=1e-7)


def test_tied_excesses_end_on_the_bound():
    assert gpd.fit_gpd(np.full(5, 0.3))[:2] == (0.3, -1.0)


@pytest.mark.parametrize("shape", [-0.3, -1e-12, 0.0, 0.4])
def test_survival_and_excess_invert_far_into_the_tail(shape):
    survival = np.array([1, 0.5, 1e-3, 1e-12])
    excess = gpd.gpd_excess(survival, 2.0, shape)
    np.testing.assert_allclose(excess, stats.genpareto.isf(survival, shape, scale=2), atol=1e-12)
    np.testing.assert_allclose(gpd.gpd_survival(excess, 2.0, shape), survival, rtol=1e-9)


@pytest.mark.parametrize("shape", [-0.3, -0.02, 0.001, 0.9, 4])
def test_a_large_sample_has_the_likelihood_that_its_fit_states(shape):
    excesses = stats.genpareto.rvs(shape, size=3001, random_state=0)
    scale, fitted, least = gpd.fit_gpd(excesses)
    assert least == pytest.approx(-stats.genpareto.logpdf(excesses, fitted, 0, scale).sum(), 1e-12)
    assert all(least < gpd.fit_gpd_scale(excesses, fitted + step)[1] for step in (-1e-4, 1e-4))
