"""A fit with its uncertainty, and the one way in which that reaches an answer."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from stormtail.base import storage
from stormtail.base.arrays import Bools, Floats
from stormtail.base.cache import Arrays
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.results import Caution
from stormtail.numerics.resampling import Replicates

T_co = TypeVar("T_co", covariant=True)
T = TypeVar("T")

# Takes one set of parameters, whether it is the fit's own point, and a seed of its own.
Question = Callable[[T, bool, np.random.SeedSequence], Floats]

STORED_AS = "fitted"
_FEWEST_FOR_AN_INTERVAL = 10


class Draws(Protocol[T_co]):
    """Sets of parameters, made when asked for. Any first few are a fair sample of them all."""

    def take(self, numbers: range) -> Iterable[T_co]: ...


class FallibleDraws(Protocol[T_co]):
    def take(self, numbers: range) -> Iterable[T_co | InputError]:
        """A draw that could not be made is its error."""


@storage.storable
@dataclass(frozen=True, eq=False)
class Fitted(Generic[T]):
    """The best parameters, draws around them with a weight each, and the fit's warnings.

    It pickles, since parts may run on other machines.
    """

    point: T
    draws: FallibleDraws[T]
    weights: Floats
    warnings: tuple[Caution, ...] = ()

    def to_arrays(self) -> Arrays:
        return storage.to_arrays(self, STORED_AS)

    @staticmethod
    def from_arrays(arrays: Arrays) -> "Fitted[Any]":
        fitted: Fitted[Any] = storage.from_arrays(arrays, STORED_AS)
        return fitted


@dataclass(frozen=True, eq=False)
class Answers:
    """A question's figures for the point, and along the first axis for each draw that gave any.

    Draws with `other_weights` are of another model. They have no weight, and only widen limits.
    """

    point: Floats
    draws: Floats
    weights: Floats
    succeeded: Bools
    other_weights: Floats | None = None

    def __getitem__(self, index: int | slice) -> "Answers":
        """Those of the figures."""
        return replace(self, point=self.point[index], draws=self.draws[:, index])

    def widened_by(self, other: "Answers") -> "Answers":
        return replace(
            self,
            draws=np.concatenate([self.draws, other.draws]),
            weights=np.pad(self.weights, (0, len(other.weights))),
            other_weights=np.pad(other.weights, (len(self.weights), 0)),
        )

    def own(self) -> "Answers":
        """Without the draws of another model."""
        return self if self.other_weights is None else self._among(self.weights)

    def mean(self) -> Floats:
        weights = self._weights_present()
        with np.errstate(invalid="ignore"):
            total = (np.where(weights > 0, self.draws, 0) * weights).sum(axis=0)
            return np.asarray(total / weights.sum(axis=0))

    def quantiles(self, *probabilities: float) -> Floats:
        """Along a new first axis, ignoring NaN; NaN where too few draws are left.

        With equal weights the j-th of B ordered draws stands at j/(B + 1), which keeps the coverage
        when they are few.
        """
        if self.other_weights is not None:
            return self.own().quantiles(*probabilities)
        if len(self.draws) < _FEWEST_FOR_AN_INTERVAL:
            return np.full((len(probabilities), *self.point.shape), np.nan)
        order = np.argsort(self.draws, axis=0)
        ordered = np.take_along_axis(self.draws, order, axis=0)
        weights = np.take_along_axis(self._weights_present(), order, axis=0)
        counts = np.count_nonzero(weights, axis=0)
        found = []
        with np.errstate(invalid="ignore", divide="ignore"):
            places = np.cumsum(weights, axis=0) / (weights.sum(axis=0) + weights)
            for probability in probabilities:
                passed = np.count_nonzero(places < probability, axis=0)
                ends = np.clip([passed - 1, passed], 0, np.maximum(counts - 1, 0))
                (low, high), (near, far) = (
                    np.take_along_axis(table, ends, axis=0) for table in (ordered, places)
                )
                between = low + (probability - near) / (far - near) * (high - low)
                value = np.where((low == high) | np.isinf(low), low, between)
                found.append(np.where(counts >= _FEWEST_FOR_AN_INTERVAL, value, np.nan))
        return np.array(found)

    def table(self, confidence: float, *, mean: bool = False) -> Floats:
        """Value, lower and upper along a new last axis. The limits always hold the value.

        The value is the point's. For a rate it may be the `mean`, if there are draws enough.
        """
        ends = (1 - confidence) / 2, (1 + confidence) / 2
        lower, upper = self.quantiles(*ends)
        if self.other_weights is not None:
            low, high = self._among(self.other_weights).quantiles(*ends)
            lower, upper = np.where(low < lower, low, lower), np.where(high > upper, high, upper)
        value = np.where(np.isnan(upper), self.point, self.mean()) if mean else self.point
        return np.stack([value, np.minimum(lower, value), np.maximum(upper, value)], axis=-1)

    def warnings(self) -> tuple[Caution, ...]:
        return Replicates(self.draws, self.succeeded).warnings()

    def _among(self, weights: Floats) -> "Answers":
        return Answers(self.point, self.draws[weights > 0], weights[weights > 0], self.succeeded)

    def _weights_present(self) -> Floats:
        return np.asarray(self.weights.reshape(-1, *[1] * self.point.ndim) * ~np.isnan(self.draws))


def propagate(
    fitted: Fitted[T],
    question: Question[T],
    *,
    most: int | None = None,
    batch: int = 10,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> Answers:
    """Ask the point, and each of at most `most` draws; one that raises InputError has failed.

    `batch` draws make one part.
    """
    count = len(fitted.weights) if most is None else min(most, len(fitted.weights))
    own, *seeds = child_seeds(rng, count + 1)
    point = question(fitted.point, True, own)
    parts.report(0.05)
    items = [(start, seeds[start : start + batch]) for start in range(0, count, batch)]
    done = parts.stage(0.05, 1).map(_ask, (fitted.draws, question), items)
    answers = [answer for part in done for answer in part]
    succeeded = np.array([answer is not None for answer in answers], dtype=bool)
    draws = np.array([answer for answer in answers if answer is not None], dtype=np.float64)
    weights = fitted.weights[:count][succeeded]
    return Answers(point, draws.reshape(len(weights), *point.shape), weights, succeeded)


def _ask(
    shared: tuple[FallibleDraws[Any], Question[Any]], item: tuple[int, list[np.random.SeedSequence]]
) -> list[Floats | None]:
    (draws, question), (start, seeds) = shared, item
    answers: list[Floats | None] = []
    for drawn, seed in zip(draws.take(range(start, start + len(seeds))), seeds, strict=True):
        try:
            answers.append(None if isinstance(drawn, InputError) else question(drawn, False, seed))
        except InputError:
            answers.append(None)
    return answers
