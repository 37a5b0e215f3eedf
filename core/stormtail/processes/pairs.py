"""Exact samplers for one pair, and for the logistic in any dimension."""

import math

import numpy as np

from stormtail.arrays import Floats, Ints
from stormtail.jit import kernel
from stormtail.processes.closed_forms import ProcessName

# Draws are made in blocks that stay in the processor's cache.
_BLOCK = 8192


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
    inverted one. `parameter` is as in `stormtail.processes.closed_forms`.
    """
    if process == "gaussian":
        scores = rng.standard_normal((2, n))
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
    rates = rng.standard_exponential((columns, n))
    if dependence == 1:
        return rates
    angle, rest = np.pi * (1 - rng.random(n)), 1 - dependence
    rates **= dependence
    rates *= np.sin(angle) / np.sin(dependence * angle) ** dependence
    rates *= (rng.standard_exponential(n) / np.sin(rest * angle)) ** rest
    return rates


def _fill_logistic(
    dependence: float, first: Floats, second: Floats, rng: np.random.Generator
) -> None:
    """R·U^γ and R·(1 − U)^γ, where R is gamma of shape 2 with probability γ and else of shape 1."""
    share, one, other = _open_uniforms((3, len(first)), rng)
    radius = -np.log(one * np.minimum(other / dependence, 1.0))
    np.multiply(np.exp(dependence * np.log(share)), radius, out=first)
    np.multiply(np.exp(dependence * np.log(1 - share)), radius, out=second)


def _open_uniforms(shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    uniforms = rng.random(shape)
    return np.maximum(uniforms, 2.0**-54, out=uniforms)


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
    arrivals = _open_uniforms((2, count), rng)
    np.negative(np.log(arrivals, out=arrivals), out=arrivals)
    first[:] = arrivals[0]
    with np.errstate(divide="ignore", over="ignore"):
        np.divide(first, _spectral_ratios(process, parameter, dof, count, rng), out=second)
    arrival, events = arrivals[1], np.arange(count)
    count = _keep_contenders(second, arrival, events, count)
    while count:
        ratios = _spectral_ratios(process, parameter, dof, count, rng)
        _offer(first, second, arrival, events, ratios, rng.standard_exponential(count))
        count = _keep_contenders(second, arrival, events, count)


def _spectral_ratios(
    process: ProcessName, parameter: float, dof: float, count: int, rng: np.random.Generator
) -> Floats:
    """A storm's size at the other site, relative to its size at the site it is drawn for."""
    if process in ("smith", "brown_resnick"):
        return np.exp(rng.normal(-(parameter**2) / 2, parameter, count))
    if process == "schlather":
        uniform = _open_uniforms((count,), rng)
        student = (uniform - 0.5) / np.sqrt(uniform * (1 - uniform))
        return np.maximum(parameter + math.sqrt(1 - parameter**2) * student, 0.0)
    student = rng.standard_t(dof + 1, count)
    return np.maximum(parameter + math.sqrt((1 - parameter**2) / (dof + 1)) * student, 0.0) ** dof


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
        standing = second[event]
        second[event] = time if time > first[event] * ratios[i] else standing
        arrival[i] = time + gaps[i]
