"""Draws of several variables' margins, each from its own posterior and all coupled.

A record whose worst storms were severe in one variable tends to have them severe in the others, so
the errors of their fits go together. Independent draws would make joint intervals too narrow. Each
margin is therefore drawn at three normal scores, which are correlated between the variables as the
storms' own contributions to those fits are.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import linalg, special

from stormtail.base.arrays import Floats
from stormtail.base.parts import SERIAL, Parts, Seed, batches
from stormtail.base.storage import storable
from stormtail.margins.margin import Margin, RankMargin, Tilted
from stormtail.margins.spline.law import SplineLaw
from stormtail.margins.tail import FEWEST_EXCEEDANCES, FittedTail, exponential_scores
from stormtail.numerics.fitted import Fitted
from stormtail.numerics.ranks import average_ranks
from stormtail.numerics.scores import leaning_scores

# This many rows settle a correlation.
# The direction, among the scores of rate, scale and shape, in which draws lean.
_HEAVIER = np.array([0.0, 0.0, 1.0])
_COLUMNS_A_PART = 6
_MOST_ROWS = 20_000


class FittedMargin(Protocol):
    """One variable's margin with its uncertainty."""

    @property
    def point(self) -> Margin: ...

    @property
    def share(self) -> float:
        """Of the events, those largest that the uncertainty comes from."""

    def parameters(self, scores: Floats) -> Floats:
        """A column for each of those of `scores`, whose rows are for the rate, scale and shape."""

    def drawn(self, parameters: Floats) -> Margin: ...


@storable
@dataclass(frozen=True, eq=False)
class Exact:
    point: Margin
    share: float = 0.5

    def parameters(self, scores: Floats) -> Floats:
        return scores[:0]

    def drawn(self, parameters: Floats) -> Margin:
        return self.point


@storable
@dataclass(frozen=True, eq=False)
class FittedRanks:
    point: RankMargin
    share: float = 0.1

    def parameters(self, scores: Floats) -> Floats:
        return scores[:1] / (2 * math.sqrt(len(self.point.values)))

    def drawn(self, parameters: Floats) -> Margin:
        return Tilted(self.point, float(parameters[0]))


@storable
@dataclass(frozen=True, eq=False)
class FittedSpline:
    """The distribution of a storm whatever its covariates. A shape's score picks a draw."""

    law: SplineLaw

    @cached_property
    def point(self) -> Margin:
        return self.law.omnidirectional(self.law.draw(None))

    @property
    def share(self) -> float:
        return 1 - self.law.quantile

    def parameters(self, scores: Floats) -> Floats:
        by_shape = np.argsort(self.law.coefficients[:, 3].mean(axis=1))
        places = np.minimum(special.ndtr(scores[2:]) * len(by_shape), len(by_shape) - 1)
        return np.asarray(by_shape[places.astype(np.int64)], dtype=np.float64)

    def drawn(self, parameters: Floats) -> Margin:
        return self.law.omnidirectional(self.law.coefficients[int(parameters[0])])


@storable
@dataclass(frozen=True, eq=False)
class MarginDraws:
    columns: tuple[FittedMargin, ...]
    parameters: tuple[Floats, ...]

    def take(self, numbers: range) -> Iterator[tuple[Margin, ...]]:
        for number in numbers:
            pairs = zip(self.columns, self.parameters, strict=True)
            yield tuple(column.drawn(table[:, number]) for column, table in pairs)


@dataclass(frozen=True, eq=False)
class FittedMargins(Fitted[tuple[Margin, ...]]):
    draws: MarginDraws


def couple(
    columns: Sequence[FittedMargin], values: Floats, count: int, rng: Seed, parts: Parts = SERIAL
) -> FittedMargins:
    """`values` has a row a storm, and a column for each of `columns`."""
    point = tuple(column.point for column in columns)
    if not count:
        return FittedMargins(point, MarginDraws(tuple(columns), ()), np.empty(0))
    thinned = values[:: -(-len(values) // _MOST_ROWS)]
    pulls = np.hstack(
        [storm_pulls(row, c.share) for row, c in zip(thinned.T, columns, strict=True)]
    )
    correlation = pulls.T @ pulls
    np.fill_diagonal(correlation, 1)
    heavier = np.tile(_HEAVIER, len(columns))
    width, rows = len(columns), [[3 * j, 3 * j + 1, 3 * j + 2] for j in range(len(columns))]
    if moving := [
        j for j, c in enumerate(columns) if isinstance(c, FittedTail) and c.uncertain_climate
    ]:
        # Trends err together as rates and scales do, and it is one sea that rises in every column.
        alike = [correlation[i::3, i::3][np.ix_(moving, moving)] for i in (0, 1)]
        correlation = linalg.block_diag(correlation, *alike, 1.0)
        heavier = np.append(heavier, np.zeros(2 * len(moving) + 1))
        for place, j in enumerate(moving):
            rows[j] += [3 * width + place, 3 * width + len(moving) + place, -1]
    scores, weights = leaning_scores(correlation, heavier, count, np.random.default_rng(rng))
    items = batches(list(zip(columns, rows, strict=True)), _COLUMNS_A_PART)
    parameters = tuple(each for part in parts.map(_parameters, scores, items) for each in part)
    return FittedMargins(point, MarginDraws(tuple(columns), parameters), weights)


def _parameters(scores: Floats, columns: Sequence[tuple[FittedMargin, list[int]]]) -> list[Floats]:
    return [column.parameters(scores[own]) for column, own in columns]


def in_step(columns: Sequence[FittedMargin], count: int, rng: Seed) -> FittedMargins:
    """Draws in which every column's tail is as heavy, for its own posterior, as the others'.

    Where all must be large the shortest tail decides. Draws that differ between columns nearly
    always hold a short one, so their upper limit is too low too often.
    """
    if not count:
        return couple(columns, np.empty(0), count, rng)
    scores, weights = leaning_scores(np.eye(3), _HEAVIER, count, np.random.default_rng(rng))
    draws = MarginDraws(tuple(columns), tuple(column.parameters(scores) for column in columns))
    return FittedMargins(tuple(column.point for column in columns), draws, weights)


def storm_pulls(values: Floats, share: float) -> Floats:
    """Each storm's pull on the rate, on the scale, and on the shape, as orthonormal columns.

    They are constant, linear and quadratic in its exponential score above the threshold.
    """
    ranks = average_ranks(-values)
    size = int(np.count_nonzero(~np.isnan(ranks)))
    count = min(max(round(share * size), FEWEST_EXCEEDANCES), size // 2)
    pulls, top = np.zeros((len(values), 3)), ranks <= count
    if len(np.unique(ranks[top])) >= 3:
        scores = np.interp(ranks[top], np.arange(1, count + 1), exponential_scores(count)[::-1])
        basis, triangle = np.linalg.qr(np.vander(scores, 3, increasing=True))
        pulls[top] = basis * np.sign(np.diag(triangle))
    return pulls
