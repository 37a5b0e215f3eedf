"""The failure probability and loss curve of many sites, from a fitted dependence model."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.cache import Cache
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.results import Estimate
from stormtail.base.sample import Data, as_sample, column_index
from stormtail.base.sites import Sites
from stormtail.dependence.fitted import ConditionalDependence, Fit, FittedModel
from stormtail.design import refusals
from stormtail.design.failure.assessment import Assessment, Demands, assess
from stormtail.design.failure.estimates import yearly_figures
from stormtail.design.failure.lifetime import followed, life_in
from stormtail.design.failure.record import check_question
from stormtail.design.failure.results import FailureProbability, HazardPoint, MethodEstimate
from stormtail.design.failure.solving import SolveFor
from stormtail.design.failure.trials import Inputs, Trials
from stormtail.design.levels import check_common, from_the_fit, survival_of_period
from stormtail.design.loads.inputs import RandomInput
from stormtail.design.loads.regions import Region
from stormtail.design.loads.structure import Mode, Structure, as_structure
from stormtail.design.spatial import storms, wording
from stormtail.design.spatial.climate import effort, field_climate, require_width, with_prior
from stormtail.design.spatial.losses import OverSites, SiteRegion, SiteTotal
from stormtail.design.spatial.results import LossLevel, LossPoint, SiteShare, SpatialRisk
from stormtail.design.weighted import Climate, WeightedStorms, with_verdicts
from stormtail.margins.climate import At
from stormtail.margins.draws import FittedMargin
from stormtail.margins.margin import Margin
from stormtail.margins.posterior import PriorChoice
from stormtail.margins.tail import FittedTail
from stormtail.margins.transform import check_rise, require_effect
from stormtail.numerics.fitted import propagate

PERIODS = (10.0, 100.0, 1000.0, 10_000.0)

_CURVE = np.geomspace(0.5, 1e-7, 34)
_STORMS_FOR_A_CASE = 12_000
_FEWEST_HITS = 5
# The share of failures in storms that the fit does not model: noticed, and too much.
_NOTABLE, _TOO_MUCH = 0.02, 0.25


def spatial_risk(
    fit: Fit | FittedModel,
    region: OverSites | Mode | Mapping[str, Mode],
    *,
    define: Mapping[str, str] | None = None,
    constants: Mapping[str, float] | None = None,
    inputs: Mapping[str, RandomInput] | None = None,
    solve_for: SolveFor | None = None,
    lifetime_years: float | None = None,
    lifetime_from: float | None = None,
    at: At | None = None,
    hazard_limits: Sequence[float] = (),
    target_per_year: float | None = None,
    events_per_year: float | None = None,
    prior: PriorChoice | None = None,
    sites: Sites | None = None,
    data: Data | None = None,
    confidence: float = 0.95,
    cache: Cache | None = None,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> FailureProbability:
    """The probability that one storm fails a set of sites, with its loss curve.

    `fit` is any conditional extremes, spatial conditional extremes or max-stable fit. `region` is a
    total `OverSites`, or any region of `failure_probability`, whose options these are. The estimate
    is the mean over the posterior of the margins and the fit's draws of the dependence. Margins
    take `prior`, or else their own, or else the standard one. `sites` place the fit's columns on a
    map, and `data` serve only to count the failures in the record.

    >>> from stormtail.dependence.conditional.fit import fit_conditional_extremes
    >>> shared, *own = np.random.default_rng(1).normal(size=(4, 2000))
    >>> fit = fit_conditional_extremes((shared + own).T, bootstrap=20)
    >>> found = spatial_risk(fit, OverSites("sum", 11.0))
    >>> chance = found.estimates["predictive"].per_event.value
    >>> found.spatial.independence < chance < found.spatial.perfect_dependence
    True
    """
    model = fit if isinstance(fit, FittedModel) else fit.fitted
    check_common(events_per_year, confidence)
    margins = _Margins(model, prior, events_per_year, {})
    if isinstance(region, OverSites):
        region = region.region(model.names, margins.level_of)
    constant = solve_for.constant if solve_for else None
    structure = as_structure(region, define, constants, inputs, constant, model.names)
    area, names, rate = structure.held(), structure.columns, events_per_year or math.nan
    check_question(
        area, None, hazard_limits, target_per_year, events_per_year, solve_for, lifetime_years,
        lifetime_from,
    )  # fmt: skip
    columns = np.array([column_index(model.names, name) for name in names])
    require_width(len(names))
    fits = _in_climate(names, [margins.of(name) for name in names], at)
    typical, life, years = tuple(map(_typical, fits)), None, [tuple[FittedTail, ...]()] * len(fits)
    if lifetime_years is not None:
        life, years = life_in(lifetime_years, lifetime_from, fits)
    _require_covered(model, columns, area, typical)
    pairs = list(itertools.combinations(columns.tolist(), 2))
    model = with_verdicts(model, pairs, True, cache, parts.stage(0, 0.1))
    for_climate, for_cases = child_seeds(rng, 2)
    climate = field_climate(model, columns, list(map(followed, fits, years)), for_climate)
    total = region.total if isinstance(region, SiteRegion) else None
    shares = _Shares.of(model, columns, structure, total)
    tally = propagate(
        climate, shares, most=len(climate.weights) // 6, batch=16, parts=parts.stage(0.1, 0.25)
    )
    found = tally.mean() if len(tally.draws) else tally.point
    failing, unmodelled = found[0], found[1] / found[0] if found[0] else 0.0
    if unmodelled > _TOO_MUCH:
        raise refusals.below_threshold(unmodelled)

    stated = np.array([area.limit, *map(area.from_stated, hazard_limits)], np.float64)
    along = (
        shares.curve_limits(Climate(climate.point.storms, typical)) if area.has_load else stated[:0]
    )
    target = target_per_year / rate if target_per_year else None
    demands = Demands(np.concatenate([stated, along]), rate, target, solve_for, life, confidence)
    assessed = assess(climate, names, structure, demands, batch=16, parts=parts.stage(0.25, 0.95))
    cases = _limiting_cases(structure, typical, np.append(area.limit, along), for_cases)
    curve = assessed.probabilities[len(stated) :]
    by_site = found[3:].reshape(3, len(names))
    named = dict(zip(names, fits, strict=True))
    places = np.full((len(names), 2), np.nan) if sites is None else sites.coordinates[columns]
    spatial = SpatialRisk(
        float(cases[0, 0]),
        float(cases[1, 0]),
        tuple(
            LossPoint(area.as_stated(limit), _estimate(row), _estimate(rate * row), *limiting)
            for limit, row, limiting in zip(
                along.tolist(), curve, cases.T[1:].tolist(), strict=True
            )
        ),
        _return_levels(area, along, np.vstack([curve.T, cases[:, 1:]]), rate, total),
        float(rate * total.values @ by_site[1]) if total and total.has_levels else math.nan,
        dict(zip(names, _site_shares(by_site, failing, total, places), strict=True)),
        sites is not None and sites.geographic,
        len(climate.weights),
        min(len(model.weights), len(climate.weights) // shares.run),
    )
    estimate = _method_estimate(assessed, area, hazard_limits, rate, named)
    rows, failures = _in_the_record(data, area, fits)
    lowest = min(along.min(initial=math.inf), area.limit)
    rough = unmodelled > _NOTABLE or any(x < lowest for x in (*stated, assessed.target_limit.value))
    hits = len(climate.weights) / shares.run * failing**2 / found[2] if failing else 0.0
    doubts = wording.cautions(
        spatial, estimate, named, model, bool(rough), hits, events_per_year, data is not None
    )
    warnings = (*doubts, *assessed.warnings, *from_the_fit(model))
    # Over sites, their shares tell what `importance` would, and far more precisely.
    findings = replace(assessed.findings, importance={}) if total else assessed.findings
    summary, advice = wording.summarise(
        structure, estimate, spatial, findings, demands, named, warnings
    )
    return FailureProbability(
        summary=summary,
        recommended="predictive",
        recommendation_reason=wording.ONLY_METHOD,
        estimates={"predictive": estimate},
        not_applicable={},
        failure_point=None,
        hazard_curve=estimate.hazard_curve,
        target_limit=estimate.target_limit,
        dependence_class=None,
        verdicts=(),
        columns=names,
        limit=area.as_stated(area.limit) if area.has_load else None,
        n=rows,
        k=min((each.exceedances for each in fits if isinstance(each, FittedTail)), default=0),
        observed_failures=failures,
        events_per_year=events_per_year,
        bootstrap=len(model.weights),
        block=1,
        planes=(),
        warnings=warnings,
        design_advice=advice,
        spatial=spatial,
        **vars(findings),
    )


@dataclass(frozen=True, eq=False)
class _Margins:
    """Each is given its prior when first needed, as a region may name few of a fit's columns."""

    model: FittedModel
    prior: PriorChoice | None
    rate: float | None
    found: dict[str, FittedMargin]

    def of(self, name: str) -> FittedMargin:
        if name not in self.found:
            own = self.model.columns[column_index(self.model.names, name)]
            self.found[name] = with_prior(name, own, self.prior, self.rate)
        return self.found[name]

    def level_of(self, name: str, period: float) -> float:
        return float(_typical(self.of(name)).level(survival_of_period(period, self.rate)))


