"""Long form, several files, sites files and archives."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from stormtail_service.ingest.options import ReadLimits
from stormtail_service.problems import TooLargeError
from tests.service.ingest.uploads import column, hourly, read, refusal, series, times, warnings


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "station,time,hs\nA,2020-01-01,1\nB,2020-01-01,2\nB,2020-01-02,3\n",
            {"A": [1, None], "B": [2, 3]},
        ),
        (
            "STN,YYYYMMDD,FX,P\n260,20200101,1,5\n270,20200101,2,6\n",
            {"FX_260": [1], "FX_270": [2], "P_260": [5], "P_270": [6]},
        ),
        (
            "time,harbour,hs\n2020-01-01,Den Helder,1\n2020-01-01,Hoek,2\n",
            {"Den Helder": [1], "Hoek": [2]},
        ),
        (
            "time,site,parameter,value\n2020-01-01,A,hs,1\n2020-01-01,A,tp,7\n2020-01-01,B,hs,2\n",
            {"hs_A": [1], "tp_A": [7], "hs_B": [2]},
        ),
        (
            "buoy,time,hs\nA,2020-01-01,1\nA,2020-01-02,2\nB,2020-01-03,3\nB,2020-01-04,4\n",
            {"A": [1, 2, None, None], "B": [None, None, 3, 4]},
        ),
        ("site,year,level\nA,1990,1\nB,1990,2\nB,1991,3\n", {"A": [1, None], "B": [2, 3]}),
        (
            "time,gauge\n2020-01-01,5\n2020-01-02,7\n2020-01-03,5\n2020-01-04,7\n",
            {"gauge": [5, 7, 5, 7]},
        ),
    ],
)
def test_long_form(text, expected):
    assert series(read(text)) == expected


def test_long_form_keeps_each_series_its_site_and_unit():
    table = read(
        "time,lat,lon,variable,value,unit\n2020-01-01,54,3,hs,1,m\n2020-01-01,55,3,hs,2,m\n"
        "2020-01-01,54,3,tp,7,s\n"
    )
    assert [(c.name, c.unit, c.site.lat) for c in table.columns] == [
        ("hs_54N_3E", "m", 54),
        ("hs_55N_3E", "m", 55),
        ("tp_54N_3E", "s", 54),
    ]


def test_long_form_does_not_hide_a_conflict_or_a_change_of_unit():
    text = "station,time,hs\nA,2020-01-01,1\nB,2020-01-01,2\nB,2020-01-01,3\n"
    assert "line 3 (2), line 4 (3)" in refusal(text, "conflicting_times")
    refusal("time,value,unit\n2020-01-01,1,m\n2020-01-02,100,cm\n", "mixed_units")


def test_a_file_a_year_is_joined_in_time():
    table = read({"b_2021.csv": hourly("2021", hs=[3], tp=[7]), "b_2020.csv": hourly(hs=[1, 2])})
    assert series(table) == {"hs": [1, 2, 3], "tp": [None, None, 7]}
    assert table.reading["joins"] == ["append"]


def test_a_file_a_site_and_year():
    files = {
        f"{buoy}h{year}.txt": hourly(str(year), hs=[buoy % 10, year - 2000])
        for year in (2020, 2021)
        for buoy in (41001, 41002)
    }
    table = read(files, sites="site,lat,lon\n41001h,34,-72\n41002h,31,-75\n")
    assert series(table) == {"hs_41001h": [1, 20, 1, 21], "hs_41002h": [2, 20, 2, 21]}
    assert column(table, "hs_41002h").site.lat == 31


def test_files_of_one_period_are_different_sites_unless_they_agree():
    one, other = hourly(hs=[1, 2, 3]), hourly(hs=[4, 5, 6])
    assert series(read({"a.csv": one, "b.csv": other})) == {"hs_a": [1, 2, 3], "hs_b": [4, 5, 6]}
    assert series(read({"a.csv": one, "copy.csv": one})) == {"hs": [1, 2, 3]}
    message = refusal({"a.csv": one, "b.csv": other}, "conflicting_times", join="append")
    assert "a.csv line 2 (1), b.csv line 2 (4)" in message


def test_files_from_different_places_are_never_appended():
    files = {
        "a.csv": "# lat: 54, lon: 3\n" + hourly(hs=[1, 2]),
        "b.csv": "# lat: 56, lon: 3\n" + hourly("2021", hs=[3, 4]),
    }
    assert list(series(read(files))) == ["hs_a", "hs_b"]
    assert "no_common_rows" in warnings(read(files))


def test_a_wave_buoy_meets_a_tide_gauge():
    files = {
        "gauge.csv": hourly(level=[0.1, 0.2, 0.3]),
        "buoy.csv": hourly("2020-01-01T00:56", hs=[1, 2, 3]),
    }
    table = read(files)
    assert series(table) == {"level": [0.1, 0.2, 0.3, None], "hs": [None, 1, 2, 3]}
    assert [time[11:] for time in times(table)] == ["00:00", "01:00", "02:00", "02:56"]
    assert (table.reading["times_moved"], table.reading["tolerance_minutes"]) == (2, 30)
    assert read(files, tolerance_minutes=3).rows == 6


def test_files_without_times():
    by_year = {"a": "year,dover\n1990,1\n1991,2\n", "b": "year,harwich\n1989,3\n1991,4\n"}
    assert series(read(by_year)) == {"dover": [None, 1, 2], "harwich": [3, None, 4]}
    by_row = {"a": "x\n1\n", "b": "y\n2\n"}
    refusal(by_row, "cannot_join")
    assert series(read(by_row, join="merge")) == {"x": [1], "y": [2]}
    refusal({"a": "x\n1\n", "b": hourly(x=[2])}, "cannot_join")


def test_units_must_agree_between_periods():
    files = {"a": hourly(**{"wl (m)": [1, 2]}), "b": hourly("2021", **{"wl (cm)": [100, 200]})}
    refusal(files, "mixed_units")


def test_a_sites_file_in_any_dialect():
    table = read("007,B,C\n1,2,3\n", sites="site;x_km;y_km\n007;1,5;2\nb;3;4\nD;5;6\n")
    assert [c.site and c.site.x_km for c in table.columns] == [1.5, 3, None]
    assert warnings(table) == {"sites_missing", "sites_unused"}


@pytest.mark.parametrize(
    "sites",
    [
        "site,east,north\na,1,2\n",
        "site,lat,lon\na,95,2\nb,50,2\n",
        "site,lat,lon\na,50,\nb,50,2\n",
        "site,lat,lon\na,50,1\na,51,1\n",
        "site,lat,lon\nz,50,1\n",
    ],
)
def test_bad_sites_files(sites):
    refusal("a,b\n1,2\n", "bad_sites_file", sites=sites)


def test_box_and_points_choose_among_the_sites_of_any_file():
    text, sites = "a,b,c\n1,2,3\n", "site,lat,lon\na,50,179\nb,50,-179\nc,50,0\n"
    assert list(series(read(text, sites, box="40,170,60,-170"))) == ["a", "b"]
    assert list(series(read(text, sites, points=["50.1,0.1"]))) == ["c"]
    refusal(text, "no_sites", box="40,170,60,-170")


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda b: zipped({"a": b})]
)
def test_packed_files(pack):
    packed = pack(hourly(hs=range(500)).encode())
    assert read(packed).rows == 500
    refusal(packed[: len(packed) // 2], "damaged_file")
    with pytest.raises(TooLargeError):
        read(packed, limits=ReadLimits(max_unpacked_bytes=1000))


def test_an_archive_of_years_with_its_sites_and_documents():
    files = {
        "d/2020.csv.gz": gzip.compress(hourly(hs=[1]).encode()),
        "../2021.csv": hourly("2021", hs=[2]),
        "d/sites.csv": "site,lat,lon\nhs,54,3\n",
        "d/README.txt": "version 1 2",
        "d/notes.txt": "No numbers here",
        "__MACOSX/d/._2020.csv": b"\0\5",
    }
    table = read(zipped(files))
    assert (series(table), table.columns[0].site.lat) == ({"hs": [1, 2]}, 54)
    assert [item["name"] for item in table.reading["set_aside"]] == ["d/README.txt", "d/notes.txt"]
    assert series(read(zipped(files), members=["2021*"])) == {"hs": [2]}


def test_a_tar_archive():
    out, content = io.BytesIO(), b"hs\n1.5\n"
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        member = tarfile.TarInfo("a.csv")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    assert series(read(out.getvalue())) == {"hs": [1.5]}


@pytest.mark.parametrize(
    "limits", [ReadLimits(max_rows=9), ReadLimits(max_columns=2), ReadLimits(max_cells=25)]
)
def test_limits(limits):
    with pytest.raises(TooLargeError, match="the limit is"):
        read(hourly(a=range(10), b=range(10)), limits=limits)


def test_long_form_cannot_spread_past_the_limit():
    rows = "".join(f"s{n // 2},{2000 + n}-01-01,1\n" for n in range(100))
    with pytest.raises(TooLargeError):
        read("station,time,hs\n" + rows, limits=ReadLimits(max_cells=1000))
