"""A conditional extremes model as the questions use it: the fit itself, and its resamples."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.storage import storable
from stormtail.dependence.conditional.model import GivenModel, fit_given, threshold_of
from stormtail.margins.scales import laplace_from_survival
from stormtail.numerics.ranks import average_ranks, uniform_scores
from stormtail.numerics.resampling import draw_rows

_GOLDEN = (math.sqrt(5) - 1) / 2


@storable
@dataclass(frozen=True, eq=False)
class ConditionalModel:
    """Heffernan and Tawn's model given each column of `given`, with the observed residuals.

    `coefficients` holds α and β by given column and response; without it they are fitted when first
    needed. Pairs that are marked `dependent` have α = 1 and β = 0 beyond the record.
    """

    laplace: Floats
    given: tuple[int, ...]
    quantile: float
    constrain: bool
    coefficients: Floats | None = None
    dependent: Bools | None = None
    _models: dict[int, GivenModel] = field(default_factory=dict, init=False)

    def threshold(self, given: int) -> float:
        if given not in self.given:
            return math.inf
        return threshold_of(self.laplace[:, given], self.quantile)

    def model_given(self, given: int) -> GivenModel:
        if given not in self._models:
            model: GivenModel
            if self.coefficients is None:
                model = fit_given(self.laplace, given, self.quantile, constrain=self.constrain)
            else:
                threshold = self.threshold(given)
                rows = self.laplace[self.laplace[:, given] > threshold]
                alpha, beta = self.coefficients[self.given.index(given)].T
                model = GivenModel(given, threshold, rows, alpha, beta)
            self._models[given] = model
        return self._models[given]

    def simulate(self, given: int, x: Floats, columns: Ints, rng: np.random.Generator) -> Floats:
        model = self.model_given(given)
        if not len(model.rows):
            raise InputError("too_few_exceedances", "The given column has no exceedances.")
        dependent = None if self.dependent is None else self.dependent[given, columns]
        return model.simulate(x, columns, rng, dependent)

    def mirrored(self, given: tuple[int, ...]) -> "ConditionalModel":
        """The model of the negated columns, which gives the storms in which those are lowest."""
        return ConditionalModel(-self.laplace, given, self.quantile, self.constrain)


@storable
@dataclass(frozen=True, eq=False)
class ConditionalDraws:
    """The model on the ranks of resamples, with ties broken at random.

    A resample's seed is `entropy` with its row of `keys`, as in the bootstrap that found its row of
    `coefficients`, if there was one. Keef's constraints are left off, since they only ever weaken
    the dependence. Even so, conditional fits underrate asymptotic dependence, as α cannot pass 1.
    So each pair is taken as dependent in a share of the draws, given by `shares`.
    """

    point: ConditionalModel
    block: int
    entropy: int
    keys: Ints
    coefficients: Floats | None = None
    shares: Floats | None = None

    def take(self, numbers: range) -> Iterator[ConditionalModel]:
        for number in numbers:
            seed = np.random.SeedSequence(self.entropy, spawn_key=self.keys[number].tolist())
            rng, (ranks, ties) = np.random.default_rng(seed), self._ranks
            rows = draw_rows(ranks.shape[1], self.block, rng)
            broken = ranks + ties * (rng.random(ranks.shape) - 0.5) if ties.any() else ranks
            survivals = np.array([uniform_scores(column[rows]) for column in broken])
            # Steps of the golden ratio give any run of draws its due share.
            turn = (0.5 + number * _GOLDEN) % 1
            yield replace(
                self.point,
                constrain=False,
                laplace=laplace_from_survival(survivals).T,
                coefficients=None if self.coefficients is None else self.coefficients[number],
                dependent=None if self.shares is None else turn < self.shares,
            )

    @cached_property
    def _ranks(self) -> tuple[Floats, Floats]:
        """From the largest, a row a column; and the size of each value's group, if it is tied."""
        ranks = np.array([average_ranks(-column) for column in self.point.laplace.T])
        ties = np.zeros(ranks.shape)
        for column, sizes in zip(ranks, ties, strict=True):
            _, group, counts = np.unique(column, return_inverse=True, return_counts=True)
            sizes[:] = np.where((counts[group] > 1) & ~np.isnan(column), counts[group], 0)
        return ranks, ties


def seed_parts(seeds: list[np.random.SeedSequence]) -> tuple[int, Ints]:
    """The `entropy` and `keys` of one parent's children."""
    entropy = seeds[0].entropy if seeds else 0
    assert isinstance(entropy, int)
    return entropy, np.array([seed.spawn_key for seed in seeds], dtype=np.int64)
