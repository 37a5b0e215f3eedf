"""Each template, from a dropped file to the report."""

import html
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

from stormtail_service.client.readable import number
from tests.servers import ROOT
from tests.service.web.pages import (
    drop,
    field,
    fits_a_phone,
    go_on,
    images_load,
    press,
    request_in,
    sea,
)

ANSWER, ENGINEER = "Accepted for <this> outline design.", "A. N. Engineer"


@pytest.fixture
def page(new_page, server):
    return new_page(server.url)


def to_the_form(page, template, figures, **files):
    page.goto("")
    for name, frame in files.items():
        drop(page, f"{name}.csv", frame.to_csv(index=False))
    go_on(page, "Upload")
    assert images_load(page) == [True] * (1 + figures)
    assert fits_a_phone(page)
    expect(page.locator(".cards .primary")).to_have_text([template])
    page.get_by_role("link", name=template).click()
    field(page, "sensitivity").select_option(label="leave it out")


def to_the_report(page, api):
    url = f"/v1/jobs/{go_on(page, 'Run')}"
    expect(page.get_by_role("heading", name="Design values")).to_be_visible()
    study = api.get(url).json()
    assert {step["status"] for step in study["steps"]} == {"successful"}
    expect(page.locator(".steps .status")).to_have_text(["done"] * len(study["steps"]))
    values = [
        "not for design" if each["void"] else number(each["predictive"] or each["level"]["value"])
        for each in study["result"]["design_values"]
    ]
    assert page.locator("table.values b").all_inner_texts() == values
    assert fits_a_phone(page)

    page.get_by_label("Checked by").fill(ENGINEER)
    page.get_by_label("Your answer to").first.fill(ANSWER)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the report").click()
    report = html.unescape(download.value.path().read_text())
    assert all(text in report for text in (ANSWER, ENGINEER, values[0]))
    return study


def test_offshore_site_and_a_change_to_one_step(page, api):
    to_the_form(page, "Offshore site", 3, platform_buoy=sea(5).drop(columns="wl"))
    chosen = request_in(page)
    assert (chosen["hs"], chosen["direction"]) == ("hs", "mwd")
    assert chosen["period"] == {"column": "tz", "kind": "tz"}
    field(page, "return_periods").fill("10")
    press(page, "Show the steps first")
    expect(page.locator(".plan")).to_contain_text("The record")
    first = to_the_report(page, api)

    page.get_by_role("link", name="Change the step highest_crest").click()
    expect(field(page, "data.dataset").locator(":checked")).to_contain_text("the step 'record'")
    field(page, "depth_m").fill("20")
    second = api.ended(f"/v1/jobs/{go_on(page, 'Run')}")
    assert [step["name"] for step in second["steps"] if not step["reused"]] == ["highest_crest"]
    expect(page.get_by_text("depth_m from not given to 20")).to_be_visible()
    (moved,) = second["result"]["changes"]["values"]
    assert moved["after"] > moved["before"]
    expect(page.get_by_role("region", name="What moved")).to_contain_text(number(moved["after"]))

    page.goto("work?q=platform_buoy.csv")
    expect(page.locator(".rows .given")).to_have_text([first["name"]] * 2 + ["platform_buoy.csv"])
    expect(page.locator(".rows").first).to_contain_text("revises an earlier run")


def test_coastal_defence_from_two_files_and_a_changed_answer(page, api):
    record = sea(5)
    files = {"gauge": record[["time", "wl"]], "waves": record[["time", "hs"]][::2]}
    page.goto("")
    for name, frame in files.items():
        drop(page, f"{name}.csv", frame.to_csv(index=False))
    go_on(page, "Upload")
    page.get_by_role("link", name="Coastal defence").click()
    field(page, "sensitivity").select_option(label="leave it out")
    typed = {
        "at.year": "2100",
        "at.rise": "0,5",
        "target_per_year": "1/100",
        "return_periods": "50",
    }
    for path, text in typed.items():
        field(page, path).fill(text)
    first = to_the_report(page, api)
    assert (first["request"]["at"]["rise"], first["request"]["target_per_year"]) == (0.5, 0.01)

    page.get_by_role("link", name="Change and run again").click()
    expect(field(page, "at.rise")).to_have_value("0.5")
    field(page, "roughness").fill("0.6")
    second = api.ended(f"/v1/jobs/{go_on(page, 'Run')}")
    assert [step["name"] for step in second["steps"] if not step["reused"]] == ["crest"]
    (moved,) = second["result"]["changes"]["values"]
    assert moved["after"] < moved["before"]
    assert second["labels"] == {}, "Whoever checked the first has not checked this one."


def test_spatial_risk_and_its_workbook(page, api):
    storms = pd.read_csv(ROOT / "examples/storms.csv", header=1).iloc[:400, :4]
    sites = pd.read_csv(ROOT / "examples/storms.sites.csv", comment="#")[:3]
    to_the_form(page, "Spatial risk", 3, storms=storms, sites=sites)
    field(page, "return_periods").fill("10")
    to_the_report(page, api)
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook").click()
    assert "xl/workbook.xml" in zipfile.ZipFile(download.value.path()).namelist()
