"""Predictions in words: the summary and the warnings."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution
from stormtail.base.wording import listed, not_for_design, plain, with_interval, years
from stormtail.design.predictions.results import ConditionLevel, JointExceedance, Response
from stormtail.margins.margin import Margin, Tail, TailMargin
from stormtail.margins.wording import USE_A_PRIOR, WHY_PREDICTIVE

_FEWEST_HITS = 25


def summarise(
    condition: ConditionLevel | None,
    responses: Mapping[str, Response],
    joint: JointExceedance | None,
) -> str:
    sentences = [_condition_sentence(condition, responses)] if condition else []
    return " ".join([*sentences, _joint_sentence(joint)] if joint else sentences)


def design_advice(
    condition: ConditionLevel | None, has_prior: bool, replicates: int, warnings: Sequence[Caution]
) -> str:
    if doubt := not_for_design(warnings):
        return doubt.strip()
    if not has_prior:
        return USE_A_PRIOR
    if condition is None and replicates < 10:
        return "This probability takes the fit as known. For one to design to, fit with resamples."
    if condition is None:
        return "Design to this probability: it is the mean over all that the fit leaves uncertain."
    return (
        f"Design to each predictive level ({condition.predictive:.4g} for '{condition.column}'): "
        f"{WHY_PREDICTIVE}."
    )


def condition_cautions(
    condition: ConditionLevel | None,
    responses: Mapping[str, Response],
    table: Floats | None,
    replicates: int,
    has_prior: bool,
) -> Iterator[Caution]:
    if condition is None or table is None:
        return
    unfitted = [name for name, rows in zip(responses, table, strict=False) if np.isnan(rows[3, 0])]
    if unfitted:
        yield Caution(
            "pair_not_fitted",
            f"The fit has no model for {listed(unfitted)} given '{condition.column}', so those "
            "predictions are null.",
        )
    beyond = [
        name
        for name, response in responses.items()
        if name not in unfitted and _has_gap(response, replicates >= 10)
    ]
    if math.isnan(condition.level.value):
        beyond.insert(0, condition.column)
    if beyond:
        yield Caution(
            "beyond_margin",
            f"Some levels or limits of {listed(beyond)} are null: they lie above the largest value "
            "seen, where empirical margins end. Their exceedance probabilities still hold. Fit "
            "with gpd margins to get them in the column's units.",
        )
    quantiles = next(iter(responses.values())).quantiles
    if any(not 0.01 <= quantile.probability <= 0.99 for quantile in quantiles):
        yield Caution(
            "extreme_quantile",
            "Quantiles beyond 0.01 and 0.99 rest on the few most extreme residuals, or on their "
            "assumed shape, and tend to lie too near the middle.",
        )
    wide = [name for name in responses if _is_wide(responses[name])]
    if wide and not has_prior:
        yield Caution(
            "wide_interval",
            f"For {listed(wide)} an upper limit lies further above its estimate than perfect "
            "dependence lies above independence: the record does not settle the tail that far "
            "out. Use a prior, a longer record or a shorter return period.",
        )
    if condition.exceedance_probability.lower == 0:
        yield Caution(
            "near_end_point",
            f"In some replicates the fitted tail of '{condition.column}' ends below "
            f"{condition.level.value:g}, so its return period has no upper limit and the "
            "intervals are wide. A condition stated as a return period is better determined.",
        )


def tail_cautions(
    margins: Mapping[str, Margin], responses: Mapping[str, Response]
) -> Iterator[Caution]:
    if names := [name for name in responses if _is_heavy(margins[name])]:
        yield Caution(
            "heavy_tail",
            f"The fitted tail of {listed(names)} is so heavy (shape above 0.5) that the mean is "
            "unstable, and too low as computed. Use the quantiles.",
        )


def joint_cautions(joint: JointExceedance | None, hits: float) -> Iterator[Caution]:
    if joint is None:
        return
    levels = joint.levels
    if names := [name for name in levels if levels[name].exceedance_probability.value == 0]:
        yield Caution(
            "beyond_end_point",
            f"The fitted tail of {listed(names)} ends below its level, so that column counts as "
            "never exceeding. End points are uncertain: read the upper limit, not the estimate.",
        )
    if names := [name for name in levels if math.isnan(levels[name].level.value)]:
        yield Caution(
            "beyond_margin",
            f"The return levels of {listed(names)} are null: they lie above the largest value "
            "seen, where empirical margins end. The joint probability does not need them.",
        )
    if math.isnan(joint.per_event.value):
        yield Caution(
            "pair_not_fitted",
            "The joint probability is null: the fit has no model for some pair of its columns. "
            "Leave those columns out.",
        )
    elif joint.per_event.value == 0:
        cause = (
            "too few columns can reach their levels"
            if joint.perfect_dependence.per_event.value == 0
            else "no simulated storm had so many exceedances"
        )
        yield Caution(
            "zero_probability",
            f"The joint probability is estimated as 0 because {cause}. That is too small for the "
            "fit to tell, not impossible: use the upper limit or, where that is null, the value "
            "under perfect dependence.",
        )
    elif hits < _FEWEST_HITS:
        yield Caution(
            "few_simulated_hits",
            f"The joint probability rests on about {hits:.0f} simulated storms, so it is good only "
            "to its order of magnitude.",
        )


def general_cautions(
    events_per_year: float | None, available: int, wanted: int | None
) -> Iterator[Caution]:
    if events_per_year is None:
        yield Caution(
            "no_event_rate",
            "Yearly figures and return periods are null, since the number of events a year is "
            "not known. Give events_per_year.",
        )
    if not available and wanted != 0:
        yield Caution(
            "no_intervals",
            "The fit has no resamples or posterior draws, so the predictions have no intervals. "
            "Fit again with bootstrap above 0.",
        )


def _is_wide(response: Response) -> bool:
    # The gap between the two cases closes at high quantiles, so the means give the yardstick.
    span = response.perfect_dependence_mean.value - response.independence_mean.value
    return any(0 < span < each.level.upper - each.level.value for each in response.quantiles)


def _is_heavy(margin: Margin) -> bool:
    tail = margin.tail if isinstance(margin, TailMargin) else None
    return isinstance(tail, Tail) and tail.family.takes_standard_prior and tail.shape > 0.5


def _has_gap(response: Response, limits: bool) -> bool:
    levels = [response.mean, response.perfect_dependence_mean, response.independence_mean]
    for quantile in response.quantiles:
        levels += [quantile.level, quantile.perfect_dependence, quantile.independence]
    return any(math.isnan(level.upper if limits else level.value) for level in levels)


def _condition_sentence(condition: ConditionLevel, responses: Mapping[str, Response]) -> str:
    level, period = condition.level.value, condition.return_period.value
    if math.isnan(level):
        stated = f"its {years(period)}-year level"
    else:
        stated = f"{level:.4g}" + (
            "" if math.isnan(period) else f" (its {years(period)}-year level)"
        )
    opening = f"When '{condition.column}' is {condition.mode} {stated}"
    middles = {
        name: min(response.quantiles, key=lambda quantile: abs(quantile.probability - 0.5))
        for name, response in responses.items()
    }
    fitted = [name for name in middles if middles[name].exceedance_probability.value >= 0]
    if not fitted:
        return f"{opening}, the fit has no model for the other columns."
    name = min(fitted, key=lambda name: middles[name].exceedance_probability.value)
    middle = middles[name]
    point = "median" if middle.probability == 0.5 else f"{middle.probability:g} quantile"
    subject = f"the {point} of '{name}'"
    if len(fitted) > 1:
        subject += f", the most affected of {len(fitted)} columns,"
    if math.isnan(middle.level.value):
        survival = with_interval(middle.exceedance_probability, ".2g")
        return f"{opening}, {subject} is the level exceeded with probability {survival} per event."
    perfect = middle.perfect_dependence.value
    return (
        f"{opening}, {subject} is {with_interval(middle.level, '.4g')}. Perfect dependence would "
        f"give {'more than any value seen' if math.isnan(perfect) else format(perfect, '.4g')} "
        f"and independence {middle.independence.value:.4g}."
    )


def _joint_sentence(joint: JointExceedance) -> str:
    count = len(joint.levels)
    which = f"at least {joint.at_least} of" if joint.at_least < count else "all"
    subject = f"{'both' if joint.at_least == count == 2 else f'{which} {count}'} columns"
    if math.isnan(joint.per_event.value):
        return f"The fit cannot tell how often {subject} exceed their levels together."
    yearly = not math.isnan(joint.per_year.value)
    fitted, perfect, independent = (
        each.yearly_probability if yearly else each.per_event
        for each in (joint, joint.perfect_dependence, joint.independence)
    )
    return (
        f"The probability that {subject} exceed their levels in one storm is "
        f"{with_interval(fitted, '.2g')} {'a year' if yearly else 'per event'}. Perfect dependence "
        f"would give {plain(perfect.value)} and independence {plain(independent.value)}."
    )
