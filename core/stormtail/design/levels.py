"""Levels as users state them, a return period or a value, and as probabilities per event."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.design.refusals import margins_without_tail, not_given
from stormtail.events.covariates import as_times
from stormtail.events.exposure import while_observed
from stormtail.margins.margin import Margin
from stormtail.margins.scales import laplace_from_survival, survival_from_laplace
from stormtail.margins.transform import EmpiricalMargins, Margins
from stormtail.numerics.fitted import Fitted

LEAST_SURVIVAL = 1e-15


def survival_of_period(period: float, events_per_year: float | None) -> float:
    """The probability per event of what is exceeded once in `period` years on average."""
    if events_per_year is None:
        raise InputError(
            "no_event_rate",
            "A return period needs the number of events a year, and the data have no times. "
            "Give events_per_year.",
        )
    events = period * events_per_year
    if not (period > 0 and 1 < events <= 1 / LEAST_SURVIVAL):
        raise InputError(
            "bad_return_period",
            f"A return period of {period:g} years spans {events:g} events. It must span more than "
            f"one and at most {1 / LEAST_SURVIVAL:g}.",
        )
    return 1 / events


def survival_of_value(name: str, margin: Margin, value: float) -> float:
    """The probability per event of exceeding `value`; 0 past the margin's end point."""
    survival = float(margin.survival(value)) if math.isfinite(value) else math.nan
    if math.isnan(survival):
        raise InputError(
            "beyond_margin",
            f"The margin of '{name}' cannot tell how rare {value:g} is: empirical margins end at "
            "the largest value seen. Fit with gpd margins, or give a return period.",
        )
    return survival


def require_modelled(name: str, margin: Margin, laplace: float, threshold: float) -> None:
    """Refuse to condition on a column, or at a level, that the fit does not cover."""
    if math.isinf(threshold):
        raise not_given(name)
    if not laplace >= threshold - 1e-9 or laplace <= 0:
        survival = float(survival_from_laplace(threshold))
        raise InputError(
            "below_threshold",
            f"The fit holds only where '{name}' is above {float(margin.level(survival)):.4g}, "
            f"which {survival:.1%} of events exceed. Ask for a rarer level, or fit with a lower "
            "quantile.",
        )


def laplace_level(survival: float) -> float:
    return float(laplace_from_survival(survival))


def check_common(events_per_year: float | None, confidence: float) -> None:
    if events_per_year is not None and not 0 < events_per_year < math.inf:
        raise InputError("bad_event_rate", "events_per_year must be positive.")
    if not 0 < confidence < 1:
        raise InputError("bad_confidence", "confidence must lie between 0 and 1.")


def require_periods(periods: Sequence[float]) -> None:
    if not len(periods) or not all(0 < period < math.inf for period in periods):
        raise InputError("bad_return_period", "Give at least one return period, each positive.")


def require_resamples(bootstrap: int) -> None:
    if bootstrap < 0:
        raise InputError("bad_bootstrap", "bootstrap is a number of resamples: 0 or more.")


def own_rates(
    sample: Sample, time: ArrayLike | None, events_per_year: float | None
) -> tuple[float | None, dict[str, float]]:
    """The events a year while all the columns were observed, and while each was."""
    stamps = None if time is None else as_times(time, sample.rows)
    if events_per_year is None:
        return None, {}
    present = ~np.isnan(sample.values.T)
    joint, *each = (
        while_observed(stamps, rows)[1] for rows in np.vstack([present.all(axis=0), present])
    )
    rates = {name: events_per_year * ratio for name, ratio in zip(sample.names, each, strict=True)}
    return events_per_year * joint, rates


def from_the_fit(fitted: Fitted[Any]) -> tuple[Caution, ...]:
    """A fit's warnings hold for whatever is made from it."""
    return tuple(Caution(each.code, f"From the fit: {each.message}") for each in fitted.warnings)


def require_tails(margins: Margins) -> None:
    if isinstance(margins, EmpiricalMargins):
        raise margins_without_tail()


def exponential_strata(count: int) -> Floats:
    """The midpoints of `count` equally likely strata of a unit exponential."""
    return -np.log((np.arange(count) + 0.5) / count)
