from functools import cache

import numpy as np
import pandas as pd
import pytest

from stormtail.base.errors import InputError
from stormtail.events.covariates import Sector, equal_sectors, looks_like_direction, month_of
from stormtail.events.peaks import extremal_index, run_maxima, storm_peaks
from stormtail.events.threshold import Threshold
from tests.data import shared_path

ABOVE_3 = Threshold(value=3)


@cache
def hindcast():
    path = shared_path("data/norwegian_sea_hindcast_1957_2009.csv.gz")
    return pd.read_csv(path, parse_dates=["time"], index_col="time")


def hours(offsets):
    return np.datetime64("2000-01-01", "ms") + np.array(offsets) * np.timedelta64(1, "h")


def codes(result):
    return {warning.code for warning in result.warnings}


def test_peaks_match_a_plain_loop():
    frame = hindcast().iloc[:9000].copy()
    frame.iloc[[0, 1, 4000, 4001, -1], 0] = np.nan
    expected, previous = [], None
    for time, value in frame["hs"].items():
        if value > 4:
            if previous is None or time - previous >= pd.Timedelta(hours=36):
                expected.append(value)
            expected[-1], previous = max(expected[-1], value), time
    found = storm_peaks(frame, frame.index, threshold=Threshold(value=4), separation_hours=36)
    assert found.peaks.column("hs").tolist() == expected


def test_run_maxima_skip_missing_values():
    values = np.array([np.nan, 2, 5, np.nan, 5, np.nan, np.nan, -1, np.nan])
    peak, count = run_maxima(values, np.array([0, 5, 7]), np.array([4, 6, 8]))
    assert (peak.tolist(), count.tolist()) == ([2, -1, 7], [3, 0, 1])


def test_removing_twenty_years_keeps_the_rate():
    frame = hindcast()
    whole = storm_peaks(frame, frame.index)
    kept = frame[(frame.index < "1973-11") | (frame.index >= "1993-11")]
    holed = storm_peaks(kept, kept.index)
    assert whole.observed_years - holed.observed_years == pytest.approx(20, abs=0.01)
    assert holed.events_per_year == pytest.approx(whole.events_per_year, rel=0.03)


def test_a_change_of_time_step_changes_nothing():
    coarse = hindcast()["hs"].iloc[:12000]
    # Repeating a stormy half-year's values each hour triples its rows and adds no information.
    fine = coarse["1958-10":"1959-03"].resample("h").ffill()
    mixed = fine.combine_first(coarse)
    before, after = (storm_peaks({"hs": s}, s.index, separation_hours=25) for s in (coarse, mixed))
    assert after.levels["hs"][0] == before.levels["hs"][0]
    assert after.peaks.column("hs").tolist() == before.peaks.column("hs").tolist()
    assert after.events_per_year == pytest.approx(before.events_per_year)
    assert after.extremal_index == pytest.approx(before.extremal_index)


@pytest.mark.parametrize("separation", [0, 2, 24])
def test_a_reference_with_a_longer_step_than_the_rows_has_no_outages(separation):
    hs = np.full(8766, np.nan)
    hs[::3] = np.arange(2922) % 5
    found = storm_peaks(
        {"hs": hs}, hours(range(8766)), threshold=ABOVE_3, separation_hours=separation
    )
    assert found.observed_years == pytest.approx(1)


def test_storms_with_no_direction_count_in_the_rate_of_a_month():
    time = np.arange("2001", "2005", dtype="datetime64[D]")
    day = np.arange(len(time))
    options = {"data": {"hs": 5 * (day % 2)}, "time": time, "threshold": ABOVE_3, "months": [6]}
    half_known = storm_peaks(keep=np.where(day % 4 == 1, np.nan, 1), **options)
    assert half_known.events_per_year == pytest.approx(storm_peaks(**options).events_per_year)


def test_seasons_that_are_unevenly_observed_are_told():
    time = np.arange("2000", "2010", dtype="datetime64[D]")
    winter = (month_of(time) + 2) % 12 < 6
    for kept, uneven in (winter, False), (winter | (time < np.datetime64("2001")), True):
        found = storm_peaks({"hs": np.arange(kept.sum()) % 5}, time[kept], threshold=ABOVE_3)
        assert ("uneven_seasons" in codes(found)) == uneven


def test_a_long_gap_ends_a_storm_and_a_short_one_does_not():
    time = hours([0, 1, 2, 3, 9, 10, 11, 12, 100, 101, 102, 103])
    found = storm_peaks({"hs": [1, 1, 4, 5, 6, 4, 4, 4, 7, 4, 1, 1]}, time, threshold=ABOVE_3)
    assert found.peaks.column("hs").tolist() == [6, 7]
    assert found.duration_hours.tolist() == [11, 2]
    assert found.cut_short.all()
    assert found.observed_years * 8766 == pytest.approx(17)


