"""Trends for peaks, the climate that levels are for, and the test for drift."""

import numpy as np
import pytest
from scipy import optimize, stats

import stormtail as st
from stormtail.base import storage
from stormtail.base.sample import as_sample
from stormtail.margins.climate import At, Rise, Trend
from stormtail.margins.draws import couple
from stormtail.margins.drift import drifts_of_peaks
from stormtail.margins.point_process import Points, fit_points
from stormtail.margins.transform import as_margins, in_climate

IN_TIME = Trend(["time"])
QUICK = {"prior": "standard", "bootstrap": 0, "scans": False, "return_periods": [100]}


def rising(seed, slope=0.003, rate=10, picked=None):
    """A century to 2019, at whose end peaks are 2 + an exponential of mean 0.15."""
    rng = np.random.default_rng(seed)
    years = np.sort(rng.uniform(-100, 0, 100 * rate))
    values = 2 + slope * years + rng.exponential(0.15, len(years))
    time = np.datetime64("2020-01-01", "ms") + (years * 365.25 * 864e5).astype("timedelta64[ms]")
    kept = values > (picked or -np.inf)
    return {"wl": values[kept]}, {"time": time[kept], "events_per_year": kept.sum() / 100}


def fit(data, about, **options):
    return st.fit_margins(data, **about | QUICK | options)


def level(found):
    return found.columns["wl"].return_levels[0]


def codes(found):
    return {warning.code for warning in found.warnings}


def test_the_kernel_finds_the_maximum_and_curvature_of_a_naive_likelihood():
    rng = np.random.default_rng(0)
    t = rng.normal(size=80)
    x = stats.genextreme.rvs(0.1, 3 + 0.4 * t, np.exp(0.2 * t), random_state=rng)

    def cost(p):
        return -stats.genextreme.logpdf(x, -p[4], p[0] + p[1] * t, np.exp(p[2] + p[3] * t)).sum()

    ones, design = np.ones(80), np.column_stack([np.ones(80), t])
    found = fit_points(Points(x, ones, ones, design, design))
    assert found.converged
    assert found.cost == pytest.approx(cost(found.estimate))
    assert optimize.approx_fprime(found.estimate, cost) == pytest.approx(np.zeros(5), abs=1e-3)
    steps = 1e-4 * np.eye(5)
    bend = [
        [
            sum(i * j * cost(found.estimate + i * a + j * b) for i in (1, -1) for j in (1, -1))
            for a in steps
        ]
        for b in steps
    ]
    assert found.covariance == pytest.approx(np.linalg.inv(np.array(bend) / 4e-8), rel=2e-3)


@pytest.mark.parametrize("picked", [None, 2.0])
def test_a_trend_is_found_however_the_storms_were_picked(picked):
    found = fit(*rising(1, rate=30, picked=picked), trend=IN_TIME)
    column, truth = found.columns["wl"], 2 + 0.15 * np.log(3000)
    slope = column.trend.location["time"]
    assert slope.lower < 0.003 < slope.upper < slope.lower + 0.002
    assert level(found).level.lower < truth < level(found).level.upper
    assert column.location.value == pytest.approx(2 + 0.15 * np.log(30), abs=0.05)
    assert column.climate.year == 2019
    assert not found.warnings


def test_a_threshold_that_the_trend_takes_below_the_picking_level_is_named():
    found = fit(*rising(1, rate=30, picked=2.0), trend=IN_TIME, threshold=st.Threshold(2.1))
    assert "threshold_below_picking" in codes(found)


def test_a_year_follows_the_trend_and_a_rise_takes_its_place():
    record = rising(2)
    now, later, raised, unsure = (
        fit(*record, trend=IN_TIME, at=at)
        for at in (None, At(2100), At(2100, 0.8), At(2100, Rise(0.8, 0.3)))
    )
    slope = now.columns["wl"].trend.location["time"].value
    assert level(later).level.value == pytest.approx(level(now).level.value + 81 * slope, abs=0.005)
    assert "trend_extrapolated" in codes(later)
    assert level(raised).predictive == pytest.approx(level(now).predictive + 0.8, abs=1e-6)
    # An exponential tail under a normal shift moves by variance / (2 scale).
    gain = level(unsure).predictive - level(raised).predictive
    assert gain == pytest.approx(0.3**2 / 2 / 0.15, rel=0.3)
    assert "in 2100, after a rise of 0.8 ± 0.3 from 2019," in unsure.summary


