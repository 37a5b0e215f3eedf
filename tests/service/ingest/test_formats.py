"""NetCDF, Excel, Parquet, MATLAB and JSON files, each written here from synthetic values."""

import contextlib
import gzip
import json
from datetime import date, datetime, time

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy.io import savemat

from stormtail.base.errors import InputError
from stormtail_service.ingest.inline import InlineData, inline_table
from stormtail_service.ingest.options import ReadLimits
from stormtail_service.problems import TooLargeError
from tests.service.ingest.uploads import column, detected, read, refusal, series, times, warnings

HOURS = ("time", [6, 7], {"units": "hours since 2020-01-01"})
MORNING = ["2020-01-01 06:00", "2020-01-01 07:00"]


def test_a_packed_grid_in_any_order_of_axes(netcdf):
    packed = np.array([[[100, 110], [200, 210]], [[300, 310], [-32767, -32767]]], "i2")
    about = {"scale_factor": np.float32(0.01), "add_offset": 1.0, "fill": -32767, "units": "m"}
    path = netcdf(
        time=HOURS,
        lon=("lon", [359.5, 0]),
        lat=("lat", [55, 54]),
        swh=("lon lat time", packed, about),
    )
    assert series(read(path)) == {
        "swh_55N_0.5W": [2, 2.1],
        "swh_54N_0.5W": [3, 3.1],
        "swh_55N_0E": [4, 4.1],
    }
    assert list(series(read(path, box="53,-1,54.5,1"))) == ["swh_54N_0.5W"]
    assert list(series(read(path, points=["54,0"]))) == ["swh_54N_0.5W"]
    assert times(read(gzip.compress(path.read_bytes()))) == MORNING
    refusal(path, "no_sites", box="0,0,1,1")
    refusal(path, "unknown_column", variables=["hs"])
    with pytest.raises(TooLargeError, match="`box`"):
        read(path, limits=ReadLimits(max_columns=2))


def test_valid_time_and_both_kinds_of_expver(netcdf):
    place = {"latitude": ("latitude", [54.0]), "longitude": ("longitude", [3.0])}
    new = netcdf(
        valid_time=("valid_time", [1577858400, 1577862000], {"units": "seconds since 1970-01-01"}),
        expver=("valid_time", ["0001", "0005"]),
        number=("", 0),
        swh=("valid_time latitude longitude", [[[1.5]], [[2.5]]]),
        **place,
    )
    assert (series(read(new)), times(read(new))) == ({"swh": [1.5, 2.5]}, MORNING)
    halves = np.reshape([1.5, np.nan, np.nan, 2.5], (2, 2, 1, 1))
    old = netcdf(
        time=HOURS,
        expver=("expver", [1, 5]),
        swh=("time expver latitude longitude", halves),
        **place,
    )
    assert series(read(old)) == {"swh": [1.5, 2.5]}


def test_named_stations_with_flags_and_depths(netcdf):
    meanings = {"flag_values": [1, 3, 4], "flag_meanings": "good questionable bad"}
    path = netcdf(
        time=HOURS,
        name=(
            "station letters",
            np.array([[b"A", b""], [b"B", b"2"]]),
            {"cf_role": "timeseries_id"},
        ),
        lat=("station", [54.0, 55.0]),
        lon=("station", [3.0, 4.0]),
        depth=("depth", [1.0, 5.0], {"units": "m"}),
        hs=("station time", [[1.0, 9.0], [3.0, 4.0]], {"ancillary_variables": "primary"}),
        primary=("station time", [[1, 4], [3, 1]], meanings),
        u=("time depth station", np.arange(8.0).reshape(2, 2, 2)),
    )
    assert read(path).warnings[0].message.startswith("'hs_A' has values that the file itself flags")
    table = read(path, flags="apply")
    assert (series(table)["hs_A"], series(table)["hs_B2"]) == ([1, None], [3, 4])
    assert (series(table)["u_5m_B2"], column(table, "u_5m_B2").site.lon) == ([3, 7], 4)
    assert detected(table)["flags_kept"] == {"hs": {"questionable": 1}}


def test_ragged_stations(netcdf):
    path = netcdf(
        time=("obs", [6, 7, 7], HOURS[2]),
        count=("station", [2, 1], {"sample_dimension": "obs"}),
        station_name=("station", ["A", "B"]),
        lat=("station", [54.0, 55.0]),
        lon=("station", [3.0, 4.0]),
        hs=("obs", [1.5, 2.5, 3.5]),
    )
    assert series(read(path)) == {"A": [1.5, 2.5], "B": [None, 3.5]}
    assert column(read(path), "B").site.lat == 55


