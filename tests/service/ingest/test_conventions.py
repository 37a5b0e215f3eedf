"""The CF conventions, and the formats that need an extra. Every file is written here."""

import json
import shutil
import zipfile

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from stormtail_service.ingest.formats import detect
from stormtail_service.ingest.options import ReadLimits
from stormtail_service.problems import TooLargeError
from tests.service.ingest.uploads import column, detected, read, refusal, series, times, warnings

HOURS = ("time", [6, 7], {"units": "hours since 2020-01-01"})
MORNING = ["2020-01-01 06:00", "2020-01-01 07:00"]
GRID = np.arange(1.0, 9).reshape(2, 2, 2)
UTM_31 = {
    "grid_mapping_name": "transverse_mercator",
    "longitude_of_central_meridian": 3.0,
    "latitude_of_projection_origin": 0.0,
    "scale_factor_at_central_meridian": 0.9996,
    "false_easting": 500_000.0,
    "false_northing": 0.0,
}
# The rotated origin lies 90° from the pole, on the meridian opposite: at 50 N, 10 E.
POLE = {
    "grid_mapping_name": "rotated_latitude_longitude",
    "grid_north_pole_latitude": 40.0,
    "grid_north_pole_longitude": -170.0,
}


def place(table, index=0):
    site = table.columns[index].site
    return site and pytest.approx(tuple(site.model_dump().values()), abs=1e-3)


@pytest.mark.parametrize(
    ("unit", "scale", "mapping"),
    [
        ("m", 1, UTM_31),
        ("kilometres", 1e-3, UTM_31 | {"false_easting": 500.0}),
        ("km", 1e-3, UTM_31),
        ("Meter", 1, {"grid_mapping_name": "Unknown projected", "epsg": 32631}),
        ("m", 1, {"proj4": "+proj=utm +zone=31 +datum=WGS84"}),
    ],
)
def test_a_projected_grid_is_put_on_the_globe(netcdf, unit, scale, mapping):
    # On the central meridian, 45° N is 4,984,944 m from the equator before scaling.
    path = netcdf(
        time=HOURS,
        y=("y", np.array([4_984_944.4 * 0.9996, 5.1e6]) * scale, {"units": unit}),
        x=("x", np.array([5e5, 6e5]) * scale, {"units": unit}),
        crs=("", 0, mapping),
        hs=("time y x", GRID, {"grid_mapping": "crs"}),
    )
    assert place(read(path)) == (45, 3)
    assert series(read(path, points=["45.1,3.1"])) == {"hs_1": [1, 5]}


def test_a_plane_grid_is_refused_with_advice_that_works(netcdf):
    path = netcdf(
        time=HOURS,
        northing=("j", [4_982_950.0, 5.1e6], {"units": "meters", "axis": "Y"}),
        easting=("i", [5e5, 6e5], {"units": "meters", "axis": "X"}),
        hs=("time j i", GRID),
    )
    assert place(read(path)) == (500, 4982.95)
    with pytest.raises(TooLargeError, match="once `crs` names"):
        read(path, limits=ReadLimits(max_columns=3))
    assert "`crs`" in refusal(path, "no_sites", box="44,2,45.5,3.5")
    chosen = read(path, limits=ReadLimits(max_columns=3), crs="EPSG:32631", box="44,2,45.5,3.5")
    assert (len(chosen.columns), place(chosen)) == (1, (45, 3))


@pytest.mark.parametrize(
    ("names", "north", "east"),
    [
        ("rlat rlon", {}, {}),
        ("lat lon", {"standard_name": "grid_latitude"}, {"standard_name": "grid_longitude"}),
        ("lat lon", {"units": "degrees_north"}, {"units": "degrees_east"}),
        ("y x", {"units": "degrees"}, {"units": "degrees"}),
    ],
)
def test_rotated_axes_are_no_positions_whatever_their_names(netcdf, names, north, east):
    y, x = names.split()
    axes = {"time": HOURS, y: (y, [0.0, 1], north), x: (x, [0.0, 1], east)}
    table = read(
        netcdf(**axes, pole=("", 0, POLE), hs=(f"time {names}", GRID, {"grid_mapping": "pole"}))
    )
    assert (place(table), place(table, 2)) == ((50, 10), (51, 10))
    if north.get("units") != "degrees_north":
        unexplained = read(netcdf(**axes, hs=(f"time {names}", GRID)))
        assert (place(unexplained), warnings(unexplained)) == (None, {"position_not_read"})


