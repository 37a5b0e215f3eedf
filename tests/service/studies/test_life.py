"""A study's steps as jobs, on both databases, with a single worker."""

import pytest

from tests.servers import eventually, probe_server

CSV = "time,a,b\n2020-01-01T00:00,1,3\n2020-01-01T01:00,2.5,4\n2020-01-01T02:00,3,5\n"


@pytest.fixture(scope="module")
def lab(database_url, tmp_path_factory):
    settings = {"database_url": database_url, "workers": 1, "max_attempts": 1}
    with probe_server(tmp_path_factory.mktemp("lab"), **settings) as server:
        yield server


@pytest.fixture
def api(lab):
    return lab.api


@pytest.fixture
def gate(tmp_path):
    yield tmp_path / "gate"
    (tmp_path / "gate").touch()


def probe(name, on=None, **request):
    data = {"data": {"dataset": {"step": on}}} if on else {}
    return {"name": name, "kind": "probe", "request": data | request}


def derived(name, data, expression):
    request = {"data": data, "define": {name: expression}}
    return {"name": name, "kind": "derived-series", "request": request}


def chain(api, **last):
    """Given out of order, and with both ways of writing a reference."""
    data = {"dataset": api.upload(CSV)["id"]}
    return [
        probe("total", on="d", **last),
        derived("d", {"step": "c", "columns": ["c"]}, "2 * c"),
        derived("c", data, "a + b"),
        probe("apart", seed=7),
    ]


def states(study, field="status"):
    return {step["name"]: step[field] for step in study["steps"]}


def result_of(api, study, name):
    return api.get(f"/v1/jobs/{states(study, 'job')[name]}/result").json()


def revise(api, job, patch):
    response = api.post(f"/v1/jobs/{job['id']}/revise?wait=120", json=patch)
    assert response.status_code == 200, response.text
    return response.json()


def test_steps_run_as_ordinary_jobs_in_the_order_that_they_need(api):
    study = api.run("studies", steps=chain(api), name="sums", seed=100)
    assert list(states(study).items()) == [(n, "successful") for n in ("total", "d", "c", "apart")]
    assert result_of(api, study, "total")["total"] == 3 * 18.5 + 100
    assert result_of(api, study, "apart")["total"] == 7
    assert states(study["result"], "summary")["total"] == "Done."
    step = api.get(f"/v1/jobs/{states(study, 'job')['total']}").json()
    assert (step["name"], step["provenance"]["study"]) == ("total", study["id"])
    (record,) = study["result"]["records"]
    assert study["provenance"]["data_hash"] == record["hash"]
    assert (study["progress"], study["warnings"]) == (100, [])
    assert study["started"] <= step["created"] <= study["finished"]


def test_failed_step_says_why_and_sinks_only_those_that_need_it(api):
    steps = chain(api)
    steps[1]["request"]["define"] = {"d": "sqrt(-c)"}
    study = api.run("studies", steps=steps)
    expected = {"total": "dismissed", "d": "failed", "c": "successful", "apart": "successful"}
    assert states(study) == states(study["result"]) == expected
    errors = states(study, "error")
    assert (errors["d"]["code"], errors["total"]["code"]) == ("empty_series", "step_not_run")
    assert "needs 'd'" in states(study["result"], "summary")["total"]
    assert [warning["code"] for warning in study["warnings"]] == ["step_failed"] * 2
    assert "incomplete" in study["result"]["summary"]


def test_study_with_no_result_at_all_fails_with_the_cause(api):
    problem = api.refused("studies", steps=[probe("only", then="refuse")])
    assert (problem["code"], "Step 'only'" in problem["detail"]) == ("probe_refused", True)


