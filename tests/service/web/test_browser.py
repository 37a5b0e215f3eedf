"""The pages in headless Chromium, on a service that needs a key and stands under a prefix."""

import base64
import json
import os
import re
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from stormtail_service.analyses.registry import ANALYSES
from tests.servers import eventually, probe_server
from tests.service.web.pages import (
    beside,
    drop,
    field,
    fits_a_phone,
    go_on,
    images_load,
    press,
    request_in,
    sea,
    unfold,
)

KEY = "a-key-for-the-browser-test"
SCRIPT, DOLLAR, QUOTES = "<script>alert(1)</script>", "$x_{", 'it\'s "$(touch hit)" \\ `id`'
NAMES = [SCRIPT, DOLLAR, QUOTES]
SITES = pd.DataFrame({"site": NAMES, "x_km": [0, 50, 100], "y_km": 0}).to_csv(index=False)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    settings = {"api_keys": f"tester:{KEY}", "root_path": "/sea"}
    with probe_server(tmp_path_factory.mktemp("pages"), **settings) as running:
        running.api.headers["Authorization"] = f"Bearer {KEY}"
        yield running


@pytest.fixture
def page(new_page, service):
    opened = new_page(f"{service.url}/sea")
    opened.request.post("sign-in", form={"key": KEY}, max_redirects=0)
    return opened


@pytest.fixture(scope="module")
def storms():
    values = np.random.default_rng(1).gumbel(size=(400, 3)).cumsum(axis=1).round(3)
    frame = pd.DataFrame(values + 10, columns=NAMES)
    return frame.assign(time=pd.date_range("2000", periods=400, freq="20D")).to_csv(index=False)


@pytest.fixture(scope="module")
def dataset(service, storms):
    return service.api.upload(storms, SITES, name="Storms")["id"]


def stored(service, job):
    return service.api.get(f"/v1/jobs/{job}").json()


def copied_and_run(page, folder):
    """What the copied curl command answers in a real shell."""
    page.evaluate("navigator.clipboard.writeText('')")
    unfold(page, "from a shell")
    press(page, "Copy")
    command = eventually(lambda: page.evaluate("navigator.clipboard.readText()"))
    assert KEY not in command
    variables = os.environ | {"STORMTAIL_API_KEY": KEY, "no_proxy": "*"}
    done = subprocess.run(["bash", "-c", command], cwd=folder, env=variables, capture_output=True)
    assert not (folder / "hit").exists()
    return json.loads(done.stdout)


def test_signing_in_and_out_by_keyboard(new_page, service, dataset, faults):
    page = new_page(f"{service.url}/sea")
    page.goto(f"datasets/{dataset}?find=x")
    for key, heading in (("wrong", "This service has no such key."), (KEY, "Signed in as tester")):
        expect(page.get_by_label("Your key")).to_be_focused()
        page.keyboard.type(f"{key}\n")
        expect(page.get_by_text(heading)).to_be_visible()
    assert "403" in faults.pop()
    assert page.url.endswith(f"/sea/datasets/{dataset}?find=x")
    page.get_by_role("button", name="Sign out").press("Enter")
    expect(page.get_by_label("Your key")).to_be_visible()
    assert page.request.get("v1/datasets").status == 401


