import time as clock

import numpy as np
import pytest

from tests.service.ingest.uploads import detected, read, refusal, series, times, warnings


def dated(cells, title="time"):
    return f"{title};hs\n" + "".join(f"{cell};{n}.5\n" for n, cell in enumerate(cells))


@pytest.mark.parametrize(
    "cell",
    [
        "2020-01-31 18:30",
        "2020-01-31T18:30:00.000Z",
        "2020-01-31T20:00:00+01:30",
        "2020-01-31 13:30:00 -0500",
        "2020-01-31 19:30 CET",
        "2020/1/31 18:30:00",
        "2020-01-31-18-30",
        "2020-01-31_18-30-00",
        "2020年1月31日 18:30",
        "20200131T1830Z",
        "202001311830",
        "2020013118:30",
        "20200131.183000",
        "31/01/2020 18:30",
        "31.01.2020 18.30",
        "31-1-2020, 18h30",
        "1/31/2020 6:30 PM",
        "31JAN2020-18.30.00",
        "31-Jan-20 18:30",
        "31 janvier 2020 18:30",
        "January 31, 2020 6:30 pm",
        "Fri, 31 Jan 2020 18:30:00 GMT",
        "Fri Jan 31 18:30:00 2020",
        "43861.7708333",
        "43861,7708333",
        "737821.7708333",
        "2458880.2708333",
        "1580495400",
        "1580495400000",
    ],
)
def test_spellings_of_one_time(cell):
    assert read(dated([cell])).time == [np.datetime64("2020-01-31T18:30:00")]


@pytest.mark.parametrize(
    "text",
    [
        "date,time,hs\n31/01/2020,18:30,1.5",
        "date,hs,time\n2020-01-31 00:00:00,1.5,6:30 PM",
        "date,hour,minute,hs\n2020-01-31,18,30,1.5",
        "date,hhmm,hs\n20200131,1830,1.5",
        "date,time,hs\n43861,0.7708333,1.5",
        "date,time,hs\n20200131,18:30,1.5",
        "day,month,year,hour,hs\n31,Jan,2020,18.5,1.5",
        "YY MM DD hh mm hs\n20 01 31 18 30 1.5",
        "jaar;maand;dag;tijd;hs\n2020;1;31;18:30;1,5",
        "year,doy,time,hs\n2020,31,1830,1.5",
        "time hs\n31 Jan 2020 18:30 1.5",
        "date time hs\n2020-01-31 6:30 PM 1.5",
        "datetime,tz_cd,hs\n2020-01-31 13:30,EST,1.5",
        "time (hours since 2020-01-31),hs\n18.5,1.5",
        "time (local),time (UTC),hs\n2020-01-31 19:30,2020-01-31 18:30,1.5",
        "# Time zone: UTC+10\ntime,hs\n2020-02-01 04:30,1.5",
        "# Made at this time: 2024-07-01 12:00:00 CEST\ntime,hs\n2020-01-31 18:30,1.5",
    ],
)
def test_times_over_several_columns_and_with_stated_zones(text):
    table = read(text)
    assert (times(table), series(table)) == (["2020-01-31 18:30"], {"hs": [1.5]})


def test_hour_24_ends_the_day_and_noon_and_midnight_are_twelve():
    assert times(read("date,HH,hs\n19991231,24,1.5")) == ["2000-01-01 00:00"]
    cells = ["1/31/2020 12:00 AM", "1/31/2020 12:00 PM", "1/31/2020 24:00"]
    assert times(read(dated(cells))) == ["2020-01-31 00:00", "2020-01-31 12:00", "2020-02-01 00:00"]


def test_a_wave_height_named_h_is_no_hour():
    table = read("year,month,day,H\n2020,1,1,1.5\n2020,1,2,2\n")
    assert (times(table)[1], series(table)) == ("2020-01-02 00:00", {"H": [1.5, 2]})


def test_the_whole_column_decides_day_or_month_first():
    early = ["01/02/2020"] + [f"02/02/{year}" for year in range(2021, 2100)]
    assert times(read(dated([*early, "13/02/2100"])))[0] == "2020-02-01 00:00"
    assert times(read(dated([*early, "02/13/2100"])))[0] == "2020-01-02 00:00"
    assert "line 3" in refusal(dated(["13/02/2020", "02/13/2020", "14/02/2020"]), "bad_time")


def test_dates_that_could_be_either_are_refused_unless_something_tells():
    cells = ["01/02/2020", "02/02/2020", "03/02/2020"]
    assert "`date_order=dmy` or `date_order=mdy`" in refusal(dated(cells), "ambiguous_dates")
    assert times(read(dated(cells), date_order="mdy"))[0] == "2020-01-02 00:00"
    assert times(read(dated(cells, "date (mm/dd/yyyy)")))[0] == "2020-01-02 00:00"
    through_midnight = read(dated(["02/01/2020 23:00", "02/02/2020 00:00"]))
    assert times(through_midnight)[0] == "2020-02-01 23:00"
    assert "date_order_assumed" in warnings(through_midnight)


