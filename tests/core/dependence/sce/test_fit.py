import math
import pickle

import numpy as np
import pytest

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.base.results import Estimate
from stormtail.base.sites import Sites
from stormtail.dependence.sce.fit import fit_sce
from stormtail.dependence.sce.lags import allow_for_bias
from stormtail.margins.transform import EmpiricalMargins
from tests.core.dependence.sce import naive
from tests.data import shared_frame, shared_sites

QUICK = {"stability_quantiles": (), "bootstrap": 0, "iterations": 200, "chains": 2}
LINE = naive.line(range(5))
FIELD = naive.gaussian_field(LINE, 600)
PLANE = Sites.from_xy([0, 60, 10, 90, 40], [0, 5, 70, 80, 35])


def values(fit, name):
    return np.array([getattr(lag, name).value for lag in fit.lags])


def codes(fit):
    return {warning.code for warning in fit.warnings}


def assert_recovered(estimate, truth):
    """With one given site the likelihood is a true one: within four posterior errors."""
    assert abs(estimate.value - truth) < estimate.upper - estimate.lower


@pytest.mark.parametrize("model", ["free", "parametric_alpha"])
def test_transect_models_give_back_their_parameters(model):
    steps, lag = np.array([2, 0, 1, 3, 5, 6]), np.arange(1, 5)
    truth = np.array([np.exp(-((lag / 3) ** 1.3)), 0.5 - 0.08 * lag, 0.1 * lag, 0.5 + 0.15 * lag])
    storms = naive.with_gaps(naive.draw(naive.transect_model(steps, truth, 0.7), 6, 0, 20_000))
    options = QUICK | {"iterations": 600, "margins": naive.AsTheyAre(), "given": ["x1"]}
    fit = fit_sce(storms, naive.line(steps), model=model, **options)
    for row, name in zip(truth, ("alpha", "beta", "mu", "sigma"), strict=True):
        assert values(fit, name) == pytest.approx(row, abs=0.07)
        for found, expected in zip(fit.lags, row, strict=True):
            assert_recovered(getattr(found.posterior, name), expected)
    assert fit.rho.value == pytest.approx(0.7, abs=0.01)
    assert fit.effective_parameters == pytest.approx(17 if model == "free" else 15, abs=1.5)
    assert values(fit, "chi") == pytest.approx([lag.observed.chi for lag in fit.lags], abs=0.012)
    assert [lag.observed.residual_sd for lag in fit.lags] == pytest.approx([1] * 4, abs=0.04)
    assert fit.profiles.inside == pytest.approx(0.95, abs=0.015)
    assert not codes(fit) - {"not_converged"}
    if model == "parametric_alpha":
        for name, expected in {"kappa1": 3, "kappa1_km": 150, "kappa2": 1.3}.items():
            assert_recovered(fit.posterior_parameters[name], expected)


def test_distance_model_gives_back_its_parameters_with_anisotropy_and_shape():
    xy = np.vstack([[0, 0], np.random.default_rng(2).uniform(-100, 100, (11, 2))])
    curves = {
        "alpha": lambda h: np.exp(-((h / 150) ** 1.2)),
        "beta": lambda h: 0.4 - h / 1000,
        "mu": lambda h: h / 400,
        "sigma": lambda h: 0.5 + h / 300,
        "delta": lambda h: 1.8 - h / 500,
    }
    distances = naive.stretched(xy, 2.0, 60)
    model = naive.distance_model(distances, *curves.values(), lambda h: np.exp(-((h / 120) ** 1.5)))
    fit = fit_sce(
        naive.with_gaps(naive.draw(model, 12, 0, 3000)),
        Sites.from_xy(*xy.T),
        given=["x1"],
        anisotropic=True,
        residuals="delta_laplace",
        knots=2,
        margins=naive.AsTheyAre(),
        **QUICK | {"chains": 1, "iterations": 150},
    )
    truth = {"kappa1_km": 150, "kappa2": 1.2, "range_km": 120, "smooth": 1.5}
    truth |= {"anisotropy_ratio": 2, "anisotropy_bearing_deg": 60}
    for name, expected in truth.items():
        assert_recovered(fit.posterior_parameters[name], expected)
    assert fit.parameters["anisotropy_ratio"].value == pytest.approx(2, abs=0.06)
    assert fit.parameters["anisotropy_bearing_deg"].value == pytest.approx(60, abs=1)
    for lag in fit.lags:
        for name, curve in curves.items():
            assert_recovered(getattr(lag.posterior, name), curve(lag.distance_km))


