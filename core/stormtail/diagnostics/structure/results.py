"""What `dependence_structure` returns."""

from dataclasses import dataclass
from typing import Literal

from stormtail.base.results import Caution, Estimate

Basis = Literal["ranks", "moment"]
Points = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class LFunction:
    """l at each of the result's `at`, and at (1, …, 1), where it is the extremal coefficient."""

    k: int
    basis: Basis
    extremal_coefficient: Estimate
    values: tuple[Estimate, ...]


@dataclass(frozen=True)
class QCurve:
    """The set l = 1: each point is one of the result's `directions` times its radius."""

    k: int
    basis: Basis
    points: Points
    radii: tuple[Estimate, ...]


@dataclass(frozen=True)
class SpectralMeasure:
    """The directions of the events that are among the k largest in some variable.

    Each has weight 1/k, and `mass` in all. `angles_deg` is empty for three variables.
    """

    k: int
    basis: Basis
    mass: float
    points: Points
    angles_deg: tuple[float, ...]
    distribution: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class MomentTail:
    k: int
    column: str
    threshold: float
    scale: float
    shape: float


@dataclass(frozen=True)
class DependenceStructure:
    summary: str
    columns: tuple[str, ...]
    n: int
    k: tuple[int, ...]
    at: Points
    l_function: tuple[LFunction, ...]
    directions: Points
    q_curves: tuple[QCurve, ...]
    spectral_measure: tuple[SpectralMeasure, ...]
    tails: tuple[MomentTail, ...]
    bootstrap: int
    block: int
    warnings: tuple[Caution, ...]