def test_of_several_time_axes_the_waves_have_priority(netcdf):
    path = netcdf(
        sstTime=("sstTime", [1, 2, 3], HOURS[2]),
        sst=("sstTime", [9.5, 9.25, 9.5]),
        waveTime=("waveTime", *HOURS[1:]),
        waveHs=("waveTime", [1.5, 2.5]),
        x=("", 3.5),
        y=("", 52.5),
    )
    assert series(read(path)) == {"waveHs": [1.5, 2.5]}
    assert "variables_set_aside" in warnings(read(path))
    assert read(path, variables=["sst"]).rows == 3


@pytest.mark.parametrize(
    ("units", "calendar", "value"),
    [
        ("hours since 1-1-1 00:00:0.0", "standard", 17_698_230),
        ("days since 0001-01-01", "proleptic_gregorian", 737_424.25),
        ("minutes since 2020-01-01 07:00:00 +01:00", "gregorian", 0),
        ("days since 2000-01-01", "noleap", 7300.25),
        ("days since 2000-01-01", "360_day", 7200.25),
    ],
)
def test_calendars(netcdf, units, calendar, value):
    about = {"units": units, "calendar": calendar}
    path = netcdf(time=("time", [value], about), hs=("time", [1.5]))
    assert times(read(path)) == MORNING[:1]


def test_a_classic_file_that_is_cut_short_is_not_filled_with_zeros(netcdf):
    hours = np.arange(500.0)
    path = netcdf("NETCDF3_CLASSIC", time=("time", hours, HOURS[2]), hs=("time", hours + 0.5))
    refusal(path.read_bytes()[:-16], "damaged_file")


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Report 7 of 2020"])
    sheet = book.create_sheet("waves")
    sheet.append([None, "Buoy 1"])
    sheet.append([])
    sheet.append([None, "Date", "Time", "Hs\n(m)", "Tp"])
    sheet.append([None, date(2020, 1, 1), time(6), 1.234, "#N/A"])
    sheet.append([None, datetime(2020, 1, 1), time(7), 2.345, "8,5"])
    book.save(tmp_path / "book")
    table = read(tmp_path / "book")
    assert (series(table), times(table)) == ({"Hs": [1.234, 2.345], "Tp": [None, 8.5]}, MORNING)
    assert (detected(table)["sheet"], detected(table)["header_line"]) == ("waves", 3)
    assert "sheets_set_aside" in warnings(table)
    refusal(tmp_path / "book", "unknown_sheet", sheets=["tides"])
    sheet["XFD1048576"] = 1
    book.save(tmp_path / "book")
    with pytest.raises(TooLargeError):
        read(tmp_path / "book")


