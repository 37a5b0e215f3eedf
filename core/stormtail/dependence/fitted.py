"""What predictions and extreme storms need from a fitted dependence model.

Everything here is on the Laplace scale, and columns are counted as in `FittedModel.names`.
"""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.sample import Sample
from stormtail.base.sites import Sites
from stormtail.margins.transform import Margin, Margins, Standardised
from stormtail.numerics.resampling import draw_rows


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
    """A model of whole events that cannot be conditioned on one column, as max-stable ones."""

    def joint_exceedance(
        self, columns: Ints, levels: Floats, at_least: int, draws: int, rng: np.random.Generator
    ) -> float:
        """The probability per event that at least so many columns exceed their finite levels.

        `draws` is the size of simulation that the caller can afford.
        """

    def simulate_events(self, count: int, rng: np.random.Generator) -> Floats:
        """Events at every column, a row each, with no condition."""


@dataclass(frozen=True, eq=False)
class Realisation:
    """One set of parameters: the dependence, and each column's way back to its own units."""

    dependence: ConditionalDependence | JointDependence
    margins: tuple[Margin, ...]


@runtime_checkable
class FittedModel(Protocol):
    """A fit with its uncertainty. It must pickle, since parts may run on other machines."""

    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def replicates(self) -> int:
        """How many resampled fits or posterior draws there are; 0 gives no intervals."""

    def realise(self, replicate: int | None) -> Realisation:
        """The fit to the data themselves (None), or one replicate with its own margins.

        A replicate that raises InputError is counted as failed.
        """


class Fit(Protocol):
    """The result of a dependence analysis."""

    @property
    def fitted(self) -> FittedModel: ...


def repeat_resample(
    sample: Sample, margins: Margins, seed: np.random.SeedSequence, block: int
) -> Standardised:
    """The margins of the resample that `bootstrap` drew from that child seed."""
    rng = np.random.default_rng(seed)
    return margins.standardise(sample, draw_rows(sample.rows, block, rng), rng)