def _typical(fit: FittedMargin) -> Margin:
    return fit.predictive if isinstance(fit, FittedTail) else fit.point


def _in_climate(
    names: Sequence[str], fits: list[FittedMargin], at: At | None
) -> list[FittedMargin]:
    if at is None:
        return fits
    check_rise(at, names)
    moved: list[FittedMargin] = []
    for name, fit in zip(names, fits, strict=True):
        if isinstance(fit, FittedTail) and (fit.change or at.of(name).rise):
            moved.append(fit.at(name, at))
        elif at.of(name).rise:
            raise InputError("bad_margin", f"The fit's margin of '{name}' takes no rise. Use gpd.")
        else:
            moved.append(fit)
    require_effect(at, [fit.change for fit in moved if isinstance(fit, FittedTail)])
    return moved


def _require_covered(
    model: FittedModel, columns: Ints, area: Region, margins: Sequence[Margin]
) -> None:
    """The fit must hold the failures: none may come from a column that it is not given."""
    places, start = storms.coverage(model.point.dependence, columns)
    for place in np.setdiff1d(np.arange(len(columns)), places).tolist():
        probe = np.full((len(columns), 1), start)
        probe[np.setdiff1d(np.arange(len(columns)), places)] = 30.0
        loads = area.load(WeightedStorms(probe, np.ones(1)).values(margins))
        if not len(places) or loads[0] > area.limit:
            raise refusals.not_given(model.names[columns[place]])


