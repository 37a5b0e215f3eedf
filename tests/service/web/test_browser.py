"""The pages in headless Chromium, on a service that needs a key."""

import base64
import json
import os
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.web.forms import FORMS
from tests.servers import eventually, probe_server

KEY = "a-key-for-the-browser-test"
SCRIPT, DOLLAR, QUOTES = "<script>alert(1)</script>", "$x_{", 'it\'s "$(touch hit)" \\ `id`'
NAMES = [SCRIPT, DOLLAR, QUOTES]

expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with probe_server(tmp_path_factory.mktemp("pages"), api_keys=f"tester:{KEY}") as running:
        running.api.headers["Authorization"] = f"Bearer {KEY}"
        yield running


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--no-proxy-server"])


@pytest.fixture
def faults():
    """Console errors, dialogs and outside requests. A test that expects some removes them."""
    found = []
    yield found
    assert found == []


@pytest.fixture
def page(browser, service, faults):
    context = browser.new_context(
        base_url=service.url,
        http_credentials={"username": "anyone", "password": KEY},
        permissions=["clipboard-read", "clipboard-write"],
        viewport={"width": 375, "height": 800},
    )
    context.set_default_timeout(120_000)

    def stop(route):
        faults.append(route.request.url)
        route.abort()

    def answer(dialog):
        if dialog.type != "confirm":
            faults.append(f"a dialog: {dialog.message}")
        dialog.accept()

    context.route(lambda url: not url.startswith(f"{service.url}/"), stop)
    context.on("console", lambda said: said.type == "error" and faults.append(said.text))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("dialog", answer)
    yield context.new_page()
    context.close()


@pytest.fixture(scope="module")
def storms():
    values = np.random.default_rng(1).gumbel(size=(400, 3)).cumsum(axis=1).round(3)
    frame = pd.DataFrame(values + 10, columns=NAMES)
    return frame.assign(time=pd.date_range("2000", periods=400, freq="20D")).to_csv(index=False)


@pytest.fixture(scope="module")
def dataset(service, storms):
    return service.api.upload(storms)["id"]


def copied_and_run(page, folder):
    """What the copied curl command answers in a real shell."""
    page.evaluate("navigator.clipboard.writeText('')")
    page.get_by_role("button", name="Copy").click()
    command = eventually(lambda: page.evaluate("navigator.clipboard.readText()"))
    assert KEY not in command
    variables = os.environ | {"STORMTAIL_API_KEY": KEY, "no_proxy": "*"}
    done = subprocess.run(["bash", "-c", command], cwd=folder, env=variables, capture_output=True)
    assert not (folder / "hit").exists()
    return json.loads(done.stdout)


