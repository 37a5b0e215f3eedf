"""Random inputs, fragility, solving, lifetime, modes and importance, against known answers."""

import math

import numpy as np
import pytest
from scipy import special, stats

from benchmarks import known_structure as known
from stormtail import (
    At,
    Fragility,
    InputError,
    Parts,
    RandomInput,
    Rise,
    SolveFor,
    TailChoice,
    Threads,
    Trend,
    failure_probability,
)
from stormtail.design.failure.assessment import Demands, assess
from stormtail.design.failure.lifetime import Life
from stormtail.design.loads.structure import as_structure

RATE = 20
STORMS = dict(
    zip(known.NAMES, known.sea(np.random.default_rng(0).normal(size=(2, 600))), strict=True)
)
# The true climate on a fine grid.
_ALONG, _ACROSS = np.meshgrid(np.linspace(-5, 7.5, 500), np.linspace(-5, 5, 41))
HS, LEVEL = known.sea([_ALONG.ravel(), _ACROSS.ravel()])
MASSES = special.softmax(-(_ALONG**2 + _ACROSS**2).ravel() / 2)
SCORES = np.linspace(-7, 7, 141)
SCORE_MASSES = special.softmax(-(SCORES**2) / 2)


def in_known_sea(region, solve_for=None, years=None, draws=128, limits=(), **sheet):
    structure = as_structure(region, constant=solve_for and solve_for.constant, **sheet)
    limits = np.array([structure.held().limit, *limits])
    demands = Demands(limits, RATE, None, solve_for, years and Life(years))
    return assess(known.known_climate(draws), known.NAMES, structure, demands)


def analyse(region, **options):
    options = {"verdict": False, "bootstrap": 0, "events_per_year": RATE} | options
    return failure_probability(STORMS, region, **options)


def codes(found):
    return {warning.code for warning in found.warnings}


@pytest.mark.parametrize(("crest", "log_sd"), [(6.5, 0.05), (7, 0.25)], ids=["sea", "strength"])
def test_yearly_lifetime_and_solved_rates_match_quadrature(crest, log_sd):
    def given_strength(crest):
        margin = level_load - crest * np.exp(log_sd * SCORES)[:, None]
        return RATE * special.ndtr(margin / 0.3) @ MASSES

    level_load = LEVEL + 0.3 * HS
    mean = math.exp(log_sd**2 / 2)
    inputs = {
        "error": RandomInput("normal", 0, 0.3),
        "r": RandomInput("lognormal", mean, mean * math.sqrt(mean**2 - 1), "structure"),
    }
    found = in_known_sea(
        "level + 0.3*hs + error > r*crest", SolveFor("crest", [1e-2, 1e-6]), 50,
        constants={"crest": crest}, inputs=inputs,
    )  # fmt: skip
    yearly = given_strength(crest)
    assert RATE * found.probabilities[0, 0] == pytest.approx(yearly @ SCORE_MASSES, rel=0.03)
    life = -np.expm1(-50 * yearly) @ SCORE_MASSES
    assert found.findings.lifetime_probability.value == pytest.approx(life, rel=0.04)
    for each in found.findings.solved:
        realised = given_strength(each.constant.value) @ SCORE_MASSES
        assert realised == pytest.approx(each.per_year, rel=0.04)


def test_fragilities_and_their_union_match_quadrature():
    table = {"loads": [3.2, 3.6, 4.4], "probabilities": [0, 0.1, 1]}
    modes = {"armour": Fragility("hs", 7, 0.15), "piping": Fragility("level", **table)}
    found = in_known_sea(modes)
    armour = special.ndtr(np.log(HS / 7) / 0.15)
    piping = np.interp(LEVEL, *table.values())
    either = (1 - (1 - armour) * (1 - piping)) @ MASSES
    assert found.probabilities[0, 0] == pytest.approx(either, rel=0.03)
    for mode, truth in zip(found.findings.modes.values(), (armour, piping), strict=True):
        assert mode.per_event.value == pytest.approx(truth @ MASSES, rel=0.03)
        assert mode.share == pytest.approx(truth @ MASSES / either, rel=0.03)


@pytest.mark.parametrize("limit", [2.0, 13.0])
def test_importance_is_the_squared_direction_cosine_of_a_linear_normal_problem(limit):
    class Normal:
        def level(self, survival):
            return -special.ndtri(survival)

    draws = known.KnownDraws((Normal(), Normal()))
    fitted = known.Fitted(next(draws.take([0])), draws, np.ones(64))
    inputs = {"e": RandomInput("normal", 0, 1.5), "idle": RandomInput("uniform", 0, 1)}
    structure = as_structure(f"2*hs + level + e + 0*idle > {limit}", inputs=inputs)
    found = assess(fitted, known.NAMES, structure, Demands(np.array([limit]), RATE)).findings
    parts = {"hs": 2 * (2 + 0.7), "level": 1 + 2 * 0.7, "e": 1.5**2, "idle": 0, "record": 0}
    variance = sum(parts.values())
    assert found.importance == pytest.approx({n: x / variance for n, x in parts.items()}, abs=0.02)
    beyond = stats.truncnorm(limit / variance**0.5, np.inf).mean() / variance**0.5
    assert found.inputs_at_failure["e"] == pytest.approx(1.5**2 * beyond, rel=0.03)


