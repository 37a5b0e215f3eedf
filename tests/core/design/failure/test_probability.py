"""The papers' estimators side by side: what the analysis recommends, warns of and refuses."""

import numpy as np
import pytest

from benchmarks import petten
from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.design.failure.methods import METHODS
from stormtail.design.failure.probability import failure_probability
from stormtail.design.loads.regions import Boundary, LoadTable
from stormtail.margins.tail import TailChoice

STORMS = petten.Climate().storms(np.random.default_rng(7))
SUM = "0.3*wave + level > 5"
CACHE = {}
PAPERS = METHODS[1:]


def analyse(region=SUM, data=STORMS, **options):
    return failure_probability(
        data, region, **{"methods": PAPERS, "verdict": False, "bootstrap": 0, **options}
    )


def values(found):
    return {method: estimate.per_event.value for method, estimate in found.estimates.items()}


def warned(found):
    return {warning.code: warning.message for warning in found.warnings}


def test_the_recommendation_follows_the_verdict():
    found = analyse(verdict=True, cache=CACHE)
    assert (found.dependence_class, found.recommended) == ("asymptotic_dependence", "shift")
    assert [m for m, e in found.estimates.items() if e.unsuitable_reason] == ["ledford_tawn"]
    gaussian = petten.Climate("Gaussian").storms(np.random.default_rng(1))
    found = analyse("wave > 7 and level > 2.4", gaussian, verdict=True, cache=CACHE)
    assert found.dependence_class == "asymptotic_independence"
    assert found.recommended == "conditional_extremes"
    assert [m for m, e in found.estimates.items() if e.unsuitable_reason] == ["shift", "logistic"]
    forced = analyse(data=gaussian, methods=["shift"], verdict=True, cache=CACHE)
    assert "no_suitable_method" in warned(forced)


@pytest.mark.parametrize(
    ("region", "absent", "recommended"),
    [
        ("wave > 7 and level > 2.4", ["structure_variable"], "conditional_extremes"),
        ("wave - level > 6", ["shift", "ledford_tawn"], "conditional_extremes"),
        ("wave > 7 and level < 2", [*PAPERS[:1], *PAPERS[2:4]], "conditional_extremes"),
        ("wave + level < 1", ["shift", "ledford_tawn"], "structure_variable"),
        ("wave > 8", ["logistic", "ledford_tawn", "conditional_extremes"], "structure_variable"),
        ("wave^2 + level > 60", [], "conditional_extremes"),
    ],
)
def test_a_method_that_does_not_apply_leaves_the_others(region, absent, recommended):
    found = analyse(region)
    assert (list(found.not_applicable), found.recommended) == (absent, recommended)
    assert {*found.estimates, *absent} == set(PAPERS)
    assert ("load_not_increasing" in warned(found)) == ("shift" in absent)


LAPLACE = np.random.default_rng(3).laplace(size=(2, 3000)).T


@pytest.mark.parametrize(
    ("region", "options", "truth"),
    [
        ("0.5*x1 - x2 > 9", {}, np.exp(-9) / 1.5),
        ("x2 - 0.5*x1 < -9", {}, np.exp(-9) / 1.5),
        ("0.5*x1 - x2 > 4", {"hazard_limits": [9]}, np.exp(-4) / 1.5),
        ("0.5*x1 - x2 > 4", {"target_per_year": 1e-3, "events_per_year": 10}, np.exp(-4) / 1.5),
    ],
)
def test_failure_through_a_lower_tail_is_left_to_the_structure_variable(region, options, truth):
    found = analyse(region, LAPLACE, **options)
    assert found.recommended == "structure_variable"
    assert truth / 3 < values(found)["structure_variable"] < 3 * truth


@pytest.mark.parametrize(
    ("region", "sound"),
    [
        ("x1 > 11 or x2 < -8.5", False),
        ("x1 > 3 and x2 < -9", False),
        ("x1 < -4 and x2 < -4", False),
        ("x1 > 9 and x2 < 0", True),
        ("x1 > 9 or x2 < -3", True),
        ("x1 + x2 > 12", True),
    ],
)
def test_the_summary_says_when_no_method_reaches_the_region(region, sound):
    found = analyse(region, LAPLACE)
    assert found.summary.startswith("Do not design on this") != sound
    assert sound or "design on that" not in found.summary


@pytest.mark.parametrize(("unit", "alike"), [(1, True), (100, False), (0.3048, False)])
def test_a_margin_from_another_record_must_describe_these_storms(unit, alike):
    margins = {"x1": TailChoice("gpd", 2, 1, 0.0, np.exp(-2) / 2, 200)}
    found = analyse(f"x1 + x2 > {12 * unit}", unit * LAPLACE, margins=margins)
    assert ("margins_mismatch" not in warned(found)) == alike
    assert found.summary.startswith("By the recommended") == alike


