"""What the browser tests do on a page, and the synthetic data that they drop on it."""

import json

import numpy as np
import pandas as pd
from scipy import signal

from tests.synthetic_sea import gauge


def sea(years):
    """Three-hourly waves, and the water level."""
    time, level = gauge(years, minutes=180)
    rng = np.random.default_rng(5)
    weather = signal.lfilter([0.44], [1, -0.9], rng.normal(size=(2, len(time))))
    hs = 0.3 + 1.2 * np.abs(weather[0] + 1j * weather[1]) ** 1.3
    columns = {
        "hs_qc": rng.integers(1, 3, len(time)),
        "mwd": (250 + 50 * weather[1]) % 360,
        "hs": hs,
        "tz": np.sqrt(hs) * rng.uniform(3.6, 5, len(time)) + 1,
        "wl": level + 0.1 * hs,
    }
    return pd.DataFrame({"time": np.datetime_as_string(time, "m", "UTC"), **columns}).round(2)


def drop(page, name, text):
    page.locator("[type=file]:enabled").wait_for()
    page.evaluate(
        """([name, text]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], name));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        [name, text],
    )


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def go_on(page, button):
    """Press it, and give the id of the dataset or job to which it leads."""
    before = page.url
    press(page, button)
    page.wait_for_url(lambda url: url != before)
    return page.url.rpartition("/")[2]


def unfold(page, title):
    page.locator("summary", has_text=title).click()


def field(page, path):
    return page.locator(f'[id="field-{path}"]')


def beside(page, path):
    """The place for the field's refusal."""
    return page.locator(f'[id="field-{path}-refusal"]')


def request_in(page):
    page.locator(".primary:enabled").first.wait_for(state="attached")
    return json.loads(page.locator(".json textarea").input_value())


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