def test_a_life_that_is_all_but_certain_to_fail():
    inputs = {"r": RandomInput("normal", 0, 0.01, "structure")}
    chance = in_known_sea("hs + r > 2", years=50, inputs=inputs, draws=16).findings
    assert chance.lifetime_probability.lower == pytest.approx(1)


def test_a_constant_that_helps_in_some_storms_and_harms_in_others_is_still_solved():
    found = in_known_sea(
        "level + c*(hs - 2*level) > 3.4", SolveFor("c", [3e-4], (0, 0.2)), draws=16,
        constants={"c": 0.1},
    )  # fmt: skip
    value = found.findings.solved[0].constant.value
    assert RATE * (LEVEL + value * (HS - 2 * LEVEL) > 3.4) @ MASSES == pytest.approx(3e-4, rel=0.1)


@pytest.mark.parametrize(
    ("given", "law"),
    [
        (RandomInput("normal", 2, 0.5, low=1.8), stats.truncnorm(-0.4, np.inf, 2, 0.5)),
        (RandomInput("uniform", low=1, high=3), stats.uniform(1, 2)),
        (RandomInput("empirical", values=[3, np.nan, 1, 2]), stats.randint(1, 4)),
    ],
)
def test_inputs_have_their_quantiles(given, law):
    scores = np.array([-4, -1, 0.1, 2, 4])
    assert given.at(scores) == pytest.approx(law.ppf(special.ndtr(scores)))


@pytest.mark.parametrize("kind", ["normal", "lognormal", "uniform", "gumbel"])
def test_inputs_have_their_own_mean_and_sd(kind):
    values = RandomInput(kind, 2, 0.7).at(SCORES)
    assert values @ SCORE_MASSES == pytest.approx(2)
    assert (values - 2) ** 2 @ SCORE_MASSES == pytest.approx(0.49)


def test_a_sheet_changes_no_number_and_solving_agrees_with_the_target_limit():
    methods = ["predictive", "structure_variable"]
    plain = analyse("level + 0.3*hs > 6", target_per_year=1e-4, methods=methods)
    named = analyse(
        "load > crest", define={"load": "level + k*hs"}, constants={"k": 0.3, "crest": 6},
        solve_for=SolveFor("crest", [1e-4]), lifetime_years=10, methods=methods,
    )  # fmt: skip
    for method, estimate in plain.estimates.items():
        assert named.estimates[method].per_event.value == estimate.per_event.value
    solved, limit = named.solved[0].constant, plain.target_limit
    assert solved.value == pytest.approx(limit.value, rel=1e-3)
    assert (solved.lower, solved.upper) == pytest.approx((limit.lower, limit.upper), rel=0.01)
    assert f"crest = {solved.value:.4g}" in named.design_advice
    assert sum(plain.importance.values()) == pytest.approx(1)
    assert plain.importance["record"] > 0.05


def test_a_dike_with_the_tide_of_a_column():
    tide = np.random.default_rng(1).uniform(0, 2, 600)
    dike = {
        "define": {"q": "overtopping_slope(hs, wave_period(hs, 0.04), cot, crest - level - t)"},
        "inputs": {"t": RandomInput("empirical", column="tide"), "x": RandomInput("normal", 0, 1)},
        "events_per_year": RATE,
        "verdict": False,
    }
    data = STORMS | {"tide": tide}
    found = failure_probability(
        data, "q > 0.01", constants={"cot": 4, "crest": 14}, target_per_year=1e-4, **dike
    )
    assert list(found.estimates) == ["predictive"]
    assert all("cannot allow for 't'" in reason for reason in found.not_applicable.values())
    assert codes(found) == {"input_unused"}
    assert 1 < found.inputs_at_failure["t"] < 2
    again = failure_probability(
        data, f"q > {found.target_limit.value}", constants={"cot": 4, "crest": 14},
        parts=Parts(Threads(2)), **dike,
    )  # fmt: skip
    assert again.estimates["predictive"].per_year.value == pytest.approx(1e-4, rel=0.05)


def test_doubts_about_the_formulas_are_raised_where_failure_lies():
    steep = in_known_sea("overtopping_slope(hs, 8, 1.5, 14 - level) > 0.01", draws=4)
    assert codes(steep) == {"formula_out_of_range"}
    inputs = {"r": RandomInput("normal", 1, 0.4)}
    assert codes(in_known_sea("hs/sqrt(r) > 12", inputs=inputs, draws=4)) == {"load_undefined"}
    short = Fragility("hs", loads=[5, 6], probabilities=[0.1, 1])
    assert codes(in_known_sea(short, draws=4)) == {"fragility_incomplete"}
    modes = {"crest": "level > c", "armour": "hs > 4.5"}
    partly = in_known_sea(modes, SolveFor("c", [0.1, 1e-6]), constants={"c": 4}, draws=16)
    assert codes(partly) == {"target_out_of_reach"}
    assert [math.isfinite(each.constant.value) for each in partly.findings.solved] == [True, False]