def test_each_variable_of_a_staggered_grid_has_its_own_points(netcdf):
    def axes(grid, lat, lon):
        return {
            f"lat_{grid}": (f"j_{grid} i_{grid}", lat, {"units": "degree_north"}),
            f"lon_{grid}": (f"j_{grid} i_{grid}", lon, {"units": "degree_east"}),
        }

    path = netcdf(
        time=HOURS,
        **axes("u", [[54.0], [55]], [[3.5], [3.5]]),
        **axes("rho", [[54.0, 54], [55, 55]], [[3.0, 4], [3, 4]]),
        u=("time j_u i_u", GRID[:, :, :1]),
        zeta=("time j_rho i_rho", GRID),
    )
    assert series(read(path, points=["55,3.9"])) == {"u_55N_3.5E": [3, 7], "zeta_55N_4E": [4, 8]}


def test_the_faces_of_a_mesh_lie_amid_their_nodes(netcdf):
    mesh = {"cf_role": "mesh_topology", "node_coordinates": "nx ny", "face_node_connectivity": "of"}
    path = netcdf(
        time=HOURS,
        mesh=("", 0, mesh),
        nx=(
            "node",
            [0.0, 3000, 0, 3000],
            {"units": "m", "standard_name": "projection_x_coordinate"},
        ),
        ny=(
            "node",
            [0.0, 0, 3000, 3000],
            {"units": "m", "standard_name": "projection_y_coordinate"},
        ),
        of=("face corner", [[1, 2, 3, -9], [1, 2, 4, 3]], {"start_index": 1, "fill": -9}),
        level=("time face", GRID[0], {"mesh": "mesh", "location": "face"}),
    )
    assert (place(read(path)), place(read(path), 1)) == ((1, 1), (1.5, 1.5))


def test_ragged_stations_on_a_plane_and_a_buoy_that_heaves(netcdf):
    x, y = ("station", [1000.0, 2000], {"units": "m"}), ("station", [0.0, 500], {"units": "m"})
    count = ("station", [1, 1], {"sample_dimension": "obs"})
    ragged = netcdf(t=("obs", *HOURS[1:]), count=count, x=x, y=y, hs=("obs", [1.5, 2.5]))
    assert place(read(ragged), 1) == (2, 0.5)
    assert place(read(netcdf(time=HOURS, x=("time", *x[1:]), y=("time", *y[1:])))) is None


def test_forecast_steps_that_are_not_in_the_time_are_named(netcdf):
    path = netcdf(time=HOURS, step=("step", [0, 6], {"units": "hours"}), hs=("time step", GRID[0]))
    assert warnings(read(path)) == {"forecast_steps"}


def test_a_grid_of_thousands_of_points_is_read(netcdf):
    axes = {"lat": ("lat", 50 + np.arange(55) / 10), "lon": ("lon", np.arange(91) / 10)}
    path = netcdf(time=HOURS, **axes, hs=("time lat lon", np.ones((2, 55, 91))))
    assert len(read(path).columns) == 5005


@pytest.mark.parametrize("order", ["station obs", "obs station"])
def test_stations_that_each_have_their_own_times(netcdf, order):
    def laid(values):
        return np.array(values).T if order.startswith("obs") else values

    table = read(
        netcdf(
            t=(order, laid([[6.0, 7], [7, -1]]), HOURS[2] | {"fill": -1}),
            lat=("station", [54.0, 55.0]),
            lon=("station", [3.0, 4.0]),
            hs=(order, laid([[1.5, 2.5], [3.5, np.nan]])),
        )
    )
    assert (series(table), times(table)) == ({"1": [1.5, 2.5], "2": [None, 3.5]}, MORNING)
    assert (place(table, 1), warnings(table)) == ((55, 4), set())


