"""The maximum of the pairwise likelihood, by Newton's method with the true Hessian."""

from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Bools, Floats
from stormtail.base.parts import SERIAL, Parts
from stormtail.dependence.maxstable.likelihood import Derivatives, Likelihood

_MOST_STEPS = 80
_LONGEST_STEP = 1.0
_GAIN_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Optimum:
    point: Floats
    at: Derivatives
    on_bound: Bools
    converged: bool


def maximise(likelihood: Likelihood, start: Floats, parts: Parts = SERIAL) -> Optimum:
    lower, upper = likelihood.model.bounds(likelihood.pairs)
    point = np.clip(start, lower, upper)
    at, converged = likelihood.derivatives(point), False
    for taken in range(_MOST_STEPS):
        parts.report(1 - 0.7**taken)
        if not np.isfinite([at.value, *at.gradient, *at.curvature.ravel()]).all():
            break
        step = _newton_step(at, point <= lower, point >= upper)
        gain = step @ at.gradient / 2
        converged = bool(gain < max(_GAIN_TOLERANCE, 1e-14 * abs(at.value)))
        if converged:
            break
        step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
        for halvings in range(25):
            trial = np.clip(point + step / 2**halvings, lower, upper)
            there = likelihood.derivatives(trial)
            if there.value > at.value:
                point, at = trial, there
                break
        else:
            converged = bool(gain < 1e3 * _GAIN_TOLERANCE)
            break
    return Optimum(point, at, (point <= lower) | (point >= upper), converged)


def _newton_step(at: Derivatives, at_lower: Bools, at_upper: Bools) -> Floats:
    """Uphill even where the surface is not concave; coordinates that press on a bound stay."""
    held = (at_lower & (at.gradient <= 0)) | (at_upper & (at.gradient >= 0))
    step = np.zeros(len(held))
    while not held.all():
        values, vectors = np.linalg.eigh(at.curvature[np.ix_(~held, ~held)])
        values = np.maximum(np.abs(values), 1e-10 * np.abs(values).max() + 1e-100)
        step[~held] = vectors @ (at.gradient[~held] @ vectors / values)
        outward = (at_lower & (step < 0)) | (at_upper & (step > 0))
        if not outward.any():
            break
        held |= outward
        step[:] = 0.0
    return step
