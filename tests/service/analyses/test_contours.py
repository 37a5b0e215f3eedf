import pytest

from tests.data import newlyn


@pytest.fixture(scope="module")
def data(api):
    frame = newlyn().assign(other=lambda rows: rows["wave"] + rows["surge"])
    return {
        "dataset": api.upload(frame)["id"],
        "columns": ["wave", "surge"],
        "events_per_year": 100,
    }


def test_the_design_point_is_the_greatest_load_on_the_contour(api, data):
    job = api.run("contours", data=data, return_periods=[50], load="0.3*wave + surge", bootstrap=0)
    (contour,) = job["result"]["contours"]
    greatest = max(0.3 * wave + surge for wave, surge in contour["points"])
    assert contour["design_point"]["load"]["value"] == pytest.approx(greatest)
    assert contour["design_point"]["return_period"] == pytest.approx(50, rel=0.05)
    assert (contour["upper"], job["request"]["quantile"]) == (None, 0.9)


@pytest.mark.parametrize(
    ("change", "options", "code"),
    [
        ({"columns": None}, {}, "two_columns_needed"),
        ({"events_per_year": None}, {}, "no_event_rate"),
        ({}, {"return_periods": [0.01]}, "bad_return_period"),
        ({}, {"load": "wave > 3"}, "bad_expression"),
        ({}, {"load": "other"}, "unknown_column"),
        ({}, {"margins": {"model": "empirical"}}, "margins_without_tail"),
    ],
)
def test_refusals_come_at_once(api, data, change, options, code):
    response = api.post("/v1/contours", json={"data": data | change, **options})
    assert (response.status_code, response.json()["code"]) == (422, code)
