"""The shift method of de Haan and de Ronde (1998), and Ledford and Tawn's (1997) form of it."""

import itertools
import math
from dataclasses import dataclass, field, replace

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.design.failure.rays import Entries, Levels, Rays, first_crossings
from stormtail.design.failure.record import Storms
from stormtail.margins.margin import Tail

# Candidates for log c, out to c = 1e100.
_LOG_FACTORS = 230 * np.linspace(0, 1, 128)[None] ** 2


@dataclass(frozen=True, eq=False)
class Shift:
    """p = count/(n·c^(1/η)), where `count` storms fail once made c times rarer in every variable.

    `rarities` holds the storms that are above some threshold; no other can fail.
    """

    storms: Storms
    fitted: list[Tail]
    tails: list[Tail]
    levels: Levels
    rarities: Floats
    eta: float = math.nan
    extra_count: float = 0.0
    # Shared with the Ledford-Tawn form, which has the same counts and factors.
    counted: dict[bytes, tuple[Floats, Floats]] = field(default_factory=dict)

    @property
    def parameter(self) -> float:
        return self.eta

    def log_factors(self, limits: Floats) -> Floats:
        """log c, which puts (c, …, c) on the boundary: at least 0, and infinite if none does."""
        starts = np.array([[[tail.start]] for tail in self.fitted])
        nodes = _LOG_FACTORS
        for sections in (64, 0) if self.storms.fineness == 1 else (64, 64, 64, 0):
            nodes = first_crossings(nodes, self._loads(starts + nodes), limits, sections)
        return nodes[:, 0]

    def counts(self, limits: Floats, log_factors: Floats) -> Floats:
        shifted = self.rarities[:, None] + log_factors[:, None]
        counts = (self._loads(shifted) > limits[:, None]).sum(axis=1) * (log_factors < np.inf)
        # A region that already holds the thresholds needs no shift.
        for m in (log_factors == 0).nonzero()[0]:
            counts[m] = np.count_nonzero(self.storms.loads > limits[m])
        return np.asarray(counts, dtype=np.float64)

    def probabilities(self, limits: Floats) -> Floats:
        if (key := limits.tobytes()) not in self.counted:
            log_factors = self.log_factors(limits)
            self.counted[key] = self.counts(limits, log_factors) + self.extra_count, log_factors
        return self._scaled(*self.counted[key])

    def with_other_factors(self, limit: float, log_factors: Floats) -> tuple[Floats, Floats]:
        """Counts and probabilities for any c. Past the usual one, every storm may fail."""
        everyone = _rarities(self.fitted, self.storms.values)
        failing = [np.sum(self._loads(everyone + shift) > limit) for shift in log_factors]
        counts = np.array(failing, dtype=np.float64)
        return counts, self._scaled(counts, log_factors)

    def entries(self, limit: float) -> Entries | None:
        log_factor = float(self.log_factors(np.array([limit]))[0])
        if not 0 < log_factor < math.inf:
            return None
        # Each storm that fails once shifted stands for as many failures as any other.
        failing = self.rarities[:, self._loads(self.rarities + log_factor) > limit]
        nodes = np.linspace(-12, log_factor, 200)
        # Far below its threshold a tail's formula gives values that no sea has.
        lowest = self.storms.ascending[:, :1, None]
        points = np.maximum(self.levels(failing[:, :, None] + nodes), lowest)
        last_step_only = np.append(np.zeros(len(nodes) - 1), 1.0)
        rays = Rays.through(self.storms.region, points, last_step_only, np.ones(failing.shape[1]))
        return rays.entries(limit)

    def lesser_columns(self, limit: float) -> list[str]:
        """The columns that may be ten times less rare than the others in a failure."""
        log_factor = float(self.log_factors(np.array([limit]))[0])
        if log_factor == math.inf and not self.storms.endless:
            return fit_shift(replace(self.storms, endless=True)).lesser_columns(limit)
        if not 0 < log_factor < math.inf:
            return []
        just_inside = np.array([[tail.start] for tail in self.fitted]) + log_factor + 0.01
        fails = self._loads(just_inside - math.log(10) * np.eye(len(just_inside))) > limit
        return list(itertools.compress(self.storms.region.columns, fails))

    def shifted(self, points: Floats, log_factor: float) -> Floats:
        return self.levels(_rarities(self.fitted, points) + log_factor)

    def _loads(self, rarities: Floats) -> Floats:
        return self.storms.region.load(self.levels(rarities))

    def _scaled(self, counts: Floats, log_factors: Floats) -> Floats:
        eta = 1.0 if math.isnan(self.eta) else self.eta
        return np.asarray(np.minimum(counts / self.storms.size * np.exp(-log_factors / eta), 1))


def fit_shift(storms: Storms, extra_count: float = 0.0) -> Shift:
    fitted = storms.fitted_tails("moment")
    tails = storms.extrapolating(fitted)
    thresholds = np.array([[tail.threshold] for tail in fitted])
    extreme = storms.values.compress((storms.values > thresholds).any(axis=0), axis=1)
    rarities = _rarities(fitted, extreme)
    return Shift(storms, fitted, tails, Levels(tails), rarities, extra_count=extra_count)


def with_hill_eta(shift: Shift) -> Shift:
    """η is Hill's estimate from the k largest minima of the Pareto scores, and at most 1."""
    k = shift.storms.k
    least = np.partition(shift.storms.survivals.max(axis=0), k)[: k + 1]
    return replace(shift, eta=min(max(float(np.log(least[k] / least[:k]).mean()), 1e-3), 1.0))


def _rarities(tails: list[Tail], points: Floats) -> Floats:
    return np.array([tail.rarity(row) for tail, row in zip(tails, points, strict=True)])
