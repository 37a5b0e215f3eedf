"""A model's free parameters as a point in a box, and the way back to their usual form.

The coordinates are log range (or log √cov11, artanh of Σ's correlation and log √cov22), smooth,
and last of all log dof. Every point of the box is a valid model, whichever parameters are fixed.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.dependence.maxstable.layout import Pairs
from stormtail.dependence.processes.process import (
    COVARIANCE,
    Process,
    check_parameters,
    semivariogram,
    title,
)

ModelName = Literal["smith", "schlather", "brown_resnick", "extremal_t"]

# Dependence is perfect, or nil, to working precision beyond these.
_SEMIVARIOGRAM_LIMITS = (1e-10, 1e8)
_BOUNDS = {"cov12": (-4.0, 4.0), "smooth": (0.05, 2.0), "dof": (math.log(0.2), math.log(100.0))}


@dataclass(frozen=True)
class Model:
    """Which process is fitted, and the parameters that are held at given values."""

    model: ModelName
    inverted: bool = False
    anisotropic: bool = False
    fixed: Mapping[str, float] | None = None

    @property
    def title(self) -> str:
        return "anisotropic " * self.anisotropic + title(self.model, self.inverted)

    @property
    def held(self) -> dict[str, float]:
        held = dict(self.fixed or {})
        if self._isotropic_smith:
            held.pop("cov12", None)
            return {"cov11": max(held.values())} if held else {}
        return held

    @property
    def names(self) -> tuple[str, ...]:
        if self.model == "smith":
            return COVARIANCE
        reach = COVARIANCE if self.anisotropic else ("range",)
        return (*reach, "smooth", "dof") if self.model == "extremal_t" else (*reach, "smooth")

    @property
    def free(self) -> tuple[str, ...]:
        names, held = ("cov11",) if self._isotropic_smith else self.names, self.held
        return tuple(name for name in names if name not in held)

    @property
    def _isotropic_smith(self) -> bool:
        return self.model == "smith" and not self.anisotropic

    def check(self) -> None:
        if self.model not in get_args(ModelName):
            known = ", ".join(get_args(ModelName))
            raise InputError("unknown_model", f"There is no model '{self.model}'. Choose {known}.")
        fixed = self.fixed or {}
        for name in fixed:
            if name not in self.names:
                raise InputError(
                    "bad_parameter",
                    f"The {self.title} model has no `{name}` to fix. "
                    f"Choose from {', '.join(self.names)}.",
                )
        check_parameters(fixed)
        variances = {value for name, value in fixed.items() if name != "cov12"}
        if self._isotropic_smith and (fixed.get("cov12") or len(variances) > 1):
            raise InputError(
                "bad_parameter",
                "An isotropic Smith model has cov11 = cov22 and cov12 = 0. Fix cov11 alone, or set "
                "`anisotropic`.",
            )

    def bounds(self, pairs: Pairs) -> tuple[Floats, Floats]:
        distance = pairs.distance
        reach = (math.log(distance.min() / 1e3), math.log(distance.max() * 1e5))
        lower, upper = np.reshape([_BOUNDS.get(name, reach) for name in self.free], (-1, 2)).T
        return lower, upper

    def parameters(self, point: Floats) -> dict[str, Floats]:
        """Every parameter, at a point or at each of an array of them (the last axis)."""
        free = dict(zip(self.free, np.moveaxis(point, -1, 0), strict=True))
        values = {name: np.full(point.shape[:-1], value) for name, value in self.held.items()}
        for name, power in (("range", 1), ("dof", 1), ("cov11", 2), ("cov22", 2)):
            if name in free:
                values[name] = np.exp(power * free[name])
        if "smooth" in free:
            values["smooth"] = free["smooth"]
        if self._isotropic_smith:
            values |= {"cov12": 0 * values["cov11"], "cov22": values["cov11"]}
        elif "cov12" in free:
            values["cov12"] = np.tanh(free["cov12"]) * np.sqrt(values["cov11"] * values["cov22"])
        elif "cov22" in free:
            values["cov22"] = values["cov22"] + values["cov12"] ** 2 / values["cov11"]
        elif "cov11" in free:
            values["cov11"] = values["cov11"] + values["cov12"] ** 2 / values["cov22"]
        return {name: values[name] for name in self.names}

    def process(self, point: Floats) -> Process:
        values = {name: float(value) for name, value in self.parameters(point).items()}
        return Process(self.model, values, self.inverted)

    def semivariogram(self, point: Floats, east: Floats, north: Floats) -> Floats:
        """γ at each offset (the last axis), for a point or an array of them."""
        gamma = semivariogram(self.model, self.parameters(point[..., None, :]), east, north)
        return np.clip(gamma, *_SEMIVARIOGRAM_LIMITS)
