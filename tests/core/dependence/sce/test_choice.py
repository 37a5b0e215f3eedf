import numpy as np
import pytest
from scipy import integrate, stats

from stormtail.dependence.fitted import FittedModel
from stormtail.dependence.sce import skew
from stormtail.dependence.sce.fit import fit_sce
from tests.core.dependence.sce import naive
from tests.data import shared_frame, shared_sites

QUICK = {"stability_quantiles": (), "bootstrap": 0, "iterations": 100, "chains": 1}
LINE = naive.line(range(5))


def given_the_first(residuals):
    """Storms on the Laplace scale that follow the model given site 0, with those residuals."""
    rng, h = np.random.default_rng(0), np.arange(5.0)
    r = np.exp(-np.abs(h[:, None] - h) / 3)
    field = rng.multivariate_normal(0 * h, r, 3000)
    scores = (field - field[:, :1] * r[0])[:, 1:] / np.sqrt(1 - r[0, 1:] ** 2)
    x = np.log(5) + rng.exponential(size=(3000, 1))
    return np.hstack([x, np.exp(-h[1:] / 4) * x + x**0.2 * 0.8 * residuals(scores)])


def chosen(storms):
    return fit_sce(storms, LINE, model="auto", given=["x1"], margins=naive.AsTheyAre(), **QUICK)


def test_a_law_held_by_its_quantiles_agrees_with_itself_and_with_the_normal():
    assert skew.moments(3 + 2 * skew.SCORES) == pytest.approx((3, 2))
    quantiles, scores = stats.gumbel_l.ppf(skew.SHARES), np.linspace(-4, 4, 17)
    values = skew.at_scores(quantiles, scores)
    assert skew.survival(quantiles, values) == pytest.approx(stats.norm.sf(scores))
    mean = integrate.quad(lambda s: skew.at_scores(quantiles, s) * stats.norm.pdf(s), -8, 8)[0]
    assert skew.moments(quantiles) == pytest.approx((mean, stats.gumbel_l.std()), abs=0.02)


def test_normal_residuals_are_kept_where_they_are_right():
    fit = chosen(given_the_first(lambda scores: scores))
    assert (fit.model, fit.residuals) == ("distance", "normal")
    assert [each.chosen for each in fit.candidates] == [True, False, False, False]
    assert "band_misfit" not in {warning.code for warning in fit.warnings}


def test_skewed_residuals_are_found_stored_and_simulated():
    def skewed(scores):
        return stats.gumbel_l.ppf(stats.norm.cdf(scores))

    fit = chosen(given_the_first(skewed))
    assert fit.residuals == "skewed"
    assert all(lag.band.held_out for lag in fit.lags)
    assert [lag.band.inside for lag in fit.lags] == pytest.approx([0.9] * 4, abs=0.015)
    model = FittedModel.from_arrays(fit.fitted.to_arrays()).point.dependence
    drawn = model.simulate(0, np.full(20_000, 3.0), np.array([2]), np.random.default_rng(1))
    truth = 3 * np.exp(-0.5) + 3**0.2 * 0.8 * stats.gumbel_l.ppf([0.05, 0.5, 0.95])
    assert np.quantile(drawn, [0.05, 0.5, 0.95]) == pytest.approx(truth, abs=0.2)


@pytest.mark.parametrize("name", ["natl_transect_hs.csv", "knmi_summer_gusts.csv"])
def test_the_chosen_bands_hold_real_storms(name):
    fit = fit_sce(shared_frame(name), shared_sites(name), model="auto", **QUICK)
    assert all(0.85 <= lag.band.inside <= 0.95 for lag in fit.lags)
    assert fit.lags[0].band.spread == pytest.approx(1, abs=0.15)


def test_a_band_that_is_too_wide_is_shown():
    name = "natl_transect_hs.csv"
    fit = fit_sce(shared_frame(name), shared_sites(name), model="free", **QUICK)
    assert fit.lags[0].band.inside > 0.97
    assert not fit.lags[0].band.held_out


def test_a_band_of_the_right_spread_and_the_wrong_shape_is_flagged():
    storms = given_the_first(lambda scores: np.tanh(3 * scores))
    options = QUICK | {"given": ["x1"], "margins": naive.AsTheyAre()}
    fit = fit_sce(storms, LINE, model="distance", **options)
    assert "band_misfit" in {warning.code for warning in fit.warnings}
