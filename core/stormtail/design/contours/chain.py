"""A joint law as a chain of conditional ones, and the Rosenblatt transform that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from stormtail.base.arrays import Bools, Floats
from stormtail.design.wave_periods import shortest_period

# Slopes are taken across this much of a normal score, which smooths a tabulated law.
_STEP = 0.1
# A lump of tied values, as of calms, counts as this much steeper than the median.
_FLATTEST = 0.01


class Law(Protocol):
    """One variable given its parent's value, as a rising function of a standard normal score."""

    def values(self, scores: Floats, parent: Floats) -> Floats: ...

    def scores(self, values: Floats, parent: Floats) -> Floats: ...


@dataclass(frozen=True)
class Link:
    """The first link is its own parent, and ignores it."""

    column: int
    parent: int
    law: Law


@dataclass(frozen=True)
class Breaking:
    """Two columns, and the steepness that they cannot pass."""

    height: int
    period: int
    steepest: float

    def passed(self, values: Floats) -> Bools:
        shortest = shortest_period(values[..., self.height], self.steepest)
        return np.asarray(values[..., self.period] < shortest * (1 - 1e-9))


def physical(values: Floats, limits: Sequence[Breaking]) -> Floats:
    """Each period that is too short for its height, lengthened to the limit."""
    values = values.copy()
    for limit in limits:
        shortest = shortest_period(values[..., limit.height], limit.steepest)
        values[..., limit.period] = np.maximum(values[..., limit.period], shortest)
    return values


@dataclass(frozen=True, eq=False)
class Chain:
    """The last axis of `values` runs over columns, and that of `normals` over links.

    The links' scores are `mixing`, which is lower triangular, times independent normals.
    """

    links: tuple[Link, ...]
    mixing: Floats
    parameters: dict[str, float] = field(default_factory=dict)
    on_bound: bool = False

    def values(self, normals: Floats) -> Floats:
        values, scores = np.zeros(normals.shape), normals @ self.mixing.T
        for j, link in enumerate(self.links):
            values[..., link.column] = link.law.values(scores[..., j], values[..., link.parent])
        return values

    def normals(self, values: Floats) -> Floats:
        """Very large for a value that the law cannot give."""
        with np.errstate(all="ignore"):
            scores = [
                link.law.scores(values[..., link.column], values[..., link.parent])
                for link in self.links
            ]
        bounded = np.fmin(np.fmax(scores, -1e3), 1e3)
        return np.asarray(np.linalg.inv(self.mixing) @ bounded).T

    def log_density(self, normals: Floats) -> Floats:
        """Of the values at those normals, but for a constant."""
        values, scores = self.values(normals), normals @ self.mixing.T
        centre = self.values(np.zeros((1, len(self.links))))
        total = -0.5 * np.square(normals).sum(axis=-1)
        for j, link in enumerate(self.links):
            usual = _rise(link.law, np.array([1.0]), centre[:, link.parent])
            rise = _rise(link.law, scores[..., j], values[..., link.parent])
            total -= np.log(np.maximum(rise, _FLATTEST * usual + 1e-300))
        return np.asarray(total)


def _rise(law: Law, scores: Floats, parent: Floats) -> Floats:
    return law.values(scores + _STEP, parent) - law.values(scores - _STEP, parent)


class Model(Protocol):
    """A way to fit a chain to a table of sea states, and to a resample of its rows."""

    @property
    def point(self) -> Chain: ...

    @property
    def predictive(self) -> Chain | None: ...

    @property
    def weights(self) -> Floats:
        """One for each draw."""

    def drawn(self, number: int, values: Floats, rng: np.random.Generator) -> Chain: ...
