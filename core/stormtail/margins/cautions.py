"""Reasons to doubt marginal fits, each given once for all the columns it touches."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.wording import listed
from stormtail.margins.goodness import resolution
from stormtail.margins.results import ColumnFit, CovariateFit, Model
from stormtail.numerics.serial import SerialDependence

_FEW_EXCEEDANCES = 30
_FAR_BEYOND = 10
_SIGNIFICANT = 0.01
_SPARSE = 10
_STRONGLY_SERIAL = 0.3
_MANY_MISSING = 0.3

_MESSAGES = {
    "not_converged": "The chains for {} have not converged: see `convergence`, which needs R-hat "
    "below 1.05 and an effective size above 400. Raise `iterations` before you use this.",
    "margin_on_bound": "The shape for {} sits on its bound, so the model does not describe this "
    "tail, and its levels and intervals are not to be trusted. Try another threshold or model.",
    "irregular_shape": "The shape for {} is below -0.5, where likelihood theory fails: there are "
    "no standard errors, and the intervals are only a guide. Is the variable capped?",
    "few_exceedances": f"The tail of {{}} rests on fewer than {_FEW_EXCEEDANCES} exceedances. "
    "Lower the threshold or use a longer record.",
    "poor_fit": "The tail model fits {} poorly (Anderson-Darling p ≤ 0.01). Look at the QQ plot, "
    "and raise the threshold or add covariates.",
    "fit_not_tested": "The exceedances of {} are too few or too tied for a goodness-of-fit test.",
    "end_point_below_data": "The estimated upper end point of {} lies below the largest value "
    "seen, so long-period levels are too low. Use the gpd model, or another k.",
    "coarse_rounding": "The values of {} are coarsely rounded, and the threshold is not midway "
    "between two of them, which overstates or understates every excess. Set `threshold.value` "
    "midway, or use `auto`.",
    "period_too_short": "Some return levels of {} are null: so short a period has its level below "
    "the threshold, where the tail model says nothing. Lower the threshold.",
    "far_extrapolation": f"A return period is over {_FAR_BEYOND} times the record of {{}}. Its "
    "level rests on the model's form, and the interval does not cover an error in that.",
    "unbounded_interval": "The data of {} put no finite upper limit on a return level. Lower the "
    "threshold.",
    "missing_direction": "Some values of {} have no direction. They are left out of the fit, but "
    "still count in the rate.",
    "many_missing": f"Over {_MANY_MISSING:.0%} of the values of {{}} are missing. The levels hold "
    "only if the missing events were like the others, in season and severity.",
    "empty_sector": "For {}, a sector or month has no storms, or too few for a period, so its "
    "level is null. Each gives its `reason`.",
    "sparse_sector": f"For {{}}, a sector or month has fewer than {_SPARSE} exceedances. Its "
    "levels lean on its neighbours.",
    "not_uniform": "The transformed values of {} are not uniform, overall or in some sector or "
    "month (`uniformity_p_value`). Add knots or the other covariate, lower the quantile, or set "
    "`location`.",
}


def column_warnings(
    sample: Sample,
    fits: Mapping[str, ColumnFit],
    model: Model,
    rate: float | None,
    serial: SerialDependence,
) -> Iterator[Caution]:
    found = {name: set(_codes(sample, name, fit, model, rate)) for name, fit in fits.items()}
    for code, message in _MESSAGES.items():
        names = [name for name, codes in found.items() if code in codes]
        # The tests assume independent rows.
        if names and not (
            serial.lag_one > _STRONGLY_SERIAL and code in ("poor_fit", "not_uniform")
        ):
            yield Caution(code, message.format(listed(names)))


def serial_warnings(serial: SerialDependence, model: Model) -> Iterable[Caution]:
    if not serial.detected:
        return ()
    effect = (
        f"Resampling draws blocks of {serial.block} rows, but the p-values are too small"
        if model == "moment"
        else "The intervals are too narrow and the p-values too small"
    )
    message = (
        f"Consecutive rows are dependent (lag-one rank correlation {serial.lag_one:.2f}), so one "
        f"storm may count many times. {effect}, and a return period counts rows, not storms. If "
        "these are sea states, run storm-peaks first; if the seasons explain it, use gamma_gpd "
        "with a season covariate."
    )
    return (Caution("serial_dependence", message),)


def _codes(
    sample: Sample, name: str, fit: ColumnFit, model: Model, rate: float | None
) -> Iterator[str]:
    values = sample.column(name)
    levels = [row.level for row in fit.return_levels]
    present = np.count_nonzero(~np.isnan(values))
    checks = {
        "not_converged": fit.status == "not_converged",
        "margin_on_bound": fit.status == "on_bound",
        "irregular_shape": fit.status == "irregular",
        "few_exceedances": fit.exceedances < _FEW_EXCEEDANCES,
        "poor_fit": fit.goodness_of_fit.p_value <= _SIGNIFICANT,
        "fit_not_tested": math.isnan(fit.goodness_of_fit.anderson_darling),
        "end_point_below_data": model == "moment"
        and fit.end_point is not None
        and fit.end_point < np.nanmax(values),
        "period_too_short": any(math.isnan(level.value) for level in levels),
        "far_extrapolation": rate is not None
        and any(row.period > _FAR_BEYOND * fit.n / rate for row in fit.return_levels),
        "unbounded_interval": any(math.isinf(level.upper) for level in levels),
        "missing_direction": fit.n < present,
        "many_missing": present < (1 - _MANY_MISSING) * len(values),
    }
    yield from (code for code, holds in checks.items() if holds)
    if fit.covariates:
        yield from _covariate_codes(fit, fit.covariates)
        return
    excesses = np.sort(values[values > fit.threshold]) - fit.threshold
    if (step := resolution(excesses)) and abs(excesses[0] - step / 2) > 0.1 * excesses.mean():
        yield "coarse_rounding"


def _covariate_codes(fit: ColumnFit, covariates: CovariateFit) -> Iterator[str]:
    groups = (*fit.sectors, *fit.months)
    if any(group.reason for group in groups):
        yield "empty_sector"
    if any(group.storms and group.exceedances < _SPARSE for group in groups):
        yield "sparse_sector"
    p_values = [covariates.uniformity_p_value, *(g.uniformity_p_value for g in groups if g.storms)]
    if min(p_values) * len(p_values) < _SIGNIFICANT:
        yield "not_uniform"