@dataclass(frozen=True, eq=False)
class _Shares:
    """For each draw: the failures, those among storms that the fit does not model, their squared
    weights, and by site its part in the failures, its chance of damage, and its chance of damage in
    a failure.
    """

    structure: Structure
    total: SiteTotal | None
    inputs: Inputs
    places: Ints
    start: float
    run: int

    @classmethod
    def of(
        cls, model: FittedModel, columns: Ints, structure: Structure, total: SiteTotal | None
    ) -> "_Shares":
        places, start = storms.coverage(model.point.dependence, columns)
        whole = not isinstance(model.point.dependence, ConditionalDependence)
        inputs, run = Inputs.leaning(structure.inputs, ()), effort(len(columns))[1]
        return cls(structure, total, inputs, places, -math.inf if whole else start, run)

    def __call__(self, climate: Climate, is_point: bool, seed: np.random.SeedSequence) -> Floats:
        trials = _trials(self.structure, climate, self.inputs, seed.spawn_key[-1])
        masses, laplace = (
            trials.weights * self.structure.fails(trials.values()),
            climate.storms.laplace,
        )
        by_site = np.zeros((3, len(laplace)))
        if self.total is None or self.total.measure == "max":
            worst = (laplace if self.total is None else climate.values).argmax(axis=0)
            by_site[0] = np.bincount(worst, masses, len(laplace))
        else:
            terms = self.total.terms(climate.values)
            by_site[1:] = terms @ trials.weights, terms @ masses
            by_site[0] = self.total.values * by_site[2]
        return np.concatenate(
            [[masses.sum(), masses @ self._unmodelled(climate), masses @ masses], by_site.ravel()]
        )

    def _unmodelled(self, climate: Climate) -> Floats:
        return np.asarray(climate.storms.laplace[self.places].max(axis=0) < self.start, np.float64)

    def curve_limits(self, climate: Climate) -> Floats:
        """Loads at even steps of rarity, from where the storms that are not modelled cease to
        count."""
        trials = _trials(self.structure, climate, self.inputs)
        (loads,), weights = self.structure.loads(trials.values()), trials.weights
        descending = np.argsort(-loads)
        places = np.searchsorted(np.cumsum(weights[descending]), _CURVE)
        limits = loads[descending[np.minimum(places, len(loads) - 1)]]
        if self.total is not None and self.total.has_levels:
            # A loss ends at the sum of all values, which none passes.
            limits = limits[limits < self.total.values.sum() * (1 - 1e-9)]
        limits = np.unique(limits[np.abs(limits) < 1e100])
        passing = loads > limits[:, None]
        held = passing @ (weights * self._unmodelled(climate)) <= _NOTABLE * (passing @ weights)
        return np.asarray(limits[held])


