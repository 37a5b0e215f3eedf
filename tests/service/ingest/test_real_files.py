"""Agencies' own files, unedited."""

import numpy as np
import pandas as pd
import pytest

from stormtail_service.ingest.doubts import doubts_about
from tests.data import shared_path
from tests.service.ingest.uploads import column, detected, read, times, warnings


def real(name, **options):
    return read(shared_path(f"formats/{name}"), **options)


@pytest.mark.parametrize(
    ("name", "rows", "series", "unit", "missing", "highest", "start"),
    [
        ("ndbc_historic_46097h201908qc.txt", 1998, "WVHT", "m", 1665, 1.92, "2019-08-01 00:00"),
        ("ndbc_realtime_44013.txt", 1998, "WVHT", "m", 1414, 1.5, "2022-05-22 13:00"),
        ("nora10_head.txt", 12, "HS", None, 0, 1.9, "1958-01-01 00:00"),
        ("nora3_wind_wave.csv", 797, "hs", None, 0, 3.51, "2000-01-01 00:00"),
        ("nora3_wind_sub.csv", 744, "wind_speed_10m", "m/s", 0, 19.81, "2021-01-01 00:00"),
        ("rws_waterinfo_2023.csv", 5, "NUMERIEKEWAARDE", "cm", 0, 82, "2021-12-31 23:00"),
        ("knmi_uurgeg_260.txt", 967, "FX", "0.1 m/s", 0, 210, "2000-01-01 01:00"),
        ("bodc_2010DOV.txt", 4000, "ASLVBG02", None, 78, 7.453, "2010-01-01 00:00"),
        ("erddap_long.csv", 1, "WaveHeight_M6", "meters", 0, 2.461, "2024-05-02 02:00"),
        (
            "contour_benchmark_A.txt",
            3000,
            "significant wave height",
            "m",
            0,
            5.8034,
            "1996-01-01 00:00",
        ),
        ("ww3_point_spectra.nc", 9, "wnd_1", "m s-1", 0, 6.50741, "2014-12-01 00:00"),
        ("matlab_North_Sea_Data.mat", 5388, "Hs_peak", None, 0, 14.3915, None),
    ],
)
def test_reads_with_no_options(name, rows, series, unit, missing, highest, start):
    table = real(name)
    found = column(table, series)
    assert (table.rows, found.unit, np.isnan(found.values).sum()) == (rows, unit, missing)
    assert np.nanmax(found.values) == pytest.approx(highest, rel=1e-5)
    assert (table.time is None) if start is None else (times(table)[0] == start)


def test_a_direction_of_99_is_data_beside_a_wave_height_of_99():
    path = shared_path("formats/ndbc_historic_46097h201908qc.txt")
    written = np.loadtxt(path, usecols=5)
    assert 99 in written
    np.testing.assert_array_equal(column(read(path), "WDIR").values, written)


@pytest.mark.parametrize(
    ("name", "series", "lat", "lon"),
    [
        ("nora3_wind_wave.csv", "hs", 53.3249, 1.3358),
        ("bodc_2010DOV.txt", "Residual", 51.11694, 1.31806),
        ("erddap_long.csv", "WaveHeight_M5", 51.690425, -6.704336),
        ("rws_waterinfo_2023.csv", "NUMERIEKEWAARDE", 51.8907, 4.6289),
        ("ww3_point_spectra.nc", "wnd_2", 19.8, 92.0),
    ],
)
def test_coordinates(name, series, lat, lon):
    site = column(real(name), series).site
    assert (site.lat, site.lon) == pytest.approx((lat, lon), abs=1e-4)


def test_what_was_kept_and_set_aside_is_said():
    assert detected(real("bodc_2010DOV.txt"))["flags_kept"]["ASLVBG02"] == {"T": 4}
    assert detected(real("nora10_head.txt"))["renamed"]["HS_3"] == "HS"
    assert "efth" in real("ww3_point_spectra.nc").warnings[0].message


def test_the_highest_wave_at_fino1_is_a_spike_that_the_file_flags_as_bad():
    name = "cmems_insitu_NO_TS_MO_FINO1_202209.nc"
    table = real(name)
    assert table.rows == 2879
    assert np.nanmax(column(table, "VHM0").values) == 7.25
    assert "1, up to 7.25, the largest" in doubts_about(table.warnings, ["VHM0"])[0].message
    applied = real(name, flags="apply")
    assert np.nanmax(column(applied, "VHM0").values) == 5.08
    assert "flagged_values_removed" in warnings(applied)


def test_sea_points_of_a_grid_become_sites():
    table = real("era5_DutchCoast.nc", variables=["swh"])
    assert (table.rows, len(table.columns), detected(table)["empty_points"]) == (67, 113, 107)
    assert len({(c.site.lat, c.site.lon) for c in table.columns}) == 113
    assert max(c.values.max() for c in table.columns) == pytest.approx(8.395, abs=5e-4)


def test_clean_files_read_exactly_as_pandas_reads_them():
    paths = [p for p in shared_path("data").glob("*.csv*") if ".sites" not in p.name]
    assert paths
    for path in paths:
        sites = path.with_suffix(".sites.csv")
        table = read(path, sites if sites.exists() else None)
        frame = pd.read_csv(path, engine="pyarrow")
        if "time" in frame:
            frame = frame.sort_values("time")
            np.testing.assert_array_equal(table.time, np.array(frame.pop("time"), "datetime64[ms]"))
        frame = frame.drop(columns=["event", "year"], errors="ignore")
        assert [c.name for c in table.columns] == list(frame), path.name
        np.testing.assert_array_equal([c.values for c in table.columns], frame.T, path.name)
        assert all(bool(c.site) == sites.exists() for c in table.columns)
