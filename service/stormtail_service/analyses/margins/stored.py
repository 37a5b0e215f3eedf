"""A margins job as it is stored, and as a later dependence analysis uses it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from stormtail.base import storage
from stormtail.base.cache import Arrays
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.wording import listed
from stormtail.design.levels import own_rates
from stormtail.events.units import plain_unit
from stormtail.margins.climate import Trend
from stormtail.margins.fit import MarginsFit
from stormtail.margins.margin import RankMargin, Tail, TailMargin
from stormtail.margins.maxima.record import MODELS as MAXIMA
from stormtail.margins.options import tail_model
from stormtail.margins.spline.covariates import Covariates
from stormtail.margins.spline.law import SplineLaw
from stormtail.margins.tail import FittedTail, TailChoice, evidence_of
from stormtail.margins.transform import (
    ChosenTails,
    FittedSplines,
    FittedTails,
    Margins,
    as_margins,
    require_fitted,
)
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Result
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.margins.request import MarginsRequest
from stormtail_service.analyses.margins.result import MarginsResult
from stormtail_service.analyses.margins.times import times_of, with_rows
from stormtail_service.analyses.views import Outline
from stormtail_service.store.jobs import StoredJob

_STATUS_DOUBTS = {
    "on_bound": "margin_on_bound",
    "irregular": "irregular_shape",
    "not_converged": "not_converged",
}
_LAW_ARRAYS = ("location", "coefficients", "cell_angles", "cell_shares")
STILL_WATER = "still-water-levels"
MARGIN_KINDS = ("margins", STILL_WATER)
_RATES_DIFFER = 1.25


def margin_arrays(fit: MarginsFit) -> dict[str, NDArray[Any]]:
    """Each column's tail whole; or its spline's posterior draws, and its warnings' codes."""
    margins = fit.margins
    if isinstance(margins, FittedTails):
        return storage.to_arrays({n: tail.compact() for n, tail in margins.tails.items()}, "tails")
    arrays = storage.to_arrays(margins.doubts, "doubts")
    for j, law in enumerate(margins.laws.values()):
        arrays |= {f"{part}_{j}": getattr(law, part) for part in _LAW_ARRAYS}
    return arrays


def stored_margins(fit: StoredJob, context: Context, data: Data) -> Margins:
    """The job's margins for `data`, which need not be the data they were fitted to."""
    covariates = fit.request_as(MarginsRequest).core_covariates()
    result, outline = fit.result_as(MarginsResult), context.outline(data)
    places = {name: j for j, name in enumerate(result.columns) if name in outline.names}
    if not places:
        require_fitted(outline.names, result.columns)
    directions = _direction_columns(fit.id, covariates, list(places), outline) if covariates else []
    # The analysis loads these data too, and has their warnings from that.
    given = list(context.warnings)
    loaded = context.load(data, list(dict.fromkeys([*places, *directions])))
    compare_units(fit.id, result, {name: context.units.get(name) for name in places})
    doubts = _doubts(fit.id, result, list(places), loaded.events_per_year)
    context.warnings[:] = given + [warning for warning in doubts if warning not in given]
    if result.model != "gamma_gpd":
        rows = trend_rows(fit, context, data, list(places))
        return FittedTails(tail_model(result.model), stored_tails(fit, result, list(places)), rows)
    assert covariates is not None
    return FittedSplines(
        {name: _law(fit, result, name, j) for name, j in places.items()},
        {name: covariates.angles(name, loaded.sample, loaded.table.time) for name in places},
        storage.from_arrays(fit.arrays, "doubts") if "doubts" in fit.arrays else {},
    )


def holds_a_year(fit: StoredJob) -> bool:
    """Whether its tails are of maxima or of still water levels, and so suit storms at any rate."""
    return fit.kind == STILL_WATER or fit.request_as(MarginsRequest).model in MAXIMA


