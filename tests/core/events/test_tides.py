"""Harmonic analysis, high waters and skew surges."""

import numpy as np
import pandas as pd
import pytest
import utide

import stormtail as st
from tests.data import reference, shared_path
from tests.synthetic_sea import gauge


def analysed(time, level):
    return st.analyse_tides({"wl": level}, time, latitude=52)


def codes(found):
    return {warning.code for warning in found.warnings}


def test_it_is_utide_s_own_fit_with_gaps_and_uneven_times():
    time, level = gauge(2.1)
    rng = np.random.default_rng(0)
    kept = np.sort(rng.choice(len(time), 12_000, replace=False))
    time, level = time[kept] + rng.integers(0, 60_000, len(kept)), level[kept] + 1e-5 * kept
    level[3000:4000] = np.nan
    found = analysed(time, level)
    own = utide.solve(time, level, lat=52, conf_int="none", verbose=False)
    assert {each.name for each in found.constituents} == set(own.name)
    for each, *theirs in zip(found.constituents[:3], own.A, own.g, strict=False):
        assert [each.amplitude, each.phase_deg] == pytest.approx(theirs, rel=1e-4)
    assert found.trend_per_year == pytest.approx(365.25 * own.slope, rel=1e-4)
    some = slice(2900, 3100)
    predicted = utide.reconstruct(time[some], own, verbose=False).h
    assert found.tide[some] == pytest.approx(predicted, abs=1e-3)


def test_hoek_van_holland_matches_the_reference():
    name = "hoek_van_holland_wl_1976_1994.csv.gz"
    frame = pd.read_csv(shared_path(f"data/{name}"), index_col="time", parse_dates=True)
    known = reference("tide", "reference_design.json")[name]
    found = st.analyse_tides(frame, frame.index, latitude=51.98)
    for each, theirs in zip(found.constituents, known["constituents"], strict=False):
        assert each.amplitude == pytest.approx(theirs["amplitude"], abs=1e-4)
        assert each.phase_deg == pytest.approx(theirs["phase"], abs=0.01)
    for field in "mean", "trend_per_year", "residual_sd":
        assert getattr(found, field) == pytest.approx(known[field], rel=1e-4)
    assert found.tides_per_year == pytest.approx(705.8, abs=0.1)
    assert not found.warnings


@pytest.mark.parametrize(
    ("amplitudes", "kind", "least", "most"),
    [
        ({"M2": 1, "M4": 0.4}, "semidiurnal", 704, 707),  # a double low water
        ({"M2": 1, "M4": -0.4}, "semidiurnal", 700, 707),  # a double high water
        ({"K1": 0.6, "O1": 0.2, "M2": 0.02}, "diurnal", 360, 370),
        ({"M2": 0.5, "K1": 0.4, "O1": 0.3}, "mixed", 600, 707),
    ],
)
def test_each_kind_of_tide_has_one_high_water_a_cycle(amplitudes, kind, least, most):
    time, level = gauge(1.1, minutes=30, surge=0.01, **amplitudes)
    found = analysed(time, level)
    assert found.tide_kind == kind
    assert least < found.high_waters / 1.1 < most + 1
    assert least < found.tides_per_year < most
    assert np.abs(found.peaks.column("skew_surge")).max() < 0.08
    assert found.peaks.column("high_water").max() == level[10:-10].max()


def test_a_skew_surge_ignores_the_timing_and_a_gap_is_counted_and_named():
    time, level = gauge(1.1, minutes=10, surge=0.002, M2=1)
    level[20_000:20_300] = level[20_006:20_306] + 0.5
    peak = 30_000 + level[30_000:30_070].argmax()
    level[peak - 20 : peak - 10] = 3
    level[peak - 10 : peak + 10] = np.nan
    found = analysed(time, level)
    assert np.nanmax(found.residual[20_000:20_300]) > 0.9
    assert found.peaks.column("skew_surge").max() == pytest.approx(0.5, abs=0.04)
    assert "gap_in_a_storm" in codes(found)
    assert 1 <= found.high_waters_missed <= 3


def test_a_coarse_step_does_not_bias_the_surges_quietly():
    coarse = analysed(*gauge(1.1, minutes=180, surge=0.05, M2=3))
    assert abs(coarse.peaks.column("skew_surge").mean()) < 0.01
    assert codes(coarse) == {"coarse_time_step"}
    hourly = analysed(*gauge(1.1, surge=0.05, M2=3))
    assert hourly.peaks.column("skew_surge").mean() == pytest.approx(
        -hourly.sampling_loss, abs=0.01
    )
    assert codes(hourly) == {"peaks_between_rows"}


def test_what_a_record_cannot_separate_is_named():
    time, level = gauge(2)
    assert "K2, P1 and SA" in analysed(time[:1000], level[:1000]).warnings[0].message
    january = analysed(time, np.where(time.astype("datetime64[M]").astype(int) % 12, np.nan, level))
    assert "constituents_confounded" in codes(january)
    assert january.highest_tide < 1.7
    assert "weak_tide" in codes(analysed(*gauge(0.2, M2=0.02)))
    for rows, code in (slice(200), "record_too_short"), (slice(None, None, 6), "step_too_long"):
        with pytest.raises(st.InputError) as raised:
            analysed(time[rows], level[rows])
        assert raised.value.code == code
