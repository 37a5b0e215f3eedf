import csv
import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from stormtail_service.export.dataset import write_dataset
from stormtail_service.export.rows import csv_text
from stormtail_service.shapes import GeographicSite, PlaneSite
from stormtail_service.table import Column, Labels, Table
from tests.service.ingest.uploads import read, refusal, series

FORMATS = ["csv", "json", "parquet", "netcdf"]
TIME = np.array(["1899-12-31T23:59:59.250", "2020-01-01", "2020-01-02"], "datetime64[ms]")
VALUES = np.array([0.1 + 0.2, np.nan, -1e-300])
PLAIN = Table((Column("hs", VALUES, "m"), Column("6201045", VALUES * 2)), TIME)
ODD_NAMES = ["=1+1", "'=x", "time", "lat", "lon", 'a,"b";=c', "Hs (m)", "波/高", " x ", "#", "a\nb"]
TABLES = {
    "plain": PLAIN,
    "no times, an empty row": replace(PLAIN, time=None),
    "one column": Table((Column("hs", VALUES),)),
    "values like codes": Table(
        (Column("hs", np.array([999.0, 1, 2])), Column("none", VALUES * np.nan))
    ),
    "odd names": Table(tuple(Column(name, VALUES) for name in ODD_NAMES), TIME),
    "labels": replace(PLAIN, time=None, labels=Labels("event", ("007", "=A1", "'x, y"))),
    "storm peaks": Table(
        (Column("a", VALUES, "m", GeographicSite(lat=54.5, lon=-3.25)), Column("b", VALUES)),
        TIME,
        Labels("event", ("1", "2", "3")),
        observed_years=1.5,
        events_per_year=2,
    ),
    "simulated": Table((Column("a", VALUES, site=PlaneSite(x_km=1, y_km=-2)),), synthetic=True),
}


@pytest.fixture
def export(tmp_path):
    def write(table, format, **options):
        write_dataset(table, format, tmp_path / "export", **options)
        return tmp_path / "export"

    return write


def content(table):
    time = None if table.time is None else table.time.tolist()
    return list(series(table).items()), [c.unit for c in table.columns], time, table.labels


def description(table):
    sites = [column.site for column in table.columns]
    return sites, table.observed_years, table.events_per_year, table.synthetic


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("name", TABLES)
def test_exports_read_back_unchanged(export, name, format):
    back = read(export(TABLES[name], format, annotated=True))
    assert content(back) == content(TABLES[name])
    assert description(back) == description(TABLES[name])


@pytest.mark.parametrize("name", TABLES)
def test_plain_csv_keeps_names_units_times_labels_and_values(export, name):
    assert content(read(export(TABLES[name], "csv"))) == content(TABLES[name])


def test_other_programs_open_the_exports(export):
    frame = pd.read_csv(export(PLAIN, "csv"), engine="pyarrow")
    assert list(frame) == ["time", "hs [m]", "6201045"]
    np.testing.assert_array_equal(frame["hs [m]"], VALUES)
    np.testing.assert_array_equal(pd.read_parquet(export(PLAIN, "parquet"))["hs"], VALUES)
    with xr.open_dataset(export(PLAIN, "netcdf")) as file:
        np.testing.assert_array_equal(file["time"], TIME)
        np.testing.assert_array_equal(file["hs"], VALUES)


def test_netcdf_passes_the_cf_compliance_checker(export, tmp_path):
    from compliance_checker.cf.cf import CF1_11Check
    from compliance_checker.suite import CheckSuite

    units = ["deg", "m NAP", "Degree true", "deg C", "0.1 m/s", "m s**-1", "-", None]
    columns = tuple(Column(f"series {j}", VALUES, unit) for j, unit in enumerate(units))
    suite = CheckSuite()
    suite.checkers = {"cf": CF1_11Check}
    for table in Table(columns, TIME), TABLES["storm peaks"], TABLES["simulated"]:
        with suite.load_dataset(str(export(table, "netcdf").rename(tmp_path / "a.nc"))) as file:
            results, errors = suite.run_all(file, ["cf"])["cf"]
        assert ([result.msgs for result in results if result.msgs], errors) == ([], {})


def test_a_stale_annotation_is_not_trusted(export, tmp_path):
    text = export(PLAIN, "csv", annotated=True).read_text()
    refusal(text.replace("hs [m],6201045", "6201045,hs [m]"), "bad_annotation")
    with xr.open_dataset(export(PLAIN, "netcdf")) as file:
        file[["6201045"]].to_netcdf(tmp_path / "subset")
    assert list(series(read(tmp_path / "subset"))) == ["6201045"]


@pytest.mark.parametrize("name", ["odd names", "labels"])
def test_no_cell_of_an_export_is_a_formula(export, name):
    text = export(TABLES[name], "csv").read_text()
    for delimiter in ",;":
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "@"))]


def test_result_tables_keep_numbers_and_disarm_text():
    rows = [["=cmd", -1.5, None], ["-x", np.float64(0.1), np.nan], ['a,"b"', np.int64(3), True]]
    assert csv_text(["@name", "value", "note"], rows) == (
        '\'@name,value,note\n\'=cmd,-1.5,\n\'-x,0.1,\n"a,""b""",3,true\n'
    )
