"""A max-stable fit as predictions and simulations use it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import Seed
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.sites import Sites
from stormtail.base.storage import storable
from stormtail.dependence.fitted import FittedModel, Listed, fitted_model
from stormtail.dependence.maxstable.joint import ConditionedProcess, JointProcess
from stormtail.dependence.maxstable.specification import Model
from stormtail.dependence.processes.process import Process
from stormtail.margins.transform import Margins

storable(Model)


@storable
@dataclass(frozen=True, eq=False)
class FittedProcess:
    """`point` is NaN if the fit failed."""

    model: Model
    point: Floats
    sites: Sites

    @property
    def process(self) -> Process:
        if np.isnan(self.point).any():
            raise InputError(
                "fit_failed",
                f"The {self.model.title} fit did not find its parameters, so nothing can be drawn "
                "from it. See its warnings, and fit again.",
            )
        return self.model.process(self.point)

    def simulate_events(self, count: int, rng: np.random.Generator) -> Floats:
        return self._joint.simulate_events(count, rng)

    def joint_exceedance(
        self, columns: Ints, levels: Floats, at_least: int, draws: int, rng: np.random.Generator
    ) -> float:
        return self._joint.joint_exceedance(columns, levels, at_least, draws, rng)

    def conditioned(self) -> ConditionedProcess:
        return ConditionedProcess(self.process, self.sites.plane())

    @cached_property
    def _joint(self) -> JointProcess:
        return JointProcess(self.process, self.sites.plane())

    def whole(
        self,
        sample: Sample,
        margins: Margins,
        draws: Floats,
        warnings: tuple[Caution, ...],
        rng: Seed,
    ) -> FittedModel:
        """With its margins, and a row of `draws` for each set of parameters around `point`."""
        drawn = Listed(tuple(replace(self, point=row) for row in draws))
        return fitted_model(sample, margins, self, drawn, len(draws), warnings, rng)
