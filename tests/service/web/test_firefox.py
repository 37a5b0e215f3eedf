"""The main flow in Firefox."""

import shutil

import pytest

from tests.servers import eventually
from tests.service.web.firefox import ENTER, TAB, firefox
from tests.service.web.pages import sea


def test_from_two_files_to_an_answered_report(server, api, tmp_path):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("Firefox is not installed")
    with firefox(program, tmp_path) as page:
        page.open(server.url)
        for name in ("hs", "mwd"):
            sea(4)[["time", name]].to_csv(tmp_path / f"fox {name}.csv", index=False)
            page.choose_files("[type=file]:enabled", tmp_path / f"fox {name}.csv")
        page.find(".chosen li:nth-child(2)")
        page.click(".primary:enabled", times=2)

        page.find("figure img")
        assert page.value(
            "{ const [, i] = document.images; i.decode().then(() => i.naturalWidth) }"
        )
        (dataset,) = api.get("/v1/datasets?q=fox hs").json()["items"]
        assert dataset["originals"]["files"][1]["name"] == "fox mwd.csv"
        page.click(".cards .primary")

        page.click("#field-return_periods:enabled")
        page.type(f"100, 2,500{TAB}l")
        page.click("#field-return_periods")
        page.type(ENTER)

        page.click(".warnings textarea")
        page.type("Seen in Firefox.")
        study = api.get(f"/v1{page.value('location.pathname')}").json()
        assert (study["request"]["return_periods"], study["request"]["sensitivity"]) == (
            [100, 2500],
            [],
        )
        assert (
            page.value("document.querySelector('.answer').textContent")
            == study["result"]["summary"]
        )
        page.click("a[download][href$=report]")
        eventually(
            lambda: any("Seen in Firefox." in f.read_text() for f in tmp_path.glob("*.html"))
        )

        page.on_page("browsingContext.traverseHistory", delta=-1)
        page.find("#field-return_periods:enabled")
        page.find(".primary:not([aria-disabled=true])")
        assert page.value("document.querySelector('#field-return_periods').value") in (
            "100, 2,500",
            "100, 2500",
        )
        assert page.errors == []
