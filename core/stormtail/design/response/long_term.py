"""Return levels of the largest single wave, crest or response in a storm."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats, Ints, Times
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.results import Caution, Estimate
from stormtail.base.sample import Data, Sample, as_sample
from stormtail.design.criteria.passages import Series
from stormtail.design.levels import check_common, require_periods, survival_of_period
from stormtail.design.loads import coastal
from stormtail.design.response import wording
from stormtail.design.response.courses import Courses
from stormtail.design.response.results import LongTermResponse, ResponseLevel
from stormtail.design.response.short_term import (
    Crests,
    OwnLaw,
    ResponseLaw,
    SeaStates,
    ShortTermLaw,
    WaveLaw,
    WavePeriod,
    Waves,
)
from stormtail.events.covariates import as_times
from stormtail.events.exposure import row_hours
from stormtail.events.peaks import storm_peaks
from stormtail.events.threshold import Threshold
from stormtail.margins.draws import couple
from stormtail.margins.drift import drifts_of_peaks
from stormtail.margins.margin import Margin
from stormtail.margins.posterior import PriorChoice
from stormtail.margins.tail import FittedTail, TailChoice, fit_tail
from stormtail.margins.wording import column_cautions, tail_doubts
from stormtail.numerics.fitted import Answers

DEFAULT_PERIODS = (1.0, 10.0, 100.0, 1000.0, 10_000.0)
SHORTCUT_HOURS = 3.0

Response = Literal["wave_height", "crest"] | ResponseLaw

_DRAWS = 512
_LEVELS = 400
# Peaks are taken in cells of this ratio, up to at most so many times the largest seen.
_CELL, _MOST_CELLS, _FARTHEST = 1.015, 300, 20.0
_CURVE_POINTS = 25


def long_term_response(
    data: Data,
    time: ArrayLike | None,
    *,
    hs: str,
    period: WavePeriod,
    response: Response = "wave_height",
    law: WaveLaw = "forristall",
    crests: Crests = "short",
    depth_m: float | None = None,
    level: str | None = None,
    return_periods: Sequence[float] = DEFAULT_PERIODS,
    prior: PriorChoice = "standard",
    threshold: Threshold | None = None,
    tail_quantile: float | None = None,
    separation_hours: float = 24.0,
    storm_hours: float | None = None,
    events_per_year: float | None = None,
    confidence: float = 0.95,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> LongTermResponse:
    """Give the return levels of a single wave's height or crest, or of a `ResponseLaw`.

    A storm's largest has the distribution Π F(x | sea state)^N over its sea states, each of N
    waves. Its peak Hs comes from the tail that `prior` gives, and its course from observed storms
    of like peak, scaled at their own steepness. `hs` is in metres; without `depth_m` the water is
    deep. With `level`, a column of water levels, the response stands on top of that. Storms are
    picked as by `storm_peaks`; but if each row is already a storm's peak, give the `storm_hours`
    for which it lasts, and `events_per_year`. `tail_quantile` is the share of the storms below the
    tail, in place of the usual rule.

    Forristall (2000), Journal of Physical Oceanography 30, 1931-1943.

    >>> time = np.arange("1990", "2010", 3, dtype="datetime64[h]")
    >>> sea = {"hs": 1 + np.random.default_rng(1).weibull(1.5, len(time))}
    >>> found = long_term_response(sea, time, hs="hs", period=WavePeriod(steepness=0.06))
    >>> century = found.return_levels[2]
    >>> century.shortcut < century.level.value < century.predictive
    True
    """
    short_term = checked_law(hs, period, response, law, crests, depth_m, level)
    check_periods(return_periods, prior)
    check_common(events_per_year, confidence)
    sample = as_sample(data)
    record = _record(
        sample, time, hs, period, level, threshold, separation_hours, storm_hours, events_per_year
    )
    rate, stormy = record.rate, record.storm >= 0
    courses = Courses.of(record.states[stormy], record.storm[stormy])
    wording.require_a_sea(hs, period, depth_m, courses)
    asked = [survival_of_period(each, rate) for each in return_periods]
    shortest = min(max(1.0, 2 / rate), *return_periods)
    drawn = np.geomspace(shortest, max(*return_periods, 10 * shortest), _CURVE_POINTS)
    periods, survivals = np.append(return_periods, drawn), np.append(asked, 1 / (rate * drawn))
    choice = TailChoice(quantile=tail_quantile, prior=prior, events_per_year=rate)
    choice.check(hs)
    tail = fit_tail(hs, record.peaks, choice)
    for_tail, for_courses, for_check = child_seeds(rng, 3)
    parts.report(0.2)

    table = tail.summary(survivals, confidence)
    heights = table[:, 2:] if tail.prior else _around(tail.point.level(survivals), table[:, 2:])
    cells = _Cells.of(tail, record.peaks, survivals.min(), for_tail)
    levels, chances = courses.chances(short_term, cells.centres, 1e-4 * survivals.min(), _LEVELS)
    parts.report(0.6)
    curves = cells.curves(levels, chances.mean(axis=1))
    weights = np.random.default_rng(for_courses).exponential(size=(_DRAWS, len(courses.peaks)))
    lent = weights[:, courses.first_alike(cells.centres)[:, None] + np.arange(courses.alike)]
    lent *= cells.masses.draws[..., None] / lent.sum(axis=2, keepdims=True)
    curves = replace(curves, draws=lent.reshape(_DRAWS, -1) @ chances.reshape(-1, len(levels)))
    beyond = np.maximum(heights[0] - courses.peaks[: courses.alike].mean(), 0)
    errors = np.outer(courses.level_slopes(weights) - courses.level_per_hs, beyond)
    found, predictive = curves.levels(survivals, confidence, errors)
    parts.report(0.8)

    typical = courses.typical(np.minimum(heights[0], cells.centres[-1]), SHORTCUT_HOURS)
    shortcuts = short_term.cycles(typical).median_maximum()
    causes = cells.causes(levels, chances.mean(axis=1), found[:, 0])
    checks, checks_predictive = _by_likeliest_maxima(
        courses, short_term, choice, survivals, confidence, for_check
    )
    in_record = _in_record(courses, short_term, survivals)
    rows = tuple(
        ResponseLevel(
            float(periods[i]), Estimate(*found[i].tolist()), float(predictive[i]),
            Estimate(*heights[:, i].tolist()), float(causes[i]), float(shortcuts[i]),
            1 / (rate * curves.survival(float(shortcuts[i]))), Estimate(*checks[i].tolist()),
            float(checks_predictive[i]), float(in_record[i]),
        )
        for i in range(len(periods))
    )  # fmt: skip
    wanted, quantity = rows[: len(asked)], wording.quantity(response, level)
    warnings = (
        *record.warnings,
        *column_cautions({hs: list(tail_doubts(tail))}),
        *wording.about_record(period, level, record.states[stormy], courses, record.years),
        *wording.about_levels(wanted, short_term, courses, record.outside(short_term, wanted)),
    )
    advice = wording.design_advice(wanted, tail.prior is not None, warnings)
    return LongTermResponse(
        summary=wording.summary(quantity, short_term, wanted, advice, confidence),
        design_advice=advice,
        quantity=quantity,
        return_levels=wanted,
        curve=rows[len(asked) :],
        storms=len(record.peaks),
        events_per_year=rate,
        observed_years=record.years,
        threshold=tail.point.tail.threshold,
        exceedances=tail.exceedances,
        shape=Estimate(tail.point.tail.shape, *table[1:, 1].tolist()),
        courses=courses.alike,
        steepness=courses.steepness(),
        level_per_hs=courses.level_per_hs if level else None,
        period_assumption=wording.period_assumption(period),
        warnings=warnings,
    )


def checked_law(
    hs: str,
    period: WavePeriod,
    response: Response,
    law: WaveLaw,
    crests: Crests,
    depth_m: float | None,
    level: str | None,
) -> ShortTermLaw:
    period.check()
    names = [name for name in (hs, period.column, level) if name is not None]
    faults = {
        "`hs`, the period and `level` must be different columns.": len(set(names)) < len(names),
        "`law` is forristall or rayleigh.": law not in get_args(WaveLaw),
        "`crests` is short or long.": crests not in get_args(Crests),
        "`depth_m` must be from 0.1 to 20,000.": depth_m is not None and not 0.1 <= depth_m <= 2e4,
        "`response` is wave_height, crest or a law of your own.": (
            not isinstance(response, ResponseLaw) and response not in ("wave_height", "crest")
        ),
        "A wave's height does not stand on the water level. Ask for the `crest`, or leave out "
        "`level`.": response == "wave_height" and level is not None,
    }
    for message, found in faults.items():
        if found:
            raise InputError("bad_option", message)
    if isinstance(response, ResponseLaw):
        return OwnLaw.parsed(response, hs, period, depth_m or math.inf)
    return Waves(response, law, crests, depth_m or math.inf)


def check_periods(periods: Sequence[float], prior: PriorChoice) -> None:
    require_periods(periods)
    TailChoice(prior=prior).check("hs")


def no_courses() -> InputError:
    return InputError(
        "not_a_series",
        "A storm's course is read from a series of sea states at regular times, and these rows are "
        "not one. Send the series; or if each row is a storm's peak, give the `storm_hours` for "
        "which it is taken to last.",
    )


@dataclass(frozen=True, eq=False)
class _Record:
    """The sea states that have waves. `storm` is −1 between storms; `peaks` are in time order."""

    states: SeaStates
    storm: Ints
    peaks: Floats
    years: float
    warnings: tuple[Caution, ...]

    @property
    def rate(self) -> float:
        return len(self.peaks) / self.years

    def outside(self, law: ShortTermLaw, rows: Sequence[ResponseLevel]) -> list[float]:
        """How often the seas between storms pass each level in its period."""
        between = self.states[(self.storm < 0) & ~np.isnan(self.states.period + self.states.level)]
        cycles = law.cycles(between)
        passes = (-np.expm1(-cycles.hazard(np.array(row.level.value))).sum() for row in rows)
        return [
            float(each) * row.period / self.years for each, row in zip(passes, rows, strict=True)
        ]


def _record(
    sample: Sample,
    time: ArrayLike | None,
    hs: str,
    period: WavePeriod,
    level: str | None,
    threshold: Threshold | None,
    separation_hours: float,
    storm_hours: float | None,
    events_per_year: float | None,
) -> _Record:
    sample.select([hs]).require_varying()
    heights = sample.column(hs)
    waves, present = heights > 0, ~np.isnan(heights)
    stamps = None if time is None else as_times(time, sample.rows)
    is_series = stamps is not None and row_hours(stamps[present]) is not None
    peak_times: Times | None
    if storm_hours is None:
        if stamps is None or not is_series:
            raise no_courses()
        picked = storm_peaks(
            sample.select([hs]), stamps, reference=[hs], separation_hours=separation_hours,
            threshold=threshold or Threshold(quantile=0.9),
            observed_years=present.sum() / events_per_year if events_per_year else None,
        )  # fmt: skip
        series = Series.of(heights, stamps, picked, separation_hours)
        storm, hours, peaks = series.storm, series.hours, series.all_round.peaks
        years, peak_times, warnings = picked.observed_years, picked.peak_time, picked.warnings
    elif is_series or events_per_year is None or not 0 < storm_hours <= 1000:
        raise InputError(
            "bad_option",
            "`storm_hours`, up to 1,000, is for rows that are storm peaks, and needs their "
            "`events_per_year`. For a series of sea states, leave it out.",
        )
    else:
        storm, hours = np.cumsum(waves) - 1, np.full(sample.rows, storm_hours)
        peaks, peak_times = heights[waves], None if stamps is None else stamps[waves]
        years, warnings = float(present.sum()) / events_per_year, ()
    if not (len(peaks) and peaks.min() > 0):
        raise InputError("bad_values", f"The storms of '{hs}' must have a positive wave height.")
    if period.column is None:
        periods = coastal.wave_period(heights, period.steepness or math.nan)
    else:
        periods = np.where(sample.column(period.column) > 0, sample.column(period.column), np.nan)
    levels = np.zeros(sample.rows) if level is None else sample.column(level)
    for name, column in ((period.column, periods), (level, levels)):
        if np.isnan(column[waves & (storm >= 0)]).all():
            raise InputError("empty_series", f"'{name}' has no usable value in any storm.")
    drifts = drifts_of_peaks(Sample(peaks[:, None], (hs,)), peak_times, len(peaks) / years)
    states = SeaStates(heights, periods, levels, hours, period.ratios)[waves]
    return _Record(states, storm[waves], peaks, years, (*warnings, *wording.drifting(drifts)))


@dataclass(frozen=True, eq=False)
class _Curves:
    """The chance that a storm passes each of `nodes`: for the fit, its draws, and their mean."""

    nodes: Floats
    point: Floats
    draws: Floats
    weights: Floats
    predictive: Floats | None

    def levels(
        self, survivals: Floats, confidence: float, errors: Floats | float = 0.0
    ) -> tuple[Floats, Floats]:
        """Value, lower and upper along the last axis; and the predictive levels."""
        each = np.array([_passed_with(survivals, self.nodes, curve) for curve in self.draws])
        point = _passed_with(survivals, self.nodes, self.point)
        answers = Answers(point, each + errors, self.weights, np.ones(len(each), dtype=bool))
        if self.predictive is None:
            return answers.table(confidence), np.full(len(survivals), np.nan)
        table = replace(answers, point=answers.quantiles(0.5)[0]).table(confidence)
        return table, _passed_with(survivals, self.nodes, self.predictive)

    def survival(self, level: float) -> float:
        """NaN for a level that most storms pass, and so the seas between them too."""
        found = math.exp(np.interp(level, self.nodes, np.log(self.point + 1e-300)))
        return found if found < 0.9 else math.nan


def _passed_with(survivals: Floats, levels: Floats, curve: Floats) -> Floats:
    rarities = np.maximum.accumulate(-np.log(curve + 1e-300))
    return np.asarray(np.interp(-np.log(survivals), rarities, levels, right=np.inf))


@dataclass(frozen=True, eq=False)
class _Cells:
    """A storm's peak, in narrow cells: their probabilities under the fit and under its draws."""

    centres: Floats
    masses: Answers
    predictive: Floats | None

    @classmethod
    def of(cls, tail: FittedTail, peaks: Floats, rarest: float, rng: Seed) -> "_Cells":
        far = max(
            tail.predictive.level(rarest / 300), tail.summary(np.array([rarest / 30]), 0.998)[2, 2]
        )
        low = max(peaks.min(), np.median(peaks) / 10)
        high = float(np.clip(far, 1.1 * peaks.max(), _FARTHEST * peaks.max()))
        count = min(math.ceil(math.log(high / low) / math.log(_CELL)), _MOST_CELLS)
        edges = np.geomspace(low, high, max(count, _MOST_CELLS // 5) + 1)

        def masses(margin: Margin) -> Floats:
            return -np.diff(margin.survival(edges[1:-1]), prepend=1, append=0)

        fitted = couple([tail], peaks[:, None], _DRAWS, rng)
        draws = np.array([masses(margin) for (margin,) in fitted.draws.take(range(_DRAWS))])
        return cls(
            np.sqrt(edges[1:] * edges[:-1]),
            Answers(masses(tail.point), draws, fitted.weights, np.ones(_DRAWS, dtype=bool)),
            masses(tail.predictive) if tail.prior else None,
        )

    def curves(self, levels: Floats, chances: Floats) -> _Curves:
        """`chances` has a row a cell."""
        masses, mean = self.masses, None if self.predictive is None else self.predictive @ chances
        return _Curves(levels, masses.point @ chances, masses.draws @ chances, masses.weights, mean)

    def causes(self, levels: Floats, chances: Floats, passed: Floats) -> Floats:
        """The median peak of the storms that pass each of those."""
        places = np.minimum(np.searchsorted(levels, passed), len(levels) - 1)
        masses = self.masses.point * chances[:, places].T
        totals = np.cumsum(masses, axis=1)
        middles = totals - masses / 2
        return np.array(
            [np.interp(t[-1] / 2, m, self.centres) for t, m in zip(totals, middles, strict=True)]
        )


def _around(values: Floats, table: Floats) -> Floats:
    return np.array([values, np.minimum(table[1], values), np.maximum(table[2], values)])


def _by_likeliest_maxima(
    courses: Courses,
    law: ShortTermLaw,
    choice: TailChoice,
    survivals: Floats,
    confidence: float,
    rng: Seed,
) -> tuple[Floats, Floats]:
    """Tromans and Vanderschuren's route, with heights taken above the storms' mean water level.

    A tail is fitted to the storms' most probable maxima m, and the largest in a storm has
    P(below x) = exp(−exp(−ln N·((x/m)² − 1))), with ln N from the storms of highest m.
    """
    datum, maxima = float(courses.states.level.mean()), courses.likeliest_maxima(law)
    sizes, top = maxima - datum, np.argsort(-maxima)[: courses.alike]
    nothing = np.full((len(survivals), 3), np.nan), np.full(len(survivals), np.nan)
    if not np.median(sizes) > 0:
        return nothing
    step = 1.05
    hazards = courses.hazards(law, datum + step * sizes)[top]
    log_count = float(np.median(-np.log(hazards + 1e-300))) / (step**2 - 1)
    try:
        tail = fit_tail("the most probable maxima", np.sort(sizes), choice)
    except InputError:
        return nothing
    cells = _Cells.of(tail, sizes, survivals.min(), rng)
    levels = np.geomspace(cells.centres[0] / 2, 4 * cells.centres[-1], _LEVELS)
    logs = np.clip(-log_count * ((levels / cells.centres[:, None]) ** 2 - 1), -100, 5)
    return cells.curves(datum + levels, -np.expm1(-np.exp(logs))).levels(survivals, confidence)


def _in_record(courses: Courses, law: ShortTermLaw, survivals: Floats) -> Floats:
    cycles = law.cycles(courses.states)
    low = np.maximum.reduceat(cycles.level_at(1.0), courses.starts[:-1]).min()
    levels = np.linspace(low, cycles.level_at(0.01).max(), 60)
    curve = [-np.expm1(-courses.hazards(law, level[None])).mean() for level in levels]
    found = _passed_with(survivals, levels, np.array(curve))
    return np.where((survivals * len(courses.peaks) >= 3) & (survivals < curve[0]), found, np.nan)
