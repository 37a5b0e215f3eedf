"""Environmental contours in words: the summary and the warnings."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution
from stormtail.base.wording import not_for_design, with_interval
from stormtail.dependence.conditional.model import GivenFit
from stormtail.design.contours.curves import DirectSampling, JointExceedanceCurve
from stormtail.design.contours.results import Contour
from stormtail.margins.wording import USE_A_PRIOR, WHY_PREDICTIVE

_FEW_EXCEEDANCES = 30
_FAR_BEYOND = 30
_UNDERSTATED = 0.75


def summarise(method: str, names: Sequence[str], contour: Contour) -> str:
    x, y = contour.points.max(axis=0)
    summary = (
        f"The {contour.period:g}-year {method.replace('_', '-')} contour reaches {x:.4g} in "
        f"'{names[0]}' and {y:.4g} in '{names[1]}'."
    )
    if contour.design_point is None or contour.load_return_level is None:
        return summary
    where = " and ".join(
        f"'{name}' is {each.value:.4g}" for name, each in contour.design_point.values.items()
    )
    return (
        f"{summary} The greatest load on it is {with_interval(contour.design_point.load, '.4g')}, "
        f"where {where}; the load's own {contour.period:g}-year level is "
        f"{with_interval(contour.load_return_level, '.4g')}."
    )


def design_advice(contour: Contour, warnings: Sequence[Caution]) -> str:
    if doubt := not_for_design(warnings):
        return doubt.strip()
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
        if storms > 1.5 * expected and special.gammainc(storms, expected) < 1e-4:
            yield Caution(
                "data_beyond_contour",
                f"{storms} storms lie beyond one part of the {contour.period:g}-year contour, "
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
            f"The {longest.period:g}-year contour rests on {years:.3g} years of data. Its limits "
            "show sampling error only, not whether the fitted tails hold that far out.",
        )
    if cost > 2:
        yield Caution(
            "constraint_costly",
            f"Keef's constraints cost {cost:.1f} log-likelihood units. They "
            "weaken the fitted dependence, which can pull in the corner where both columns are "
            "large: compare with constrain set to false.",
        )
    for contour in reversed(contours):
        if contour.design_point and contour.load_return_level:
            load, level = contour.design_point.load.value, contour.load_return_level.value
            if contour.design_point.return_period < _UNDERSTATED * contour.period:
                yield Caution(
                    "contour_understates_load",
                    f"The greatest load on the {contour.period:g}-year contour, {load:.4g}, is "
                    f"exceeded every {contour.design_point.return_period:.3g} years. A contour "
                    f"bounds only loads of its shape: design to load_return_level, {level:.4g}.",
                )
                return
