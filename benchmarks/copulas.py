"""Synthetic pairs of known class and Spearman ρ, for the studies of the dependence diagnostics."""

import functools

import numpy as np
from scipy import signal, special, stats

from stormtail.dependence.processes.closed_forms import exponent_measure, parameter_for_spearman
from stormtail.dependence.processes.pairs import draw_pair
from stormtail.diagnostics.families import FAMILIES

OUTSIDERS = {"frank": False, "survival_clayton": True}
TITLES = {name: family.title for name, family in FAMILIES.items()} | {
    "frank": "Frank",
    "survival_clayton": "survival Clayton",
}
# Copulas whose ρ has no formula, and the parameters between which it is simulated.
_OUTSIDER_RANGES = {"student_t": (0.1, 0.95), "frank": (0.8, 15.0), "survival_clayton": (0.2, 7.0)}


def is_dependent(name):
    return OUTSIDERS[name] if name in OUTSIDERS else FAMILIES[name].dependent


def parameters(name, count, rng):
    """For ρ uniform on 0.2 to 0.9, or on as much of that as the family reaches."""
    rhos, values = _spearman_table(name)
    return np.interp(rng.uniform(max(0.2, rhos[0]), 0.9, count), rhos, values)


def uniform_pair(name, parameter, n, rng):
    """Two rows of uniform scores."""
    if name in _OUTSIDER_RANGES:
        return _outsider(name, parameter, n, rng)
    family = FAMILIES[name]
    scores = draw_pair(family.process, parameter, n, rng)
    if name == "gaussian":
        return special.ndtr(scores)
    return -np.expm1(scores) if family.inverted else np.exp(scores)


def serial_pair(name, parameter, n, rng, lag_one=0.95):
    """The same copula in every row, and that rank correlation between consecutive rows.

    Gaussian pairs are autoregressive. The others are max-autoregressive, which keeps a max-stable
    copula; inverting one leaves its clusters in the lower tail.
    """
    family, spin_up = FAMILIES[name], 300
    scores = draw_pair(family.process, parameter, n + spin_up, rng)
    if name == "gaussian":
        memory = 2 * np.sin(np.pi * lag_one / 6)
        series = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], scores)
    else:
        decay = np.log(2 * lag_one / (3 - lag_one)) * np.arange(n + spin_up)
        series = np.maximum.accumulate(-np.log(-scores) - decay, axis=1) + decay
    return (-series if family.inverted else series)[:, spin_up:]


def true_chi(name, parameter, level):
    family, p = FAMILIES[name], 1 / level
    if name == "gaussian":
        z = special.ndtri(p)
        return 1 - 2 * special.owens_t(z, np.sqrt((1 - parameter) / (1 + parameter))) / p
    theta = float(exponent_measure(family.process, parameter, 1.0, 1.0))
    return p ** (theta - 1) if family.inverted else (2 * p - 1 + (1 - p) ** theta) / p


def wave_heights(uniform, step):
    """Weibull margins with a mean of 2.7 m, rounded to `step` metres."""
    return np.rint(3.0 * (-np.log1p(-uniform)) ** (1 / 1.5) / step) * step


@functools.cache
def _spearman_table(name):
    if name in _OUTSIDER_RANGES:
        values = np.geomspace(*_OUTSIDER_RANGES[name], 16)
        samples = (_outsider(name, value, 40_000, np.random.default_rng(0)) for value in values)
        return np.array([stats.spearmanr(*sample).statistic for sample in samples]), values
    rhos = np.linspace(0.2, 0.9, 36)
    values = parameter_for_spearman(FAMILIES[name].process, rhos)
    return rhos[~np.isnan(values)], values[~np.isnan(values)]


def _outsider(name, parameter, n, rng):
    if name == "student_t":
        return special.stdtr(
            3, draw_pair("gaussian", parameter, n, rng) / np.sqrt(rng.chisquare(3, n) / 3)
        )
    if name == "frank":
        u, w = rng.random((2, n))
        v = -np.log1p(w * np.expm1(-parameter) / (w + (1 - w) * np.exp(-parameter * u))) / parameter
        return np.array([u, v])
    frailty = rng.gamma(1 / parameter, size=n)
    return -np.expm1(-np.log1p(rng.standard_exponential((2, n)) / frailty) / parameter)
