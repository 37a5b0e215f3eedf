"""Datasets and jobs through a real server, on both databases."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

import stormtail
from tests.servers import alive, eventually, probe_server

CSV = "time,a,b\n2020-01-01T00:00,1,\n2020-01-01T01:00,2.5,4\n2020-01-01T02:00,3,5\n"


@pytest.fixture(scope="module")
def lab(database_url, tmp_path_factory):
    with probe_server(tmp_path_factory.mktemp("lab"), database_url=database_url) as server:
        yield server


@pytest.fixture
def api(lab):
    return lab.api


@pytest.fixture
def gate(tmp_path):
    """A probe given this as `until_file` runs until it is touched."""
    yield tmp_path / "gate"
    (tmp_path / "gate").touch()


def test_dataset_is_described_listed_exported_and_deleted(api):
    dataset = api.upload(CSV, sites="site,lat,lon\na,52,3\nb,53,4\n", name="pair")
    assert (dataset["name"], dataset["rows"]) == ("pair", 3)
    assert dataset["time"] == {"start": "2020-01-01T00:00:00Z", "end": "2020-01-01T02:00:00Z"}
    assert dataset["events_per_year"] == pytest.approx(8766)
    site = {"lat": 53, "lon": 4}
    expected = {"name": "b", "unit": None, "missing": 1, "min": 4, "max": 5, "site": site}
    assert dataset["columns"][1] == expected
    url = f"/v1/datasets/{dataset['id']}"
    assert api.get(url).json() == dataset == api.get("/v1/datasets").json()["items"][0]
    exported = api.get(f"{url}/data", params={"format": "json"}).json()
    assert exported["series"] == {"a": [1, 2.5, 3], "b": [None, 4, 5]}
    assert api.post("/v1/datasets", json=exported).json()["hash"] == dataset["hash"]
    assert api.delete(url).status_code == 204
    assert api.get(url).json()["code"] == api.delete(url).json()["code"] == "dataset_not_found"


def test_waited_job_carries_request_result_and_provenance(api):
    dataset = api.upload(CSV)
    job = api.run("probe", data={"dataset": dataset["id"], "columns": ["a"]}, seed=3)
    assert (job["status"], job["progress"], job["result"]["total"]) == ("successful", 100, 9.5)
    assert job["request"]["then"] == "succeed"
    times = [datetime.fromisoformat(job[name]) for name in ("created", "started", "finished")]
    assert times == sorted(times)
    assert abs(datetime.now(UTC) - times[-1]).total_seconds() < 600
    provenance = job["provenance"]
    assert (provenance["version"], provenance["seed"]) == (stormtail.__version__, 3)
    assert provenance["data_hash"] == dataset["hash"]
    assert api.get(job["links"]["result"]).json() == job["result"]
    assert api.get(job["links"]["self"]).json() == job


def test_inline_data_hash_like_the_same_data_uploaded(api):
    data = {"series": {"a": [1, 2, 3]}}
    stored = api.post("/v1/datasets", json=data).json()
    assert api.run("probe", data=data)["provenance"]["data_hash"] == stored["hash"]


def test_wait_runs_out_then_progress_moves_and_the_job_ends(api, gate):
    answer = api.post("/v1/probe?wait=0.05", json={"until_file": str(gate)})
    assert answer.status_code == 202
    url = api.running(answer.headers["Location"])
    assert api.get(url).json()["progress"] == 50
    assert api.get(f"{url}/result").json()["code"] == "job_not_finished"
    gate.touch()
    assert api.get(url, headers={"Prefer": "wait=60"}).json()["status"] == "successful"


def test_failure_is_the_problem_with_a_link(api):
    problem = api.refused("probe", then="refuse")
    assert (problem["status"], problem["code"]) == (422, "probe_refused")
    job = api.get(problem["instance"]).json()
    assert (job["status"], job["result"], job["error"]) == ("failed", None, problem)


def test_own_fault_is_logged_with_the_job_and_not_shown(lab):
    answer = lab.api.post("/v1/probe?wait=60", json={"then": "crash"})
    assert answer.json()["code"] == "internal_error"
    assert "secret" not in answer.text
    job = answer.json()["instance"].split("/")[-1]
    lines = [json.loads(line) for line in lab.log.splitlines()]
    assert any(
        "a secret" in line.get("traceback", "") for line in lines if line.get("job_id") == job
    )
    assert any(line.get("request_id") == answer.headers["X-Request-Id"] for line in lines)


def test_what_is_refused_at_once_stores_nothing(api):
    before = api.get("/v1/jobs").json()
    assert api.refused("probe", data={"dataset": "none"})["status"] == 404
    assert "`sede`" in api.refused("probe", sede=1)["detail"]
    data = {"series": {"wave": [1]}, "columns": ["wav"]}
    assert "Did you mean 'wave'" in api.refused("probe", data=data)["detail"]
    assert api.get("/v1/jobs").json() == before


def test_cancel_stops_the_worker(lab, gate):
    api, workers = lab.api, lab.workers()
    url = api.running(api.submit("probe", until_file=str(gate)))
    assert api.post(f"{url}/cancel").json()["status"] == "dismissed"
    eventually(lambda: not all(map(alive, workers)))
    assert api.post(f"{url}/cancel").status_code == 200
    assert api.get(f"{url}/result").json()["code"] == "job_dismissed"
    assert api.post(api.run("probe")["links"]["self"] + "/cancel").status_code == 409


def test_dataset_is_kept_while_a_job_needs_it_and_its_results_outlive_it(api, gate):
    dataset = api.upload(CSV)["id"]
    data = {"dataset": dataset, "columns": ["a"]}
    url = api.submit("probe", data=data, until_file=str(gate))
    assert api.delete(f"/v1/datasets/{dataset}").json()["code"] == "in_use"
    gate.touch()
    job = api.ended(url)
    assert api.delete(f"/v1/datasets/{dataset}").status_code == 204
    assert api.get(url).json() == job
    assert api.delete(url).status_code == 204
    assert api.get(url).status_code == 404


def test_long_jobs_on_every_worker_do_not_starve_a_quick_one(api, gate):
    long = [api.submit("probe", until_file=str(gate), expected_seconds=100) for _ in range(4)]
    for url in long[:2]:
        api.running(url)
    assert api.run("probe")["status"] == "successful"
    assert [api.get(url).json()["status"] for url in long] == ["running"] * 2 + ["accepted"] * 2
    gate.touch()
    assert {api.ended(url)["status"] for url in long} == {"successful"}


def test_job_that_keeps_killing_its_worker_is_failed(lab):
    job = lab.api.ended(lab.api.submit("probe", then="die"))
    assert (job["status"], job["error"]["code"]) == ("failed", "worker_died")
    assert lab.log.count(f'"Job started", "job_id": "{job["id"]}"') == 4


@pytest.mark.parametrize("route", ["/v1/probe", "/v1/datasets"])
def test_retries_with_one_key_make_one_thing(api, route):
    def post(values):
        body = {"series": {"a": values}}
        body = body if route == "/v1/datasets" else {"data": body}
        return api.post(route, json=body, headers={"Idempotency-Key": "once"}).json()

    with ThreadPoolExecutor(4) as pool:
        assert len({answer["id"] for answer in pool.map(post, [[1, 2]] * 4)}) == 1
    assert post([1, 3])["code"] == "idempotency_key_reused"


def test_list_filters_and_pages(api):
    data = {"dataset": api.upload(CSV)["id"], "columns": ["a"]}
    made = [api.run("probe", data=data)["id"] for _ in range(5)]
    api.refused("probe", data=data, then="refuse")
    url, pages = f"/v1/jobs?limit=2&status=successful&kind=probe&dataset={data['dataset']}", []
    while url:
        page = api.get(url).json()
        pages.append([job["id"] for job in page["items"]])
        url = page["next"]
    assert pages == [made[:2:-1], made[2:0:-1], made[:1]]


def test_fifty_clients_at_once(lab):
    data = {"dataset": lab.api.upload(CSV)["id"], "columns": ["a"]}

    def client(seed):
        job = lab.api.run("probe", data=data, seed=seed)
        assert lab.api.get("/v1/jobs?limit=5").status_code == 200
        assert lab.api.delete(job["links"]["self"]).status_code == 204
        return job["result"]["total"]

    with ThreadPoolExecutor(50) as pool:
        assert list(pool.map(client, range(100))) == [seed + 6.5 for seed in range(100)]
    assert "locked" not in lab.log


def test_metrics_count_requests_and_jobs(api):
    api.run("probe")
    text = api.get("/metrics").text
    assert 'stormtail_http_requests_total{method="POST",route="/v1/probe",status="200"}' in text
    assert 'stormtail_job_attempts_total{kind="probe",outcome="successful"}' in text
    assert 'stormtail_jobs{status="accepted"} 0.0' in text
