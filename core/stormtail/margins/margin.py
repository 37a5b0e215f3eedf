"""One variable's distribution per event, body and tail.

The *rarity* of a level is −log of the probability that an event passes it.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Generic, Literal, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.base.results import Number
from stormtail.base.storage import storable
from stormtail.margins.family import FAMILIES, Family, TailModel

# A rarity this large stands for infinity: the end point of a tail.
GREATEST_RARITY = 700.0

_BODY_GROUPS = 4000
_EXACT_AT_EACH_END = 200


class Margin(Protocol):
    """Both ways give NaN beyond what it can tell."""

    def survival(self, level: ArrayLike) -> Floats: ...

    def level(self, survival: ArrayLike) -> Floats: ...


@storable
@dataclass(frozen=True, eq=False)
class RankMargin:
    """Linear between the observed values' average ranks; NaN above the largest."""

    values: Floats

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        levels, counts = np.unique(self.values[~np.isnan(self.values)], return_counts=True)
        return levels, 1 - (np.cumsum(counts) - (counts - 1) / 2) / (counts.sum() + 1)

    def survival(self, level: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(level, float), *self._table, right=np.nan))

    def level(self, survival: ArrayLike) -> Floats:
        levels, survivals = self._table
        wanted = np.asarray(survival, float) * (1 + 1e-12)
        return np.asarray(np.interp(wanted, survivals[::-1], levels[::-1], left=np.nan))

    def compact(self, exceedances: int) -> "RankMargin":
        """A long sorted body as runs of equal values, which compress; ranks and sum are kept."""
        ascending = self.values
        start, stop = _EXACT_AT_EACH_END, len(ascending) - exceedances - _EXACT_AT_EACH_END
        if stop - start < 2 * _BODY_GROUPS or len(np.unique(ascending[start:stop])) < _BODY_GROUPS:
            return self
        edges = np.linspace(start, stop, _BODY_GROUPS + 1).astype(np.int64)
        means = np.add.reduceat(ascending[:stop], edges[:-1]) / np.diff(edges)
        runs = np.repeat(means, np.diff(edges))
        return RankMargin(np.concatenate([ascending[:start], runs, ascending[stop:]]))


@dataclass(frozen=True, eq=False)
class Tilted:
    """A draw of an observed body. A share's arcsine has one variance, so all move by one angle."""

    body: Margin
    angle: float

    def survival(self, level: ArrayLike) -> Floats:
        return _tilted(self.body.survival(level), self.angle)

    def level(self, survival: ArrayLike) -> Floats:
        return self.body.level(_tilted(np.asarray(survival, float), -self.angle))


@dataclass(frozen=True, eq=False)
class Moved:
    """The margin of offset + stretch·X."""

    body: Margin
    offset: float
    stretch: float

    def survival(self, level: ArrayLike) -> Floats:
        return self.body.survival(np.subtract(level, self.offset) / self.stretch)

    def level(self, survival: ArrayLike) -> Floats:
        return self.offset + self.stretch * self.body.level(survival)


def angle_of(share: ArrayLike) -> Floats:
    return np.asarray(np.arcsin(np.sqrt(np.minimum(share, 1))))


def _tilted(share: Floats, angle: float) -> Floats:
    return np.asarray(np.sin(np.clip(angle_of(share) + angle, 0, np.pi / 2)) ** 2)


@storable
@dataclass(frozen=True)
class Tail:
    """P(X > x) = exceedance_fraction × a GPD's or conditional Weibull's survival past threshold."""

    model: TailModel
    """Its form, and how it was fitted."""
    threshold: float
    """Where it starts."""
    exceedance_fraction: float
    """The share of storms above the threshold."""
    scale: Number
    """σ, the moment estimator's a, or the Weibull's s."""
    shape: Number
    """ξ or γ, positive for a heavy tail; or the Weibull's c."""
    end_point: Number = field(init=False)
    """The largest possible value; null if the tail does not end."""

    def __post_init__(self) -> None:
        end_point = self.family.end_point(self.threshold, self.scale, self.shape)
        object.__setattr__(self, "end_point", end_point)

    @property
    def family(self) -> Family:
        return FAMILIES[self.model]

    @property
    def start(self) -> float:
        """The threshold's rarity."""
        return -math.log(self.exceedance_fraction)

    @property
    def status(self) -> Literal["ok", "irregular", "on_bound"]:
        if self.model == "moment":
            return "ok"
        if self.shape <= self.family.shapes[0]:
            return "on_bound"
        return "irregular" if self.shape < self.family.regular_above else "ok"

    def rarity(self, levels: ArrayLike) -> Floats:
        """Continued below the threshold by the same formula."""
        hazard = self.family.hazard(levels, self.threshold, self.scale, self.shape)
        return np.asarray(
            np.minimum(np.maximum(hazard + self.start, -GREATEST_RARITY), GREATEST_RARITY)
        )

    def level_at(self, rarities: Floats) -> Floats:
        hazards = rarities.ravel() - self.start
        found = self.family.level_quickly(hazards, self.threshold, self.scale, self.shape)
        return found.reshape(rarities.shape)

    def drawn(self, fraction: float, scale: float, shape: float) -> Self:
        return replace(self, exceedance_fraction=fraction, scale=scale, shape=shape)

    def moved(self, offset: float, stretch: float) -> Self:
        """That of offset + stretch·X, for a GPD."""
        return replace(
            self, threshold=offset + stretch * self.threshold, scale=stretch * self.scale
        )


