import csv

import numpy as np
import pytest
from scipy import special

from stormtail.base.sites import Sites
from stormtail.dependence.processes.simulation import simulate
from tests.data import reference, shared_path

GRID = {f"g{i}{j}": {"lat": 56 + i / 5, "lon": 2 + j / 3} for i in range(4) for j in range(4)}
SIGMA = {"cov11": 3000, "cov12": -1200, "cov22": 1500}


@pytest.fixture(scope="module")
def data(api):
    scale = {"location": 5, "scale": 1.2, "shape": -0.1}
    request = {"sites": GRID, "n": 2000, "scale": scale, "events_per_year": 40, **SIGMA}
    return {"dataset": api.run("simulations", process="smith", **request)["result"]["dataset"]}


@pytest.fixture(scope="module")
def fit(api, data):
    compare = ["schlather", {"model": "smith"}]
    options = {"anisotropic": True, "method": "bayes", "iterations": 300, "verdict": False}
    return api.run("max-stable", data=data, model="smith", compare=compare, **options)


def test_a_simulated_field_is_recovered(fit):
    result = fit["result"]
    assert (result["status"], fit["request"]["censoring_quantile"]) == ("converged", 0.9)
    for name, truth in SIGMA.items():
        error = result["standard_errors_with_margins"][name]
        assert result["parameters"][name]["value"] == pytest.approx(truth, abs=3 * error)
    assert result["ellipse"]["bearing_deg"]["value"] == pytest.approx(119, abs=3)
    assert result["comparison"][0]["title"] == "anisotropic Smith"
    assert (len(result["transects"]), len(result["madogram"])) == (14, 120)


def test_every_figure_and_table_renders(api, fit):
    assert {"sigma", "transects", "posterior", "comparison"} <= set(fit["figures"])
    for url in fit["figures"].values():
        assert "<svg" in api.get(url).text
    for url in fit["tables"].values():
        header, *rows = csv.reader(api.get(url).text.splitlines())
        assert {len(row) for row in rows} == {len(header)}


def test_joint_exceedance_of_a_pair_is_the_fitted_chi(api, fit):
    pair = fit["result"]["madogram"][0]
    joint = {"columns": [pair["x"], pair["y"]], "return_period": 1000}
    found = api.run("predictions", fit=fit["id"], joint=joint, bootstrap=40)["result"]["joint"]
    chance = found["per_event"]
    assert chance["value"] * 40_000 == pytest.approx(2 - pair["theta_model"], rel=1e-3)
    assert chance["lower"] < chance["value"] < chance["upper"]


def test_simulations_take_the_fit(api, fit):
    storms = api.run("simulations", fit=fit["id"], n=3000)["result"]
    assert storms["events_per_year"] == 40
    assert storms["columns"][0]["median"] == pytest.approx(5.43, abs=0.15)
    sites = {"a": GRID["g00"], "b": GRID["g01"], "c": {"lat": 57.5, "lon": 4}}
    elsewhere = api.run("simulations", fit=fit["id"], n=10, sites=sites)["result"]
    theta = fit["result"]["madogram"][0]["theta_model"]
    assert elsewhere["pairs"][0]["chi"] == pytest.approx(2 - theta, abs=1e-4)


def test_swiss_rainfall_is_taken_as_block_maxima(api):
    path = shared_path("data/swiss_rainfall.csv")
    dataset = api.upload(path, sites=path.with_suffix(".sites.csv"))["id"]
    job = api.run("max-stable", data={"dataset": dataset})
    expected = reference("max_stable")[path.name]["brown_resnick"]
    assert job["request"]["censoring_quantile"] is None
    assert job["result"]["deviance"] == pytest.approx(expected["deviance"], abs=0.01)


def test_a_failed_fit_says_so_and_gives_no_storms(api):
    series = {
        name: [row * step % 41 for row in range(41)]
        for name, step in [("a", 1), ("b", 9), ("c", 26)]
    }
    sites = {name: {"x_km": x, "y_km": 0} for name, x in zip("abc", (0, 1, 3), strict=True)}
    job = api.run("max-stable", data={"series": series, "sites": sites}, model="schlather")
    assert job["result"]["status"] == job["warnings"][0]["code"] == "not_identified"
    assert all(api.get(url).status_code == 200 for url in job["figures"].values())
    assert api.refused("simulations", fit=job["id"], n=5)["code"] == "fit_failed"


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"fixed": {"dof": 4}}, "bad_parameter"),
        ({"compare": [{"model": "smith", "fixed": {"smooth": 1}}]}, "bad_parameter"),
        ({"transects": {"bent": ["g00", "g03", "g33"]}}, "bad_transect"),
        ({"max_distance_km": 1}, "no_pairs"),
        ({"iterations": 10**7}, "limit_exceeded"),
    ],
)
def test_refusals(api, data, options, code):
    assert api.refused("max-stable", data=data, **options)["code"] == code


def test_a_bayesian_fit_takes_gamma_gpd_margins(api):
    plane, rng = Sites.from_xy([0, 20], [0, 0]), np.random.default_rng(0)
    uniform = simulate("smith", plane, n=400, cov11=600, scale="uniform").sample.values.T
    direction = rng.uniform(0, 360, 400)
    a, b = special.gammaincinv(4, uniform) * (1 + 0.25 * np.cos(np.radians(direction)))
    data = {
        "series": {"a": a.tolist(), "b": b.tolist(), "direction": direction.tolist()},
        "sites": {"a": {"x_km": 0, "y_km": 0}, "b": {"x_km": 20, "y_km": 0}},
        "columns": ["a", "b"],
    }
    splines = {"covariates": {"direction": "direction"}, "iterations": 500, "bootstrap": 0}
    margins = {"fit": api.run("margins", data=data, model="gamma_gpd", **splines)["id"]}
    options = {"model": "smith", "method": "bayes", "iterations": 500, "verdict": False}
    result = api.run("max-stable", data=data, margins=margins, **options)["result"]
    assert result["parameters"]["cov11"]["lower"] < 600 < result["parameters"]["cov11"]["upper"]
    assert result["standard_errors_with_margins"]["cov11"] > result["standard_errors"]["cov11"]
