"""What theory says of a pair from each process (Kereszturi, Tawn and Jonathan 2016, section 2.3).

A pair's dependence is one `parameter`: a > 0 for Smith and Brown-Resnick (0 is perfect dependence),
γ in (0, 1] for the logistic (1 is independence), and the correlation r for the rest.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stormtail.base.arrays import Floats

ProcessName = Literal["smith", "schlather", "brown_resnick", "extremal_t", "logistic", "gaussian"]


def exponent_measure(
    process: ProcessName, parameter: ArrayLike, x: ArrayLike, y: ArrayLike, dof: ArrayLike = 5.0
) -> Floats:
    """V(x, y) = −log P(X ≤ x, Y ≤ y) of a max-stable pair on unit Fréchet margins."""
    parameter, x, y = (np.asarray(value, dtype=np.float64) for value in (parameter, x, y))
    if process == "gaussian":
        raise ValueError("The Gaussian process is not max-stable.")
    if process == "logistic":
        least = np.minimum(x, y)
        return np.asarray((1 + (least / np.maximum(x, y)) ** (1 / parameter)) ** parameter / least)
    if process in ("smith", "brown_resnick"):
        a = np.maximum(parameter, 1e-150)
        shift = np.log(y / x) / a
        return np.asarray(special.ndtr(a / 2 + shift) / x + special.ndtr(a / 2 - shift) / y)
    dof = np.asarray(1.0 if process == "schlather" else dof)
    gain = np.sqrt((dof + 1) / np.maximum(1 - parameter**2, 1e-300))
    ratio = (y / x) ** (1 / dof)
    first, second = (special.stdtr(dof + 1, gain * (q - parameter)) for q in (ratio, 1 / ratio))
    return np.asarray(first / x + second / y)


def extremal_coefficient(
    process: ProcessName, parameter: ArrayLike, dof: ArrayLike = 5.0
) -> Floats:
    """θ = V(1, 1): 1 for perfect dependence, 2 for independence."""
    parameter = np.asarray(parameter, dtype=np.float64)
    if process in ("smith", "brown_resnick"):
        return np.asarray(2 * special.ndtr(parameter / 2))
    if process == "schlather":
        return np.asarray(1 + np.sqrt((1 - parameter) / 2))
    if process == "extremal_t":
        freedom = np.asarray(dof) + 1
        return np.asarray(
            2 * special.stdtr(freedom, np.sqrt(freedom * (1 - parameter) / (1 + parameter)))
        )
    return exponent_measure(process, parameter, 1.0, 1.0)


def chi_and_eta(
    process: ProcessName, parameter: ArrayLike, *, inverted: bool = False, dof: float = 5.0
) -> tuple[Floats, Floats]:
    """The limits χ and η."""
    if process == "gaussian":
        eta = (1 + np.asarray(parameter, dtype=np.float64)) / 2
        return np.where(eta < 1, 0.0, 1.0), eta
    theta = extremal_coefficient(process, parameter, dof)
    if inverted:
        return np.where(theta > 1, 0.0, 1.0), 1 / theta
    independent = (process == "logistic") & (theta >= 2)
    return 2 - theta, np.where(independent, 0.5, 1.0)


def chi_at(
    process: ProcessName,
    parameter: ArrayLike,
    level: float,
    *,
    inverted: bool = False,
    dof: float = 5.0,
) -> Floats:
    """χ(x): the chance that one exceeds its 1-in-`level` value, given that the other does."""
    parameter, p = np.asarray(parameter, dtype=np.float64), 1 / level
    if process == "gaussian":
        slope = np.sqrt((1 - parameter) / np.maximum(1 + parameter, 1e-300))
        return np.asarray(1 - 2 * special.owens_t(special.ndtri(p), slope) / p)
    theta = extremal_coefficient(process, parameter, dof)
    return np.asarray(p ** (theta - 1) if inverted else 2 + np.expm1(theta * np.log1p(-p)) / p)


def spearman(process: ProcessName, parameter: ArrayLike, dof: float = 5.0) -> Floats:
    """Spearman's ρ, which inversion leaves as it is: 12∫(1 + A(t))⁻² dt − 3 if max-stable."""
    parameter = np.asarray(parameter, dtype=np.float64)
    if process == "gaussian":
        return np.asarray(6 / np.pi * np.arcsin(parameter / 2))
    # Pickands' function A is symmetric, and bends sharply only at ½.
    nodes, weights = special.roots_legendre(64)
    t = (nodes + 1) / 4
    pickands = exponent_measure(process, parameter[..., None], 1 / t, 1 / (1 - t), dof)
    return np.asarray(6 * (1 + pickands) ** -2 @ weights - 3)


def parameter_for_spearman(process: ProcessName, rho: ArrayLike, dof: float = 5.0) -> Floats:
    """The parameter that gives each ρ; NaN where the process cannot reach it with r ≥ 0."""
    rho = np.asarray(rho, dtype=np.float64)
    ends = {"smith": (20.0, 0.0), "brown_resnick": (20.0, 0.0), "logistic": (1.0, 0.0)}
    weak, strong = (np.full(rho.shape, end) for end in ends.get(process, (0.0, 1.0)))
    reachable = (rho >= spearman(process, weak, dof) - 1e-12) & (rho < 1)
    for _ in range(40):
        middle = (weak + strong) / 2
        too_weak = spearman(process, middle, dof) < rho
        weak, strong = np.where(too_weak, middle, weak), np.where(too_weak, strong, middle)
    return np.where(reachable, (weak + strong) / 2, np.nan)
