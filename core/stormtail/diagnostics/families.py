"""The reference families, and samples from them over the whole range of Spearman's ρ."""

import functools
from dataclasses import dataclass
from typing import Literal

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.dependence.processes.closed_forms import ProcessName, parameter_for_spearman
from stormtail.dependence.processes.pairs import draw_pair
from stormtail.diagnostics.results import FamilyName

GREATEST_SPEARMAN = 0.9999
STUDENT_DOF = 3

Copula = ProcessName | Literal["student_t"]


@dataclass(frozen=True)
class Family:
    name: FamilyName
    title: str
    process: Copula
    dependent: bool
    inverted: bool = False


_STUDENT = Family("student_t", "Student t", "student_t", dependent=True)
SCORED = (
    Family("smith", "Smith", "smith", dependent=True),
    Family("logistic", "logistic", "logistic", dependent=True),
    Family("gaussian", "Gaussian", "gaussian", dependent=False),
    Family("inverted_logistic", "inverted logistic", "logistic", dependent=False, inverted=True),
    _STUDENT,
)
# These reach only part of the range of ρ, so they are drawn but not scored.
DRAWN_ONLY = (
    Family("schlather", "Schlather", "schlather", dependent=True),
    Family("extremal_t", "extremal-t", "extremal_t", dependent=True),
)
# Programs may pick the bands by position, so the latest family comes last.
FAMILIES = {family.name: family for family in (*SCORED[:-1], *DRAWN_ONLY, _STUDENT)}


def draw_scores(process: Copula, parameter: float, n: int, rng: np.random.Generator) -> Floats:
    """Two rows of n scores with that copula. Student's is a Gaussian pair over a shared scale."""
    if process != "student_t":
        return draw_pair(process, parameter, n, rng)
    scale = np.sqrt(rng.chisquare(STUDENT_DOF, n) / STUDENT_DOF)
    return np.asarray(draw_pair("gaussian", parameter, n, rng) / scale)


def strength(rho: Floats | float) -> Floats:
    """ρ on a scale stretched at both ends, where η and χ bend most; it rises to 0 at ρ = 1."""
    return np.asarray(-np.arcsin(np.clip((1 - rho) / 1.4, 0, 1) ** 0.25))


def spearman_at(strengths: Floats) -> Floats:
    return np.asarray(1 - 1.4 * np.sin(strengths) ** 4)


NODES = np.linspace(strength(0.0), strength(GREATEST_SPEARMAN), 61)


def spread_parameters(process: Copula, count: int) -> Floats:
    """Parameters at even steps of strength, over all the positive ρ that the process reaches."""
    # Student's ρ is close to the Gaussian's, and a sample is placed at its own ρ in any case.
    strengths, parameters = _parameter_grid("gaussian" if process == "student_t" else process)
    return np.interp(np.linspace(strengths[0], strengths[-1], count), strengths, parameters)


@functools.cache
def _parameter_grid(process: ProcessName) -> tuple[Floats, Floats]:
    strengths = np.linspace(strength(0.002), strength(GREATEST_SPEARMAN), 48)
    parameters = parameter_for_spearman(process, spearman_at(strengths))
    reached = ~np.isnan(parameters)
    return strengths[reached], parameters[reached]
