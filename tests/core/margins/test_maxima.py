"""Annual maxima, the r largest values, and models side by side."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stormtail as st
from stormtail.base import storage
from stormtail.events.maxima import picked_blocks
from stormtail.margins.comparison import Alternative
from tests.data import reference, shared_path

QUICK = {"bootstrap": 0, "return_periods": [10, 100]}
MAXIMA = stats.genextreme.rvs(0.1, 3, 0.3, size=40, random_state=0)


def table(name):
    frame = pd.read_csv(shared_path(f"data/{name}"))
    return frame.drop(columns="year"), frame["year"].to_numpy()


def known(entry):
    return reference(entry, "reference_design.json")


def only(data, **options):
    (fit,) = st.fit_margins(data, **QUICK | options).columns.values()
    return fit


def parameters(fit, unit=1):
    found = {
        "location": fit.location.value / unit,
        "scale": fit.scale.value / unit,
        "shape": fit.shape.value,
    }
    slopes = fit.trend.location if fit.trend else {}
    return found | {
        "trend" if n == "time" else n: s.value * (100 if n == "time" else 1) / unit
        for n, s in slopes.items()
    }


def codes(found):
    return {warning.code for warning in found.warnings}


def storms(years, seed=0):
    """30 a year, exponential above 2 with a mean of 0.5."""
    rng = np.random.default_rng(seed)
    minutes = np.sort(rng.integers(0, 525_960 * years, 30 * years))
    time = np.datetime64("1950-01-01T00:00") + minutes
    return {"x": 2 + rng.exponential(0.5, len(time))}, {"time": time, "events_per_year": 30}


@pytest.mark.parametrize("unit", [1, 1e-4, 1e6])
@pytest.mark.parametrize("model", ["gev", "gumbel"])
def test_port_pirie_matches_evd_in_any_unit(model, unit):
    theirs = known("annual_maxima")["portpirie.csv"][model]
    fit = only(table("portpirie.csv")[0] * unit, model=model)
    assert parameters(fit, unit) == pytest.approx({"shape": 0} | theirs["estimate"], abs=1e-5)
    level = fit.return_levels[1].level
    limits = [theirs["return_level_100"], *theirs["rl_100_profile95"]]
    assert np.array([level.value, level.lower, level.upper]) / unit == pytest.approx(
        limits, abs=1e-4
    )
    assert fit.neg_log_likelihood - 65 * np.log(unit) == pytest.approx(theirs["nllh"], abs=1e-6)
    errors = fit.standard_errors
    found = {
        "location": errors.location / unit,
        "scale": errors.scale / unit,
        "shape": errors.shape,
    }
    assert found == pytest.approx({"shape": 0} | theirs["se"], abs=1e-4)


def test_l_moments_match_lmoments3():
    theirs = known("l_moments")["portpirie.csv"]
    fit = only(table("portpirie.csv")[0], model="gev", estimator="l_moments", bootstrap=50)
    found = parameters(fit) | {"return_level_100": fit.return_levels[1].level.value}
    assert found == pytest.approx({key: theirs[key] for key in found}, abs=1e-5)
    assert fit.shape.lower < fit.shape.value < fit.shape.upper


@pytest.mark.parametrize(("case", "terms"), [("trend", ["time"]), ("trend_soi", ["time", "soi"])])
def test_fremantle_matches_evd(case, terms):
    (data, years), theirs = table("fremantle.csv"), known("annual_maxima")["fremantle.csv"][case]
    at = st.At(1900, covariates=dict.fromkeys(terms[1:], 0))
    fit = only(
        data[["sealevel", *terms[1:]]], model="gev", time=years, trend=st.Trend(terms), at=at
    )
    assert parameters(fit) == pytest.approx(theirs["estimate"], abs=1e-4)
    assert fit.neg_log_likelihood == pytest.approx(theirs["nllh"], abs=1e-3)


@pytest.mark.parametrize("span", ["1887-2019", "1931-1981"])
def test_venice_matches_ismev_and_its_rise_is_named(span):
    (data, years), (first, last) = table("venice.csv"), map(int, span.split("-"))
    kept = (years >= first) & (years <= last)
    for theirs in known("r_largest")["venice.csv"][span]:
        options = {"model": "r_largest", "r": theirs["r"], "time": years[kept]}
        steady = only(data[kept], **options)
        rising = only(data[kept], **options, trend=st.Trend(["time"]), at=st.At(1900))
        assert parameters(steady) == pytest.approx(theirs["stationary"]["estimate"], abs=1e-3)
        assert parameters(rising) == pytest.approx(theirs["trend"]["estimate"], abs=1e-3)
        assert 0.2 < steady.drift.per_year < 0.7


def test_a_table_of_r_largest_values_is_one_variable_with_one_rise():
    ranked = {"first": MAXIMA, "second": MAXIMA - np.linspace(0.01, 0.5, 40)}
    now, later = (only(ranked, model="r_largest", at=at) for at in (None, st.At(rise=0.5)))
    assert (now.n, now.exceedances) == (40, 80)
    assert later.return_levels[1].level.upper == pytest.approx(
        now.return_levels[1].level.upper + 0.5
    )


def test_the_posterior_is_that_of_a_naive_grid():
    axes = np.linspace(2.7, 3.35, 41), np.linspace(-1.9, -0.5, 41), np.linspace(-0.55, 0.5, 43)
    location, log_scale, shape = (each.ravel() for each in np.meshgrid(*axes))
    law = stats.genextreme(-shape, location, np.exp(log_scale))
    weights = np.exp(law.logpdf(MAXIMA[:, None]).sum(axis=0)) * stats.norm.pdf(shape, 0, 0.15)
    row = only({"x": MAXIMA}, model="gev", prior="standard").return_levels[1]
    assert np.average(law.sf(row.predictive), weights=weights) == pytest.approx(0.01, rel=0.02)
    below = [
        np.average(law.isf(0.01) < x, weights=weights)
        for x in (row.level.lower, row.level.value, row.level.upper)
    ]
    assert below == pytest.approx([0.025, 0.5, 0.975], abs=0.012)


def test_a_quiet_history_lowers_the_level_and_a_flood_raises_it():
    quiet, flood = (st.Historical(200, 4.2, values) for values in ([], [5.5]))
    levels = [
        only({"x": MAXIMA}, model="gev", prior="standard", historical=past)
        .return_levels[1]
        .predictive
        for past in (quiet, flood)
    ]
    assert (
        levels[0] < only({"x": MAXIMA}, model="gev", prior="standard").return_levels[1].predictive
    )
    assert levels[1] > levels[0] + 0.1


def test_a_year_is_left_out_for_a_missing_winter_but_not_for_a_missing_summer():
    time = np.arange("2000-07-01", "2014-07-01", dtype="datetime64[D]").astype("datetime64[ms]")
    month = time.astype("datetime64[M]").astype(int)
    values = np.random.default_rng(0).exponential(np.where((month + 1) % 12 < 3, 3, 0.3))
    values[
        np.isin(month, 12 * 33 + np.array([12, 13])) | np.isin(month, 12 * 38 + np.arange(3, 9))
    ] = np.nan
    found = st.fit_margins({"x": values}, model="gev", time=time, start_month=7, **QUICK)
    assert (found.columns["x"].n, found.columns["x"].years_left_out) == (13, (2003,))
    assert {"years_left_out", "few_years"} <= codes(found)
    assert found.maxima["x"].maxima[0] == values[:365].max()


def test_the_r_largest_of_a_series_are_separate_storms():
    time = np.arange("2001-01-01", "2002-01-01", dtype="datetime64[h]").astype("datetime64[ms]")
    hours = np.arange(len(time))
    values = sum(
        top * np.exp(-abs(hours - at) / 200) for top, at in ((9, 1000), (4, 5000), (3, 8000))
    )
    assert picked_blocks(values, time, 3, 1, 48).largest[0] == pytest.approx([9, 4, 3], abs=1e-3)


def test_on_one_basis_the_models_agree_even_at_one_year():
    data, about = storms(150)
    others = ["gev", "gumbel", "r_largest", "weibull"]
    compare = [*map(Alternative, others), Alternative(threshold=st.Threshold(99.0), name="absurd")]
    found = st.fit_margins(data, **about, compare=compare, return_periods=[1, 5], bootstrap=0)
    *fitted, failed = found.comparison
    assert [row.model for row in fitted] == ["gpd", *others]
    for row in fitted:
        levels = [each.level.value for each in row.return_levels]
        assert levels == pytest.approx(2 + 0.5 * np.log([30, 150]), abs=0.12)
    assert (failed.name, failed.return_levels) == ("absurd", ())
    assert "0 exceedances" in failed.reason


def test_maxima_are_the_margin_of_storms_at_any_rate():
    long, about = storms(80)
    found = st.fit_margins(long, model="gev", prior="standard", at=st.At(rise=1), **about | QUICK)
    margins = storage.from_arrays(storage.to_arrays(found.margins.tails, "m"), "m")
    data = storms(15, 1)[0] | {"y": storms(15, 2)[0]["x"]}
    level = found.columns["x"].return_levels[1].predictive
    options = {
        "margins": margins,
        "methods": ["predictive"],
        "verdict": False,
        "events_per_year": 30,
    }
    failure = st.failure_probability(data, f"x + 0.0001*y > {level}", **options)
    assert failure.estimates["predictive"].per_year.value == pytest.approx(0.01, rel=0.1)
    assert "unlike_its_margin" not in codes(failure)
    shifted = st.failure_probability(data | {"x": data["x"] + 2}, f"x + y > {3 * level}", **options)
    assert "unlike_its_margin" in codes(shifted)


@pytest.mark.parametrize("seed", range(12))
def test_any_short_sample_gives_ordered_limits_or_says_why_not(seed):
    shape, prior = np.random.default_rng(seed).uniform(-0.9, 0.9), ["none", "standard"][seed % 2]
    values = stats.genextreme.rvs(shape, size=12, random_state=seed).round(1)
    fit = only({"x": values}, model="gev", prior=prior, bootstrap=5)
    for row in fit.return_levels:
        assert row.level.lower <= row.level.value <= row.level.upper
    assert fit.status != "ok" or np.isfinite(fit.shape.upper)


@pytest.mark.parametrize(
    ("data", "options", "code"),
    [
        ({"x": MAXIMA[:8]}, {}, "too_few_years"),
        ({"x": MAXIMA}, {"events_per_year": 20}, "no_time"),
        ({"x": MAXIMA}, {"trend": st.Trend(["time"])}, "no_time"),
        ({"x": MAXIMA}, {"return_periods": [1]}, "bad_return_period"),
        ({"x": MAXIMA}, {"threshold": "auto"}, "bad_threshold"),
        ({"x": MAXIMA}, {"estimator": "l_moments", "prior": "standard"}, "bad_option"),
        ({"x": MAXIMA}, {"model": "r_largest", "r": 2}, "bad_option"),
        ({"x": MAXIMA, "y": MAXIMA[::-1]}, {"model": "r_largest"}, "not_ranked"),
    ],
)
def test_what_cannot_be_done_is_refused(data, options, code):
    with pytest.raises(st.InputError) as raised:
        st.fit_margins(data, **{"model": "gev"} | options)
    assert raised.value.code == code