def test_a_run_stays_whole_when_the_step_is_longer_than_the_separation():
    hs = {"hs": [1, 4, 5, 1, 6, 1]}
    found = storm_peaks(hs, hours(np.arange(6) * 24), threshold=ABOVE_3, separation_hours=0)
    assert found.peaks.column("hs").tolist() == [5, 6]


def test_maxima_associated_values_and_directions():
    data = {
        "hs_a": [1, 4, 6, 4, 1],
        "hs_b": [9, 1, 2, 3, 9],
        "dir_a": [0, 10, 360, 30, 40],
        "dir_b": [50, 60, 70, 80, 90],
    }
    options = {"time": hours(range(5)), "threshold": ABOVE_3}
    own = storm_peaks(data, **options)
    assert own.peaks.values.tolist() == [[6, 3, 0, 80]]
    assert "directions_assumed" in codes(own)
    assert storm_peaks(data, associated=True, **options).peaks.values.tolist() == [[6, 2, 0, 70]]
    swapped = storm_peaks(data, directions={"hs_a": "dir_b", "hs_b": "dir_a"}, **options)
    assert swapped.peaks.values.tolist() == [[6, 3, 30, 70]]


def test_any_reference_above_its_own_level_counts():
    data = {"hs": [1, 5, 1, 1, 1, 1], "wl": [0, 0.1, 0, 0, 0.9, 0]}
    level = Threshold(value={"hs": 3, "wl": 0.5})
    found = storm_peaks(data, hours(np.arange(6) * 12), reference=["hs", "wl"], threshold=level)
    assert found.peaks.values.tolist() == [[5, 0.1], [1, 0.9]]


def test_a_barely_observed_maximum_is_missing_but_the_storm_counts():
    data = {"hs": [1, 1, 4, 5, 6, 5, 4, 1, 1], "wl": [1, 1, 2, *[np.nan] * 4, 1, 1]}
    found = storm_peaks(data, hours(range(9)), threshold=ABOVE_3)
    assert found.storms == 1
    assert np.isnan(found.peaks.column("wl")).all()
    assert "partly_observed" in codes(found)


def test_a_varying_level_is_passed_as_often_in_every_month_and_sector():
    frame = hindcast()
    found = storm_peaks(frame, frame.index, varies_with=["season", "direction"])
    above = frame["hs"].to_numpy() > found.levels["hs"]
    months = month_of(frame.index.to_numpy())
    groups = [months == month for month in range(1, 13)]
    groups += [sector.holds(frame["wvd"].to_numpy()) for sector in equal_sectors(4)]
    assert [above[group].mean() for group in groups] == pytest.approx([0.1] * 16, abs=0.045)


def test_extremal_index_of_a_moving_maximum():
    noise = np.random.default_rng(0).random(200_000)
    series = np.lib.stride_tricks.sliding_window_view(noise, 4).max(axis=1)
    assert extremal_index(np.flatnonzero(series > 0.995)) == pytest.approx(0.25, abs=0.02)


def test_sectors_cross_north_and_share_no_direction():
    directions = np.array([0, 360, 350, 10, 20, 180, np.nan])
    assert Sector(350, 20).holds(directions).tolist() == [1, 1, 1, 1, 0, 0, 0]
    for count in 1, 7, 8:
        circle = np.append(np.arange(0, 360.5, 0.5), [s.from_deg for s in equal_sectors(count)])
        assert (sum(sector.holds(circle) for sector in equal_sectors(count)) == 1).all()


def test_only_directions_look_like_directions():
    frame = hindcast().assign(hs_cm=hindcast()["hs"].clip(0, 3.6) * 100, x=hindcast()["wvd"])
    found = [name for name in frame if looks_like_direction(name, frame[name].to_numpy(float))]
    assert found == ["wvd", "wd", "x"]


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"threshold": Threshold(value=9)}, "no_storms"),
        ({"threshold": Threshold(value={"other": 1})}, "bad_threshold"),
        ({"threshold": ABOVE_3, "varies_with": ["season"]}, "bad_threshold"),
        ({"varies_with": ["direction"]}, "no_direction"),
        ({"reference": ["Hs"]}, "unknown_column"),
        ({"time": hours([2, 1, 0])}, "bad_time"),
        ({"time": hours([1, 1, 1])}, "bad_time"),
        ({"time": [1, 2, 3]}, "bad_time"),
    ],
)
def test_bad_input(options, code):
    with pytest.raises(InputError) as error:
        storm_peaks({"hs": [1, 5, 2]}, **{"time": hours([0, 1, 2]), **options})
    assert error.value.code == code
