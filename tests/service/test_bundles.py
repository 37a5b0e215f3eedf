"""A study's report, and that any job's bundle gives its numbers again."""

import hashlib
import html
import io
import json
import os
import re
import signal
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import psutil
import pytest

from stormtail_service.client.readable import number
from stormtail_service.local.comparison import differences
from stormtail_service.local.study_file import read_study
from tests.manuals import ROOT, blocks
from tests.servers import alive, eventually

HOSTILE = "=../<b>x"
QUICK = {"scans": False, "bootstrap": 0}


def sea(seed=1):
    hs = np.random.default_rng(seed).gamma(4, 0.5, 3000).round(2)
    hs[100:104] = 77
    frame = pd.DataFrame({"time": pd.date_range("2000", periods=3000), "hs [m]": hs})
    return frame.drop(range(1000, 1400))


def upload(api, name="buoy.csv"):
    parts = {"file": (name, sea().to_csv(index=False))}
    return api.post("/v1/datasets?missing=77", files=parts).raise_for_status().json()


def unzipped(api, job, folder):
    answer = api.get(f"{job['links']['self']}/bundle.zip").raise_for_status()
    with zipfile.ZipFile(io.BytesIO(answer.content)) as file:
        file.extractall(folder)
        return file.namelist()


def replayed(api, folder):
    """The bundle's study on the server, which is quicker than by the command."""

    def store(files):
        parts = [("file", (f.name, (folder / f.path).read_bytes())) for f in files.data_files]
        options = files.read.model_dump(exclude_defaults=True)
        dataset = api.post("/v1/datasets", files=parts, params=options).raise_for_status().json()
        assert dataset["hash"] == files.hash
        return dataset["id"]

    study = read_study(folder / "study.yaml")
    steps = api.run("studies", **study.with_datasets(store))["result"]["steps"]
    results = {s["name"]: api.get(f"/v1/jobs/{s['job']}/result").json() for s in steps}
    for name, file in study.expected.items():
        assert not list(differences(json.loads((folder / file).read_text()), results[name]))
    return list(results)


