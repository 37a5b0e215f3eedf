import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stormtail_service.client.readable import Cell, columns, number, text
from stormtail_service.client.tables import as_frame, parsed
from stormtail_service.export.rows import csv_text


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (15.43921, "15.44"),
        (-0.23456, "−0.235"),
        (0.9, "0.9"),
        (0.90004, "0.900"),
        (0.99987, "0.99987"),
        (1.0043, "1.004"),
        (100.0, "100"),
        (999.96, "1000"),
        (9999.7, "10,000"),
        (-0.0, "0"),
        (1e-4, "1×10⁻⁴"),
        (9.996e-7, "1.00×10⁻⁶"),
        (2.976e12, "2.98×10¹²"),
        (math.nan, "–"),
        (None, "–"),
        (True, "yes"),
        (2020, "2020"),
        (58585, "58,585"),
    ],
)
def test_text(value, expected):
    assert text(value) == expected


@settings(derandomize=True, deadline=None)
@given(st.floats(-1e300, 1e300, allow_subnormal=False))
def test_a_printed_number_is_within_half_a_percent(value):
    plain = number(value).translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ","))
    assert float(plain.replace("×10", "e")) == pytest.approx(value, rel=5.001e-3, abs=0)


def test_limits_join_their_estimate_and_empty_columns_go():
    header = ["wave_dir", "eta", "eta_lower", "eta_upper", "distance_km", "reason"]
    rows = [[1.5, 0.8, 0.7, 1.0, 66.8123, None], [2.0, None, None, 0.3, 10.0, None]]
    found = columns(header, rows, verbatim=["wave_dir"])
    assert [column.title for column in found] == ["wave_dir", "η", "distance (km)"]
    assert found[0].cells == [Cell("1.5"), Cell("2.0")]
    assert found[1].cells == [Cell("0.8", "0.7 to 1"), Cell("–", "up to 0.3")]


def test_a_table_reads_back_with_its_names_as_names():
    header = ["x", "y", "n", "p", "fits", "none"]
    rows = [["062001", "=1+1", 10, 1e-9, True, None], ["7", "NA", 20, None, False, None]]
    written, names = csv_text(header, rows), ["062001", "7", "=1+1", "NA"]
    assert parsed(written, names) == (header, rows)
    assert [dtype.kind for dtype in as_frame(written, names).dtypes[2:]] == list("ifbf")
