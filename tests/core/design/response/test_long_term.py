"""Single waves against published formulas, simulation and quadrature."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize

from benchmarks import storm_seas
from benchmarks.validation.structures import median_maxima
from stormtail import (
    InputError,
    Prior,
    ResponseLaw,
    Threshold,
    WavePeriod,
    fit_margins,
    long_term_response,
)
from stormtail.design.response.short_term import Cycles
from tests.data import reference

SEA, TIME = storm_seas.record(np.random.default_rng(0), 12)
TZ, STORMY = WavePeriod("tz"), Threshold(value=4)


def analyse(data=SEA, time=TIME, **options):
    options = {"hs": "hs", "period": TZ, "threshold": STORMY, "return_periods": [100]} | options
    return long_term_response(data, time, **options)


def codes(found):
    return {warning.code for warning in found.warnings}


def test_the_short_term_laws_match_another_implementation():
    for sea in reference("short_term", "reference_design.json")["sea_states"]:
        for theirs, ours in median_maxima(sea).values():
            assert ours == pytest.approx(theirs, rel=1e-8)


def test_the_kinds_of_period_are_those_of_the_spectrum():
    # Pierson and Moskowitz's spectrum has them in closed form.
    ratios = WavePeriod("t", "tp", peak_enhancement=1).ratios
    assert ratios["tz"] == pytest.approx((1.25 * math.pi) ** -0.25, rel=1e-5)
    assert ratios["tm01"] == pytest.approx(1.25**-0.25 / math.gamma(0.75), rel=1e-5)


@pytest.mark.parametrize("form", ["weibull", "gumbel", "lognormal"])
def test_a_law_and_its_inverse_agree(form):
    cycles = Cycles(form, *np.array([[1.0, -2], [2, 3], [1.5, 0.4], [900, 1]]))
    for hazard in (1e-12, 0.7, 10):
        assert cycles.hazard(cycles.level_at(hazard)) == pytest.approx(hazard)


def test_a_long_record_gives_the_levels_of_every_wave_simulated():
    sea, time = storm_seas.record(np.random.default_rng(1), 150)
    hazards = storm_seas.true_hazards(1, 20_000)
    for name in ("wave_height", "crest on wl"):
        found = analyse(
            sea, time, return_periods=[100, 1e4], prior=Prior(-0.08, 0), **storm_seas.options(name)
        )
        truths = storm_seas.true_levels(hazards[name], [100, 1e4])
        for row, truth in zip(found.return_levels, truths, strict=True):
            assert row.level.value == pytest.approx(truth, rel=0.03)
            assert row.cross_check.value == pytest.approx(truth, rel=0.05)
            assert row.shortcut < 0.94 * truth
            assert row.shortcut_period < row.period / 3
        assert not found.warnings
    assert found.level_per_hs == pytest.approx(0.08, abs=0.02)
    assert found.curve[0].in_record == pytest.approx(found.curve[0].level.value, rel=0.01)


def test_storms_of_one_duration_match_quadrature_over_the_margin_of_every_route():
    peaks = {"hs": 4 + np.random.default_rng(2).exponential(size=400)}
    margins = fit_margins(peaks, prior="standard", return_periods=[100], events_per_year=10)
    fit, options = margins.columns["hs"], {"storm_hours": 6, "events_per_year": 10}
    options |= {"period": WavePeriod(steepness=0.05), "threshold": None}
    (row,) = analyse(peaks, None, law="rayleigh", **options).return_levels
    assert row.hs == fit.return_levels[0].level
    margin = margins.margins.tails["hs"].predictive

    def yearly(height):
        def passing(rarity):
            hs = float(margin.level(np.array([math.exp(-rarity)]))[0])
            waves = 6 * 3600 / math.sqrt(2 * math.pi * hs / (9.81 * 0.05))
            return -math.expm1(-waves * math.exp(-2 * (height / hs) ** 2)) * math.exp(-rarity)

        rarities = np.linspace(0.01, 18, 90)
        return 10 * integrate.trapezoid(list(map(passing, rarities)), rarities)

    assert row.predictive == pytest.approx(
        optimize.brentq(lambda x: yearly(x) - 0.01, 10, 50), 2e-3
    )
    (own,) = analyse(peaks, None, response=ResponseLaw("hs/sqrt(2)"), **options).return_levels
    assert own.predictive == pytest.approx(row.predictive)


def test_the_kind_of_period_changes_nothing_but_its_name_is_checked():
    plain = analyse(response="crest")
    peak = {"hs": SEA["hs"], "tp": SEA["tz"] * TZ.ratios["tp"]}
    same = analyse(peak, response="crest", period=WavePeriod("tp", "tp"))
    assert same.return_levels[0].predictive == pytest.approx(plain.return_levels[0].predictive)
    assert not plain.warnings
    wrong = analyse(peak, period=WavePeriod("tp", "tz"))
    assert codes(wrong) == {"period_kind"}
    assert wrong.summary.startswith("Do not design on this")


def test_doubts_are_raised():
    gaps = np.where(np.arange(len(TIME)) % 4, SEA["tz"], np.nan)
    found = analyse({"hs": SEA["hs"], "t": gaps}, period=WavePeriod("t", "tp"), depth_m=15)
    assert codes(found) == {"values_filled", "unusual_steepness", "shallow_water"}
    resonant = ResponseLaw("0.01 + hs*exp(-(tz - 5)^2)")
    found = analyse(response=resonant, prior="none")
    assert "response_outside_storms" in codes(found)
    assert math.isnan(found.return_levels[0].predictive)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"period": WavePeriod("tz", "te")}, "kind is 'te'"),
        ({"period": WavePeriod("tm")}, "no column 'tm'"),
        ({"period": WavePeriod()}, "`column` or `steepness`"),
        ({"data": SEA | {"hs": 100 * SEA["hs"]}, "threshold": None}, "'hs' is in metres"),
        ({"data": SEA | {"tz": 0 * SEA["tz"]}}, "'tz' has no usable value"),
        ({"depth_m": 6}, "cannot stand in"),
        ({"level": "wl"}, "Ask for the `crest`"),
        ({"response": ResponseLaw("hs*wind")}, "names 'wind'"),
        ({"response": ResponseLaw("14 - hs")}, "`scale` is not a positive number"),
        ({"response": ResponseLaw("hs", distribution="lognormal")}, "needs a `shape`"),
        ({"time": None}, "storm_hours"),
        ({"storm_hours": 3, "events_per_year": 10}, "leave it out"),
        ({"return_periods": [0.01]}, "0.01 years"),
    ],
)
def test_refusals_name_the_cause(options, words):
    with pytest.raises(InputError, match=words):
        analyse(**options)
