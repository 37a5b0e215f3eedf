"""Environmental contours in words: the summary and the warnings."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from stormtail.base import wording
from stormtail.base.arrays import Floats
from stormtail.base.results import Caution
from stormtail.base.wording import not_for_design, plain, with_interval
from stormtail.dependence.conditional.model import GivenFit
from stormtail.design.contours.curves import DirectSampling, JointExceedanceCurve
from stormtail.design.contours.results import Contour, Outside
from stormtail.margins.wording import USE_A_PRIOR, WHY_PREDICTIVE

_FEW_EXCEEDANCES = 30
_FAR_BEYOND = 30
_UNDERSTATED = 0.75
_SHORT_RECORD = 4
_FALSE_ALARMS = 1e-4

METHODS = {
    "direct_sampling": "direct-sampling",
    "joint_exceedance": "joint-exceedance",
    "iform": "IFORM",
    "isorm": "ISORM",
    "highest_density": "highest-density",
}


def summarise(method: str, names: Sequence[str], contour: Contour) -> str:
    x, y = contour.points.max(axis=0)
    return (
        f"The {_rarity(contour)} {METHODS[method]} contour reaches {x:.4g} in '{names[0]}' "
        f"and {y:.4g} in '{names[1]}'.{_of_the_holdout(contour, names)}{_of_the_load(contour)}"
    )


def summarise_sea_states(
    method: str, names: Sequence[str], lead: int, contour: Contour, years: float
) -> str:
    top = contour.design_points[lead].values
    others = " and ".join(f"'{n}' is {top[n].value:.4g}" for n in names if n != names[lead])
    return (
        f"From {years:.3g} years, the {_rarity(contour)} {METHODS[method]} contour reaches "
        f"{with_interval(top[names[lead]], '.4g')} in '{names[lead]}', where {others}."
        f"{_of_the_holdout(contour, names, lead)}{_of_the_load(contour)}"
    )


def _of_the_holdout(contour: Contour, names: Sequence[str], column: int = 0) -> str:
    if (found := contour.holdout_outside) is None:
        return ""
    reached = f"{found.largest[column]:.4g} in '{names[column]}'"
    return f" In the holdout, which reaches {reached}, it has {_counted(found)}."


def _counted(found: Outside) -> str:
    rows = f"{found.rows:,} row{'s' * (found.rows != 1)}"
    storms = f"{found.storms:,} storm{'s' * (found.storms != 1)}"
    return f"{rows} outside it, in {storms}, where {plain(found.expected_rows, '.3g')} rows are due"


def _of_the_load(contour: Contour) -> str:
    if contour.design_point is None or contour.load_return_level is None:
        return ""
    where = " and ".join(
        f"'{name}' is {each.value:.4g}" for name, each in contour.design_point.values.items()
    )
    return (
        f" The greatest load on it is {with_interval(contour.design_point.load, '.4g')}, "
        f"where {where}; the load's own {_rarity(contour)} level is "
        f"{with_interval(contour.load_return_level, '.4g')}."
    )


def design_advice(contour: Contour, warnings: Sequence[Caution], model: str = "tail") -> str:
    if doubt := not_for_design(warnings):
        return doubt.strip()
    if model != "tail":
        return (
            f"The {model} model takes its tail from the body of the data, and its limits do not "
            "cover an error in that: compare the predictive contour of the tail `model`, and "
            "design to the wider."
        )
    if contour.predictive is None:
        return USE_A_PRIOR
    if math.isnan(contour.predictive_load):
        return f"Design to the predictive contour: {WHY_PREDICTIVE}."
    return f"Design to the predictive load, {contour.predictive_load:.4g}: {WHY_PREDICTIVE}."


def misfit(
    contours: Sequence[Contour],
    curve: DirectSampling | JointExceedanceCurve,
    complete: Floats,
    block: int,
) -> Iterator[Caution]:
    """Too many storms beyond one part of a contour. Rows within a block are one storm."""
    for contour in reversed(contours):
        expected = len(complete) * contour.exceedance_probability
        storms = max(
            np.count_nonzero(np.diff(np.flatnonzero(beyond), prepend=-block) >= block)
            for beyond in curve.passing(contour.points, complete)
        )
        if _too_many(int(storms), expected):
            yield Caution(
                "data_beyond_contour",
                f"{storms} storms lie beyond one part of the {_rarity(contour)} contour, "
                f"where {expected:.2g} are expected. The fitted tails miss the data: raise the "
                "quantile.",
            )
            return


def cautions(
    contours: Sequence[Contour], fits: Sequence[GivenFit], years: float
) -> Iterator[Caution]:
    longest, exceedances = contours[-1], min(len(fit.rows) for fit in fits)
    cost = max(float(fit.constraint_cost.max()) for fit in fits)
    if exceedances < _FEW_EXCEEDANCES:
        yield Caution(
            "few_exceedances",
            f"The dependence rests on {exceedances} exceedances. Lower the quantile, or "
            "treat the contours as rough.",
        )
    if longest.period > _FAR_BEYOND * years:
        yield Caution(
            "long_extrapolation",
            f"The {_rarity(longest)} contour rests on {years:.3g} years of data. Its limits "
            "show sampling error only, not whether the fitted tails hold that far out.",
        )
    if cost > 2:
        yield Caution(
            "constraint_costly",
            f"Keef's constraints cost {cost:.1f} log-likelihood units. They "
            "weaken the fitted dependence, which can pull in the corner where both columns are "
            "large: compare with constrain set to false.",
        )
    yield from understated_load(contours)


def understated_load(contours: Sequence[Contour]) -> Iterator[Caution]:
    for contour in reversed(contours):
        if contour.design_point and contour.load_return_level:
            load, level = contour.design_point.load.value, contour.load_return_level.value
            if contour.design_point.return_period < _UNDERSTATED * contour.period:
                yield Caution(
                    "contour_understates_load",
                    f"The greatest load on the {_rarity(contour)} contour, {load:.4g}, is "
                    f"exceeded every {contour.design_point.return_period:,.4g} years. A contour "
                    f"bounds only loads of its shape: design to load_return_level, {level:.4g}.",
                )
                return


def short_record(longest: Contour, years: float) -> Iterator[Caution]:
    if longest.period > _SHORT_RECORD * years:
        chance = min(math.exp(-years / longest.period), 0.99)
        yield Caution(
            "short_record",
            f"The {_rarity(longest)} contour rests on {years:.3g} years of sea states, and "
            f"{chance:.0%} of such records hold no {_rarity(longest)} storm. "
            "Years differ more than its limits allow for, so later seas may lie far outside it. "
            "Check it against a longer hindcast, or a `holdout`.",
        )


def too_many_outside(contours: Sequence[Contour], model: str) -> Iterator[Caution]:
    for contour in reversed(contours):
        if (found := contour.outside) and _too_many(found.storms, found.expected_rows):
            remedy = (
                "look for false values or a second kind of sea"
                if model == "tail"
                else "try the tail `model`"
            )
            yield Caution(
                "data_beyond_contour",
                f"The {_rarity(contour)} contour has {_counted(found)}. The model misses part "
                f"of the data: see where in the figure, and {remedy}.",
            )
            return


def holdout_cautions(
    contours: Sequence[Contour], names: Sequence[str], years: float
) -> Iterator[Caution]:
    """Too many storms outside, or a value past the limit of a contour longer than its `years`."""
    for contour in reversed(contours):
        if (found := contour.holdout_outside) is None:
            return
        reach = (contour.points if contour.upper is None else contour.upper).max(axis=0)
        passed = [
            f" Its '{name}' reaches {seen:.4g}, and the contour {own:.4g}."
            for name, seen, own, limit in zip(
                names, found.largest, contour.points.max(axis=0), reach, strict=True
            )
            if seen > limit and found.storms
        ]
        is_rare = contour is contours[-1] and contour.upper is not None and years < contour.period
        if _too_many(found.storms, found.expected_rows) or (passed and is_rare):
            yield Caution(
                "holdout_beyond_contour",
                f"In the holdout the {_rarity(contour)} contour has {_counted(found)}."
                f"{''.join(passed)} The fitted years did not show such seas: fit to both records.",
            )
            return


def period_not_positive(name: str, rows: int) -> Caution:
    message = f"'{name}' is 0 or less in {rows:,} rows, where it was taken as missing."
    return Caution("period_not_positive", message)


def _too_many(storms: int, expected: float) -> bool:
    return storms > 1.5 * expected and special.gammainc(storms, expected) < _FALSE_ALARMS


def _rarity(contour: Contour) -> str:
    return f"{wording.years(contour.period)}-year"
