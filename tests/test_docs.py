"""The commands in the README and the docs run as printed, and say what the pages say."""

import gzip
import json
import re
import runpy
import shutil
import subprocess

import pytest

import stormtail
from stormtail_service.client import Client
from tests.manuals import ROOT, blocks, run, run_shell

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def run_python(page, folder, url, monkeypatch):
    """In this process, which has paid for the imports already. Returns the page's variables."""
    (folder / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(folder)
    monkeypatch.setenv("STORMTAIL_URL", url)
    variables = {}
    for block in blocks(page, "python"):
        exec(block, variables)
    return variables


def test_the_readme_goes_from_one_upload_to_three_clean_answers(server, tmp_path):
    commands = next(block for block in blocks("README.md", "sh") if "curl" in block)
    printed = run_shell(commands + '\necho "$ID"', tmp_path, server.url).splitlines()

    jobs = list(Client(server.url).jobs(dataset=printed[-1]))
    assert [job["kind"] for job in jobs] == ["failure-probability", "sce", "diagnostics"]
    assert [(job["status"], job["warnings"]) for job in jobs] == [("successful", [])] * 3
    for job in jobs:
        assert server.api.get(job["links"]["result"]).json()["summary"] in "\n".join(printed)


def test_the_tutorial_reaches_the_values_that_it_prints(server, tmp_path):
    page = (ROOT / "docs/tutorial.md").read_text("utf-8")
    run_shell("\n".join(blocks("docs/tutorial.md", "sh")), tmp_path, server.url)

    pictures = re.findall(r"\(images/([a-z]+)_(\w+\.png)\)", page)
    named = [f"study/{step}/{name}" for step, name in pictures]
    named += re.findall(r"`(study/\S+\.\w+)`", page)
    assert [name for name in named if not (tmp_path / name).is_file()] == []

    def result(step):
        return json.loads((tmp_path / "study" / step / "job.json").read_text())["result"]

    storms, failure = result("storms"), result("failure")
    assert f"{storms['storms']} storms. It knows its rate, {storms['events_per_year']:.1f}" in page
    assert result("diagnostics")["pairs"][0]["verdict"]["class"] == "inconclusive"
    assert failure["recommended"] == "predictive"
    per_year = failure["estimates"]["predictive"]["per_year"]["value"]
    assert round(100 * per_year) == 4, "about four times a century"
    quantiles = result("predictions")["responses"]["level"]["quantiles"]
    median = next(each for each in quantiles if each["probability"] == 0.5)
    assert f"the median `level` is about {median['level']['value']:.1f} m" in page

    columns = result("margins")["columns"]
    longest = {name: column["return_levels"][-1] for name, column in columns.items()}
    found = {name: row["level"] | {"value": row["predictive"]} for name, row in longest.items()}
    found["level + 0.4*hs"] = failure["target_limit"]
    rows = re.findall(r"^\| `(.+)` \| (\S+) \| (\S+) to (\S+) \| (\S+) \|$", page, re.M)
    assert [row[0] for row in rows] == list(found)
    for name, *numbers in rows:
        value, lower, upper, truth = map(float, numbers)
        assert found[name]["value"] == pytest.approx(value, rel=0.015), name
        # Resampled limits move a little with the platform's rounding.
        limits = found[name]["lower"], found[name]["upper"]
        assert limits == pytest.approx((lower, upper), rel=0.05), name
        assert limits[0] < truth < limits[1], name


def test_the_client_page_in_python(server, tmp_path, monkeypatch, capsys):
    page = run_python("docs/client.md", tmp_path, server.url, monkeypatch)
    level = page["levels"]["result"]["columns"]["hs"]["return_levels"][0]["level"]
    assert level["lower"] < 4 + 7.6 < level["upper"], "4 + log(20 × 100)"
    assert "unknown_column" in capsys.readouterr().out
    assert (tmp_path / "return_levels.png").read_bytes().startswith(b"\x89PNG")


def test_the_client_page_in_the_shell(server, tmp_path):
    printed = run_shell("\n".join(blocks("docs/client.md", "sh")), tmp_path, server.url)
    assert "100-year level of 's1'" in printed
    assert "Margins" in (tmp_path / "margins.html").read_text("utf-8")


def test_the_client_page_in_r(server, tmp_path):
    probe = ["Rscript", "-e", "library(httr2); library(jsonlite)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("R with httr2 and jsonlite is not installed")
    printed = run(["Rscript"], "\n".join(blocks("docs/client.md", "r")), tmp_path, server.url)
    assert "100-year level of 's1'" in printed
    assert "level_upper" in printed


def test_the_library_page(tmp_path, monkeypatch, capsys):
    page = run_python("docs/library.md", tmp_path, "", monkeypatch)
    assert page["found"].pairs[0].verdict.class_ == "asymptotic_independence"
    assert page["references"]
    assert "unknown_column" in capsys.readouterr().out


def test_every_public_name_is_on_its_page():
    library, client = (
        (ROOT / f"docs/{name}.md").read_text("utf-8") for name in ("library", "client")
    )
    assert [name for name in stormtail.__all__ if not re.search(rf"\b{name}\b", library)] == []
    methods = [name for name in vars(Client) if not name.startswith("_")]
    assert [name for name in methods if f"`{name}(" not in client] == []


def test_links_lead_somewhere():
    broken = [
        f"{page.relative_to(ROOT)}: {target}"
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text("utf-8"))
        if not (page.parent / target).exists()
    ]
    assert broken == []


def test_the_example_data_are_what_their_script_makes():
    for name, text in runpy.run_path(str(ROOT / "examples/make_data.py"))["files"]().items():
        stored = (ROOT / "examples" / name).read_bytes()
        same = (gzip.decompress(stored) if name.endswith(".gz") else stored) == text.encode()
        assert same, name
