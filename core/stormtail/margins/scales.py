"""Standard scales. Laplace is the hub, since it keeps the digits of both tails."""

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats


def laplace_from_survival(survival: ArrayLike) -> Floats:
    p = np.asarray(survival, dtype=np.float64)
    with np.errstate(divide="ignore"):
        return np.asarray(np.copysign(np.log(2 * np.minimum(p, 1 - p)), 0.5 - p))


def survival_from_laplace(laplace: ArrayLike) -> Floats:
    x = np.asarray(laplace, dtype=np.float64)
    tail = 0.5 * np.exp(-np.abs(x))
    return np.where(x > 0, tail, 1 - tail)


def frechet_from_laplace(laplace: ArrayLike) -> Floats:
    x = np.asarray(laplace, dtype=np.float64)
    with np.errstate(divide="ignore"):
        return -1 / np.where(x > 0, np.log1p(-0.5 * np.exp(-np.abs(x))), x - np.log(2))


def laplace_from_frechet(frechet: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        rate = 1 / np.asarray(frechet, dtype=np.float64)
        upper: Floats = -np.log(-2 * np.expm1(-rate))
        return np.where(rate < np.log(2), upper, np.log(2) - rate)