def test_users_text_stays_text_from_a_dropped_file_to_the_report(page, service, storms, tmp_path):
    page.goto("")
    for name, text in {'<b>it\'s; a,"b".csv': storms, "line.sites.csv": SITES}.items():
        (tmp_path / name).write_text(text)
        drop(page, name, text)
    field(page, "name").fill(SCRIPT)
    by_curl = copied_and_run(page, tmp_path)
    by_page = service.api.get(f"/v1/datasets/{go_on(page, 'Upload')}").json()
    assert (by_page["name"], by_page["columns"]) == (by_curl["name"], by_curl["columns"])
    expect(page.locator("h1")).to_have_text(SCRIPT)
    expect(page.locator("tbody td:first-child")).to_have_text(NAMES)
    expect(page.get_by_text("x 50, y 0 km")).to_be_visible()
    assert fits_a_phone(page)

    page.get_by_role("link", name="Margins and return levels").click()
    for each in NAMES[::-1]:
        page.get_by_role("group", name="Columns").get_by_role("checkbox", name=each).check()
    field(page, "threshold.quantile").fill("0.75")
    field(page, "return_periods").fill("5, 50")
    unfold(page, "More options")
    field(page, "scans").uncheck()
    assert fits_a_phone(page)
    by_curl = copied_and_run(page, tmp_path)
    assert by_curl["request"]["data"]["columns"] == NAMES[::-1]
    assert by_curl["request"]["return_periods"] == [5, 50]
    assert (by_curl["request"]["threshold"]["quantile"], by_curl["request"]["scans"]) == (
        0.75,
        False,
    )
    press(page, "Run")

    expect(page.locator(".answer")).to_have_text(by_curl["result"]["summary"])
    assert copied_and_run(page, tmp_path)["result"] == by_curl["result"]
    assert images_load(page) == [True] * (1 + len(by_curl["figures"]))
    assert fits_a_phone(page)

    page.get_by_role("link", name="Open the report").click()
    expect(page.locator(".answer")).to_have_text(by_curl["result"]["summary"])
    page.wait_for_url("**/report")
    assert images_load(page) == [True] * len(by_curl["figures"])
    assert page.locator("script, b:has-text('it\\'s')").count() == 0
    assert fits_a_phone(page)
    drawing = base64.b64decode(page.locator("img").first.get_attribute("src").partition(",")[2])
    assert {SCRIPT, DOLLAR} <= set(ElementTree.fromstring(drawing).itertext())


def test_files_add_up_and_a_wrong_reading_is_corrected_in_place(page, service):
    frame = sea(0.1)
    frame.loc[[3, 4], "hs"] = -77, 55
    page.goto("")
    press(page, "Upload")
    expect(page.get_by_text("Choose a file of data first.")).to_be_visible()
    for name in ("hs", "tz", "wl"):
        drop(page, f"{name}.csv", frame[["time", name]].to_csv(index=False))
    drop(page, "places.csv", "site,lat,lon\nhs,52,3\nwl,52.1,4\n")
    page.get_by_label("What places.csv holds").select_option("sites")
    press(page, "Remove tz.csv")
    field(page, "name").fill("Joined")
    page.get_by_role("button", name="Upload").dblclick()
    expect(page.locator("tbody td:first-child")).to_have_text(["hs", "wl"])
    expect(page.get_by_text("52.1°N 4°E")).to_be_visible()
    assert len(service.api.get("/v1/datasets?q=Joined").json()["items"]) == 1

    page.get_by_role("link", name="hs: negative wave height at 2001-01-01 09:00").click()
    expect(page.get_by_text("1 of 2 series are drawn")).to_be_visible()
    page.get_by_role("link", name="Derived series").click()
    unfold(page, "Part of the record")
    page.get_by_role("checkbox", name="hs: negative wave height").check()
    masked = {"start": "2001-01-01T09:00:00Z", "end": "2001-01-01T12:00:00Z", "columns": ["hs"]}
    assert request_in(page)["data"]["mask"] == [masked]
    page.go_back()
    unfold(page, "Correct the reading")
    field(page, "missing").fill("−77, 55")
    field(page, "units").fill("wl = cm")
    again = service.api.get(f"/v1/datasets/{go_on(page, 'Read again')}").json()
    assert [(each["missing"], each["unit"]) for each in again["columns"]] == [(2, None), (0, "cm")]
    expect(field(page, "missing")).to_have_value("-77\n55")
    expect(page.locator(".byline")).to_contain_text("read again from Joined")


