"""Still water levels by the skew-surge joint probability method."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.parts import Seed
from stormtail.base.sample import Data, Sample, as_sample
from stormtail.design.levels import check_common
from stormtail.design.still_water import wording
from stormtail.design.still_water.convolution import Convolution, StillWaterLaw
from stormtail.design.still_water.record import (
    YEARS_FOR_A_TREND,
    HighWaters,
    twelfth,
    without_trend,
    yearly_weights,
)
from stormtail.design.still_water.results import Allowance, LevelEffect, StillWaterLevels, SurgeTail
from stormtail.events.covariates import as_times, decimal_years
from stormtail.events.threshold import Threshold
from stormtail.events.tides.analysis import COLUMNS, NODAL_YEARS
from stormtail.events.tides.results import NodalCycle, Tides
from stormtail.margins.climate import TIME, At, Change
from stormtail.margins.column_fit import around, climate_of, slopes_of
from stormtail.margins.draws import couple
from stormtail.margins.drift import drifts_of_peaks
from stormtail.margins.goodness import compare_quantiles
from stormtail.margins.margin import RankMargin, Tail, TailMargin
from stormtail.margins.options import yearly_rates
from stormtail.margins.posterior import PriorChoice
from stormtail.margins.results import Band, Basis, ReturnCurve, ReturnLevel, estimates
from stormtail.margins.tail import FittedTail, TailChoice, fit_tail
from stormtail.margins.transform import ChosenTails, check_rise, require_terms
from stormtail.margins.wording import tail_doubts
from stormtail.numerics.fitted import Answers
from stormtail.numerics.scores import even_scores

ALLOWANCES: tuple[Allowance, ...] = get_args(Allowance)
DEFAULT_PERIODS = (10.0, 100.0, 1000.0, 10_000.0)

_DRAWS = 1024
_CURVE_POINTS = 24
_FEWEST_TIDES = 300
# The direct fit picks its storms above this quantile of the high waters.
_PICKED = 0.85


def still_water_levels(
    data: Data | Tides,
    time: ArrayLike | None = None,
    *,
    tide: str = COLUMNS[0],
    surge: str = COLUMNS[1],
    level: str = COLUMNS[2],
    cycle: NodalCycle | None = None,
    threshold: Threshold | None = None,
    return_periods: Sequence[float] = DEFAULT_PERIODS,
    prior: PriorChoice = "standard",
    at: At | None = None,
    allow_for: Collection[Allowance] = ALLOWANCES,
    basis: Basis = "rate",
    confidence: float = 0.95,
    rng: Seed = 0,
) -> StillWaterLevels:
    """Return levels of tide plus surge, from a row a high water or from `analyse_tides`.

    The yearly rate above z is θ × tides a year × the mean over predicted peaks of S(z − peak),
    where S is the survival function of the skew surge in the peak's month, with a GPD above the
    `threshold`, and θ is the extremal index. The peaks are those of a whole nodal `cycle` if there
    is one, and else the rows' own. `level` names the sum, for `at.rise` and as a margin.

    Batstone et al. (2013), Ocean Engineering 71, 28-39.

    >>> rng = np.random.default_rng(0)
    >>> time = np.datetime64("2000-01-01T00:00") + 745 * np.arange(15_000)
    >>> rows = {"peak_tide": np.full(15_000, 2.0), "skew_surge": rng.exponential(0.1, 15_000)}
    >>> found = still_water_levels(rows, time, return_periods=[10], at=At(2100, rise=0.5))
    >>> round(found.return_levels[0].level.value, 1)
    3.4
    """
    if isinstance(data, Tides):
        time, cycle, data = data.peak_time, data.cycle, data.peaks
    at, rates = at or At(), check_options(return_periods, allow_for, basis, at, level)
    check_common(None, confidence)
    sample = as_sample(data).select([tide, surge])
    recorded, tides_per_year = _high_waters(sample, time, cycle)
    record, change, raised = recorded, Change(last_year=math.floor(recorded.years[-1])), 0.0
    if "trend" in allow_for and len(np.unique(recorded.years // 1)) >= YEARS_FOR_A_TREND:
        record, trend, raised = without_trend(recorded, cycle)
        change = replace(change, trend=trend)
    elif at.year is not None and at.rise is None:
        raise InputError(
            "year_without_change",
            f"`at.year` needs a `rise` here: a trend takes {YEARS_FOR_A_TREND} years of high "
            "waters, and must be among `allow_for`.",
        )
    fit = _surge_tail(surge, record.surges, threshold, prior, tides_per_year)
    parts = _Parts(
        record, fit, cycle and replace(cycle, peaks=cycle.peaks + raised), tides_per_year
    )
    convolution = parts.convolution(allow_for)
    years = len(record.years) / tides_per_year
    storms = record.levels[record.storms(record.levels, float(np.quantile(record.levels, _PICKED)))]
    margin = replace(_as_margin(convolution, storms, years), change=change).at(level, at)
    assert margin.change is not None
    change = margin.change

    periods = np.geomspace(
        0.25 if basis == "rate" else 1.1, 3 * max(*return_periods, years), _CURVE_POINTS
    )
    wanted = np.append(rates, yearly_rates(periods, basis))
    table, predictive = _levels(convolution, change, wanted, confidence, rng)
    asked = len(rates)
    rows = _rows(return_periods, table[:, :asked], predictive[:asked])
    best = convolution.levels_at(convolution.best, rates)
    changes: dict[Allowance, Floats] = (
        {"trend": 0 * rates + _trend_effect(change)} if change.trend else {}
    )
    for allowance in (each for each in ALLOWANCES[1:] if each in allow_for):
        other = parts.convolution(set(allow_for) - {allowance})
        with np.errstate(invalid="ignore"):
            changes[allowance] = best - other.levels_at(other.best, rates)
    effects = [
        LevelEffect(allowance, row.period, float(each))
        for allowance, own in changes.items()
        for row, each in zip(rows, own, strict=True)
    ]
    stamps = as_times(time, sample.rows) if time is not None else None
    total = Sample(sample.values.sum(axis=1, keepdims=True), (level,))
    found = StillWaterLevels(
        summary="",
        design_advice="",
        return_levels=rows,
        direct=_direct(level, storms, years, prior, change, return_periods, rates, confidence),
        basis=basis,
        climate=climate_of(change),
        trend_per_year=slopes_of(change.trend, confidence).location[TIME] if change.trend else None,
        surge=_described(fit, confidence),
        tides=len(record.years),
        observed_years=years,
        tides_per_year=tides_per_year,
        highest_tide=float(change.moved(convolution.peaks[-1])),
        highest_observed=float(recorded.levels.max()),
        extremal_index=float(np.interp(-2.0, -convolution.best, convolution.clustering)),
        tide_dependence=record.tide_dependence(fit.point.tail.threshold),
        effects=tuple(effects),
        return_curve=ReturnCurve(periods, Band(*table[:, asked:]), predictive[asked:]),
        observed=tuple(change.moved(-np.sort(-storms)[: round(4 * years)]).tolist()),
        margins=ChosenTails({level: margin}, TailChoice(prior="standard")),
        warnings=(),
    )
    steady_rates = yearly_rates(np.array([years / 5]), "rate")
    passed = int(np.count_nonzero(storms > convolution.levels_at(convolution.best, steady_rates)))
    warnings = tuple(
        wording.cautions(
            found,
            {surge: [*tail_doubts(fit)], level: margin.doubts},
            drifts={} if change.trend else drifts_of_peaks(total, stamps, tides_per_year),
            left_out=sample.rows - len(record.years),
            months=len(record.seasons()),
            lacks_cycle="nodal_cycle" in allow_for and not (cycle or record.has_a_nodal_cycle),
            passed_five=passed,
        )
    )
    advice = wording.design_advice(found, warnings)
    summary = f"{wording.summary(found, surge, confidence)} {advice}"
    return replace(found, summary=summary, design_advice=advice, warnings=warnings)


def check_options(
    periods: Sequence[float], allow_for: Collection[str], basis: Basis, at: At | None, level: str
) -> Floats:
    """The periods' yearly rates."""
    if not set(allow_for) <= set(ALLOWANCES):
        raise InputError("bad_option", f"`allow_for` is a list out of {', '.join(ALLOWANCES)}.")
    if not len(periods) or not all(0.1 <= period <= 1e7 for period in periods):
        raise InputError("bad_return_period", "Give return periods from 0.1 to 10,000,000 years.")
    if at is not None:
        check_rise(at, [level])
        require_terms(at, [TIME])
    return yearly_rates(np.array(periods, dtype=np.float64), basis)


