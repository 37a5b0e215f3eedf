"""The defaults and checks of a marginal fit's options."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.events.threshold import Threshold
from stormtail.margins.family import TailModel
from stormtail.margins.maxima.record import MODELS as MAXIMA
from stormtail.margins.results import Band, Basis, Model, ReturnCurve, ReturnLevel, estimates
from stormtail.margins.spline.covariates import Covariates
from stormtail.margins.tail import DEFAULT_QUANTILE

DEFAULT_PERIODS = (10.0, 100.0)
DEFAULT_ITERATIONS = 30_000
DEFAULT_SECTORS = 8
DEFAULT_RESAMPLES = 200

_CURVE_POINTS = 16


@dataclass(frozen=True)
class Periods:
    """The periods asked for, followed by those of the return-level curve."""

    years: tuple[float, ...]
    events_per_year: float | None
    rows: int

    def survivals(self, fraction: float) -> Floats:
        """For a tail that holds `fraction` of the events; empty without an event rate."""
        if self.events_per_year is None:
            return np.empty(0)
        asked = 1 / (self.events_per_year * np.array(self.years, dtype=np.float64))
        rarest = min(asked.min(initial=math.inf), 0.1 / self.rows)
        return np.append(asked, np.geomspace(fraction, rarest, _CURVE_POINTS))

    def report(
        self, fraction: float, levels: Band, predictive: Floats | None = None
    ) -> tuple[tuple[ReturnLevel, ...], ReturnCurve | None]:
        """Part the levels at `survivals` into those asked for and the curve."""
        if self.events_per_year is None:
            return (), None
        asked = len(self.years)
        curve = Band(levels.value[asked:], levels.lower[asked:], levels.upper[asked:])
        periods = 1 / (self.events_per_year * self.survivals(fraction)[asked:])
        predictive = np.full(len(levels.value), np.nan) if predictive is None else predictive
        rows = map(ReturnLevel, self.years, estimates(levels), predictive.tolist())
        return tuple(rows), ReturnCurve(periods, curve, predictive[asked:])


def yearly_rates(periods: Floats, basis: Basis) -> Floats:
    """How often a T-year level is passed: 1/T, or so that one year in T has it passed at all."""
    if basis == "rate":
        return 1 / periods
    if basis != "annual_maximum":
        raise InputError("bad_option", "`basis` must be rate or annual_maximum.")
    if (periods <= 1).any():
        raise InputError(
            "bad_return_period",
            "A T-year level is here the 1 − 1/T quantile of the annual maximum, so a return period "
            "must be over one year.",
        )
    return np.asarray(-np.log1p(-1 / periods))


def tail_model(model: Model) -> TailModel:
    """Maxima have a GPD tail too."""
    return model if model == "moment" or model == "weibull" else "gpd"


def default_threshold(model: Model, has_prior: bool) -> Threshold | None:
    """None leaves it to the one rule for tails with a prior."""
    if model == "gamma_gpd":
        return Threshold(quantile=0.7)
    return None if has_prior or model in MAXIMA else Threshold(quantile=DEFAULT_QUANTILE)


def filled_knots(covariates: Covariates, knots: Mapping[str, int] | None) -> dict[str, int]:
    both = len(covariates.names) == 2
    default = {"direction": 8 if both else 12, "season": 6 if both else 12}
    filled = {name: (knots or {}).get(name) or default[name] for name in covariates.names}
    if (
        set(knots or ()) - set(filled)
        or min(filled.values()) < 4
        or math.prod(filled.values()) > 200
    ):
        raise InputError(
            "bad_option",
            "`knots` takes 4 or more for each covariate in use, and their product is at most 200.",
        )
    return filled


def check_options(
    model: Model, threshold: Threshold | Literal["auto"] | None, covariates: Covariates | None
) -> None:
    if model not in get_args(Model):
        raise InputError("bad_option", f"`model` must be one of {', '.join(get_args(Model))}.")
    if threshold not in ("auto", None) and not isinstance(threshold, Threshold):
        raise InputError("bad_threshold", "`threshold` must be a Threshold or 'auto'.")
    if model in MAXIMA and threshold is not None:
        raise InputError("bad_threshold", f"The {model} model takes no `threshold`.")
    if model != "gamma_gpd":
        if covariates:
            raise InputError("bad_option", "`covariates` need the gamma_gpd model.")
    elif not covariates:
        raise InputError(
            "no_covariates",
            'gamma_gpd needs `covariates`, such as {"direction": COLUMN} or {"season": true}.',
        )
    elif not isinstance(threshold, Threshold) or not 0.1 <= (threshold.quantile or 0) <= 0.99:
        raise InputError(
            "bad_threshold",
            "A gamma_gpd threshold varies with the covariates, so give it as a `quantile` "
            "between 0.1 and 0.99.",
        )


def check_periods(years: Sequence[float] | None, rate: float | None, rows: int) -> Periods:
    if rate is None and years is not None and len(years):
        raise InputError("no_event_rate", "Return periods need `events_per_year`. Give it.")
    asked = tuple(map(float, DEFAULT_PERIODS if years is None else years))
    if not all(0 < number < math.inf for number in (*asked, 1 if rate is None else rate)):
        raise InputError("bad_option", "Return periods and `events_per_year` must be positive.")
    return Periods(asked, rate, rows)
