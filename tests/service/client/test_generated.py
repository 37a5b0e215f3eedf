"""A client that openapi-python-client makes from the specification runs a study."""

import importlib
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.servers import ROOT
from tests.specification import PATH

# Apart from the other libraries, since it declares older versions of two. See the Makefile.
GENERATOR = Path(sys.prefix, "generator")
FILES = (
    "image/png",
    "application/zip",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
)
CONFIG = {
    "post_hooks": [],
    "content_type_overrides": dict.fromkeys(FILES, "application/octet-stream"),
}


def test_a_generated_client_runs_a_study_and_gets_typed_results(server, tmp_path, monkeypatch):
    if not GENERATOR.exists():
        pytest.skip("openapi-python-client is not installed: `make test` installs it")
    (tmp_path / "config.json").write_text(json.dumps(CONFIG))
    command = [sys.executable, "-m", "openapi_python_client", "generate", "--path", PATH]
    command += ["--config", "config.json", "--meta", "none", "--output-path", "generated"]
    done = subprocess.run(
        [*command, "--fail-on-warning"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(GENERATOR)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    monkeypatch.syspath_prepend(tmp_path)
    generated, models, types = (
        importlib.import_module(f"generated{name}") for name in ("", ".models", ".types")
    )
    client = generated.Client(server.url, httpx_args={"trust_env": False}, timeout=300)

    def call(operation, *arguments, **options):
        route = importlib.import_module(f"generated.api.{operation}")
        return route.sync(*arguments, client=client, **options)

    file = types.File(io.BytesIO((ROOT / "examples/storms.csv").read_bytes()))
    dataset = call("datasets.upload_dataset", body=file, labels=["by:generated"])
    assert dataset.labels["by"] == "generated"
    fit = {"data": {"dataset": dataset.id, "columns": ["s1"]}, "bootstrap": 0, "scans": False}
    step = models.StudyStep("fit", "margins", models.StudyStepRequest.from_dict(fit))
    study = call("analyses.studies", body=models.StudyRequest(steps=[step]), wait=300)
    assert isinstance(study.result, models.StudyResult)
    assert call("jobs.get_job", study.id) == study

    margins = call("jobs.get_job", study.steps[0].job)
    assert isinstance(margins, models.MarginsJob)
    level = margins.result.columns["s1"].return_levels[0].level.value
    assert level == study.result.design_values[0].level.value
    assert call("jobs.patch_job", study.id, body=models.JobPatch(name="Typed")).name == "Typed"
    assert call("jobs.get_job", "0").code == "job_not_found"
