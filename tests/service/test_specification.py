"""openapi.yaml is current, complete, and what the server does."""

import re

import yaml

from tests.manuals import ROOT, blocks, run_shell
from tests.specification import PATH, fuzz


def test_file_is_current(api):
    stored = yaml.load(PATH.read_text(encoding="utf-8"), yaml.CSafeLoader)
    assert stored == api.get("/openapi.json").json(), "run `make openapi`"


def test_every_reference_resolves_and_every_request_field_is_described(api):
    answer = api.get("/openapi.json")
    schemas = answer.json()["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', answer.text)) == set(schemas)
    assert not [name for name in schemas if "__" in name], "two models share a name"
    requests = {n: s for n, s in schemas.items() if s.get("additionalProperties") is False}
    bare = [
        f"{name}.{field}"
        for name, schema in requests.items()
        for field, described in schema["properties"].items()
        if "description" not in described and "$ref" not in described
    ]
    assert not bare


def test_a_wrong_method_is_told_all_the_right_ones(api):
    allowed = [api.put(f"/v1/{path}").headers["Allow"] for path in ("datasets", "jobs/1", "sce")]
    assert allowed == ["GET, HEAD, POST", "GET, HEAD, PATCH, DELETE", "POST"]


def test_schemathesis_finds_no_fault(server):
    """A few routes, and none that would harm other tests' jobs. The benchmark's run has all."""
    routes = r"^/v1/(datasets|jobs|diagnostics)(/\{id\})?$"
    chosen = ["--include-path-regex", routes, "--exclude-method", "DELETE"]
    done = fuzz(server, *chosen, "--max-examples", "10", "--phases", "examples,fuzzing")
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr
    assert re.search(r"\d{2,} generated", done.stdout)


def test_the_api_page_runs_as_printed_and_names_every_route(server, tmp_path):
    printed = run_shell("\n".join(blocks("docs/api.md", "sh")), tmp_path, server.url)
    assert printed.endswith('"Harbour waves"\n')
    assert "Harbour waves" in (tmp_path / "Harbour waves-report.html").read_text("utf-8")
    page = (ROOT / "docs/api.md").read_text("utf-8")
    routes = [path for path in server.api.get("/openapi.json").json()["paths"] if "/v1/" in path]
    assert [path for path in routes if path.removesuffix("{format}") not in page] == []
