"""What the pages hold, as far as it can be told without a browser."""

import html
import json
import re
import time

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure as Canvas
from starlette.datastructures import Headers

from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.analyses.studies.templates import TEMPLATES
from stormtail_service.api import sessions
from stormtail_service.ingest.reading import Fault
from stormtail_service.store import codec
from stormtail_service.store.describe import describe
from stormtail_service.table import Column, Table
from stormtail_service.web import forms
from stormtail_service.web.data_figures import Look, figures
from stormtail_service.web.history import result_head
from tests.servers import probe_server
from tests.service.web.pages import sea

BROWSER = {"User-Agent": "Mozilla/5.0", "Accept": "text/html"}


def fields_in(form):
    return {field.path: field for section in forms.sections(form) for field in section.fields}


def setup_of(api, path):
    page = api.get(path)
    assert page.status_code == 200, page.text
    return json.loads(html.unescape(re.search('data-setup="(.*?)"', page.text)[1]))


@pytest.mark.parametrize("form", [*ANALYSES, *TEMPLATES, "upload", "reread"])
def test_a_form_has_every_field_and_leads_with_fields_that_exist(form):
    paths = fields_in(form)
    for wanted in " ".join(forms.LAYOUTS[form].values()).split():
        assert any(path == wanted or path.startswith(wanted.rstrip(".") + ".") for path in paths)
    if form in ANALYSES and form != "studies":
        assert {path.split(".")[0] for path in paths} == set(ANALYSES[form].request.model_fields)


def test_only_the_schema_says_what_a_blank_means():
    own = [
        words[1].get("hint", "") for words in forms._WORDING.values() if isinstance(words, tuple)
    ]
    assert [hint for hint in own if re.search("blank|default|tick none", hint, re.I)] == []
    censoring = fields_in("max-stable")["censoring_quantile"]
    assert (censoring.blank, censoring.words) == ("auto", {"auto": "auto", "none": None})
    assert "`none` censors nothing, for block maxima" in censoring.hint
    assert fields_in("storm-peaks")["threshold.quantile"].hint == "By default, the 0.9 quantile."


def test_no_direction_or_flag_is_chosen_where_a_height_is_wanted(api):
    dataset = api.upload(sea(0.1).rename(columns={"hs_qc": "quality"}))["id"]

    def start(form):
        return setup_of(api, f"/run/{form}?dataset={dataset}")["start"]

    assert start("margins")["data"]["columns"] == ["hs", "tz", "wl"]
    assert start("contours")["data"]["columns"] == ["hs", "tz"]
    assert (start("criteria")["primary"], start("criteria")["direction"]) == ("hs", "mwd")
    assert (start("tides")["column"], start("long-term-response")["hs"]) == ("wl", "hs")
    assert (start("coastal_defence")["level"], start("coastal_defence")["hs"]) == ("wl", "hs")


def test_a_long_inline_series_stays_out_of_its_form(api):
    values = np.random.default_rng(2).exponential(size=3000).tolist()
    job = api.run("margins", data={"series": {"x": values}}, scans=False)
    setup = setup_of(api, f"/jobs/{job['id']}/change")
    assert str(values[-1]) not in json.dumps(setup)
    assert setup["start"]["scans"] is False


def test_wrong_addresses_get_a_page_that_says_so(api):
    dataset = api.upload(sea(0.1))["id"]
    for path in (
        "/run/nothing",
        "/run/margins?dataset=0",
        "/jobs/0/change",
        "/run/predictions?fit=0",
    ):
        answer = api.get(path)
        assert (answer.status_code, answer.headers["Content-Type"][:9]) == (404, "text/html")
    assert "&#39;soon&#39; is not a time" in api.get(f"/datasets/{dataset}?start=soon").text
    for name in ("series", "scatter", "rose"):
        assert api.get(f"/datasets/{dataset}/figures/{name}.svg?start=2100").status_code == 200
    assert api.get(f"/datasets/{dataset}/figures/sites.svg").status_code == 404


def drawn(name, table, *faults):
    dataset = describe("0", table)
    dataset.reading.faults = list(faults)
    look = Look(dataset, [column.name for column in table.columns])
    (figure,) = (each for each in figures(look, lambda: table) if each.name == name)
    figure.draw(canvas := Canvas())
    return canvas.axes


