"""A margins job as it is stored, and as a later dependence analysis uses it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.wording import listed
from stormtail.margins.fit import MarginsFit
from stormtail.margins.fitted import FittedSplines, FittedTails, require_fitted
from stormtail.margins.spline.covariates import Covariates
from stormtail.margins.spline.law import SplineLaw
from stormtail.margins.tails import TailMargin, WeibullMargin
from stormtail.margins.transform import GpdMargin, Margins, RankMargin
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.margins.request import MarginsRequest
from stormtail_service.analyses.margins.result import MarginsResult
from stormtail_service.analyses.views import Outline
from stormtail_service.store.jobs import StoredJob

_BODY_GROUPS = 4000
_EXACT_AT_EACH_END = 200
_LAW_ARRAYS = ("location", "coefficients", "cell_angles", "cell_shares")
_RATES_DIFFER = 1.25


def margin_arrays(fit: MarginsFit) -> dict[str, NDArray[Any]]:
    """What the result leaves out: each column's record, or its posterior draws."""
    arrays: dict[str, NDArray[Any]] = {}
    for j, (name, column) in enumerate(fit.columns.items()):
        if isinstance(fit.margins, FittedSplines):
            arrays |= {f"{part}_{j}": getattr(fit.margins.laws[name], part) for part in _LAW_ARRAYS}
        else:
            record = np.sort(fit.margins.tails[name].body.values)
            arrays[f"record_{j}"] = _grouped(record, column.exceedances)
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
    if covariates is None:
        return FittedTails(result.model, {n: _tail(fit, result, n, j) for n, j in places.items()})
    return FittedSplines(
        {name: _law(fit, result, name, j) for name, j in places.items()},
        {name: covariates.angles(name, loaded.sample, loaded.table.time) for name in places},
    )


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


def _grouped(ascending: Floats, exceedances: int) -> Floats:
    """A long body as runs of equal values, which compress, with its ranks and its sum kept."""
    start, stop = _EXACT_AT_EACH_END, len(ascending) - exceedances - _EXACT_AT_EACH_END
    if stop - start < 2 * _BODY_GROUPS or len(np.unique(ascending[start:stop])) < _BODY_GROUPS:
        return ascending
    edges = np.linspace(start, stop, _BODY_GROUPS + 1).astype(np.int64)
    means = np.add.reduceat(ascending[:stop], edges[:-1]) / np.diff(edges)
    return np.concatenate([ascending[:start], np.repeat(means, np.diff(edges)), ascending[stop:]])


def _tail(fit: StoredJob, result: MarginsResult, name: str, j: int) -> TailMargin:
    column = result.columns[name]
    return (WeibullMargin if result.model == "weibull" else GpdMargin)(
        RankMargin(fit.arrays[f"record_{j}"]),
        column.threshold,
        column.exceedance_fraction,
        column.scale.value,
        column.shape.value,
    )


def _law(fit: StoredJob, result: MarginsResult, name: str, j: int) -> SplineLaw:
    column = result.columns[name]
    assert column.covariates is not None
    return SplineLaw(
        quantile=1 - column.exceedance_fraction,
        knots=tuple(column.covariates.knots.values()),
        **{part: fit.arrays[f"{part}_{j}"] for part in _LAW_ARRAYS},
    )


def compare_units(job: str, result: MarginsResult, units: dict[str, str | None]) -> None:
    for name, unit in units.items():
        fitted = result.units.get(name)
        if unit and fitted and _plain_unit(unit) != _plain_unit(fitted):
            raise InputError(
                "margins_mismatch",
                f"Job {job} fitted column '{name}' in {fitted}, but these data are in {unit}. "
                "Use the same unit in both.",
            )


def _plain_unit(unit: str) -> str:
    spelt = unit.lower().replace(" ", "").replace("s-1", "/s").replace("meter", "metre")
    return spelt.replace("metres", "m").replace("metre", "m")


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
