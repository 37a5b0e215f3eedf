"""The reference families, and samples from them over the whole range of Spearman's ρ."""

import functools
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.dependence.processes.closed_forms import ProcessName, parameter_for_spearman
from stormtail.diagnostics.results import FamilyName

GREATEST_SPEARMAN = 0.9999


@dataclass(frozen=True)
class Family:
    name: FamilyName
    title: str
    process: ProcessName
    dependent: bool
    inverted: bool = False


SCORED = (
    Family("smith", "Smith", "smith", dependent=True),
    Family("logistic", "logistic", "logistic", dependent=True),
    Family("gaussian", "Gaussian", "gaussian", dependent=False),
    Family("inverted_logistic", "inverted logistic", "logistic", dependent=False, inverted=True),
)
# These reach only part of the range of ρ, so they are drawn but not scored.
DRAWN_ONLY = (
    Family("schlather", "Schlather", "schlather", dependent=True),
    Family("extremal_t", "extremal-t", "extremal_t", dependent=True),
)
FAMILIES = {family.name: family for family in SCORED + DRAWN_ONLY}


def strength(rho: Floats | float) -> Floats:
    """ρ on a scale stretched at both ends, where η and χ bend most; it rises to 0 at ρ = 1."""
    return np.asarray(-np.arcsin(np.clip((1 - rho) / 1.4, 0, 1) ** 0.25))


def spearman_at(strengths: Floats) -> Floats:
    return np.asarray(1 - 1.4 * np.sin(strengths) ** 4)


NODES = np.linspace(strength(0.0), strength(GREATEST_SPEARMAN), 61)


def spread_parameters(process: ProcessName, count: int) -> Floats:
    """Parameters at even steps of strength, over all the positive ρ that the process reaches."""
    strengths, parameters = _parameter_grid(process)
    return np.interp(np.linspace(strengths[0], strengths[-1], count), strengths, parameters)


@functools.cache
def _parameter_grid(process: ProcessName) -> tuple[Floats, Floats]:
    strengths = np.linspace(strength(0.002), strength(GREATEST_SPEARMAN), 48)
    parameters = parameter_for_spearman(process, spearman_at(strengths))
    reached = ~np.isnan(parameters)
    return strengths[reached], parameters[reached]
