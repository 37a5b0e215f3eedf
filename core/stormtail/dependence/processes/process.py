"""A reference process with its parameters, and the dependence it gives between sites."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import get_args

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.dependence.processes.closed_forms import ProcessName

COVARIANCE = ("cov11", "cov12", "cov22")

_LIMITS = {
    "cov11": (1e-12, 1e18),
    "cov12": (-1e18, 1e18),
    "cov22": (1e-12, 1e18),
    "range": (1e-6, 1e9),
    "smooth": (0.01, 2.0),
    "dof": (0.2, 100.0),
    "dependence": (0.001, 1.0),
    "correlation": (-1.0, 1.0),
}
_TITLES = {
    "smith": "Smith",
    "schlather": "Schlather",
    "brown_resnick": "Brown-Resnick",
    "extremal_t": "extremal-t",
    "logistic": "logistic",
    "gaussian": "Gaussian",
}
_NEEDS = {
    "smith": "cov11, cov12 and cov22 (km²), or cov11 alone if isotropic",
    "logistic": "dependence",
    "gaussian": "correlation, or else range (or cov11, cov12 and cov22) and smooth",
    "schlather": "range (or cov11, cov12 and cov22) and smooth",
    "brown_resnick": "range (or cov11, cov12 and cov22) and smooth",
    "extremal_t": "range (or cov11, cov12 and cov22), smooth and dof",
}


@dataclass(frozen=True)
class Process:
    """`parameters` is complete: `define_process` checks a user's and fills in the defaults."""

    name: ProcessName
    parameters: Mapping[str, float]
    inverted: bool = False

    @property
    def spatial(self) -> bool:
        return "range" in self.parameters or "cov11" in self.parameters

    @property
    def dof(self) -> float:
        """Schlather's process is the extremal-t with one degree of freedom."""
        return self.parameters.get("dof", 1.0)

    def semivariogram(self, east: Floats, north: Floats) -> Floats:
        """γ = (h/range)^smooth or (hᵀΣ⁻¹h)^(smooth/2) at offsets in km; hᵀΣ⁻¹h/2 for Smith."""
        return semivariogram(self.name, self.parameters, east, north)

    def pair_parameter(self, east: Floats, north: Floats) -> Floats:
        """The parameter of `closed_forms` for pairs at these offsets."""
        if not self.spatial:
            return np.full(np.shape(east), next(iter(self.parameters.values())))
        return pair_parameter(self.name, self.semivariogram(east, north))


def title(name: ProcessName, inverted: bool) -> str:
    return "inverted " * inverted + _TITLES[name]


def semivariogram(
    name: ProcessName, parameters: Mapping[str, float | Floats], east: Floats, north: Floats
) -> Floats:
    squared = squared_distance(parameters, east, north)
    return squared / 2 if name == "smith" else squared ** (parameters["smooth"] / 2)


def squared_distance(
    parameters: Mapping[str, float | Floats], east: Floats, north: Floats
) -> Floats:
    """hᵀΣ⁻¹h, where Σ is range² times the identity if isotropic."""
    if "range" in parameters:
        return (east**2 + north**2) / parameters["range"] ** 2
    cov11, cov12, cov22 = (parameters[name] for name in COVARIANCE)
    slope = cov12 / cov11
    return east**2 / cov11 + (north - slope * east) ** 2 / (cov22 - slope * cov12)


def pair_parameter(name: ProcessName, semivariogram: Floats) -> Floats:
    if name in ("smith", "brown_resnick"):
        return np.sqrt(2 * semivariogram)
    return np.exp(-semivariogram)


def define_process(
    name: ProcessName, given: Mapping[str, float | None], *, inverted: bool = False
) -> Process:
    """Check the parameters that are not None. `smooth` defaults to 1 and Σ to cov11 times I."""
    if name not in get_args(ProcessName):
        known = ", ".join(get_args(ProcessName))
        raise InputError("unknown_process", f"There is no process '{name}'. Choose from {known}.")
    if inverted and name == "gaussian":
        raise InputError(
            "bad_parameter", "The Gaussian process is its own inverse. Leave `inverted` out."
        )
    values = {key: float(value) for key, value in given.items() if value is not None}
    wanted = _wanted(name, values)
    defaults = {"smooth": 1.0}
    if "cov11" in values:
        defaults |= {"cov12": 0.0, "cov22": values["cov11"]}
    for key in values:
        if key not in wanted:
            raise InputError(
                "bad_parameter", f"`{key}` does not belong here: {name} takes {_NEEDS[name]}."
            )
    for key in wanted:
        if key not in values | defaults:
            raise InputError(
                "missing_parameter", f"`{key}` is missing: {name} takes {_NEEDS[name]}."
            )
    check_parameters(values)
    parameters = {key: (defaults | values)[key] for key in wanted}
    check_parameters(parameters)
    return Process(name, parameters, inverted)


def check_parameters(values: Mapping[str, float]) -> None:
    for key, value in values.items():
        least, greatest = _LIMITS[key]
        if not least <= value <= greatest:
            raise InputError(
                "bad_parameter",
                f"`{key}` is {value:g}. Give a value from {least:g} to {greatest:g}.",
            )
    if all(key in values for key in COVARIANCE):
        limit = math.sqrt(values["cov11"] * values["cov22"])
        if abs(values["cov12"]) >= limit * (1 - 1e-9):
            raise InputError(
                "bad_parameter",
                f"Σ is not positive definite. Keep `cov12` strictly within ±{limit:g}, the root "
                "of cov11 × cov22.",
            )


def _wanted(name: ProcessName, values: Mapping[str, float]) -> tuple[str, ...]:
    if name == "logistic":
        return ("dependence",)
    if name == "smith":
        return COVARIANCE
    if name == "gaussian" and "correlation" in values:
        return ("correlation",)
    reach = COVARIANCE if "range" not in values and values.keys() & COVARIANCE else ("range",)
    return (*reach, "smooth", "dof") if name == "extremal_t" else (*reach, "smooth")
