import numpy as np
import pytest
from scipy import optimize, stats

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.base.sample import as_sample
from stormtail.events.threshold import Threshold
from stormtail.margins.fit import fit_margins
from stormtail.margins.goodness import anderson_darling
from stormtail.margins.gpd import fit_gpd, fit_gpd_scale, gpd_excess, gpd_neg_log_likelihood
from stormtail.margins.thresholds import RESAMPLES, expected_discrepancy
from tests.data import newlyn, reference, shared_frame

CUT = stats.chi2.ppf(0.95, 1) / 2
TAILS = ["gpd", "moment", "weibull"]


def peaks(shape=-0.1, size=916, seed=0):
    return 3 + gpd_excess(np.random.default_rng(seed).random(size), 1.5, shape)


def fit_one(values, **options):
    fit = fit_margins({"x": values}, **{"events_per_year": 30, "bootstrap": 20, **options})
    return fit.columns["x"], {warning.code for warning in fit.warnings}


def numbers(estimate):
    return estimate.value, estimate.lower, estimate.upper


def with_the_rate_free(cost, count):
    """The least over the rate's ratio to its estimate, with the Poisson count's own cost."""
    return optimize.minimize_scalar(
        lambda ratio: min(cost(ratio), 1e9) + count * (ratio - 1 - np.log(ratio)),
        bounds=(0.7, 1.4),
        options={"xatol": 1e-3},
    ).fun


def as_evd(fit):
    return {
        "threshold": fit.threshold,
        "n_exceed": fit.exceedances,
        "scale": fit.scale.value,
        "shape": fit.shape.value,
        "se_scale": fit.standard_errors.scale,
        "se_shape": fit.standard_errors.shape,
        "nllh": fit.neg_log_likelihood,
    }


def test_newlyn_matches_evd():
    levels = Threshold(value={"wave": 6.08, "surge": 0.322})
    fit = fit_margins(newlyn(), threshold=levels, bootstrap=0)
    for name, expected in reference("gpd")["wavesurge.csv"].items():
        assert as_evd(fit.columns[name]) == pytest.approx(expected, rel=1e-5)
    assert {warning.code for warning in fit.warnings} == {"serial_dependence", "no_event_rate"}


def test_rain_matches_evd_with_its_profile_limits():
    expected = reference("gpd")["rain.csv"]
    fit, _ = fit_one(shared_frame("rain.csv")["rain"], threshold=Threshold(30), events_per_year=365)
    assert as_evd(fit) == pytest.approx({key: expected[key] for key in as_evd(fit)}, rel=1e-5)
    level, (lower, upper) = fit.return_levels[1].level, expected["rl_profile95"]
    assert level.value == pytest.approx(expected["return_level_100"], abs=1e-3)
    # evd holds the rate fixed, and so its interval is a little narrower.
    assert 0.998 * lower < level.lower < lower < upper < level.upper < 1.003 * upper


@pytest.mark.parametrize(
    ("shape", "size"), [(-0.6, 300), (-0.3, 120), (0, 9000), (0.4, 200), (2, 150)]
)
def test_gpd_limits_lie_on_a_plain_profile(shape, size):
    values = peaks(shape, size)
    fit, _ = fit_one(values)
    excesses = values[values > fit.threshold] - fit.threshold
    cut = fit.neg_log_likelihood + CUT
    for limit in fit.shape.lower, fit.shape.upper:
        cost = fit_gpd_scale(excesses, limit)[1]
        assert cost == pytest.approx(cut, abs=2e-3) or (limit == pytest.approx(-1) and cost < cut)
    shapes = np.linspace(fit.shape.lower, fit.shape.upper, 1500)
    for limit in numbers(fit.return_levels[1].level)[1:]:

        def least_cost(ratio, limit=limit):
            reduced = gpd_excess(1 / (3000 * fit.exceedance_fraction * ratio), 1, shapes)
            pairs = zip((limit - fit.threshold) / reduced, shapes, strict=True)
            return min(gpd_neg_log_likelihood(excesses, *pair) for pair in pairs)

        assert with_the_rate_free(least_cost, len(excesses)) == pytest.approx(cut, abs=5e-3)