@pytest.mark.parametrize("trend", [IN_TIME, Trend(["time"], ["time"])])
def test_the_predictive_margin_is_the_mean_of_the_draws_after_storage(trend):
    data, about = rising(3)
    tail = fit(data, about, trend=trend, at=At(2060, Rise(0.5, 0.1))).margins.tails["wl"]
    tail = storage.from_arrays(storage.to_arrays(tail.compact(), "t"), "t").in_year(2050)
    assert tail.change.rise.mean == pytest.approx(0.5 * 31 / 41)
    drawn, asked = couple([tail], data["wl"][:, None], 1024, 0), np.array([0.6, 0.1, 1e-3])
    levels = tail.predictive.level(asked)
    each = [margin.survival(levels) for (margin,) in drawn.draws.take(range(1024))]
    assert np.average(each, axis=0, weights=drawn.weights) == pytest.approx(asked, rel=0.06)


def test_a_covariate_and_a_scale_trend_are_recovered_in_any_unit():
    data, about = rising(4, slope=0, rate=30)
    index = np.random.default_rng(0).normal(size=3000)
    growth = np.exp(0.005 * np.linspace(-100, 0, 3000))
    wl = 2.5 + (data["wl"] - 2.5) * growth + 0.1 * index
    trend = Trend(["index"], ["time"])
    metres, centimetres = (
        fit({"wl": unit * wl, "index": index}, about, trend=trend) for unit in (1, 100)
    )
    slopes = metres.columns["wl"].trend
    assert slopes.location["index"].value == pytest.approx(0.1, abs=0.025)
    assert slopes.scale["time"].value == pytest.approx(0.005, abs=0.002)
    assert level(centimetres).predictive == pytest.approx(100 * level(metres).predictive)
    assert "covariate_at_mean" in codes(metres)


def test_a_drift_is_named_with_its_size_and_is_not_taken_for_dependence():
    found = fit(*rising(5, rate=3), prior="none", threshold=st.Threshold(quantile=0.7))
    assert codes(found) == {"drift"}
    assert found.columns["wl"].drift.per_year == pytest.approx(0.003, abs=0.0012)
    assert "rises by about 0.00" in found.warnings[0].message


def test_steady_records_seldom_drift():
    records = [rising(seed, slope=0, rate=3) for seed in range(100)]
    assert sum(bool(drifts_of_peaks(as_sample(d), *about.values())) for d, about in records) <= 3


def test_a_shared_trend_is_not_dependence_and_the_rise_reaches_a_joint_answer():
    (first, about), (second, _) = rising(6, slope=0.01), rising(7, slope=0)
    drift = 0.01 * (about["time"] - about["time"][-1]) / np.timedelta64(8766, "h")
    sample = as_sample({"wl": first["wl"], "hs": second["wl"] + drift})
    choice = st.TailChoice(
        prior="standard", events_per_year=10, trend=Trend(["time"], time=about["time"])
    )
    margins = as_margins(choice, sample.names)
    assert abs(np.corrcoef(margins.standardise(sample).laplace.T)[0, 1]) < 0.15
    assert np.corrcoef(sample.values.T)[0, 1] > 0.7
    now, _ = in_climate(sample, margins)
    later, settled = in_climate(sample, margins, At(2100, {"wl": 0.5}))
    assert later.column("wl") == pytest.approx(now.column("wl") + 0.5)
    assert in_climate(later, settled)[0] is later
    asked = {"condition": st.Condition("wl", 100), "events_per_year": 10, "bootstrap": 0}
    today, future = (
        st.predict(st.fit_conditional_extremes(data, margins=own, bootstrap=0), **asked)
        for data, own in ((sample, margins), (later, settled))
    )
    assert future.condition.level.value == pytest.approx(today.condition.level.value + 0.5)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"trend": IN_TIME, "time": None}, "no_time"),
        ({"trend": Trend()}, "bad_trend"),
        ({"trend": Trend(["soi"])}, "unknown_column"),
        ({"trend": Trend(["c"], covariates={"c": np.ones(1000)})}, "bad_trend"),
        ({"trend": IN_TIME, "time": np.arange(1000).astype("datetime64[D]")}, "too_few_years"),
        ({"trend": IN_TIME, "model": "weibull"}, "bad_option"),
        ({"at": At(2100)}, "year_without_change"),
        ({"at": At(2100, 80)}, "rise_unit"),
        ({"at": At(2100, Rise(0.5, -1))}, "bad_rise"),
        ({"at": At(2100, {"hs": 1})}, "unknown_column"),
    ],
)
def test_what_cannot_be_done_is_refused(options, code):
    with pytest.raises(st.InputError) as raised:
        fit(*rising(0), **options)
    assert raised.value.code == code


def test_metres_added_to_centimetres_are_doubted():
    data, about = rising(0, slope=0)
    assert codes(fit({"wl": 100 * data["wl"]}, about, at=At(rise=0.8))) == {"rise_unit"}