@pytest.mark.parametrize("sites", [LINE, PLANE])
def test_order_and_units_change_nothing(sites):
    storms, order = naive.with_gaps(naive.gaussian_field(sites, 600)), [3, 0, 4, 2, 1]
    options = QUICK | {"iterations": 100, "chains": 1}
    first = fit_sce(storms, sites, **options)
    second = fit_sce(
        3 + 100 * storms[::-1, order], Sites(sites.coordinates[order], False), **options
    )
    assert second.log_likelihood == pytest.approx(first.log_likelihood, abs=0.01)
    assert [lag.observed.chi for lag in second.lags] == [lag.observed.chi for lag in first.lags]


@pytest.mark.parametrize("sites", [LINE, PLANE])
def test_threads_change_nothing_and_progress_rises(sites):
    storms, heard = naive.gaussian_field(sites, 400), []
    options = {"bootstrap": 12, "iterations": 100, "chains": 2, "stability_quantiles": [0.8]}
    serial = fit_sce(storms, sites, **options)
    threaded = fit_sce(storms, sites, parts=Parts(Threads(2), heard.append), **options)
    assert (serial.lags, serial.stability) == (threaded.lags, threaded.stability)
    assert np.diff(heard).min() > -1e-12
    assert heard[-1] == pytest.approx(1)


def test_replicates_come_with_their_own_margins_and_give_the_interval():
    fit = fit_sce(FIELD, LINE, **QUICK | {"bootstrap": 39})
    fitted = pickle.loads(pickle.dumps(fit.fitted))
    realised = list(fitted.draws.take(range(len(fitted.weights))))
    rhos = [one.dependence.point[-1] for one in realised]
    assert (min(rhos), max(rhos)) == pytest.approx((fit.rho.lower, fit.rho.upper))
    assert len({one.margins[0].tail.scale for one in realised}) == 39


def test_a_fit_refuses_to_simulate_beyond_its_lags():
    model = fit_sce(FIELD, LINE, given=["x3"], **QUICK).fitted.point.dependence
    x, rng = np.array([3.0]), np.random.default_rng(0)
    assert model.simulate(0, x, np.array([1, 2]), rng).shape == (1, 2)
    with pytest.raises(InputError, match="holds from 50 to 100 km"):
        model.simulate(0, x, np.array([4]), rng)
    apart = fit_sce(FIELD, naive.line([0, 2, 3, 4, 5]), given=["x1"], **QUICK)
    with pytest.raises(InputError, match="holds from 100 to 250 km"):
        apart.fitted.point.dependence.simulate(1, x, np.array([2]), rng)


def test_comparison_and_stability():
    options = QUICK | {"compare": ["parametric_alpha", "free"], "stability_quantiles": [0.999, 0.8]}
    fit = fit_sce(FIELD, LINE, margins=EmpiricalMargins(), **options)
    free, parametric = fit.comparison
    assert (free.parameters, parametric.parameters) == (17, 15)
    assert free.dic == fit.dic
    assert free.log_likelihood > parametric.log_likelihood
    assert min(free.delta_dic, parametric.delta_dic) == 0
    assert [scan.status for scan in fit.stability] == ["ok", "ok", "too_few_exceedances"]
    lower = fit_sce(FIELD, LINE, quantile=0.8, margins=EmpiricalMargins(), **QUICK)
    expected = values(lower, "conditional_mean")
    assert fit.stability[0].conditional_mean == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("model", ["free", "distance"])
