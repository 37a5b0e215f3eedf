"""Wave periods that stay physical: the breaking limit, and a period's law in high seas."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.wording import listed
from stormtail.events.roles import WAVE_HEIGHT

FEWEST_PERIODS = 10
# A small tail is made up to this many storms, if the upper half holds them.
STORMS_USED = 50

GRAVITY = 9.81
_PERIOD = re.compile(
    r"period|(?<![a-z])(t[pzesm]\d*|tm[-_]?\d+|t0\d|r?tpeak|tps|[ad]pd|mwp|pp1d|vt(pk|m\d+|za))"
    r"(?![a-z])"
)
_PEAK_PERIOD = re.compile(r"peak|dominant|(?<![a-z])(tps?|dpd|pp1d|vtpk)(?![a-z])")
_NEITHER = re.compile(r"dir(?!ect\b)|spread")
# The usual limits of a sea state's steepness, by its mean and by its peak period.
_STEEPEST_MEAN, _STEEPEST_PEAK = 1 / 10, 1 / 15
# A single wave breaks here, so no record raises the limit further.
_BREAKING = 1 / 7
_FALSE_ROWS = 0.01


def is_wave_height(name: str) -> bool:
    words = name.lower()
    named = WAVE_HEIGHT.search(words) or words in ("h", "height", "wave", "waves")
    return bool(named) and not (_NEITHER.search(words) or "period" in words)


def is_wave_period(name: str) -> bool:
    words = name.lower()
    return bool(_PERIOD.search(words)) and not (_NEITHER.search(words) or is_wave_height(name))


def steepness(height: ArrayLike, period: ArrayLike) -> Floats:
    """2πHs/(gT²), in metres and seconds."""
    return np.asarray(2 * np.pi * np.asarray(height) / (GRAVITY * np.square(period)))


def shortest_period(height: ArrayLike, steepest: float) -> Floats:
    return np.asarray(np.sqrt(2 * np.pi * np.maximum(height, 0) / (GRAVITY * steepest)))


def breaking_limit(name: str, heights: Floats, periods: Floats) -> float:
    """The greatest steepness for the period `name`: the usual limit, or the record's steepest sea.

    Infinite if the record is so often past breaking that it cannot be in metres and seconds.
    """
    both = (heights > 0) & (periods > 0)
    seen = steepness(heights[both], periods[both])
    possible = seen[seen <= _BREAKING]
    if len(possible) < (1 - _FALSE_ROWS) * len(seen):
        return math.inf
    usual = _STEEPEST_PEAK if _PEAK_PERIOD.search(name.lower()) else _STEEPEST_MEAN
    return float(possible.max(initial=usual))


def above_the_cut(scores: ArrayLike, cut: ArrayLike) -> Floats:
    """The quantiles, at those normal scores, of a standard normal variable that exceeds `cut`."""
    logs = special.log_ndtr(np.negative(scores)) + special.log_ndtr(np.negative(cut))
    return np.asarray(-special.ndtri_exp(np.minimum(logs, -1e-300)))


@dataclass(frozen=True)
class PeriodLaw:
    """log T given Hs is normal about a line in log Hs, and cut off at the breaking limit."""

    intercept: float
    slope: float
    spread: float
    steepest: float

    def quantiles(self, height: float, probabilities: ArrayLike) -> Floats:
        if not 0 < height < math.inf:
            return np.full(np.shape(probabilities), np.nan)
        centre = self.intercept + self.slope * math.log(height)
        with np.errstate(divide="ignore"):
            cut = (np.log(shortest_period(height, self.steepest)) - centre) / self.spread
        scores = above_the_cut(special.ndtri(probabilities), cut)
        return np.asarray(np.exp(centre + self.spread * scores))


def fit_period_law(storms: Floats, steepest: float) -> PeriodLaw:
    """By least squares on rows of height and period. The slope, ½ at one steepness, is 0 to 1."""
    x, y = np.log(storms[(storms > 0).all(axis=1)]).T
    if len(x) < FEWEST_PERIODS or not (np.ptp(x) and np.ptp(y)):
        raise InputError(
            "too_few_exceedances",
            f"A period needs {FEWEST_PERIODS} high storms in which it is known and varies.",
        )
    slope = float(np.clip(np.mean((x - x.mean()) * y) / x.var(), 0, 1))
    residuals = y - slope * x
    spread = max(float(residuals.std(ddof=2)), 1e-9)
    return PeriodLaw(float(residuals.mean()), slope, spread, steepest)


def no_breaking_limit(names: Sequence[str]) -> Iterator[Caution]:
    if names:
        yield Caution(
            "no_breaking_limit",
            f"With {listed(names)} the record is often steeper than waves can be, so no breaking "
            "limit was applied. Give heights in metres and periods in seconds.",
        )
