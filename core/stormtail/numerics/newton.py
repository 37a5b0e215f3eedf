"""Maximising a log-likelihood that has a gradient, within bounds, by quasi-Newton steps.

The curvature found for one data set starts the search on its resamples, which then take a few
steps each. SciPy's bounded methods cannot be started from a full matrix.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats

# Gives the value and its gradient; a value that is not finite marks a point as impossible.
Objective = Callable[[Floats], tuple[float, Floats]]

_MOST_STEPS = 400
_STEPS_A_CURVATURE = 25
# A kink in the objective can stop the search this close to the top.
_NEAR_ENOUGH = 0.25


@dataclass(frozen=True, eq=False)
class Maximum:
    point: Floats
    value: float
    gradient: Floats
    curvature: Floats
    converged: bool


def maximise(
    objective: Objective,
    start: Floats,
    lower: Floats,
    upper: Floats,
    *,
    curvature: Floats | None = None,
    tolerance: float = 1e-6,
) -> Maximum:
    """Climb until a Newton step promises less than `tolerance`. The bounds must be finite."""
    point = np.clip(start, lower, upper)
    value, gradient = objective(point)
    if not np.isfinite(value):
        return Maximum(point, value, gradient, np.eye(len(point)), converged=False)
    age = 0 if curvature is None else 1
    if curvature is None:
        curvature = measure_curvature(objective, point, lower, upper)
    for _ in range(_MOST_STEPS):
        step = _bounded_step(curvature, gradient, lower - point, upper - point)
        promise = float(step @ (gradient - curvature @ step / 2))
        if promise < tolerance:
            return Maximum(point, value, gradient, curvature, converged=True)
        for share in 0.3 ** np.arange(12):
            trial = np.clip(point + share * step, lower, upper)
            trial_value, trial_gradient = objective(trial)
            if np.isfinite(trial_value) and trial_value > value + 0.01 * share * promise:
                curvature = _updated(curvature, trial - point, gradient - trial_gradient)
                point, value, gradient = trial, trial_value, trial_gradient
                age += 1
                break
        else:
            if age == 0:
                break
            age = _STEPS_A_CURVATURE
        if age >= _STEPS_A_CURVATURE:
            if promise < _NEAR_ENOUGH and share < 0.01:
                break
            curvature, age = measure_curvature(objective, point, lower, upper, curvature), 0
    return Maximum(point, value, gradient, curvature, converged=promise < _NEAR_ENOUGH)


def measure_curvature(
    objective: Objective, point: Floats, lower: Floats, upper: Floats, guess: Floats | None = None
) -> Floats:
    """Minus the Hessian, made positive definite and no flatter than the box itself.

    Differences are taken a tenth of a standard error along the axes of `guess`, so that soft
    directions are measured as well as stiff ones. They may reach slightly outside the bounds.
    """
    width = upper - lower
    root = np.diag(1e5 / width) if guess is None else 10 * np.linalg.cholesky(guess)
    gradient = objective(point)[1]
    axes = np.linalg.inv(root)
    changes = np.array([_change(objective, point, gradient, axis) for axis in axes]) @ axes.T
    values, vectors = np.linalg.eigh((changes + changes.T) / 2)
    scaled = root @ vectors
    curvature: Floats = (scaled * np.abs(values)) @ scaled.T + np.diag(12 / width**2)
    return curvature


def _change(objective: Objective, point: Floats, gradient: Floats, axis: Floats) -> Floats:
    for share in (1.0, -1.0, 1e-3, -1e-3):
        value, moved = objective(point + share * axis)
        if np.isfinite(value):
            return (gradient - moved) / share
    return np.zeros_like(gradient)


def _updated(curvature: Floats, step: Floats, change: Floats) -> Floats:
    """The BFGS update, with Powell's damping to keep it positive definite."""
    expected = curvature @ step
    bend, seen = step @ expected, step @ change
    if seen < 0.2 * bend:
        change = expected + 0.8 * bend / (bend - seen) * (change - expected)
    update: Floats = (
        np.outer(change, change) / (step @ change) - np.outer(expected, expected) / bend
    )
    return curvature + update


def _bounded_step(curvature: Floats, gradient: Floats, least: Floats, most: Floats) -> Floats:
    """The top of the quadratic model within the box, by the active-set method."""
    step = np.zeros_like(gradient)
    held = np.where(gradient < 0, least, most) == 0
    for _ in range(3 * len(step)):
        free = np.flatnonzero(~held)
        move = np.linalg.solve(curvature[np.ix_(free, free)], (gradient - curvature @ step)[free])
        wall = np.where(move < 0, least[free], most[free])
        room = np.divide(wall - step[free], move, out=np.ones_like(move), where=move != 0)
        if len(free) and room.min() < 1:
            first = room.argmin()
            step[free] += room[first] * move
            step[free[first]], held[free[first]] = wall[first], True
            continue
        step[free] += move
        inward = held * (gradient - curvature @ step) * np.where(step == least, 1, -1)
        if inward.max() <= 0:
            break
        held[inward.argmax()] = False
    return step