def test_a_lower_tail_is_found_beside_an_upper_one():
    found = analyse("max(x1 - 2.5, -x2) > 8.5", LAPLACE, bootstrap=100)
    assert found.recommended == "structure_variable"
    limits = found.estimates["structure_variable"].per_event
    assert limits.lower < (np.exp(-11) + np.exp(-8.5)) / 2 < limits.upper


def test_the_summary_keeps_a_limits_digits_far_from_the_datum():
    found = analyse("x1 > 100009", LAPLACE + 1e5, target_per_year=1e-3, events_per_year=10)
    stated = float(found.summary.split()[-1].rstrip("."))
    assert stated == pytest.approx(found.target_limit.value, abs=0.05)


def test_an_estimate_of_zero_is_passed_over():
    short = petten.Climate().storms(np.random.default_rng(1))
    found = analyse(data=short, verdict=True, cache=CACHE)
    assert values(found)["shift"] == 0 < values(found)[found.recommended]
    assert "As shift gives 0" in found.recommendation_reason


def test_row_order_and_units_change_nothing():
    order = np.random.default_rng(0).permutation(petten.STORMS)
    other = {"wave": 1e4 * STORMS["wave"][order], "level": STORMS["level"][order] / 100}
    assert values(analyse("0.3e-4*wave + 100*level > 5", other)) == pytest.approx(
        values(analyse()), rel=1e-5
    )
    assert values(analyse("wave > 7e4 and level > 0.024", other)) == pytest.approx(
        values(analyse("wave > 7 and level > 2.4")), rel=1e-5
    )


def test_incomplete_storms_are_left_out_but_count_in_the_rate():
    gappy = {
        "wave": np.insert(STORMS["wave"], [0, 400, 828], [np.nan, 9, np.nan]),
        "level": np.insert(STORMS["level"], [0, 400, 828], [1, np.nan, np.nan]),
    }
    found = analyse(data=gappy, events_per_year=50)
    assert values(found) == values(analyse())
    shift = found.estimates["shift"]
    assert shift.per_year.value == 50 * shift.per_event.value
    assert shift.return_period.value == 1 / shift.per_year.value
    assert shift.yearly_probability.value == pytest.approx(1 - np.exp(-shift.per_year.value))
    assert "3 of 831" in warned(found)["incomplete_rows"]


def test_the_three_forms_of_a_region_agree_and_extrapolation_is_told():
    wide = LoadTable(["wave", "level"], [[0, 30], [-5, 10]], [[-5, 10], [4, 19]], 5)
    narrow = LoadTable(["wave", "level"], [[0, 5], [0, 1]], [[0, 1], [1.5, 2.5]], 5)
    curve = Boundary("wave", "level", [(0, 5), (30, -4)])
    expected = values(analyse(margins="gpd"))
    for region in (wide, narrow, curve):
        found = analyse(region, margins="gpd")
        assert values(found) == pytest.approx(expected, rel=1e-6)
        assert ("region_extrapolated" in warned(found)) == (region is narrow)
        assert found.estimates["shift"].extrapolated_share == pytest.approx(float(region is narrow))


def test_the_hazard_curve_and_the_target_limit_agree_with_single_requests():
    found = analyse(hazard_limits=[4.5, 5.5], target_per_year=1e-2, events_per_year=100)
    higher = values(analyse("0.3*wave + level > 5.5"))
    for method, estimate in found.estimates.items():
        assert estimate.hazard_curve[1].per_event.value == pytest.approx(higher[method])
        met = analyse(f"0.3*wave + level > {estimate.target_limit.value}", methods=[method])
        # Counts of storms move in steps of some 2%.
        assert values(met)[method] == pytest.approx(1e-4, rel=0.03 if estimate.c else 1e-4)


def test_a_limit_from_below_keeps_the_users_sign():
    options = {"target_per_year": 1e-2, "events_per_year": 100, "bootstrap": 20, "margins": "gpd"}
    above = analyse(hazard_limits=[5.5], **options)
    below = analyse("5 - 0.3*wave - level < 0", hazard_limits=[-0.5], **options)
    assert below.hazard_curve[0].limit == -0.5
    assert below.hazard_curve[0].per_year.value == pytest.approx(
        above.hazard_curve[0].per_year.value
    )
    assert below.target_limit.value == pytest.approx(5 - above.target_limit.value, abs=1e-3)
    assert below.target_limit.lower == pytest.approx(5 - above.target_limit.upper, abs=1e-2)


@pytest.mark.parametrize(("limit", "bootstrap"), [(2.2, 0), (2.2, 40), (3.5, 40), (1e6, 40)])
def test_a_zero_has_a_cause_and_an_upper_limit(limit, bootstrap):
    bounded = np.random.default_rng(0).beta(2, 2, (828, 2))
    found = analyse(f"x1 + x2 > {limit}", bounded, bootstrap=bootstrap)
    for estimate in found.estimates.values():
        assert estimate.per_event.value == estimate.per_event.lower == 0
        assert 0 < estimate.per_event.upper <= 1 - 0.025 ** (1 / 828) + 1e-12
        assert "short of" in estimate.zero_reason
    assert "cannot be ruled out" in found.summary
    assert "zero_estimate" in warned(found)
    assert (found.failure_point is None) == (limit == 1e6)


