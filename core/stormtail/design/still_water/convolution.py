"""The yearly rate at which tide and skew surge together pass a level."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.storage import storable
from stormtail.margins.posterior import Prior
from stormtail.margins.tail import FittedTail

_TIDE_NODES = 48
_BODY_LEVELS = 70
# Above the highest tide, levels are this many scales further on.
_FAR = np.expm1(np.append(np.arange(0.04, 4, 0.04), np.linspace(4, 14, 21)))
_LEAST_RATE = 1e-300


@storable
@dataclass(frozen=True, eq=False)
class Convolution:
    """Rates at `levels`. On a tide from which the surge's threshold would not reach a level, its
    tail does the rest; `yearly` such tides come at each of `peaks`, weighted by how stormy their
    months are. `body` is the rate from all other tides, and `clustering` the extremal index.
    """

    surge: FittedTail
    levels: Floats
    peaks: Floats
    yearly: Floats
    body: Floats
    clustering: Floats

    @classmethod
    def of(
        cls,
        surge: FittedTail,
        surges: Floats,
        seasons: Ints,
        tides: Floats,
        tide_seasons: Ints,
        weights: Floats,
    ) -> "Convolution":
        """Each of `tides` comes `weights` times a year, with the surges of its own season."""
        tail = surge.point.tail
        # Closest among the highest tides, which matter most.
        peaks = (
            tides.max()
            - max(np.ptp(tides), 1e-6 * tail.scale) * np.linspace(1, 0, _TIDE_NODES) ** 1.5
        )
        start, top = float(np.median(tides) + np.median(surges)), peaks[-1] + tail.threshold
        near = np.linspace(min(start, top - tail.scale), top, _BODY_LEVELS)
        levels = np.append(near, top + tail.scale * _FAR)
        needed, yearly, body = levels[:, None] - peaks, np.zeros(len(peaks)), np.zeros(len(levels))
        for season in np.unique(seasons):
            own, here = np.sort(surges[seasons == season]), tide_seasons == season
            shared = _shared_out(tides[here], weights[here], peaks)
            above = 1 - np.searchsorted(own, needed, side="right") / len(own)
            body += np.where(needed <= tail.threshold, above, 0.0) @ shared
            yearly += shared * np.mean(own > tail.threshold) / np.mean(surges > tail.threshold)
        return cls(surge, levels, peaks, yearly, body, np.ones(len(levels)))

    def rates(self, parameters: Floats) -> Floats:
        """A row for each column of the surge's exceedance fraction, scale and shape."""
        tail, start = self.surge.point.tail, self.surge.drawn_tail(parameters[:, 0]).threshold
        needed = self.levels[:, None] - self.peaks
        beyond, found = needed > tail.threshold, []
        for fraction, scale, shape in parameters.T:
            hazards = tail.family.hazard(np.maximum(needed, start), start, scale, shape)
            tails = (np.exp(-hazards) * beyond) @ self.yearly
            found.append(fraction * (tails + self.body / tail.exceedance_fraction))
        return np.minimum.accumulate(np.array(found) * self.clustering, axis=1)

    @property
    def best(self) -> Floats:
        tail = self.surge.point.tail
        return np.asarray(
            self.rates(np.array([[tail.exceedance_fraction, tail.scale, tail.shape]]).T)[0]
        )

    def levels_at(self, curve: Floats, rates: Floats) -> Floats:
        """NaN for what is passed on most tides, and infinite past the last level."""
        rarities = -np.log(np.maximum(curve, _LEAST_RATE))
        return np.asarray(
            np.interp(-np.log(rates), rarities, self.levels, left=np.nan, right=np.inf)
        )

    def blurred(self, curve: Floats, sd: float) -> Floats:
        """Averaged over a normal shift of the whole sea."""
        scores = np.linspace(-8, 8, 161)
        logs = np.log(np.maximum(curve, _LEAST_RATE))
        moved = np.interp(self.levels[:, None] - sd * scores, self.levels, logs)
        return np.asarray(np.exp(moved) @ special.softmax(-(scores**2) / 2))


def _shared_out(values: Floats, weights: Floats, nodes: Floats) -> Floats:
    """Each weight goes to the two nodes beside its value, so that the mean is kept."""
    places = np.interp(values, nodes, np.arange(len(nodes)))
    below = np.minimum(places.astype(np.int64), len(nodes) - 2)
    upper = weights * (places - below)
    lower = np.bincount(below, weights - upper, len(nodes))
    return np.asarray(lower + np.bincount(below + 1, upper, len(nodes)), dtype=np.float64)


@storable
@dataclass(frozen=True, eq=False)
class StillWaterLaw:
    """The `TailLaw` of the water level: for each draw, the GPD through three of its levels."""

    convolution: Convolution
    threshold: float

    RATES = np.array([0.5, 5e-3, 5e-5])
    _AXES = (np.linspace(-5, 5, 3), np.linspace(-5, 5, 7), np.linspace(-5, 5, 21))

    def through(self, curves: Floats) -> Floats:
        """The logs of the rate and the scale at the threshold, and the shape; a row a curve."""
        levels = np.array([self.convolution.levels_at(curve, self.RATES) for curve in curves])
        low, middle, high = np.minimum(levels, self.convolution.levels[-1]).T
        step = math.log(self.RATES[0] / self.RATES[1])
        shape = np.clip(np.log(np.maximum(high - middle, 1e-300) / (middle - low)) / step, -0.95, 2)
        scale = (middle - low) / (step * special.exprel(shape * step))
        here = np.maximum(scale + shape * (self.threshold - low), 0.05 * scale)
        hazard = self.convolution.surge.point.tail.family.hazard(low, self.threshold, here, shape)
        return np.column_stack(
            [math.log(self.RATES[0]) + np.minimum(hazard, 20), np.log(here), shape]
        )

    @cached_property
    def _table(self) -> Floats:
        scores = np.array(np.meshgrid(*self._AXES, indexing="ij"))
        curves = self.convolution.rates(self.convolution.surge.parameters(scores.reshape(3, -1)))
        return self.through(curves).reshape(*scores.shape[1:], 3)

    def at(self, scores: Floats) -> tuple[Floats, Floats, Floats]:
        from scipy import interpolate  # slow to import

        rate, scale, shape = interpolate.interpn(
            self._AXES, self._table, np.clip(scores[:3].T, -5, 5)
        ).T
        return np.exp(rate), np.exp(scale), shape

    def under(self, prior: Prior) -> "StillWaterLaw":
        surge = self.convolution.surge.under(prior)
        return replace(self, convolution=replace(self.convolution, surge=surge))
