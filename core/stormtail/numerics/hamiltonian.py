"""Hamiltonian moves that bounce off the bounds of a box (Neal 2011).

They move all parameters at once along the gradient, where random-walk blocks would creep along
a ridge. As with `metropolis`, each model writes its own loop: draw a standard normal momentum,
then `kick` and `drift` in turn. `root` is a lower Cholesky factor of the posterior covariance.
"""

import math

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel, vector_kernel

_MOST_STEPS = 16
_MOST_BOUNCES = 200


@kernel
def leapfrog_steps(step: float, uniform: float) -> int:
    """Enough steps for about a quarter turn, varied so that no direction resonates."""
    return min(_MOST_STEPS, math.ceil((0.8 + 1.2 * uniform) / step))


@kernel
def tuned_step(step: float, log_ratio: float, move: int) -> float:
    """Steer the step towards 75% acceptance."""
    chance = math.exp(min(log_ratio, 0.0)) if log_ratio == log_ratio else 0.0
    return min(1.0, max(1e-4, step * math.exp((chance - 0.75) / math.sqrt(4.0 + move))))


@vector_kernel
def kick(momentum: Floats, gradient: Floats, root: Floats, time: float) -> float:
    """Push the momentum along the gradient, and return the kinetic energy."""
    for i in range(len(momentum)):
        push = time * gradient[i]
        for j in range(i + 1):
            momentum[j] += push * root[i, j]
    energy = 0.0
    for i in range(len(momentum)):
        energy += 0.5 * momentum[i] * momentum[i]
    return energy


@vector_kernel
def drift(
    point: Floats,
    momentum: Floats,
    root: Floats,
    lower: Floats,
    upper: Floats,
    time: float,
    velocity: Floats,
) -> bool:
    """Move the point for that long; False if it is caught in a corner. `velocity` is scratch."""
    for _ in range(_MOST_BOUNCES):
        free_time, wall = time, -1
        for i in range(len(point)):
            speed = 0.0
            for j in range(i + 1):
                speed += root[i, j] * momentum[j]
            velocity[i] = speed
            room = (upper[i] if speed > 0.0 else lower[i]) - point[i]
            if abs(room) < free_time * abs(speed):
                free_time, wall = room / speed, i
        for i in range(len(point)):
            point[i] = min(max(point[i] + free_time * velocity[i], lower[i]), upper[i])
        if wall < 0:
            return True
        time -= free_time
        variance = 0.0
        for j in range(wall + 1):
            variance += root[wall, j] * root[wall, j]
        for j in range(wall + 1):
            momentum[j] -= 2.0 * velocity[wall] / variance * root[wall, j]
    return False
