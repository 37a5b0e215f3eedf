"""The steps that the templates write, and what comes of them."""

import functools
import json

import numpy as np
import pandas as pd
import pytest

from stormtail_service.analyses.studies.templates import columns
from stormtail_service.store.documents import DatasetColumn
from tests.servers import ROOT
from tests.synthetic_sea import gauge

OFFSHORE, COASTAL, SPATIAL = "offshore_site", "coastal_defence", "spatial_risk"


@functools.cache
def sea():
    """Twelve synthetic years, three-hourly."""
    time, level = gauge(12, minutes=180)
    hs = pd.read_csv(ROOT / "examples/waves.csv.gz", header=1, names=["time", "hs", "direction"])
    hs = hs[: len(time)]
    tz = np.sqrt(hs["hs"]) * np.random.default_rng(0).uniform(3.6, 5, len(time)) + 1
    own = {"tz": tz.round(2), "wl": level.round(3), "wind": 3 * hs["hs"] + level.round(1) + 2}
    return hs.assign(time=np.datetime_as_string(time, "m", "UTC"), **own)


@pytest.fixture(scope="module")
def record(api):
    return {"dataset": api.upload(sea())["id"]}


def plan(api, template, data, **fields):
    response = api.post("/v1/studies/plan", json={"template": template, "data": data, **fields})
    assert response.status_code == 200, response.text
    return response.json()


def requests(study):
    return {step["name"]: step["request"] for step in study["steps"]}


def left_out(study):
    return {each["step"]: each["reason"] for each in study["left_out"]}


def revise(api, job, patch):
    response = api.post(f"/v1/jobs/{job['id']}/revise?wait=300", json=patch)
    assert response.status_code == 200, response.text
    return response.json()


@pytest.mark.parametrize(
    ("template", "steps"),
    [
        (OFFSHORE, "criteria storms tail highest_wave highest_crest contours wind_contours"),
        (
            COASTAL,
            "tides still_water tides_and_waves storms waves dependence joint waves_at_level crest",
        ),
        (SPATIAL, "storms margins verdict field risk"),
    ],
)
def test_template_needs_only_the_data(api, record, template, steps):
    study = plan(api, template, record)
    assert (list(requests(study)), study["left_out"]) == (["record", *steps.split()], [])
    factors = [case["factor"] for case in study["sensitivity"]]
    assert factors == ["threshold"] * 2 + ["prior"] * 2 + ["separation"] * 2
    assert api.post("/v1/studies/plan", json=study).json() == study


@pytest.mark.parametrize(
    ("template", "kept", "lacking"),
    [
        (OFFSHORE, ["hs", "direction"], {"highest_wave", "highest_crest", "contours"}),
        (OFFSHORE, ["hs", "tz"], {"criteria by sector"}),
        (COASTAL, ["wl"], {"waves", "dependence", "joint", "waves_at_level", "crest"}),
    ],
)
def test_step_without_its_column_is_left_out_and_said_to_be(api, record, template, kept, lacking):
    study = plan(api, template, record | {"columns": kept})
    assert set(left_out(study)) == lacking
    assert not lacking & set(requests(study))


def test_short_record_gets_a_threshold_that_the_field_model_takes(api):
    lines = (ROOT / "examples/storms.csv").read_text().splitlines()[:70]
    few = api.upload("\n".join(lines), ROOT / "examples/storms.sites.csv")
    assert requests(plan(api, SPATIAL, {"dataset": few["id"]}))["field"]["quantile"] == 0.6


@pytest.mark.parametrize("heading", ["wl [cm]", "wl"])
def test_no_crest_is_made_from_centimetres(api, heading):
    frame = sea()[["time", "hs"]][:3000].assign(**{heading: 100 * sea()["wl"]})
    study = plan(api, COASTAL, {"dataset": api.upload(frame)["id"]})
    assert "metres" in left_out(study)["crest"]
    assert requests(study)["still_water"]["return_periods"] == [10, 100]
    assert "return periods over 100 years" in left_out(study)


@pytest.mark.parametrize(
    ("request_", "told"),
    [
        ({"template": OFFSHORE, "cot_slope": 3}, "does not take `cot_slope`"),
        ({"template": OFFSHORE, "hs": "Hs"}, "'Hs'"),
        ({"template": OFFSHORE, "data": {"columns": ["wl"]}}, "Name it as `hs`"),
        ({"template": COASTAL, "data": {"columns": ["hs"]}}, "Name it as `level`"),
        ({"template": COASTAL, "data": {"months": [1]}}, "cut storms apart"),
        ({"template": COASTAL, "at": {"rise": {"hs": 1}}}, "'wl' alone"),
        ({"template": SPATIAL, "data": {"columns": ["hs"]}}, "two sites"),
        ({}, "Give `steps`, or a `template`"),
    ],
)
def test_refusal_names_the_cause(api, record, request_, told):
    data = record | request_.get("data", {})
    assert told in api.refused("studies", **request_ | {"data": data})["detail"]


def test_changed_answer_is_not_ignored_beside_its_old_steps(api, record):
    study = plan(api, OFFSHORE, record, depth_m=50)
    assert api.refused("studies", **study | {"depth_m": 20})["code"] == "steps_out_of_date"
    again = json.dumps(study).replace(record["dataset"], api.upload(sea())["id"])
    assert api.post("/v1/studies/plan", content=again).status_code == 200