def test_weibull_limits_lie_on_a_plain_profile():
    values = 3 * np.random.default_rng(1).weibull(2, 3000)
    fit, _ = fit_one(values, model="weibull")
    above, u = values[values > fit.threshold], fit.threshold
    for limit in numbers(fit.return_levels[1].level)[1:]:

        def cost(c, ratio, limit=limit):
            scale = ((limit**c - u**c) / np.log(3000 * fit.exceedance_fraction * ratio)) ** (1 / c)
            hazards = (above / scale) ** c
            return -(np.log(c * hazards / above) - hazards + (u / scale) ** c).sum()

        def least_cost(ratio):
            return optimize.minimize_scalar(cost, bounds=(0.5, 5), args=(ratio,)).fun

        least = with_the_rate_free(least_cost, len(above))
        assert least == pytest.approx(fit.neg_log_likelihood + CUT, abs=2e-3)


@pytest.mark.parametrize("model", TAILS)
def test_levels_can_be_rebuilt_by_hand(model):
    fit, _ = fit_one(np.append(peaks(), [np.nan] * 84), model=model)
    u, scale, shape = fit.threshold, fit.scale.value, fit.shape.value
    count = 100 * 30 * fit.exceedances / 916
    expected = u + scale / shape * (count**shape - 1)
    if model == "weibull":
        expected = scale * ((u / scale) ** shape + np.log(count)) ** (1 / shape)
    level = fit.return_levels[1].level
    assert level.lower < level.value == pytest.approx(expected)
    assert level.value < level.upper


@pytest.mark.parametrize("threshold", [Threshold(quantile=0.8), Threshold(k=100), "auto"])
@pytest.mark.parametrize("model", TAILS)
def test_units_row_order_and_missing_values_change_nothing(model, threshold):
    values = peaks(size=300)
    other = np.insert(1000 * np.random.default_rng(1).permutation(values), [0, 99, 300], np.nan)
    metres, millimetres = (fit_one(v, model=model, threshold=threshold)[0] for v in (values, other))
    assert numbers(millimetres.shape) == pytest.approx(numbers(metres.shape), rel=1e-6)
    expected = 1000 * np.array(numbers(metres.return_levels[1].level))
    assert numbers(millimetres.return_levels[1].level) == pytest.approx(expected, rel=1e-6)


def test_threads_change_nothing():
    data = {name: peaks(seed=seed) for seed, name in enumerate("abc")}
    one, two = (fit_margins(data, model="moment", parts=Parts(Threads(n))) for n in (1, 2))
    assert [fit.shape for fit in one.columns.values()] == [f.shape for f in two.columns.values()]


def test_uniform_excesses_are_flagged():
    for seed in range(6):
        fit, codes = fit_one(np.random.default_rng(seed).random(2000))
        assert fit.shape.value < -0.7
        assert fit.standard_errors is None
        assert codes & {"margin_on_bound", "irregular_shape"}
        assert fit.shape.lower >= -1 - 1e-12


def test_tied_excesses_and_too_high_a_threshold():
    with pytest.raises(InputError, match="has 5 exceedances"):
        fit_one(np.append(np.linspace(0, 1, 100), [2.0] * 5), threshold=Threshold(1.5))
    with pytest.raises(InputError, match=r"0 exceedances of 99 \(its largest value is"):
        fit_one(peaks(), threshold=Threshold(99))
    fit, codes = fit_one(np.append(np.linspace(0, 1, 100), [2.0] * 15), threshold=Threshold(1.5))
    assert fit.status == "on_bound"
    assert "margin_on_bound" in codes


