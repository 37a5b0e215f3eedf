"""One way to draw from any reference process."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.dependence.processes.closed_forms import extremal_coefficient
from stormtail.dependence.processes.extremal_functions import (
    Storms,
    draw_field,
    gaussian_factor,
    plan_storms,
)
from stormtail.dependence.processes.pairs import draw_logistic, draw_pair
from stormtail.dependence.processes.process import Process
from stormtail.dependence.processes.variates import normals

# Beyond this Brown-Resnick sites are independent, and differences of the field lose their digits.
_LARGEST_SEMIVARIOGRAM = 1e10


@dataclass(frozen=True, eq=False)
class Sampler:
    """A process on given sites, with the matrices that every draw shares."""

    process: Process
    columns: int
    plan: Storms | Floats | float

    def draw(self, n: int, rng: np.random.Generator) -> Floats:
        """−log U, a row a site: unlike U, it keeps the digits of both tails."""
        process, plan = self.process, self.plan
        if isinstance(plan, np.ndarray):
            field = plan.T @ normals(len(plan) * n, rng).reshape(len(plan), n)
            return np.asarray(-special.log_ndtr(field))
        if isinstance(plan, Storms):
            rates = draw_field(plan, n, rng)
        elif process.name == "logistic":
            rates = draw_logistic(plan, n, self.columns, rng)
        else:
            rates = draw_pair(process.name, plan, n, rng, inverted=True, dof=process.dof)
        return reflect(rates) if process.inverted else rates


def new_sampler(process: Process, plane: Floats) -> Sampler:
    """`plane` has a row a site, east and north in km; only a spatial process reads the values."""
    columns = len(plane)
    if process.name == "logistic":
        return Sampler(process, columns, process.parameters["dependence"])
    east, north = plane.T[:, :, None] - plane.T[:, None, :]
    if process.name == "gaussian":
        correlation = process.pair_parameter(east, north)
        np.fill_diagonal(correlation, 1.0)
        if correlation.min() * (columns - 1) < -1:
            raise InputError(
                "bad_parameter",
                f"{columns} variables cannot all have correlation {correlation.min():g}. "
                f"The least possible is {-1 / (columns - 1):g}.",
            )
        return Sampler(process, columns, gaussian_factor(correlation))
    if columns == 2:
        return Sampler(process, columns, float(process.pair_parameter(east, north)[0, 1]))
    return Sampler(process, columns, storms_on(process, plane))


def storms_on(process: Process, plane: Floats) -> Storms:
    """For a spatial max-stable process."""
    semivariogram = process.semivariogram(*plane.T[:, :, None] - plane.T[:, None, :])
    if process.name in ("schlather", "extremal_t"):
        return plan_storms(semivariogram, process.dof)
    if semivariogram.max() > _LARGEST_SEMIVARIOGRAM:
        raise InputError(
            "bad_parameter",
            "The sites span over 100,000 times the reach of a storm. Check that the range is in "
            "km and Σ in km².",
        )
    return plan_storms(semivariogram, 0.0)


def seconds_a_row(process: Process, plane: Floats) -> float:
    """A rough cost. The weaker the dependence, the more whole storms a max-stable field takes."""
    columns = len(plane)
    if process.name == "logistic" or columns <= 2:
        return 6e-8 * columns
    storm = 1e-8 * columns + 2e-10 * columns * (2 if process.name == "smith" else columns)
    if process.name == "gaussian":
        return 6e-8 * columns + storm
    parameter = process.pair_parameter(*np.diff(plane, axis=0).T)
    storms = 2 + np.sum(extremal_coefficient(process.name, parameter, process.dof) - 1)
    return float(1e-7 * columns + storms * storm)


def reflect(rates: Floats) -> Floats:
    """From −log U to −log(1 − U), and back."""
    with np.errstate(divide="ignore"):
        return -np.where(rates < 0.693, np.log(-np.expm1(-rates)), np.log1p(-np.exp(-rates)))
