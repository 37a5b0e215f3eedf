"""Periodic cubic B-splines in one or two angles, and their roughness penalty."""

from collections.abc import Sequence

import numpy as np

from stormtail.base.arrays import Floats

# The penalty's weight has a prior that suits this many knots, and is rescaled for other numbers.
_REFERENCE_KNOTS = 12


def basis(angles: Floats, knots: Sequence[int]) -> Floats:
    """A row a spline and a column a point, for angles in degrees of shape (covariates, points).

    Spline j peaks at 360·j/knots. With two covariates the second's index runs fastest.
    """
    product = np.ones((1, angles.shape[1]))
    for angle, count in zip(angles, knots, strict=True):
        offset = angle * count / 360 - np.arange(count)[:, None]
        distance = np.abs((offset + count / 2) % count - count / 2)
        splines = (np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6
        product = (product[:, None] * splines).reshape(-1, angles.shape[1])
    return product


def penalty(knots: Sequence[int]) -> Floats:
    """The sum of squared differences between neighbouring coefficients, as a matrix.

    With two covariates, each one's mean effect is penalised as it would be alone, and their
    interaction more heavily.
    """
    rings = []
    for count in knots:
        differences = np.eye(count) - np.roll(np.eye(count), 1, axis=1)
        rings.append(differences.T @ differences * count / _REFERENCE_KNOTS)
    if len(knots) == 1:
        return np.asarray(rings[0])
    across = [np.eye(count) - (1 - 1 / count) / count for count in knots]
    return np.kron(rings[0], across[1]) + np.kron(across[0], rings[1])
