"""The one search for a maximum in several dimensions: Newton steps within bounds.

An objective that knows its curvature gives it. Otherwise the curvature is learnt on the way, and
that found for one data set starts the search on its resamples, which then take a few steps each.
SciPy's bounded methods cannot be started from a full matrix.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel, vector_kernel
from stormtail.base.parts import SERIAL, Parts

# Gives the value, its gradient and perhaps minus its Hessian. A value that is not finite marks a
# point as impossible.
Objective = Callable[[Floats], tuple[float, Floats] | tuple[float, Floats, Floats]]


@dataclass(frozen=True)
class Rules:
    """How warily to search. The defaults suit a likelihood with kinks and many parameters."""

    most_steps: int = 400
    longest: float = math.inf
    """No coordinate moves further in one step."""
    shrink: float = 0.3
    """A step that fails is cut to this share, up to `tries` times."""
    tries: int = 12
    kept: float = 0.01
    """A step fails unless it keeps this share of its promise."""
    least_bend: float = 0.2
    """One step may flatten a learnt curvature to this share (Powell's damping)."""
    measure_every: int | None = 25
    """A learnt curvature is measured anew after so many steps, or after one that fails."""
    near_enough: float = 0.25
    """A search that a kink or rounding stops has converged if its promise is below this."""
    share_left: float = 0.0
    most_left: float = 0.0
    """The tolerance widens to that share of the first step's promise, but not past this."""


_DEFAULT_RULES = Rules()


@dataclass(frozen=True, eq=False)
class Maximum:
    """`curvature` is the objective's own if it gives one, and else positive definite."""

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
    rules: Rules = _DEFAULT_RULES,
) -> Maximum:
    """Climb until a Newton step promises less than `tolerance`.

    The bounds must be finite if the curvature is ever measured.
    """
    # Copies, so that strided or read-only bounds do not compile the kernels again.
    lower, upper = np.array(lower), np.array(upper)
    point = np.minimum(np.maximum(start, lower), upper)
    value, gradient, *exact = objective(point)
    if not math.isfinite(value):
        return Maximum(point, value, gradient, np.eye(len(point)), converged=False)
    age = 0 if curvature is None else 1
    if curvature is None:
        curvature = exact[0] if exact else measure_curvature(objective, point, lower, upper)
    find_step = _exact_step if exact else bounded_step
    for taken in range(rules.most_steps):
        step, promise, reach = find_step(curvature, gradient, point, lower, upper)
        if not taken:
            tolerance = max(tolerance, min(rules.share_left * promise, rules.most_left))
        if promise < max(tolerance, 1e-14 * abs(value)):
            return Maximum(point, value, gradient, curvature, converged=True)
        share = rules.longest / reach if reach > rules.longest else 1.0
        for _ in range(0 if math.isnan(promise) else rules.tries):
            trial = _moved(point, step, share, lower, upper)
            trial_value, after, *there = objective(trial)
            if value + rules.kept * share * promise < trial_value < math.inf:
                if there:
                    curvature = there[0]
                else:
                    curvature = _updated(curvature, trial, point, gradient, after, rules.least_bend)
                    age += 1
                point, value, gradient = trial, trial_value, after
                break
            share *= rules.shrink
        else:
            if age == 0 or rules.measure_every is None:
                break
            age = rules.measure_every
        if rules.measure_every is not None and age >= rules.measure_every:
            if promise < rules.near_enough and share < 0.01:
                break
            curvature, age = measure_curvature(objective, point, lower, upper, curvature), 0
    return Maximum(point, value, gradient, curvature, converged=promise < rules.near_enough)


def measure_curvature(
    objective: Objective,
    point: Floats,
    lower: Floats,
    upper: Floats,
    guess: Floats | None = None,
    parts: Parts = SERIAL,
) -> Floats:
    """Minus the Hessian, made positive definite and no flatter than the box itself.

    Differences are taken a tenth of a standard error along the axes of `guess`, so that soft
    directions are measured as well as stiff ones. They may reach slightly outside the bounds.
    """
    width = upper - lower
    root = np.diag(1e5 / width)
    if guess is not None:
        # Rounding can spoil what was learnt beside an impossible region.
        with contextlib.suppress(np.linalg.LinAlgError):
            root = 10 * np.linalg.cholesky(guess)
    gradient = objective(point)[1]
    axes = np.linalg.inv(root)
    changes = np.array(parts.map(_change, (objective, point, gradient), list(axes))) @ axes.T
    values, vectors = np.linalg.eigh((changes + changes.T) / 2)
    scaled = root @ vectors
    curvature: Floats = (scaled * np.abs(values)) @ scaled.T + np.diag(12 / width**2)
    return curvature


def _change(shared: tuple[Objective, Floats, Floats], axis: Floats) -> Floats:
    objective, point, gradient = shared
    for share in (1.0, -1.0, 1e-3, -1e-3):
        value, moved, *_ = objective(point + share * axis)
        if np.isfinite(value):
            return (gradient - moved) / share
    return np.zeros_like(gradient)