def _high_waters(
    sample: Sample, time: ArrayLike | None, cycle: NodalCycle | None
) -> tuple[HighWaters, float]:
    """The complete rows, and the tides a year in the months that they cover."""
    if time is None:
        raise InputError("no_time", "Still water levels need the time of each high water.")
    years = decimal_years(as_times(time, sample.rows))
    rows = np.flatnonzero(~np.isnan(sample.values).any(axis=1))
    rows = rows[np.argsort(years[rows], kind="stable")]
    record = HighWaters(years[rows], *sample.values[rows].T)
    if len(rows) < _FEWEST_TIDES or record.span < 0.99:
        raise InputError(
            "too_few_years",
            f"There are {len(rows):,} high waters with both tide and surge. The method needs a "
            f"year and {_FEWEST_TIDES} of them at the least, and decades for a level to design to.",
        )
    rate = record.tides_per_year()
    if not 300 < rate < 800:
        raise InputError(
            "not_high_waters",
            "The rows must be every high water, one or two a day. For a series of levels, run "
            "tides first, and use its `dataset`.",
        )
    rate = len(cycle.peaks) / NODAL_YEARS if cycle else rate
    return record, rate * len(record.seasons()) / 12


def _surge_tail(
    name: str, surges: Floats, threshold: Threshold | None, prior: PriorChoice, rate: float
) -> FittedTail:
    Sample(surges[:, None], (name,)).require_varying()
    choice = TailChoice(
        "gpd",
        threshold.level(name, surges) if threshold else None,
        prior=prior,
        events_per_year=rate,
    )
    choice.check(name)
    if choice.threshold is None and not choice.has_prior:
        # The top tenth of tides is ordinary weather, so the rule for a prior serves here too.
        start = fit_tail(name, surges, replace(choice, prior="standard")).point.tail.threshold
        choice = replace(choice, threshold=start)
    return fit_tail(name, surges, choice).compact()


