"""The kernel that carries each observed residual of a conditional model out into the tail."""

import math

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel


@kernel
def follow_residuals(
    laplace: Floats,
    given: int,
    fits: Floats,
    nodes: Floats,
    first_ray: int,
    rarities: Floats,
    leads: Floats,
) -> None:
    """Fill a ray for each storm (column) of `laplace`: Y = αX + X^β·Z as X passes through `nodes`.

    `fits` holds α and β for each variable. A lead is how far X is above the largest Y, and an
    exact tie goes to the variable that comes first.
    """
    width, count = laplace.shape
    powers = np.empty(len(nodes))
    for i in range(count):
        for g in range(len(nodes)):
            rarities[given, first_ray + i, g] = nodes[g]
            leads[first_ray + i, g] = 1e9
    for j in range(width):
        if j == given:
            continue
        alpha, beta = fits[j, 0], fits[j, 1]
        tie = 1e-9 if given < j else -1e-9
        for g in range(len(nodes)):
            powers[g] = (nodes[g] - math.log(2.0)) ** beta
        for i in range(count):
            residual = (laplace[j, i] - alpha * laplace[given, i]) / laplace[given, i] ** beta
            for g in range(len(nodes)):
                x = nodes[g] - math.log(2.0)
                y = alpha * x + powers[g] * residual
                leads[first_ray + i, g] = min(leads[first_ray + i, g], x - y + tie)
                rarity = y + math.log(2.0) if y > 0.0 else -math.log1p(-0.5 * math.exp(y))
                rarities[j, first_ray + i, g] = rarity
