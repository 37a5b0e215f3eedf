"""Synthetic storms whose gamma-GPD parameters are known functions of direction."""

import numpy as np
from scipy import optimize, stats

QUANTILE = 0.7
RATE = 54.0


def true_parameters(direction):
    angle = np.radians(direction)
    gamma_shape = 5 * np.exp(0.2 * np.cos(angle))
    gamma_scale = 0.8 * np.exp(0.3 * np.cos(angle - 4.5))
    return {
        "gamma_shape": gamma_shape,
        "gamma_scale": gamma_scale,
        "threshold": stats.gamma.ppf(QUANTILE, gamma_shape, scale=gamma_scale),
        "scale": 1.6 * np.exp(0.35 * np.cos(angle - 4.5)),
        "shape": -0.15 + 0.03 * np.sin(angle),
    }


def true_survival(level, direction):
    p = true_parameters(direction)
    tail = (1 - QUANTILE) * stats.genpareto.sf(level, p["shape"], p["threshold"], p["scale"])
    body = stats.gamma.sf(level, p["gamma_shape"], scale=p["gamma_scale"])
    return np.where(level > p["threshold"], tail, body)


def draw_storms(count, seed):
    """Directions are von Mises about 250°."""
    rng = np.random.default_rng(seed)
    direction = np.degrees(rng.vonmises(np.radians(250), 0.6, count)) % 360
    p, u = true_parameters(direction), rng.random(count)
    relative = np.minimum((1 - u) / (1 - QUANTILE), 1)
    tail = stats.genpareto.isf(relative, p["shape"], p["threshold"], p["scale"])
    body = stats.gamma.ppf(u, p["gamma_shape"], scale=p["gamma_scale"])
    return {"hs": np.where(u > QUANTILE, tail, body), "direction": direction}


def true_level(period, sector=None):
    direction = np.arange(0.25, 360, 0.5)
    weight = np.exp(0.6 * np.cos(np.radians(direction - 250)))
    rates = RATE * weight / weight.sum() * (1 if sector is None else sector.holds(direction))
    return optimize.brentq(lambda x: period * rates @ true_survival(x, direction) - 1, 0.1, 50)
