import csv
import io

import numpy as np
import pandas as pd
import pytest

from tests.data import newlyn, reference, shared_path

KIND = "conditional-extremes"


@pytest.fixture(scope="module")
def data(api):
    return {"dataset": api.upload(newlyn())["id"]}


def test_winter_pollutants_match_texmex(api):
    data = {"dataset": api.upload(shared_path("data/winter_laplace.csv"))["id"]}
    job = api.run(
        KIND, data=data, given=["NO"], quantile=0.7, margins={"model": "laplace"}, bootstrap=0
    )
    responses = job["result"]["fits"][0]["responses"]
    expected = reference("conditional_extremes")["winter_laplace.csv"]["given NO, constrained"]
    for name, values in expected.items():
        found = {key: responses[name][key]["value"] for key in values}
        assert found == pytest.approx(values, abs=1e-5)
    rows = csv.DictReader(io.StringIO(api.get(job["tables"]["parameters"]).text))
    assert {row["response"]: float(row["alpha"]) for row in rows} == pytest.approx(
        {name: values["alpha"] for name, values in expected.items()}, abs=1e-5
    )


def test_defaults_are_echoed(api, data):
    request = api.run(KIND, data=data, quantile=0.85, bootstrap=0)["request"]
    assert request["given"] == ["wave", "surge"]
    assert request["margins"]["quantile"] == 0.85
    assert request["stability_quantiles"] == [0.7, 0.8, 0.85, 0.9, 0.95, 0.975]


def test_many_pairs_with_one_that_cannot_be_fitted_still_draw(api):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 6)), columns=list("abcdef"))
    frame.loc[frame["a"] > 0, "b"] = np.nan
    job = api.run(KIND, data={"dataset": api.upload(frame)["id"]}, bootstrap=0)
    assert job["result"]["fits"][0]["responses"]["b"]["alpha"]["value"] is None
    assert "pair_not_fitted" in {warning["code"] for warning in job["warnings"]}
    assert api.get(job["figures"]["parameters"]).status_code == 200


@pytest.mark.parametrize(
    ("columns", "options", "code"),
    [
        (["wave"], {}, "too_few_columns"),
        (None, {"given": ["tide"]}, "unknown_column"),
        (None, {"quantile": 0.999}, "too_few_exceedances"),
        (None, {"bootstrap": 10**9}, "limit_exceeded"),
        (None, {"margins": {"model": "laplace"}}, "wrong_scale"),
    ],
)
def test_refusals(api, data, columns, options, code):
    assert api.refused(KIND, data=data | {"columns": columns}, **options)["code"] == code