def yearly_margins(fit: StoredJob, context: Context, data: Data, others: TailChoice) -> ChosenTails:
    """Columns that the job lacks are fitted to `data`, as `others` says."""
    outline, fitted = context.outline(data), stored_fits(fit.arrays)
    tails = {name: tail for name, tail in fitted.items() if name in outline.names}
    if not tails:
        require_fitted(outline.names, fitted)
    trends = [tail.change.trend for tail in tails.values() if tail.change and tail.change.trend]
    terms = Trend(trends[0].terms if trends else ())
    known = len(context.warnings)
    loaded = context.load(data, outline.names, terms.columns)
    del context.warnings[known:]
    loaded.require_rate()
    compare_units(fit.id, fit.result_as(Result), {name: context.units.get(name) for name in tails})
    time = times_of(loaded.table)
    rows = replace(terms, time=time, covariates={n: loaded.column(n) for n in terms.columns})
    chosen = ChosenTails(tails, others, rows if time is not None or terms.columns else None)
    rates = own_rates(loaded.sample, loaded.table.time, loaded.events_per_year)[1]
    margins = as_margins(chosen, loaded.names, events_per_year=rates)
    assert isinstance(margins, ChosenTails)
    return margins


def _direction_columns(
    job: str, covariates: Covariates, names: list[str], outline: Outline
) -> list[str]:
    needed = sorted({source for name in names if (source := covariates.direction_of(name))})
    lacking = [f"the column '{name}'" for name in needed if name not in outline.available][:3]
    if covariates.season and not outline.has_time:
        lacking.append("times")
    if lacking:
        raise InputError(
            "covariates_missing",
            f"The gamma_gpd margins of job {job} need {' and '.join(lacking)}, which these data "
            "lack. Add them, or use margins without covariates.",
        )
    return needed


def trend_rows(fit: StoredJob, context: Context, data: Data, names: list[str]) -> Trend | None:
    """What the job's trend needs of the rows of `data`."""
    trend = fit.request_as(MarginsRequest).core_trend()
    return trend and with_rows(trend, context, data, names)


def stored_fits(arrays: Arrays) -> dict[str, FittedTail]:
    tails: dict[str, FittedTail] = storage.from_arrays(arrays, "tails")
    return tails


def stored_tails(fit: StoredJob, result: MarginsResult, names: list[str]) -> dict[str, FittedTail]:
    if "tails" in fit.arrays:
        tails = stored_fits(fit.arrays)
        return {name: tails[name] for name in names}
    return {name: _tail_of_format_1(fit, result, name) for name in names}


def _tail_of_format_1(fit: StoredJob, result: MarginsResult, name: str) -> FittedTail:
    """It kept the sorted record, and the parameters in the result."""
    column, record = result.columns[name], fit.arrays[f"record_{list(result.columns).index(name)}"]
    tail = Tail(
        tail_model(result.model),
        column.threshold,
        column.exceedance_fraction,
        column.scale.value,
        column.shape.value,
    )
    return FittedTail(
        TailMargin(RankMargin(record), tail),
        column.exceedances,
        evidence_of(name, record, tail),
        events_per_year=result.events_per_year,
        doubts=tuple(code for status, code in _STATUS_DOUBTS.items() if status == column.status),
    )


def _law(fit: StoredJob, result: MarginsResult, name: str, j: int) -> SplineLaw:
    column = result.columns[name]
    assert column.covariates is not None
    return SplineLaw(
        quantile=1 - column.exceedance_fraction,
        knots=tuple(column.covariates.knots.values()),
        **{part: fit.arrays[f"{part}_{j}"] for part in _LAW_ARRAYS},
    )


def compare_units(job: str, result: Result, units: dict[str, str | None]) -> None:
    for name, unit in units.items():
        fitted = result.units.get(name)
        if unit and fitted and plain_unit(unit) != plain_unit(fitted):
            raise InputError(
                "margins_mismatch",
                f"Job {job} fitted column '{name}' in {fitted}, but these data are in {unit}. "
                "Use the same unit in both.",
            )


def _doubts(
    job: str, result: MarginsResult, names: list[str], rate: float | None
) -> Iterator[Caution]:
    fitted = result.events_per_year
    if fitted and rate and max(fitted / rate, rate / fitted) > _RATES_DIFFER:
        yield Caution(
            "margins_rate_differs",
            f"The margins were fitted to {fitted:.4g} events a year, but these data have "
            f"{rate:.4g}. Probabilities per event come from the margins and the rate from the "
            "data, so pick the events in the same way, or set `data.events_per_year`.",
        )
    if doubtful := [name for name in names if result.columns[name].status != "ok"]:
        yield Caution(
            "doubtful_margins",
            f"The margins of {listed(doubtful)} are irregular, on a bound or not converged. See "
            f"the warnings of job {job}.",
        )