@pytest.mark.parametrize(("sd", "first"), [(0.0, None), (0.2, 2031)])
def test_a_life_in_a_rising_sea_matches_its_sum_over_the_years(sd, first):
    time = np.datetime64("1991-01-01") + np.arange(600) * np.timedelta64(437, "h")
    found = analyse(
        "level + r > 6", inputs={"r": RandomInput("normal", 0, 0.3, "structure")}, time=time,
        margins=TailChoice("gpd", 1.0, 0.25, 0.0, 1.0), lifetime_years=50, lifetime_from=first,
        at=At(2100, {"level": Rise(1.5, sd)}),
    )  # fmt: skip
    years = np.arange(50) + (first or 2051)
    rises = np.outer((years - 2020) / 80, 1.5 + sd * SCORES)[..., None]
    rates = RATE * np.exp(np.minimum((1 + rises + 0.3 * SCORES - 6) / 0.25, 0))
    life = SCORE_MASSES @ -np.expm1(-rates.sum(axis=0)) @ SCORE_MASSES
    assert found.lifetime_probability.value == pytest.approx(life, rel=0.05)
    yearly = RATE * math.exp(-3.5 / 0.25 + (0.3**2 + sd**2) / 0.25**2 / 2)
    assert found.estimates["predictive"].per_year.value == pytest.approx(yearly, rel=0.05)
    assert f"({years[0]} to {years[-1]})" in found.summary
    assert ("rise of level" in found.importance) == bool(sd)


def test_a_trend_is_followed_through_the_life_and_is_no_dependence():
    time = np.datetime64("1991-01-01") + np.arange(600) * np.timedelta64(437, "h")
    drifting = STORMS | {"level": STORMS["level"] + np.linspace(-0.9, 0, 600)}
    options = {"time": time, "events_per_year": RATE, "verdict": False, "methods": ["predictive"]}
    assert "drift" in codes(failure_probability(drifting, "level > 4", **options))
    options["margins"] = {"level": TailChoice(trend=Trend(["time"], time=time))}
    found, then = (
        failure_probability(drifting, "level > 4", lifetime_years=1, at=At(year), **options)
        for year in (2021, 2041)
    )
    life = failure_probability(drifting, "level > 4", lifetime_years=21, **options)
    yearly = [each.estimates["predictive"].per_year.value for each in (found, then)]
    assert then.lifetime_probability.value == pytest.approx(yearly[1], rel=0.02)
    assert 4 * yearly[0] < yearly[1]
    through = [yearly[0], *(each.per_year.value for each in life.through_life), yearly[1]]
    assert through == sorted(through)
    assert "drift" not in codes(life)


@pytest.mark.parametrize(
    ("region", "options", "words"),
    [
        ("hs > crset", {"constants": {"crest": 9}}, "'crset'. Did you mean 'crest'"),
        ("hs > 9", {"define": {"idle": "depth*2"}}, "'depth'"),
        ("hs > level", {"constants": {"level": 9}}, "'level' is already the name of a column"),
        ("e > 9", {"inputs": {"e": RandomInput("normal", 0, 1)}}, "only inputs"),
        ("hs > e", {"inputs": {"e": RandomInput("normal", 9)}}, "'e' .* needs `mean` and `sd`"),
        ("hs > e", {"inputs": {"e": RandomInput("lognormal", 0, 1)}}, "must be positive"),
        ("hs > e", {"inputs": {"e": RandomInput("normal", 0, 1, low=9)}}, "next to none"),
        ("hs > e", {"inputs": {"e": RandomInput("empirical", column="e")}}, "'e'"),
        ("hs > e", {"inputs": {"e": RandomInput("normal", 9, 1)}, "methods": ["shift"]}, "'e'"),
        ({"toe": "hs >"}, {}, "mode 'toe'"),
        ({"toe": "hs > 9"}, {"target_per_year": 1e-3}, "no one limit"),
        (Fragility("hs", 9), {}, "`median` and `log_sd`"),
        (Fragility("hs", loads=[1, 2], probabilities=[0.5, 0.4]), {}, "never fall"),
        ("hs > 9", {"solve_for": SolveFor("crest", [1e-3])}, "'crest', which is not among"),
        ("hs > 9", {"solve_for": SolveFor("c", [1e-3]), "constants": {"c": 1}}, "not use 'c'"),
        ("hs > c", {"solve_for": SolveFor("c", [10]), "constants": {"c": 1}}, "target of 10"),
        ("hs > 9", {"lifetime_years": 50, "events_per_year": None}, "lifetime needs"),
        ("hs > 9", {"lifetime_years": 50, "methods": ["shift"]}, "Only the predictive"),
        (
            "hs > 4 or level > c",
            {"solve_for": SolveFor("c", [1e-6]), "constants": {"c": 4}, "margins": TailChoice()},
            "No value of 'c' .* 1e-06 failures a year",
        ),
    ],
)
def test_refusals_name_the_cause(region, options, words):
    with pytest.raises(InputError, match=words):
        analyse(region, **options)
