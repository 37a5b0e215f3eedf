"""A conditional extremes fit as predictions and extreme storms use it."""

import math
from dataclasses import dataclass, field

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.dependence.conditional.model import GivenFit, fit_given, threshold_of
from stormtail.dependence.fitted import Realisation, repeat_resample
from stormtail.margins.transform import Margins


@dataclass(frozen=True, eq=False)
class ConditionalExtremesModel:
    """The settings of a fit. Fitting is so cheap that replicates are refitted, not kept."""

    sample: Sample
    margins: Margins
    given: tuple[int, ...]
    quantile: float
    constrain: bool
    seeds: tuple[np.random.SeedSequence, ...]
    block: int

    @property
    def names(self) -> tuple[str, ...]:
        return self.sample.names

    @property
    def replicates(self) -> int:
        return len(self.seeds)

    def realise(self, replicate: int | None) -> Realisation:
        if replicate is None:
            scaled = self.margins.standardise(self.sample)
        else:
            scaled = repeat_resample(self.sample, self.margins, self.seeds[replicate], self.block)
        return Realisation(_Dependence(self, scaled.laplace), scaled.margins)


@dataclass(frozen=True, eq=False)
class _Dependence:
    model: ConditionalExtremesModel
    laplace: Floats
    fits: dict[int, GivenFit] = field(default_factory=dict)

    def threshold(self, given: int) -> float:
        if given not in self.model.given:
            return math.inf
        return threshold_of(self.laplace[:, given], self.model.quantile)

    def simulate(self, given: int, x: Floats, columns: Ints, rng: np.random.Generator) -> Floats:
        if given not in self.fits:
            self.fits[given] = fit_given(
                self.laplace, given, self.model.quantile, constrain=self.model.constrain
            )
        if not len(self.fits[given].rows):
            raise InputError(
                "too_few_exceedances", f"Column '{self.model.names[given]}' has no exceedances."
            )
        return self.fits[given].simulate(x, columns, rng)