def test_steps_run_side_by_side_under_one_progress_and_one_cancel(api, gate):
    held = {"until_file": str(gate)}
    steps = [probe("long", expected_seconds=60, **held), probe("quick", **held)]
    steps += [probe("queued", expected_seconds=60), *chain(api)[:3]]
    url = api.submit("studies", steps=steps)
    eventually(lambda: list(states(api.get(url).json(), "progress").values())[:2] == [50, 50])
    study = eventually(lambda: (found := api.get(url).json())["progress"] == 100 // 6 and found)
    assert study["status"] == "running"
    dataset = steps[-1]["request"]["data"]["dataset"]
    assert api.delete(f"/v1/datasets/{dataset}").status_code == 409

    cancelled = api.post(f"{url}/cancel").json()
    assert {cancelled["status"], *states(cancelled).values()} == {"dismissed"}
    assert api.run("probe", expected_seconds=60)["status"] == "successful"
    assert states(api.get(url).json(), "job") == states(cancelled, "job")
    assert api.delete(f"/v1/datasets/{dataset}").status_code == 204


def test_revision_reuses_the_steps_whose_inputs_did_not_change(api):
    first = api.run("studies", steps=chain(api), name="sums", labels={"project": "a"})
    api.patch(f"/v1/jobs/{first['id']}", json={"name": "renamed", "labels": {"checked_by": "X"}})
    patch = {"d": {"request": {"define": {"d": "3 * c"}}}, "apart": None}
    second = revise(api, first, {"steps": patch | {"new": {"kind": "probe", "request": {}}}})
    assert states(second, "reused") == {"total": False, "d": False, "c": True, "new": False}
    assert states(second, "job")["c"] == states(first, "job")["c"]
    assert result_of(api, second, "total")["total"] == 4 * 18.5
    assert (second["name"], second["labels"]) == ("renamed", {"project": "a"})
    changes = second["result"]["changes"]
    assert changes["earlier"] == second["provenance"]["revises"] == first["id"]
    changed = {"step": "d", "field": "define.d", "before": "2 * c", "after": "3 * c"}
    assert changes["settings"][0] == changed
    assert [each["step"] for each in changes["settings"][1:]] == ["apart", "new"]

    mistyped = api.post(f"/v1/jobs/{second['id']}/revise", json={"steps": {"totl": None}})
    assert mistyped.json()["code"] == "unknown_step"
    assert set(states(revise(api, second, {"name": "same"}), "reused").values()) == {True}
    api.delete(f"/v1/datasets/{result_of(api, second, 'd')['dataset']}")
    third = revise(api, second, {})
    assert states(third, "reused") == {"total": False, "d": False, "c": True, "new": True}


def test_step_is_kept_for_as_long_as_a_study_holds_it(api):
    first = api.run("studies", steps=chain(api))
    second = revise(api, first, {"steps": {"apart": {"request": {"seed": 8}}}})
    shared, own = (f"/v1/jobs/{states(first, 'job')[name]}" for name in ("total", "apart"))
    assert first["id"] in api.delete(own).json()["detail"]
    assert api.delete(f"/v1/jobs/{first['id']}").status_code == 204
    assert (api.get(own).status_code, api.get(shared).status_code) == (404, 200)
    assert api.get(f"/v1/jobs/{second['id']}/report").status_code == 200
    assert api.delete(f"/v1/jobs/{second['id']}").status_code == 204
    assert api.get(shared).status_code == 404


def test_any_job_is_revised_by_a_merge_patch(api):
    data = {"dataset": api.upload(CSV)["id"], "columns": ["a"]}
    first = api.run("probe", data=data, seed=1)
    second = revise(api, first, {"data": {"columns": None}})
    assert (second["result"]["total"], second["provenance"]["revises"]) == (19.5, first["id"])
    inline = revise(api, first, {"data": {"series": {"a": [1, 2]}}})
    assert inline["result"]["total"] == 4
    assert revise(api, inline, {"data": data})["result"] == first["result"]
    url = f"/v1/jobs/{first['id']}/revise"
    for patch, told in (({"sede": 2}, "`sede`"), ([], "object")):
        assert told in api.post(url, json=patch).json()["detail"]
    twice = [api.post(url, json={}, headers={"Idempotency-Key": first["id"]}) for _ in range(2)]
    assert twice[0].json()["id"] == twice[1].json()["id"] != first["id"]


def test_large_study_is_started_and_revised_apart(api):
    data = {"series": {"a": [1.25] * 300_000}}
    first = api.run("studies", steps=[derived("c", data, "a"), probe("total", on="c")])
    second = revise(api, first, {"steps": {"total": {"request": {"seed": 1}}}})
    assert states(second, "reused") == {"c": True, "total": False}
    assert result_of(api, second, "total")["total"] == 750_001


def test_study_survives_a_kill_that_would_end_a_job_of_its_own(lab, gate):
    steps = [*chain(lab.api, seconds=0.2), probe("held", until_file=str(gate), expected_seconds=60)]
    url = lab.api.submit("studies", steps=steps)
    eventually(lambda: states(lab.api.get(url).json(), "progress")["held"] == 50)
    lab.kill()
    lab.start()
    gate.touch()
    study = lab.api.ended(url)
    assert set(states(study).values()) == {"successful"}
    assert result_of(lab.api, study, "total")["total"] == 3 * 18.5
    listed = lab.api.get("/v1/jobs").json()["items"]
    assert sum(job["provenance"]["study"] == study["id"] for job in listed) == len(steps)