def command(folder, *words):
    (scratch := folder / "tmp").mkdir(exist_ok=True)
    # It must not touch the database that a service would.
    variables = {"TMPDIR": str(scratch), "STORMTAIL_DATABASE_URL": f"sqlite:///{scratch}/no.db"}
    return subprocess.Popen(
        [sys.executable, "-m", "stormtail_service", "run", *words],
        cwd=folder,
        env=os.environ | variables | {"STORMTAIL_WARM_UP": "false", "STORMTAIL_WORKERS": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        # A shell makes what it runs in the background ignore Ctrl-C, and so the tests may too.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


@pytest.fixture(scope="module")
def study(api):
    data = {"dataset": upload(api, "../C:\\my buoy.csv")["id"]}
    levels = {"data": {"step": "storms"}, "threshold": {"quantile": 0.5}, **QUICK}
    steps = [
        {"name": "storms", "kind": "storm-peaks", "request": {"data": data}},
        {"name": HOSTILE, "kind": "margins", "request": levels | {"prior": "standard"}},
        {"name": "no prior", "kind": "margins", "request": levels},
        {"name": "too high", "kind": "margins", "request": levels | {"threshold": {"value": 99}}},
    ]
    case = {"name": "higher", "steps": {HOSTILE: {"threshold": {"quantile": 0.7}}}}
    job = api.run("studies", steps=steps, sensitivity=[case], name="Quay 4", seed=3)
    return api.patch(job["links"]["self"], json={"notes": {"step_failed": "=Not needed."}}).json()


def test_a_studys_report_has_all_that_a_checker_needs_in_order(api, study):
    page = api.get(study["links"]["report"]).raise_for_status().text
    assert "<b>x" not in page
    found = re.findall(r'<h2 id="(\w+)">(.*?)(?=<h2|</main)', html.unescape(page), re.S)
    part = dict(found)
    order = "values steps data settings checks sensitivity warnings methods reproduce signatures"
    assert list(part) == order.split()
    result = study["result"]
    for value in result["design_values"]:
        if value["step"] == HOSTILE:
            assert f'"number"><b>{number(value["predictive"])}</b>' in part["values"]
        else:
            assert f"† <b>{number(value['level']['value'])}</b>" in part["values"]
    assert result["steps"][3]["summary"][:30] in part["steps"]
    (record,) = result["records"]
    assert record["hash"] in part["data"]
    assert record["originals"]["files"][0]["sha256"] in part["data"]
    assert "the dataset made by 'storms'" in part["settings"]
    differing = part["settings"].split("but for:")[1]
    assert re.findall(r"<tr><td>(.*?)</td><td>(.*?)</td>", differing) == [("Prior", "none")]
    assert part["checks"].count("<figure") >= 4
    assert all(
        number(m["after"]) in part["sensitivity"] for m in result["sensitivity"][0]["values"]
    )
    assert all(warning["code"] in part["warnings"] for warning in study["warnings"])
    assert "answer.</b> =Not needed." in part["warnings"]
    assert part["methods"].count("Coles, S. (2001)") == 1
    assert '"value": 99' in part["reproduce"]


def test_a_revisions_report_shows_what_moved(api, study):
    patch = {"steps": {HOSTILE: {"request": {"threshold": {"quantile": 0.6}}}, "no prior": None}}
    job = api.post(f"{study['links']['self']}/revise?wait=600", json=patch).json()
    page = api.get(job["links"]["report"]).raise_for_status().text
    moved = page[page.index("What this revision moved") : page.index('id="steps"')]
    assert re.search(r"threshold: quantile</td>\s*<td>0.5</td>\s*<td>0.6</td>", moved)
    assert moved.count(">none now<") == 2
    for move in job["result"]["changes"]["values"][:2]:
        assert number(move["before"]) in moved
        assert f"<b>{number(move['after'])}</b>" in moved


def test_a_studys_workbook_has_every_table_of_every_step(api, study):
    answer = api.get(f"{study['links']['self']}/tables.xlsx").raise_for_status()
    assert answer.headers["Content-Disposition"] == 'attachment; filename="Quay 4-tables.xlsx"'
    book = openpyxl.load_workbook(io.BytesIO(answer.content))
    sheets = {(row[1], row[2]): row[0] for row in book["Contents"].values}
    for step in study["steps"]:
        tables = api.get(f"/v1/jobs/{step['job']}").json()["tables"] if step["job"] else {}
        assert {(step["name"], name) for name in tables} <= sheets.keys()
    header, first, *_ = book["design_values"].values
    value = study["result"]["design_values"][0]
    assert first[0] == HOSTILE
    assert first[header.index("predictive")] == pytest.approx(value["predictive"], rel=1e-15)
    assert "=Not needed." in [row[2] for row in book["warnings"].values]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_the_command_gets_a_studys_numbers_from_its_bundle_alone(api, study, tmp_path):
    members = unzipped(api, study, tmp_path)
    assert all(re.fullmatch(r"(\w[\w.-]*/)*\w[\w.-]*", member) for member in members)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert set(manifest["files"]) == set(members) - {"manifest.json"}
    for member, about in manifest["files"].items():
        assert hashlib.sha256((tmp_path / member).read_bytes()).hexdigest() == about["sha256"]
    assert manifest["data"][0]["hash"] == study["provenance"]["data_hash"]
    own = api.get(f"/v1/jobs/{study['steps'][1]['job']}").json()
    folder = tmp_path / manifest["steps"][1]["folder"]
    assert {path.stem for path in folder.glob("figures/*.svg")} == set(own["figures"])
    for name, url in own["tables"].items():
        assert (folder / "tables" / f"{name}.csv").read_bytes() == api.get(url).content

    running = command(tmp_path, "study.yaml", "--output", "again.zip", "--report", "again.html")
    told = running.communicate()[0]
    assert "3 of 3 steps gave the expected numbers." in told
    assert number(study["result"]["design_values"][0]["predictive"]) in told
    assert "These steps gave no result: too high." in told
    assert running.returncode == 1
    again = json.loads(zipfile.Path(tmp_path / "again.zip", "result.json").read_text())
    assert again["design_values"] == study["result"]["design_values"]
    assert again["sensitivity"] == study["result"]["sensitivity"]
    assert "=Not needed." in (tmp_path / "again.html").read_text(encoding="utf-8")
    assert not list((tmp_path / "tmp").iterdir())


def test_an_interrupted_command_leaves_nothing(tmp_path):
    sea().to_csv(tmp_path / "sea.csv", index=False)
    (tmp_path / "study.yaml").write_text(
        "steps: [{name: a, kind: margins, request: {data: {file: sea.csv}, bootstrap: 20000}}]"
    )
    with command(tmp_path, "study.yaml") as running:
        assert running.stdout.readline().startswith("Read sea.csv: 2,600 rows")
        family = psutil.Process(running.pid).children(recursive=True)
        running.send_signal(signal.SIGINT)
        assert "Traceback" not in running.stdout.read()
    assert running.returncode == 130
    eventually(lambda: not any(map(alive, family)))
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["sea.csv", "study.yaml", "tmp"]


def test_a_jobs_bundle_goes_back_as_far_as_its_sources_remain(api, tmp_path):
    series = upload(api)
    peaks = api.run("storm-peaks", data={"dataset": series["id"]}, separation_hours=48)
    storms = {"dataset": peaks["result"]["dataset"]}
    fit = api.run("margins", data=storms, threshold={"quantile": 0.5}, **QUICK)
    asked = {"region": {"expression": "hs > 7"}, "methods": ["structure_variable"], "bootstrap": 0}
    job = api.run("failure-probability", data=storms, margins={"fit": fit["id"]}, **asked)

    def lacking(folder):
        unzipped(api, job, folder)
        return " ".join(json.loads((folder / "manifest.json").read_text())["lacking"])

    assert not lacking(tmp_path / "whole")
    assert (tmp_path / "whole/data/buoy.csv").read_text() == sea().to_csv(index=False)
    assert replayed(api, tmp_path / "whole") == ["storm-peaks", "margins", "failure-probability"]

    api.delete(f"/v1/datasets/{series['id']}").raise_for_status()
    assert "cannot be picked again" in lacking(tmp_path / "exported")
    assert replayed(api, tmp_path / "exported") == ["margins", "failure-probability"]

    api.delete(f"/v1/datasets/{storms['dataset']}").raise_for_status()
    api.delete(fit["links"]["self"]).raise_for_status()
    told = lacking(tmp_path / "gone")
    assert f"The dataset {series['id']} has been deleted" in told
    assert f"The job {fit['id']}" in told
    assert "not complete" in (tmp_path / "gone/README.txt").read_text()


def test_a_failed_job_has_no_bundle(api, study):
    failed = study["steps"][3]
    for file in ("tables.xlsx", "bundle.zip"):
        assert api.get(f"/v1/jobs/{failed['job']}/{file}").json()["code"] == failed["error"]["code"]
        assert api.get(f"/v1/jobs/nothing/{file}").status_code == 404


def test_a_value_that_its_step_rules_out_is_not_offered_for_design(api):
    # A uniform tail puts the likelihood's shape on its bound.
    frame = pd.DataFrame({"hs": np.linspace(0, 1, 400)})
    frame.loc[7, "hs"] = -0.4
    request = {"data": {"dataset": api.upload(frame)["id"], "events_per_year": 10}, **QUICK}
    job = api.run("studies", steps=[{"name": "uniform", "kind": "margins", "request": request}])
    assert all(value["void"] for value in job["result"]["design_values"])
    page = api.get(job["links"]["report"]).text
    assert page.count(">not for design<") == len(job["result"]["design_values"]) > 0
    assert "Design to the figure in bold" not in page
    assert "†" not in page
    assert "The stretches that were flagged" in page


def test_the_manuals_study_file_is_a_sound_request(api, tmp_path):
    (text,) = blocks("docs/reports.md", "yaml")
    (tmp_path / "study.yaml").write_text(text)
    request = read_study(tmp_path / "study.yaml").with_datasets(
        lambda files: api.upload(ROOT / files.file.path, time_zone=files.read.time_zone)["id"]
    )
    plan = api.post("/v1/studies/plan", json=request).raise_for_status().json()
    assert "criteria" in [step["name"] for step in plan["steps"]]
