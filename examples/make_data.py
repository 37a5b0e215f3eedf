"""Write the synthetic example data beside this file: `python examples/make_data.py`."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal, stats

SYNTHETIC = "# Synthetic data, made by examples/make_data.py\n"
STEP_HOURS = 3
STEPS_A_YEAR = 365.25 * 24 / STEP_HOURS


def transect(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Storm peaks at six sites on a meridian. The field is Gaussian: asymptotically independent."""
    count, years, names = 800, 40, [f"s{number}" for number in range(1, 7)]
    latitude = 55.0 + 0.6 * np.arange(len(names))
    km = 111.3 * np.abs(latitude[:, None] - latitude)
    factor = np.linalg.cholesky(np.exp(-((km / 400) ** 1.1)))
    field = rng.standard_normal((count, len(names))) @ factor.T
    scale = np.linspace(3.0, 3.8, len(names))
    heights = 2.5 + scale * (-stats.norm.logsf(field)) ** (1 / 1.9)

    # At most one storm in each three days, and most of them in winter.
    slots = np.arange(0, 365.25 * years - 3, 3)
    weight = np.exp(np.cos(2 * np.pi * (slots - 10) / 365.25))
    days = np.sort(rng.choice(slots, count, replace=False, p=weight / weight.sum()))
    hours = 24 * days + rng.integers(0, 48, count)
    storms = pd.DataFrame(heights, columns=[f"{name} [m]" for name in names])
    storms.insert(0, "time", pd.Timestamp("1981-01-01") + pd.to_timedelta(hours, "h"))
    return storms, pd.DataFrame({"site": names, "lat": latitude, "lon": 3.0})


def coast(rng: np.random.Generator, years: float) -> pd.DataFrame:
    """Sea states off a coast that faces north-west, where onshore storms also raise the water."""
    steps = round(years * STEPS_A_YEAR)
    hours = STEP_HOURS * np.arange(steps)
    winter = np.cos(2 * np.pi * (hours / 24 - 10) / 365.25)
    wind, east, north, other = (_weather(rng, steps) for _ in range(4))
    direction = np.degrees(np.arctan2(east - 0.7, north + 0.2)) % 360
    onshore = np.cos(np.radians(direction - 310))
    scale = 1.35 * (1 + 0.25 * winter) * (1 + 0.2 * onshore)
    hs = 0.2 + scale * (-stats.norm.logsf(wind)) ** (1 / 1.65)
    surge = 0.09 * hs**1.3 * (0.4 + 0.6 * onshore) + 0.17 * (1 + 0.3 * winter) * other
    tide = 0.35 * np.cos(2 * np.pi * hours / 12.4206012) + 0.1 * np.cos(2 * np.pi * hours / 12)
    return pd.DataFrame({"hs": hs, "direction": direction, "level": tide + surge})


def _weather(rng: np.random.Generator, steps: int) -> np.ndarray:
    """A smooth standard normal series with a memory of a day or two."""
    pole, lead_in = 0.8, 200
    smooth = signal.lfilter([1], [1, -2 * pole, pole**2], rng.standard_normal(steps + lead_in))
    return smooth[lead_in:] / np.sqrt((1 + pole**2) / (1 - pole**2) ** 3)


def _csv(table: pd.DataFrame) -> str:
    return table.to_csv(
        index=False, float_format="%.2f", date_format="%Y-%m-%dT%H:%MZ", lineterminator="\n"
    )


def files() -> dict[str, str]:
    """The text of each file, by name."""
    storms, sites = transect(np.random.default_rng(1))
    sea = coast(np.random.default_rng(2), years=24)
    time = pd.date_range("1997-01-01", periods=len(sea), freq=f"{STEP_HOURS}h")
    degrees = sea["direction"].round().astype(int) % 360
    waves = pd.DataFrame({"time": time, "hs [m]": sea["hs"], "direction [deg]": degrees})
    gauge_down = (time >= "2011-03-01") & (time < "2011-09-01")
    gauge = pd.DataFrame({"time": time, "level [m]": sea["level"].mask(gauge_down, -999)})
    return {
        "storms.csv": SYNTHETIC + _csv(storms),
        "storms.sites.csv": _csv(sites),
        "waves.csv.gz": SYNTHETIC + _csv(waves),
        "water_level.csv.gz": SYNTHETIC + _csv(gauge),
    }


if __name__ == "__main__":
    for name, text in files().items():
        content = gzip.compress(text.encode(), mtime=0) if name.endswith(".gz") else text.encode()
        Path(__file__).with_name(name).write_bytes(content)