def test_two_digit_years():
    days = [f"{day:02}/01/58" for day in range(1, 32)]
    assert times(read(dated(days)))[0] == "1958-01-01 00:00"
    text = "YY MM DD hs\n49 12 31 1.5\n50 01 01 2.5\n"
    refusal(text, "ambiguous_century")
    assert times(read(text, first_year=1900)) == ["1949-12-31 00:00", "1950-01-01 00:00"]


@pytest.mark.parametrize(
    ("cell", "time_format"),
    [("42399.5", "excel1904"), ("12", "hours since 2020-01-31"), ("2003112", "%y%j%H")],
)
def test_a_format_can_be_given(cell, time_format):
    assert times(read(dated([cell]), time_format=time_format)) == ["2020-01-31 12:00"]


def test_columns_can_be_given():
    text = "a,b,c,hs\n31,1,2020,1.5\n"
    assert times(read(text, time_columns=["c", "b", "a"])) == ["2020-01-31 00:00"]
    assert read(dated(["2020-01-01"] * 2), time_columns=["none"]).rows == 2


def test_elapsed_time_is_neither_a_time_nor_a_series():
    table = read("time,hs\n0,1.5\n1,2.5\n")
    assert (table.time, list(series(table)), warnings(table)) == (None, ["hs"], {"time_not_read"})


def test_decimal_years_and_months():
    monthly = read("1900.0417; 6980; 0\n1900.1250; 6990; 0\n1900.2083; 7010; 0\n")
    assert [time[:7] for time in times(monthly)] == ["1900-01", "1900-02", "1900-03"]
    assert read("year,month,hs\n1990,1,5.5\n1990,1,6.5\n").labels.values == ("1990", "1990")


def test_an_unreadable_time_names_its_line():
    text = dated(["2020-02-28", "2020-02-30", "2020-03-01"])
    assert "'2020-02-30' in 'time' on line 3" in refusal(text, "bad_time")
    assert series(read(text, bad_rows="skip")) == {"hs": [0.5, 2.5]}
    refusal(dated(["2020-02-28", "2020-02-29", "2020-02-30"]), "bad_time")


AUTUMN = [f"2020-10-25 {hour:02}:00" for hour in (1, 2, 2, 3)]


@pytest.mark.parametrize("direction", [1, -1])
def test_a_named_zone_tells_the_two_passings_of_an_hour_apart(direction):
    table = read(dated(AUTUMN[::direction]), time_zone="Europe/Amsterdam")
    assert [time[11:13] for time in times(table)] == ["23", "00", "01", "02"]
    assert series(table)["hs"] == [0.5, 1.5, 2.5, 3.5][::direction]


def test_cet_follows_summer_time_only_if_the_record_does():
    spring = [f"2020-03-29 {hour:02}:00" for hour in range(5)]
    assert times(read(dated(spring, "time (CET)")))[-1] == "2020-03-29 03:00"
    assert times(read(dated(spring[:2] + spring[3:], "time (CET)")))[-1] == "2020-03-29 02:00"
    assert "does not exist" in refusal(dated(spring), "bad_time", time_zone="Europe/Oslo")


def test_zones_that_are_not_known():
    refusal(dated(["2020-01-01 06:00 CST"]), "unknown_time_zone")
    assert times(read(dated(["2020-01-01 06:00 CST"]), time_zone="-06:00")) == ["2020-01-01 12:00"]
    assert "time_zone_unknown" in warnings(read(dated(["2020-01-01 06:00"], "Time (LST)")))
    refusal(dated(["2020-01-01"]), "bad_option", time_zone="../../etc/passwd")


def test_the_servers_zone_does_not_matter(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Pacific/Auckland")
        clock.tzset()
        table = read(dated(["31/01/2020 18:30"]))
    clock.tzset()
    assert (times(table), detected(table)["time_zone_source"]) == (["2020-01-31 18:30"], "assumed")


def test_rows_are_sorted_and_exact_repeats_counted():
    table = read("time,a,b\n2020-01-02,2,\n2020-01-01,1,1\n2020-01-02,2,5\n2020-01-01,1,1\n")
    assert series(table) == {"a": [1, 2], "b": [1, 5]}
    assert (table.reading["sorted"], table.reading["repeats_dropped"]) == (True, 2)


@pytest.mark.parametrize(
    ("rule", "hs", "direction"),
    [("first", 3, 350), ("last", 2, 20), ("max", 3, 350), ("mean", 2.5, 5)],
)
def test_conflicting_repeats_need_a_rule(rule, hs, direction):
    text = "time,hs,dir\n2020-01-01,3,350\n2020-01-02,1,0\n2020-01-01,2,20\n"
    assert "line 2 (3), line 4 (2)" in refusal(text, "conflicting_times")
    assert series(read(text, duplicates=rule)) == {"hs": [hs, 1], "dir": [direction, 0]}