def test_sheets_are_joined_like_files(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, values in (("A", [1.5, 2]), ("B", [3.5, 4])):
            pd.DataFrame({"hs": values}, pd.to_datetime(MORNING)).to_excel(book, sheet_name=name)
    table = read(tmp_path / "book.xlsx", sheets=["A", "B"])
    assert series(table) == {"hs_A": [1.5, 2], "hs_B": [3.5, 4]}


def test_parquet(tmp_path):
    index = pd.to_datetime(MORNING, utc=True).tz_convert("Europe/Oslo")
    columns = {"hs": [1.5, None], "n": [1, 2], "who": pd.Categorical(["a", "b"]), "list": [[1], []]}
    pd.DataFrame(columns, index).to_parquet(tmp_path / "file")
    table = read(tmp_path / "file")
    assert (series(table), times(table)) == ({"hs": [1.5, None], "n": [1, 2]}, MORNING)
    refusal((tmp_path / "file").read_bytes()[:-9], "damaged_file")


def test_matlab(tmp_path):
    data = {"t": 737791 + np.array([6, 7]) / 24, "Hs": np.arange(1, 7).reshape(2, 3) / 2}
    content = {
        "time": data.pop("t"),
        "data": data,
        "lat": [54, 55, 56],
        "lon": [1, 2, 3],
        "by": "me",
    }
    savemat(tmp_path / "file.mat", content, do_compression=True)
    table = read(tmp_path / "file.mat")
    assert series(table) == {"Hs_1": [0.5, 2], "Hs_2": [1, 2.5], "Hs_3": [1.5, 3]}
    assert (times(table), table.columns[2].site.lat) == (MORNING, 56)
    with pytest.raises(TooLargeError):
        read(tmp_path / "file.mat", limits=ReadLimits(max_unpacked_bytes=100))
    refusal(b"MATLAB 7.3 MAT-file" + bytes(600), "damaged_file")


@contextlib.contextmanager
def hdf5(path, matlab):
    with h5py.File(path, "w", userblock_size=512 * matlab) as file:
        yield file
    if matlab:
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file")


def test_matlab_7_3_is_transposed_and_its_objects_are_not_numbers(tmp_path):
    with hdf5(tmp_path / "file", matlab=True) as file:
        file.create_group("data").attrs["MATLAB_class"] = np.bytes_("struct")
        for name, values, kind in [
            ("time", [737791 + np.array([6, 7]) / 24], "double"),
            ("data/Hs", [[0.5, 2], [1, 2.5], [1.5, 3]], "double"),
            ("data/when", np.uint32([[3, 1]]), "datetime"),
        ]:
            file.create_dataset(name, data=values).attrs["MATLAB_class"] = np.bytes_(kind)
    table = read(tmp_path / "file")
    assert series(table) == {"Hs_1": [0.5, 2], "Hs_2": [1, 2.5], "Hs_3": [1.5, 3]}
    assert times(table) == MORNING
    assert "variables_set_aside" in warnings(table)
    with pytest.raises(TooLargeError):
        read(tmp_path / "file", limits=ReadLimits(max_unpacked_bytes=60))


@pytest.mark.parametrize("matlab", [False, True])
@pytest.mark.parametrize("way", ["storage", "link", "virtual"])
def test_a_file_cannot_take_data_from_another(tmp_path, way, matlab):
    other = str(tmp_path / "other")
    with h5py.File(other, "w") as file:
        file["hs"] = np.arange(9.0)
    with hdf5(tmp_path / "file", matlab) as file:
        if way == "storage":
            file.create_dataset("group/hs", [9], "u1", external=[(other, 0, 9)])
        elif way == "link":
            file["group/hs"] = h5py.ExternalLink(other, "hs")
        else:
            layout = h5py.VirtualLayout((9,), "f8")
            layout[:] = h5py.VirtualSource(other, "hs", (9,))
            file.create_virtual_dataset("group/hs", layout)
    refusal(tmp_path / "file", "external_data")


@pytest.mark.parametrize(
    "content",
    [
        {"series": {"hs": [1.5, None]}, "time": ["2020-01-01T07:00+01:00", "2020-01-01T07:00"]},
        [{"time": MORNING[0], "hs": 1.5}, {"time": MORNING[1]}],
        {
            "metadata": {"id": "1"},
            "data": [{"t": t, "hs": v} for t, v in zip(MORNING, ["1.5", ""], strict=True)],
        },
        {"timezone": "GMT", "hourly": {"time": MORNING, "hs": [1.5, None]}},
        {"table": {"columnNames": ["time", "hs"], "rows": [[MORNING[0], 1.5], [MORNING[1], None]]}},
    ],
)
def test_json(content):
    table = read(json.dumps(content))
    assert (series(table), times(table)) == ({"hs": [1.5, None]}, MORNING)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('{"series": {"a": [1, 2], "b": [1]}}', "unequal_lengths"),
        ('{"series": {"a": []}}', "no_data"),
        ('{"series": {"a": [1], "a": [2]}}', "bad_json"),
        ('{"series": {"a": [NaN]}}', "bad_json"),
        ('{"series": {"a": [1]}, "sites": {"b": {"lat": 1, "lon": 1}}}', "unknown_column"),
        ('{"series": {"a": [1', "bad_json"),
        ('{"error": "no data"}', "no_table"),
        pytest.param("[" * 100_000, "bad_json", id="deep"),
    ],
)
def test_bad_json(text, code):
    refusal(text, code)


def test_inline_values_are_taken_as_they_are():
    table = inline_table(InlineData(series={"a": [999, 1]}, time=MORNING[::-1]))
    assert (series(table), times(table)) == ({"a": [1, 999]}, MORNING)
    with pytest.raises(InputError, match="row 1"):
        inline_table(InlineData(series={"a": [1, 2]}, time=MORNING[:1] * 2))
    for wrong in ({"time": [2020]}, {"time": ["20200101"]}, {"series": {"a": [True]}}):
        with pytest.raises(ValidationError):
            InlineData(**{"series": {"a": [1]}} | wrong)
