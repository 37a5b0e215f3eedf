"""Tails with a prior: the quadrature against plain grids, and what moves it."""

import numpy as np
import pytest
from scipy import special, stats

from stormtail import Historical, InputError, Prior, TailChoice, Threshold, fit_margins
from stormtail.margins.draws import couple, in_step
from stormtail.margins.gpd import gpd_excess
from stormtail.margins.posterior import FLAT
from stormtail.margins.tail import design_count, fit_tail
from stormtail.numerics.scores import even_scores, leaning_scores
from tests.data import reference, shared_frame

SCORES = even_scores(4096, 3)[::-1]


def storms(shape=-0.1, size=828, seed=0):
    return 2.5 + gpd_excess(np.random.default_rng(seed).random(size), 1, shape)


def fit_one(values, periods=(100, 10_000), rate=20, **options):
    options = {"prior": "standard", "bootstrap": 0, "scans": False} | options
    fit = fit_margins({"x": values}, events_per_year=rate, return_periods=periods, **options)
    return fit.columns["x"], {warning.code for warning in fit.warnings}


def numbers(row):
    return [row.level.value, row.level.lower, row.level.upper, row.predictive]


def test_the_reference_quadrature_on_rain():
    expected = reference("bayes_gpd", "reference_design.json")["rain.csv"]
    fit, _ = fit_one(shared_frame("rain.csv")["rain"], rate=365.25, threshold=Threshold(30))
    for row, theirs in zip(fit.return_levels, expected["levels"], strict=True):
        wanted = [theirs["median"], *theirs["credible95"], theirs["predictive"]]
        assert numbers(row) == pytest.approx(wanted, rel=0.01)


@pytest.mark.parametrize(
    ("model", "prior", "step", "past"),
    [
        ("gpd", FLAT, 0, None),
        ("gpd", Prior(0.1, 0.1), 0, None),
        ("gpd", Prior(), 0.5, None),
        ("gpd", Prior(), 0, Historical(30, 6.0, (6.5, 8.0))),
        ("gpd", Prior(), 0, Historical(100, 6.0)),
        ("weibull", FLAT, 0, None),
    ],
)
def test_the_posterior_against_a_plain_grid(model, prior, step, past):
    above = 2.25 + stats.genpareto(-0.1).rvs(40, random_state=1)
    above = np.round(above / step) * step if step else above
    weibull = model == "weibull"
    shapes = np.geomspace(0.05, 6, 200) if weibull else np.linspace(-0.995, 1.5, 200)
    spreads = np.geomspace(0.3, 4, 150)
    c, s = shapes[:, None, None], spreads[:, None]
    law = stats.genpareto(c, 2.25, s)
    if weibull:
        law = stats.weibull_min(c, scale=2.25 * (s * c / 2.25) ** (1 / c))
    with np.errstate(divide="ignore"):
        each = law.logpdf(above) - law.logsf(2.25)
        each = np.log(law.sf(above - step / 2) - law.sf(above + step / 2)) if step else each
    logs = each.sum(axis=2) - 0.5 * ((shapes[:, None] - prior.mean) / prior.sd) ** 2
    # The rate a year, of which the record has ten, is integrated out.
    count, years = 40, np.full(logs.shape, 10.0)
    if past:
        count, years = 40 + len(past.values), 10 + past.years * law.sf(past.above)[..., 0]
        logs += law.logpdf(np.array(past.values)).sum(axis=2) - count * np.log(years)
    weights = special.softmax(logs)
    record = np.random.default_rng(0).permutation(np.append(above, np.ones(160)))
    choice = TailChoice(model, 2.25, prior=prior, historical=past, events_per_year=20)
    fit = fit_tail("x", record, choice)

    fraction, scale, shape = fit.parameters(SCORES)
    spread = 2.25 / shape * (scale / 2.25) ** shape if weibull else scale
    assert shape.mean() == pytest.approx(weights.sum(axis=1) @ shapes, abs=0.03 * shape.std())
    assert spread.mean() == pytest.approx(weights.sum(axis=0) @ spreads, rel=0.005)
    assert fraction.mean() == pytest.approx((weights * count / years).sum() / 20, rel=0.005)
    passing = np.exp(law.logsf(12.0) - law.logsf(2.25))[..., 0] * count / years / 20
    assert fit.predictive.survival(12.0) == pytest.approx((weights * passing).sum(), rel=0.05)


