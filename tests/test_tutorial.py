"""The commands of the README and the tutorial run as printed, and give what those pages say."""

import json
import re
import shlex
import zipfile

import pytest

from tests.data import shared_path
from tests.manuals import ROOT, blocks, run_shell


def codes(study):
    return {warning["code"] for warning in study["warnings"]}


def test_the_readme_goes_from_a_file_to_a_report(server, tmp_path):
    commands = next(block for block in blocks("README.md", "sh") if "curl" in block)
    printed = run_shell(commands, tmp_path, server.url)

    study = json.loads((tmp_path / "study.json").read_text())
    assert study["result"]["summary"] in printed
    assert {step["status"] for step in study["steps"]} == {"successful"}
    assert codes(study) == {"step_left_out"}, "it has no periods, and so no contour"
    report = (tmp_path / "report.html").read_text("utf-8")
    assert all(f"{value['predictive']:.4g}" in report for value in study["result"]["design_values"])


def test_the_tutorial_reaches_the_values_that_it_prints(server, tmp_path):
    data = f"DATA={shlex.quote(str(shared_path('data')))}"
    printed = run_shell("\n".join([data, *blocks("docs/tutorial.md", "sh")]), tmp_path, server.url)

    offshore, revised, dike = (
        json.loads((tmp_path / f"{name}.json").read_text())
        for name in ("offshore", "revised", "dike")
    )
    found = {
        (value["step"], value["quantity"], value["period"]): value
        for study in (offshore, dike)
        for value in study["result"]["design_values"]
    }
    page = (ROOT / "docs/tutorial.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\w+)` \| (.+) \| ([\d,]+) \| (\S+) \| (\S*) ?\|$", page, re.M)
    assert len(rows) == 7
    for step, quantity, years, design, best in rows:
        value = found[step, quantity, float(years.replace(",", ""))]
        assert value["predictive"] == pytest.approx(float(design), rel=0.015), quantity
        assert value["level"]["value"] == pytest.approx(float(best or design), rel=0.015), quantity

    assert "sensitive" in codes(offshore)
    assert {"poorly_determined", "short_record"} <= codes(dike)
    moved = revised["result"]["changes"]["values"][1]
    assert moved["after"] / moved["before"] == pytest.approx(1.2, abs=0.05), "by a fifth"
    assert "Used for the air gap only." in (tmp_path / "offshore.html").read_text("utf-8")
    assert "Consecutive rows are dependent" in " ".join(printed.split())
    assert {"report.html", "study.yaml"} <= set(zipfile.ZipFile(tmp_path / "field.zip").namelist())
