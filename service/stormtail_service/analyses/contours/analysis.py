"""The contours job."""

import itertools
from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from stormtail.base.arrays import Floats, Times
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.dependence.conditional.workload import require_rows
from stormtail.design import refusals
from stormtail.design.contours.contours import (
    contour_survivals,
    default_quantile,
    environmental_contours,
)
from stormtail.design.contours.curves import upper_quantiles
from stormtail.design.contours.results import SeaStateMethod
from stormtail.design.contours.sea_states import check_options, sea_state_contours
from stormtail.design.loads.regions import as_load
from stormtail.events.units import plain_unit
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contours.figures import figures
from stormtail_service.analyses.contours.models import ContoursRequest, ContoursResult
from stormtail_service.analyses.contours.report import method, tables
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.margin_choice import MarginChoice, load_margins, prepare_margins
from stormtail_service.analyses.priors import OwnPrior, core_prior
from stormtail_service.analyses.views import Loaded, Outline

_GRID = 400


def prepare(request: ContoursRequest, context: Context) -> ContoursRequest:
    outline = context.outline(request.data)
    if request.holdout is not None:
        _holdout_columns(request.holdout, outline.names, context)
    if request.method in get_args(SeaStateMethod):
        return _prepare_sea_states(request, outline, context)
    if request.model is not None:
        raise InputError("bad_option", "`model` is for iform, isorm and highest_density.")
    refusals.require_two_columns(outline.names)
    contour_survivals(request.return_periods, outline.require_rate())
    quantile = request.quantile or default_quantile(outline.rows)
    require_rows(outline.rows, quantile)
    if request.load is not None:
        as_load(request.load, outline.names)
    margins = prepare_margins(request.margins, context, quantile)
    if margins.model == "empirical":
        raise refusals.margins_without_tail()
    each = 0.01 + 6e-7 * outline.rows + 2e-5 * len(request.load or "")
    resamples = (100 if each < 3 else 40) if request.bootstrap is None else request.bootstrap
    context.expect(
        seconds=0.5 + each * (resamples + 2),
        megabytes=100 + 2e-4 * outline.rows + 0.003 * resamples * len(request.return_periods),
    )
    return request.model_copy(
        update={"quantile": quantile, "margins": margins, "bootstrap": resamples}
    )


def _prepare_sea_states(
    request: ContoursRequest, outline: Outline, context: Context
) -> ContoursRequest:
    given, model = request.margins or MarginChoice(), request.model or "tail"
    others = given.model_dump(exclude={"prior", "model"}, exclude_defaults=True)
    if request.quantile or others or given.model not in (None, "gpd"):
        raise InputError(
            "bad_option",
            f"The {request.method} method takes its margins from `model`. Leave out `quantile`, "
            "and give `margins` only a `prior`.",
        )
    prior = given.prior if "prior" in given.model_fields_set else "standard"
    if model != "tail" and isinstance(prior, OwnPrior):
        raise InputError("bad_option", f"The {model} model takes no prior. Use the tail `model`.")
    check_options(outline.names, request.method, model, core_prior(prior))
    contour_survivals(request.return_periods, outline.require_rate())
    if request.load is not None:
        as_load(request.load, outline.names)
    a_period = 1e-3 + bool(request.load) * (3e-3 + 2e-5 * len(request.load or ""))
    each = 0.01 + 2e-7 * outline.rows + a_period * len(request.return_periods)
    resamples = (100 if each < 3 else 40) if request.bootstrap is None else request.bootstrap
    context.expect(
        seconds=0.5 + each * (resamples + 5), megabytes=100 + 3e-4 * outline.rows + 0.1 * resamples
    )
    margins = MarginChoice(prior=prior) if model == "tail" else None
    return request.model_copy(update={"model": model, "margins": margins, "bootstrap": resamples})


def _holdout_columns(holdout: Data, names: Sequence[str], context: Context) -> Sequence[str]:
    own = holdout.columns or names
    if len(own) != len(names):
        raise InputError(
            "bad_option", f"`holdout.columns` must name {len(names)}, one for each that is fitted."
        )
    return context.outline(holdout, names if set(own) == set(names) else own).names


def _load_holdout(holdout: Data, data: Loaded, context: Context) -> tuple[Sample, Times | None]:
    units = dict(context.units)
    loaded = context.load(holdout, _holdout_columns(holdout, data.names, context))
    for name, own in zip(data.names, loaded.names, strict=True):
        fitted, held = units[name], context.units[own]
        if fitted and held and plain_unit(fitted) != plain_unit(held):
            raise InputError(
                "different_units",
                f"'{name}' is in {fitted}, and the holdout's '{own}' in {held}. "
                "Convert one of them.",
            )
    context.units = units
    return Sample(loaded.sample.values, data.names), loaded.table.time


def run(request: ContoursRequest, context: Context) -> Outcome[ContoursResult]:
    data = context.load(request.data)
    holdout, holdout_time = (
        _load_holdout(request.holdout, data, context) if request.holdout else (None, None)
    )
    shared: dict[str, Any] = {
        "events_per_year": data.require_rate(),
        "return_periods": request.return_periods,
        "method": request.method,
        "load": request.load,
        "breaking_limit": request.breaking_limit,
        "time": data.table.time,
        "holdout": holdout,
        "holdout_time": holdout_time,
        "bootstrap": request.bootstrap or 0,
        "confidence": request.confidence,
        "rng": request.seed,
        "parts": context.parts,
    }
    if request.model is not None:
        prior = core_prior(request.margins.prior) if request.margins else "none"
        found = sea_state_contours(data.sample, model=request.model, prior=prior, **shared)
    else:
        found = environmental_contours(
            data.sample,
            quantile=request.quantile,
            constrain=request.constrain,
            margins=load_margins(request.margins, context, request.data, data),
            cache=context.cache,
            **shared,
        )
    arrays = {"observed": _one_a_cell(data.sample.values)}
    if holdout is not None:
        arrays["holdout"] = _one_a_cell(holdout.values)
    return Outcome(ContoursResult.model_validate(found), found.warnings, arrays)


def _one_a_cell(values: Floats) -> Floats:
    """The rows to draw: for each pair, one in each cell of a fine grid, so no outlier is lost."""
    values = values[~np.isnan(values).any(axis=1)]
    spans = np.maximum(np.ptp(values, axis=0), 1e-300)
    cells = ((values - values.min(axis=0)) / spans * (_GRID - 1)).astype(int)
    rows = [
        np.unique(cells[:, pair] @ [_GRID, 1], return_index=True)[1]
        for pair in itertools.combinations(range(values.shape[1]), 2)
    ]
    return np.asarray(values[np.unique(np.concatenate(rows))])


def warm_up() -> None:
    line = np.linspace(0, 1, 8)
    upper_quantiles(line, line, line, np.array([[1.0, 1.0, 0.0, 2.0]]), np.array([0.5]), False)


ANALYSIS = Analysis(
    kind="contours",
    title="Environmental contours",
    description=(
        "IFORM, ISORM and highest-density contours of two or three variables, or direct-sampling "
        "and joint-exceedance contours of two, with their design points and what lies outside them."
    ),
    request=ContoursRequest,
    result=ContoursResult,
    example={
        "data": {"dataset": "ID", "columns": ["s1", "s4"]},
        "return_periods": [10, 100],
        "load": "s1 + 0.5*s4",
        "margins": {"prior": "standard"},
        "bootstrap": 20,
    },
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
    summary_has_levels=True,
)
