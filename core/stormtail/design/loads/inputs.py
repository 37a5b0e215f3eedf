"""What is uncertain besides the sea: random inputs, and a fragility, which is a random limit.

Each is a rising function of a standard normal score.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError

Distribution = Literal["normal", "lognormal", "uniform", "gumbel", "empirical"]
Per = Literal["storm", "structure"]


class Uncertain(Protocol):
    @property
    def per(self) -> Per: ...

    def at(self, scores: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class RandomInput:
    """A quantity that is independent of the sea and of the other inputs.

    `mean` and `sd` are its own, also for a lognormal. `low` and `high` cut the distribution off;
    a uniform may be given by them alone. An empirical one takes each of `values`, or of those in
    the data's `column`, equally often. `per` is "storm" for what is drawn anew in each, such as
    the tide or a formula's scatter, and "structure" for what holds for life, such as a strength.
    """

    distribution: Distribution
    mean: float | None = None
    sd: float | None = None
    per: Per = "storm"
    low: float | None = None
    high: float | None = None
    column: str | None = None
    values: ArrayLike | None = None

    def check(self, name: str) -> None:
        kind, moments, ends = self.distribution, (self.mean, self.sd), (self.low, self.high)
        sources = (self.column is not None) + (self.values is not None)
        by_ends = kind == "uniform" and moments == (None, None) and None not in ends
        faults = {
            f"its distribution must be one of {', '.join(get_args(Distribution))}": (
                kind not in get_args(Distribution)
            ),
            "`per` must be storm or structure": self.per not in get_args(Per),
            "an empirical input takes `column` or `values`, and no other numbers": (
                kind == "empirical" and (sources != 1 or {*moments, *ends} != {None})
            ),
            "`column` and `values` are for an empirical input": kind != "empirical" and sources,
            "it needs `mean` and `sd`" + ", or `low` and `high`" * (kind == "uniform"): (
                kind != "empirical" and None in moments and not by_ends
            ),
            "its numbers must be below 1e100 in size": not all(
                abs(x or 0) < 1e100 for x in (*moments, *ends)
            ),
            "`sd` cannot be negative": (self.sd or 0) < 0,
            "a lognormal's `mean` is that of the quantity itself, and must be positive": (
                kind == "lognormal" and not (self.mean or 0) > 1e-100
            ),
            "`low` must be below `high`": not self._ends[0] < self._ends[1],
        }
        for fault, found in faults.items():
            if found:
                raise _bad_input(name, fault)
        if self.values is not None and not (len(self._sorted) and np.isfinite(self._sorted).all()):
            raise _bad_input(name, "it needs at least one value, and all must be finite")
        if kind != "empirical" and not self._share_inside > 1e-6:
            raise _bad_input(name, "next to none of it lies between `low` and `high`")

    def at(self, scores: Floats) -> Floats:
        below, above = special.ndtr(scores), special.ndtr(-scores)
        if self.distribution == "empirical":
            values = self._sorted
            return np.asarray(values.take((below * len(values)).astype(np.int64), mode="clip"))
        if self.sd == 0:
            return np.full(scores.shape, self.mean)
        law, (low, high), inside = self._law, self._ends, self._share_inside
        lower, upper = law.cdf(low) + inside * below, law.sf(high) + inside * above
        return np.asarray(np.where(scores < 0, law.ppf(lower), law.isf(upper)))

    @property
    def _sorted(self) -> Floats:
        values = np.asarray(self.values, dtype=np.float64).ravel()
        return np.sort(values[~np.isnan(values)])

    @property
    def _ends(self) -> tuple[float, float]:
        low, high = self.low, self.high
        return -math.inf if low is None else low, math.inf if high is None else high

    @property
    def _share_inside(self) -> float:
        low, high = self._ends
        if self.sd == 0:
            return float(low <= (self.mean or 0) <= high)
        return float(self._law.cdf(high) - self._law.cdf(low))

    @property
    def _law(self) -> Any:
        return _frozen_law(self.distribution, self.mean, self.sd, *self._ends)


@dataclass(frozen=True, eq=False)
class Fragility:
    """The probability of failure given a `load`, which is an expression.

    It is Φ(log(load/median)/log_sd), where `median` may be an expression too; or it is linear
    between `probabilities` at rising `loads`, 0 below the first and 1 above the last. With `per`
    "structure" it is the spread of one strength that holds for life.
    """

    load: str
    median: float | str | None = None
    log_sd: float | None = None
    loads: Sequence[float] | None = None
    probabilities: Sequence[float] | None = None
    per: Per = "storm"

    @property
    def is_table(self) -> bool:
        return self.loads is not None

    def check(self) -> None:
        given = [x is not None for x in (self.median, self.log_sd, self.loads, self.probabilities)]
        if given not in ([True, True, False, False], [False, False, True, True]):
            raise _bad_fragility("give `median` and `log_sd`, or `loads` and `probabilities`")
        if self.per not in get_args(Per):
            raise _bad_fragility("`per` must be storm or structure")
        if not self.is_table:
            if not 0 <= (self.log_sd or 0) <= 10:
                raise _bad_fragility("`log_sd` must be from 0 to 10")
            return
        loads, chances = self._table
        if not (loads.shape == chances.shape and len(loads) > 1 and (abs(loads) < 1e100).all()):
            raise _bad_fragility("give two or more finite `loads`, and a probability for each")
        if not (np.diff(loads) > 0).all():
            raise _bad_fragility("its `loads` must rise")
        if not (np.diff(chances, prepend=0, append=1) >= 0).all():
            raise _bad_fragility("its `probabilities` must lie from 0 to 1, and never fall")

    def at(self, scores: Floats) -> Floats:
        """The limit; for a lognormal, as a multiple of its median."""
        if not self.is_table:
            return np.exp((self.log_sd or 0) * scores)
        loads, chances = self._table
        return np.asarray(np.interp(special.ndtr(scores), chances, loads))

    @property
    def _table(self) -> tuple[Floats, Floats]:
        return np.ravel(np.asarray(self.loads, float)), np.asarray(self.probabilities, float)


def _bad_input(name: str, fault: str) -> InputError:
    return InputError("bad_input", f"The input '{name}' is not usable: {fault}.")


def _bad_fragility(fault: str) -> InputError:
    return InputError("bad_region", f"The fragility is not usable: {fault}.")


@functools.lru_cache(256)
def _frozen_law(
    distribution: str, mean: float | None, sd: float | None, low: float, high: float
) -> Any:
    """SciPy takes milliseconds to make one."""
    from scipy import stats  # slow to import

    if mean is None or sd is None:
        return stats.uniform(low, high - low)
    if distribution == "uniform":
        return stats.uniform(mean - math.sqrt(3) * sd, math.sqrt(12) * sd)
    if distribution == "lognormal":
        ratio = math.hypot(1, sd / mean)
        log_sd = math.sqrt(2 * math.log(ratio)) if sd > 1e-4 * mean else sd / mean
        return stats.lognorm(log_sd, scale=mean / ratio)
    if distribution == "gumbel":
        scale = sd * math.sqrt(6) / math.pi
        return stats.gumbel_r(mean - np.euler_gamma * scale, scale)
    return stats.norm(mean, sd)
