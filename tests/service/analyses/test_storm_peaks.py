import numpy as np
import pandas as pd
import pytest


def sea_states(days=800):
    time = pd.date_range("2001-01-01", periods=8 * days, freq="3h")
    wave = np.sin(2 * np.pi * np.arange(len(time)) / 80)
    turning = np.arange(len(time)) * 7.0 % 360
    series = {"a": 3 + 2 * wave, "b": 3 + np.roll(wave, 2), "p": turning, "q": (turning + 90) % 360}
    west, east = {"x_km": 0, "y_km": 0}, {"x_km": 50, "y_km": 0}
    return {
        "series": {name: values.round(6).tolist() for name, values in series.items()},
        "time": time.strftime("%Y-%m-%dT%H:%M").tolist(),
        "sites": {"a": west, "b": east, "p": east, "q": west},
        "units": {"a": "m"},
    }


@pytest.fixture(scope="module")
def dataset(api):
    return api.post("/v1/datasets", json=sea_states()).json()["id"]


def test_the_new_dataset_knows_its_parent_sites_and_rate(api, dataset):
    result = api.run("storm-peaks", data={"dataset": dataset}, threshold={"value": 4})["result"]
    made = api.get(f"/v1/datasets/{result['dataset']}").json()
    assert (made["parent"], made["rows"], result["storms"]) == (dataset, 80, 80)
    assert made["events_per_year"] == result["events_per_year"] == pytest.approx(36.525)
    assert (made["columns"][0]["unit"], made["columns"][1]["site"]["x_km"]) == ("m", 50)
    assert result["directions"] == {"a": "q", "b": "p"}
    first = api.get(f"/v1/datasets/{made['id']}/data", params={"format": "json"}).json()["series"]
    assert [first[name][0] for name in "abpq"] == [5, 4, 22 * 7, 20 * 7 + 90]
    assert result["events"][0] == {
        "start": "2001-01-01T21:00:00Z",
        "peak_time": "2001-01-03T12:00:00Z",
        "duration_hours": 81,
        "cut_short": False,
    }


def test_filters_choose_among_whole_storms(api, dataset):
    def run(**filters):
        data = {"dataset": dataset, "columns": ["a"], **filters}
        return api.run("storm-peaks", data=data, threshold={"value": 4})["result"]

    halves = [
        run(sector={"column": "q", "from_deg": a, "to_deg": b}) for a, b in ((300, 120), (120, 300))
    ]
    assert sum(half["events_per_year"] for half in halves) == pytest.approx(36.525)
    assert {event["duration_hours"] for half in halves for event in half["events"]} == {81}
    june = run(months=[6])
    assert (june["storms"], june["observed_years"]) == (6, pytest.approx(800 / 365.25))
    assert run(period={"end": "2002"})["observed_years"] == pytest.approx(365 / 365.25)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"data": {"series": {"a": [1, 2, 3]}}}, "no_time"),
        ({"reference": ["c"]}, "unknown_column"),
        ({"reference": ["a", "b"], "threshold": {"value": {"a": 4}}}, "bad_threshold"),
        ({"threshold": {"value": 99}}, "no_storms"),
        ({"directions": {"a": "a"}}, "bad_direction"),
    ],
)
def test_refusals(api, dataset, options, code):
    assert api.refused("storm-peaks", **{"data": {"dataset": dataset}, **options})["code"] == code
