"""The predictive failure probability against known truths, and what must not move it."""

import numpy as np
import pytest
from scipy import stats

from benchmarks import petten
from benchmarks.joint_climates import JointClimate
from stormtail import (
    Condition,
    KnownMargins,
    Parts,
    TailChoice,
    Threads,
    failure_probability,
    fit_conditional_extremes,
    fit_margins,
    predict,
)

STORMS = JointClimate("Gaussian", 0.7, (-0.1, -0.1)).storms(np.random.default_rng(0))
CACHE = {}


def analyse(region, data=STORMS, **options):
    options = {"methods": ["predictive"], "verdict": False, "bootstrap": 0} | options
    return failure_probability(data, region, **options)


def chance(region, data=STORMS, **options):
    return analyse(region, data, **options).estimates["predictive"].per_event


def codes(found):
    return {warning.code for warning in found.warnings}


@pytest.mark.parametrize(("copula", "strength"), [("logistic", 0.56), ("Gaussian", 0.7)])
def test_with_the_true_margins_the_dependence_is_near_the_truth(copula, strength):
    climate = JointClimate(copula, strength, (-0.1, -0.1))
    load, limit, _ = climate.load("all large", 1e-4)
    known = TailChoice("gpd", 2.5, 1.0, -0.1, 1.0)
    storms = climate.storms(np.random.default_rng(1), 2894)
    found = chance(f"{load} > {limit}", storms, margins=known, verdict=True, cache=CACHE)
    assert 0.5e-4 < found.value < 2e-4
    assert found.lower < found.value < found.upper < 4e-4


def test_three_routes_give_one_level():
    rate = {"events_per_year": 20}
    row = fit_margins(STORMS, prior="standard", return_periods=[1e4], **rate).columns["a"]
    level = row.return_levels[0]
    alone, beside = (
        analyse(region, target_per_year=1e-4, **rate).target_limit
        for region in ("a > 9", "a + 0*b > 9")
    )
    assert [alone.value, beside.value] == pytest.approx([level.predictive] * 2, rel=0.005)
    assert (alone.lower, alone.upper) == pytest.approx((level.level.lower, level.level.upper), 0.03)
    fit = fit_conditional_extremes(
        STORMS, margins=TailChoice(prior="standard", **rate), bootstrap=0
    )
    condition = predict(fit, condition=Condition("a", 1e4), cache=CACHE, **rate).condition
    assert (condition.level, condition.predictive) == (level.level, level.predictive)


def test_the_target_limit_meets_its_target_and_is_the_advice():
    found = analyse("a + b > 16", target_per_year=1e-3, events_per_year=20, hazard_limits=[18])
    limit = found.target_limit.value
    assert chance(f"a + b > {limit}", events_per_year=20).value == pytest.approx(5e-5, rel=0.01)
    alone = chance("a + b > 18", events_per_year=20)
    assert found.hazard_curve[0].per_event.value == pytest.approx(alone.value)
    assert f"{limit:.4g}" in found.design_advice
    assert found.summary.endswith(found.design_advice)
    estimate = found.estimates["predictive"]
    assert estimate.median_per_event < estimate.per_event.value
    assert sum(found.failure_point.values.values()) == pytest.approx(16)
    assert found.warnings == ()


def test_form_order_units_and_threads_change_nothing():
    expected = chance("a + 3*b > 34")
    order = np.random.default_rng(0).permutation(petten.STORMS)
    moved = {"b": 100 * STORMS["b"][order], "a": STORMS["a"][order]}
    for found in (
        chance("log(b) > log(max(34 - a, 1e-9)/3)"),
        chance("34 - 0.03*b < a", moved),
        chance("a + 3*b > 34", parts=Parts(Threads(2))),
    ):
        assert (found.value, found.upper) == pytest.approx((expected.value, expected.upper), 1e-6)
    assert chance("a + 3*b > 34", rng=5).value == pytest.approx(expected.value, rel=0.05)


