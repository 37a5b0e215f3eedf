"""Missing codes, quality flags, and warnings about values."""

import numpy as np
import pandas as pd
import pytest

from stormtail_service.ingest.doubts import doubts_about
from tests.service.ingest.uploads import detected, hourly, read, series, warnings

SEA = (2 + np.sin(np.arange(300) / 9)).round(2).tolist()


@pytest.mark.parametrize(
    "code",
    [
        "99.00",
        "999",
        "9999",
        "-999",
        "-99.9999",
        "-9.99",
        "-32767",
        "9.96921e36",
        "MM",
        "//",
        "NaN",
        "#N/A",
    ],
)
def test_codes_are_missing_and_reported(code):
    table = read(hourly(hs=[code, *SEA]))
    assert series(table)["hs"] == [None, *SEA]
    assert [entry["count"] for entry in detected(table)["missing"]["hs"]] == [1]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("wind_dir", [99, 10, 20]),
        ("x", [99, 250, 270]),
        ("PRES", [999.0, 999.9, 1012.5]),
        ("x", [999.0, 985.5, 990.5]),
        ("x", [999.0, 1021.5, 1022.5]),
        ("level", [-99, 99, -120, 140]),
        ("rain", [99, 0, 86.5]),
        ("RH", [99, 40, 45]),
        ("hs", [9.99, 1.5, 8.5]),
        ("temp", [-9.9, -2, 5]),
    ],
)
def test_real_values_that_look_like_codes_are_data(name, values):
    assert series(read(hourly(**{name: values})))[name] == values


def test_codes_and_values_are_told_apart_within_a_column():
    table = read(hourly(MWD=[99, 999, 270], PRES=[999.0, 9999.0, 1003.5]))
    assert series(table) == {"MWD": [99, None, 270], "PRES": [999, None, 1003.5]}


def test_a_code_that_piles_up_among_the_values():
    levels = list(range(-1200, 1200, 7))
    assert series(read(hourly(mm=levels + [-999] * 40)))["mm"] == levels + [None] * 40
    doubtful = read(hourly(mm=levels + [99] * 40))
    assert None not in series(doubtful)["mm"]
    assert "possible_missing_code" in warnings(doubtful)


def test_detection_can_be_overridden():
    text = hourly(a=[999, -1, 2], b=[-1, "gap", 3])
    table = read(text, detect_missing=False, missing=["a=-1", "gap"])
    assert series(table) == {"a": [999, None, 2], "b": [-1, None, 3]}
    assert not table.warnings


def test_flags_glued_to_numbers():
    text = hourly(level=["1.5", "9.5M", "-99.0N", "1.25T"])
    assert series(read(text))["level"] == [1.5, 9.5, None, 1.25]
    assert "flagged_bad_values" in warnings(read(text))
    assert series(read(text, flags="apply"))["level"] == [1.5, None, None, 1.25]
    assert "flagged_bad_values" not in warnings(read(text, flags="ignore"))


def test_doubts_follow_their_columns_through_long_form_and_joins():
    rows = [f"{station},2020-01-01,{station}.5,{4 if station else 1}\n" for station in range(9)]
    text = "station,time,hs,hs_qc\n" + "".join(rows)
    table = read(
        {"2020.csv": text.replace(",4\n", ",1\n"), "2021.csv": text.replace("2020", "2021")}
    )
    assert not doubts_about(table.warnings, ["0"])
    first, last = doubts_about(table.warnings, ["0", "1", "8"])
    assert first.message.startswith(
        "'1' has values that the file itself flags as bad: 1, up to 1.5"
    )
    assert last.message == "Values that the file flags as bad were kept in '8'. Check them."
    assert doubts_about([first, last], ["8"]) == [last]


def test_flag_columns_are_applied_only_where_their_meaning_is_known():
    table = read(hourly(hs=[1.5, 8.5], hs_qc=[1, 4], tp=[7, 8], Q_FLAG=[1, 3]), flags="apply")
    assert series(table) == {"hs": [1.5, None], "tp": [7, 8]}
    assert warnings(table) == {"flagged_values_removed", "flagged_values_kept"}


def test_points_of_the_compass():
    assert series(read(hourly(wind_dir=["N", "WSW", "-"]))) == {"wind_dir": [0, 247.5, None]}


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({100: -0.1}, "negative_wave_height"),
        ({100: 12.5}, "lone_spike"),
        ({100: 55.5}, "implausible_wave_height"),
        (dict.fromkeys(range(100, 160), 1.75), "stuck_sensor"),
    ],
)
def test_doubtful_values_are_warned_of_and_kept(change, code):
    values = [change.get(row, value) for row, value in enumerate(SEA)]
    table = read(hourly(hs=values))
    assert code in warnings(table)
    assert series(table)["hs"] == values


def test_sound_series_raise_no_warning():
    rng = np.random.default_rng(0)
    rain = np.where(np.arange(300) % 100 < 60, 0, rng.exponential(3, 300).round(1))
    assert not read(hourly(hs=SEA, rain=rain, peaks=rng.pareto(2, 300).round(3))).warnings


def test_a_long_rounded_calm_is_no_stuck_sensor():
    rng = np.random.default_rng(0)
    hs = np.round(2 + rng.gamma(2, size=4000), 1)
    for start, length in zip(range(50, 3900, 100), rng.integers(2, 9, 39), strict=True):
        hs[start : start + length] = 0.9
    time = pd.date_range("2001-01-01", periods=4000, freq="3h")

    def codes(level):
        hs[3960:3984] = level
        return warnings(read(pd.DataFrame({"time": time, "hs": hs}).to_csv(index=False)))

    assert "stuck_sensor" not in codes(0.9)
    assert "stuck_sensor" in codes(4.0)
