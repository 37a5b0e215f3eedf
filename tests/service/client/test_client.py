import io
import json
import pickle
import subprocess
import sys

import httpx
import numpy as np
import pandas as pd
import pytest

from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.client import Client, ProblemError
from stormtail_service.client.client import DATA_FIELDS

PEAKS = 4 + np.random.default_rng(1).exponential(size=300)
RUNNING = {"id": "a1", "status": "running", "progress": 40, "finished": None, "error": None}


@pytest.fixture(scope="module")
def client(server):
    with Client(server.url) as opened:
        yield opened


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr("stormtail_service.client.connection.sleep", taken.append)
    return taken


def scripted(*answers, **options):
    """A client whose service gives these answers in turn, and the requests that it got."""
    requests, remaining = [], iter(answers)

    def answer(request):
        requests.append(request)
        if isinstance(found := next(remaining), BaseException):
            raise found
        return found if isinstance(found, httpx.Response) else httpx.Response(200, json=found)

    return Client("localhost:1", transport=httpx.MockTransport(answer), **options), requests


def problem(status, code, headers=None, **more):
    return httpx.Response(status, json={"code": code, "detail": "Why.", **more}, headers=headers)


def test_a_frame_is_stored_exactly(client):
    time = pd.date_range("2020-03-28", periods=4, tz="Europe/Amsterdam", name="when")
    frame = pd.DataFrame({"hs": [1 / 3, np.nan, 999, -999], "lat": pd.array([1, None, 3, 4])}, time)
    sites = {"hs": {"lon": 3, "lat": 55}, "lat": {"lat": 56, "lon": np.float32(4)}}
    dataset = client.upload(frame, sites, units={"hs": "m"}, name="Exact")

    hs = dataset["columns"][0]
    assert (dataset["name"], hs["unit"], hs["site"]) == ("Exact", "m", {"lat": 55, "lon": 3})
    back = client.frame(dataset["id"])
    assert list(back.index) == list(time)
    np.testing.assert_array_equal(back.to_numpy(), frame.to_numpy(float, na_value=np.nan))


def test_arrays_in_every_form(client):
    masked = np.ma.masked_greater([[1.0, 2.0], [3.0, 99.0]], 50)
    days = np.array(["2020-01-01", "2020-01-02"], "datetime64[D]")
    expected = client.upload({"x1": [1, 3], "x2": [2, None]}, time=days)["hash"]
    assert client.upload(masked, time=["2020-01-01", "2020-01-02T01:00+01:00"])["hash"] == expected
    assert client.upload({"time": days, "x1": masked[:, 0], "x2": masked[:, 1]})["hash"] == expected
    labelled = client.upload(pd.read_csv(io.StringIO("year,a\n1990,1\n1991,2")))
    assert (labelled["label_column"], len(labelled["columns"])) == ("year", 1)


@pytest.mark.parametrize(
    ("data", "time", "words"),
    [
        ({"a": ["high", "low"]}, None, "'a' does not hold numbers"),
        ({"a": [1, np.inf]}, None, "infinity"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), None, "same name"),
        ({"a": [1, 2]}, [1990, 1991], "ISO 8601"),
        ({"a": [1, 2]}, ["01/02/2020", "02/02/2020"], "ISO 8601"),
    ],
)
def test_doubtful_data_are_not_guessed_at(data, time, words):
    with pytest.raises(ValueError, match=words):
        scripted()[0].upload(data, time=time)


def test_a_job_from_arrays_to_files(client, tmp_path, caplog):
    heard = []
    job = client.run(
        "margins",
        {"062001": PEAKS},
        events_per_year=np.int64(20),
        return_periods=np.array([10, 1000]),
        progress=heard.append,
    )
    assert heard[-1] == 100
    assert job["warnings"][0]["message"] in caplog.text
    levels = job["result"]["columns"]["062001"]["return_levels"]
    table = client.table(job["id"])
    assert list(table["column"]) == ["062001"] * 2
    assert list(table["level"]) == [each["level"]["value"] for each in levels]

    dataset = job["request"]["data"]["dataset"]
    client.save_dataset(dataset, tmp_path / "back.nc")
    assert client.upload(tmp_path / "back.nc")["hash"] == job["provenance"]["data_hash"]
    assert [each["id"] for each in client.jobs(dataset=dataset)] == [job["id"]]
    client.delete_job(job)
    client.delete_dataset(dataset)
    with pytest.raises(ProblemError) as raised:
        client.job(job)
    assert (raised.value.code, raised.value.status) == ("job_not_found", 404)
    assert pickle.loads(pickle.dumps(raised.value)).code == "job_not_found"


def test_a_job_stands_for_the_dataset_that_it_made(client):
    made = client.run("simulations", process="logistic", dependence=0.5, n=50)
    assert client.frame(made).shape == (50, 2)
    with pytest.raises(ProblemError, match="no column 'nothing'"):
        client.run("margins", made, columns=["nothing"])


