"""Keys, Host and Origin, and the limits."""

import os
import re
import subprocess
import sys

import pytest

from tests.servers import probe_server

CSV = "a\n1\n2\n4\n"
LIMITS = {
    "max_upload_mb": 0.1,
    "max_request_mb": 0.05,
    "max_rows": 100,
    "max_sites": 3,
    "max_queue": 2,
    "max_job_seconds": 8,
    "max_job_memory_mb": 900,
    "workers": 1,
}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    keys = "north:old-key,north:new-key,bare-key"
    with probe_server(tmp_path_factory.mktemp("guarded"), api_keys=keys, **LIMITS) as server:
        yield server


@pytest.fixture
def north(guarded):
    return guarded.as_key("old-key")


def test_only_health_and_docs_need_no_key(guarded, north):
    paths = guarded.api.get("/openapi.json").json()["paths"]
    routes = [(method, path) for path in paths for method in paths[path]] + [("get", "/")]
    open_to_all = [route for route in routes if guarded.api.request(*route).status_code != 401]
    assert open_to_all == [("get", "/healthz"), ("get", "/readyz")]
    assert guarded.api.get("/docs").status_code == 200
    refusal = guarded.as_key("north").get("/v1/jobs")
    assert refusal.json()["code"] == "key_required"
    assert refusal.headers.get_list("WWW-Authenticate")[0] == "Bearer"
    assert north.get("/metrics").status_code == 200
    assert guarded.api.get("/v1/jobs", auth=("anyone", "bare-key")).status_code == 200
    assert "-key" not in guarded.log


def test_each_key_sees_only_its_own(guarded, north):
    dataset = north.upload(CSV)["id"]
    job = north.run("probe", data={"dataset": dataset})["links"]["self"]
    other = guarded.as_key("bare-key")
    for url in (f"/v1/datasets/{dataset}", job):
        assert other.get(url).status_code == other.delete(url).status_code == 404
        assert guarded.as_key("new-key").get(url).status_code == 200
    for url in (f"/v1/datasets/{dataset}/data", f"{job}/result", f"{job}/tables/any.csv"):
        assert other.get(url).json()["code"] in ("dataset_not_found", "job_not_found")
    assert other.post(f"{job}/cancel").status_code == 404
    assert other.refused("probe", data={"dataset": dataset})["status"] == 404
    assert other.refused("simulations", fit=job.split("/")[-1], n=10)["status"] == 404
    assert other.get("/v1/jobs").json()["items"] == other.get("/v1/datasets").json()["items"] == []


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Host": "rebound.example:8000"}, "host_not_allowed"),
        ({"Host": "localhost.example"}, "host_not_allowed"),
        ({"Origin": "https://other.example"}, "cross_origin"),
        ({"Origin": "http://127.0.0.1:1"}, "cross_origin"),
        ({"Origin": "null"}, "cross_origin"),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}, "cross_origin"),
    ],
)
def test_another_sites_page_is_kept_out(api, headers, code):
    assert api.post("/v1/datasets", content=CSV, headers=headers).json()["code"] == code
    assert api.get("/v1/datasets", headers=headers).json()["code"] == code


def test_own_page_and_links_from_elsewhere_are_let_in(server):
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    for headers in ({"Origin": server.url}, {"Host": "[::1]:8000"}, link):
        assert server.api.get("/v1/jobs?limit=1", headers=headers).status_code == 200


@pytest.mark.parametrize(
    ("variables", "told"),
    [
        ({"STORMTAIL_HOST": "0.0.0.0"}, "--allow-open"),
        ({"STORMTAIL_WORKERS": "0"}, "STORMTAIL_WORKERS"),
        ({"STORMTAIL_API_KEYS": "north:"}, "STORMTAIL_API_KEYS"),
        ({"STORMTAIL_DATABASE_URL": "mysql://localhost/x"}, "STORMTAIL_DATABASE_URL"),
    ],
)
def test_unsafe_or_wrong_settings_stop_the_start(tmp_path, variables, told):
    command = [sys.executable, "-m", "stormtail_service", "serve"]
    done = subprocess.run(
        command,
        env=os.environ | variables | {"STORMTAIL_WARM_UP": "false"},
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 1
    assert told in done.stderr
    assert "Traceback" not in done.stderr


def test_sizes_past_a_limit_name_the_setting(north):
    big = b"1\n" * 60_000
    for route, setting in (("/v1/datasets", "MAX_UPLOAD_MB"), ("/v1/probe", "MAX_REQUEST_MB")):
        for content in (big, iter([big])):  # with a length, and chunked
            answer = north.post(route, content=content)
            assert answer.status_code == 413
            assert re.search(
                rf"[\d,]+ bytes.* limit is [\d.]+ MB.*{setting}", answer.json()["detail"]
            )
    assert "has 120,000 bytes" in north.post("/v1/probe", content=big).json()["detail"]
    assert north.post("/v1/datasets", content="a\n" + "1\n2\n" * 60).status_code == 413
    assert north.post("/v1/probe", content="[" * 5000).json()["code"] == "json_too_deep"
    assert north.run("probe", then='[{\\"' * 100)["status"] == "successful"
    assert "MAX_JOB_SECONDS" in north.refused("probe", expected_seconds=9)["detail"]
    data = {"series": {name: [1, 2] for name in "abcd"}}
    assert "MAX_SITES" in north.refused("diagnostics", data=data)["detail"]
    assert "MAX_RESAMPLES" in north.refused("diagnostics", data=data, bootstrap=10**6)["detail"]


@pytest.mark.parametrize(
    "body", [b"", b"{", b"\xff", b"[]", b'{"seconds": NaN}', b'{"\\ud800": 1}']
)
def test_broken_bodies_are_problems(north, body):
    answer = north.post("/v1/probe", content=body)
    assert answer.json()["code"] in ("bad_json", "invalid_request")


def test_full_queue_then_time_and_memory_limits(north, tmp_path):
    endless = {"until_file": str(tmp_path / "never"), "expected_seconds": 6}
    running = north.running(north.submit("probe", **endless))
    waiting = [north.submit("probe", **endless) for _ in range(2)]
    refused = north.post("/v1/probe", json={})
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "5")
    for url in waiting:
        north.delete(url)
    assert north.refused("probe", then="swell")["code"] == "memory_limit"
    assert north.ended(running)["error"]["code"] == "time_limit"
    assert north.run("probe")["status"] == "successful"
