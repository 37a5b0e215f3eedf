"""IFORM, ISORM and highest-density contours of two or three variables, from sea states."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Bools, Floats
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, batches, child_seeds
from stormtail.base.results import Caution, Estimate
from stormtail.base.sample import Data, Sample, as_sample
from stormtail.design import levels, wave_periods
from stormtail.design.contours import wording
from stormtail.design.contours.chain import Breaking, Chain, Model, physical
from stormtail.design.contours.contours import contour_survivals, defined_load
from stormtail.design.contours.published import Published, roles_of
from stormtail.design.contours.record import (
    Record,
    are_sea_states,
    breaking_limits,
    held_out,
    times_of,
    unlimited,
    years_in,
)
from stormtail.design.contours.results import (
    Contour,
    Contours,
    DesignPoint,
    Outside,
    SeaState,
    SeaStateMethod,
    SeaStateModel,
)
from stormtail.design.contours.spheres import Ball, Outline, outlines
from stormtail.design.contours.tail_model import fit_tail_model
from stormtail.design.loads.regions import Load, LoadFunction, as_load
from stormtail.margins.posterior import PriorChoice
from stormtail.margins.tail import TailChoice
from stormtail.margins.wording import column_cautions, tail_doubts
from stormtail.numerics.fitted import Answers
from stormtail.numerics.resampling import draw_rows
from stormtail.numerics.serial import serial_dependence

FEWEST_ROWS = 200

_SHARES_OF_THE_LARGEST = (0.9, 0.75, 0.5)


def sea_state_contours(
    data: Data,
    *,
    events_per_year: float,
    return_periods: Sequence[float] = (10, 100),
    method: SeaStateMethod = "iform",
    model: SeaStateModel = "tail",
    prior: PriorChoice = "standard",
    load: str | LoadFunction | None = None,
    breaking_limit: bool = True,
    time: ArrayLike | None = None,
    holdout: Data | None = None,
    holdout_time: ArrayLike | None = None,
    bootstrap: int = 100,
    confidence: float = 0.95,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> Contours:
    """Draw contours of two or three columns of sea states, with p = 1/(T·events_per_year).

        iform:            a sphere of radius Φ⁻¹(1 − p), through the Rosenblatt transform
        isorm:            the same with radius √(χ² quantile at 1 − p), so that p lies outside
        highest_density:  the smallest region that leaves p outside

    `events_per_year` counts rows: 8766 if they are hourly. The `tail` model follows the data, and
    beyond them the storms' tail under `prior`; `dnv`, `dnv_ml` and `omae2020` are the published
    models of wave height with period or wind. Wave periods keep to the `breaking_limit`. Each
    contour counts the rows and storms outside it, in the data and in a `holdout`. `load` is as in
    `environmental_contours`.

    >>> x, noise = np.random.default_rng(1).normal(size=(2, 50_000))
    >>> found = sea_state_contours(
    ...     {"x": x, "y": x + noise}, events_per_year=2922, return_periods=[1], bootstrap=0
    ... )
    >>> found.contours[0].points.max(axis=0).round().tolist()  # 3.40 and 3.40·√2
    [3.0, 5.0]
    """
    sample, periods = as_sample(data), sorted(set(return_periods))
    levels.check_common(events_per_year, confidence)
    check_options(sample.names, method, model, prior)
    survivals, names = contour_survivals(periods, events_per_year), sample.names
    sample, limits, mended = _usable(sample, model, bootstrap)
    load_of_all = None if load is None else as_load(load, names)
    stamps = times_of(time, sample.rows, events_per_year)
    record = Record.of(sample.values, stamps)
    holdout_rows = held_out(holdout, holdout_time, names, events_per_year)
    if len(record.values) < FEWEST_ROWS:
        raise InputError(
            "too_few_rows",
            f"{len(record.values)} rows have every value, and this method needs {FEWEST_ROWS}.",
        )
    doubts = wave_periods.no_breaking_limit(unlimited(limits, names) if breaking_limit else [])
    limits = limits if breaking_limit else [replace(each, steepest=math.inf) for each in limits]

    for_margins, for_rows = child_seeds(rng, 2)
    fitted: Model
    if model == "tail":
        lead = limits[0].height if limits else 0
        series = stamps if are_sea_states(events_per_year) else None
        fitted = fit_tail_model(
            sample, lead, series, events_per_year, limits, prior, bootstrap, for_margins
        )
        codes = list(tail_doubts(fitted.tail))
    else:
        fitted = Published(model, roles_of(names), sample.values, np.ones(bootstrap))
        lead, codes = fitted.point.links[0].column, ["margin_on_bound"] * fitted.point.on_bound
    block = serial_dependence(sample.values).block if bootstrap else 1
    work = batches(list(enumerate(child_seeds(for_rows, bootstrap))), 10)
    done = parts.stage(0.05, 0.8).map(_draw, (fitted, sample.values, block), work)
    reader = _Reader(names, fitted, [c for part in done for c in part], limits, confidence)

    drawn = outlines(fitted.point, method, survivals)
    typical = outlines(fitted.predictive, method, survivals) if fitted.predictive else None
    counted = [
        reader.outside(rows, drawn, typical) if rows else [None] * len(drawn)
        for rows in (record, holdout_rows)
    ]
    contours = []
    for k, period in enumerate(periods):
        contour = reader.contour(period, survivals[k], drawn[k], typical[k] if typical else None)
        if load_of_all is not None:
            contour = reader.with_load(contour, drawn[k], load_of_all)
        contours.append(replace(contour, outside=counted[0][k], holdout_outside=counted[1][k]))
        parts.report(0.8 + 0.2 * (k + 1) / len(periods))

    years = np.count_nonzero(~np.isnan(sample.values[:, lead])) / events_per_year
    warnings = (
        *mended,
        *doubts,
        *column_cautions({names[lead]: codes}),
        *wording.short_record(contours[-1], years),
        *wording.too_many_outside(contours, model),
        *wording.holdout_cautions(contours, names, years_in(holdout_rows, events_per_year)),
        *wording.understated_load(contours),
        *reader.answers(lambda _: np.zeros(1)).warnings(),
    )
    advice = wording.design_advice(contours[-1], warnings, model)
    summary = wording.summarise_sea_states(method, names, lead, contours[-1], years)
    return Contours(
        f"{advice} {summary}" if advice.startswith("Do not") else f"{summary} {advice}",
        method, names, tuple(contours), events_per_year, len(record.values), warnings, advice,
        model, fitted.point.parameters, {names[each.period]: each.steepest for each in limits},
    )  # fmt: skip


def check_options(names: Sequence[str], method: str, model: str, prior: PriorChoice) -> None:
    if len(names) not in (2, 3):
        raise InputError(
            "two_columns_needed",
            f"This method takes two or three columns, and there are {len(names)}. Choose them "
            "with `data.columns`.",
        )
    if method not in get_args(SeaStateMethod):
        raise InputError("bad_method", "method is 'iform', 'isorm' or 'highest_density'.")
    if model not in get_args(SeaStateModel):
        raise InputError("bad_option", f"model is one of {', '.join(get_args(SeaStateModel))}.")
    if model != "tail":
        roles_of(names)
    TailChoice(prior=prior).check(names[0])


def _usable(
    sample: Sample, model: str, bootstrap: int
) -> tuple[Sample, list[Breaking], list[Caution]]:
    """A period of 0, as some files give in a calm, has no log and counts as missing."""
    levels.require_resamples(bootstrap)
    limits, values, warnings = breaking_limits(sample), sample.values, []
    period = None if model == "tail" else roles_of(sample.names).period
    for j in sorted({each.period for each in limits} | (set() if period is None else {period})):
        if (rows := values[:, j] <= 0).any():
            values = values.copy(order="F")
            values[rows, j] = np.nan
            warnings.append(wording.period_not_positive(sample.names[j], int(rows.sum())))
    sample = Sample(values, sample.names)
    sample.require_varying()
    return sample, limits, warnings


def _draw(
    shared: tuple[Model, Floats, int], batch: Sequence[tuple[int, np.random.SeedSequence]]
) -> list[Chain | None]:
    (fitted, values, block), chains = shared, list[Chain | None]()
    for number, seed in batch:
        rng = np.random.default_rng(seed)
        try:
            chains.append(
                fitted.drawn(number, values.T[:, draw_rows(len(values), block, rng)].T, rng)
            )
        except InputError:
            chains.append(None)
    return chains


@dataclass(frozen=True, eq=False)
class _Reader:
    """From a fit and its draws to results. A draw that failed is None."""

    names: Sequence[str]
    fitted: Model
    draws: Sequence[Chain | None]
    limits: Sequence[Breaking]
    confidence: float

    def answers(self, question: Callable[[Chain], Floats]) -> Answers:
        point = question(self.fitted.point)
        made = np.array([chain is not None for chain in self.draws], dtype=bool)
        drawn = np.reshape([question(chain) for chain in self.draws if chain], (-1, *point.shape))
        return Answers(point, drawn, self.fitted.weights[made], made)

    def points(self, chain: Chain, normals: Floats) -> Floats:
        return physical(chain.values(normals), self.limits)

    def contour(
        self, period: float, survival: float, outline: Outline, typical: Outline | None
    ) -> Contour:
        points = self.points(outline.chain, outline.normals)
        predictive = self.points(typical.chain, typical.normals) if typical else None
        places = dict(self._places(points))
        normals = outline.normals[list(places.values())]
        table = self.answers(lambda chain: self.points(chain, normals)).table(self.confidence)
        states = tuple(
            SeaState(
                name,
                self._by_name(rows),
                None
                if predictive is None
                else dict(zip(self.names, predictive[at].tolist(), strict=True)),
            )
            for (name, at), rows in zip(places.items(), table, strict=True)
        )
        lower, upper = (self._limit(outline.normals, side) for side in (-1, 1))
        return Contour(
            float(period), float(survival), points, lower, upper, None, None, predictive,
            radius=outline.radius, design_points=states,
        )  # fmt: skip

    def _by_name(self, rows: Floats) -> dict[str, Estimate]:
        return {name: Estimate(*row) for name, row in zip(self.names, rows.tolist(), strict=True)}

    def _places(self, points: Floats) -> Iterator[tuple[str, int]]:
        for j, name in enumerate(self.names):
            yield f"largest {name}", int(np.argmax(points[:, j]))
        lead, *others = (link.column for link in self.fitted.point.links)
        low, high = points[:, lead].min(), points[:, lead].max()
        spine = self.fitted.point.values(
            np.outer(np.linspace(-8, 8, 161), np.eye(points.shape[1])[0])
        )
        for share in _SHARES_OF_THE_LARGEST:
            gaps = np.abs(points[:, lead] - (share * high + (1 - share) * min(low, 0)))
            for j in others:
                # On each side, the farthest out of the points that are nearest that level.
                middle = np.interp(points[:, lead], spine[:, lead], spine[:, j])
                for words, side in ("low", -1), ("high", 1):
                    out = side * (points[:, j] - middle)
                    nearest = np.where(out > 0, gaps, np.inf)
                    close = nearest <= nearest.min() + (len(others) - 1) * 0.02 * (high - low)
                    at = int(np.argmax(np.where(close, out, -np.inf)))
                    yield f"{share:.0%} of largest {self.names[lead]}, {words} {self.names[j]}", at

    def _limit(self, normals: Floats, side: int) -> Floats | None:
        """Each variable in turn goes towards its limit, as far as the point faces that way."""
        if not self.draws:
            return None
        values = np.zeros(normals.shape)
        facing = side * normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300)
        for j, link in enumerate(self.fitted.point.links):

            def given(chain: Chain, j: int = j, parent: int = link.parent) -> Floats:
                return chain.links[j].law.values(normals @ chain.mixing[j], values[:, parent])

            centre, lower, upper = self.answers(given).table(self.confidence).T
            if np.isnan(upper).any():
                return None
            towards = np.where(facing[:, j] > 0, upper, lower)
            values[:, link.column] = centre + np.abs(facing[:, j]) * (towards - centre)
        return physical(values, self.limits)

    def with_load(self, contour: Contour, outline: Outline, load: Load) -> Contour:
        survival, width = contour.exceedance_probability, len(self.names)
        ball = Ball.holding(survival, width, 5, 60)

        def figures(chain: Chain) -> Floats:
            points = self.points(chain, outline.normals)
            loads = defined_load(load, points.T)
            everywhere = self.points(chain, ball.normals).reshape(-1, width)
            ranked, logs = ball.ranked(defined_load(load, everywhere.T))
            level = np.interp(math.log(survival), logs, ranked)
            rarity = np.exp(np.interp(-loads.max(), -ranked, logs))
            return np.append(points[np.argmax(loads)], [loads.max(), level, rarity])

        table = self.answers(figures).table(self.confidence)
        greatest, level, rarity = (Estimate(*row) for row in table[width:].tolist())
        period = contour.period * survival / rarity.value
        typical = self.fitted.predictive
        return replace(
            contour,
            design_point=DesignPoint(self._by_name(table[:width]), greatest, period),
            load_return_level=level,
            predictive_load=float(figures(typical)[-2]) if typical else math.nan,
        )

    def outside(
        self, record: Record, drawn: Sequence[Outline], typical: Sequence[Outline] | None
    ) -> Sequence[Outside | None]:
        too_steep = np.any([limit.passed(record.values) for limit in self.limits], axis=0)

        def beyond(family: Sequence[Outline]) -> list[Bools]:
            normals = family[0].chain.normals(record.values)
            return [outline.outside(normals) | too_steep for outline in family]

        predictive = beyond(typical) if typical else [None] * len(drawn)
        return [
            record.outside(rows, outline.share_outside, own)
            for outline, rows, own in zip(drawn, beyond(drawn), predictive, strict=True)
        ]