def test_a_lost_answer_makes_nothing_twice(server, client, pauses, tmp_path):
    class Lossy(httpx.HTTPTransport):
        lose = False

        def handle_request(self, request):
            response, self.lose = super().handle_request(request), not self.lose
            if self.lose:
                response.close()
                raise httpx.ReadError("lost")
            return response

    pd.DataFrame({"hs": PEAKS}).to_csv(tmp_path / "hs.csv", index=False)
    with Client(server.url, transport=Lossy()) as lossy:
        dataset = lossy.upload(tmp_path / "hs.csv", name=tmp_path.name)
        job = lossy.run("margins", dataset, scans=False)
        assert [each["id"] for each in client.jobs(dataset=dataset)] == [job["id"]]
        lossy.delete_job(job)
    assert [each["name"] for each in client.datasets()].count(tmp_path.name) == 1
    assert len(pauses) >= 4


def test_it_comes_back_when_told_to_and_then_gives_up(pauses):
    busy = problem(429, "queue_full", {"Retry-After": "5"})
    client, requests = scripted(busy, httpx.Response(502, text="<html>"), busy, retries=2)
    with pytest.raises(ProblemError, match="queue_full"):
        client.submit("margins", {"dataset": "d"})
    assert pauses == pytest.approx([5.6, 1.12], rel=0.125)
    assert len({request.headers["Idempotency-Key"] for request in requests}) == 1


@pytest.mark.parametrize(
    ("answers", "code", "status"),
    [
        ([problem(422, "invalid_request")], "invalid_request", 422),
        ([problem(503, "worker_lost", instance="/v1/jobs/a1")], "worker_lost", 503),
        ([httpx.Response(200, text="<html>")], "unexpected_answer", 200),
        ([httpx.ConnectError("refused")] * 3, "unreachable", None),
        ([RUNNING | {"status": "dismissed", "finished": "now"}], "job_dismissed", 409),
        ([RUNNING | {"error": {"code": "no_fit", "detail": "", "status": 422}}], "no_fit", 422),
    ],
)
def test_every_failure_is_a_problem(answers, code, status, pauses):
    client, requests = scripted(*answers)
    with pytest.raises(ProblemError) as raised:
        client.wait("a1")
    assert (raised.value.code, raised.value.status, len(requests)) == (code, status, len(answers))


def test_an_interrupt_cancels_but_a_timeout_does_not():
    client, requests = scripted(RUNNING, KeyboardInterrupt(), RUNNING, RUNNING, RUNNING)
    with pytest.raises(KeyboardInterrupt):
        client.run("margins", {"dataset": "d"})
    assert requests[-1].url.path == "/v1/jobs/a1/cancel"
    with pytest.raises(TimeoutError, match="a1"):
        client.run("margins", {"dataset": "d"}, timeout=0)
    assert requests[-1].method == "GET"


def test_key_from_the_environment_and_every_page(monkeypatch):
    monkeypatch.setenv("STORMTAIL_API_KEY", "secret")
    pages = {"items": [1, 2], "next": "/v1/datasets?before=2"}, {"items": [3], "next": None}
    client, requests = scripted(*pages)
    assert list(client.datasets()) == [1, 2, 3]
    assert requests[1].url == "http://localhost:1/v1/datasets?before=2"
    assert requests[1].headers["Authorization"] == "Bearer secret"


def test_the_clients_keywords_hide_no_field_of_a_request():
    own = {"criteria": {"months": True}, "long-term-response": {"period": {"kind": "tz"}}}
    own["studies"] = {"period": {"column": "tp"}}
    for kind, analysis in ANALYSES.items():
        fields, given = set(analysis.request.model_fields), own.get(kind, {})
        assert not fields & {"timeout", "progress"}
        if kind == "failure-probability":
            fields.remove("events_per_year")  # only with `fit`, which takes the place of `data`
        assert "data" not in fields or fields & {*DATA_FIELDS, "sites"} == set(given)
    for kind, given in own.items():
        client, requests = scripted(RUNNING)
        client.submit(kind, {"dataset": "d1"}, **given)
        assert json.loads(requests[0].content) == {"data": {"dataset": "d1"}, **given}


def test_it_imports_nothing_heavy():
    script = """
import sys
import stormtail_service.client.commands
assert "httpx" not in sys.modules
from stormtail_service.client import Client
print(*sys.modules)"""
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "numba", "pandas", "pydantic", "fastapi", "stormtail"} & set(modules)
    assert {name.split(".")[1] for name in modules if "stormtail_service." in name} == {"client"}


def test_a_planned_study_is_edited_and_run(client):
    made = client.upload({"hs": PEAKS}, events_per_year=20, labels={"{odd": "a:b"})
    assert [each["id"] for each in client.datasets(labels={"{odd": "a:b"})] == [made["id"]]
    fit = {"data": {"dataset": made}, "bootstrap": 0, "scans": False}
    request = client.plan(steps=[{"name": "fit", "kind": "margins", "request": fit}])
    request["steps"][0]["request"]["return_periods"] = [7]
    study = client.run("studies", **request)
    assert [value["period"] for value in study["result"]["design_values"]] == [7]
