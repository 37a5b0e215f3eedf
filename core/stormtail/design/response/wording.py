"""A long-term response in words: the answer, and reasons to doubt it."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.wording import not_for_design, plain, series_of, with_interval, years
from stormtail.design.response.courses import Courses
from stormtail.design.response.results import ResponseLevel
from stormtail.design.response.short_term import (
    PeriodKind,
    ResponseLaw,
    SeaStates,
    ShortTermLaw,
    WavePeriod,
    Waves,
)
from stormtail.margins.results import Drift
from stormtail.margins.wording import USE_A_PRIOR, WHY_PREDICTIVE

_KINDS: dict[PeriodKind, tuple[str, str]] = {
    "tz": ("the zero-crossing period", r"zero|(?<![a-z])(tz|v?tm[-_]?02|t02|vtza|apd)(?![a-z])"),
    "tm01": ("the mean period Tm01", r"(?<![a-z])(tm[-_]?01|t01)(?![a-z])"),
    "tp": ("the peak period", r"peak|dominant|(?<![a-z])(tps?|dpd|pp1d|vtpk)(?![a-z])"),
}
_ENERGY_PERIOD = r"energy|(?<![a-z])(te|v?tm[-_]?10|mwp)(?![a-z])"
# By Tz, storm seas have a steepness of about 0.04 to 0.07, and a single wave breaks at 1/7.
_SWELL, _STEEP, _BREAKING = 0.025, 0.08, 1 / 7
_HIGHEST_SEA = 40
_SHORT_YEARS = 10
_MUCH = 0.1
# Past these a wave is limited by the depth, which none of the laws knows.
_BREAKER_INDEX, _URSELL = 0.6, 1.0
_GRAVE = {
    "period_kind": "the period may be of another kind",
    "response_outside_storms": "much of the response comes outside the storms",
    "margin_on_bound": "a fitted shape sits on its bound",
}


def quantity(response: str | ResponseLaw, level: str | None) -> str:
    name = response.name if isinstance(response, ResponseLaw) else response.replace("_", " ")
    return f"{name} on top of '{level}'" if level else name


def period_assumption(period: WavePeriod) -> str:
    given = f"'{period.column}' is {_KINDS[period.kind][0]}"
    if period.column is None:
        given = f"Every sea has a steepness of {period.steepness:g} by {_KINDS[period.kind][0]}"
    others = [
        f"{kind} = {ratio:.3f}·{period.kind}"
        for kind, ratio in period.ratios.items()
        if kind != period.kind
    ]
    return (
        f"{given}, and a JONSWAP spectrum with a peak enhancement of {period.peak_enhancement:g} "
        f"gives {series_of(others)}."
    )


def require_a_sea(hs: str, period: WavePeriod, depth: float | None, courses: Courses) -> None:
    if period.column is not None and (steepness := courses.steepness()) > _BREAKING:
        raise InputError(
            "bad_period",
            f"With '{period.column}' as {_KINDS[period.kind][0]}, the storms have a steepness of "
            f"{steepness:.2g}, and no wave passes 0.14. Check its kind, that it is in seconds, and "
            f"that '{hs}' is in metres.",
        )
    if np.median(courses.peaks[: courses.alike]) > _HIGHEST_SEA:
        raise InputError(
            "bad_values", f"'{hs}' reaches {courses.peaks[0]:g}. Give wave heights in metres."
        )
    if depth is not None and courses.peaks[0] > depth:
        raise InputError(
            "bad_values",
            f"'{hs}' reaches {courses.peaks[0]:g} m, which cannot stand in a `depth_m` of "
            f"{depth:g}. Bring the sea to that depth first, as with depth_limited in a derived "
            "series.",
        )


def drifting(drifts: Mapping[str, Drift]) -> Iterator[Caution]:
    for name, drift in drifts.items():
        yield Caution(
            "drift",
            f"The fit takes all years to be alike, but the storm peaks of '{name}' have a trend "
            f"(p = {plain(drift.p_value, '.1g')}). Compare with the levels of the later years "
            "alone; if the instrument or the model changed, correct the data.",
        )


def about_record(
    period: WavePeriod, level: str | None, stormy: SeaStates, courses: Courses, length: float
) -> Iterator[Caution]:
    steepness, stated = courses.steepness(), _KINDS[period.kind][0]
    patterns = {**dict(_KINDS.values()), "the energy period, about 0.9·tp": _ENERGY_PERIOD}
    named = [kind for kind, by in patterns.items() if re.search(by, (period.column or "").lower())]
    if named and stated not in named:
        yield Caution(
            "period_kind",
            f"'{period.column}' is named like {named[0]}, but was taken as {stated}. Correct "
            "`period.kind`; or if that is right, rename the column.",
        )
    elif period.column and not _SWELL < steepness < _STEEP:
        cause = "a shorter kind of period" if steepness > _SWELL else "a longer kind, or swell"
        yield Caution(
            "unusual_steepness",
            f"With '{period.column}' as {stated}, the highest storms have a steepness of "
            f"{steepness:.2g} by Tz, where 0.04 to 0.07 is usual. It may be {cause}: check "
            "`period.kind`.",
        )
    for name, values in ((period.column, stormy.period), (level, stormy.level)):
        if (missing := float(np.isnan(values).mean())) > _MUCH / 2:
            yield Caution(
                "values_filled",
                f"'{name}' has no usable value in {missing:.0%} of the storms' sea states. Those "
                "take their storm's mean level or steepness, or that of storms of like peak, which "
                "hides some of its scatter.",
            )
    if length < _SHORT_YEARS:
        yield Caution(
            "short_record",
            f"The record holds {length:.2g} years, which is short for a design value: it misses "
            "how much winters differ, and so do the intervals. Use a longer one, or a hindcast.",
        )


def about_levels(
    rows: Sequence[ResponseLevel], law: ShortTermLaw, courses: Courses, outside: Sequence[float]
) -> Iterator[Caution]:
    if missed := [row.period for row, more in zip(rows, outside, strict=True) if more > _MUCH]:
        yield Caution(
            "response_outside_storms",
            f"The seas between the storms also pass the {years(max(missed))}-year level, and are "
            "not counted, so it is too low. Lower `threshold`, or ask for longer periods only.",
        )
    if isinstance(law, Waves) and math.isfinite(law.depth):
        seas = courses.typical(np.array([row.storm_peak for row in rows]), 3.0)
        heights = Waves("wave_height").cycles(seas).median_maximum() - seas.level
        shallow = heights > _BREAKER_INDEX * law.depth
        shallow |= law.ursell(seas.hs, seas.periods("tm01")) > _URSELL
        if periods := [row.period for row, each in zip(rows, shallow, strict=True) if each]:
            yield Caution(
                "shallow_water",
                f"From the {years(min(periods))}-year level on, the highest waves would feel or "
                f"break in the depth of {law.depth:g} m. Neither the laws nor the tail of Hs has a "
                "breaking limit, so the levels are probably too high. Use a shallow-water law of "
                "your own as `response`.",
            )
    for row in sorted(rows, key=lambda row: -row.period):
        own, other = row.level, row.cross_check
        apart = other.lower > own.upper or other.upper < own.lower
        if apart and abs(other.value - own.value) > _MUCH / 2 * abs(own.value):
            yield Caution(
                "methods_disagree",
                f"At {years(row.period)} years, Tromans and Vanderschuren's route gives "
                f"{other.value:.4g}, not {own.value:.4g}. The response may not grow with the "
                "storm's peak as it does in the record. Design on the higher.",
            )
            break
    if any(math.isinf(row.level.upper) or math.isinf(row.predictive) for row in rows):
        yield Caution(
            "unbounded_interval",
            "A level or its upper limit is too far beyond the data to state, and is null.",
        )


def design_advice(
    rows: Sequence[ResponseLevel], has_prior: bool, warnings: Sequence[Caution]
) -> str:
    if doubt := not_for_design(warnings, _GRAVE):
        return doubt.strip()
    if not has_prior:
        return USE_A_PRIOR
    row = max(rows, key=lambda row: row.period)
    if math.isinf(row.predictive):
        return f"Do not design on this: the record sets no bound at {years(row.period)} years."
    return (
        f"Design to the predictive level ({row.predictive:.4g} at {years(row.period)} years): "
        f"{WHY_PREDICTIVE}."
    )


def summary(
    what: str, law: ShortTermLaw, rows: Sequence[ResponseLevel], advice: str, confidence: float
) -> str:
    row, basis = max(rows, key=lambda row: row.period), ""
    if isinstance(law, Waves):
        depth = f"{law.depth:g} m of" if math.isfinite(law.depth) else "deep"
        basis = f" m, by {law.law.title()}'s law in {depth} water"
    limits = with_interval(row.level, ".4g").replace("(", f"({100 * confidence:g}% interval ")
    value, _, interval = limits.partition(" ")
    text = f"The {years(row.period)}-year {what} is {value}{basis} {interval}".strip() + "."
    if not math.isfinite(row.level.upper):
        text = f"The {years(row.period)}-year {what} has no useful upper limit."
    if row.shortcut_period < 1e12:
        text += (
            f" The usual shortcut, the median largest in three hours of that period's sea state, "
            f"gives {row.shortcut:.4g}, which is passed once in "
            f"{years(float(f'{row.shortcut_period:.2g}'))} years."
        )
    if math.isfinite(row.cross_check.value):
        text += f" Tromans and Vanderschuren's route gives {row.cross_check.value:.4g}."
    return f"{advice} {text}" if advice.startswith("Do not") else f"{text} {advice}"
