"""Synthetic water levels with a known tide."""

import numpy as np
import pandas as pd
from scipy import signal

CYCLES_AN_HOUR = {
    "M2": 0.0805114007,
    "S2": 1 / 12,
    "K1": 0.0417807462,
    "O1": 0.0387306544,
    "M4": 0.1610228013,
}


def gauge(years, minutes=60, surge=0.15, seed=0, **amplitudes):
    """Times from 2001, and levels. The constituents have no nodal cycle, and all peak at the
    start."""
    steps = np.arange(round(years * 365.25 * 1440 / minutes))
    hours, kept = steps * minutes / 60, np.exp(-minutes / 60 / 20)
    tide = sum(
        size * np.cos(2 * np.pi * CYCLES_AN_HOUR[name] * hours)
        for name, size in (amplitudes or {"M2": 1.0, "S2": 0.3, "K1": 0.1}).items()
    )
    noise = np.random.default_rng(seed).normal(0, surge * np.sqrt(1 - kept**2), len(steps))
    time = np.datetime64("2001-01-01T00:00", "ms") + steps * np.timedelta64(minutes, "m")
    return time, tide + signal.lfilter([1], [1, -kept], noise)


def gauge_frame(years):
    time, level = gauge(years)
    return pd.DataFrame(
        {"time": np.datetime_as_string(time, "m", "UTC"), "level [m]": level.round(3)}
    )