def test_typed_numbers_are_read_as_a_person_means_them(page):
    refused = None
    meant = {
        "numbersIn": {
            "100, 2,500": [100, 2500],
            "1, 10, 100, 10,000,": [1, 10, 100, 10_000],
            "100, 2 500": [100, 2500],
            "100 10,000": [100, 10_000],
            "10,000": [10_000],
            "10 000": [10_000],
            "1,000,000": [1e6],
            "10,100,1000": [10, 100, 1000],
            "10,50": [10, 50],
            "25 50 100": [25, 50, 100],
            "10 100": [10, 100],
            "0,001; 2,5": [0.001, 2.5],
            "1e-3 and 1/10000": [0.001, 0.0001],
            "2,500": refused,
            "10,100": refused,
            "100,1,000": refused,
            "1; 2,500": refused,
            "100, 10.000": refused,
            "100 10 000": refused,
            "ten": refused,
        },
        "numberIn": {
            "−0,5": -0.5,
            "0,125": 0.125,
            "10,000": refused,
            "1 250": 1250,
            "1,250.5": 1250.5,
            "1/10,000": 0.0001,
            "7,500": refused,
            "1/0": refused,
            "0x10": refused,
            "1 2": refused,
        },
        "codesIn": {
            "−99, –999;9999": ["-99", "-999", "9999"],
            "-77,-88 n/a": ["-77", "-88", "n/a"],
            "99,999,9999": ["99", "999", "9999"],
            "-99,9": ["-99.9"],
            "no data,–": ["no data", "–"],
            "hs = 99, 0, tp=−1\n7": ["hs=99", "hs=0", "tp=-1", "7"],
            "99,999": refused,
        },
    }
    page.goto("work")
    read = page.evaluate(
        """async (meant) => {
            const typed = await import("./static/typed.js");
            for (const [reader, cases] of Object.entries(meant)) {
                for (const text in cases) {
                    try { cases[text] = typed[reader](text); } catch { cases[text] = null; }
                }
            }
            return meant;
        }""",
        meant,
    )
    assert read == meant


def test_one_request_in_two_views_all_of_it_in_sight(page, service, dataset):
    page.goto(f"run/margins?dataset={dataset}")
    field(page, "name").fill("Twice clicked")
    field(page, "return_periods").fill("100, 2,500")
    expect(page.get_by_text("Read as 100 and 2500.")).to_be_visible()
    unfold(page, "as JSON")
    more = {"seed": 3, "scans": False, "return_periods": [7], "colour": "red"}
    page.get_by_label("The request as JSON").fill(json.dumps(request_in(page) | more))
    unfold(page, "as JSON")
    expect(field(page, "return_periods")).to_have_value("7")
    expect(page.locator("summary", has_text="More options")).to_contain_text("Seed: 3")
    expect(page.get_by_text("Also sent: colour = red")).to_be_visible()
    press(page, "Remove colour")
    field(page, "return_periods").fill("20")
    page.get_by_role("button", name="Run").dblclick()
    expect(page.locator(".answer")).to_be_visible()
    (job,) = service.api.get("/v1/jobs?q=Twice").json()["items"]
    sent = stored(service, job["id"])["request"]
    assert (sent["return_periods"], sent["seed"]) == ([20], 3)

    page.go_back()
    expect(field(page, "seed")).to_be_visible()
    expect(field(page, "seed")).to_have_value("3")
    unfold(page, "as JSON")
    page.get_by_label("The request as JSON").fill("{")
    unfold(page, "as JSON")
    press(page, "Run")
    expect(page.get_by_text("This is not JSON")).to_be_visible()


def test_refusal_stands_beside_its_field_and_keeps_what_was_typed(page, dataset, faults):
    def refused(*paths):
        press(page, "Run")
        expect(field(page, paths[0])).to_be_focused()
        expect(page.locator(".refusal:visible")).to_have_count(len(paths))
        assert all(beside(page, path).is_visible() for path in paths)

    page.goto(f"run/failure-probability?dataset={dataset}")
    refused("region.expression")
    field(page, "region.expression").fill("q >")
    refused("region.expression")
    field(page, "region.expression").fill("q > 1")
    field(page, "constants").fill("crest = 7,500")
    refused("constants")
    field(page, "constants").fill("crest = 7,5")
    field(page, "define").fill("q = nothing + crest")
    refused("define")
    expect(beside(page, "define")).to_contain_text(SCRIPT)
    field(page, "target_per_year").fill("-1")
    unfold(page, "More options")
    field(page, "confidence").fill("95")
    unfold(page, "More options")
    refused("target_per_year", "confidence")
    expect(field(page, "constants")).to_have_value("crest = 7,5")
    assert ["422" in faults.pop() for _ in range(4)] == [True] * 4


