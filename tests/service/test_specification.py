"""openapi.yaml is current, complete, and what the server does."""

import re
import subprocess
import sys

import yaml

from tests.servers import ROOT
from tests.specification import PATH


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


def test_schemathesis_finds_no_fault(server, tmp_path):
    """A short run. `make calibrate ARGS=service` makes a long one, with real datasets and fits."""
    options = f"--url {server.url} --max-examples 5 --seed 1 --phases examples,fuzzing"
    command = [
        sys.executable,
        "-m",
        "schemathesis.cli",
        "--config-file",
        ROOT / "schemathesis.toml",
    ]
    done = subprocess.run(
        [*command, "run", PATH, *options.split()], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr
    assert re.search(r"\d{3,} generated", done.stdout)
