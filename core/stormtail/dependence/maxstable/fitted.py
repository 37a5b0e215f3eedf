"""A max-stable fit as predictions and simulations use it."""

from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.base.sites import Sites
from stormtail.dependence.fitted import Realisation, repeat_resample
from stormtail.dependence.maxstable.joint import JointProcess
from stormtail.dependence.maxstable.specification import Model
from stormtail.dependence.processes.process import Process
from stormtail.margins.transform import Margins


@dataclass(frozen=True, eq=False)
class FittedProcess:
    """A replicate joins one of `draws` around `point` to the margins of one resample.

    `point` is NaN if the fit failed.
    """

    model: Model
    point: Floats
    draws: Floats
    sites: Sites
    sample: Sample
    margins: Margins
    block: int
    seed: int

    @property
    def names(self) -> tuple[str, ...]:
        return self.sample.names

    @property
    def replicates(self) -> int:
        return len(self.draws)

    @property
    def process(self) -> Process:
        if np.isnan(self.point).any():
            raise InputError(
                "fit_failed",
                f"The {self.model.title} fit did not find its parameters, so nothing can be drawn "
                "from it. See its warnings, and fit again.",
            )
        return self.model.process(self.point)

    def realise(self, replicate: int | None) -> Realisation:
        if replicate is None:
            process, standardised = self.process, self.margins.standardise(self.sample)
        else:
            process = self.model.process(self.draws[replicate])
            seed = np.random.SeedSequence(self.seed, spawn_key=(replicate,))
            standardised = repeat_resample(self.sample, self.margins, seed, self.block)
        return Realisation(JointProcess(process, self.sites.plane()), standardised.margins)
