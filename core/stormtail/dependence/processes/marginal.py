"""The marginal scales that a simulation can be put on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.dependence.processes.sampler import reflect
from stormtail.margins.scales import laplace_from_frechet

ScaleName = Literal["frechet", "gumbel", "laplace", "uniform", "exponential", "pareto", "normal"]

_FROM_RATES: dict[str, Callable[[Floats], Floats]] = {
    "frechet": np.reciprocal,
    "gumbel": lambda rates: -np.log(rates),
    "laplace": lambda rates: laplace_from_frechet(1 / rates),
    "uniform": lambda rates: np.exp(-rates),
    "exponential": reflect,
    "pareto": lambda rates: -1 / np.expm1(-rates),
    "normal": lambda rates: special.ndtri_exp(-rates),
}


@dataclass(frozen=True)
class Gev:
    """The generalised extreme value distribution; a positive shape is a heavy tail."""

    location: float
    scale: float
    shape: float


def check_scale(scale: ScaleName | Gev) -> None:
    if isinstance(scale, Gev):
        if not (0 < scale.scale < 1e100 and abs(scale.location) < 1e100 and abs(scale.shape) <= 5):
            raise InputError(
                "bad_scale",
                "A GEV needs a finite location, a positive scale and a shape within ±5.",
            )
    elif scale not in _FROM_RATES:
        raise InputError(
            "bad_scale", f"There is no scale '{scale}'. Choose from {', '.join(_FROM_RATES)}."
        )


def on_scale(rates: Floats, scale: ScaleName | Gev) -> Floats:
    """From −log U."""
    if not isinstance(scale, Gev):
        return _FROM_RATES[scale](rates)
    gumbel = -np.log(rates)
    return np.asarray(scale.location + scale.scale * gumbel * special.exprel(scale.shape * gumbel))
