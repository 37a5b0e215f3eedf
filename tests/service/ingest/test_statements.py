"""What a table says of its zone, place, codes and layout is used, or named in a warning."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from stormtail_service.export.dataset import write_dataset
from stormtail_service.store.describe import with_rate
from stormtail_service.table import Column, Table
from tests.service.ingest.uploads import hourly, read, refusal, series, times, warnings


@pytest.mark.parametrize(
    "text",
    [
        "time (+1000),hs\n2020-01-01 16:00,1.5",
        "time [-03:30],hs\n2020-01-01 02:30,1.5",
        "Date (dd-mm-yyyy hh:mm +1),hs\n01-01-2020 07:00,1.5",
        "TimestampNZST,hs\n2020-01-01 18:00,1.5",
        "datetime_awst,hs\n2020-01-01 14:00,1.5",
        "DATE_TIME_PST,hs\n2019-12-31 22:00,1.5",
        "timeUTC+2,hs\n2020-01-01 08:00,1.5",
        "# All times in Japan Standard Time\ntime,hs\n2020-01-01 15:00,1.5",
        "# Times are 10 hours ahead of UTC\ntime,hs\n2020-01-01 16:00,1.5",
        "# Time zone: UTC minus 3\ntime,hs\n2020-01-01 03:00,1.5",
        "# Zeit: MEZ Winterzeit\ntime,hs\n2020-01-01 07:00,1.5",
        "# Times are MET Wintertime\ntime,hs\n2020-01-01 07:00,1.5",
        "# Time series from MET Norway\ntime,hs\n2020-01-01 06:00,1.5",
        "# Tz: zero-crossing period\n# All data in AEST\ntime,hs\n2020-01-01 16:00,1.5",
        "# UTC offset (minutes): -300\ntime,hs\n2020-01-01 01:00,1.5",
        "# Start: 2020-01-01 16:00:00 +10:00 (local time)\ntime,hs\n2020-01-01 16:00,1.5",
        "time,hs\n2020-01-01 16:00,1.5\n# Time zone: Australia/Brisbane",
        "time,hs,GMT offset\n2020-01-01 11:30,1.5,5.5",
        "utc_offset_seconds,time,hs\n3600,2020-01-01 07:00,1.5",
        "time,timezone,hs\n2020-01-01 07:00,Europe/Oslo,1.5",
        "time (UTC),utc_offset,hs\n2020-01-01 06:00,10,1.5",
        "year,month,day,hour,tz,hs\n2020,1,1,1,EST,1.5",
        "time,hs\n2020-01-01T03-03,1.5",
        "time,hs\n2020-01-01T03-0300,1.5",
        "time,hs\n2020-01-01T08+02,1.5",
    ],
)
def test_a_stated_zone_is_used(text):
    table = read(text)
    assert (times(table), series(table)) == (["2020-01-01 06:00"], {"hs": [1.5]})


@pytest.mark.parametrize(
    "text",
    [
        "# Time zone: Philippine Standard Time\ntime,hs\n2020-01-01 06:00,1.5",
        "# Times are Eastern Time\ntime,hs\n2020-01-01 06:00,1.5",
        "# timezone = ship\ntime,hs\n2020-01-01 06:00,1.5",
        "time (WIB),hs\n2020-01-01 06:00,1.5",
        "LocalTime,hs\n2020-01-01 06:00,1.5",
        "date_ist,hs\n2020-01-01 06:00,1.5",
        "# Times are local, not UTC\ntime,hs\n2020-01-01 06:00,1.5",
        "time_BRT,hs\n2020-01-01 06:00,1.5",
        "time,time zone,hs\n2020-01-01 06:00,LST,1.5",
    ],
)
def test_a_zone_that_is_not_known_is_named(text):
    assert warnings(read(text)) == {"time_zone_unknown"}


def test_a_period_named_tz_is_no_zone():
    table = read("# Tz = 5\n" + hourly(Tz=[5, 6], zone=[3, 3]))
    assert (times(table)[0], list(series(table))) == ("2020-01-01 00:00", ["Tz", "zone"])


def test_the_option_is_for_the_files_that_state_no_zone():
    files = {
        "a": hourly(hs=[1, 2]).replace("time", "time (UTC)"),
        "b": hourly("2020-01-01T02", wl=[3, 4]),
    }
    assert "time_zone_unstated" in warnings(read(files))
    table = read(files, time_zone="UTC+02:00")
    assert (series(table), table.warnings) == ({"hs": [1, 2], "wl": [3, 4]}, ())
    assert warnings(read(files["a"], time_zone="UTC+02:00")) == {"time_zone_overridden"}


@pytest.mark.parametrize(
    ("title", "cells", "first"),
    [
        ("when", [202001311830, 202001311840], "2020-01-31 18:30"),
        ("stamp", [20200131, 20200201], "2020-01-31 00:00"),
        ("date", [202001, 202002], "2020-01-01 00:00"),
        ("date", [2020032, 2020033], "2020-02-01 00:00"),
        ("date", [20200131.25, 20200131.75], "2020-01-31 06:00"),
    ],
)
def test_dates_as_numbers_in_any_column(title, cells, first):
    table = read(f"hs,tp,dir,{title}\n" + "".join(f"1.5,7,200,{cell}\n" for cell in cells))
    assert (times(table)[0], list(series(table))) == (first, ["hs", "tp", "dir"])


@pytest.mark.parametrize(
    "text",
    [
        "level,Year\n4.5,1991\n4.25,1990\n",
        "water year,q\n1990,5\n1993,4\n",
        "Winter,level\n1990/91,4.5\n1991/92,4.25\n",
    ],
)
def test_years_alone_give_one_event_a_year(text):
    table = with_rate(read(text))
    assert (len(table.columns), table.events_per_year, table.observed_years) == (1, 1, 2)


def test_numbered_events_and_repeated_years_give_no_rate():
    for text in "event,hs\n1990,4.5\n1991,4.25\n", "year,hs\n1990,4.5\n1990,4.25\n":
        assert with_rate(read(text)).events_per_year is None


def test_one_mistyped_date_does_not_swap_day_and_month():
    cells = [f"{day:02}/03/2021 {hour:02}:00" for day in range(1, 6) for hour in range(0, 24, 6)]
    cells[9] = "03/30/2021 06:00"
    text = "time,hs\n" + "".join(f"{cell},1.5\n" for cell in cells)
    assert "line 11" in refusal(text, "bad_time")
    assert times(read(text, bad_rows="skip"))[-1] == "2021-03-05 18:00"
    daily = "time,hs\n01/03/2021,1\n02/03/2021,1\n03/30/2021,1\n00/03/2021,1\n05/03/2021,1\n"
    refusal(daily, "ambiguous_dates", bad_rows="skip")


POSITIONS = [
    ("54°30’36”N", "3°15’18”W"),
    ("54º 30´ 36´´ N", "003º 15´ 18´´ W"),
    ("N 54 30 36", "W 003 15 18"),
    ("N54°30.6'", "W3°15.3'"),
    ("54 30 36", "−3 15 18"),
    ("54:30:36", "-3:15:18"),
    ("54-30.6N", "003-15.3W"),
    ("54d30m36sN", "3d15m18sW"),
    ("54 deg 30.6 min North", "3 deg 15.3 min West"),
    ("5430.60N", "00315.30W"),
    ("54.51 n", "3.255 w"),
    ("54.51°", "-3.255°"),
]


@pytest.mark.parametrize(("lat", "lon"), POSITIONS)
def test_positions_as_people_type_them(lat, lon):
    tables = [
        read(f"# Latitude: {lat}\n# Longitude: {lon}\n" + hourly(hs=[1.5])),
        read(f"Lat = {lat}, Lon = {lon}\n" + hourly(hs=[1.5, 2.5])),
        read(hourly(lat=[lat] * 2, lon=[lon] * 2, hs=[1.5, 2.5])),
        read(hourly(hs=[1.5]), sites=f"site,lat,lon\nhs,{lat},{lon}\n"),
    ]
    for table in tables:
        site = table.columns[0].site
        assert (site.lat, site.lon, len(table.columns)) == pytest.approx((54.51, -3.255, 1))


@pytest.mark.parametrize(
    "text",
    [
        "# Position: N 54 30.6 W 003 15.3\n" + hourly(hs=[1.5]),
        "# Position: 54°30.6′N 3°15.3′W\n" + hourly(hs=[1.5]),
        "# lon, lat: -3.255, 54.51\n" + hourly(hs=[1.5]),
        "# Lat 54.51 Lon -3.255 Depth 25 m\n" + hourly(hs=[1.5]),
        hourly(lat_deg=[54], lat_min=[30.6], lon_deg=[3], lon_min=[15.3], EW=["W"], hs=[1.5]),
    ],
)
def test_positions_in_pairs_and_in_parts(text):
    [found] = read(text).columns
    assert (found.site.lat, found.site.lon) == pytest.approx((54.51, -3.255))


@pytest.mark.parametrize("lat", ["54°75'N", "54*30'N", "543036", "54.5 30 N"])
def test_a_position_is_never_read_in_part(lat):
    table = read(f"# Latitude: {lat}\n# Longitude: 3.5\n" + hourly(hs=[1.5]))
    assert (table.columns[0].site, warnings(table)) == (None, {"position_not_read"})


def test_eastings_and_northings():
    sites = "site,Easting (m),Northing (m)\nhs,500000,4982950\n"
    assert read(hourly(hs=[1.5]), sites).columns[0].site.y_km == 4982.95
    assert read(hourly(hs=[1.5]), sites, crs="EPSG:32631").columns[0].site.lat == pytest.approx(45)
    assert list(series(read("x (m),y (m)\n1.5,2\n2.5,3\n"))) == ["x", "y"]


@pytest.mark.parametrize(
    ("above", "options"),
    [
        ("# Missing values: -77, -88\n", {}),
        ("# −77 = no data; -88 means not measured\n", {}),
        ("", {"missing": ["-77,-88"]}),
        ("", {"missing": ["level=−77; −88"]}),
    ],
)
def test_a_files_own_codes(above, options):
    table = read(above + hourly(level=[-120, -77, 30, -88]), **options)
    assert (series(table)["level"], table.warnings) == ([-120, None, 30, None], ())


def test_a_code_that_matches_nothing_is_named():
    assert warnings(read(hourly(level=[-120, 30]), missing=["-77"])) == {"missing_unused"}


def test_negative_codes_where_nothing_is_negative():
    table = read(hourly(Hsig=[-9, 1.5], Tm01=[-9, 5.5], Dir=[-99, 250], level=[-9, -12]))
    assert series(table) == {
        "Hsig": [None, 1.5],
        "Tm01": [None, 5.5],
        "Dir": [None, 250],
        "level": [-9, -12],
    }
    assert series(read(hourly(dir=[-99, -170, 20])))["dir"] == [-99, -170, 20]
    assert series(read(hourly(hs=[1.5, 2], tp_sea=[-9, -9])))["tp_sea"] == [None, None]
    assert warnings(read(hourly(Tp=[-1, 5.5]))) == {"impossible_values"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (hourly(**{"Wind dir (towards)": [10, 20]}), "going to"),
        (hourly(current_dir_to=[10, 20]), "going to"),
        ("# Directions follow the oceanographic convention\n" + hourly(mwd=[10, 20]), "going to"),
        ("time,Dir\n,deg to\n2020-01-01,10\n2020-01-02,20\n", "going to"),
        (hourly(**{"dir (rad)": [1.5, 2.5]}), "radians"),
        ("# Dir: Cartesian convention\n" + hourly(Dir=[10, 20]), "from east"),
        ("# Direction coming from, relative to true north\n" + hourly(Dir=[10, 20]), None),
    ],
)
def test_directions_by_another_convention(text, said):
    messages = [warning.message for warning in read(text).warnings]
    assert [said in message for message in messages] == [True] * bool(said)


@pytest.mark.parametrize(
    "text",
    [
        "time,hs [m, corrected],tp (s, mean)\n2020-01-01,1.5,7\n2020-01-02,2.5,8\n",
        "time hs tp\n# buoy was moved\n2020-01-01 1.5 7\n2020-01-02 2.5 8\n",
        "# time hs tp\n# new sensor fitted\n2020-01-01 1.5 7\n2020-01-02 2.5 8\n",
        "time hs tp\nchecked by Ann\n2020-01-01 1.5 7\n2020-01-02 2.5 8\n",
        "Unnamed: 0,time,hs,tp\n7,2020-01-01,1.5,7\n3,2020-01-02,2.5,8\n",
        ",Unnamed: 0,hs,tp\n0,7,1.5,7\n1,3,2.5,8\n",
        "X,hs,tp\n1,1.5,7\n2,2.5,8\n",
    ],
)
def test_names_stay_on_their_columns(text):
    assert {name[:2]: values for name, values in series(read(text)).items()} == {
        "hs": [1.5, 2.5],
        "tp": [7, 8],
    }


def test_a_header_with_too_many_names_is_named():
    assert "header_longer" in warnings(read("time,level, corrected,hs\n2020-01-01,0.5,2.5\n"))


def test_an_index_that_pandas_saved_is_no_series(tmp_path):
    frame = pd.DataFrame({"hs": [1.5, 2.5, 3.5]}, [7, 3, 4])
    frame.to_parquet(tmp_path / "a")
    frame.to_excel(tmp_path / "b.xlsx")
    assert (
        series(read(tmp_path / "a")) == series(read(tmp_path / "b.xlsx")) == {"hs": [1.5, 2.5, 3.5]}
    )


@pytest.mark.parametrize(
    "first",
    ["time," + ",".join(f"2020-01-0{day}" for day in range(1, 6)), "site,1990,1991,1992,1993,1994"],
)
def test_series_in_rows(first):
    table = read(f"{first}\nA,1.5,2,3,4,5\nB,6.5,,8,9,10\n")
    assert series(table) == {"A": [1.5, 2, 3, 4, 5], "B": [6.5, None, 8, 9, 10]}
    assert (with_rate(table).events_per_year is not None, warnings(table)) == (
        True,
        {"series_in_rows"},
    )


def test_a_column_for_each_month_is_named():
    months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    assert warnings(read(f"year,{months}\n1990{',1.5' * 12}\n")) == {"calendar_columns"}


@pytest.mark.parametrize(
    "beside", [{"tt": 737791.0 + np.arange(3)}, {"lat": np.arange(5.0), "lon": np.arange(5.0)}]
)
def test_a_matlab_matrix_runs_along_its_time_and_across_its_sites(tmp_path, beside):
    savemat(tmp_path / "file.mat", {"hs": np.arange(15.0).reshape(5, 3) / 2, **beside})
    assert series(read(tmp_path / "file.mat"))["hs_2"] == [1.5, 2, 2.5]


def test_files_of_different_quantities_or_datums_are_not_one_series():
    def file(start, quantity, datum):
        return hourly(
            start, station=["A"] * 2, parameter=[quantity] * 2, datum=[datum] * 2, value=[1, 2]
        )

    table = read({"a": file("2020", "hs", "CD"), "b": file("2021", "wl", "CD")})
    assert list(series(table)) == ["value_hs", "value_wl"]
    assert "mixed_datums" in warnings(
        read({"a": file("2020", "wl", "CD"), "b": file("2021", "wl", "MSL")})
    )
    assert warnings(read(hourly(datum=["CD", "MSL"], wl=[1, 2]))) == {"mixed_datums"}


@pytest.mark.parametrize(
    ("rows", "rate", "years"), [(slice(None, None, 4), 5, 10), (slice(100), 20, 5)]
)
def test_an_export_that_lost_rows_does_not_keep_its_rate(tmp_path, rows, rate, years):
    days = np.arange(200) * 18.26 + np.random.default_rng(0).uniform(0, 18, 200)
    time = np.datetime64("2000", "ms") + (days * 86_400).astype("timedelta64[s]")
    peaks = Table((Column("hs", np.full(200, 1.5)),), time, observed_years=10, events_per_year=20)
    write_dataset(peaks, "csv", tmp_path / "peaks", annotated=True)
    note, header, *lines = (tmp_path / "peaks").read_text().splitlines()
    table = read("\n".join([note, header, *lines[rows]]))
    assert (table.events_per_year, table.observed_years) == pytest.approx((rate, years), rel=0.03)
    assert "rate_doubtful" in warnings(table)


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n１．５,－２\n0.25,900\n2,100\n",
        "a,b\n1.5,(2)\n0.25,900\n2,100\n",
        "a,b\n1.5,2.0-\n0.25,900\n2,100\n",
        "a,b\n-,-\n1.5,-2\n0.25,900\n2,100\n",
        "a,b,who\n1.5,-2,Ann\0\0\n0.25,900,Bo\0\n2,100,Cy\n",
    ],
)
def test_numbers_as_people_type_them(text):
    assert series(read(text)) == {"a": [1.5, 0.25, 2], "b": [-2, 900, 100]}


def test_brackets_that_may_mean_doubt_are_refused():
    for text in hourly(level=[2.1, "(2.3)", 2.2]), hourly(hs=[0.1, "(2.3)", 2.2]):
        assert "negative, or" in refusal(text, "ambiguous_number")


def test_thousands_among_whole_hundreds():
    assert series(read("p;q\n380;1\n1.038;1\n664;1\n659;1\n"))["p"] == [380, 1038, 664, 659]


def test_a_station_is_one_however_its_name_is_typed():
    names = ["Den Hélder", "Hoek", "DEN\xa0HE\u0301LDER", "Hoek"]
    rows = (f"{name},2020-01-0{1 + n // 2},{n}\n" for n, name in enumerate(names))
    assert series(read("station,time,hs\n" + "".join(rows))) == {
        "Den Hélder": [0, 2],
        "Hoek": [1, 3],
    }


def test_aligned_notes_are_no_header():
    table = read(
        "# Location   : pier\n# Unit       : level\n202001010600  1.5\n202001010610  2.5\n"
    )
    assert (times(table)[0], series(table)) == ("2020-01-01 06:00", {"column_2": [1.5, 2.5]})