def test_a_column_that_fails_may_be_skipped():
    data = {"good": peaks(), "flat": np.ones(916)}
    with pytest.raises(InputError, match="'flat' is constant"):
        fit_margins(data)
    fit = fit_margins(data, skip_failures=True, events_per_year=30, bootstrap=0)
    assert list(fit.columns) == ["good"]
    assert [warning.code for warning in fit.warnings] == ["column_not_fitted"]


def test_periods_too_short_or_too_long_are_flagged():
    fit, codes = fit_one(peaks(), return_periods=[0.1, 10_000])
    assert np.isnan(numbers(fit.return_levels[0].level)).all()
    assert codes == {"period_too_short", "far_extrapolation"}


def test_rounding_is_flagged_unless_the_threshold_is_midway():
    values = np.round(peaks(size=3000) * 2) / 2
    assert "coarse_rounding" in fit_one(values, threshold=Threshold(5.0), bootstrap=200)[1]
    assert not fit_one(values, threshold=Threshold(5.25), bootstrap=200)[1]


def test_a_few_chance_ties_are_not_coarse_rounding():
    top = [140, 140, 141, 144, 144, 147, 147, 151, 156, 156, 158, 166, 187, 194]
    values = np.random.default_rng(0).permutation(np.append(np.arange(20, 138), top))
    assert "coarse_rounding" not in fit_one(values, threshold=Threshold(139))[1]


def test_a_failed_threshold_does_not_end_the_scan():
    values = np.minimum(np.round(peaks(size=400), 1), 7.0)
    fit, _ = fit_one(values, threshold=Threshold(quantile=0.5))
    scan = fit.threshold_scan
    assert scan.status[-1] == "too_few_exceedances"
    assert {"ok", "on_bound"} <= set(scan.status)
    excesses = values[values > scan.threshold[0]] - scan.threshold[0]
    scale, shape, _ = fit_gpd(excesses)
    assert scan.exceedances[0] == len(excesses)
    assert scan.mean_excess.value[0] == pytest.approx(excesses.mean())
    assert scan.modified_scale.value[0] == pytest.approx(scale - shape * scan.threshold[0])


def test_the_moment_scan_has_the_estimators_spread():
    options = {"threshold": Threshold(k=400), "bootstrap": 0}
    scans = [fit_one(peaks(-0.3, 2000, seed), **options)[0].moment_scan for seed in range(60)]
    at = list(scans[0].k).index(400)
    errors = [(scan.shape.upper - scan.shape.value)[at] / 1.96 for scan in scans]
    assert np.std([scan.shape.value[at] for scan in scans]) == pytest.approx(
        np.mean(errors), rel=0.2
    )


def test_auto_finds_where_the_gpd_begins():
    rng = np.random.default_rng(2)
    values = np.append(rng.uniform(0, 3, 1500), peaks(0.1, 1000) / 3 + 2)
    assert fit_one(values, threshold="auto")[0].threshold == pytest.approx(3, abs=0.15)


def test_discrepancy_matches_plain_numpy():
    excesses, rng = np.sort(peaks(size=60) - 3), np.random.default_rng(0)
    probabilities, gaps = np.arange(1, 501) / 501, []
    for _ in range(RESAMPLES):
        drawn = excesses[(rng.random(60) * 60).astype(int)]
        fitted = gpd_excess(1 - probabilities, *fit_gpd(drawn)[:2])
        gaps.append(np.abs(fitted - np.quantile(drawn, probabilities)).mean())
    assert expected_discrepancy(excesses, np.random.default_rng(0)) == pytest.approx(np.mean(gaps))


def test_anderson_darling_matches_scipy_and_rejects_a_wrong_tail():
    top, rng = -np.sort(-peaks(size=200)), np.random.default_rng(0)
    scale, shape, _ = fit_gpd(top - 3)
    known = {"c": shape, "loc": 3, "scale": scale}
    theirs = stats.goodness_of_fit(stats.genpareto, top, known_params=known, n_mc_samples=1)
    statistic, p_value = anderson_darling("gpd", top, 3.0, 200, rng)
    assert statistic == pytest.approx(theirs.statistic)
    assert p_value > 0.05
    humped = 3 + rng.gamma(3, size=400)
    assert "poor_fit" in fit_one(humped, threshold=Threshold(3.0), bootstrap=200)[1]