def test_a_region_within_the_data_gets_about_the_observed_share():
    found = analyse("0.3*wave + level > 2.4")
    share = found.observed_failures / found.n
    assert share > 0.15
    assert values(found) == pytest.approx(dict.fromkeys(PAPERS, share), rel=0.1)


def test_the_failure_point_and_the_outline_lie_on_the_boundary():
    found = analyse()
    for method in ("shift", "logistic", "conditional_extremes"):
        point = found.estimates[method].failure_point.values
        assert 0.3 * point["wave"] + point["level"] == pytest.approx(5)
    (ring,) = found.planes[0].region
    assert (ring @ [0.3, 1]).min() == pytest.approx(5)
    assert len(ring) < 8


def test_the_scans_pass_through_the_estimates():
    found = analyse()
    for method, estimate in found.estimates.items():
        first = estimate.against_k[5]
        again = values(analyse(k=first.k, methods=[method]))[method]
        assert first.per_event == pytest.approx(again, rel=0.05)
    shift = found.estimates["shift"]
    assert (shift.c, shift.points) in [(pytest.approx(at.c), at.points) for at in shift.against_c]


def test_the_numbers_do_not_depend_on_the_executor():
    heard = []
    threaded = analyse(bootstrap=60, parts=Parts(Threads(2), heard.append))
    for method, estimate in analyse(bootstrap=60).estimates.items():
        assert estimate.per_event == threaded.estimates[method].per_event
        assert estimate.per_event.lower <= estimate.per_event.value < estimate.per_event.upper
    assert len(heard) > 5
    assert heard == sorted(heard)


def test_levels_below_datum_get_likelihood_margins():
    lowered = {"wave": STORMS["wave"], "level": STORMS["level"] - 10}
    shift = analyse("0.3*wave + level > -5", lowered).estimates["shift"]
    assert [tail.model for tail in shift.margins.values()] == ["moment", "gpd"]
    with pytest.raises(InputError, match="below datum"):
        analyse("0.3*wave + level > -5", lowered, margins="moment")


@pytest.mark.parametrize(
    ("code", "options"),
    [
        ("no_event_rate", {}),
        ("short_record", {"events_per_year": 400}),
        ("few_exceedances", {"k": 15}),
        ("few_resamples", {"bootstrap": 5}),
        ("load_undefined", {"region": "level + 0*sqrt(8.5 - wave) > 3.2"}),
        ("parameters_fixed", {"dependence": 0.5}),
        ("methods_disagree", {"dependence": 1, "region": "wave > 7.5 and level > 2.6"}),
        ("margin_on_bound", {"margins": {"wave": TailChoice("gpd", 5, 0.5, -0.5, 0.05)}}),
        ("threshold_near_zero", {"data": STORMS | {"level": STORMS["level"] - 1.3}}),
        ("serial_dependence", {"data": {name: v.repeat(3) for name, v in STORMS.items()}}),
        (
            "failures_observed",
            {"region": "wave > 6", "margins": {"wave": TailChoice("gpd", 3, 0.1, 0.0, 0.1)}},
        ),
    ],
)
def test_warnings(code, options):
    assert code in warned(analyse(**options))


def test_a_sound_request_has_no_warnings():
    assert analyse(events_per_year=50, bootstrap=100).warnings == ()


@pytest.mark.parametrize(
    ("code", "options"),
    [
        ("unknown_column", {"region": "wave + surge > 1"}),
        ("unknown_column", {"margins": {"surge": TailChoice()}}),
        ("constant_series", {"data": STORMS | {"level": np.ones(828)}}),
        ("too_few_rows", {"data": {name: v[:20] for name, v in STORMS.items()}}),
        ("too_few_exceedances", {"k": 5}),
        (
            "too_few_exceedances",
            {
                "data": {n: np.minimum(v, 1) for n, v in STORMS.items()}
                | {"wave": np.arange(828) % 2}
            },
        ),
        ("bad_k", {"k": 500}),
        ("load_undefined", {"region": "log(wave - 5) + level > 9"}),
        ("no_method_applies", {"region": "wave > 8", "methods": ["logistic"]}),
        ("no_single_load", {"region": "wave > 8 or level > 3", "hazard_limits": [1]}),
        ("no_event_rate", {"target_per_year": 1e-4}),
        ("bad_target", {"target_per_year": 50, "events_per_year": 100}),
        ("bad_margin", {"margins": {"wave": TailChoice(scale=1)}}),
        ("bad_margin", {"margins": {"wave": TailChoice(shape=-3)}}),
        ("unknown_method", {"methods": ["guess"]}),
    ],
)
def test_refusals(code, options):
    with pytest.raises(InputError) as refusal:
        analyse(**options)
    assert refusal.value.code == code