@pytest.mark.parametrize(
    ("values", "about"),
    [
        ([20200101.25, 20200101 + 7 / 24], {"units": "day as %Y%m%d.%f"}),
        ([2020010106, 2020010107], {}),
        (["2020-01-01_06:00:00", "2020-01-01_07:00:00"], {}),
        ([7, 8], {"units": "hours since 2020-01-01 00:00:00 CET"}),
        ([1, 2], {"units": "hours since 2020-01-01 00:00:00 UTC-5"}),
        ([16, 17], {"units": "hours since 2020-01-01", "time_zone": "AEST"}),
        ([6, 7], {"units": "hours since 20200101T000000Z"}),
        (159_689 + np.array([6, 7]) / 24, {"units": "days since 1582-10-15"}),
        (159_690 + np.array([6, 7]) / 24, {"units": "days since 1582-10-04"}),
        ([6, 7], {"units": "hours since 2020-01-01", "calendar": "julian"}),
    ],
)
def test_times(netcdf, values, about):
    table = read(netcdf(time=("time", values, about), hs=("time", [1.5, 2.5])))
    assert (times(table), list(series(table))) == (MORNING, ["hs"])


def test_times_in_months_in_parts_in_years_and_in_nothing(netcdf):
    hs = ("n", [1.5, 2.5])
    monthly = netcdf(time=("n", [1, 14], {"units": "months since 1960-01-01"}), hs=hs)
    assert times(read(monthly)) == ["1960-02-01 00:00", "1961-03-01 00:00"]
    parts = {"year": [2020] * 2, "month": [1, 1], "day": [1, 1], "hour": [6, 7]}
    table = read(netcdf(**{name: ("n", values) for name, values in parts.items()}, hs=hs))
    assert (times(table), list(series(table))) == (MORNING, ["hs"])
    assert read(netcdf(year=("n", [1990, 1991]), hs=hs)).labels.values == ("1990", "1991")
    assert warnings(read(netcdf(time=("n", [0, 1], {"units": "s"}), hs=hs))) == {"time_not_read"}
    unknown = ("n", [0, 1], {"units": "hours since 2020-01-01 00:00 CST"})
    refusal(netcdf(time=unknown, hs=hs), "unknown_time_zone")


def test_flags_as_bits_and_as_fields_of_bits(netcdf):
    about = {
        "flag_masks": [1, 6, 6, 8],
        "flag_values": [1, 2, 4, 8],
        "flag_meanings": "sensor_failed interpolated missing spike_test_passed",
        "fill": -1,
    }
    path = netcdf(
        time=("time", np.arange(6), HOURS[2]),
        hs=("time", np.arange(1.0, 7), {"ancillary_variables": "state"}),
        state=("time", [0, 3, 4, 8, 2, -1], about),
    )
    assert series(read(path))["hs"] == [1, 2, None, 4, 5, 6]
    assert series(read(path, flags="apply"))["hs"] == [1, None, None, 4, 5, 6]
    assert detected(read(path))["flags_kept"] == {"hs": {"sensor_failed": 1, "interpolated": 2}}


def test_a_flag_that_no_variable_names_is_mentioned(netcdf):
    flag = ("time", [1, 4], {"flag_values": [1, 4], "flag_meanings": "good bad"})
    table = read(netcdf(time=HOURS, hs=("time", [1.5, 9.5]), quality=flag))
    assert "'quality'" in table.warnings[0].message


def test_unsigned_values_with_their_range_and_fill(netcdf):
    def signed(*numbers):
        return np.array(numbers, "u2").view("i2")

    about = {"_Unsigned": "True", "valid_range": signed(0, 50_000), "fill": -1}
    stored = ("time", signed(200, 40_000, 60_000, 65_535), about)
    path = netcdf(time=("time", np.arange(4), HOURS[2]), level=stored)
    assert series(read(path))["level"] == [200, 40_000, None, None]


