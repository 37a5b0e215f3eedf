"""Margins for the dependence analyses: from the user's units to the Laplace scale and back."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.margins import scales
from stormtail.margins.gpd import fit_gpd, gpd_excess, gpd_survival
from stormtail.numerics.ranks import sample_quantile, uniform_scores

FEWEST_EXCEEDANCES = 10


class Margin(Protocol):
    """One variable's distribution per event. Both ways give NaN beyond what it can tell."""

    def survival(self, level: ArrayLike) -> Floats: ...

    def level(self, survival: ArrayLike) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Standardised:
    """A sample on the Laplace scale, missing where it was, and each column's way back."""

    laplace: Floats
    margins: tuple[Margin, ...]
    warnings: tuple[Caution, ...] = ()


class Margins(Protocol):
    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        """Fit to the sample, or to the resample `rows` of it.

        A resample also passes its generator, from which margins with a posterior take a draw.
        """


@dataclass(frozen=True, eq=False)
class RankMargin:
    """Linear between the observed values' average ranks; NaN above the largest."""

    values: Floats

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        levels, counts = np.unique(self.values[~np.isnan(self.values)], return_counts=True)
        return levels, 1 - (np.cumsum(counts) - (counts - 1) / 2) / (counts.sum() + 1)

    def survival(self, level: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(level, float), *self._table, right=np.nan))

    def level(self, survival: ArrayLike) -> Floats:
        levels, survivals = self._table
        wanted = np.asarray(survival, float) * (1 + 1e-12)
        return np.asarray(np.interp(wanted, survivals[::-1], levels[::-1], left=np.nan))


@dataclass(frozen=True, eq=False)
class GpdMargin:
    """Ranks up to the threshold; above it, the exceedance fraction times a GPD."""

    body: RankMargin
    threshold: float
    fraction: float
    scale: float
    shape: float

    def survival(self, level: ArrayLike) -> Floats:
        excess = np.asarray(level, float) - self.threshold
        tail = self.fraction * gpd_survival(excess, self.scale, self.shape)
        return np.where(excess > 0, tail, np.maximum(self.body.survival(level), self.fraction))

    def level(self, survival: ArrayLike) -> Floats:
        relative = np.asarray(survival, float) / self.fraction
        tail = self.threshold + gpd_excess(np.minimum(relative, 1), self.scale, self.shape)
        return np.where(relative < 1, tail, np.minimum(self.body.level(survival), self.threshold))


@dataclass(frozen=True)
class EmpiricalMargins:
    """Average ranks over n + 1."""

    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        columns = drawn_columns(sample, rows)
        laplace = [scales.laplace_from_survival(uniform_scores(-column)) for column in columns]
        return Standardised(np.array(laplace).T, tuple(map(RankMargin, columns)))


@dataclass(frozen=True)
class GpdMargins:
    """Ranks up to each column's sample quantile, and a fitted GPD above it."""

    quantile: float = 0.9

    def __post_init__(self) -> None:
        if not 0 <= self.quantile <= 1:
            raise InputError("bad_quantile", "The margins' quantile must lie between 0 and 1.")

    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        margins, laplace, bounded = [], [], []
        for name, column in zip(sample.names, drawn_columns(sample, rows), strict=True):
            margin = self._fit(name, column)
            survival = uniform_scores(-column)
            above = column > margin.threshold
            tail = gpd_survival(column[above] - margin.threshold, margin.scale, margin.shape)
            # On the bound ξ = −1 the largest value is the end point, and keeps its rank.
            survival[above] = np.where(tail > 1e-14, margin.fraction * tail, survival[above])
            margins.append(margin)
            laplace.append(scales.laplace_from_survival(survival))
            if margin.shape <= -1:
                bounded.append(name)
        message = (
            f"The GPD shape sits on its bound of -1 for {', '.join(bounded)}: the fitted tail ends "
            "at the largest value seen. Lower the margins' quantile, or use empirical margins."
        )
        warnings = (Caution("margin_on_bound", message),) if bounded else ()
        return Standardised(np.array(laplace).T, tuple(margins), warnings)

    def _fit(self, name: str, column: Floats) -> GpdMargin:
        present = column[~np.isnan(column)]
        return gpd_margin(name, present, sample_quantile(present, self.quantile))


@dataclass(frozen=True)
class KnownMargins:
    """Data that are already on a standard scale, which is checked."""

    scale: Literal["laplace", "frechet"] = "laplace"

    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        laplace = self._to_laplace(np.array(drawn_columns(sample, rows)).T)
        if rows is None:
            for name, given, column in zip(sample.names, sample.values.T, laplace.T, strict=True):
                self._check(name, column[~np.isnan(given)])
        return Standardised(laplace, (self,) * len(sample.names))

    def survival(self, level: ArrayLike) -> Floats:
        return scales.survival_from_laplace(self._to_laplace(np.asarray(level, float)))

    def level(self, survival: ArrayLike) -> Floats:
        laplace = scales.laplace_from_survival(survival)
        return laplace if self.scale == "laplace" else scales.frechet_from_laplace(laplace)

    def _to_laplace(self, values: Floats) -> Floats:
        if self.scale == "laplace":
            return values
        return scales.laplace_from_frechet(np.maximum(values, 0))

    def _check(self, name: str, laplace: Floats) -> None:
        # Kolmogorov's distance, with room for ties and serial dependence.
        uniform = np.sort(scales.survival_from_laplace(-laplace))
        distance = np.abs(uniform - np.linspace(0, 1, len(uniform) + 2)[1:-1]).max(initial=0)
        if not np.isfinite(laplace).all() or distance > 0.1 + 2 / np.sqrt(max(len(uniform), 1)):
            raise InputError(
                "wrong_scale",
                f"Column '{name}' is not on the standard {self.scale} scale: its distribution "
                f"function is off by {distance:.2f}. For data in their own units, use gpd or "
                "empirical margins.",
            )


def gpd_margin(name: str, values: Floats, threshold: float) -> GpdMargin:
    present = values[~np.isnan(values)]
    excesses = exceedances_of(name, present, threshold) - threshold
    scale, shape, _ = fit_gpd(excesses)
    if np.isnan(shape):
        raise InputError(
            "margin_not_converged",
            f"The GPD fit to column '{name}' did not converge. Try another threshold.",
        )
    return GpdMargin(RankMargin(present), threshold, len(excesses) / len(present), scale, shape)


def exceedances_of(name: str, present: Floats, threshold: float) -> Floats:
    above = present[present > threshold]
    if len(above) < FEWEST_EXCEEDANCES:
        largest = f" (its largest value is {present.max():g})" if len(present) else ""
        raise InputError(
            "too_few_exceedances",
            f"Column '{name}' has {len(above)} exceedances of {threshold:g}{largest}, and fitting "
            f"a tail needs {FEWEST_EXCEEDANCES}. Lower the threshold or the margins' quantile, or "
            "send more rows.",
        )
    return above


def drawn_columns(sample: Sample, rows: Ints | None) -> list[Floats]:
    return [column if rows is None else column[rows] for column in sample.values.T]
