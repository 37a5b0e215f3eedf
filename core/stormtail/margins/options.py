"""The defaults and checks of a marginal fit's options."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal, get_args

from stormtail.base.errors import InputError
from stormtail.events.threshold import Threshold
from stormtail.margins.periods import Periods
from stormtail.margins.results import Model
from stormtail.margins.spline.covariates import Covariates

DEFAULT_PERIODS = (10.0, 100.0)
DEFAULT_ITERATIONS = 30_000
DEFAULT_SECTORS = 8
DEFAULT_RESAMPLES = 200


def default_threshold(model: Model) -> Threshold:
    return Threshold(quantile=0.7 if model == "gamma_gpd" else 0.9)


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
    model: Model, threshold: Threshold | Literal["auto"], covariates: Covariates | None
) -> None:
    if model not in get_args(Model):
        raise InputError("bad_option", f"`model` must be one of {', '.join(get_args(Model))}.")
    if threshold != "auto" and not isinstance(threshold, Threshold):
        raise InputError("bad_threshold", "`threshold` must be a Threshold or 'auto'.")
    if model != "gamma_gpd":
        if covariates:
            raise InputError("bad_option", "`covariates` need the gamma_gpd model.")
    elif not covariates:
        raise InputError(
            "no_covariates",
            'gamma_gpd needs `covariates`, such as {"direction": COLUMN} or {"season": true}.',
        )
    elif threshold == "auto" or not 0.1 <= (threshold.quantile or 0) <= 0.99:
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