def test_a_direction_going_to_is_named_and_can_be_turned(netcdf):
    to, coming = ({"standard_name": f"sea_surface_wave_{way}_direction"} for way in ("to", "from"))
    path = netcdf(time=HOURS, a=("time", [10.0, 270], to), b=("time", [10.0, 270], coming))
    assert [warning.message[:3] for warning in read(path).warnings] == ["'a'"]
    turned = read(path, turn=["a"])
    assert (series(turned), turned.warnings) == ({"a": [190, 90], "b": [10, 270]}, ())


def test_groups(netcdf):
    path = netcdf(time=HOURS)
    with netCDF4.Dataset(path, "a") as file:
        for name in "AB":
            file.createGroup(name).createVariable("hs", "f8", "time")[:] = [1.5, ord(name)]
    assert (series(read(path)), times(read(path))) == ({"hs": [1.5, 65]}, MORNING)
    assert "sheets_set_aside" in warnings(read(path))
    assert series(read(path, sheets=["A", "B"])) == {"hs_A": [1.5, 65], "hs_B": [1.5, 66]}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("version", "folder"), [(2, "."), (3, "waves.zarr")])
def test_zarr(tmp_path, version, folder):
    coordinates = {"time": pd.to_datetime(MORNING), "lat": [54.0, 55], "lon": [3.0, 4]}
    grid = xr.Dataset({"hs": (list(coordinates), np.where(GRID % 4, GRID, np.nan))}, coordinates)
    packing = {"hs": {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -9}}
    grid.to_zarr(tmp_path / "store" / folder, zarr_format=version, encoding=packing)
    shutil.make_archive(tmp_path / "waves", "zip", tmp_path / "store")
    table = read(tmp_path / "waves.zip")
    assert series(table) == {"hs_54N_3E": [1, 5], "hs_54N_4E": [2, 6], "hs_55N_3E": [3, 7]}
    assert (times(table), detected(table)["format"]) == (MORNING, "zarr")


def test_a_zarr_store_cannot_name_code_to_run(tmp_path):
    with zipfile.ZipFile(tmp_path / "store", "w") as archive:
        about = {"shape": [1], "chunks": [1], "filters": [{"id": "pickle"}]}
        archive.writestr("hs/.zarray", json.dumps(about))
    assert "'pickle'" in refusal(tmp_path / "store", "unknown_format")


@pytest.mark.parametrize("edition", [1, 2])
def test_grib(edition):
    eccodes = pytest.importorskip("eccodes")

    def message(step, values):
        handle = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
        keys = {"shortName": "swh", "dataDate": 20200101, "dataTime": 0, "step": step}
        keys |= {"Ni": 2, "Nj": 2, "bitmapPresent": 1, "missingValue": 9999}
        keys |= {f"{axis}DirectionIncrementInDegrees": 1 for axis in "ij"}
        for which, lat, lon in ("First", 55, 358), ("Last", 54, 359):
            keys[f"latitudeOf{which}GridPointInDegrees"] = lat
            keys[f"longitudeOf{which}GridPointInDegrees"] = lon
        for key, value in keys.items():
            eccodes.codes_set(handle, key, value)
        eccodes.codes_set_values(handle, np.array(values, float))
        return eccodes.codes_get_message(handle)

    data = message(7, [5, 6, 7, 9999]) + message(6, [1, 2, 3, 9999])
    table = read(data)
    assert series(table) == {"swh_55N_2W": [1, 5], "swh_55N_1W": [2, 6], "swh_54N_2W": [3, 7]}
    assert (times(table), table.columns[0].unit, place(table)) == (MORNING, "m", (55, -2))
    assert list(series(read(data, points=["54.1,-1"]))) == ["swh_54N_2W"]
    refusal(data + message(6, [2, 2, 3, 9999]), "conflicting_times")
    refusal(data[:-20], "damaged_file")


def test_dfs0(tmp_path):
    import mikeio

    item = mikeio.ItemInfo("Level", mikeio.EUMType.Water_Level)
    level = mikeio.DataArray(np.array([1.5, np.nan]), time=pd.to_datetime(MORNING), item=item)
    level.to_dfs(tmp_path / "level.dfs0")
    table = read((tmp_path / "level.dfs0").read_bytes())
    assert (series(table), times(table)) == ({"Level": [1.5, None]}, MORNING)
    assert column(table, "Level").unit == "m"


