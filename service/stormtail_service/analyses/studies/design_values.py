"""Which numbers of each result are design values."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from stormtail.base.results import Estimate
from stormtail_service.analyses.contours.models import ContoursRequest, ContoursResult
from stormtail_service.analyses.criteria.request import CriteriaRequest, CriteriaResult
from stormtail_service.analyses.failure_probability.request import FailureRequest
from stormtail_service.analyses.failure_probability.result import FailureResult
from stormtail_service.analyses.long_term_response.request import (
    LongTermResponseRequest,
    LongTermResponseResult,
)
from stormtail_service.analyses.margins.request import MarginsRequest
from stormtail_service.analyses.margins.result import MarginsResult
from stormtail_service.analyses.predictions.request import PredictionsRequest
from stormtail_service.analyses.predictions.result import PredictionsResult
from stormtail_service.analyses.priors import Climate
from stormtail_service.analyses.still_water_levels.request import (
    StillWaterRequest,
    StillWaterResult,
)


class Value(NamedTuple):
    """`quantity` and `period` tell it from the others of its step, in every variant."""

    quantity: str
    period: float | None
    level: Estimate
    predictive: float | None
    unit: str | None


def _in_year(at: Climate | None) -> str:
    if at and at.year:
        return f" in {at.year:g}"
    return " after the rise" if at and at.rise else ""


def _margins(request: MarginsRequest, result: MarginsResult) -> Iterator[Value]:
    for name, column in result.columns.items():
        for each in column.return_levels:
            quantity, unit = name + _in_year(request.at), result.units.get(name)
            yield Value(quantity, each.period, each.level, each.predictive, unit)


def _still_water(request: StillWaterRequest, result: StillWaterResult) -> Iterator[Value]:
    quantity, unit = f"still water level{_in_year(request.at)}", result.units.get(request.level)
    for each in result.return_levels:
        yield Value(quantity, each.period, each.level, each.predictive, unit)


def _criteria(request: CriteriaRequest, result: CriteriaResult) -> Iterator[Value]:
    levels, primary = result.omni.return_levels, request.primary
    for each in levels:
        yield Value(primary, each.period, each.level, each.predictive, result.units.get(primary))
    for name in request.associated:
        for each in levels:
            if found := each.associated.get(name):
                quantity, unit = f"{name} that comes with {primary}", result.units.get(name)
                yield Value(quantity, each.period, found.median, found.predictive, unit)


def _response(request: LongTermResponseRequest, result: LongTermResponseResult) -> Iterator[Value]:
    unit = "m" if isinstance(request.response, str) else None
    for each in result.return_levels:
        yield Value(result.quantity, each.period, each.level, each.predictive, unit)


def _contours(_: ContoursRequest, result: ContoursResult) -> Iterator[Value]:
    lead = result.columns[0]
    for name in result.columns:
        what = f"largest {lead} on the contour" if name == lead else f"{name} at that point"
        for contour in result.contours:
            for top in contour.design_points[:1]:
                predictive, unit = (top.predictive or {}).get(name), result.units.get(name)
                yield Value(what, contour.period, top.values[name], predictive, unit)
    for contour in result.contours:
        if load := contour.load_return_level:
            yield Value("load", contour.period, load, contour.predictive_load, None)


def _failure(request: FailureRequest, result: FailureResult) -> Iterator[Value]:
    def mean(quantity: str, period: float | None, level: Estimate, unit: str | None) -> Value:
        """The predictive method's estimates are themselves the figures to design to."""
        predictive = level.value if result.recommended == "predictive" else None
        return Value(quantity, period, level, predictive, unit)

    if request.solve_for:
        for each in result.solved:
            yield mean(request.solve_for.constant, 1 / each.per_year, each.constant, None)
        return
    found, total = result.estimates[result.recommended], request.region.over_sites
    what = "failures"
    if total:
        what = f"storms whose {total.measure} over the sites is above {total.limit:g}"
    if total and total.measure == "count":
        own = f"{total.return_period:,g}-year " if total.return_period else ""
        what = f"storms in which {math.floor(total.limit) + 1} or more sites pass their {own}levels"
    yield mean(what, None, *_frequency(found))
    if result.target_limit and request.target_per_year:
        yield mean("limit", 1 / request.target_per_year, result.target_limit, None)
    if life := result.lifetime_probability:
        yield mean(f"probability of failure in {request.lifetime_years:g} years", None, life, "-")
    if result.spatial and not (total and total.measure == "count"):
        for loss in result.spatial.return_levels:
            yield mean(total.measure if total else "load", loss.period, loss.level, None)


def _predictions(request: PredictionsRequest, result: PredictionsResult) -> Iterator[Value]:
    if given := request.condition:
        level = "" if given.value is None else f" {given.mode} {given.value:g}"
        level = level or " or more" * (given.mode == "above")
        for name, response in result.responses.items():
            middle = min(response.quantiles, key=lambda each: abs(each.probability - 0.5))
            which = "median" if middle.probability == 0.5 else f"{middle.probability:g} quantile of"
            yield Value(
                f"{which} {name} that comes with {given.column}{level}",
                given.return_period,
                middle.level,
                middle.predictive,
                result.units.get(name),
            )
    if joint := result.joint:
        rate, unit = _frequency(joint)
        what = f"storms in which at least {joint.at_least} pass their levels"
        yield Value(what, None, rate, None, unit)


def _frequency(found: Any) -> tuple[Estimate, str]:
    if math.isnan(found.per_year.value):
        return found.per_event, "per storm"
    return found.per_year, "per year"


KINDS_WITH_VALUES: dict[str, Callable[[Any, Any], Iterator[Value]]] = {
    "margins": _margins,
    "still-water-levels": _still_water,
    "criteria": _criteria,
    "long-term-response": _response,
    "contours": _contours,
    "failure-probability": _failure,
    "predictions": _predictions,
}