def test_structures_and_laws_have_fields(page, dataset):
    def typed_in(kind, typed):
        page.goto(f"run/{kind}?dataset={dataset}")
        page.locator(".primary:enabled").wait_for()
        page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
        for path, text in typed.items():
            field(page, path).fill(text)
        return request_in(page)

    found = typed_in(
        "failure-probability",
        {
            "region.fragility.load": "q",
            "region.fragility.median": "crest",
            "region.fragility.log_sd": "0,2",
            "region.modes": "overflow = h >= crest",
            "define": "q = runup(h, 6, 4, gamma_f=f)\n`a=b` = 1",
            "inputs": "f = uniform(0.8, 1) per structure\nh = gumbel(2, 1)",
            "at.rise": "h = 0.8 ± 0.2",
            "region.over_sites.values": "a = 1,5; b = 2",
        },
    )
    assert found["region"] == {
        "fragility": {"load": "q", "median": "crest", "log_sd": 0.2},
        "modes": {"overflow": {"expression": "h >= crest"}},
        "over_sites": {"values": {"a": 1.5, "b": 2}},
    }
    assert found["define"] == {"q": "runup(h, 6, 4, gamma_f=f)", "a=b": "1"}
    assert found["inputs"] == {
        "f": {"distribution": "uniform", "low": 0.8, "high": 1, "per": "structure"},
        "h": {"distribution": "gumbel", "mean": 2, "sd": 1},
    }
    assert found["at"] == {"rise": {"h": {"mean": 0.8, "sd": 0.2}}}
    found = typed_in("long-term-response", {"response.scale": "0.4*hs^2", "response.shape": "2"})
    assert found["response"] == {"scale": "0.4*hs^2", "shape": 2}
    field(page, "response").select_option(label="crest")
    expect(field(page, "response.scale")).to_have_value("")


def test_other_data_are_picked_by_name_and_bring_their_columns(page, service, dataset):
    waves = service.api.upload(sea(0.1).assign(tp=lambda f: 1.3 * f["tz"]), name="Buoy")["id"]
    page.goto(f"run/offshore_site?dataset={dataset}")
    unfold(page, "Other records")
    page.get_by_role("checkbox", name="Buoy").check()
    field(page, "period.column").select_option(label="tp")
    found = request_in(page)
    assert found["join"] == [{"dataset": waves}]
    assert found["period"] == {"column": "tp", "kind": "tp"}
    field(page, "period.column").select_option(label=DOLLAR)
    assert request_in(page)["period"] == {"column": DOLLAR}

    press(page, "Undo all changes")
    assert request_in(page)["name"] == "Offshore site: Storms"
    field(page, "data.dataset").select_option(json.dumps(waves))
    expect(field(page, "name")).to_have_value("Offshore site: Buoy")
    expect(field(page, "hs").locator("> option")).to_have_text(["default", "hs"])


def test_every_job_comes_back_to_its_form_as_it_was_sent(page, service, dataset):
    """Each example goes in as JSON. Reading every field back must change nothing."""
    for kind, analysis in ANALYSES.items():
        example = json.loads(re.sub("[0-9a-f]{24}", "ID", json.dumps(analysis.example)))
        page.goto(f"run/{kind}?dataset={dataset}")
        page.locator(".primary:enabled").wait_for()
        page.evaluate(
            """(text) => {
                const tell = (input) => input.dispatchEvent(new Event("input", { bubbles: true }));
                const json = document.querySelector(".json textarea");
                json.value = text;
                tell(json);
                for (const input of document.querySelectorAll(".field :is(input[id], textarea)")) {
                    if (input.type !== "checkbox" && input.value) tell(input);
                }
            }""",
            json.dumps(example),
        )
        assert request_in(page) == example
        assert page.locator(".strays li").all_inner_texts() == []


def test_a_fit_is_changed_run_again_and_leads_on_to_design_values(page, service, dataset):
    sent = {"data": {"dataset": dataset}, "given": [QUOTES], "constrain": False, "bootstrap": 0}
    first = service.api.run("conditional-extremes", **sent, quantile=0.8, name="First fit")
    page.goto(f"jobs/{first['id']}")
    page.get_by_role("link", name="Change and run again").click()
    expect(field(page, "quantile")).to_have_value("0.8")
    expect(field(page, "constrain")).not_to_be_checked()
    expect(field(page, "data.dataset").locator(":checked")).to_contain_text("Storms")
    field(page, "quantile").fill("")
    second = stored(service, go_on(page, "Run"))
    assert second["provenance"]["revises"] == first["id"]
    assert (second["request"]["quantile"], second["request"]["given"]) == (0.9, [QUOTES])

    page.get_by_role("link", name="Predictions").click()
    expect(field(page, "condition.column").locator(":checked")).to_have_text(QUOTES)
    expect(field(page, "fit").locator(":checked")).to_contain_text("First fit")
    field(page, "condition.return_period").fill("20")
    field(page, "condition.return_period").press("Enter")
    expect(page.locator(".answer")).to_contain_text("20-year")
    expect(page.locator(".byline")).to_contain_text("on Storms · with First fit")


