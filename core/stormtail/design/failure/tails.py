"""One variable's upper tail: how the user wants it, and as fitted.

The *rarity* of a level is −log of the probability that a storm passes it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.results import Number
from stormtail.design.failure.ray_kernels import GREATEST_RARITY, levels_at
from stormtail.margins.gpd import fit_gpd, fit_gpd_scale
from stormtail.margins.moment import fit_moment
from stormtail.margins.transform import FEWEST_EXCEEDANCES
from stormtail.margins.weibull import fit_weibull

TailModel = Literal["moment", "gpd", "weibull"]


@dataclass(frozen=True)
class TailChoice:
    """How to model one column's tail; whatever is None is estimated, or the method's own choice.

    A `shape` may be fixed alone, and a `scale` together with `threshold` and `shape`. A tail from
    another record also needs the `exceedance_fraction` of storms that pass its threshold, and
    may say how many `exceedances` it was fitted to, which carries its uncertainty along.
    """

    model: TailModel | None = None
    threshold: float | None = None
    scale: float | None = None
    shape: float | None = None
    exceedance_fraction: float | None = None
    exceedances: int | None = None

    def check(self, name: str) -> None:
        fixed = None not in (self.threshold, self.scale, self.shape)
        weibull = self.model == "weibull"
        least_shape, greatest_shape = (0.05, 50.0) if weibull else (-1.0, 2.0)
        faults = {
            "its model must be moment, gpd or weibull": (
                self.model not in (None, "moment", "gpd", "weibull")
            ),
            "a fixed scale, fraction or count of exceedances needs threshold, scale and shape": (
                not fixed
                and (self.scale, self.exceedance_fraction, self.exceedances) != (None,) * 3
            ),
            "a count of exceedances needs their fraction or yearly rate too": (
                self.exceedances is not None and self.exceedance_fraction is None
            ),
            "its scale must be positive": self.scale is not None and not 0 < self.scale < math.inf,
            f"its shape must be above {least_shape:g} and at most {greatest_shape:g}": (
                self.shape is not None and not least_shape < self.shape <= greatest_shape
            ),
            "its exceedances must be a fraction between 0 and 1 of all storms": (
                self.exceedance_fraction is not None and not 0 < self.exceedance_fraction <= 1
            ),
            f"it must rest on at least {FEWEST_EXCEEDANCES} exceedances": (
                self.exceedances is not None and self.exceedances < FEWEST_EXCEEDANCES
            ),
            "a Weibull tail needs a positive threshold, within a factor 1e6 of its scale": (
                weibull and fixed and not 1e-6 < (self.threshold or 0) / (self.scale or 1) < 1e6
            ),
        }
        for fault, found in faults.items():
            if found:
                raise InputError("bad_margin", f"The margin of '{name}' is not usable: {fault}.")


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
        bounded = self.model != "weibull" and self.shape < 0
        end_point = self.threshold - self.scale / self.shape if bounded else math.inf
        object.__setattr__(self, "end_point", end_point)

    @property
    def start(self) -> float:
        """The threshold's rarity."""
        return -math.log(self.exceedance_fraction)

    def rarity(self, levels: Floats) -> Floats:
        """Continued below the threshold by the same formula."""
        with np.errstate(divide="ignore", over="ignore"):
            if self.model == "weibull":
                grown = (np.maximum(levels, 0) / self.threshold) ** self.shape - 1
                hazard = grown * (self.threshold / self.scale) ** self.shape
            else:
                shape = self.shape or 1e-100
                product = (levels - self.threshold) * (shape / self.scale)
                hazard = np.log1p(np.maximum(product, -1)) / shape
        return np.asarray(
            np.minimum(np.maximum(hazard + self.start, -GREATEST_RARITY), GREATEST_RARITY)
        )


class Levels:
    """From rarities to the user's units, a variable along the first axis.

    Below the thresholds it follows the sorted values if given, and else the tails' formulas.
    """

    def __init__(self, tails: Sequence[Tail], ascending: Floats | None = None) -> None:
        rows = [
            (t.model == "weibull", t.threshold, t.exceedance_fraction, t.scale, t.shape)
            for t in tails
        ]
        self._tails = np.array(rows, dtype=np.float64)
        self._ascending = np.empty((len(tails), 0)) if ascending is None else ascending

    def __call__(self, rarities: Floats) -> Floats:
        flat = np.ascontiguousarray(rarities).reshape(len(rarities), -1)
        return levels_at(flat, self._tails, self._ascending).reshape(rarities.shape)


def fit_tail(name: str, ascending: Floats, k: int, choice: TailChoice, usual: TailModel) -> Tail:
    """Fit what `choice` leaves open to the values above its threshold, or else to the k largest."""
    size = len(ascending)
    threshold = float(ascending[-k - 1] if choice.threshold is None else choice.threshold)
    above = ascending[np.searchsorted(ascending, threshold, side="right") :]
    model = choice.model or (usual if threshold > 0 else "gpd")
    if choice.scale is not None and choice.shape is not None and len(above):
        return Tail(choice.model or "gpd", threshold, len(above) / size, choice.scale, choice.shape)
    if len(above) < FEWEST_EXCEEDANCES:
        remedy = "Raise k" if choice.threshold is None else "Lower the threshold"
        raise InputError(
            "too_few_exceedances",
            f"'{name}' has {len(above)} values above its threshold of {threshold:g}, and a tail "
            f"needs {FEWEST_EXCEEDANCES}. {remedy}, or send more storms.",
        )
    if model != "gpd" and threshold <= 0:
        raise InputError(
            "threshold_not_positive",
            f"The {model} model needs a positive threshold, but that of '{name}' is "
            f"{threshold:g}. For levels at or below datum use the gpd model.",
        )
    count = len(above)
    if choice.shape is not None:
        scale, shape = _scale_given_shape(model, above, threshold, choice.shape), choice.shape
    elif model == "moment":
        count = k if choice.threshold is None else count
        _, scale, shape = fit_moment(np.append(ascending[size - count :][::-1], threshold), count)
    elif model == "weibull":
        scale, shape, _ = fit_weibull(above, threshold)
    else:
        scale, shape, _ = fit_gpd(above - threshold)
    if not (0 < scale < math.inf and math.isfinite(shape)) or above[0] == above[-1]:
        raise InputError(
            "margin_not_converged",
            f"No {model} tail fits '{name}': its values above {threshold:g} are all but tied. "
            "Raise k.",
        )
    return Tail(model, threshold, count / size, scale, shape)


def _scale_given_shape(model: TailModel, above: Floats, threshold: float, shape: float) -> float:
    if model != "weibull":
        return fit_gpd_scale(above - threshold, float(shape))[0]
    with np.errstate(over="ignore"):
        return float(threshold * np.mean((above / threshold) ** shape - 1) ** (1 / shape))
