"""The request and result of the dependence structure."""

from typing import Annotated

from pydantic import Field

from stormtail.diagnostics.structure.dependence_structure import GREATEST_K, LEAST_K
from stormtail.diagnostics.structure.results import Basis
from stormtail_service.analyses.contract import DataRequest, Finished, Intervals, Result
from stormtail_service.shapes import Estimate, Number, Output

Point = Annotated[list[Annotated[float, Field(ge=0, le=1)]], Field(min_length=2, max_length=3)]


class DependenceStructureRequest(DataRequest, Intervals):
    """The shape of the joint tail of two or three columns, from the rows where all are present."""

    k: list[Annotated[int, Field(ge=LEAST_K, le=GREATEST_K)]] | None = Field(
        None, min_length=1, max_length=6
    )
    """How many of each column's largest values to use, up to half the complete rows. By default
    the square root of their number, with half and twice that."""
    at: list[Point] | None = Field(None, min_length=1, max_length=200)
    """The points at which to give l, with a coordinate from 0 to 1 for each column; by default a
    grid."""


class _View(Output):
    k: int
    """How many of each column's largest values were used."""
    basis: Basis
    """Whether values were standardised by their ranks or by the moment estimator."""


class LFunction(_View):
    """The stable tail dependence function: x + y if asymptotically independent, max(x, y) if
    fully dependent."""

    extremal_coefficient: Estimate
    """l at (1, …, 1): from 1 for full dependence to the number of columns."""
    values: list[Estimate]
    """l at each of the result's `at`."""


class QCurve(_View):
    """The set where l = 1: a curve for two columns and a surface for three."""

    points: list[list[float]]
    """A point along each of the result's `directions`."""
    radii: list[Estimate]
    """Each point's sum of coordinates, which is 1 under asymptotic independence."""


class SpectralMeasure(_View):
    """The directions of the events that are among the k largest in some column."""

    mass: float
    """The number of those events over k."""
    points: list[list[float]]
    """Each event's standardised values, scaled to add to 1."""
    angles_deg: list[float]
    """For two columns, each event's angle: 0 if only the first is large, 90 if only the second.
    Empty for three."""
    distribution: list[float]
    """The distribution function at each event, scaled to end at 1: the fraction of events with no
    greater coordinate in any column after the first."""


class StandardisingTail(Output):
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


class DependenceStructureResult(Result):
    """Each list runs over k on the rank basis, then on the moment basis."""

    columns: list[str]
    """The columns, in the order of every point's coordinates."""
    n: int
    """The complete rows."""
    k: list[int]
    """The values of k, rising."""
    at: list[list[float]]
    """Where l is given."""
    l_function: list[LFunction]
    """l for each k and basis."""
    directions: list[list[float]]
    """The directions along which the Q-curves are found; coordinates add to 1."""
    q_curves: list[QCurve]
    """The level set for each k and basis."""
    spectral_measure: list[SpectralMeasure]
    """The spectral measure for each k and basis."""
    tails: list[StandardisingTail]
    """The moment estimates for each k and column."""
    block: int
    """How many consecutive rows each resample drew together."""


Job = Finished[DependenceStructureRequest, DependenceStructureResult]