@pytest.mark.parametrize(("head", "extra"), [(b"GRIB\0\0\0\2", "grib"), (b"DHI_DFS_", "mike")])
def test_a_reader_that_is_not_installed_is_named(monkeypatch, head, extra):
    monkeypatch.setattr(detect, "find_spec", lambda name: None)
    assert f"stormtail[{extra}]" in refusal(head, "reader_not_installed")


def test_usgs_water_services():
    def gauge(site, name, values, flag):
        where = {"geogLocation": {"latitude": 39.5, "longitude": -74.25}}
        rows = [
            {
                "value": value,
                "qualifiers": [flag],
                "dateTime": f"2020-01-01T0{hour}:00:00.000-05:00",
            }
            for hour, value in enumerate(values, 1)
        ]
        return {
            "sourceInfo": {"siteCode": [{"value": site}], "geoLocation": where},
            "variable": {
                "variableName": name,
                "unit": {"unitCode": "ft"},
                "noDataValue": -999999.0,
            },
            "values": [{"value": rows}],
        }

    one, other = (
        gauge("01", "Gage height, ft", ["4.5", "-999999"], "A"),
        gauge("02", "Gage height, ft", ["2", "3"], "P"),
    )
    table = read(json.dumps({"value": {"timeSeries": [one]}}))
    assert (series(table), times(table), table.warnings) == (
        {"Gage height": [4.5, None]},
        MORNING,
        (),
    )
    table = read(json.dumps({"value": {"timeSeries": [one, other]}}))
    assert series(table) == {"01": [4.5, None], "02": [2, 3]}
    assert (place(table), column(table, "02").unit) == ((39.5, -74.25), "ft")
    assert warnings(table) == {"flagged_values_kept"}


def test_geojson_records():
    point = {"type": "Point", "coordinates": [3.5, 54.5]}
    features = [{"geometry": point, "properties": {"time": t, "value": "1.5"}} for t in MORNING]
    table = read(json.dumps({"features": features}))
    assert (series(table), place(table)) == ({"value": [1.5, 1.5]}, (54.5, 3.5))


def test_dia_with_several_values_at_a_time():
    head = "[IDT;*DIF*]\n[W3H]\nLOC;TEST;Test;P;W84;3300000;54153600\n[MUX]\n"
    head += "MXP;1;CODE\nMXE;1;T;DIMSLS\nMXP;2;WATHTE\nMXE;2;I;cm\n"
    values = (
        "[RKS]\nTYD;20200101;0700;20200101;0800\n[WRD]\n20200101;0700;1/0;95:20200101;0800;2/0;-60:"
    )
    table = read(head + values)
    assert (series(table), times(table)) == ({"CODE": [1, 2], "WATHTE": [95, -60]}, MORNING)
    assert place(table) == (54.26, 3.5)


def test_dia():
    # The origin of the Dutch grid, at Amersfoort, is 155 km east and 463 km north.
    head = "[IDT;*DIF*;A;CENT;20200401]\n[W3H]\nPAR;WATHTE;Waterhoogte;J\nEHD;I;cm\n"
    head += "LOC;TEST;Test;P;RD;15500000;46300000\n"
    even = "[RKS]\nTYD;20200101;0700;20200101;0900;60;min\n[WRD]\n12/0:-999999999/99:\n-3/25:\n"
    uneven = (
        "[RKS]\nTYD;20200102;0100;20200102;0715\n[WRD]\n20200102;0100;80/0:20200102;0715;-60/0:\n"
    )
    table = read(head + even + uneven)
    assert series(table) == {"WATHTE": [12, None, -3, 80, -60]}
    assert times(table)[::4] == ["2020-01-01 06:00", "2020-01-02 06:15"]
    assert (place(table), table.columns[0].unit) == ((52.1552, 5.3872), "cm")
    assert warnings(table) == {"flagged_values_kept"}
    assert "call for 3" in refusal(head + even.replace("-3/25:", ""), "damaged_file")
