import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from stormtail_service.analyses import drawing
from stormtail_service.analyses.contract import Figure, Sheet
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.analyses.rendering import render
from stormtail_service.web.report_settings import in_words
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


def sheet_of(rows, columns):
    header = ["x", "y", *(f"value_{place}" for place in range(columns - 2))]
    cells = [[f"a{row // 5}", f"b{row % 5}", *np.full(columns - 2, np.pi)] for row in range(rows)]
    return Sheet("pairs", "Pairs", header, lambda: iter(cells))


def test_a_table_is_whole_unless_it_is_very_long_or_wide():
    table = shown(sheet_of(500, 32), ())
    assert table.left_out == ""
    assert len(table.blocks) > 1
    assert {(block[0].title, block[1].title) for block in table.blocks} == {("x", "y")}
    assert sum(len(block) - 2 for block in table.blocks) == 30
    assert {len(column.cells) for block in table.blocks for column in block} == {500}
    cut = shown(sheet_of(1175, 61), ())
    assert cut.left_out == "The first 20 of 1,175 rows and 12 of 61 columns."
    assert shown(Sheet("none", "None", ["x"], list), ()).blocks == []


def test_settings_are_in_words_with_the_defaults_that_bear_on_the_answer():
    def words(kind, **request):
        model = ANALYSES[kind].request.model_validate({"data": {"dataset": "d1"}} | request)
        return {row.name: (row.value, row.meaning) for row in in_words(model, {"d1": "The buoy"})}

    found = words("margins", model="moment", threshold={"quantile": 0.987654}, at={"rise": -0.25})
    assert found["Data: dataset"] == ("The buoy", "")
    assert found["Model"] == ("moment", "`moment`: the moment estimator.")
    assert found["Threshold: quantile"][0] == "0.987654"
    assert found["Climate: rise"][0] == "−0.25"
    assert "Estimator" not in found
    assert words("margins", model="gev")["Estimator"][0] == "likelihood"
    response = words("long-term-response", hs="hs", period={"column": "t", "kind": "tp"})
    assert response["Depth (m)"][0] == "left to the default"
    assert "deep" in response["Depth (m)"][1]


def test_every_warning_has_its_answer_or_is_said_to_have_none(api):
    x = np.random.default_rng(3).normal(size=(2, 600)).cumsum(axis=1) % 9
    data = {"series": {"a": x[0].tolist(), "b": x[1].tolist()}}
    named = {"name": "Quay </style><b>", "labels": {"project": "<i>Harbour", "checked_by": "Ø"}}
    fit = api.run("conditional-extremes", data=data, given=["a"], bootstrap=0)
    job = api.run("predictions", fit=fit["id"], condition={"column": "a", "value": 8.5}, **named)
    codes = {warning["code"] for warning in job["warnings"]}
    page = report(api, job)
    assert page.count("Not answered.") == len(codes) > 0
    assert "<h1>Quay &lt;/style&gt;&lt;b&gt;</h1>" in page
    assert page.count("</style>") == 1
    assert "<dd>&lt;i&gt;Harbour</dd>" in page
    assert "Checked by</th><td>Ø</td>" in page

    api.patch(fit["links"]["self"], json={"notes": {"serial_dependence": "On the fit."}})
    assert f"given on the conditional-extremes job {fit['id']}.</b> On the fit." in report(api, job)
    notes = dict.fromkeys(codes, "<u>Accepted.") | {"scope": "Winter only."}
    api.patch(job["links"]["self"], json={"notes": notes}).raise_for_status()
    page = report(api, job)
    assert page.count("answer.</b> &lt;u&gt;Accepted.") == len(codes)
    assert "Winter only." in page
    assert "Not answered." not in page
    assert "On the fit." not in page


def test_long_names_stay_within_a_figure_and_can_be_told_apart():
    names = [f"Significant height of the wind sea and the swell at platform {k}" for k in "ABCD"]
    canvases = []

    def draw(canvas):
        canvases.append(canvas)
        for axes, name in zip(drawing.panels(canvas, 4), names, strict=True):
            axes.plot([0, 1], label=drawing.label(name))
            words = drawing.label(name, {name: "m"})
            axes.set(title=words, xlabel=words, ylabel=words)
        axes.set_yticks(range(4), map(drawing.label, names))
        canvas.suptitle(" and ".join(names[:2]))
        canvas.legend(loc="outside lower center", ncols=4)

    render(Figure("long", "", draw, (7.0, 6.0)), "png")
    (canvas,) = canvases
    axes = canvas.axes[-1]
    texts = [t for t in canvas.findobj(Text) if t.get_visible() and "platform" in t.get_text()]
    assert len(texts) >= 17
    for text in texts:
        corners = text.get_window_extent().corners()
        assert all(canvas.bbox.padded(1).contains(*corner) for corner in corners), text
    assert [tick.get_text() for tick in axes.get_yticklabels()] == ["… A", "… B", "… C", "… D"]
    assert axes.get_ylabel().split()[-2:] == ["D", "(m)"]


def test_pages_allow_only_their_own_scripts(api):
    policy = api.get("/").headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self';" in policy
    assert "unsafe" not in policy
    assert api.get("/static/page.js").headers["Content-Type"].startswith("text/javascript")
    assert api.get("/static/pages.py").status_code == 404