def test_data_outside_the_model_are_flagged(model):
    opposed = fit_sce(FIELD * [1, -1, 1, -1, 1], LINE, model=model, **QUICK)
    assert ("on_bound" if model == "free" else "falling_mean") in codes(opposed)
    identical = fit_sce(np.tile(FIELD[:, :1], 5), LINE, model=model, **QUICK)
    assert "on_bound" in codes(identical)
    assert values(identical, "conditional_mean") == pytest.approx(5, abs=0.05)


@pytest.mark.parametrize(
    ("storms", "sites", "options", "code"),
    [
        (FIELD, naive.line(range(4)), {}, "sites_missing"),
        (FIELD[:, :2], naive.line(range(2)), {}, "too_few_sites"),
        (FIELD, naive.line([0, 1, 1, 2, 3]), {}, "duplicate_site"),
        (FIELD, PLANE, {"model": "free"}, "not_a_transect"),
        (FIELD, PLANE, {"compare": ["free"]}, "not_a_transect"),
        (FIELD, PLANE, {"constrain": True}, "wrong_option"),
        (FIELD, LINE, {"model": "free", "residuals": "delta_laplace"}, "wrong_option"),
        (FIELD, LINE, {"anisotropic": True}, "anisotropy_unidentified"),
        (FIELD, LINE, {"given": ["x9"]}, "unknown_column"),
        (FIELD, LINE, {"model": "smith"}, "bad_option"),
        (FIELD, LINE, {"quantile": math.nan}, "bad_option"),
        (FIELD, LINE, {"conditioning_value": 1}, "bad_option"),
        (FIELD, LINE, {"chains": 0}, "bad_option"),
        (FIELD * [1, 1, 0, 1, 1], LINE, {}, "constant_series"),
        (FIELD[:30], LINE, {}, "too_few_exceedances"),
        (
            FIELD[:, :3],
            naive.line(range(3)),
            {"model": "parametric_alpha", "given": ["x2"]},
            "too_few_lags",
        ),
    ],
)
def test_bad_input(storms, sites, options, code):
    with pytest.raises(InputError) as raised:
        fit_sce(storms, sites, **options)
    assert raised.value.code == code


def real(name, **options):
    return fit_sce(shared_frame(name), shared_sites(name), stability_quantiles=(), **options)


def test_atlantic_transect():
    fit = real("natl_transect_hs.csv", bootstrap=0)
    assert fit.model == "free"
    assert fit.convergence.converged
    assert fit.lags[0].alpha.value == pytest.approx(0.91, abs=0.02)
    assert (np.diff(values(fit, "alpha")[:10]) < 0).all()
    for lag in fit.lags:
        assert lag.observed.fitted_mean == pytest.approx(lag.observed.mean, abs=0.25)
        assert lag.chi.value == pytest.approx(lag.observed.chi, abs=0.11)
    # Exponential correlation is too rough for this field.
    assert codes(fit) == {"spread_misfit", "serial_dependence"}


def test_keefs_constraint_on_the_atlantic_transect_is_called_unsafe():
    options = {"margins": EmpiricalMargins(), "iterations": 2000, "chains": 2, "bootstrap": 0}
    fit = real("natl_transect_hs.csv", constrain=True, **options)
    assert fit.constraint_cost == pytest.approx(65.96, abs=0.02)
    assert fit.lags[0].conditional_mean.value == pytest.approx(4.20, abs=0.05)
    assert {"constraint_binds", "mean_below_observed"} <= codes(fit)


def test_dutch_gusts_in_the_plane():
    fit = real("knmi_summer_gusts.csv", bootstrap=0, iterations=100, chains=1)
    assert fit.model == "distance"
    assert values(fit, "chi") == pytest.approx([lag.observed.chi for lag in fit.lags], abs=0.05)


def test_an_upper_limit_allows_for_resamples_that_run_low():
    estimate, low = Estimate(0.5, 0.3, 0.6), np.array([0.4, 0.5])
    assert allow_for_bias(estimate, low, 1.0) == Estimate(0.5, 0.3, pytest.approx(0.7))
    assert allow_for_bias(estimate, low, 0.65).upper == 0.65
    assert allow_for_bias(estimate, low + 0.1, 1.0) == estimate
