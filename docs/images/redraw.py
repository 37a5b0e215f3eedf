"""Redraw the README's picture with a running service: `python -m docs.images.redraw`."""

import os
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.manuals import blocks, run_shell

if __name__ == "__main__":
    url, picture = os.environ.get("STORMTAIL_URL", "http://localhost:8000"), "report.png"
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        run_shell(
            next(code for code in blocks("README.md", "sh") if "curl" in code), Path(name), url
        )
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": 860, "height": 760})
        page.goto(Path(name, "report.html").as_uri())
        page.screenshot(path=Path(name, picture))
        small = (
            Image.open(Path(name, picture)).convert("RGB").quantize(64, dither=Image.Dither.NONE)
        )
        small.save(Path(__file__).with_name(picture), optimize=True)
