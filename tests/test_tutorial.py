"""The commands of the README and the tutorial run as printed, and give what those pages say."""

import json
import re

import pytest

from stormtail_service.client import Client
from tests.manuals import ROOT, blocks, run_shell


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
