"""The simulations job."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.sites import Sites
from stormtail.dependence.maxstable.fitted import FittedProcess
from stormtail.dependence.processes.marginal import Gev
from stormtail.dependence.processes.process import Process, define_process
from stormtail.dependence.processes.results import SimulatedPair
from stormtail.dependence.processes.sampler import seconds_a_row
from stormtail.dependence.processes.simulation import column_names, simulate, simulate_process
from stormtail.design.levels import from_the_fit, survival_of_period
from stormtail.design.storms import draw_storms
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Outcome
from stormtail_service.analyses.fits import load_fit, outline_fit
from stormtail_service.analyses.simulations.figures import figures, previews
from stormtail_service.analyses.simulations.report import method, tables
from stormtail_service.analyses.simulations.request import (
    PARAMETERS,
    GevScale,
    SimulationsRequest,
    SimulationsResult,
)
from stormtail_service.analyses.views import as_sites
from stormtail_service.shapes import Site
from stormtail_service.table import Column, Table


@dataclass(frozen=True, eq=False)
class _Drawn:
    summary: str
    sample: Sample
    sites: Mapping[str, Site | None]
    events_per_year: float | None
    warnings: tuple[Caution, ...]
    probability: float = 1.0
    parameters: Mapping[str, float] = field(default_factory=dict)
    pairs: tuple[SimulatedPair, ...] = ()


def prepare(request: SimulationsRequest, context: Context) -> SimulationsRequest:
    context.limits.check("sites", len(request.sites or ()))
    sites = as_sites(dict(request.sites)) if request.sites else None
    filled: dict[str, object] = (
        {"scale": request.scale or "frechet"} if request.on_stated_scale else {}
    )
    if request.fit is None:
        process = _process(request)
        width = len(column_names(process, sites, request.columns))
        each = seconds_a_row(process, np.zeros((width, 2)) if sites is None else sites.plane())
        filled |= process.parameters
    else:
        fit = outline_fit(request.fit, context)
        if request.on_stated_scale and fit.job.kind != "max-stable":
            raise InputError(
                "wrong_fit",
                f"`scale` and `sites` need a max-stable fit, and this is a {fit.job.kind} job. "
                "Leave them out to draw storms in the data's own units.",
            )
        if sites is not None and sites.geographic != fit.outline.require_sites().geographic:
            raise InputError(
                "mixed_sites", "Give `sites` as the fit's are given: lat and lon, or x_km and y_km."
            )
        fit.outline.require(*request.given or ())
        if request.return_period is not None:
            rate = request.events_per_year or fit.outline.events_per_year
            survival_of_period(request.return_period, rate)
        width = len(request.sites or fit.outline.names)
        each = 1e-6 * width + 3e-11 * width**3
    context.limits.check("sites", width)
    context.limits.check("cells", width * request.n)
    if request.n > context.limits.max_rows:
        raise InputError(
            "limit_exceeded",
            f"This request has {request.n:,} rows, and the limit is {context.limits.max_rows:,}. "
            "Ask for fewer, or raise STORMTAIL_MAX_ROWS.",
        )
    context.expect(
        seconds=request.n * (each + 1e-7 * width) + 5e-10 * width**3,
        megabytes=(40 * request.n * width + 100 * width**2) / 1e6,
    )
    return request.model_copy(update=filled)


def run(request: SimulationsRequest, context: Context) -> Outcome[SimulationsResult]:
    drawn = _draw(request, context)
    sample, rate = drawn.sample, drawn.events_per_year
    units = {} if request.on_stated_scale else context.units
    columns = tuple(
        Column(name, np.ascontiguousarray(values), units.get(name), drawn.sites.get(name))
        for name, values in zip(sample.names, sample.values.T, strict=True)
    )
    context.units = {column.name: column.unit for column in columns}
    years = sample.rows / rate if rate else None
    table = Table(columns, observed_years=years, events_per_year=rate, synthetic=True)
    found = {
        "dataset": context.new_dataset(table),
        "n": sample.rows,
        "columns": [_describe(column) for column in columns],
    }
    placed = {column.name: column.site for column in columns}
    plane = as_sites(placed).plane() if all(placed.values()) else None
    result = SimulationsResult.model_validate(vars(drawn) | found)
    return Outcome(result, drawn.warnings, previews(sample.values, plane))


def warm_up() -> None:
    simulate("smith", Sites.from_xy([0, 1, 3], [0, 0, 0]), n=5, cov11=1)
    simulate("schlather", Sites.from_xy([0, 1], [0, 0]), n=50, range=0.1)
    simulate("gaussian", n=5, correlation=0.5)


def _process(request: SimulationsRequest) -> Process:
    assert request.process is not None
    given = {name: getattr(request, name) for name in PARAMETERS}
    return define_process(request.process, given, inverted=request.inverted)


def _draw(request: SimulationsRequest, context: Context) -> _Drawn:
    named: dict[str, Site | None] = dict(request.sites or {})
    sites, rate = as_sites(named) if named else None, request.events_per_year
    warnings: tuple[Caution, ...] = ()
    if request.fit is None:
        process = _process(request)
    else:
        fitted, data = load_fit(request.fit, context)
        rate, named = rate or data.events_per_year, named or data.sites
        if not request.on_stated_scale:
            storms = draw_storms(
                fitted,
                request.n,
                given=request.given or (),
                quantile=request.quantile,
                return_period=request.return_period,
                events_per_year=rate,
                rng=request.seed,
                parts=context.parts,
            )
            sample, warnings = Sample(storms.values, storms.names), storms.warnings
            return _Drawn(
                storms.summary, sample, named, storms.events_per_year, warnings, storms.probability
            )
        fit, warnings = fitted.point.dependence, from_the_fit(fitted)
        assert isinstance(fit, FittedProcess)
        # On the fit's own plane, where its Σ holds.
        process = fit.process
        sites = Sites(as_sites(named).plane(about=fit.sites), geographic=False)
    scale = request.scale or "frechet"
    found = simulate_process(
        process,
        sites,
        n=request.n,
        columns=list(named) or request.columns,
        scale=Gev(**scale.model_dump()) if isinstance(scale, GevScale) else scale,
        rng=request.seed,
        parts=context.parts,
    )
    warnings = found.warnings + warnings
    return _Drawn(
        found.summary, found.sample, named, rate, warnings, 1.0, found.parameters, found.pairs
    )


def _describe(column: Column) -> dict[str, object]:
    present = column.values[~np.isnan(column.values)]
    least, median, most = np.quantile(present, [0, 0.5, 1]) if len(present) else [None] * 3
    return {"name": column.name, "min": least, "median": median, "max": most}


ANALYSIS = Analysis(
    kind="simulations",
    title="Simulation",
    description=(
        "A synthetic dataset: exact draws from a max-stable, inverted, logistic or Gaussian "
        "process on any sites, or storms from a stored fit."
    ),
    request=SimulationsRequest,
    result=SimulationsResult,
    example={
        "process": "brown_resnick",
        "range": 80,
        "smooth": 1.2,
        "sites": {
            "a": {"lat": 56.0, "lon": 3.0},
            "b": {"lat": 56.2, "lon": 3.3},
            "c": {"lat": 56.8, "lon": 2.5},
        },
        "n": 1000,
    },
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=method,
    warm_up=warm_up,
)
