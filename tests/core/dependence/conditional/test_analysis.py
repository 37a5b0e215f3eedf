import pickle

import numpy as np
import pytest

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.dependence.conditional.fit import check_residuals, fit_conditional_extremes
from stormtail.dependence.conditional.model import fit_given
from stormtail.margins.transform import EmpiricalMargins, KnownMargins
from stormtail.numerics.resampling import percentile_limits
from tests.data import shared_frame


@pytest.fixture(scope="module")
def series():
    a, b, c = np.random.default_rng(0).normal(size=(3, 1500))
    return {"a": a, "b": 0.8 * a + 0.6 * b, "c": -0.7 * a + 0.7 * c}


def alphas(result):
    return [each.alpha.value for fit in result.fits for each in fit.responses.values()]


def codes(result):
    return {warning.code for warning in result.warnings}


def test_each_column_is_given_in_turn_and_negative_dependence_shows(series):
    result = fit_conditional_extremes(series, bootstrap=30)
    assert [(fit.given, list(fit.responses)) for fit in result.fits] == [
        ("a", ["b", "c"]),
        ("b", ["a", "c"]),
        ("c", ["a", "b"]),
    ]
    first = result.fits[0]
    assert first.threshold == pytest.approx(np.quantile(series["a"], 0.9), abs=0.01)
    assert first.exceedances == 150
    assert first.responses["b"].conditional_mean.lower > 2
    assert first.responses["c"].conditional_mean.upper < -1


def test_the_stability_scan_is_the_fit_at_each_quantile(series):
    options = {"given": ["a"], "margins": EmpiricalMargins(), "bootstrap": 20}
    scan = fit_conditional_extremes(series, stability_quantiles=[0.95, 0.8, 0.999], **options)
    lower = fit_conditional_extremes(series, quantile=0.8, **options).fits[0].responses["b"]
    points = scan.fits[0].responses["b"].stability
    assert [(each.quantile, each.exceedances) for each in points] == [
        (0.8, 300),
        (0.95, 75),
        (0.999, 2),
    ]
    assert (points[0].alpha, points[0].beta) == (lower.alpha, lower.beta)
    assert np.isnan(points[2].alpha.value)


def test_row_order_units_and_threads_change_nothing(series):
    plain = fit_conditional_extremes(series, bootstrap=30)
    order = np.random.default_rng(1).permutation(1500)
    moved = {name: 1e5 * values[order] + 7 for name, values in series.items()}
    assert alphas(fit_conditional_extremes(moved, bootstrap=0)) == pytest.approx(
        alphas(plain), abs=1e-5
    )
    threaded = fit_conditional_extremes(series, bootstrap=30, parts=Parts(Threads(2)))
    assert threaded.fits == plain.fits


def test_a_gap_in_one_column_leaves_the_other_pairs_alone(series):
    gappy = series | {"c": np.where(np.arange(1500) % 3, series["c"], np.nan)}
    whole, partial = (
        fit_conditional_extremes(each, given=["a"], bootstrap=0).fits[0].responses
        for each in (series, gappy)
    )
    assert partial["b"].alpha.value == whole["b"].alpha.value
    assert 80 < partial["c"].exceedances < 120


def test_the_fitted_model_replays_the_resamples_of_the_intervals(series):
    result = fit_conditional_extremes(
        series, given=["a"], constrain=False, bootstrap=12, rng=np.random.default_rng(3)
    )
    model = pickle.loads(pickle.dumps(result.fitted))
    draws = [each.dependence.model_given(0).beta[1] for each in model.draws.take(range(12))]
    beta = result.fits[0].responses["b"].beta
    assert percentile_limits(np.array(draws), 0.95) == pytest.approx((beta.lower, beta.upper))


def test_a_binding_constraint_is_reported():
    frame = shared_frame("winter_laplace.csv")
    options = {"given": ["NO"], "quantile": 0.7, "margins": KnownMargins(), "bootstrap": 0}
    responses = fit_conditional_extremes(frame, **options).fits[0].responses
    assert [name for name, each in responses.items() if each.constraint_binds] == ["NO2"]


def test_a_costly_constraint_warns():
    a, b = np.random.default_rng(0).normal(size=(2, 30_000))
    data = {"a": a, "b": 0.9 * a + 0.44 * b}
    assert "constraint_costly" in codes(fit_conditional_extremes(data, bootstrap=0))
    assert not codes(fit_conditional_extremes(data, constrain=False, bootstrap=0))


def test_the_residual_check_sees_a_response_that_turns():
    rng = np.random.default_rng(0)
    x = rng.laplace(size=20_000)
    turning = -np.abs(x - 4) + 0.3 * rng.normal(size=len(x))
    fit = fit_given(np.column_stack([x, turning, rng.laplace(size=len(x))]), 0, 0.9)
    assert check_residuals(fit, 1, 1.0).p_value < 1e-6
    assert check_residuals(fit, 2, 1.0).p_value > 0.05


def test_copies_and_pairs_that_never_meet_are_explained(series):
    apart = np.where(series["a"] < 0, series["b"], np.nan)
    data = {"a": series["a"], "copy": 2 * series["a"], "apart": apart}
    result = fit_conditional_extremes(data, given=["a"], bootstrap=10)
    assert {"exact_dependence", "pair_not_fitted"} <= codes(result)
    assert alphas(result) == pytest.approx([1, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"given": ["d"]}, "unknown_column"),
        ({"quantile": 0.3}, "bad_quantile"),
        ({"stability_quantiles": [1.0]}, "bad_quantile"),
        ({"quantile": 0.999, "margins": EmpiricalMargins()}, "too_few_exceedances"),
        ({"confidence": 1}, "bad_confidence"),
        ({"bootstrap": -1}, "bad_bootstrap"),
    ],
)
def test_bad_options_are_refused(series, options, code):
    with pytest.raises(InputError) as refusal:
        fit_conditional_extremes(series, **options)
    assert refusal.value.code == code
