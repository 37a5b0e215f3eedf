"""Several models and thresholds for the same data, side by side on one basis."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

import numpy as np

from stormtail.base.arrays import Times
from stormtail.base.errors import InputError
from stormtail.base.results import Caution, Estimate
from stormtail.base.sample import Sample
from stormtail.events.exposure import row_hours
from stormtail.events.maxima import is_yearly
from stormtail.events.peaks import storm_peaks
from stormtail.events.threshold import Threshold
from stormtail.margins.climate import Trend
from stormtail.margins.maxima.record import MODELS
from stormtail.margins.posterior import PriorChoice
from stormtail.margins.results import ColumnFit, Compared, Estimator, Model

MOST_ALTERNATIVES, MOST_COLUMNS = 12, 12


@dataclass(frozen=True)
class Alternative:
    """Another way to fit. A `prior` or `trend` of None is that of the main fit."""

    model: Model = "gpd"
    threshold: Threshold | Literal["auto"] | None = None
    r: int | None = None
    estimator: Estimator = "likelihood"
    prior: PriorChoice | None = None
    trend: Trend | None = None
    name: str | None = None

    @property
    def label(self) -> str:
        start, words = self.threshold, [str(self.model)]
        if isinstance(start, Threshold):
            words += [
                f"{key} {x:g}" for key, x in vars(start).items() if isinstance(x, int | float)
            ]
        words += ["auto"] * (start == "auto") + [f"r = {self.r}"] * (self.r is not None)
        words += ["L-moments"] * (self.estimator == "l_moments")
        words += ["prior"] * (self.prior not in (None, "none"))
        return self.name or ", ".join(words + ["trend"] * bool(self.trend and self.trend.terms))

    def beside(self, main: "Alternative") -> "Alternative":
        """Estimators without a likelihood take no prior, and a trend without terms is none."""
        plain = self.estimator == "l_moments" or self.model == "moment"
        trend = main.trend if self.trend is None else self.trend
        return replace(
            self,
            prior=self.prior or ("none" if plain else main.prior),
            trend=trend if trend and trend.terms else None,
        )


class _Fit(Protocol):
    @property
    def columns(self) -> dict[str, ColumnFit]: ...
    @property
    def warnings(self) -> tuple[Caution, ...]: ...


def check_comparison(alternatives: Sequence[Alternative], columns: int, pooled: bool) -> None:
    if len(alternatives) > MOST_ALTERNATIVES + 1 or columns > MOST_COLUMNS:
        raise InputError(
            "limit_exceeded",
            f"`compare` takes {MOST_ALTERNATIVES} alternatives for at most {MOST_COLUMNS} columns.",
        )
    if pooled or any(each.model == "gamma_gpd" for each in alternatives):
        raise InputError(
            "bad_option", "`compare` is for fits without `covariates` or `pool_shape`."
        )


def compared(
    fit: Callable[..., _Fit],
    alternatives: Sequence[Alternative],
    sample: Sample,
    names: Sequence[str],
    time: Times | None,
    events_per_year: float | None,
    periods: Sequence[float],
) -> Iterator[Compared]:
    """Every level is the one that storms pass once in its period, on average.

    The first alternative is the main fit. One that cannot be fitted gives its reason.
    """
    main = alternatives[0]
    yearly = is_yearly(time) and (time is not None or events_per_year in (None, 1))
    ranked = yearly and any(each.model == "r_largest" for each in alternatives)
    for name in names[:1] if ranked else names:
        for each in (alternative.beside(main) for alternative in alternatives):
            own = names if ranked and each.model == "r_largest" else [name]
            try:
                data = sample.select([*own, *(each.trend.columns if each.trend else ())])
                options = _on_one_basis(each, data, time, events_per_year, periods, yearly)
                found = fit(each, **options)
            except InputError as error:
                nothing = Estimate(math.nan)
                yield Compared(
                    name, each.label, each.model, None, 0, nothing, (), math.nan, (), error.message
                )
                continue
            column = found.columns[name]
            rows = (
                replace(row, period=t) for row, t in zip(column.return_levels, periods, strict=True)
            )
            yield Compared(
                name,
                each.label,
                each.model,
                None if each.model in MODELS else column.threshold,
                column.exceedances,
                column.shape,
                tuple(rows),
                column.goodness_of_fit.p_value,
                tuple(warning.code for warning in found.warnings),
            )


def _on_one_basis(
    each: Alternative,
    data: Sample,
    time: Times | None,
    rate: float | None,
    periods: Sequence[float],
    yearly: bool,
) -> dict[str, Any]:
    options = {"data": data, "time": time, "events_per_year": rate, "return_periods": periods}
    if each.model in MODELS:
        return options | {"basis": "rate"}
    if yearly:
        # A tail of annual maxima gives the chance in a year, which is less than the rate.
        chances = -np.expm1(-1 / np.array(periods))
        return options | {"events_per_year": 1.0, "return_periods": (1 / chances).tolist()}
    if time is None or row_hours(time) is None:
        return options
    # A tail of a series would count one storm many times.
    storms = storm_peaks(data, time, reference=data.names[:1], associated=True)
    return options | {
        "data": storms.peaks,
        "time": storms.peak_time,
        "events_per_year": storms.events_per_year,
    }
