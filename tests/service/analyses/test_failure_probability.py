import numpy as np
import pandas as pd
import pytest

from benchmarks import petten
from tests.data import newlyn, reference, shared_path

KIND = "failure-probability"
QUICK = {"bootstrap": 0, "verdict": False}
NEWLYN = {"expression": "0.3*wave + surge > 4.2"}
PETTEN = {"expression": "0.3*wave + level > 7.6"}


@pytest.fixture(scope="module")
def coast(api):
    return {"dataset": api.upload(newlyn())["id"]}


@pytest.fixture(scope="module")
def dike(api):
    storms = petten.Climate().storms(np.random.default_rng(petten.SEED_OF_26))
    dataset = api.upload(pd.DataFrame(storms))["id"]
    return {"dataset": dataset, "events_per_year": petten.STORMS_A_YEAR}


def fixed(table):
    return {"columns": {name: vars(choice) for name, choice in petten.known(table).items()}}


def codes(job):
    return [warning["code"] for warning in job["warnings"]]


def test_the_reference_values(api, coast):
    shifts, tails = reference("shift")["wavesurge.csv"], reference("moment")["wavesurge.csv"]
    for expected, *moments in zip(shifts, *tails.values(), strict=True):
        job = api.run(KIND, data=coast, region=NEWLYN, k=expected["k"], methods=["shift"], **QUICK)
        shift = job["result"]["estimates"]["shift"]
        ours = shift | {"k": job["result"]["k"], "per_event": shift["per_event"]["value"]}
        assert {name: ours[name] for name in expected} == pytest.approx(expected, rel=1e-8)
        for tail, theirs in zip(shift["margins"].values(), moments, strict=True):
            assert (tail["scale"], tail["shape"]) == pytest.approx(
                (theirs["scale"], theirs["shape"])
            )
        assert shift["per_year"]["value"] is None
        assert "no_event_rate" in codes(job)
    expected = reference("logistic")["wavesurge.csv"]
    margins = {"columns": {name: {"threshold": u} for name, u in expected["threshold"].items()}}
    job = api.run(KIND, data=coast, region=NEWLYN, margins=margins, **QUICK)
    logistic = job["result"]["estimates"]["logistic"]
    assert logistic["dependence"]["value"] == pytest.approx(expected["estimate"]["dep"], rel=1e-5)
    assert logistic["deviance"] == pytest.approx(expected["deviance"])


def test_margins_are_chosen_as_in_the_dependence_analyses(api, coast):
    job = api.run(
        KIND, data=coast, region=NEWLYN, margins={"model": "gpd", "quantile": 0.95}, **QUICK
    )
    tail = job["result"]["estimates"]["shift"]["margins"]["wave"]
    assert (tail["model"], tail["threshold"]) == ("gpd", np.quantile(newlyn()["wave"], 0.95))


def test_the_tables_of_de_haan_and_de_ronde(api, dike):
    request = {"data": dike, "region": PETTEN, "k": 27, **QUICK}
    job = api.run(KIND, margins=fixed(petten.TABLE_3), **request)
    shift = job["result"]["estimates"]["shift"]
    assert shift["c"] == pytest.approx(2.9772e6, rel=1e-3)
    assert shift["per_year"]["value"] == pytest.approx(0.88e-6, abs=0.005e-6)
    job = api.run(KIND, margins=fixed(petten.TABLE_2), dependence=0.56, **request)
    per_year = job["result"]["estimates"]["logistic"]["per_year"]["value"]
    assert per_year == pytest.approx(1.24e-3, rel=0.01)


def test_margins_from_a_longer_record_with_more_storms_a_year(api, dike):
    # The same climate, in which as many calms again are counted as storms.
    storms = petten.Climate().storms(np.random.default_rng(0), 20_000)
    record = pd.DataFrame({"level": np.append(storms["level"], np.zeros(20_000))})
    data = {"dataset": api.upload(record)["id"], "events_per_year": 2 * petten.STORMS_A_YEAR}
    fit = api.run(
        "margins", data=data, threshold={"quantile": 0.98}, return_periods=[100], bootstrap=0
    )
    (century,) = fit["result"]["columns"]["level"]["return_levels"]
    region = {"expression": f"level > {century['level']['value']}"}
    job = api.run(KIND, data=dike, region=region, margins={"fit": fit["id"]}, bootstrap=100)
    assert job["result"]["recommended"] == "predictive"
    per_year = job["result"]["estimates"]["shift"]["per_year"]
    assert per_year["value"] == pytest.approx(0.01, rel=1e-3)
    assert 0.001 < per_year["lower"] < 0.007 < 0.014 < per_year["upper"] < 0.05
    assert "parameters_fixed" not in codes(job)


