"""Marginal fits in words. Each warning is given once, for all the columns that it touches."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution
from stormtail.base.wording import (
    level_digits,
    listed,
    not_for_design,
    plain,
    series_of,
    with_interval,
    years,
)
from stormtail.events.covariates import looks_like_direction
from stormtail.events.maxima import Blocks
from stormtail.margins.climate import TIME, At
from stormtail.margins.maxima.record import MODELS as MAXIMA
from stormtail.margins.results import (
    ColumnFit,
    Compared,
    CovariateFit,
    Drift,
    FittedClimate,
    Model,
    ReturnLevel,
)
from stormtail.margins.rounding import rounding_step
from stormtail.margins.tail import FittedTail
from stormtail.numerics.serial import SerialDependence

WHY_PREDICTIVE = (
    "it is exceeded as seldom as stated once the uncertainty of the fit is counted, which a best "
    "estimate is not"
)
USE_A_PRIOR = (
    "Far beyond the record a best estimate is exceeded several times as often as stated, so for a "
    'number to design to, fit with the "standard" `prior`.'
)

_FEW_EXCEEDANCES = 30
_FEW_YEARS = 20
_FAR_BEYOND = 10
_SIGNIFICANT = 0.01
_SPARSE = 10
_STRONGLY_SERIAL = 0.3
_MANY_MISSING = 0.3
_ABSURD = 10
_TREND_HOLDS = 30
_FIT_A_TREND = 'fitting with `"trend": {"location": ["time"]}`'
_COLUMNS_SUMMARISED = 3

_MESSAGES = {
    "not_converged": "The chains for {} have not converged: see `convergence`, which needs R-hat "
    "below 1.05 and an effective size above 400. Raise `iterations` before you use this.",
    "margin_on_bound": "The shape for {} sits on its bound, so the model does not describe this "
    "tail, and its levels and intervals are not to be trusted. Try a prior, or another threshold.",
    "irregular_shape": "The shape for {} is below -0.5, where likelihood theory fails: there are "
    "no standard errors, and the intervals are only a guide. Is the variable capped?",
    "prior_conflict": "The data of {} contradict the prior on the shape, so the levels are a "
    "compromise that suits neither. Look for false values, mixed kinds of storm or a physical cap. "
    "If the data are sound, use a wider prior; and if they ask for the heavier tail, do not design "
    "on these levels.",
    "few_exceedances": f"The tail of {{}} rests on fewer than {_FEW_EXCEEDANCES} exceedances. "
    "Lower the threshold or use a longer record.",
    "poor_fit": "The tail model fits {} poorly (Anderson-Darling p ≤ 0.01). Look at the QQ plot, "
    "and raise the threshold or add covariates.",
    "fit_not_tested": "The exceedances of {} are too few or too tied for a goodness-of-fit test.",
    "end_point_below_data": "The estimated upper end point of {} lies below the largest value "
    "seen, so long-period levels are too low. Use a likelihood fit, or for the moment model "
    "another k.",
    "coarse_rounding": "The values of {} are coarsely rounded, and the threshold is not midway "
    "between two of them, which overstates or understates every excess. Set `threshold.value` "
    "midway, or use a prior, which treats each value as an interval.",
    "period_too_short": "Some return levels of {} are null: so short a period has its level below "
    "the threshold, where the tail model says nothing. Lower the threshold.",
    "far_extrapolation": f"A return period is over {_FAR_BEYOND} times the record of {{}}. Its "
    "level rests on the model's form, and the interval does not cover an error in that.",
    "unbounded_interval": "The data of {} put no useful upper limit on a return level: it is "
    f"infinite, or over {_ABSURD} times as far above the threshold as any value seen. Use a prior, "
    "a lower threshold or a longer record.",
    "own_event_rate": "For over a year, {} had no value while other columns had, and storms came "
    "at another rate then. Its levels use its own `events_per_year`, from the years with values.",
    "drift": "The record of {} has a trend that the fit leaves out, so its levels are those of the "
    "record's middle years. Fit with a `trend` in time.",
    "unlike_its_margin": "The values of {} pass the start of their fitted tail far more or less "
    "often than it says. Check that both have one datum and unit, and that a row is a storm.",
    "few_years": f"The fit of {{}} rests on fewer than {_FEW_YEARS} years, which say little of its "
    "shape. Use a prior, or more of each year: r_largest, or the gpd model on storm peaks.",
    "maxima_not_converged": "The likelihood of the maxima of {} has no regular maximum, so its "
    "levels are not to be trusted. Use a prior.",
    "maxima_fit_poorly": "The maxima of {} fit their model poorly (Anderson-Darling p ≤ 0.01). "
    "Look at the QQ plot, and try a trend, the gev model or a smaller r.",
    "rise_unit": "The rise of {} is under a tenth of its tail's scale, or over 25 times it. Check "
    "that it is in the column's own unit.",
    "missing_covariate": "Some values of {} lack a covariate of the trend. They are left out of "
    "the fit, and taken to be like the others.",
    "threshold_below_picking": "For part of the record, the trend takes the threshold of {} below "
    "the least value in the data. If storms were picked at that level, some are missing and the "
    "levels are too low. Pick storms lower, or raise the threshold.",
    "direction_as_variable": "{} looks like a direction, which has no tail: 359° is no more "
    "extreme than 1°. Its levels mean nothing. Leave it out.",
    "missing_direction": "Some values of {} have no direction. They are left out of the fit, but "
    "still count in the rate.",
    "many_missing": f"Over {_MANY_MISSING:.0%} of the values of {{}} are missing. The levels hold "
    "only if the missing events were like the others, in season and severity.",
    "empty_sector": "For {}, a sector or month has no storms, or too few for a period, so its "
    "level is null. Each gives its `reason`.",
    "sparse_sector": f"For {{}}, a sector or month has fewer than {_SPARSE} exceedances. Its "
    "levels lean on its neighbours. A storm is counted only where it peaks, so the record may "
    "pass such a level often: for sector and monthly design values, use `criteria`.",
    "not_uniform": "The transformed values of {} are not uniform, overall or in some sector or "
    "month (`uniformity_p_value`). Add knots or the other covariate, lower the quantile, or set "
    "`location`.",
}


# These are about the levels that were asked for, and do not bear on what is made from the fit.
_ABOUT_LEVELS = {
    *("period_too_short", "far_extrapolation", "unbounded_interval", "own_event_rate"),
    *("fit_not_tested", "empty_sector", "sparse_sector"),
}
_FOUND_IN_FITTING = {
    "unlike_its_margin",
    "rise_unit",
    "missing_covariate",
    "threshold_below_picking",
}
_GRAVE = {
    "maxima_not_converged": "a fit has not converged",
    "direction_as_variable": "a direction was given a tail",
}


def column_cautions(doubts: Mapping[str, Collection[str]]) -> tuple[Caution, ...]:
    """From the codes that hold for each column."""
    named = {code: [name for name in doubts if code in doubts[name]] for code in _MESSAGES}
    return tuple(
        Caution(code, _MESSAGES[code].format(listed(names)))
        for code, names in named.items()
        if names
    )


def inherited(doubts: Mapping[str, Collection[str]]) -> Iterator[Caution]:
    """For whatever is made from margins that were fitted beforehand."""
    for caution in column_cautions(doubts):
        if caution.code not in _ABOUT_LEVELS:
            yield Caution(caution.code, f"From the margins: {caution.message}")


def tail_doubts(fit: FittedTail) -> Iterator[str]:
    if fit.law is not None:
        yield from (code for code in fit.doubts if code not in _ABOUT_LEVELS)
        return
    tail, estimated = fit.point.tail, fit.evidence is not None and not fit.fixed_shape
    checks = {
        "margin_on_bound": estimated and tail.status == "on_bound",
        "irregular_shape": estimated and tail.status == "irregular" and fit.prior is None,
        "prior_conflict": fit.contradicts_prior(),
        "few_exceedances": 0 < fit.exceedances < _FEW_EXCEEDANCES,
    }
    yield from (code for code, holds in checks.items() if holds)
    yield from (code for code in fit.doubts if code in _FOUND_IN_FITTING)


def column_doubts(
    name: str, values: Floats, fit: ColumnFit, model: Model, serial: SerialDependence
) -> Iterator[str]:
    """`values` are those of the years in which the column was observed."""
    levels = [row.level for row in fit.return_levels]
    present, rate = np.count_nonzero(~np.isnan(values)), fit.events_per_year
    # The tests of fit assume independent rows.
    testable = serial.lag_one <= _STRONGLY_SERIAL
    checks = {
        "not_converged": fit.status == "not_converged",
        "margin_on_bound": fit.status == "on_bound",
        "irregular_shape": fit.status == "irregular",
        "prior_conflict": fit.prior is not None and fit.prior.contradicted,
        "few_exceedances": fit.exceedances < _FEW_EXCEEDANCES,
        "poor_fit": testable and fit.goodness_of_fit.p_value <= _SIGNIFICANT,
        "fit_not_tested": math.isnan(fit.goodness_of_fit.anderson_darling),
        "end_point_below_data": model == "moment"
        and fit.end_point is not None
        and fit.end_point < np.nanmax(values),
        "period_too_short": any(math.isnan(level.value) for level in levels),
        "far_extrapolation": rate is not None
        and any(row.period > _FAR_BEYOND * fit.n / rate for row in fit.return_levels),
        "unbounded_interval": any(_is_absurd(level.upper, fit) for level in levels),
        "missing_direction": fit.n < present,
        "many_missing": present < (1 - _MANY_MISSING) * len(values),
        "direction_as_variable": looks_like_direction(name, values),
    }
    yield from (code for code, holds in checks.items() if holds)
    if fit.covariates:
        yield from _covariate_doubts(fit, fit.covariates, testable)
    elif fit.prior is None:
        excesses = np.sort(values[values > fit.threshold]) - fit.threshold
        if (step := rounding_step(excesses)) and abs(
            excesses[0] - step / 2
        ) > 0.1 * excesses.mean():
            yield "coarse_rounding"


def maxima_doubts(fit: ColumnFit, blocks: Blocks) -> Iterator[str]:
    checks = {
        "maxima_not_converged": fit.status == "not_converged",
        "margin_on_bound": fit.status == "on_bound",
        "irregular_shape": fit.status == "irregular",
        "prior_conflict": fit.prior is not None and fit.prior.contradicted,
        "few_years": fit.n < _FEW_YEARS,
        "maxima_fit_poorly": fit.goodness_of_fit.p_value <= _SIGNIFICANT,
        "end_point_below_data": fit.neg_log_likelihood is None
        and fit.prior is None
        and fit.end_point is not None
        and fit.end_point < fit.qq.observed[0],
        "far_extrapolation": any(row.period > _FAR_BEYOND * fit.n for row in fit.return_levels),
        "unbounded_interval": any(_is_absurd(row.level.upper, fit) for row in fit.return_levels),
        "missing_covariate": fit.n < len(blocks.largest),
    }
    yield from (code for code, holds in checks.items() if holds)


def years_left_out(blocks: Mapping[str, Blocks]) -> Iterator[Caution]:
    """A stub of a few days at an end of the record is only listed in the result."""
    said = []
    for name, own in blocks.items():
        year, share, highest = own.left_out.T
        severe = highest > np.median(own.maxima)
        if len(shown := np.flatnonzero((share > 0.02) | severe)):
            words = [
                f"{year[i]:.0f}" + f" (which reached {highest[i]:.4g})" * int(severe[i])
                for i in shown
            ]
            said.append(f"for '{name}', {series_of(words)}")
    if said:
        yield Caution(
            "years_left_out",
            f"Years that are too incomplete to hold their maximum are left out: "
            f"{'; '.join(said[:_COLUMNS_SUMMARISED])}. The gpd model on storm peaks uses them.",
        )


def comparison_sentence(rows: Sequence[Compared], columns: Mapping[str, ColumnFit]) -> str:
    name = rows[0].column
    own = [row for row in rows if row.column == name]
    longest = [
        max(row.return_levels, key=lambda each: each.period) for row in own if row.return_levels
    ]
    levels = [each.level.value for each in longest if math.isfinite(each.level.value)]
    failed = f" Of the comparison, {len(own) - len(levels)} gave no level." * (
        len(levels) < len(own)
    )
    if not levels:
        return failed
    style = _style(columns.get(name) or next(iter(columns.values())))
    return (
        f" On one basis, {len(levels)} fits put the {years(longest[0].period)}-year level of "
        f"'{name}' between {min(levels):{style}} and {max(levels):{style}}.{failed}"
    )


def _is_absurd(upper: float, fit: ColumnFit) -> bool:
    return bool(upper - fit.threshold > _ABSURD * (fit.qq.observed[0] - fit.threshold))


def _covariate_doubts(fit: ColumnFit, covariates: CovariateFit, testable: bool) -> Iterator[str]:
    groups = (*fit.sectors, *fit.months)
    if any(group.reason for group in groups):
        yield "empty_sector"
    if any(group.storms and group.exceedances < _SPARSE for group in groups):
        yield "sparse_sector"
    p_values = [covariates.uniformity_p_value, *(g.uniformity_p_value for g in groups if g.storms)]
    if testable and min(p_values) * len(p_values) < _SIGNIFICANT:
        yield "not_uniform"


def serial_warnings(
    serial: SerialDependence, model: Model, has_prior: bool, harmless: bool
) -> Iterable[Caution]:
    if not serial.detected or (harmless and serial.lag_one <= _STRONGLY_SERIAL):
        return ()
    effect = (
        f"Resampling draws blocks of {serial.block} rows, but the p-values are too small"
        if model == "moment"
        else "The intervals allow for that, but the p-values are too small"
        if has_prior
        else "The intervals are too narrow and the p-values too small"
    )
    message = (
        f"Consecutive rows are dependent (lag-one rank correlation {serial.lag_one:.2f}), so one "
        f"storm may count many times. {effect}, and a return period counts rows, not storms. If "
        "these are sea states, run storm-peaks first; if the seasons explain it, use gamma_gpd "
        "with a season covariate."
    )
    return (Caution("serial_dependence", message),)


def drift_cautions(drifts: Mapping[str, Drift], remedy: str = _FIT_A_TREND) -> tuple[Caution, ...]:
    if not drifts:
        return ()
    name, drift = min(drifts.items(), key=lambda each: each[1].p_value)
    size = "changes through the record"
    if math.isfinite(drift.per_year):
        way, side = ("rises", "low") if drift.per_year > 0 else ("falls", "high")
        size = (
            f"{way} by about {plain(abs(drift.per_year))} a year, so for the record's last year "
            f"these levels are about {plain(abs(drift.by_last_year))} too {side}"
        )
    others = [each for each in drifts if each != name]
    message = (
        f"The fit takes all years to be alike, but '{name}' has a trend (p = "
        f"{plain(drift.p_value, '.1g')}): it {size}. "
        + (f"There is one in {listed(others)} too. " if others else "")
        + f"Remove it by {remedy}, and choose the year with "
        "`at`. If the datum or the instrument changed, correct the data instead."
    )
    return (Caution("drift", message),)


def climate_cautions(columns: Mapping[str, ColumnFit], at: At | None) -> Iterator[Caution]:
    fit = next(iter(columns.values()))
    if (climate := fit.climate) is None:
        return
    if held := [name for name in climate.covariates if name not in (at.covariates if at else ())]:
        yield Caution(
            "covariate_at_mean",
            f"The levels are for {listed(held)} at its mean, and do not count its swings. Set "
            "`at.covariates`, or for levels over all conditions, leave it out of the trend.",
        )
    yield from extrapolation_cautions(
        climate, fit.trend is not None and TIME in {*fit.trend.location, *fit.trend.scale}
    )


def extrapolation_cautions(climate: FittedClimate, has_trend: bool) -> Iterator[Caution]:
    ahead = (climate.year or 0) - (climate.last_year or math.inf)
    if has_trend and climate.rise is None and ahead > _TREND_HOLDS:
        yield Caution(
            "trend_extrapolated",
            f"The record's trend is continued in a straight line for {ahead:g} years. Sea level "
            "is projected to rise faster than it has, so give a projection as `at.rise`.",
        )


def climate_phrase(climate: FittedClimate | None) -> str:
    """As in " in 2100, after a rise of 0.8 ± 0.2 from 2019,"."""
    if climate is None:
        return ""
    words = "" if climate.year is None else f" in {climate.year:g}"
    if climate.rise is not None:
        words += f", after a rise of {climate.rise:g}" + f" ± {climate.rise_sd or 0:g}" * bool(
            climate.rise_sd
        )
        words += f" from {climate.last_year:g}" if climate.last_year else ""
    if climate.covariates:
        words += ", with " + series_of([f"'{n}' at {x:.3g}" for n, x in climate.covariates.items()])
    return words + "," * ("," in words)


def design_advice(columns: Mapping[str, ColumnFit], warnings: Sequence[Caution]) -> str | None:
    if doubt := not_for_design(warnings) or not_for_design(warnings, _GRAVE):
        return doubt.strip()
    rows = {name: row for name, fit in columns.items() if (row := _longest(fit))}
    if not rows:
        return None
    rising = [n for n, fit in columns.items() if fit.drift and not fit.drift.per_year < 0]
    if rising:
        return (
            f"Before you design on this, fit a `trend`: {listed(rising)} rises through the record."
        )
    if any(math.isnan(row.predictive) for row in rows.values()):
        return USE_A_PRIOR
    name, row = next(iter(rows.items()))
    return (
        f"Design to the predictive level ({row.predictive:{_style(columns[name])}} for '{name}' at "
        f"{years(row.period)} years): {WHY_PREDICTIVE}."
    )


def summary(
    model: Model, columns: Mapping[str, ColumnFit], confidence: float, warnings: Sequence[Caution]
) -> str:
    sentences: list[str] = []
    for name, fit in list(columns.items())[:_COLUMNS_SUMMARISED]:
        sentences += _describe(name, fit, model, confidence, alone=len(columns) == 1)
    if len(columns) > _COLUMNS_SUMMARISED:
        sentences.append(f"In all, {len(columns)} columns were fitted.")
    if advice := design_advice(columns, warnings):
        sentences.insert(0 if advice.startswith("Do not") else len(sentences), advice)
    if any(warning.code == "serial_dependence" for warning in warnings):
        sentences.append("The rows are not independent storms, which these figures assume.")
    return " ".join(sentences)


def _describe(
    name: str, fit: ColumnFit, model: Model, confidence: float, alone: bool
) -> Iterator[str]:
    style, row = _style(fit), _longest(fit)
    basis = f"a {model} fit to {fit.exceedances:,} exceedances of {fit.threshold:{style}}"
    if model in MAXIMA:
        values = "annual maxima" if fit.exceedances == fit.n else f"values in {fit.n:,} years"
        basis = (
            f"{'an' if model == 'r_largest' else 'a'} {model} fit to {fit.exceedances:,} {values}"
        )
    if fit.covariates:
        basis = f"a fit by {' and '.join(fit.covariates.knots)} to {fit.n:,} storms"
    what, estimate = (f"{row.period:,g}-year level", row.level) if row else ("shape", fit.shape)
    value, lower, upper = (
        format(x, style if row else ".4g") for x in (estimate.value, estimate.lower, estimate.upper)
    )
    limits = f" ({100 * confidence:g}% interval {lower} to {upper})"
    if row and _is_absurd(estimate.upper, fit):
        limits = f" ({100 * confidence:g}% interval from {lower}, with no useful upper limit)"
    limits = "" if math.isnan(estimate.lower) else limits
    yield f"The {what} of '{name}'{climate_phrase(fit.climate)} is {value}{limits}, from {basis}."
    if alone and fit.trend and (slope := fit.trend.location.get(TIME)):
        yield f"The location changes by {with_interval(slope, '.2g')} a year."
    if not (row and alone):
        return
    at = fit.return_levels.index(row)
    if fit.prior and math.isfinite(likelihood := fit.prior.levels[at].likelihood):
        yield f"Without the prior it would be {likelihood:{style}}."
    levels = {sector.name: sector.return_levels[at].level.value for sector in fit.sectors}
    if levels := {sector: x for sector, x in levels.items() if math.isfinite(x)}:
        worst = max(levels, key=levels.__getitem__)
        yield f"The severest sector is {worst}, at {levels[worst]:{style}}."


def _longest(fit: ColumnFit) -> ReturnLevel | None:
    known = [row for row in fit.return_levels if math.isfinite(row.level.value)]
    return max(known, key=lambda row: row.period, default=None)


def _style(fit: ColumnFit) -> str:
    spread = abs(fit.qq.observed[0] - fit.threshold)
    return f".{level_digits(fit.threshold + spread, spread)}g"
