"""The joint probability of tide and skew surge."""

import numpy as np
import pandas as pd
import pytest

import stormtail as st
from benchmarks.sea_levels import Coast
from stormtail.base import storage
from tests.data import reference, shared_path

COAST = Coast()
RECORD = COAST.record(30, np.random.default_rng(0))
PLAIN = {"prior": "none", "allow_for": [], "basis": "annual_maximum"}


def codes(found):
    return {warning.code for warning in found.warnings}


@pytest.fixture(scope="module")
def today():
    return st.still_water_levels(*RECORD, return_periods=[10, 100])


def test_lowestoft_matches_the_reference():
    name = "lowestoft_high_waters_1980_2020.csv.gz"
    frame = pd.read_csv(shared_path(f"data/{name}"), index_col="time", parse_dates=True)
    known = reference("skew_surge", "reference_design.json")[name]
    options = PLAIN | {"threshold": st.Threshold(quantile=0.975)}
    found = st.still_water_levels(frame, frame.index, **options)
    levels = [row.level.value for row in found.return_levels]
    assert levels == pytest.approx(list(known["levels"].values()), abs=0.003)
    assert found.surge.shape.value == pytest.approx(known["estimate"]["shape"], abs=1e-4)


@pytest.mark.parametrize("tide", [0.2, 5])
def test_the_convolution_is_the_naive_mean_over_all_tides(tide):
    rows, time = Coast(tide).record(5, np.random.default_rng(1))
    found = st.still_water_levels(rows, time, return_periods=[2, 1000], **PLAIN)
    tail, surges = found.surge, np.sort(rows["skew_surge"])
    for row in found.return_levels:
        needed = row.level.value - rows["peak_tide"]
        grown = 1 + tail.shape.value * np.maximum(needed - tail.threshold, 0) / tail.scale.value
        fitted = np.maximum(grown, 0) ** (-1 / tail.shape.value) * tail.exceedances / len(surges)
        seen = 1 - np.searchsorted(surges, needed) / len(surges)
        rate = found.tides_per_year * np.where(needed > tail.threshold, fitted, seen).mean()
        assert 1 - np.exp(-rate) == pytest.approx(1 / row.period, rel=0.04)


def test_a_known_coast_is_recovered_without_alarm(today):
    for row, direct in zip(today.return_levels, today.direct, strict=True):
        assert row.level.lower < COAST.level(row.period) < row.level.upper
        assert direct.level.lower < row.level.value < row.predictive < direct.level.upper
    assert today.trend_per_year.lower < COAST.slope < today.trend_per_year.upper
    assert 0.5 < today.extremal_index < 0.95
    assert not today.warnings


def test_stormy_months_with_high_tides_raise_the_level():
    rows, time = Coast(winter=0.6).record(10, np.random.default_rng(2))
    winter = np.cos(2 * np.pi * (time - time[-1]) / np.timedelta64(8766, "h"))
    for sign in 1, -1:
        shifted = rows | {"peak_tide": rows["peak_tide"] + 0.2 * sign * winter}
        found = st.still_water_levels(shifted, time, return_periods=[50], allow_for=["season"])
        assert sign * found.effects[0].change > 0.05
        assert "surge_depends_on_tide" not in codes(found)


def test_a_rise_moves_the_levels_and_the_stored_margin_alike(today):
    found = st.still_water_levels(
        *RECORD, return_periods=[10, 100], at=st.At(2100, st.Rise(1, 0.2))
    )
    gains = [
        a.predictive - b.predictive
        for a, b in zip(found.return_levels, today.return_levels, strict=True)
    ]
    assert all(1.05 < gain < 1.2 for gain in gains)
    margin = storage.from_arrays(storage.to_arrays(found.margins.columns, "m"), "m")["high_water"]
    levels = margin.predictive.level(1 / margin.events_per_year / np.array([10, 100]))
    assert levels == pytest.approx([row.predictive for row in found.return_levels], abs=0.015)


def test_it_is_the_margin_of_a_level_in_a_joint_analysis(today):
    rows, time = RECORD
    storms = st.storm_peaks(
        {"high_water": (rows["peak_tide"] + rows["skew_surge"])[-7000:]}, time[-7000:]
    )
    level = storms.peaks.column("high_water")
    data = {"high_water": level, "hs": np.random.default_rng(0).gamma(4, size=len(level))}
    found = st.failure_probability(
        data,
        f"high_water + 0.0001*hs > {today.return_levels[1].predictive}",
        margins=today,
        events_per_year=storms.events_per_year,
        methods=["predictive"],
        verdict=False,
    )
    assert found.estimates["predictive"].per_year.value == pytest.approx(0.01, rel=0.1)
    assert "unlike_its_margin" not in codes(found)


def test_faults_of_the_record_are_named():
    rows, time = COAST.record(12, np.random.default_rng(3))
    damped = rows["skew_surge"] * (2.2 - 1.2 * rows["peak_tide"])
    damped[5] = np.nan
    found = st.still_water_levels(rows | {"skew_surge": damped}, time, return_periods=[10])
    assert {"surge_depends_on_tide", "nodal_cycle_incomplete", "rows_incomplete"} <= codes(found)
    steep = Coast(slope=0.02).record(30, np.random.default_rng(3))
    assert "drift" in codes(st.still_water_levels(*steep, return_periods=[10], allow_for=[]))


@pytest.mark.parametrize(
    ("kept", "options", "code"),
    [
        (slice(400), {}, "too_few_years"),
        (slice(None, None, 20), {}, "not_high_waters"),
        (slice(3000), {"at": st.At(2100)}, "year_without_change"),
        (slice(3000), {"at": st.At(2100, 80)}, "rise_unit"),
        (slice(3000), {"basis": "annual_maximum", "return_periods": [1]}, "bad_return_period"),
    ],
)
def test_what_cannot_be_done_is_refused(kept, options, code):
    rows, time = RECORD
    with pytest.raises(st.InputError) as raised:
        st.still_water_levels({name: x[kept] for name, x in rows.items()}, time[kept], **options)
    assert raised.value.code == code