def test_from_hourly_series_to_a_yearly_probability(api):
    hourly = api.upload(shared_path("data/europlatform_hs_wl.csv"))["id"]
    peaks = api.run(
        "storm-peaks", data={"dataset": hourly}, reference=["hs"], threshold={"quantile": 0.8}
    )["result"]
    region = {"expression": "0.3*hs + wl > 4.8"}
    job = api.run(KIND, data={"dataset": peaks["dataset"]}, region=region, bootstrap=100)
    result = job["result"]
    chosen = result["estimates"][result["recommended"]]
    upper = chosen["per_event"]["upper"] * peaks["events_per_year"]
    assert chosen["per_year"]["upper"] == pytest.approx(upper)
    assert "short_record" in codes(job)


@pytest.mark.parametrize(
    "region",
    [
        {"boundary": {"x": "wave", "y": "level", "points": [[0, 5], [4, 3.8]]}},
        {
            "table": {
                "columns": ["wave", "level"],
                "axes": [[0, 4], [0, 1]],
                "loads": [[0, 1], [1.2, 2.2]],
                "limit": 5,
            }
        },
    ],
)
def test_curves_and_tables(api, dike, region):
    request = {"data": dike, "methods": ["conditional_extremes"], **QUICK}
    expected = api.run(KIND, region={"expression": "0.3*wave + level > 5"}, **request)["result"]
    job = api.run(KIND, region=region, **request)
    assert job["result"]["failure_point"]["values"] == pytest.approx(
        expected["failure_point"]["values"]
    )
    assert "region_extrapolated" in codes(job)


def test_an_unreachable_region_still_draws(api, dike):
    region = {"expression": "wave + level > 1e9"}
    job = api.run(KIND, data=dike, region=region, hazard_limits=[1e9], **QUICK)
    assert job["result"]["estimates"]["shift"]["per_event"]["upper"] > 0
    for url in [*job["figures"].values(), *job["tables"].values()]:
        assert api.get(url).status_code == 200


@pytest.mark.parametrize(
    ("code", "changes"),
    [
        ("bad_expression", {"region": {"expression": "wave +* 2 > 1"}}),
        ("unknown_column", {"region": {"expression": "waves > 1"}}),
        ("unknown_column", {"margins": {"columns": {"tide": {}}}}),
        (
            "bad_region",
            {"region": {"boundary": {"x": "wave", "y": "surge", "points": [[1, 1]] * 2}}},
        ),
        ("bad_k", {"k": 2000}),
        ("bad_margin", {"margins": {"columns": {"wave": {"scale": 1}}}}),
        ("no_event_rate", {"target_per_year": 1e-4}),
        ("no_method_applies", {"region": {"expression": "wave > 12"}, "methods": ["logistic"]}),
    ],
)
def test_refused_at_once(api, coast, code, changes):
    response = api.post(f"/v1/{KIND}", json={"data": coast, "region": NEWLYN} | changes)
    assert (response.status_code, response.json()["code"]) == (422, code)


def test_a_dike_from_its_sheet_to_its_report(api, dike):
    tides = {"dataset": api.upload(pd.DataFrame({"peak": np.linspace(0, 1, 50)}))["id"]}
    request = {
        "data": dike,
        "region": {
            "modes": {
                "<b>crest": {"expression": "q > 0.01"},
                "armour": {"fragility": {"load": "h", "median": "strength", "log_sd": 0.1}},
            }
        },
        "define": {
            "h": "depth_limited(wave/2, level + tide + 4)",
            "q": "overtopping_slope(h, wave_period(h, 0.04), 4, crest - level - tide)",
        },
        "constants": {"crest": 14, "strength": 7},
        "inputs": {"tide": {"distribution": "empirical", "column": "peak", "data": tides}},
        "solve_for": {"constant": "crest", "per_year": [1e-2, 1e-3]},
        "lifetime_years": 50,
        "at": {"year": 2100, "rise": {"level": {"mean": 0.6, "sd": 0.1}}},
        "verdict": False,
    }
    job = api.run(KIND, **request)
    result = job["result"]
    low, high = (each["constant"] for each in result["solved"])
    assert low["lower"] < low["value"] < high["value"] < high["upper"]
    yearly = result["estimates"]["predictive"]["per_year"]["value"]
    assert 5 * yearly < result["lifetime_probability"]["value"] < 50 * yearly
    assert {"wave", "level", "tide", "rise of level", "record"} <= set(result["importance"])
    assert "rise_path_assumed" in codes(job)
    assert {"solved", "lifetime", "modes", "importance"} <= set(job["figures"]) & set(job["tables"])
    assert "<b>crest" not in api.get(job["links"]["report"]).raise_for_status().text
    for change, words in [
        ({"constants": {"crst": 14, "strength": 7}}, "'crest'"),
        ({"define": request["define"] | {"h": "q"}}, "circular"),
        ({"at": {"rise": {"surge": 1}}}, "'surge'"),
    ]:
        refusal = api.post(f"/v1/{KIND}", json=request | change)
        assert refusal.status_code == 422
        assert words in refusal.json()["detail"]
