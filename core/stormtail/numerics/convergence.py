"""Whether Markov chains have converged: rank-normalised R̂ and effective size."""

from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.parts import SERIAL, Parts
from stormtail.base.results import Caution, Number

_LARGEST_RHAT = 1.05
_FEWEST_EFFECTIVE = 400
_PARAMETERS_A_PART = 8


@dataclass(frozen=True)
class Convergence:
    """The worst over all parameters."""

    max_rhat: Number
    """Rank-normalised R̂, wanted below 1.05; null if a chain never moved."""
    min_ess: Number
    """The bulk effective size, wanted above 400."""

    @property
    def converged(self) -> bool:
        return self.max_rhat < _LARGEST_RHAT and self.min_ess > _FEWEST_EFFECTIVE

    def warnings(self) -> tuple[Caution, ...]:
        if self.converged:
            return ()
        found = (
            "a chain never moved"
            if np.isnan(self.max_rhat)
            else f"R-hat is {self.max_rhat:.3f} (wanted below {_LARGEST_RHAT}) and the effective "
            f"size {self.min_ess:.0f} (wanted above {_FEWEST_EFFECTIVE})"
        )
        message = f"The chains have not converged: {found}. Raise `iterations` before you use this."
        return (Caution("not_converged", message),)


def convergence(draws: Floats, parts: Parts = SERIAL) -> Convergence:
    """Judge draws of shape (chains, iterations, parameters), as in Vehtari et al. (2021)."""
    starts = range(0, draws.shape[2], _PARAMETERS_A_PART)
    checks = parts.map(_judge, None, [draws[..., j : j + _PARAMETERS_A_PART] for j in starts])
    rhats, sizes = [check.max_rhat for check in checks], [check.min_ess for check in checks]
    return Convergence(float(np.max(rhats)), float(np.min(sizes)))


def _judge(_: None, draws: Floats) -> Convergence:
    from arviz_stats.base import array_stats  # slow to import, and few analyses need it

    if len(draws) == 1:
        half = draws.shape[1] // 2
        draws = np.stack([draws[0, :half], draws[0, half : 2 * half]])
    if (np.ptp(draws, axis=1) == 0).any():
        return Convergence(np.nan, 0.0)
    rhat = array_stats.rhat(draws, chain_axis=0, draw_axis=1)
    ess = array_stats.ess(draws, chain_axis=0, draw_axis=1)
    return Convergence(float(np.max(rhat)), float(np.min(ess)))
