"""Environmental contours of two variables, and the design point of a load."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.base.cache import Cache
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.results import Estimate
from stormtail.base.sample import Data, Sample, as_sample
from stormtail.dependence.conditional.fitted import ConditionalModel
from stormtail.dependence.conditional.model import fit_given
from stormtail.design import levels, weighted
from stormtail.design.contours import wording
from stormtail.design.contours.chain import Breaking, physical
from stormtail.design.contours.curves import DirectSampling, JointExceedanceCurve
from stormtail.design.contours.record import (
    Record,
    are_sea_states,
    breaking_limits,
    held_out,
    times_of,
    unlimited,
    years_in,
)
from stormtail.design.contours.results import Contour, ContourMethod, Contours, DesignPoint, Outside
from stormtail.design.loads.regions import Load, LoadFunction, as_load
from stormtail.design.refusals import require_two_columns
from stormtail.design.wave_periods import no_breaking_limit
from stormtail.design.weighted import Climate, Weather
from stormtail.margins.draws import Exact
from stormtail.margins.margin import RankMargin
from stormtail.margins.tail import FittedTail, TailChoice
from stormtail.margins.transform import MarginsChoice, as_margins, in_climate
from stormtail.numerics.fitted import propagate
from stormtail.numerics.serial import serial_dependence

# The storms in each of the four parts, for the fit itself and for a draw.
_COUNTS = 100_000, 4000
_COMMONEST = 0.2
# How far past the rarest level to draw, on the Laplace scale: e^−8 of its probability is left out.
_REACH = 8.0


def environmental_contours(
    data: Data,
    *,
    events_per_year: float,
    return_periods: Sequence[float] = (10, 100),
    method: ContourMethod = "direct_sampling",
    load: str | LoadFunction | None = None,
    quantile: float | None = None,
    constrain: bool = True,
    margins: MarginsChoice = None,
    time: ArrayLike | None = None,
    holdout: Data | None = None,
    holdout_time: ArrayLike | None = None,
    breaking_limit: bool = True,
    bootstrap: int = 100,
    confidence: float = 0.95,
    cache: Cache | None = None,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> Contours:
    """Draw the contours of two columns at each return period T, with p = 1/(T·events_per_year).

        direct_sampling:   P(X cos θ + Y sin θ > C(θ)) = p for the tangent at every angle θ
        joint_exceedance:  P(X > x, Y > y) = p at every point (x, y)

    The first is that of Huseby, Vanem and Natvig (2013); p may be at most 0.2. Beyond `quantile`
    (½ ≤ quantile < 1; by default 0.9, or higher if that leaves 1,500 rows) the distribution is the
    conditional extremes model. `load`, an expression or a function of a mapping of columns, adds
    the point where it is greatest, and its T-year level. Margins with a prior add the `predictive`
    contour, to design to. `time` and `cache` are as in `failure_probability`, and `holdout` and
    `breaking_limit` as in `sea_state_contours`.

    >>> wave, surge = np.random.default_rng(1).normal([[5], [0]], 1, size=(2, 3000))
    >>> found = environmental_contours(
    ...     {"wave": wave, "surge": surge},
    ...     events_per_year=100, return_periods=[10], load="wave + surge", bootstrap=0,
    ... )
    >>> round(found.contours[0].design_point.load.value)  # exactly 5 + 3.09·√2
    9
    """
    sample = as_sample(data)
    periods = sorted(set(return_periods), reverse=True)
    levels.check_common(events_per_year, confidence)
    quantile = default_quantile(sample.rows) if quantile is None else quantile
    _check(sample, method, quantile, bootstrap)
    rate, rates = levels.own_rates(sample, time, events_per_year)
    assert rate is not None
    curve = (
        DirectSampling(np.nanstd(sample.values, axis=0))
        if method == "direct_sampling"
        else JointExceedanceCurve()
    )
    load_of_both = None if load is None else as_load(load, sample.names)
    limits = breaking_limits(sample) if breaking_limit else []
    question = _Question(curve, contour_survivals(periods, rate), load_of_both, limits)
    holdout_rows = held_out(holdout, holdout_time, sample.names, rate)
    margins = as_margins(margins, sample.names, quantile=quantile, events_per_year=rates)
    levels.require_tails(margins)
    sample, margins = in_climate(sample, margins, time=time)

    scaled, columns = margins.standardise(sample), list(margins.fit(sample))
    both = ~np.isnan(sample.values).any(axis=1)
    complete, laplace = sample.values[both], scaled.laplace[both]
    for_ties, for_climate = child_seeds(rng, 2)
    lower, untied = {}, laplace.copy()
    for j, (name, column) in enumerate(zip(sample.names, columns, strict=True)):
        tail = TailChoice(quantile=quantile)
        known = isinstance(column, Exact)
        lower[j] = None if known else weighted.lower_tail(name, sample.column(name), tail)
        if lower[j] is None and not known:
            # The lowest values are tied, as calms are, and come with their partners as observed.
            lowest = complete[:, j] == complete[:, j].min()
            spread = weighted.laplace_ranks(complete, np.random.default_rng(for_ties))
            untied[lowest, j] = spread[lowest, j]
        if isinstance(column, FittedTail) and rates[name] != rate:
            columns[j] = column.among(rate, RankMargin(np.sort(complete[:, j])))
    has_prior = any(isinstance(column, FittedTail) and column.prior for column in columns)
    shares = np.zeros((2, 2))
    if bootstrap or has_prior:
        pair = Sample(complete, sample.names)
        shares = weighted.judged_shares(pair, [(0, 1)], cache, parts.stage(0, 0.1))
    reach = levels.laplace_level(question.survivals[0]) + _REACH
    weather = Weather(np.ones(2), lower, weighted.floors_of(sample.values), reach)
    model, serial = (
        ConditionalModel(laplace, (0, 1), quantile, constrain),
        serial_dependence(sample.values),
    )
    point = replace(model, laplace=untied, dependent=shares > 0.5 if has_prior else None)
    fitted = weighted.fitted_climate(
        weather, model, columns, shares, point=point, counts=_COUNTS, draws=bootstrap, run=1,
        block=serial.block, rng=for_climate,
    )  # fmt: skip
    answers = propagate(fitted, question, parts=parts.stage(0.1, 1.0))
    contours = list(_contours(sample.names, question, periods, answers.table(confidence)))
    if has_prior:
        typical = question.figures(replace(fitted.point, margins=weather.predictive(columns)))
        own = _contours(sample.names, question, periods, np.stack([typical] * 3, axis=-1))
        contours = list(map(_with_predictive, contours, own))
    record = Record.of(sample.values, times_of(time, sample.rows, rate))
    contours = [
        question.counted(each, fitted.point, record, holdout_rows) for each in contours[::-1]
    ]

    fits = [fit_given(laplace, j, quantile, constrain=constrain) for j in range(2)]
    warnings = (
        *scaled.warnings,
        *serial.warnings(),
        *wording.cautions(contours, fits, len(complete) / rate),
        *wording.misfit(contours, curve, complete, serial.block),
        *(wording.short_record(contours[-1], len(complete) / rate) if are_sea_states(rate) else ()),
        *wording.holdout_cautions(contours, sample.names, years_in(holdout_rows, rate)),
        *no_breaking_limit(unlimited(limits, sample.names)),
        *answers.warnings(),
    )
    summary = wording.summarise(method, sample.names, contours[-1])
    advice = wording.design_advice(contours[-1], warnings)
    summary = f"{advice} {summary}" if advice.startswith("Do not") else f"{summary} {advice}"
    return Contours(
        summary, method, sample.names, tuple(contours), rate, len(complete), warnings, advice,
        steepness_limits={sample.names[each.period]: each.steepest for each in limits},
    )  # fmt: skip


def default_quantile(rows: int) -> float:
    """In a long record the top tenth is mostly ordinary weather, which would shape the tails."""
    return max(q for q in (0.9, 0.95, 0.98, 0.99, 0.995) if q == 0.9 or rows * (1 - q) > 1499)


def contour_survivals(periods: Sequence[float], events_per_year: float) -> Floats:
    survivals = np.array([levels.survival_of_period(each, events_per_year) for each in periods])
    if not len(survivals) or survivals.max() > _COMMONEST:
        raise InputError(
            "bad_return_period",
            f"A contour needs a return period of at least {1 / _COMMONEST:g} events, which is "
            f"{1 / _COMMONEST / events_per_year:.3g} years here.",
        )
    return survivals


def _check(sample: Sample, method: str, quantile: float, bootstrap: int) -> None:
    require_two_columns(sample.names)
    sample.require_varying()
    if method not in get_args(ContourMethod):
        raise InputError(
            "bad_method",
            "method is 'direct_sampling' or 'joint_exceedance'; see `sea_state_contours`.",
        )
    if not 0.5 <= quantile < 1:
        raise InputError("bad_quantile", "A threshold's quantile must be at least 0.5 and under 1.")
    levels.require_resamples(bootstrap)


@dataclass(frozen=True, eq=False)
class _Question:
    curve: DirectSampling | JointExceedanceCurve
    survivals: Floats
    load: Load | None
    limits: Sequence[Breaking]

    def points(self, trace: Floats) -> Floats:
        points = self.curve.points(trace)
        return self.curve.within(points, self.limits) if self.limits else points

    def counted(
        self, contour: Contour, climate: Climate, record: Record, holdout: Record | None
    ) -> Contour:
        beyond = self.curve.outside
        share = float(climate.storms.weights @ beyond(contour.points, self._seas(climate).T))

        def outside(rows: Record) -> Outside:
            typical = (
                None if contour.predictive is None else beyond(contour.predictive, rows.values)
            )
            return rows.outside(beyond(contour.points, rows.values), share, typical)

        held = outside(holdout) if holdout else None
        return replace(contour, outside=outside(record), holdout_outside=held)

    def _seas(self, climate: Climate) -> Floats:
        return physical(climate.values.T, self.limits).T if self.limits else climate.values

    def __call__(self, climate: Climate, is_point: bool, seed: np.random.SeedSequence) -> Floats:
        return self.figures(climate)

    def figures(self, climate: Climate) -> Floats:
        """A row a period: its trace, flattened, and then five figures if there is a load.

        Those are the design point, its load, the load's return level, and the first load's rarity.
        """
        traces = self.curve.trace(climate, self.survivals)
        flat = traces.reshape(len(traces), -1)
        if self.load is None:
            return flat
        loads = defined_load(self.load, self._seas(climate))
        order = np.argsort(-loads)
        passed = np.cumsum(climate.storms.weights[order])
        return_levels = loads[order[np.searchsorted(passed, self.survivals)]]
        points = np.array([_greatest_load(self.load, self.points(trace)) for trace in traces])
        reached = np.maximum(np.searchsorted(-loads[order], -points[:, 2]) - 1, 0)
        return np.column_stack([flat, points, return_levels, passed[reached]])


def defined_load(load: Load, values: Floats) -> Floats:
    loads = load.function(values)
    if not np.isfinite(loads).all():
        where = ", ".join(f"{value:.4g}" for value in values[:, np.argmin(np.isfinite(loads))])
        raise InputError(
            "load_undefined",
            f"The load is not a finite number at ({where}), which the fit reaches. Guard "
            "roots, powers and logarithms, as in sqrt(max(x, 0)).",
        )
    return loads


def _greatest_load(load: Load, points: Floats) -> Floats:
    steps = np.linspace(0, len(points) - 1, 20 * (len(points) - 1) + 1)
    dense = np.array([np.interp(steps, np.arange(len(points)), axis) for axis in points.T])
    loads = defined_load(load, dense)
    return np.append(dense[:, np.argmax(loads)], loads.max())


def _contours(
    names: Sequence[str], question: _Question, periods: Sequence[float], table: Floats
) -> Iterator[Contour]:
    table = np.where(np.isinf(table), np.nan, table)
    for period, survival, rows in zip(periods, question.survivals, table, strict=True):
        band, design = (rows, rows[:0]) if question.load is None else (rows[:-5], rows[-5:])
        points, lower, upper = (
            None if np.isnan(trace).any() else question.points(trace) for trace in band.T
        )
        assert points is not None
        point, load_level = None, None
        if len(design):
            x, y, load, load_level, rarity = (Estimate(*row) for row in design.tolist())
            values = dict(zip(names, (x, y), strict=True))
            point = DesignPoint(values, load, float(period * survival / rarity.value))
        yield Contour(float(period), float(survival), points, lower, upper, point, load_level)


def _with_predictive(contour: Contour, typical: Contour) -> Contour:
    load = typical.load_return_level.value if typical.load_return_level else math.nan
    return replace(contour, predictive=typical.points, predictive_load=load)