@dataclass(frozen=True, eq=False)
class TabulatedBody:
    """Linear between ascending levels."""

    levels: Floats
    survivals: Floats

    def survival(self, level: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(level, float), self.levels, self.survivals))

    def level(self, survival: ArrayLike) -> Floats:
        wanted = np.asarray(survival, float)
        return np.asarray(np.interp(wanted, self.survivals[::-1], self.levels[::-1]))


@dataclass(frozen=True, eq=False)
class TabulatedTail:
    """`rarities` are those of the levels threshold + unit·(exp(node) − 1)."""

    NODES: ClassVar[Floats] = np.append(np.arange(0, 6, 0.015), np.geomspace(6, 200, 60))

    threshold: float
    unit: float
    rarities: Floats

    @property
    def exceedance_fraction(self) -> float:
        return math.exp(-self.rarities[0])

    def rarity(self, levels: ArrayLike) -> Floats:
        excess = np.maximum(np.subtract(levels, self.threshold), 0) / self.unit
        return np.asarray(np.interp(np.log1p(excess), self.NODES, self.rarities))

    def level_at(self, rarities: Floats) -> Floats:
        nodes = np.interp(rarities, self.rarities, self.NODES)
        return np.asarray(self.threshold + self.unit * np.expm1(nodes))


T_co = TypeVar("T_co", bound=Tail | TabulatedTail, covariant=True)


@storable
@dataclass(frozen=True, eq=False)
class TailMargin(Generic[T_co]):
    """A body up to the tail's threshold, and the tail above it."""

    body: Margin
    tail: T_co

    def survival(self, level: ArrayLike) -> Floats:
        levels, tail = np.asarray(level, float), self.tail
        rarities = tail.rarity(np.maximum(levels, tail.threshold))
        above = np.where(rarities < GREATEST_RARITY - 10, np.exp(-rarities), 0.0)
        below = np.maximum(self.body.survival(level), tail.exceedance_fraction)
        return np.where(levels > tail.threshold, above, below)

    def level(self, survival: ArrayLike) -> Floats:
        survivals, tail = np.asarray(survival, float), self.tail
        with np.errstate(divide="ignore"):
            levels = tail.level_at(np.asarray(-np.log(survivals)))
        within = ~(survivals < tail.exceedance_fraction)
        levels[within] = np.fmin(self.body.level(survivals[within]), tail.threshold)
        return np.where(np.isnan(survivals), np.nan, levels)

    def with_tail(self, tail: Tail) -> "TailMargin[Tail]":
        """A draw, whose body moves with the share of events above the threshold."""
        angle = angle_of(tail.exceedance_fraction) - angle_of(self.tail.exceedance_fraction)
        return TailMargin(Tilted(self.body, float(angle)), tail)


@dataclass(frozen=True, eq=False)
class TwoSided:
    """A margin with a lower tail too: `mirrored` is that of −X, and holds above its threshold."""

    upper: Margin
    mirrored: TailMargin[Tail | TabulatedTail]
    floor: float

    def survival(self, level: ArrayLike) -> Floats:
        negated = -np.asarray(level, float)
        low = negated > self.mirrored.tail.threshold
        return np.where(low, 1 - self.mirrored.survival(negated), self.upper.survival(level))

    def level(self, survival: ArrayLike) -> Floats:
        return self.level_from_both_ends(np.asarray(survival, float), 1 - np.asarray(survival))

    def level_from_both_ends(self, above: Floats, below: Floats) -> Floats:
        """From the probabilities of lying above and below, so that neither loses its digits."""
        share = self.mirrored.tail.exceedance_fraction
        lower = np.minimum(-self.mirrored.level(below), self.upper.level(1 - share))
        return np.maximum(np.where(below < share, lower, self.upper.level(above)), self.floor)