@pytest.mark.parametrize("model", TAILS)
def test_margins_of_a_longer_record_serve_a_shorter_one(model):
    margins = fit_margins({"x": peaks(size=20_000)}, model=model, bootstrap=0, scans=False).margins
    short = peaks(size=300, seed=5)
    short[[0, 150, -1]] = np.nan
    sample = as_sample({"x": short})
    standard = margins.standardise(sample)
    truth = stats.laplace.isf(stats.genpareto.sf(short, -0.1, 3, 1.5))
    usual = np.abs(truth) < 4
    np.testing.assert_allclose(standard.laplace[usual, 0], truth[usual], atol=0.15)
    assert (np.isnan(standard.laplace[:, 0]) == np.isnan(short)).all()
    assert not standard.warnings
    # A resample of the short record leaves the tail nearly as sure as the long record made it.
    rngs = map(np.random.default_rng, range(20))
    levels = [
        margins.standardise(sample, r.integers(300, size=300), r).margins[0].level(1e-3)
        for r in rngs
    ]
    assert 0.02 < np.std(levels) < 0.25


def test_margins_of_the_same_record_are_refitted_to_each_resample():
    sample, rng = as_sample({"x": peaks()}), np.random.default_rng(0)
    fit = fit_margins(sample, bootstrap=0)
    rows, threshold = rng.integers(916, size=916), fit.columns["x"].threshold
    drawn = sample.values[rows, 0]
    margin = fit.margins.standardise(sample, rows, rng).margins[0]
    assert margin.tail.shape == pytest.approx(fit_gpd(drawn[drawn > threshold] - threshold)[1])


def test_margins_tell_data_that_they_do_not_describe():
    margins = fit_margins({"x": peaks(-0.3)}, bootstrap=0).margins
    with pytest.raises(InputError, match="Check the units"):
        margins.standardise(as_sample({"x": 100 * peaks()}))
    with pytest.raises(InputError, match="no column 'y'"):
        margins.standardise(as_sample({"y": peaks()}))
    standard = margins.standardise(as_sample({"x": np.append(peaks(-0.3) + 0.4, 50)}))
    assert {warning.code for warning in standard.warnings} == {
        "beyond_end_point",
        "margins_mismatch",
    }
    assert np.isfinite(standard.laplace).all()
    assert standard.laplace[-1] == standard.laplace.max()


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"model": "pareto"}, "bad_option"),
        ({"model": "gev"}, "no_time"),
        ({"threshold": 3.0}, "bad_threshold"),
        ({"threshold": Threshold(k=916)}, "bad_k"),
        ({"return_periods": [100], "events_per_year": None}, "no_event_rate"),
        ({"return_periods": [-1]}, "bad_option"),
        ({"model": "gamma_gpd"}, "no_covariates"),
    ],
)
def test_bad_options(options, code):
    with pytest.raises(InputError) as error:
        fit_one(peaks(), **options)
    assert error.value.code == code


def test_the_summary_keeps_its_digits_far_from_the_datum():
    fit = fit_margins({"x": 1e5 - np.log(np.linspace(0.001, 0.999, 999))}, events_per_year=20)
    stated = float(fit.summary.split(" is ")[1].split()[0])
    assert stated == pytest.approx(fit.columns["x"].return_levels[1].level.value, abs=0.05)
    assert fit.summary.endswith("which these figures assume.")


def test_the_summary_of_a_fit_on_its_bound_says_so_first():
    fit = fit_margins({"x": np.linspace(0, 1, 200)}, events_per_year=20, bootstrap=0)
    assert fit.summary.startswith("Do not design on this: a fitted shape sits on its bound")
