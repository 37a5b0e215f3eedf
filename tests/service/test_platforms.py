"""What another platform needs: a path prefix, CORS, HEAD, and slips in a query refused."""

import re

import pytest
from pydantic import ValidationError
from starlette.datastructures import Headers

from stormtail.base.errors import InputError
from stormtail_service.api.cross_origin import is_invited
from stormtail_service.api.server import serve
from stormtail_service.client import Client
from stormtail_service.settings import Settings
from tests.servers import probe_server

CSV = "a\n1\n2\n4\n"
ROOT, PORTAL = "/apps/storm", "https://portal.example"


@pytest.fixture(scope="module")
def mounted(tmp_path_factory):
    settings = {"root_path": f"{ROOT}/", "cors_origins": f"{PORTAL.upper()}:443/", "api_keys": "k"}
    limits = {"max_request_mb": 0.01, "workers": 1}
    with probe_server(tmp_path_factory.mktemp("mounted"), **settings, **limits) as server:
        yield server


@pytest.mark.parametrize("prefix", ["", ROOT], ids=["stripped", "passed on"])
def test_every_link_has_the_prefix(mounted, prefix):
    api = mounted.as_key("k")
    for _ in range(2):
        stored = api.post(f"{prefix}/v1/datasets", content=CSV + "1\n" * 10_000)
    dataset = stored.json()["id"]
    done = api.post(f"{prefix}/v1/probe?wait=60", json={"data": {"dataset": dataset}})
    slow = api.post(f"{prefix}/v1/probe", json={"seconds": 600}).json()
    api.post(slow["links"]["cancel"]).raise_for_status()
    links = [
        stored.headers["Location"],
        done.headers["Location"],
        done.json()["links"]["result"],
        api.get(f"{prefix}/v1/datasets?limit=1").json()["next"],
        api.get(f"{prefix}/v1/jobs/{slow['id']}/result").json()["instance"],
        api.get(f"{prefix}/v1/jobs/").headers["Location"].removeprefix(mounted.url),
        *re.findall(r"""(?:src=|href=|url: )["'](/[^"']+)""", api.get(f"{prefix}/docs").text)[:3],
    ]
    assert len(links) == 9
    assert all(link.startswith(f"{ROOT}/") for link in done.json()["links"].values())
    for link in links:
        assert link.startswith(f"{ROOT}/")
        assert api.get(link).status_code == 200, link
    assert mounted.api.get(f"{prefix}/openapi.json").json()["servers"] == [{"url": ROOT}]
    assert mounted.api.get(f"{prefix}/healthz").status_code == 200
    assert mounted.api.get(f"{prefix}/v1/jobs").status_code == 401
    assert api.put(f"{prefix}/v1/jobs").headers["Allow"] == "GET, HEAD"


def test_the_client_turns_pages_under_the_prefix(mounted):
    with Client(mounted.url + ROOT, "k") as client:
        made = [client.upload({"a": [1.0, 2.0]})["id"] for _ in range(2)]
        listed = [item["id"] for item in client._pages("/v1/datasets", {"limit": 1})]
    assert listed[:2] == made[::-1]


def test_an_invited_site_may_call_with_a_key_and_read_refusals(mounted):
    page = {"Origin": PORTAL, "Sec-Fetch-Site": "cross-site"}
    asking = {
        "Access-Control-Request-Method": "PATCH",
        "Access-Control-Request-Headers": "authorization,idempotency-key",
    }
    preflight = mounted.api.options("/v1/jobs/1", headers=page | asking)
    assert "authorization" in preflight.headers["Access-Control-Allow-Headers"]
    api = mounted.as_key("k")
    answers = {
        200: preflight,
        201: api.post("/v1/datasets", content=CSV, headers=page),
        401: mounted.api.get("/v1/jobs", headers=page),
        404: api.get("/v1/jobs/1", headers=page),
        413: api.post("/v1/probe", content=" " * 20_000, headers=page),
    }
    for status, answer in answers.items():
        assert answer.status_code == status
        assert answer.headers["Access-Control-Allow-Origin"] == PORTAL
        assert "Access-Control-Allow-Credentials" not in answer.headers
    assert "Location" in answers[201].headers["Access-Control-Expose-Headers"]
    stranger = page | {"Origin": f"{PORTAL}.other.example"}
    refused = api.get("/v1/jobs", headers=stranger)
    assert refused.json()["code"] == "cross_origin"
    for answer in (refused, mounted.api.options("/v1/jobs", headers=stranger | asking)):
        assert "Access-Control-Allow-Origin" not in answer.headers


def test_any_origin_needs_keys_and_never_counts_what_a_browser_remembers(tmp_path):
    with pytest.raises(InputError, match="every web page"):
        serve(Settings(cors_origins=["*"], data_dir=tmp_path, port=0))
    for sent, invited in (
        ({"authorization": "Bearer k", "cookie": "a=1"}, True),
        ({"authorization": "Basic Oms="}, False),
        ({"cookie": "a=1"}, False),
    ):
        assert is_invited(["*"], Headers({"origin": PORTAL, **sent})) == invited


@pytest.mark.parametrize(
    "setting",
    [{"cors_origins": ["portal.example"]}, {"cors_origins": [f"{PORTAL}/app"]}]
    + [{"root_path": path} for path in ("/a b", "/a/../b", "https://host/a", "/jobs")],
)
def test_a_setting_that_could_never_work_is_refused(setting):
    with pytest.raises(ValidationError):
        Settings(**setting)


def test_head_answers_as_get_without_the_body(api):
    job = api.run("derived-series", data={"series": {"a": [1, 2]}}, define={"b": "2 * a"})
    dataset = f"/v1/datasets/{job['result']['dataset']}"
    urls = [job["links"]["self"], *job["tables"].values(), dataset, f"{dataset}/data"]
    for url in [*urls, "/healthz", "/docs", "/v1/jobs/0", "/static/icon.svg"]:
        head, get = api.head(url), api.get(url)
        assert (head.status_code, head.content) == (get.status_code, b"")
        assert int(head.headers["Content-Length"]) == len(get.content)
        assert head.headers["Content-Type"] == get.headers["Content-Type"]
    assert api.head("/v1/margins").status_code == 405


@pytest.mark.parametrize(
    ("method", "url", "words"),
    [
        ("GET", "/v1/jobs?state=failed", "Did you mean `status`?"),
        ("GET", "/v1/datasets?labels=a:b", "Did you mean `label`?"),
        ("POST", "/v1/margins?Wait=1", "Did you mean `wait`?"),
        ("POST", "/v1/datasets?timezone=UTC", "Did you mean `time_zone`?"),
        ("DELETE", "/v1/jobs/0?force", "This route takes none."),
    ],
)
def test_an_unknown_query_parameter_is_refused_by_name(api, method, url, words):
    answer = api.request(method, url)
    assert answer.status_code == 422
    assert words in answer.json()["detail"]