def test_a_fixed_shape_leaves_the_scale_and_rate_uncertain():
    values = storms(0.0)
    fit, _ = fit_one(values, prior=Prior(0.0, 0.0))
    assert (fit.shape.lower, fit.shape.upper) == (0, 0)
    excesses = values[values > fit.threshold] - fit.threshold
    exact = stats.invgamma(len(excesses), scale=excesses.sum()).ppf([0.025, 0.975])
    assert (fit.scale.lower, fit.scale.upper) == pytest.approx(exact, rel=0.002)


def test_units_order_and_missing_values_change_nothing():
    other = np.insert(1000 * np.random.default_rng(1).permutation(storms()) - 7, [0, 9], np.nan)
    expected = 1000 * np.array(numbers(fit_one(storms())[0].return_levels[1])) - 7
    assert numbers(fit_one(other)[0].return_levels[1]) == pytest.approx(expected, rel=1e-6)


def test_rounding_hardly_moves_a_level():
    exact = fit_one(storms(size=4000))[0].return_levels[0].predictive
    for step in 0.1, 0.25, 0.5:
        fit, codes = fit_one(np.round(storms(size=4000) / step) * step)
        assert fit.threshold / step % 1 == pytest.approx(0.5)
        assert fit.return_levels[0].predictive == pytest.approx(exact, rel=0.02)
        assert "coarse_rounding" not in codes


def test_rows_that_repeat_a_storm_count_once():
    options = {"threshold": Threshold(quantile=0.75)}
    once, repeated = (fit_one(v, **options)[0].shape for v in (storms(), storms().repeat(4)))
    assert repeated.upper - repeated.lower == pytest.approx(once.upper - once.lower, rel=0.25)


def test_the_threshold_does_not_depend_on_how_low_storms_were_picked():
    true_storms = storms(size=1200)
    thresholds = []
    for extra in 0, 2400:
        picked = np.random.default_rng(2).permutation(
            np.append(true_storms, np.linspace(1, 2.5, extra))
        )
        thresholds.append(fit_one(picked, rate=len(picked) / 30)[0].threshold)
    assert thresholds[0] == thresholds[1]
    assert [design_count(n, 20) for n in (30, 828)] == [10, 207]


def test_a_known_flood_raises_a_level_and_a_quiet_century_lowers_it():
    plain, flood, quiet = (
        fit_one(storms(), historical=past)[0].return_levels[1].predictive
        for past in (None, Historical(50, 10, [13.0]), Historical(300, 9))
    )
    assert quiet < plain < flood


def test_the_prior_s_effect_is_told_and_a_conflict_warns():
    fit, codes = fit_one(storms(), periods=[100])
    plain, _ = fit_one(storms(), periods=[100], prior="none", threshold=Threshold(fit.threshold))
    (shift,) = fit.prior.levels
    assert shift.likelihood == pytest.approx(plain.return_levels[0].level.value)
    assert shift.likelihood + shift.moved_by == pytest.approx(fit.return_levels[0].level.value)
    assert np.isnan(plain.return_levels[0].predictive)
    assert not codes
    for shape in -0.8, 0.7:
        assert "prior_conflict" in fit_one(storms(shape))[1]


@pytest.mark.parametrize("prior", ["none", "standard"])
def test_a_level_at_the_threshold_has_the_uncertainty_of_its_rate(prior):
    values = np.random.default_rng(0).permutation(
        3 + stats.expon(0, 0.5).ppf(np.arange(0.5, 100) / 100)
    )
    level = fit_one(values, [10], 1, prior=prior, threshold=Threshold(quantile=0.9))[0]
    # Order statistics give 3.90 to 4.55.
    assert numbers(level.return_levels[0])[1:3] == pytest.approx([3.9, 4.55], abs=0.11)


