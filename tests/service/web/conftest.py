import contextlib
import shutil

import pytest
from playwright.sync_api import Error, expect, sync_playwright

expect.set_options(timeout=120_000)

# Playwright itself turns off background networking and updates.
LOOPBACK_ONLY = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=LOOPBACK_ONLY)


@pytest.fixture
def faults():
    """Console errors, dialogs and outside requests. A test that expects some removes them."""
    found = []
    yield found
    assert found == []


@pytest.fixture
def new_page(browser, faults):
    """Opens a page as narrow as a phone's, which may ask for nothing outside `address`."""
    contexts = []

    def answer(dialog):
        if dialog.type != "confirm":
            faults.append(f"a dialog: {dialog.type} {dialog.message}")
        dialog.accept()

    def open_at(address):
        def check(request):
            if not request.url.startswith((f"{address}/", "data:")):
                faults.append(request.url)

        context = browser.new_context(
            base_url=f"{address}/",
            permissions=["clipboard-read", "clipboard-write"],
            viewport={"width": 375, "height": 800},
        )
        contexts.append(context)
        context.set_default_timeout(120_000)
        context.on("request", check)
        context.on("console", lambda said: said.type == "error" and faults.append(said.text))
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("dialog", answer)
        return context.new_page()

    yield open_at
    # Closing a context can hang, with no timeout, so they are only emptied until the browser ends.
    for page in (page for context in contexts for page in context.pages):
        with contextlib.suppress(Error):
            page.goto("about:blank", timeout=10_000)
