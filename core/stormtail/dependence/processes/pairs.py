"""Exact samplers for one pair, and for the logistic in any dimension."""

import math

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel
from stormtail.dependence.processes.closed_forms import ProcessName
from stormtail.dependence.processes.variates import exponentials, normals, students, uniforms

# Draws are made in blocks that stay in the processor's cache.
_BLOCK = 16000
_NEVER = 1e300


def draw_pair(
    process: ProcessName,
    parameter: float,
    n: int,
    rng: np.random.Generator,
    *,
    inverted: bool = False,
    dof: float = 5.0,
) -> Floats:
    """Two rows of n scores with the process's copula, on whichever scale is cheapest to draw.

    That is standard normal for the Gaussian, log U for a max-stable process and −log(1 − U) for an
    inverted one. `parameter` is as in `stormtail.dependence.processes.closed_forms`.
    """
    if process == "gaussian":
        scores = normals(2 * n, rng).reshape(2, n)
        scores[1] *= math.sqrt(1 - parameter**2)
        scores[1] += parameter * scores[0]
        return scores
    scores = np.empty((2, n))
    for start in range(0, n, _BLOCK):
        first, second = scores[:, start : start + _BLOCK]
        if process == "logistic":
            _fill_logistic(parameter, first, second, rng)
        else:
            _fill_by_extremal_functions(process, parameter, dof, first, second, rng)
    return scores if inverted else np.negative(scores, out=scores)


def draw_logistic(dependence: float, n: int, columns: int, rng: np.random.Generator) -> Floats:
    """−log U of the symmetric logistic, a row a variable.

    Each is (E/S)^γ for its own exponential E and a shared positive stable S (Stephenson 2003).
    """
    if columns == 2:
        return draw_pair("logistic", dependence, n, rng, inverted=True)
    rates = exponentials(columns * n, rng).reshape(columns, n)
    if dependence == 1:
        return rates
    angle, rest = np.pi * uniforms(n, rng), 1 - dependence
    rates **= dependence
    rates *= np.sin(angle) / np.sin(dependence * angle) ** dependence
    rates *= (exponentials(n, rng) / np.sin(rest * angle)) ** rest
    return rates


def _fill_logistic(
    dependence: float, first: Floats, second: Floats, rng: np.random.Generator
) -> None:
    """R·U^γ and R·(1 − U)^γ, where R is gamma of shape 2 with probability γ and else of shape 1."""
    share, one, other = (uniforms(len(first), rng) for _ in range(3))
    radius = -np.log(one * np.minimum(other / dependence, 1.0))
    np.multiply(np.exp(dependence * np.log(share)), radius, out=first)
    np.multiply(np.exp(dependence * np.log(1 - share)), radius, out=second)


def _fill_by_extremal_functions(
    process: ProcessName,
    parameter: float,
    dof: float,
    first: Floats,
    second: Floats,
    rng: np.random.Generator,
) -> None:
    """Dombry, Engelke and Oesting (2016) for two sites, all events a step at a time."""
    count = len(first)
    first[:] = exponentials(count, rng)
    with np.errstate(divide="ignore", over="ignore"):
        np.divide(first, _spectral_ratios(process, parameter, dof, count, rng), out=second)
    arrival, events = exponentials(count, rng), np.arange(count)
    count = _keep_contenders(second, arrival, events, count)
    while count:
        ratios = _spectral_ratios(process, parameter, dof, count, rng)
        _offer(first, second, arrival, events, ratios, exponentials(count, rng))
        count = _keep_contenders(second, arrival, events, count)


def _spectral_ratios(
    process: ProcessName, parameter: float, dof: float, count: int, rng: np.random.Generator
) -> Floats:
    """A storm's size at the other site, relative to its size at the site it is drawn for."""
    if process in ("smith", "brown_resnick"):
        return np.exp(parameter * normals(count, rng) - parameter**2 / 2)
    dof = 1.0 if process == "schlather" else dof
    ratios = parameter + math.sqrt(1 - parameter**2) * students(dof + 1, count, rng)
    if dof == 1:
        return np.maximum(ratios, 0.0)
    # A power of zero takes a slow path.
    return np.asarray(np.exp(dof * np.log(np.abs(ratios))) * (ratios > 0))


@kernel
def _keep_contenders(second: Floats, arrival: Floats, events: Ints, count: int) -> int:
    """Keep the events whose next storm would raise the second site; no branch to mispredict."""
    kept = 0
    for i in range(count):
        event, time = events[i], arrival[i]
        events[kept], arrival[kept] = event, time
        kept += time < second[event]
    return kept


@kernel
def _offer(
    first: Floats, second: Floats, arrival: Floats, events: Ints, ratios: Floats, gaps: Floats
) -> None:
    """A storm counts unless it would also have raised the first site."""
    for i in range(len(ratios)):
        event, time = events[i], arrival[i]
        second[event] = min(second[event], time + _NEVER * (time <= first[event] * ratios[i]))
        arrival[i] = time + gaps[i]