def _trials(structure: Structure, climate: Climate, inputs: Inputs, number: int = 0) -> Trials:
    return Trials(structure, climate.values, climate.storms.weights, inputs).meeting(inputs, number)


def _limiting_cases(
    structure: Structure, margins: tuple[Margin, ...], limits: Floats, rng: Seed
) -> Floats:
    """The probability of passing each limit: a row for perfect dependence, one for independence."""
    width, inputs = len(margins), Inputs.leaning(structure.inputs, ())
    count, table = _STORMS_FOR_A_CASE * max(20 // width, 1), []
    for case in (
        storms.perfectly_dependent(width, count),
        storms.independent(width, count, np.random.default_rng(rng)),
    ):
        trials = _trials(structure, Climate(case, margins), inputs)
        if structure.has_modes:
            passing = structure.fails(trials.values())[None]
        else:
            passing = next(structure.loads(trials.values())) > limits[:, None]
        chances, squares = passing @ trials.weights, passing @ trials.weights**2
        resolved = (chances**2 >= _FEWEST_HITS * squares) & (squares > 0)
        table.append(np.where(resolved, chances, np.nan))
    return np.array(table)


def _return_levels(
    area: Region, limits: Floats, curves: Floats, rate: float, total: SiteTotal | None
) -> tuple[LossLevel, ...]:
    """`curves` has rows for the mean, its two limits, and the two limiting cases."""

    def level(chances: Floats, target: float) -> float:
        known = ~np.isnan(chances)
        rarities, met = -np.log(chances[known] + 1e-300), limits[known]
        if not (len(met) and rarities[0] <= -math.log(target) <= rarities[-1]):
            return math.nan
        found = float(np.interp(-math.log(target), rarities, met))
        return area.as_stated(total.attainable(found) if total else found)

    levels = []
    for period in PERIODS if rate > 0 else ():
        value, *ends, perfect, independent = (level(row, 1 / (period * rate)) for row in curves)
        if not math.isnan(value):
            estimate = Estimate(value, *ends[:: int(area.sign)])
            levels.append(LossLevel(period, estimate, perfect, independent))
    return tuple(levels)


def _site_shares(
    by_site: Floats, failing: float, total: SiteTotal | None, places: Floats
) -> list[SiteShare]:
    table = np.full((4, len(places)), np.nan)
    with np.errstate(invalid="ignore", divide="ignore"):
        table[0] = by_site[0] / by_site[0].sum()
        if total is not None and total.has_levels:
            table[1:] = total.levels, by_site[1], by_site[2] / failing
    return [SiteShare(*row) for row in np.column_stack([table.T, places]).tolist()]


def _estimate(row: Floats) -> Estimate:
    """An upper limit of 0 would claim that the event cannot happen."""
    value, lower, upper = row.tolist()
    return Estimate(value, lower, upper or math.nan)


def _method_estimate(
    assessed: Assessment,
    area: Region,
    hazard_limits: Sequence[float],
    rate: float,
    fits: Mapping[str, FittedMargin],
) -> MethodEstimate:
    own, *hazards = assessed.probabilities[: 1 + len(hazard_limits)]
    per_event, met = _estimate(own), assessed.target_limit
    ends = (met.lower, met.upper)[:: int(area.sign)]
    limit = Estimate(*map(area.as_stated, (met.value, *ends)))
    return MethodEstimate(
        per_event,
        *yearly_figures(per_event, rate),
        zero_reason=None if per_event.value else wording.ZERO,
        unsuitable_reason=None,
        failed_resamples=assessed.failed,
        margins={n: fit.point.tail for n, fit in fits.items() if isinstance(fit, FittedTail)},
        failure_point=None,
        extrapolated_share=None,
        hazard_curve=tuple(
            HazardPoint(float(stated), _estimate(row), _estimate(rate * row))
            for stated, row in zip(hazard_limits, hazards, strict=True)
        ),
        target_limit=None if math.isnan(met.value) else limit,
        against_k=(),
        median_per_event=assessed.median,
    )


def _in_the_record(
    data: Data | None, area: Region, fits: Sequence[FittedMargin]
) -> tuple[int, int]:
    """The storms that have every value, and how many of them fail."""
    if data is None:
        return min(
            (len(each.record) for each in fits if isinstance(each, FittedTail)), default=0
        ), 0
    values = as_sample(data).select(area.columns).values
    complete = np.ascontiguousarray(values[~np.isnan(values).any(axis=1)].T)
    return complete.shape[1], int(np.count_nonzero(area.load(complete) > area.limit))
