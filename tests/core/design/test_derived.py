"""Joining records on time, and defining columns."""

import numpy as np
import pytest

import stormtail as st
from stormtail.events.matching import matched_rows

HOURS = np.datetime64("2020-01-01T00:00", "ms") + np.arange(48) * np.timedelta64(1, "h")


@pytest.mark.parametrize("match", ["nearest", "largest"])
@pytest.mark.parametrize("tolerance", [0, 3, 40])
def test_matching_is_the_naive_search(match, tolerance):
    rng = np.random.default_rng(tolerance)
    time, wanted = np.sort(rng.choice(500, 150, replace=False)), rng.integers(-50, 550, 200)
    values = np.where(rng.random(150) < 0.2, np.nan, rng.integers(0, 9, 150))
    expected = []
    for moment in wanted:
        near = np.flatnonzero((abs(time - moment) <= tolerance) & ~np.isnan(values))
        cost = abs(time[near] - moment) if match == "nearest" else -values[near]
        expected.append(near[cost.argmin()] if len(near) else -1)
    stamps = (
        minutes.astype("datetime64[m]").astype("datetime64[ms]") for minutes in (wanted, time)
    )
    assert matched_rows(*stamps, values, tolerance, match).tolist() == expected


def test_nothing_is_lost_or_made_up_quietly():
    later = {"wl": np.arange(24.0), "hs": np.full(24, 150.0)}, HOURS[24:] + np.timedelta64(10, "m")
    made = st.derive_series(
        {"hs": np.full(48, 2.0)},
        HOURS,
        join=[later],
        define={"top": "max(wl, 1) + hs", "root": "sqrt(wl - depth)", "both": "hs + hs_2"},
        constants={"depth": 2},
        units={"hs": "m", "wl": "metres", "hs_2": "cm"},
    )
    assert made.series.names == ("hs", "wl", "hs_2", "top", "root", "both")
    assert made.series.column("top")[23:27] == pytest.approx([np.nan, 3, 3, 4], nan_ok=True)
    assert [(c.source, c.made_from, c.unit, c.missing) for c in made.columns[2:5]] == [
        (1, ("hs",), "cm", 24),
        (None, ("wl", "hs"), "m", 24),
        (None, ("wl",), None, 26),
    ]
    assert (made.joins[0].tolerance_minutes, made.joins[0].largest_offset_minutes) == (30, 10)
    said = {"column_renamed", "rows_unmatched", "undefined_values", "mixed_units"}
    assert {warning.code for warning in made.warnings} == said


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"define": {"hs": "2"}}, "name_taken"),
        ({"define": {"a": "hz"}}, "unknown_column"),
        ({"define": {"a": "log(-hs)"}}, "empty_series"),
        ({"join": [({"wl": np.ones(48)}, HOURS + np.timedelta64(9, "D"))]}, "no_overlap"),
        ({"join": [({"wl": np.ones(48)}, HOURS)], "time": None}, "no_time"),
    ],
)
def test_what_cannot_be_done_is_refused(options, code):
    with pytest.raises(st.InputError) as raised:
        st.derive_series({"hs": np.ones(48)}, **{"time": HOURS} | options)
    assert raised.value.code == code
