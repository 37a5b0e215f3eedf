"""Margins fitted beforehand, perhaps to a longer record, for use in a dependence analysis."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.wording import listed
from stormtail.margins.results import Model
from stormtail.margins.scales import laplace_from_survival
from stormtail.margins.spline.law import SplineLaw
from stormtail.margins.tail_fit import tail_margin
from stormtail.margins.tails import TailMargin
from stormtail.margins.transform import Margin, Standardised, drawn_columns

_IMPOSSIBLE = 1e-14


@dataclass(frozen=True, eq=False)
class FittedTails:
    """GPD, moment or Weibull margins.

    In a resample each tail is fitted again at its threshold or k: to the resample itself if the
    data are those of the fit, and otherwise to an independent resample of the fit's own record.
    """

    model: Model
    tails: Mapping[str, TailMargin]

    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        require_fitted(sample.names, self.tails)
        margins, survivals = [], []
        for name, column in zip(sample.names, drawn_columns(sample, rows), strict=True):
            margin, record = self.tails[name], self.tails[name].body.values
            k = round(margin.fraction * len(record))
            if rows is not None and _same_values(sample.column(name), record):
                margin = tail_margin(self.model, name, column, margin.threshold, k)
            elif rng is not None:
                drawn = record[rng.integers(len(record), size=len(record))]
                refit = tail_margin(self.model, name, drawn, margin.threshold, k)
                margin = replace(refit, body=margin.body)
            margins.append(margin)
            survivals.append(margin.survival(column))
        return _standardised(sample.names, survivals, margins, check=rows is None and rng is None)


@dataclass(frozen=True, eq=False)
class FittedSplines:
    """Gamma-GPD margins, with the covariates of the rows to be transformed.

    Each value is transformed given its own covariates, or without them where they are missing.
    The way back is the distribution of a storm whatever its covariates.
    """

    laws: Mapping[str, SplineLaw]
    angles: Mapping[str, Floats]

    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        require_fitted(sample.names, self.laws)
        survivals, margins = zip(
            *(self._transform(sample, name, rng) for name in sample.names), strict=True
        )
        drawn = [survival if rows is None else survival[rows] for survival in survivals]
        return _standardised(sample.names, drawn, margins, check=rows is None and rng is None)

    def survivals(self, sample: Sample) -> Floats:
        """The covariate-free exceedance probabilities, uniform if the model is right."""
        return np.array([self._transform(sample, name, None)[0] for name in sample.names]).T

    def _transform(
        self, sample: Sample, name: str, rng: np.random.Generator | None
    ) -> tuple[Floats, Margin]:
        law, angles, column = self.laws[name], self.angles[name], sample.column(name)
        if angles.shape[1] != sample.rows:
            raise InputError(
                "covariates_mismatch",
                f"These gamma_gpd margins hold the covariates of {angles.shape[1]} rows, but the "
                f"data have {sample.rows}. Fit the margins to the rows you analyse.",
            )
        coefficients = law.draw(rng)
        margin = law.omnidirectional(coefficients)
        survival = law.survival(coefficients, column, np.nan_to_num(angles))
        unknown = np.isnan(angles).any(axis=0) & ~np.isnan(column)
        if unknown.any():
            survival[unknown] = margin.survival(column[unknown])
        return survival, margin


def require_fitted(names: Sequence[str], fitted: Collection[str]) -> None:
    if lacking := [name for name in names if name not in fitted]:
        raise InputError(
            "margin_not_fitted",
            f"The fitted margins have no column {listed(lacking)}; they have "
            f"{listed(list(fitted))}. Choose among those with `data.columns`, or fit again.",
        )


def _same_values(column: Floats, record: Floats) -> bool:
    present = column[~np.isnan(column)]
    close = 1e-11 * float(np.abs(record).sum())
    return len(present) == len(record) and math.isclose(present.sum(), record.sum(), abs_tol=close)


def _standardised(
    names: Sequence[str], survivals: Sequence[Floats], margins: Sequence[Margin], check: bool
) -> Standardised:
    laplace, beyond, unlike = [], [], []
    for name, survival in zip(names, survivals, strict=True):
        present = survival[~np.isnan(survival)]
        if check and len(present) and _is_unlike(name, present):
            unlike.append(name)
        if (present < _IMPOSSIBLE).any():
            beyond.append(name)
        # A value that the fit calls impossible is put just past the others.
        possible = present[(present >= _IMPOSSIBLE) & (present < 1)]
        least = min(possible.min(initial=1) / 2, 1 / (len(present) + 2))
        greatest = max((1 + possible.max(initial=0)) / 2, 1 - 1 / (len(present) + 2))
        laplace.append(laplace_from_survival(np.clip(survival, least, min(greatest, 1 - 1e-12))))
    messages = {
        "beyond_end_point": beyond
        and f"Values of {listed(beyond)} reach the upper end point of the fitted margin, and were "
        "ranked just above the rest. The fitted tail is too short: try another threshold or model.",
        "margins_mismatch": unlike
        and f"The values of {listed(unlike)} are not distributed as the fitted margins say. The "
        "fit must describe the same kind of event, with the same picking level and filters.",
    }
    warnings = tuple(Caution(code, message) for code, message in messages.items() if message)
    return Standardised(np.array(laplace).T, tuple(margins), warnings)


def _is_unlike(name: str, survival: Floats) -> bool:
    """By Kolmogorov's distance at the mid-ranks, with room for serial dependence."""
    room = 2 / math.sqrt(len(survival))
    if abs(survival.mean() - 0.5) > 0.35 + room / 4:
        side = "above" if survival.mean() < 0.5 else "below"
        raise InputError(
            "margins_mismatch",
            f"Column '{name}' lies far {side} the data that its margin was fitted to. Check the "
            "units, the fit's QQ plot, and that both are sea states or both storm peaks.",
        )
    levels, counts = np.unique(survival, return_counts=True)
    distance = np.abs(levels - (np.cumsum(counts) - counts / 2) / len(survival)).max()
    return bool(distance > 0.1 + room)