@pytest.mark.parametrize(
    ("test", "named", "others"),
    [
        (columns.is_hs, "hs|Hm0|VHM0|WVHT|significant wave height", "hmax|hs_swell|hs_qc|hs_dir"),
        (columns.is_wave_direction, "mwd|wvd|VMDR|wave_direction", "wd|WDIR|wind_dir|cur_dir|hs"),
        (columns.is_wind, "ws|WSPD|wind_speed|ff", "wind_dir|wind_gust|wind_sea_hs|hs"),
        (columns.is_level, "wl|SLEV|water level|sea_level", "sea_level_pressure|surge|wl_flag"),
        (columns.period_kind, "tp|Tz|Tm02|VTPK|tm01|peak_period", "tm10|te|period|tp_swell"),
    ],
)
def test_columns_are_told_by_name(test, named, others):
    def column(name):
        return DatasetColumn(name=name, unit=None, missing=0, min=0, max=9, site=None)

    every = f"{named}|{others}".split("|")
    assert [name for name in every if test(column(name))] == named.split("|")


@pytest.fixture(scope="module")
def offshore(api, record):
    data = record | {"columns": ["hs"]}
    return api.run("studies", template=OFFSHORE, data=data, return_periods=[10, 10_000])


def test_design_values_and_their_sensitivity_are_those_of_the_jobs_alone(api, record, offshore):
    def alone(**changed):
        asked = {"primary": "hs", "return_periods": [10, 10_000], "months": False}
        return api.run("criteria", data=record, **asked, **changed)["result"]["omni"]

    result, usual = offshore["result"], alone()
    for value, level in zip(result["design_values"], usual["return_levels"], strict=True):
        assert (value["step"], value["quantity"]) == ("criteria", "hs")
        assert all(value[field] == level[field] for field in ("period", "level", "predictive"))
    tail = api.get(f"/v1/jobs/{offshore['steps'][3]['job']}/result").json()["columns"]["hs"]
    assert [level["predictive"] for level in tail["return_levels"]] == pytest.approx(
        [value["predictive"] for value in result["design_values"]]
    )
    cases = {case["name"]: case["values"] for case in result["sensitivity"]}
    higher = alone(tail_quantile=0.875)
    assert higher["exceedances"] == pytest.approx(usual["exceedances"] / 2, rel=0.1)
    assert [move["after"] for move in cases["higher threshold"]] == [
        level["predictive"] for level in higher["return_levels"]
    ]
    rises = [move["after"] / move["before"] for moves in cases.values() for move in moves]
    told = [
        warning["message"] for warning in offshore["warnings"] if warning["code"] == "sensitive"
    ]
    assert [f"+{100 * (max(rises) - 1):.0f}%" in each for each in told] == [True] * (
        max(rises) > 1.1
    )
    assert all(move["after"] != move["before"] for moves in cases.values() for move in moves)


def test_revision_follows_the_answers_and_keeps_edits_and_standing_notes(api, offshore):
    notes = {"step_left_out": "No periods were measured.", "far_extrapolation": "Accepted."}
    assert notes.keys() <= {warning["code"] for warning in offshore["warnings"]}
    api.patch(f"/v1/jobs/{offshore['id']}", json={"notes": notes})
    edit = {"steps": {"criteria": {"request": {"months": False}}}, "sensitivity": []}
    edited = revise(api, offshore, edit)
    assert (edited["notes"], edited["result"]["changes"]["values"]) == (notes, [])

    answered = revise(api, edited, {"tail_quantile": 0.85, "return_periods": [10, 1000]})
    criteria = requests(answered["request"])["criteria"]
    assert (criteria["months"], criteria["tail_quantile"]) == (False, 0.85)
    assert [step["reused"] for step in answered["steps"]] == [True, False, True, False]
    assert list(answered["notes"]) == ["step_left_out"]
    moved = {
        m["period"]: (m["before"], m["after"]) for m in answered["result"]["changes"]["values"]
    }
    old, new = ([v["predictive"] for v in s["result"]["design_values"]] for s in (edited, answered))
    assert moved == {10: (old[0], new[0]), 1000: (None, new[1]), 10_000: (old[1], None)}
    varied = api.post(f"/v1/jobs/{edited['id']}/revise", json={"sensitivity": None}).json()
    api.post(varied["links"]["cancel"])
    assert varied["request"]["sensitivity"] == offshore["request"]["sensitivity"]
    assert "months" not in requests(revise(api, edited, {"steps": None})["request"])["criteria"]


def test_rise_lifts_the_level_and_the_crest_alike(api, record):
    data = record | {"columns": ["hs", "wl"], "period": {"end": "2007"}}
    fields = {"return_periods": [100], "sensitivity": [], "at": {"year": 2100, "rise": 0}}
    study = plan(api, COASTAL, data, **fields)
    wanted = [s for s in study["steps"] if s["name"] not in ("dependence", "waves_at_level")]
    today = api.run("studies", steps=wanted)
    risen = revise(api, today, {"steps": {"still_water": {"request": {"at": {"rise": 0.5}}}}})
    moved = {m["step"]: m["after"] - m["before"] for m in risen["result"]["changes"]["values"]}
    assert moved == pytest.approx({"still_water": 0.5, "crest": 0.5}, abs=0.02)


def test_value_of_an_unsound_fit_is_void(api):
    """A uniform tail puts the likelihood's shape on its bound."""
    data = {"series": {"x": np.linspace(0, 1, 400).tolist()}, "events_per_year": 10}
    study = api.run("studies", steps=[{"name": "x", "kind": "margins", "request": {"data": data}}])
    assert [value["void"] for value in study["result"]["design_values"]] == [True, True]
    assert study["result"]["summary"].startswith("Do not design on this")
    assert study["warnings"][0]["code"] == "not_for_design"