@dataclass(frozen=True, eq=False)
class _Parts:
    record: HighWaters
    surge: FittedTail
    cycle: NodalCycle | None
    tides_per_year: float

    def convolution(self, allow_for: Collection[str]) -> Convolution:
        record, nodal = self.record, "nodal_cycle" in allow_for
        source = self.cycle if nodal else None
        years, tides = (source.years, source.peaks) if source else (record.years, record.tides)
        months, seasonal = record.seasons(), "season" in allow_for
        kept, own = np.isin(twelfth(years), months), np.isin(twelfth(record.years), months)
        seasons = twelfth(years[kept]) * seasonal
        even = nodal and source is None and record.has_a_nodal_cycle
        weights = yearly_weights(years[kept], seasons, self.tides_per_year, even)
        found = Convolution.of(
            self.surge,
            record.surges[own],
            twelfth(record.years[own]) * seasonal,
            tides[kept],
            seasons,
            weights,
        )
        if "clustering" in allow_for:
            return replace(found, clustering=record.extremal_index(found.levels))
        return found


def _levels(
    convolution: Convolution, change: Change, rates: Floats, confidence: float, rng: Seed
) -> tuple[Floats, Floats]:
    """Value, lower and upper in three rows; and the predictive levels."""
    surge = convolution.surge
    drawn = couple([surge], surge.record[:, None], _DRAWS, rng)
    curves = convolution.rates(drawn.draws.parameters[0])
    sd = float(np.linalg.norm(change.errors(np.eye(3), 0.0)[0]))
    shifts = sd * even_scores(_DRAWS, 6)[5]
    levels = np.array([convolution.levels_at(curve, rates) for curve in curves]) + shifts[:, None]
    best = convolution.levels_at(convolution.best, rates)
    answers = Answers(best, levels, drawn.weights, np.ones(_DRAWS, dtype=bool))
    table = answers.quantiles(0.5, (1 - confidence) / 2, (1 + confidence) / 2)
    if surge.prior is None:
        return change.moved(around(best, table)), np.full(len(rates), np.nan)
    mean = convolution.blurred(np.average(curves, axis=0, weights=drawn.weights), sd)
    return change.moved(table), change.moved(convolution.levels_at(mean, rates))


def _trend_effect(change: Change) -> float:
    """Against the record's mean year."""
    assert change.trend is not None
    return float(change.trend.slopes @ (change.target - change.trend.centre))


def _rows(periods: Sequence[float], table: Floats, predictive: Floats) -> tuple[ReturnLevel, ...]:
    return tuple(
        map(ReturnLevel, map(float, periods), estimates(Band(*table)), predictive.tolist())
    )


def _as_margin(convolution: Convolution, storms: Floats, years: float) -> FittedTail:
    best, surge, rate = convolution.best, convolution.surge, len(storms) / years
    start = float(convolution.levels_at(best, StillWaterLaw.RATES[:1])[0])
    law = StillWaterLaw(convolution, start)
    ((log_rate, log_scale, shape),) = law.through(best[None]).tolist()
    tail = Tail("gpd", start, min(math.exp(log_rate) / rate, 1.0), math.exp(log_scale), shape)
    point = TailMargin(RankMargin(np.sort(storms)), tail)
    doubts = tuple(tail_doubts(surge))
    return FittedTail(point, surge.exceedances, None, surge.prior, rate, doubts=doubts, law=law)


def _direct(
    name: str,
    storms: Floats,
    years: float,
    prior: PriorChoice,
    change: Change,
    periods: Sequence[float],
    rates: Floats,
    confidence: float,
) -> tuple[ReturnLevel, ...]:
    rate = len(storms) / years
    try:
        fit = fit_tail(name, storms, TailChoice("gpd", prior=prior, events_per_year=rate))
        fit = replace(fit, change=replace(change, at=At())).at(name, change.at)
    except InputError:
        return ()
    survivals = np.minimum(rates / rate, 1.0)
    table = fit.summary(survivals, confidence)[:, 2:]
    if fit.prior is None:
        return _rows(periods, around(fit.point.level(survivals), table), rates * np.nan)
    return _rows(periods, table, fit.predictive.level(survivals))


def _described(fit: FittedTail, confidence: float) -> SurgeTail:
    tail, table = fit.point.tail, fit.summary(np.empty(0), confidence)
    scale, shape = estimates(
        Band(*(table if fit.prior else around(np.array([tail.scale, tail.shape]), table)))
    )
    top = fit.record[::-1][: fit.exceedances].copy()
    qq, _ = compare_quantiles(top, fit.share, fit.point.level, confidence)
    return SurgeTail(tail.threshold, fit.exceedances, scale, shape, qq)