def _exact_step(
    curvature: Floats, gradient: Floats, point: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float, float]:
    """As `bounded_step`, but uphill even where the surface is not concave.

    Coordinates that press on a bound stay, and the step may pass the others' bounds.
    """
    step, at_lower, at_upper = np.zeros(len(point)), point <= lower, point >= upper
    if not np.isfinite([*gradient, *curvature.ravel()]).all():
        return step, math.nan, 0.0
    held = (at_lower & (gradient <= 0)) | (at_upper & (gradient >= 0))
    while not held.all():
        values, vectors = np.linalg.eigh(curvature[np.ix_(~held, ~held)])
        values = np.maximum(np.abs(values), 1e-10 * np.abs(values).max() + 1e-100)
        step[~held] = vectors @ (gradient[~held] @ vectors / values)
        outward = (at_lower & (step < 0)) | (at_upper & (step > 0))
        if not outward.any():
            break
        held |= outward
        step[:] = 0.0
    return step, float(step @ gradient / 2), float(np.abs(step).max(initial=0.0))


# A resample's whole search takes a fifth of a millisecond, so the steps below are compiled.


@kernel
def _moved(point: Floats, step: Floats, share: float, lower: Floats, upper: Floats) -> Floats:
    """A whole step to a wall ends exactly on it."""
    moved = np.empty(len(point))
    for i in range(len(point)):
        change = share * step[i]
        moved[i] = min(max(point[i] + change, lower[i]), upper[i])
        if change == lower[i] - point[i]:
            moved[i] = lower[i]
        elif change == upper[i] - point[i]:
            moved[i] = upper[i]
    return moved


@vector_kernel
def _updated(
    curvature: Floats, new: Floats, old: Floats, before: Floats, after: Floats, least_bend: float
) -> Floats:
    """The BFGS update from the gradients at two points. It stays positive definite."""
    size = len(new)
    expected, change, updated = np.empty(size), np.empty(size), np.empty((size, size))
    bend = seen = 0.0
    for i in range(size):
        total = 0.0
        for j in range(size):
            total += curvature[i, j] * (new[j] - old[j])
        expected[i], change[i] = total, before[i] - after[i]
        bend += (new[i] - old[i]) * total
        seen += (new[i] - old[i]) * change[i]
    if seen < least_bend * bend:
        weight = (1.0 - least_bend) * bend / (bend - seen)
        for i in range(size):
            change[i] = expected[i] + weight * (change[i] - expected[i])
        seen = least_bend * bend
    if not seen > 0.0:
        return curvature
    for i in range(size):
        for j in range(size):
            gained, lost = change[i] * change[j] / seen, expected[i] * expected[j] / bend
            updated[i, j] = curvature[i, j] + gained - lost
    return updated


@kernel
def bounded_step(
    curvature: Floats, gradient: Floats, point: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float, float]:
    """To the top of the quadratic model within the box, by the active-set method.

    Also gives the rise that the model promises, and the step's greatest coordinate. The
    promise is NaN if the curvature is not positive definite.
    """
    size = len(point)
    step, slope, move, held = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    for i in range(size):
        step[i], slope[i] = 0.0, gradient[i]
        # −1 on the lower wall, 1 on the upper, 0 if free.
        held[i] = -1.0 * (point[i] == lower[i]) if slope[i] < 0 else 1.0 * (point[i] == upper[i])
    for _ in range(3 * size):
        _solve_free(curvature, slope, held, move)
        room, first = 1.0, -1
        for i in range(size):
            gap = (lower[i] if move[i] < 0.0 else upper[i]) - point[i] - step[i]
            if move[i] != 0.0 and gap / move[i] < room:
                room, first = gap / move[i], i
        for i in range(size):
            step[i] += room * move[i]
            for j in range(size):
                slope[i] -= room * curvature[i, j] * move[j]
        if first >= 0:
            held[first] = -1.0 if move[first] < 0.0 else 1.0
            step[first] = (lower[first] if move[first] < 0.0 else upper[first]) - point[first]
            continue
        inward = 0.0
        for i in range(size):
            if -held[i] * slope[i] > inward:
                inward, first = -held[i] * slope[i], i
        if first < 0:
            break
        held[first] = 0.0
    promise = reach = 0.0
    for i in range(size):
        promise += 0.5 * step[i] * (gradient[i] + slope[i])
        reach = max(reach, abs(step[i]))
    return step, promise, reach


@vector_kernel
def _solve_free(curvature: Floats, slope: Floats, held: Floats, move: Floats) -> None:
    """Fill `move` with the Newton step of the coordinates that are not held, through LDLᵀ."""
    size = len(slope)
    factor, pivots, scaled = np.empty((size, size)), np.empty(size), np.empty(size)
    for i in range(size):
        for j in range(i + 1):
            rest = curvature[i, j] if held[i] == 0.0 and held[j] == 0.0 else 1.0 * (i == j)
            for k in range(j):
                rest -= scaled[k] * factor[j, k]
            if j < i:
                scaled[j], factor[i, j] = rest, rest / pivots[j]
            else:
                pivots[i] = rest if rest > 0.0 else math.nan
        rest = slope[i] if held[i] == 0.0 else 0.0
        for k in range(i):
            rest -= factor[i, k] * move[k]
        move[i] = rest
    for i in range(size - 1, -1, -1):
        move[i] /= pivots[i]
        for k in range(i + 1, size):
            move[i] -= factor[k, i] * move[k]
