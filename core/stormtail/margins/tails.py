"""Margins whose tail is a conditional Weibull or a moment estimate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.margins.moment import fit_moment
from stormtail.margins.transform import GpdMargin, RankMargin, exceedances_of
from stormtail.margins.weibull import fit_weibull, weibull_level, weibull_survival


@dataclass(frozen=True, eq=False)
class WeibullMargin:
    """Ranks up to the threshold; above it, the exceedance fraction times a conditional Weibull."""

    body: RankMargin
    threshold: float
    fraction: float
    scale: float
    shape: float

    def survival(self, level: ArrayLike) -> Floats:
        tail = self.fraction * weibull_survival(level, self.threshold, self.scale, self.shape)
        body = np.maximum(self.body.survival(level), self.fraction)
        return np.where(np.asarray(level, float) > self.threshold, tail, body)

    def level(self, survival: ArrayLike) -> Floats:
        relative = np.asarray(survival, float) / self.fraction
        tail = weibull_level(np.minimum(relative, 1), self.threshold, self.scale, self.shape)
        return np.where(relative < 1, tail, np.minimum(self.body.level(survival), self.threshold))


TailMargin = GpdMargin | WeibullMargin


def weibull_margin(name: str, values: Floats, threshold: float) -> WeibullMargin:
    present = values[~np.isnan(values)]
    above = exceedances_of(name, present, threshold)
    _require_positive(name, threshold, "Weibull tail")
    scale, shape, _ = fit_weibull(above, float(threshold))
    if np.isnan(shape):
        raise InputError(
            "margin_not_converged",
            f"The Weibull likelihood of column '{name}' has no maximum: the values above "
            f"{threshold:g} are all but tied. Lower the threshold.",
        )
    return WeibullMargin(RankMargin(present), threshold, len(above) / len(present), scale, shape)


def moment_margin(name: str, values: Floats, k: int) -> GpdMargin:
    """A GPD tail with threshold b, scale a, shape γ and fraction k/n from the k largest values."""
    present = values[~np.isnan(values)]
    if not 2 <= k < len(present):
        raise InputError(
            "bad_k",
            f"Column '{name}' has {len(present)} values, so k must be at least 2 and less than "
            f"that, not {k}.",
        )
    threshold, scale, shape = fit_moment(-np.sort(np.partition(-present, k)[: k + 1]), k)
    _require_positive(name, threshold, "moment estimator")
    if not np.isfinite(shape):
        raise InputError(
            "tied_exceedances", f"The {k} largest values of column '{name}' are tied. Raise k."
        )
    return GpdMargin(RankMargin(present), threshold, k / len(present), scale, shape)


def _require_positive(name: str, threshold: float, method: str) -> None:
    if not threshold > 0:
        raise InputError(
            "threshold_not_positive",
            f"The {method} needs a positive threshold, but that of column '{name}' is "
            f"{threshold:g}. For levels at or below datum use the gpd model.",
        )
