"""Faults of a record: found on upload, repeated by jobs, and masked in a request. All synthetic."""

import numpy as np
import pytest
from scipy.signal import lfilter

from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.events.covariates import month_of
from stormtail.events.roles import assign_roles
from stormtail_service.ingest.checks import faults_of
from stormtail_service.table import Column, Labels, Table
from tests.service.ingest.uploads import hourly

START = np.datetime64("2010-01-01", "ms")


def clock(days, hours=1):
    return START + np.timedelta64(hours, "h") * np.arange(days * 24 // hours)


def weather(rows, seed, memory=0.97):
    return lfilter(
        [np.sqrt(1 - memory**2)], [1, -memory], np.random.default_rng(seed).normal(size=rows)
    )


def levels(days, seed=0):
    hours = np.arange(days * 24)
    tide = np.cos(2 * np.pi * hours / 12.42) + 0.3 * np.cos(2 * np.pi * hours / 12)
    return tide + 0.15 * weather(len(hours), seed)


def waves(days, seed=0):
    """Three-hourly, with rough winters."""
    season = np.cos(2 * np.pi * np.arange(days * 8) / 2922)
    return np.exp(0.4 + 0.3 * season + 0.45 * weather(days * 8, seed, 0.93))


def found(time, **columns):
    table = Table(tuple(Column(name, values) for name, values in columns.items()), time)
    warnings, faults = faults_of(table)
    return {warning.code: warning.message for warning in warnings}, faults


@pytest.mark.parametrize(
    ("first", "burst"),
    [
        (300, [9.1, 9.4]),
        (300, [101, 60, 250, 99]),
        (0, [-30, -31, -30]),
        (700, [20.5] * 5 + [21] * 15),
    ],
)
def test_a_run_of_false_values(first, burst):
    values = levels(30)
    values[first : first + len(burst)] = burst
    said, [fault] = found(clock(30), wl=values)
    assert (fault.code, fault.first_row, fault.last_row) == (
        "false_run",
        first + 1,
        first + len(burst),
    )
    assert f"{burst[0]:g}" in said["false_run"]


def test_a_surge_and_a_hurricane_are_no_faults():
    surge = 3 * np.exp(-0.5 * ((np.arange(720) - 300) / 5) ** 2)
    hurricane = 13 * np.exp(-0.5 * ((np.arange(2920) - 2000) / 3) ** 2)
    assert found(clock(30), wl=levels(30) + surge) == ({}, [])
    assert found(clock(365, 3), hs=waves(365) + hurricane) == ({}, [])


@pytest.mark.parametrize(("days", "size"), [(60, 1), (730, 0.4), (2000, -0.2)])
def test_a_step_in_the_datum_is_found_with_its_time_and_size(days, size):
    row = days * 15
    said, [fault] = found(clock(days), wl=levels(days) + size * (np.arange(days * 24) >= row))
    assert abs(fault.first_row - row) < days * 24 / 100
    assert float(said["step_change"].split("(")[1].split(")")[0]) == pytest.approx(size, rel=0.15)


def test_a_change_of_unit_of_sensor_or_of_convention():
    late, middle = np.arange(16_000) >= 9000, abs(np.arange(16_000) - 8000) < 2000
    direction = 250 + 40 * weather(16_000, 1, 0.9)
    columns = {
        "hs": waves(2000) * np.where(late, 3.28, 1),
        "surge": weather(16_000, 2) * np.where(late, 100, 1),
        "level": 0.2 * weather(16_000, 3) + middle,
        "dir": (direction + 180 * late) % 360,
    }
    faults = [fault for fault in found(clock(2000, 3), **columns)[1] if fault.code == "step_change"]
    stretches = [(fault.first_row, fault.last_row) for fault in faults]
    expected = [(9000, 16_000), (9000, 16_000), (6000, 10_000), (9000, 16_000)]
    np.testing.assert_allclose(stretches, expected, atol=100)


def test_a_step_in_annual_maxima_but_not_a_trend():
    years = Labels("year", tuple(map(str, range(1920, 2000))))
    maxima = np.random.default_rng(0).gumbel(3, 0.15, 80)
    for change, codes in (np.arange(80) >= 50, ["step_change"]), (np.arange(80) / 80, []):
        warnings, _ = faults_of(Table((Column("level", maxima + change),), labels=years))
        assert [warning.code for warning in warnings] == codes


@pytest.mark.parametrize("days", [40, 400, 3000])
def test_seasons_and_a_rising_sea_are_no_faults(days):
    for seed in range(5):
        rise = 0.01 * np.arange(days * 24) / 8766
        assert found(clock(days), wl=levels(days, seed) + rise) == ({}, [])
        assert found(clock(days, 3), hs=waves(days, seed)) == ({}, [])


def test_a_season_that_is_absent_from_the_rows_or_from_one_column():
    time, values = clock(2191, 3), waves(2191)
    winter = np.isin(month_of(time), [12, 1, 2])
    said = found(time[~winter], hs=values[~winter])[0]
    assert "December, January, February of every year" in said["season_absent"]
    some = winter & (time > np.datetime64("2012-06"))
    said = found(time, wind=values, hs=np.where(some, np.nan, values))[0]
    assert said["season_absent"].startswith("'hs' is absent in December, January, February of many")
    outage = (time > np.datetime64("2011-03")) & (time < np.datetime64("2012-08"))
    assert found(time[~outage], hs=values[~outage]) == ({}, [])


def test_a_rate_that_rests_on_a_guess():
    time, values = clock(2191, 3), waves(2191)
    storms = values > np.quantile(values, 0.9)
    assert "the rate is 29" in found(time[storms], hs=values[storms])[0]["rate_doubtful"]
    rng = np.random.default_rng(0)
    some_days = rng.random(2191) < 0.4
    said = found(time[::8][some_days], hs=values[::8][some_days])[0]
    assert "the rate is 365" in said["rate_doubtful"]
    events = np.sort(rng.choice(len(time), 150, replace=False))
    assert found(time[events], hs=values[events]) == ({}, [])


def test_a_change_of_time_step():
    keep = (np.arange(800 * 24) % 3 == 0) | (np.arange(800 * 24) >= 365 * 24)
    said = found(clock(800)[keep], wl=levels(800)[keep])[0]
    assert "from 180 to 60 minutes at about 2011-01-01" in said["time_step_changes"]


@pytest.mark.parametrize(
    ("names", "reference", "warns"),
    [
        (["Battery level", "Tp", "Hm0"], "Hm0", False),
        (["SerialNo", "WaterTemp", "WaterLevel"], "WaterLevel", False),
        (["pressure", "WSPD", "hs"], "WSPD", False),
        (["K13", "Europlatform"], "K13", False),
        (["Templeton", "station_no_2"], "Templeton", False),
        (["vbatt", "K13"], "K13", True),
        (["tilt", "hs"], "hs", True),
        (["voltage", "temperature"], "temperature", True),
    ],
)
def test_the_default_reference(names, reference, warns):
    sample = Sample(np.random.default_rng(0).random((30, len(names))), tuple(names))
    roles = assign_roles(sample, None, False, None, False)
    assert (roles.reference, bool(roles.warnings)) == ((reference,), warns)


def test_housekeeping_alone_is_no_reference():
    with pytest.raises(InputError, match="`reference`"):
        assign_roles(Sample(np.ones((3, 2)), ("battery", "serial")), None, False, None, False)


def test_jobs_repeat_a_fault_until_it_is_masked(api):
    values = levels(60).round(3)
    values[500:504] = [100.8, 101.3, 100.9, 101.4]
    dataset = api.upload(hourly(wl=values).encode())
    [fault] = dataset["reading"]["faults"]

    def peaks(data):
        job = api.run("storm-peaks", data=data, separation_hours=6)
        made = api.get(f"/v1/datasets/{job['result']['dataset']}").json()
        warned = ["false_run" in [w["code"] for w in each["warnings"]] for each in (job, made)]
        return made["columns"][0]["max"] > 100, *warned

    data = {"dataset": dataset["id"]}
    assert peaks(data) == peaks(data | {"mask": [{"first_row": 501}]}) == (True, True, True)
    for keys in ("start", "end"), ("first_row", "last_row"):
        assert peaks(data | {"mask": [{key: fault[key] for key in keys}]}) == (False, False, False)
    inline = api.get(f"/v1/datasets/{dataset['id']}/data", params={"format": "json"}).json()
    assert peaks(inline) == (True, True, True)
    unknown = data | {"mask": [{"first_row": 1, "columns": ["hs"]}]}
    assert api.refused("storm-peaks", data=unknown)["code"] == "unknown_column"
