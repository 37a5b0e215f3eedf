"""A synthetic series of three-hourly sea states, and the true return levels of its single waves."""

import numpy as np
from scipy import special

RATE, STEP = 12, 3
DEPTH = 60.0
_REACH = np.arange(-16, 17)


def storms(rng, count, survivals=None):
    """Hs, Tz and water level, a row a storm. Higher storms are shorter, and have higher surges."""
    survivals = rng.random(count) if survivals is None else survivals
    peaks = 5 + 1.3 * special.boxcox(1 / survivals, -0.08)[:, None]
    widths = 16 * (peaks / 5) ** -0.3 * rng.lognormal(0, 0.35, (count, 1))
    hs = 1 + (peaks - 1) * np.exp(-(np.abs(STEP * _REACH / widths) ** 1.5) / 2)
    steepness = rng.uniform(0.045, 0.068, (count, 1)) * (hs / peaks) ** 0.3
    tide = np.cos(2 * np.pi * (STEP * _REACH / 12.42 + rng.random((count, 1))))
    level = tide + 0.08 * hs + rng.normal(0, 0.2, (count, 1))
    return hs, np.sqrt(2 * np.pi * hs / (9.81 * steepness)), level


def record(rng, years):
    """The series and its times. Storms are picked above 4 m."""
    rows, slot = round(years * 365.25 * 24 / STEP), len(_REACH) + 10
    columns = np.array([1.0, 5.0, 0.0])[:, None].repeat(rows, axis=1)
    starts = slot * rng.choice(rows // slot, rng.poisson(RATE * years), replace=False)
    columns[:, starts[:, None] + np.arange(len(_REACH))] = storms(rng, len(starts))
    time = np.datetime64("1200-01-01T00") + STEP * np.arange(rows).astype("timedelta64[h]")
    return dict(zip(("hs", "tz", "wl"), columns, strict=True)), time


def simulated_maxima(rng, count):
    """Each storm's weight, and its largest height, crest and crest above the datum.

    Every sea state's largest wave is drawn. High storms are drawn more often, and weigh less.
    """
    rarities = rng.uniform(0, 22, count)
    hs, tz, level = storms(rng, count, np.exp(-rarities))
    tm01 = 1.0731 * tz
    k = deep = (2 * np.pi / tm01) ** 2 / 9.81
    for _ in range(12):
        k = np.sqrt(k * deep / np.tanh(k * DEPTH))
    s, u = hs * deep / (2 * np.pi), hs / (k**2 * DEPTH**3)
    rarest = -np.log(-np.expm1(np.log(rng.random(hs.shape)) * tz / (3600 * STEP)))
    height = hs / 4 * (8.42 * rarest) ** (1 / 2.126)
    power = 2 - 1.7912 * s - 0.5302 * u + 0.2824 * u**2
    crest = (0.3536 + 0.2568 * s + 0.08 * u) * hs * rarest ** (1 / power)
    maxima = {"wave_height": height, "crest": crest, "crest on wl": crest + level}
    return 22 * np.exp(-rarities) / count, {name: x.max(axis=1) for name, x in maxima.items()}


def true_hazards(batches, count=50_000):
    """For each quantity, its levels in falling order and how often a year each is passed."""
    drawn = [simulated_maxima(np.random.default_rng([1, i]), count) for i in range(batches)]
    weights = np.concatenate([weight for weight, _ in drawn]) / batches
    found = {}
    for name in drawn[0][1]:
        maxima = np.concatenate([each[name] for _, each in drawn])
        order = np.argsort(-maxima)
        found[name] = maxima[order], RATE * np.cumsum(weights[order])
    return found


def true_levels(hazard, periods):
    return np.interp(1 / np.array(periods), hazard[1], hazard[0])


def options(name):
    response, _, level = name.partition(" on ")
    return {"hs": "hs", "response": response, "level": level or None, "depth_m": DEPTH}
