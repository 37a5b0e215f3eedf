"""A study's summary and warnings."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from stormtail.base.results import Caution
from stormtail.base.wording import listed
from stormtail_service.analyses.studies.result import (
    DesignValue,
    StudyLevel,
    StudyMove,
    StudyResult,
)

SHORT_YEARS, _BEYOND_A_SHORT_RECORD = 10, 20
_VALUES_TOLD = 4
_MUCH_HIGHER_PERCENT = 10
_PASSED_ON = re.compile(r"^(From the \w+: )+")


def named(value: DesignValue | StudyMove) -> str:
    if value.period is None:
        return value.quantity
    return f"the {value.period:,.6g}-year {value.quantity}"


def summary(result: StudyResult) -> str:
    main = [step for step in result.steps if step.variant is None]
    lacking = [step.name for step in main if step.status != "successful"]
    told = [f"{len(main) - len(lacking)} of {len(main)} steps ran."]
    if lacking:
        told.append(f"The study is incomplete: there is no result of {listed(lacking)}.")
    if void := _void_steps(result):
        told.insert(0, f"Do not design on this: see the summary of {listed(void)}.")
    if result.left_out:
        told.append(f"Left out: {listed([each.step for each in result.left_out])}.")
    loose = _unsettled(result)
    settled = [value for value in result.design_values if value not in loose]
    if loose:
        told.append(
            f"The record does not settle {len(loose)} of the {len(result.design_values)} design "
            f"values, from {named(min(loose, key=lambda value: value.period or 0))} on."
        )
    if figures := [_in_words(value) for value in _headlines(settled)]:
        told.append(f"To design to: {'; '.join(figures)}.")
    moves = [move for case in result.sensitivity for move in case.values if move.period]
    if percents := [move.percent for move in moves if move.percent is not None]:
        told.append(
            f"With other choices, the return levels to design to move by {min(percents):+.0f}% to "
            f"{max(percents):+.0f}%."
        )
    if result.changes:
        told.append(f"This revision moved {len(result.changes.values)} of the design values.")
    return " ".join(told)


def _void_steps(result: StudyResult) -> list[str]:
    return list(dict.fromkeys(value.step for value in result.design_values if value.void))


def _headlines(values: Sequence[DesignValue]) -> list[DesignValue]:
    """Each step's first quantity at its longest period: the first steps', and the last one's."""
    leading: dict[str, DesignValue] = {}
    for value in values:
        first = leading.setdefault(value.step, value)
        if value.quantity == first.quantity and (value.period or 0) > (first.period or 0):
            leading[value.step] = value
    quantities = Counter(step for step, _ in {(value.step, value.quantity) for value in values})
    known = [
        value
        for value in leading.values()
        if value.predictive is not None and quantities[value.step] <= _VALUES_TOLD
    ]
    return known if len(known) <= _VALUES_TOLD else [*known[: _VALUES_TOLD - 1], known[-1]]


def _unsettled(result: StudyResult) -> list[DesignValue]:
    """The return levels that are missing, far beyond a short record, or wider than large."""
    years = max((record.observed_years or 0 for record in result.records), default=0)
    longest = _BEYOND_A_SHORT_RECORD * years if 0 < years < SHORT_YEARS else math.inf

    def is_settled(level: StudyLevel) -> bool:
        if level.value is None or level.lower is None:  # with no limits, none were asked for
            return level.value is not None
        return level.upper is not None and level.upper - level.lower <= abs(level.value)

    return [
        value
        for value in result.design_values
        if value.period and not (value.period <= longest and is_settled(value.level))
    ]


def _in_words(value: DesignValue) -> str:
    return f"{named(value)}, {value.predictive:.4g}{f' {value.unit}' if value.unit else ''}"


def cautions(result: StudyResult) -> Iterator[Caution]:
    void = _void_steps(result)
    for step in result.steps:
        if step.name in void:
            yield Caution("not_for_design", f"In '{step.name}': {step.summary}")
        if step.status != "successful" and step.variant is None:
            yield Caution("step_failed", f"'{step.name}' has no result. {step.summary}")
    if loose := _unsettled(result):
        first = min(loose, key=lambda value: value.period or 0)
        more = f", or {len(loose) - 1} more" if loose[1:] else ""
        yield Caution(
            "poorly_determined",
            f"The record does not settle {named(first)} ('{first.step}'){more}: it is too short, "
            "or the interval is wider than the estimate is large. A figure to design to is then "
            "mostly an allowance for what is not known. Use a longer record or a hindcast.",
        )
    yield from _of_variants(result)
    reasons: dict[str, list[str]] = {}
    for each in result.left_out:
        reasons.setdefault(each.reason, []).append(each.step)
    for reason, steps in reasons.items():
        yield Caution("step_left_out", f"Left out: {listed(steps)}. {reason}")
    for assumption in result.assumptions:
        if assumption.needs_answer:
            yield Caution("assumed_by_template", f"Assumed: {assumption.text}")
    raised: dict[tuple[str, str], dict[str, None]] = {}
    for step in result.steps:
        for warning in step.warnings if step.variant is None else ():
            own = _PASSED_ON.sub("", warning.message)
            raised.setdefault((warning.code, own), {})[step.name] = None
    for (code, message), where in raised.items():
        yield Caution(code, f"In {listed(list(where))}: {message}")


def _of_variants(result: StudyResult) -> Iterator[Caution]:
    sound = {step.name for step in result.steps if step.status == "successful"}
    failures: dict[tuple[str, str], list[str]] = {}
    for step in result.steps:
        main = step.name.removesuffix(f" ({step.variant})")
        if step.variant and step.status == "failed" and main in sound:
            failures.setdefault((step.variant, step.summary), []).append(main)
    for (case, why), steps in failures.items():
        message = f"With the {case} there is no result of {listed(steps)}. {why}"
        yield Caution("sensitivity_incomplete", message)
    far = [
        (case.name, move)
        for case in result.sensitivity
        for move in case.values
        if move.beyond_interval or (move.period and (move.percent or 0) > _MUCH_HIGHER_PERCENT)
    ]
    if far:
        case, move = max(far, key=lambda each: abs(each[1].percent or 0))
        others = len({(each.step, each.quantity, each.period) for _, each in far}) - 1
        yield Caution(
            "sensitive",
            f"With the {case}, the figure to design to for {named(move)} ('{move.step}') moves by "
            f"{move.percent or 0:+.0f}%{f'; {others} more are also sensitive' * bool(others)}. "
            "Justify the choice that was made, or design to the worse.",
        )
