"""What every kind of job owes, on columns with hostile names."""

import csv
import html
import io
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from stormtail_service.analyses.registry import ANALYSES
from tests.every_kind import example_request

NAMES = {"s1": "<script>alert(1)</script>", "s2": "$x_{", "s3": '=1+1,"x"', "s4": "$\\é$ 波"}


def renamed(value, field=None):
    if isinstance(value, dict):
        return {NAMES.get(key, key): renamed(item, key) for key, item in value.items()}
    if isinstance(value, list):
        return [renamed(item, field) for item in value]
    if field in ("expression", "load") and isinstance(value, str):
        return re.sub(r"\bs[1-4]\b", lambda name: f"`{NAMES[name[0]]}`", value)
    return NAMES.get(value, value) if isinstance(value, str) else value


@pytest.fixture(scope="module")
def dataset(api):
    inline = api.get(f"/v1/datasets/{api.example()['dataset']}/data?format=json").json()
    return api.post("/v1/datasets", json=renamed(inline)).json()["id"]


@pytest.fixture(scope="module", params=ANALYSES)
def job(request, api, dataset):
    return api.run(request.param, **renamed(example_request(api, request.param, dataset)))


def test_result_begins_with_a_summary_and_holds_no_nan(job):
    assert next(iter(job["result"])) == "summary"
    assert job["result"]["summary"].endswith(".")
    words = " ".join([job["result"]["summary"], *(w["message"] for w in job["warnings"])])
    assert not re.search(r"\b(nan|inf|None)\b", words)
    json.dumps(job, allow_nan=False)


def test_doubts_about_a_column_reach_the_jobs_that_use_it(api):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"hs": rng.gamma(4, size=300), "wind": rng.gamma(9, size=300)})
    frame["direction"] = rng.uniform(0, 360, 300)
    frame.loc[7, "hs"] = -0.4
    data = {"dataset": api.upload(frame)["id"]}

    def codes(**chosen):
        job = api.run("conditional-extremes", data=data | chosen, bootstrap=0)
        return {warning["code"] for warning in job["warnings"]}

    doubts = {"negative_wave_height", "direction_as_variable"}
    assert doubts <= codes()
    assert not doubts & codes(columns=["wind", "direction"])


def test_echoed_request_gives_the_same_numbers(api, job):
    again = api.run(job["kind"], **job["request"])
    assert again["request"] == job["request"]
    results = (re.sub(r'"[0-9a-f]{24}"', "ID", json.dumps(j["result"])) for j in (again, job))
    assert next(results) == next(results)


def test_tables_are_rectangular_and_hold_no_formula(api, job):
    assert job["tables"]
    for url in job["tables"].values():
        header, *rows = csv.reader(io.StringIO(api.get(url).raise_for_status().text))
        assert {len(row) for row in rows} == {len(header)}, url
        assert not any(cell.startswith("=") for row in (header, *rows) for cell in row)


def test_report_and_figures_keep_names_as_text(api, job):
    report = api.get(job["links"]["report"]).raise_for_status().text
    assert "<script" not in report
    assert job["result"]["summary"] in html.unescape(report)
    # The report drew every figure, so one of each format is enough here.
    assert report.count("<figure") >= len(job["figures"]) > 0
    url = next(iter(job["figures"].values()))
    drawing = ElementTree.fromstring(api.get(url).raise_for_status().content)
    assert not [part for part in drawing.iter() if part.tag.endswith("script")]
    assert api.get(url.replace(".svg", ".png")).content.startswith(b"\x89PNG")
