"""What a family of tails supplies. A new family is one file, and one line of `FAMILIES`."""

from typing import Literal, Protocol

from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.margins.gpd import Gpd
from stormtail.margins.profile import Outline
from stormtail.margins.weibull import Weibull

TailModel = Literal["moment", "gpd", "weibull"]


class Family(Protocol):
    """A tail above a threshold, with a scale and a shape. Arrays broadcast.

    The *hazard* of a level is −log of the probability that an exceedance of the threshold passes
    it. The *spread* is the inverse of the hazard's slope at the threshold.
    """

    shapes: tuple[float, float]
    """The bound on which a fit may end, and the greatest shape that a user may fix."""
    regular_above: float
    """Below this shape, likelihood theory fails."""
    needs_positive_threshold: bool
    takes_standard_prior: bool
    """Whether its shape is the index of the tail, which the standard prior is about."""

    def hazard(
        self, levels: ArrayLike, threshold: float, scale: ArrayLike, shape: ArrayLike
    ) -> Floats:
        """Continued below the threshold by the same formula; infinite past an end point."""

    def level(self, hazards: Floats, threshold: float, scale: Floats, shape: Floats) -> Floats: ...

    def level_quickly(
        self, hazards: Floats, threshold: float, scale: float, shape: float
    ) -> Floats:
        """The same, by a kernel, for a flat array and one set of parameters."""

    def end_point(self, threshold: float, scale: float, shape: float) -> float: ...

    def fit(self, above: Floats, threshold: float) -> tuple[float, float, float]:
        """Scale, shape and negative log-likelihood at the maximum; NaN if there is none."""

    def fit_scale(self, above: Floats, threshold: float, shape: float) -> float: ...

    def log_likelihood(
        self, values: Floats, counts: Floats, threshold: float, scale: Floats, shape: Floats
    ) -> Floats:
        """For each scale and shape, of values that were seen so many times."""

    def outline(self, above: Floats, threshold: float, allowed: float) -> Outline:
        """The region in which the negative log-likelihood a value is at most `allowed`."""

    def positions(self, threshold: float, largest: float) -> tuple[float, float]:
        """The range of a coordinate along which the tail grows heavier, and the prior is flat."""

    def shape_at(self, positions: Floats) -> tuple[Floats, Floats]:
        """The shapes there, and how fast they change."""

    def least_spread(self, threshold: float, largest: float, shape: Floats) -> Floats:
        """That at which the tail just reaches the largest value."""

    def scale_of(self, threshold: float, spread: Floats, shape: Floats) -> Floats: ...


# The moment estimator is another way to fit a GPD.
FAMILIES: dict[TailModel, Family] = {"moment": Gpd(), "gpd": Gpd(), "weibull": Weibull()}
