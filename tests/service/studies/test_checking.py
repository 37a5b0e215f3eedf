"""A study is checked whole, and a faulty one stores nothing."""

import pytest

from stormtail_service.merge_patch import patch_between, patched
from tests.synthetic_sea import gauge_frame

STORMS = {"dataset": {"step": "storms"}}


def step(name, kind, **request):
    return {"name": name, "kind": kind, "request": request}


@pytest.fixture(scope="module")
def start(api):
    data = {"dataset": api.upload(gauge_frame(years=0.2))["id"]}
    return [
        step("storms", "storm-peaks", data=data),
        step("tides", "tides", data=data, latitude=50),
        step("levels", "margins", data=STORMS),
    ]


def failure(expression, **more):
    return step("x", "failure-probability", data=STORMS, region={"expression": expression}, **more)


@pytest.mark.parametrize(
    ("added", "code", "told"),
    [
        ([step("levels", "margins", data=STORMS)], "duplicate_step", "'levels'"),
        ([step("x", "studies")], "unknown_kind", "storm-peaks"),
        ([step("x", "margins", data={"step": "strms"})], "unknown_step", "'strms'"),
        ([step("x", "margins", data={"step": "x"})], "circular_steps", "'x' needs 'x'"),
        (
            [step(a, "derived-series", data={"step": b}) for a, b in ("xy", "yz", "zx")],
            "circular_steps",
            "'x' needs 'y' needs 'z' needs 'x'",
        ),
        ([step("x", "margins", data=STORMS, prio="none")], "invalid_request", "Step 'x': `prio`"),
        ([step("x", "margins", data={"dataset": "gone"})], "dataset_not_found", "Step 'x'"),
        ([step("x", "margins", data={"step": "levels"})], "bad_reference", "makes none"),
        (
            [step("x", "margins", data={"step": "storms", "output": "series"})],
            "bad_reference",
            "only dataset",
        ),
        ([step("x", "predictions", fit={"step": "levels", "as": 1})], "bad_reference", "`fit`"),
        (
            [step("x", "predictions", fit={"step": "levels"}, joint={"return_period": 9})],
            "wrong_fit",
            "'levels' is a margins job",
        ),
        ([step("x", "margins", data=STORMS | {"columns": ["hs"]})], "unknown_column", "'hs'"),
        (
            [step("x", "margins", data={"step": "tides", "columns": ["residual"]})],
            "unknown_column",
            "'skew_surge'",
        ),
        ([failure("lvl > 2")], "unknown_column", "'lvl'"),
        ([failure("level > 2", bootstrap=10**9)], "limit_exceeded", "Step 'x'"),
    ],
)
def test_fault_in_any_step_is_refused_at_once(api, start, added, code, told):
    newest = api.get("/v1/jobs?limit=1").json()["items"]
    response = api.post("/v1/studies", json={"steps": start + added})
    assert (response.json()["code"], response.is_client_error) == (code, True), response.text
    assert told in response.json()["detail"]
    assert api.get("/v1/jobs?limit=1").json()["items"] == newest


@pytest.mark.parametrize(
    "added",
    [
        step("x", "margins", data={"step": "tides", "output": "series", "columns": ["residual"]}),
        # Whether there are enough storms is not known yet.
        failure("level > 2", k=5000, margins={"fit": {"step": "levels"}}),
        failure("level > step", constants={"step": 2}),
        failure("step > 2", define={"step": "level"}),
    ],
)
def test_what_may_yet_work_is_accepted(api, start, added):
    response = api.post("/v1/studies/plan", json={"steps": [*start, added]})
    assert response.status_code == 200, response.text


@pytest.mark.parametrize(
    ("steps", "code"),
    [
        ({"strms": {"separation_hours": 48}}, "unknown_step"),
        ({"storms": {"separation_hours": -1}}, "invalid_request"),
        ({"tides": {"latitude": 1}}, "idle_variant"),
    ],
)
def test_variant_is_checked_too(api, start, steps, code):
    sensitivity = [{"name": "other", "steps": steps}]
    assert api.refused("studies", steps=start, sensitivity=sensitivity)["code"] == code


@pytest.mark.parametrize(
    ("target", "patch", "expected"),
    [  # From RFC 7386, appendix A.
        ({"a": "b", "b": "c"}, {"a": None}, {"b": "c"}),
        ({"a": ["b"]}, {"a": "c"}, {"a": "c"}),
        ({"a": {"b": "c"}}, {"a": {"b": "d", "c": None}}, {"a": {"b": "d"}}),
        ({"a": [{"b": "c"}]}, {"a": [1]}, {"a": [1]}),
        ({"e": None}, {"a": 1}, {"e": None, "a": 1}),
        ({}, {"a": {"bb": {"ccc": None}}}, {"a": {"bb": {}}}),
    ],
)
def test_merge_patch(target, patch, expected):
    assert patched(target, patch) == expected
    assert patched(target, patch_between(target, expected)) == expected
