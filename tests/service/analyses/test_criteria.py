import csv
import io

import numpy as np
import pandas as pd
import pytest

from tests.core.design.seas import Storms


@pytest.fixture(scope="module")
def data(api):
    columns, time = Storms(veer=20).series(12, np.random.default_rng(0))
    frame = pd.DataFrame(columns).round(3).assign(time=time + np.timedelta64(190 * 8766, "h"))
    return {"dataset": api.upload(frame)["id"]}


@pytest.fixture(scope="module")
def storms(api, data):
    found = api.run(
        "storm-peaks", data=data | {"columns": ["hs", "direction"]}, threshold={"value": 1}
    )
    return {"dataset": found["result"]["dataset"]}


def test_the_tables_of_a_design_basis(api, data, storms):
    sectors = [{"from_deg": 300, "to_deg": 60, "name": "=north"}, {"from_deg": 60, "to_deg": 300}]
    job = api.run(
        "criteria", data=data, primary="hs", direction="direction", sectors=sectors,
        months=[[12, 1, 2], 7], associated=["tp"], threshold={"value": 1}, bootstrap=10,
    )  # fmt: skip
    result = job["result"]
    margins = api.run("margins", data=storms | {"columns": ["hs"]}, prior="standard", bootstrap=0)
    theirs = margins["result"]["columns"]["hs"]["return_levels"][1]
    assert theirs.items() <= result["omni"]["return_levels"][2].items()
    names = [each["name"] for each in result["sectors"] + result["months"]]
    assert names == ["=north", "60° to 300°", "Dec to Feb", "Jul"]
    level = result["sectors"][1]["return_levels"][2]
    assert level["associated"]["tp"]["p05"] < level["associated"]["tp"]["median"]["value"]
    *_, last = csv.DictReader(io.StringIO(api.get(job["tables"]["sectors"]).text))
    assert float(last["balanced"]) == pytest.approx(level["balanced"], rel=1e-5)
    assert api.get(job["links"]["report"]).text.count("<figure") >= 6


def test_margins_by_sector_warns_of_the_storms_that_pass_through(api, storms):
    job = api.run(
        "margins", data=storms, model="gamma_gpd", covariates=["direction"], sectors=16,
        return_periods=[1], iterations=100, bootstrap=0,
    )  # fmt: skip
    (warning,) = (each for each in job["warnings"] if each["code"] == "record_exceeds_level")
    assert "`criteria`" in warning["message"]


@pytest.mark.parametrize(
    ("change", "options", "code"),
    [
        ({}, {"sectors": 4}, "bad_option"),
        ({"months": [1]}, {}, "bad_option"),
        ({}, {"associated": ["other"]}, "unknown_column"),
        ({}, {"direction": "hs"}, "duplicate_column"),
    ],
)
def test_refusals_come_at_once(api, data, change, options, code):
    response = api.post("/v1/criteria", json={"data": data | change, "primary": "hs", **options})
    assert (response.status_code, response.json()["code"]) == (422, code)