def fits_a_phone(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def images_load(page):
    return page.evaluate(
        """Promise.all([...document.images].map(async (image) => {
            image.loading = "eager";
            await image.decode();
            return image.naturalWidth > 0;
        }))"""
    )


def test_from_a_dropped_file_to_the_report(page, service, storms, tmp_path):
    name = '<b>it\'s; a,"b".csv'
    sites = pd.DataFrame({"site": NAMES, "x_km": [0, 50, 100], "y_km": 0}).to_csv(index=False)
    files = {name: storms, "line.sites.csv": sites}
    for each, text in files.items():
        (tmp_path / each).write_text(text)

    page.goto("/")
    page.evaluate(
        """(files) => {
            const dataTransfer = new DataTransfer();
            for (const name in files) dataTransfer.items.add(new File([files[name]], name));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        files,
    )
    page.get_by_label("Name").fill(SCRIPT)
    by_curl = copied_and_run(page, tmp_path)
    page.get_by_role("button", name="Upload").click()

    expect(page.get_by_role("heading", name="How it was read")).to_be_visible()
    by_page = service.api.get(f"/v1/datasets/{page.url.rpartition('/')[2]}").json()
    assert (by_page["name"], by_page["columns"]) == (by_curl["name"], by_curl["columns"])
    expect(page.locator("h1")).to_have_text(SCRIPT)
    expect(page.locator("tbody td:first-child")).to_have_text(NAMES)
    expect(page.get_by_text("x 50, y 0 km")).to_be_visible()
    assert fits_a_phone(page)

    page.get_by_role("link", name="Margins and return levels").click()
    for each in NAMES:
        page.get_by_role("checkbox", name=each).check()
    page.get_by_label("Threshold quantile").fill("0.75")
    page.get_by_label("Return periods").fill("5, 50")
    page.get_by_text("Other options").click()
    page.locator("textarea").fill('{"scans": false, "data": {"months": [1, 2, 3, 4, 5, 6]}}')
    by_curl = copied_and_run(page, tmp_path)
    assert by_curl["request"]["data"]["columns"] == NAMES
    assert by_curl["request"]["data"]["months"] == [1, 2, 3, 4, 5, 6]
    assert by_curl["request"]["return_periods"] == [5, 50]
    assert by_curl["request"]["threshold"]["quantile"] == 0.75
    page.get_by_role("button", name="Run").click()

    expect(page.locator(".answer")).to_have_text(by_curl["result"]["summary"])
    assert copied_and_run(page, tmp_path)["result"] == by_curl["result"]
    assert images_load(page) == [True] * (1 + len(by_curl["figures"]))
    assert fits_a_phone(page)

    page.get_by_role("link", name="Open the report").click()
    expect(page.get_by_role("heading", name="To reproduce it")).to_be_visible()
    expect(page.locator(".answer")).to_have_text(by_curl["result"]["summary"])
    assert images_load(page) == [True] * len(by_curl["figures"])
    assert page.locator("script, b:has-text('it')").count() == 0
    assert fits_a_phone(page)
    drawing = base64.b64decode(page.locator("img").first.get_attribute("src").partition(",")[2])
    assert {SCRIPT, DOLLAR} <= set(ElementTree.fromstring(drawing).itertext())

    page.goto("/")
    expect(page.get_by_role("link", name=SCRIPT)).to_have_count(2)
    assert fits_a_phone(page)


def test_a_fit_leads_on_to_design_values(page, dataset):
    page.goto(f"/datasets/{dataset}?analysis=conditional-extremes")
    page.get_by_role("group", name="Condition on").get_by_role("checkbox", name=QUOTES).check()
    page.get_by_label("Apply Keef's constraints").uncheck()
    expect(page.locator("pre")).to_contain_text('"constrain":false')
    page.get_by_role("button", name="Run").click()

    expect(page.get_by_label("Given the column").locator("option")).to_have_text([QUOTES])
    page.get_by_label("of return period").fill("20")
    page.get_by_role("button", name="Run").click()
    expect(page.locator("h1")).to_have_text("Predictions")
    expect(page.locator(".answer")).to_contain_text("20-year")


def test_every_form_makes_a_request_of_the_right_shape(page, dataset):
    for kind in FORMS:
        page.goto(f"/datasets/{dataset}?analysis={kind}")
        request = page.evaluate(
            """async () => {
                const form = document.querySelector("form");
                const typed = { number: "0.8", numbers: "20 30", text: "a > 1" };
                for (const field of form.querySelectorAll("[data-control]")) {
                    if (field.dataset.control in typed) field.value = typed[field.dataset.control];
                    const whole = ["k", "sectors"].includes(field.name);
                    if (whole && field.type === "number") field.value = "20";
                    if (field.type === "checkbox") field.click();
                }
                return (await import("/static/requests.js")).analysisRequest(form);
            }"""
        )
        assert ANALYSES[kind].request.model_validate(request).data.dataset == dataset


def test_progress_cancel_and_delete(page, service, tmp_path):
    url = service.api.submit("probe", until_file=str(tmp_path / "never"))
    page.goto(url.removeprefix("/v1"))
    expect(page.get_by_role("status")).to_have_text("Running: 50%")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("The job was cancelled.")).to_be_visible()
    assert service.api.get(url).json()["status"] == "dismissed"

    page.get_by_role("button", name="Delete").click()
    expect(page.get_by_text("Drop a file here")).to_be_visible()
    assert service.api.get(url).status_code == 404


def test_mistakes_are_shown_as_text(page, service, dataset, faults):
    page.goto(f"/datasets/{dataset}?analysis=contours")
    page.get_by_label("Return periods").fill("10,000")
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_role("alert")).to_contain_text("not a list of numbers")

    page.goto(f"/datasets/{dataset}?analysis=failure-probability")
    page.get_by_label("The structure fails where").fill("nothing > 1")
    page.get_by_label("Definitions").fill("q = runup(h, 6, 4, gamma_f=f)\n`a=b` = 1")
    page.get_by_label("Constants").fill("crest = 7.5")
    page.get_by_label("Random inputs").fill("f = uniform(0.8, 1) per structure\nh = gumbel(2, 1)")
    expect(page.locator("pre")).to_contain_text(
        '"define":{"q":"runup(h, 6, 4, gamma_f=f)","a=b":"1"},"constants":{"crest":7.5},"inputs":'
        '{"f":{"distribution":"uniform","low":0.8,"high":1,"per":"structure"},'
        '"h":{"distribution":"gumbel","mean":2,"sd":1}}'
    )
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_role("alert")).to_contain_text(SCRIPT)
    assert "422" in faults.pop()

    page.goto(service.api.submit("probe", then="refuse").removeprefix("/v1"))
    expect(page.get_by_text("The job failed. As asked.")).to_be_visible()


def test_the_api_reference_needs_no_other_host(page):
    page.goto("/docs#/analyses/margins")
    expect(page.get_by_role("button", name="Try it out")).to_be_visible()
