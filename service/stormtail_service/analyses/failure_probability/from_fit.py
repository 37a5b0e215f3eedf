"""A failure probability whose storms come from a stored dependence fit."""

import contextlib
from collections.abc import Mapping, Sequence

from stormtail.base.errors import InputError
from stormtail.base.sites import Sites
from stormtail.base.wording import listed
from stormtail.design.failure.record import check_question
from stormtail.design.levels import survival_of_period
from stormtail.design.loads.structure import as_structure
from stormtail.design.spatial.climate import MOST_SITES, require_width
from stormtail.design.spatial.losses import OverSites
from stormtail.design.spatial.risk import spatial_risk
from stormtail.events.units import plain_unit
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Outcome
from stormtail_service.analyses.failure_probability.request import FailureMargins, FailureRequest
from stormtail_service.analyses.failure_probability.result import FailureResult
from stormtail_service.analyses.failure_probability.structure import load_inputs, outlined_inputs
from stormtail_service.analyses.fits import load_fit, outline_fit
from stormtail_service.analyses.maps import places_of
from stormtail_service.analyses.priors import core_prior
from stormtail_service.analyses.views import Loaded, Outline, as_sites
from stormtail_service.problems import NotFoundError
from stormtail_service.shapes import Site

_SAME_PLACE_KM = 0.1


def prepare(fit: str, request: FailureRequest, context: Context) -> FailureRequest:
    _refuse_unused(request)
    outline = outline_fit(fit, context).outline
    columns, rate = _columns(request, outline, context), _rate(request, outline.events_per_year)
    require_width(len(columns))
    if request.data is not None:
        _require_same_sites(columns, outline.available, context.outline(request.data, columns))
    if (total := request.region.over_sites) and total.return_period:
        survival_of_period(total.return_period, rate)
    passes = 1 + 3 * bool(request.solve_for) + 6 * bool(request.lifetime_years)
    share = len(columns) / MOST_SITES
    context.expect(seconds=(3 + 30 * share) * passes, megabytes=200 + 400 * share)
    return request.model_copy(update={"methods": ["predictive"]})


def run(fit: str, request: FailureRequest, context: Context) -> Outcome[FailureResult]:
    fitted, about = load_fit(fit, context)
    found = outline_fit(fit, context)
    columns, data = _columns(request, found.outline, context), None
    if request.data is not None:
        data = context.load(request.data, columns)
        _require_same_units(about.units, data)
    else:
        # The fit already carries the warnings about its data, which may be gone by now.
        known = len(context.warnings)
        with contextlib.suppress(NotFoundError):
            data = context.load(found.request.data, columns)
        del context.warnings[known:]
    placed = places_of({name: about.sites[name] for name in fitted.names})
    total, prior = request.region.over_sites, request.margins.prior
    risk = spatial_risk(
        fitted,
        OverSites(**dict(total)) if total else request.region.for_core(),
        define=request.define,
        constants=request.constants,
        inputs=load_inputs(request, context),
        solve_for=request.solve_for.for_core() if request.solve_for else None,
        lifetime_years=request.lifetime_years,
        lifetime_from=request.lifetime_from,
        at=request.at.for_core() if request.at else None,
        hazard_limits=request.hazard_limits,
        target_per_year=request.target_per_year,
        events_per_year=_rate(request, about.events_per_year),
        prior=None if prior is None else core_prior(prior),
        sites=Sites(*placed) if placed else None,
        data=data.sample if data else None,
        confidence=request.confidence,
        cache=context.cache,
        rng=request.seed,
        parts=context.parts,
    )
    return Outcome(FailureResult.model_validate(risk), risk.warnings)


def _rate(request: FailureRequest, fitted: float | None) -> float | None:
    return request.events_per_year or (request.data and request.data.events_per_year) or fitted


def _refuse_unused(request: FailureRequest) -> None:
    unused = {
        "methods": set(request.methods or ()) - {"predictive"},
        "k": request.k,
        "dependence": request.dependence,
        "margins": request.margins != FailureMargins(prior=request.margins.prior),
    }
    for name, given in unused.items():
        if given:
            raise InputError(
                "wrong_option",
                f"With `fit`, the method is `predictive`, and the tails and the dependence are the "
                f"fit's; only `margins.prior` may be chosen. Leave out `{name}`.",
            )
    for name, each in request.inputs.items():
        if each.column is not None and each.data is None:
            raise InputError("bad_input", f"With `fit`, the input '{name}' needs its own `data`.")


def _columns(request: FailureRequest, fit: Outline, context: Context) -> tuple[str, ...]:
    """The region's columns, once it is checked against the fit's."""
    total, solve_for = request.region.over_sites, request.solve_for
    structure = as_structure(
        # Any level will do for a check.
        OverSites(**dict(total)).region(fit.names, lambda name, period: 1.0)
        if total
        else request.region.for_core(),
        request.define,
        request.constants,
        outlined_inputs(request, context),
        solve_for.constant if solve_for else None,
        fit.names,
    )
    check_question(
        structure.held(dict.fromkeys(structure.inputs, 1.0)), None, request.hazard_limits,
        request.target_per_year, _rate(request, fit.events_per_year),
        solve_for.for_core() if solve_for else None, request.lifetime_years, request.lifetime_from,
    )  # fmt: skip
    return structure.columns


def _require_same_sites(
    columns: Sequence[str], fitted: Mapping[str, Site | None], data: Outline
) -> None:
    def moved(old: Site | None, new: Site | None) -> bool:
        if old is None or new is None:
            return False
        if type(old) is not type(new):
            return True
        return bool(as_sites({"old": old, "new": new}).distances()[0, 1] > _SAME_PLACE_KM)

    if others := [name for name in columns if moved(fitted[name], data.available[name])]:
        raise InputError(
            "sites_mismatch",
            f"The data put {listed(others)} at other sites than the fit does. Fit these data, or "
            "leave out `data`.",
        )


def _require_same_units(fitted: Mapping[str, str | None], data: Loaded) -> None:
    for column in data.table.columns:
        own = fitted.get(column.name)
        if column.unit and own and plain_unit(column.unit) != plain_unit(own):
            raise InputError(
                "units_mismatch",
                f"'{column.name}' is in {column.unit} in the data, and in {own} in the fit. Fit "
                "these data, or leave out `data`.",
            )