def test_thinning_keeps_the_extremes_the_gaps_and_the_flags():
    hours = np.r_[:600_000, 700_000:1_000_000]
    time = np.datetime64("1900", "ms") + hours * np.timedelta64(1, "h")
    hs, wind = np.random.default_rng(0).random((2, len(hours)))
    hs[123_456], hs[200_000:300_000] = 30, np.nan
    table = Table((Column("hs", hs), Column("wind", wind)), time)
    spike = Fault(code="lone_spike", column="hs", first_row=123_457, last_row=123_457)
    of_hs, of_wind = drawn("series", table, spike)
    for axes, lost, highest in ((of_hs, 0.2, 30), (of_wind, 0.1, wind.max())):
        trace, gaps = axes.collections
        assert len(trace.get_segments()) < 1000
        assert np.nanmax([ends[:, 1] for ends in trace.get_segments() if len(ends)]) == highest
        assert len(gaps.get_paths()) / 900 == pytest.approx(lost, abs=0.005)
    assert [line.get_ydata().tolist() for line in of_hs.lines] == [[1, 1], [30]]
    assert not of_wind.lines
    crowd = drawn("scatter", table)[0].lines[0].get_xydata()
    assert len(crowd) < 100_000
    assert [30, wind[123_456]] in crowd.tolist()


def test_a_rose_points_to_where_the_waves_come_from():
    directions = np.r_[np.full(30, 355.0), np.full(70, 270.0), np.nan]
    (axes,) = drawn("rose", Table((Column("mwd", directions),)))
    petals = {np.degrees(bar.get_center()[0]).round(): bar.get_height() for bar in axes.patches}
    assert {angle: share for angle, share in petals.items() if share} == {0: 0.3, 270: 0.7}
    assert (axes.get_theta_direction(), axes.get_theta_offset()) == (-1, np.pi / 2)


@pytest.mark.parametrize("step", [10, 22.5, 45])
def test_rounded_directions_put_no_false_spikes_in_a_rose(step):
    (axes,) = drawn("rose", Table((Column("mwd", np.arange(0, 360.0, step).round()),)))
    assert len({round(bar.get_height(), 9) for bar in axes.patches}) == 1


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("time,hs,mwd\n2000-01-01,1,5\n", 2),
        ("time,hs,mwd,tz\n2000-01-01,,5,2\n2000-01-02,,50,2\n2000-01-03,,,2\n", 3),
    ],
)
def test_a_single_row_or_an_empty_column_is_drawn(api, text, count):
    page = api.get(f"/datasets/{api.upload(text)['id']}").text
    images = re.findall(r'<img src="(/datasets.*?)"', page)
    assert [api.get(html.unescape(image)).status_code for image in images] == [200] * count


def test_an_earlier_jobs_summary_is_read_without_the_rest():
    class Job:
        def packed(self, _):
            return codec.pack(b'{"summary":"Done.","units":{"a":"m"},"x":[' + b"1," * 2**20 + b"?")

    assert (result_head(Job(), "summary"), result_head(Job(), "units")) == ("Done.", {"a": "m"})


def test_a_session_ends_with_its_time_or_its_key(monkeypatch):
    session = sessions.new_session("digest")

    def owner(session, owners, host="sea"):
        return sessions.session_owner(
            owners, Headers({"host": host, "cookie": f"stormtail={session}"})
        )

    assert owner(session, {"other": "south", "digest": "north"}) == "north"
    assert owner(session, {"other": "north"}) is None
    assert owner(session, {"digest": "north"}, "sea:81") is None
    assert owner(f"9{session}", {"digest": "north"}) is None
    later = time.time() + sessions.SESSION_SECONDS + 2
    monkeypatch.setattr(time, "time", lambda: later)
    assert owner(session, {"digest": "north"}) is None


def test_the_cookie_counts_only_for_the_services_own_pages(tmp_path):
    with probe_server(
        tmp_path, api_keys="north:k1,south:k2", cors_origins="https://a.test"
    ) as server:
        api = server.api
        assert "Basic" in api.get("/v1/jobs").headers["WWW-Authenticate"]
        assert api.get("/v1/jobs", auth=("anyone", "k1")).status_code == 200
        from_a_page = {"User-Agent": "Mozilla/5.0", "Referer": server.url}
        assert api.get("/v1/jobs", headers=from_a_page).headers["WWW-Authenticate"] == "Bearer"
        assert api.get("/work", headers=BROWSER).headers["Location"] == "/sign-in?next=%2Fwork"

        for wanted in ("//a.test", "/\\a.test", "https://a.test", "/\t/a.test"):
            answer = api.post("/sign-in", data={"key": "k1", "next": wanted})
            assert answer.headers["Location"] == "/"
        cookie = answer.headers["Set-Cookie"]
        assert ("HttpOnly" in cookie, "SameSite=lax" in cookie, "k1" in cookie) == (
            True,
            True,
            False,
        )
        dataset = api.upload(pd.DataFrame({"hs": [1, 2, 3]}))["id"]
        for path in ("", "/offer", "/figures/series.svg"):
            assert server.as_key("k2").get(f"/datasets/{dataset}{path}").status_code == 404
        assert server.as_key("k2").get("/choices?of=datasets").json() == []
        for headers, status in (
            ({"Origin": "https://a.test"}, 401),
            ({"Origin": "https://b.test"}, 403),
            ({"Authorization": "Bearer wrong"}, 401),
            ({"Origin": server.url}, 204),
        ):
            assert api.delete(f"/v1/datasets/{dataset}", headers=headers).status_code == status
