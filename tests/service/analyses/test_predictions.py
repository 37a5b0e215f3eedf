import numpy as np
import pytest

from stormtail.dependence.conditional.analysis import fit_conditional_extremes
from stormtail.design.predictions import predict
from stormtail.design.results import Condition
from tests.data import newlyn

FIT = {"given": ["wave"], "quantile": 0.7, "bootstrap": 20, "stability_quantiles": []}
ABOVE = {"column": "wave", "value": 7.905571, "mode": "above"}


@pytest.fixture(scope="module")
def fit(api):
    data = {"dataset": api.upload(newlyn())["id"]}
    return api.run("conditional-extremes", data=data, seed=5, **FIT)["id"]


def test_a_stored_fit_predicts_as_the_library_does_and_as_texmex(api, fit):
    job = api.run("predictions", fit=fit, condition=ABOVE)
    mean = job["result"]["responses"]["surge"]["mean"]
    own = predict(fit_conditional_extremes(newlyn(), rng=5, **FIT), condition=Condition(**ABOVE))
    assert mean["value"] == pytest.approx(0.316, abs=0.005)
    assert mean["upper"] == pytest.approx(own.responses["surge"].mean.upper)
    assert {warning["code"] for warning in job["warnings"]} == {
        "no_event_rate",
        "serial_dependence",
    }


def test_the_summary_says_first_that_the_fit_is_unsound(api):
    frame = newlyn().assign(surge=np.linspace(0, 1, 2894))
    fit = api.run("conditional-extremes", data={"dataset": api.upload(frame)["id"]}, **FIT)
    job = api.run("predictions", fit=fit["id"], condition=ABOVE)
    assert job["result"]["summary"].startswith("Do not design on this: a fitted shape")


def test_a_rate_may_come_with_the_question(api, fit):
    job = api.run("predictions", fit=fit, joint={"return_period": 10}, events_per_year=100)
    joint = job["result"]["joint"]
    assert (job["request"]["joint"]["at_least"], list(joint["levels"])) == (2, ["wave", "surge"])
    assert joint["perfect_dependence"]["per_year"]["value"] == pytest.approx(0.1)
    assert joint["independence"]["per_year"]["value"] == pytest.approx(1e-4)
    assert 1e-3 < joint["per_year"]["lower"] < joint["per_year"]["upper"] < 0.1


def test_a_zero_probability_is_explained_and_drawn(api, fit):
    job = api.run("predictions", fit=fit, joint={"levels": {"wave": 100, "surge": 100}})
    assert "zero_probability" in {warning["code"] for warning in job["warnings"]}
    assert job["result"]["joint"]["per_event"]["upper"] is None
    assert api.get(job["figures"]["joint_exceedance"]).status_code == 200


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({}, "nothing_to_predict"),
        ({"condition": {"column": "wave", "return_period": 10}}, "no_event_rate"),
        ({"condition": {"column": "surge", "value": 0.5}}, "not_given"),
        ({"condition": ABOVE, "sites": {"new": {"x_km": 0, "y_km": 0}}}, "sites_not_supported"),
        ({"joint": {"levels": {"wave": 8, "tide": 1}}}, "unknown_column"),
    ],
)
def test_refusals_come_at_once(api, fit, options, code):
    response = api.post("/v1/predictions", json={"fit": fit, **options})
    assert (response.status_code, response.json()["code"]) == (422, code)
