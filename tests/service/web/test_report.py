import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from stormtail_service.analyses.contract import Sheet
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.web.forms import FORMS, PREDICTIONS, completed
from stormtail_service.web.tables import shown


def report(api, job):
    return api.get(job["links"]["report"]).raise_for_status().text


def commands(page):
    return [html.unescape(text) for text in re.findall(r"<pre>(curl.*?)</pre>", page, re.S)]


def answer(command, server):
    variables = os.environ | {"STORMTAIL_URL": server.url, "no_proxy": "*"}
    return json.loads(subprocess.check_output(["bash", "-c", command], env=variables))


def test_it_holds_its_history_and_outlives_it(api, server):
    hs = np.random.default_rng(1).gamma(4, 0.5, 4000).round(2)
    hs[100:110] = -999
    frame = pd.DataFrame({"time": pd.date_range("2000", periods=4000), "hs [m]": hs})
    series = api.upload(frame, name="The buoy", synthetic=True)
    peaks = api.run("storm-peaks", data={"dataset": series["id"]}, separation_hours=48)
    data = {"dataset": peaks["result"]["dataset"], "months": [1, 2, 3, 10, 11, 12]}
    job = api.run("margins", data=data, threshold={"quantile": 0.5}, scans=False)

    page = report(api, job)
    words = html.unescape(page)
    assert "Its source:\n  The buoy" in words
    assert peaks["result"]["summary"] in words
    assert "From reading the data" in words
    assert "-999 in hs (10)" in words
    assert "months 1, 2, 3, 10, 11, 12" in words
    assert "synthetic data" in words
    assert all(source["hash"] in words for source in job["provenance"]["lineage"])
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="(.{5})', page))
    first, second = commands(page)
    assert "/v1/storm-peaks" in first
    assert answer(second, server)["result"] == job["result"]

    for url in (f"/v1/datasets/{series['id']}", f"/v1/datasets/{data['dataset']}"):
        api.delete(url).raise_for_status()
    api.delete(peaks["links"]["self"]).raise_for_status()
    words = html.unescape(report(api, job))
    assert words.count("deleted since") == 2
    assert "It has been deleted" in words
    assert series["hash"] in words
    assert api.get(f"/jobs/{job['id']}").status_code == 200
    gone = api.get(f"/datasets/{series['id']}")
    assert (gone.status_code, gone.headers["Content-Type"][:9]) == (404, "text/html")


def test_a_job_without_data_has_a_page_and_a_report(api):
    job = api.run("simulations", process="logistic", dependence=0.5, n=50)
    made = job["result"]["dataset"]
    assert "This job used no data" in report(api, job)
    assert f'href="/datasets/{made}"' in api.get(f"/jobs/{job['id']}").text
    assert "synthetic data" in api.get(f"/datasets/{made}").text
    assert job["id"] in api.get("/").text


def test_a_fits_warning_is_told_once(api):
    x = np.random.default_rng(3).normal(size=(2, 600)).cumsum(axis=1) % 9
    data = {"series": {"a": x[0].tolist(), "b": x[1].tolist()}}
    fit = api.run("conditional-extremes", data=data, given=["a"], bootstrap=0)
    job = api.run("predictions", fit=fit["id"], condition={"column": "a", "value": 8.5})
    assert api.get(f"/jobs/{job['id']}").text.count("<code>serial_dependence</code>") == 1


def test_a_long_inline_request_is_fetched_and_not_printed(api, server):
    values = np.random.default_rng(2).exponential(size=3000).tolist()
    job = api.run("margins", data={"series": {"x": values}}, scans=False)
    page = report(api, job)
    assert "3,000 values" in page
    assert str(values[-1]) not in page
    if not shutil.which("jq"):
        pytest.skip("jq is not installed")
    assert answer(commands(page)[0], server)["result"] == job["result"]


def test_a_long_or_wide_table_is_cut_with_a_note():
    header = ["x", "y", *(f"value_{place}" for place in range(30))]
    rows = [[f"a{row // 5}", f"b{row % 5}", *np.full(30, np.pi)] for row in range(11_175)]
    table = shown(Sheet("pairs", "Pairs", header, lambda: iter(rows)), ())
    assert table.left_out == "The first 40 of 11,175 rows and 24 of 32 columns."
    assert len(table.blocks) > 1
    assert {(block[0].title, block[1].title) for block in table.blocks} == {("x", "y")}
    assert sum(len(block) - 2 for block in table.blocks) == 22
    assert shown(Sheet("none", "None", header, list), ()).blocks == []


def test_each_analysis_of_data_has_a_form_of_its_own_fields():
    assert set(FORMS) == {k for k, each in ANALYSES.items() if "data" in each.request.model_fields}
    for kind, form in [*FORMS.items(), *(("predictions", form) for form in PREDICTIONS.values())]:
        for field in completed(kind, form, has_rate=False):
            assert field.choices or field.control != "choice"


def test_pages_allow_only_their_own_scripts(api):
    policy = api.get("/").headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self';" in policy
    assert "unsafe" not in policy
    assert api.get("/static/page.js").headers["Content-Type"].startswith("text/javascript")
    assert api.get("/static/pages.py").status_code == 404
