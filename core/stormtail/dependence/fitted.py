"""What the questions need from a dependence model, and its fit as a whole thing.

Everything here is on the Laplace scale, and columns are counted as in `FittedModel.names`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar, runtime_checkable

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.parts import SERIAL, Parts, Seed
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.sites import Sites
from stormtail.base.storage import storable
from stormtail.margins.draws import FittedMargin, couple
from stormtail.margins.margin import Margin
from stormtail.margins.transform import Margins
from stormtail.numerics.fitted import Draws, Fitted

T = TypeVar("T")


@runtime_checkable
class ConditionalDependence(Protocol):
    """A model of the other columns given that one is large."""

    def threshold(self, given: int) -> float:
        """The value of that column above which the model holds; inf if it cannot be given."""

    def simulate(self, given: int, x: Floats, columns: Ints, rng: np.random.Generator) -> Floats:
        """A row for each x, the value of column `given`, and a column for each of `columns`.

        `columns` never holds `given`.
        """


@runtime_checkable
class SpatialDependence(ConditionalDependence, Protocol):
    """A conditional model that reaches sites where nothing was observed."""

    def with_sites(self, sites: Sites) -> ConditionalDependence:
        """The same model with those sites as further columns, after the observed ones."""


@runtime_checkable
class JointDependence(Protocol):
    """A model of whole events, such as a max-stable process."""

    def joint_exceedance(
        self, columns: Ints, levels: Floats, at_least: int, draws: int, rng: np.random.Generator
    ) -> float:
        """The probability per event that at least so many columns exceed their finite levels.

        `draws` is the size of simulation that the caller can afford.
        """

    def simulate_events(self, count: int, rng: np.random.Generator) -> Floats:
        """Events at every column, a row each, with no condition."""

    def conditioned(self) -> ConditionalDependence:
        """The same model, asked for the other columns given one."""


Dependence = ConditionalDependence | JointDependence


def as_conditional(dependence: Dependence) -> ConditionalDependence:
    return dependence if isinstance(dependence, ConditionalDependence) else dependence.conditioned()


@storable
@dataclass(frozen=True, eq=False)
class Realisation:
    """One set of parameters: the dependence, and each column's way back to its own units."""

    dependence: Dependence
    margins: tuple[Margin, ...]


@storable
@dataclass(frozen=True, eq=False)
class Listed(Generic[T]):
    """Draws that are all at hand."""

    items: tuple[T, ...]

    def take(self, numbers: range) -> Iterator[T]:
        return (self.items[number] for number in numbers)


@storable
@dataclass(frozen=True, eq=False)
class Realisations:
    """Each draw of the dependence with one of the margins. Ranks leave them all but unrelated."""

    dependence: Draws[Dependence]
    margins: Draws[tuple[Margin, ...]]

    def take(self, numbers: range) -> Iterator[Realisation]:
        return map(Realisation, self.dependence.take(numbers), self.margins.take(numbers))


@storable
@dataclass(frozen=True, eq=False)
class FittedModel(Fitted[Realisation]):
    """A dependence fit with its margins. It needs nothing of the data that it was fitted to."""

    draws: Realisations
    names: tuple[str, ...] = field(kw_only=True)
    columns: tuple[FittedMargin, ...] = field(kw_only=True)


class Fit(Protocol):
    """The result of a dependence analysis."""

    @property
    def fitted(self) -> FittedModel: ...


def fitted_model(
    sample: Sample,
    margins: Margins,
    point: Dependence,
    draws: Draws[Dependence],
    count: int,
    warnings: tuple[Caution, ...],
    rng: Seed,
    parts: Parts = SERIAL,
) -> FittedModel:
    """Join `count` draws of the dependence to as many of the margins."""
    columns = margins.fit(sample)
    coupled = couple(columns, sample.values, count, rng, parts)
    return FittedModel(
        Realisation(point, coupled.point),
        Realisations(draws, coupled.draws),
        coupled.weights,
        warnings,
        names=sample.names,
        columns=columns,
    )
