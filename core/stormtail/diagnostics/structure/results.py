"""What `dependence_structure` returns."""

from dataclasses import dataclass
from typing import Literal

from stormtail.base.results import Caution, Estimate, Number, Unserved

Basis = Literal["ranks", "moment"]
Points = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class _View:
    k: int
    """How many of each column's largest values were used."""
    basis: Basis
    """Whether values were standardised by their ranks or by the moment estimator."""


@dataclass(frozen=True)
class LFunction(_View):
    """The stable tail dependence function: x + y if asymptotically independent, max(x, y) if
    fully dependent."""

    extremal_coefficient: Estimate
    """l at (1, …, 1): from 1 for full dependence to the number of columns."""
    values: tuple[Estimate, ...]
    """l at each of the result's `at`."""


@dataclass(frozen=True)
class QCurve(_View):
    """The set where l = 1: a curve for two columns and a surface for three."""

    points: Points
    """A point along each of the result's `directions`."""
    radii: tuple[Estimate, ...]
    """Each point's sum of coordinates, which is 1 under asymptotic independence."""


@dataclass(frozen=True)
class SpectralMeasure(_View):
    """The directions of the events that are among the k largest in some column."""

    mass: float
    """The number of those events over k."""
    points: Points
    """Each event's standardised values, scaled to add to 1."""
    angles_deg: tuple[float, ...]
    """For two columns, each event's angle: 0 if only the first is large, 90 if only the second.
    Empty for three."""
    distribution: tuple[float, ...]
    """The distribution function at each event, scaled to end at 1: the fraction of events with no
    greater coordinate in any column after the first."""


@dataclass(frozen=True, slots=True)
class MomentTail:
    """The moment estimates that standardise one column."""

    k: int
    """How many of its largest values were used."""
    column: str
    """The column."""
    threshold: float
    """The (k + 1)-th largest value, b."""
    scale: Number
    """The scale a; null, with a warning, where there is no fit."""
    shape: Number
    """The shape γ."""


@dataclass(frozen=True)
class DependenceStructure:
    """Each list runs over k on the rank basis, then on the moment basis."""

    summary: str
    """The answer in a sentence or two."""
    columns: tuple[str, ...]
    """The columns, in the order of every point's coordinates."""
    n: int
    """The complete rows."""
    k: tuple[int, ...]
    """The values of k, rising."""
    at: Points
    """Where l is given."""
    l_function: tuple[LFunction, ...]
    """l for each k and basis."""
    directions: Points
    """The directions along which the Q-curves are found; coordinates add to 1."""
    q_curves: tuple[QCurve, ...]
    """The level set for each k and basis."""
    spectral_measure: tuple[SpectralMeasure, ...]
    """The spectral measure for each k and basis."""
    tails: tuple[MomentTail, ...]
    """The moment estimates for each k and column."""
    bootstrap: Unserved[int]
    """The number of resamples."""
    block: int
    """How many consecutive rows each resample drew together."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