def test_no_censoring_is_asked_for_in_words_and_survives_a_revision(page, service, dataset):
    first = service.api.submit("max-stable", data={"dataset": dataset}, censoring_quantile=0.9)
    service.api.post(f"{first}/cancel")
    page.goto(f"jobs/{first.rpartition('/')[2]}/change")
    expect(field(page, "censoring_quantile")).to_have_attribute("placeholder", "auto")
    field(page, "censoring_quantile").fill("none")
    second = go_on(page, "Run")
    service.api.post(f"/v1/jobs/{second}/cancel")
    assert stored(service, second)["request"]["censoring_quantile"] is None


def test_work_is_renamed_labelled_and_found(page, service, storms):
    made = service.api.upload(storms, name="Draft", labels="stage:early")["id"]
    page.goto("work")
    page.get_by_label("Find by name").fill("draf")
    page.keyboard.press("Enter")
    expect(page.locator(".rows .given")).to_have_text(["Draft"])
    page.get_by_label("Rename or label Draft").press("Enter")
    page.get_by_label("New name").fill("Draft <i>two</i>")
    page.get_by_label("New labels").fill("harbour")
    press(page, "Save")
    expect(page.get_by_text("Write 'harbour' as NAME = VALUE.")).to_be_visible()
    page.get_by_label("New labels").fill("project = R&D")
    press(page, "Save")
    page.get_by_role("link", name="project: R&D").click()
    expect(page.get_by_text("Only those labelled")).to_be_visible()
    expect(page.locator(".rows .given")).to_have_text(["Draft <i>two</i>"])
    assert service.api.get(f"/v1/datasets/{made}").json()["labels"] == {"project": "R&D"}
    assert fits_a_phone(page)


def test_any_of_many_columns_can_be_found(page, service):
    values = np.random.default_rng(0).gumbel(size=(20, 600)).round(2)
    wide = service.api.upload(pd.DataFrame(values).add_prefix("p"))["id"]
    page.goto(f"datasets/{wide}")
    page.get_by_label("Find a column").fill("P599")
    page.keyboard.press("Enter")
    page.get_by_role("checkbox", name="p599").check()
    press(page, "Draw those ticked")
    expect(page.get_by_text("5 of 600 series are drawn")).to_be_visible()
    assert "p599" in page.request.get(page.locator("figure img").first.get_attribute("src")).text()
    page.goto(f"run/diagnostics?dataset={wide}")
    page.get_by_label("Find in Columns").fill("p599")
    page.get_by_role("group", name="Columns").get_by_role("checkbox").check()
    page.get_by_label("Find in Columns").fill("p58")
    press(page, "Tick those found")
    assert request_in(page)["data"]["columns"] == ["p599", "p58", *(f"p58{i}" for i in range(10))]


def test_progress_cancel_failure_and_delete(page, service, tmp_path):
    url = service.api.submit("probe", until_file=str(tmp_path / "never"))
    page.goto(url.replace("/v1", ""))
    expect(page.get_by_role("status")).to_have_text("Running: 50%")
    press(page, "Cancel")
    expect(page.get_by_text("The job was cancelled.")).to_be_visible()
    assert service.api.get(url).json()["status"] == "dismissed"

    press(page, "Delete")
    expect(page.get_by_text("Drop files here")).to_be_visible()
    assert service.api.get(url).status_code == 404

    page.goto(service.api.submit("probe", then="refuse").replace("/v1", ""))
    expect(page.get_by_text("The job failed. As asked.")).to_be_visible()
    page.get_by_role("link", name="Change and run again").click()
    expect(page.get_by_role("alert")).to_have_text("As asked.")


def test_the_api_reference_needs_no_other_host(page):
    page.goto("docs#/analyses/margins")
    expect(page.get_by_role("button", name="Try it out")).to_be_visible()