def test_a_column_that_starts_late_has_its_own_rate():
    rng = np.random.default_rng(0)
    days = np.sort(np.append(rng.uniform(0, 15, 150), rng.uniform(15, 20, 200))) * 365.25
    late = np.where(days > 15 * 365.25, 3 + rng.exponential(size=350), np.nan)
    patchy = np.where(rng.random(350) < 0.2, np.nan, storms(size=350))
    time = np.datetime64("2000-01-01") + days.astype("timedelta64[D]")
    fit = fit_margins(
        {"late": late, "patchy": patchy}, time=time, events_per_year=17.5, bootstrap=0
    )
    assert fit.columns["late"].events_per_year == pytest.approx(40, rel=0.03)
    assert fit.columns["patchy"].events_per_year == 17.5
    assert "many_missing" not in {warning.code for warning in fit.warnings}


def test_a_direction_and_an_absurd_limit_are_not_passed_off_as_design_values():
    angles = np.random.default_rng(0).uniform(0, 360, 500)
    assert fit_margins({"wave_dir": angles}, events_per_year=20).summary.startswith("Do not design")
    short = fit_margins({"x": storms(0.3, 120)}, events_per_year=20, return_periods=[1e4])
    assert "no useful upper limit" in short.summary
    assert "unbounded_interval" in {warning.code for warning in short.warnings}


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"prior": "vague"}, "bad_prior"),
        ({"prior": Prior(0, -1)}, "bad_prior"),
        ({"model": "moment"}, "bad_margin"),
        ({"historical": Historical(50, 10, [9.0])}, "bad_margin"),
        ({"historical": {"y": Historical(50, 10)}}, "unknown_column"),
        ({"historical": Historical(50, 10), "rate": None, "periods": None}, "no_event_rate"),
    ],
)
def test_refusals(options, code):
    with pytest.raises(InputError) as refusal:
        fit_one(storms(), **options)
    assert refusal.value.code == code


def test_leaning_scores_are_the_stated_normal_under_their_weights():
    correlation = np.array([[1, 0.6], [0.6, 1]])
    scores, weights = leaning_scores(correlation, np.ones(2), 4096, np.random.default_rng(0))
    assert np.cov(scores, aweights=weights) == pytest.approx(correlation, abs=0.01)
    far = scores.sum(axis=0) > 4 * np.sqrt(3.2)
    assert np.average(far, weights=weights) == pytest.approx(stats.norm.sf(4), rel=0.05)


def test_draws_are_coupled_as_the_estimates_are():
    def sample(seed):
        a, b = np.random.default_rng(seed).normal(size=(2, 828))
        return -np.log(stats.norm.sf([a, 0.9 * a + 0.436 * b]))

    choice = TailChoice(quantile=0.75)
    tails = [[fit_tail("", v, choice).point.tail for v in sample(seed)] for seed in range(300)]
    expected = np.corrcoef([[tail.shape for tail in pair] for pair in tails], rowvar=False)[0, 1]
    found = []
    for seed in range(8):
        drawn = couple([fit_tail("", v, choice) for v in sample(seed)], sample(seed).T, 256, 0)
        covariance = np.cov([table[2] for table in drawn.draws.parameters], aweights=drawn.weights)
        found.append(covariance[0, 1] / np.sqrt(covariance.diagonal().prod()))
    # A record seldom holds the rare storms that tie the estimates most, so it shows somewhat less.
    assert 0.5 * expected < np.mean(found) < 1.1 * expected
    assert expected > 0.3


def test_draws_in_step_keep_each_posterior_and_rank_alike():
    fits = [
        fit_tail("", values, TailChoice(quantile=0.75, prior="standard"))
        for values in np.random.default_rng(0).exponential(size=(2, 828))
    ]
    stepped = in_step(fits, 512, 0)
    first, second = (table[2] for table in stepped.draws.parameters)
    assert stats.spearmanr(first, second).statistic > 0.99
    alone = couple(fits[1:], fits[1].record[:, None], 512, 1)
    expected = np.average(alone.draws.parameters[0][2], weights=alone.weights)
    assert np.average(second, weights=stepped.weights) == pytest.approx(expected, abs=0.005)
