"""The request's margins as the core's choice for each column."""

from collections.abc import Sequence

import numpy as np

from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.design.failure.preparation import MarginChoices, tail_choices
from stormtail.design.failure.tails import TailChoice
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.failure_probability.request import (
    FailureColumnMargin,
    FailureMargins,
)
from stormtail_service.analyses.margins.result import MarginsResult
from stormtail_service.analyses.margins.stored import compare_units


def margin_choices(
    margins: FailureMargins,
    columns: Sequence[str],
    rate: float | None,
    context: Context,
    sample: Sample | None = None,
) -> MarginChoices:
    """Checked. `rate` and `sample` are those of the data that they will be applied to."""
    thresholds = {}
    if margins.quantile and sample:
        sample.require_varying()
        thresholds = {n: float(np.nanquantile(sample.column(n), margins.quantile)) for n in columns}
    given = dict.fromkeys(columns, FailureColumnMargin())
    if margins.fit is not None:
        given |= _from_fit(margins.fit, columns, rate, context)
    choices = {
        name: TailChoice(
            margin.model or margins.model,
            thresholds.get(name) if margin.threshold is None else margin.threshold,
            margin.scale,
            margin.shape,
            _fraction(margin, rate),
            margin.exceedances,
        )
        for name, margin in (given | margins.columns).items()
    }
    tail_choices(columns, choices)
    return choices


def _fraction(margin: FailureColumnMargin, rate: float | None) -> float | None:
    if margin.exceedances_per_year is None:
        return margin.exceedance_fraction
    if rate is None:
        raise InputError(
            "no_event_rate",
            "A margin's `exceedances_per_year` needs the storms a year of these data. Give "
            "`data.events_per_year`.",
        )
    return margin.exceedances_per_year / rate


def _from_fit(
    fit: str, columns: Sequence[str], rate: float | None, context: Context
) -> dict[str, FailureColumnMargin]:
    job = context.fit(fit, "margins")
    result = job.result_as(MarginsResult)
    if result.model == "gamma_gpd":
        raise InputError(
            "wrong_fit",
            f"Job {fit} has margins that vary with direction or season, and a failure probability "
            "needs one tail a column. Fit gpd, moment or weibull margins, and treat each sector "
            "with `data.sector`.",
        )
    shared = [name for name in columns if name in result.columns]
    if not shared:
        raise InputError(
            "wrong_fit", f"Job {fit} fitted none of the region's columns. They must share a name."
        )
    # Records that pick storms differently agree on exceedances a year, not on their share.
    ratio = 1.0
    if result.events_per_year and rate:
        ratio = result.events_per_year / rate
    else:
        message = (
            f"These data or those of job {fit} have no event rate, so both records are taken to "
            "pick their storms alike. If they do not, give `data.events_per_year` to both."
        )
        context.warnings.append(Caution("margin_rate_unknown", message))
    compare_units(fit, result, {name: context.units.get(name) for name in shared})
    found = {}
    for name in shared:
        column = result.columns[name]
        found[name] = FailureColumnMargin.model_construct(
            model=result.model,
            threshold=column.threshold,
            scale=column.scale.value,
            shape=column.shape.value,
            exceedance_fraction=column.exceedance_fraction * ratio,
            exceedances=column.exceedances,
        )
    return found
