import numpy as np
import pandas as pd
import pytest

from tests.core.design.seas import sea_states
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
        ({}, {"model": "dnv"}, "bad_option"),
        ({}, {"method": "iform", "quantile": 0.9}, "bad_option"),
        ({}, {"holdout": {"series": {"wave": [1.0]}}}, "unknown_column"),
    ],
)
def test_refusals_come_at_once(api, data, change, options, code):
    response = api.post("/v1/contours", json={"data": data | change, **options})
    assert (response.status_code, response.json()["code"]) == (422, code)


def test_a_surface_with_a_holdout_is_served_and_drawn(api):
    seas = pd.DataFrame(sea_states(2, np.random.default_rng(0)))
    seas["wind"] = 2 * seas["hs"] + np.random.default_rng(1).gamma(9, 0.5, len(seas))
    data = {"dataset": api.upload(seas)["id"], "events_per_year": 2922}
    holdout = {"series": {"a": [1.0, 30.0], "b": [6.0, 16.0], "c": [6.0, 50.0]}}
    holdout["columns"] = ["a", "b", "c"]
    job = api.run("contours", data=data, holdout=holdout, method="isorm", bootstrap=10)
    contour = job["result"]["contours"][0]
    assert {len(point) for point in contour["points"] + contour["predictive"]} == {3}
    assert contour["holdout_outside"]["rows"] == 1
    assert (job["request"]["model"], job["request"]["margins"]["prior"]) == ("tail", "standard")
    assert "largest wind" in api.get(job["links"]["report"]).raise_for_status().text


def test_a_holdout_may_spell_a_unit_in_another_way(api):
    def rows(unit):
        return {"series": newlyn().to_dict("list"), "units": {"wave": unit}, "events_per_year": 100}

    api.run("contours", data=rows("m"), holdout=rows("Metres"), bootstrap=0)
    problem = api.refused("contours", data=rows("m"), holdout=rows("ft"), bootstrap=0)
    assert problem["code"] == "different_units"
