import numpy as np
import pandas as pd
import pytest

from stormtail.events.exposure import exposure, observed_years
from tests.data import shared_path


def series(start, stop, hours=3):
    return np.arange(start, stop, np.timedelta64(hours, "h"), dtype="datetime64[ms]")


def winter(time):
    return time[np.isin(time.astype("datetime64[M]").astype(int) % 12 + 1, [10, 11, 12, 1, 2, 3])]


def some(time, count, seed=0):
    return np.sort(np.random.default_rng(seed).choice(time, count, replace=False))


def test_a_change_of_step_changes_nothing():
    time = np.concatenate(
        [series("2000", "2002"), series("2002", "2003", 1), series("2003", "2004", 6)]
    )
    assert observed_years(time) == pytest.approx(4)
    assert exposure(time).outage_years == 0


def test_absent_rows_and_missing_values_are_the_same_outage():
    time = series("2000", "2012")
    present = (time < np.datetime64("2004")) | (time >= np.datetime64("2008"))
    for found in exposure(time, present), exposure(time[present]):
        assert (found.years, found.outage_years) == pytest.approx((8, 4))
        assert found.events_per_year == pytest.approx(2922)


def test_short_gaps_count_only_when_bridged():
    time = series("2000", "2004", 1)
    kept = time[np.arange(len(time)) % 24 != 5]
    assert observed_years(kept) == pytest.approx(4 * 23 / 24)
    assert exposure(kept, bridge_hours=24).years == pytest.approx(4)


@pytest.mark.parametrize(("stop", "winters"), [("1966-04", 2), ("1995-04", 31)])
def test_a_winter_counts_as_a_year(stop, winters):
    found = exposure(winter(series("1964-10", stop)))
    assert found.years == pytest.approx(winters, rel=2e-3)
    assert found.absent_months == (4, 5, 6, 7, 8, 9)
    assert "Apr, May" in found.assumption


def test_a_lost_winter_is_an_outage():
    time = winter(np.concatenate([series("2000-10", "2004-04"), series("2005-10", "2009-04")]))
    found = exposure(time)
    assert (found.years, found.outage_years) == pytest.approx((8, 1), abs=0.01)


def test_a_short_record_has_no_closed_season():
    assert observed_years(series("2001-01", "2001-04")) == pytest.approx(90 / 365.25)
    time = np.concatenate([series("2001-01", "2001-06"), series("2001-09", "2002-03")])
    assert observed_years(time) == pytest.approx((151 + 181) / 365.25)


@pytest.mark.parametrize("season", [np.asarray, winter])
def test_gaps_between_storms_are_observed_time(season):
    found = exposure(some(season(series("1964-10", "1995-10")), 1680))
    assert (found.sampling, found.outage_years) == ("events", 0)
    assert found.years == pytest.approx(31, rel=0.005)


def test_years_without_any_of_many_storms_are_an_outage():
    time = some(np.concatenate([series("1960", "1975"), series("1995", "2010")]), 900)
    assert observed_years(time) == pytest.approx(30, rel=0.01)


def test_storms_without_a_value_still_count_in_the_rate():
    time = some(series("1979", "1992"), 1090)
    found = exposure(time, np.arange(1090) < 828)
    assert found.events_per_year == pytest.approx(1090 / 13, rel=0.005)


def test_annual_maxima_are_one_a_year():
    dates = [some(series(f"{year}-10", f"{year + 1}-04"), 1, year)[0] for year in range(1950, 2000)]
    found = exposure(np.delete(dates, [7, 8, 30]))
    assert (found.sampling, found.years, found.outage_years) == ("annual", 47, 3)


def test_an_uneven_dense_series_has_outages():
    time = some(np.concatenate([series("2000", "2002", 1), series("2002-07", "2004-07", 1)]), 9000)
    assert observed_years(time) == pytest.approx(4, rel=0.01)


def test_satellite_passes_are_events():
    time = pd.read_csv(shared_path("data/natl_transect_hs.csv"), parse_dates=["time"])["time"]
    assert observed_years(np.sort(time.to_numpy())) == pytest.approx(10.93, abs=0.01)


def test_one_time_tells_nothing():
    assert np.isnan(observed_years(series("2000-01-01T00", "2000-01-01T01")))
    assert observed_years(series("2000-01-01T00", "2000-01-01T06")) == pytest.approx(0.25 / 365.25)


def test_a_record_of_milliseconds():
    time = np.arange(30).astype("datetime64[ms]")
    assert observed_years(time) == pytest.approx(0.03 / 86_400 / 365.25)