def test_a_constant_may_stand_on_either_side_for_the_structure_variable_too():
    forms = ("a + b > 14", "a + b - 14 > 0", "a > 14 - b", "(a + b - 4)/2 > 5")
    found = [analyse(form, methods=["structure_variable"]) for form in forms]
    values = [each.estimates["structure_variable"].per_event.value for each in found]
    assert values == pytest.approx([values[0]] * 4, rel=1e-9)
    assert "depends_on_form" in codes(found[0])


def test_rounding_hardly_moves_any_method():
    values = 2.5 + stats.expon.ppf(np.random.default_rng(0).permutation(np.arange(0.5, 828) / 828))
    exact, rounded = (
        analyse("hs > 10", {"hs": v}, methods=None).estimates
        for v in (values, np.round(2 * values) / 2)
    )
    for method, estimate in exact.items():
        ratio = rounded[method].per_event.value / estimate.per_event.value
        assert ratio == pytest.approx(1, abs=0.1 if method == "predictive" else 0.25)
    assert "coarse_rounding" in codes(analyse("hs > 10", {"hs": np.round(values)}))


@pytest.mark.parametrize("region", ["x + y > 1", "x > 1.5 and y > 1.5"])
def test_opposite_variables_never_fail_together(region):
    x = stats.norm.ppf(np.random.default_rng(0).permutation(np.arange(0.5, 200) / 200))
    found = analyse(region, {"x": x, "y": -x}, methods=None)
    chosen = found.estimates[found.recommended].per_event
    assert (found.recommended, chosen.value) == ("predictive", 0)
    assert 0 < chosen.upper < 0.02
    assert "negative dependence" in found.estimates["logistic"].unsuitable_reason


def test_a_method_that_expects_failures_which_were_not_seen_is_refuted():
    too_high = TailChoice("gpd", 4.0, 3.0, 0.0, 0.25)
    found = analyse("a > 9", margins=too_high)
    assert "the data refute it" in found.estimates["predictive"].unsuitable_reason
    assert found.summary.startswith("Do not design on this")


@pytest.mark.parametrize(
    ("region", "truth"),
    [
        ("0.5*x1 - x2 > 9", np.exp(-9) / 1.5),
        ("x1 > 11 or x2 < -8.5", (np.exp(-11) + np.exp(-8.5)) / 2),
    ],
)
def test_failure_through_a_lower_tail(region, truth):
    laplace = np.random.default_rng(3).laplace(size=(2, 3000)).T
    found = chance(region, laplace)
    assert found.lower < truth < found.upper < 10 * truth


def test_margins_on_a_standard_scale_serve_too():
    laplace = np.random.default_rng(3).laplace(size=(2, 3000)).T
    assert chance("x1 + x2 > 9", laplace, margins=KnownMargins()).value == pytest.approx(
        np.exp(-9) * 11 / 4, rel=0.25
    )


def test_no_failure_point_lies_below_the_lowest_value_seen():
    lowered = {"a": STORMS["a"], "b": STORMS["b"] / 10}
    found = analyse("b + 0.01*a^2 > 1.6", lowered, methods=None)
    for estimate in found.estimates.values():
        if point := estimate.failure_point:
            assert point.values["a"] >= 2.5
            assert point.values["b"] + 0.01 * point.values["a"] ** 2 == pytest.approx(1.6)


def test_twelve_variables():
    rng = np.random.default_rng(0)
    normal = 0.8 * rng.normal(size=(600, 1)) + 0.6 * rng.normal(size=(600, 12))
    limit = stats.norm.isf(1e-3) * np.sqrt(144 * 0.64 + 12 * 0.36)
    found = chance(" + ".join(f"x{j}" for j in range(1, 13)) + f" > {limit}", normal)
    assert found.lower < 1e-3 < found.upper < 1e-2


def test_the_rate_is_that_of_the_years_in_which_every_column_was_observed():
    days = np.append(np.linspace(0, 15 * 365, 228), np.linspace(15 * 365 + 9, 20 * 365, 600))
    late = STORMS | {"b": np.where(np.arange(828) < 228, np.nan, STORMS["b"])}
    time = np.datetime64("2000-01-01") + days.astype("timedelta64[D]")
    found = analyse("b > 9 and a > 2", late, time=time, events_per_year=41.4)
    assert found.events_per_year == pytest.approx(120, rel=0.02)
    assert "own_event_rate" in codes(found)
