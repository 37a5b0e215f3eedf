"""Weighted storms: a joint distribution as points on the Laplace scale, far into every tail.

Any dependence model gives them, any margins turn them into the user's units, and a question is then
a weighted sum or quantile of a load.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.cache import Cache
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.sample import Sample
from stormtail.dependence.conditional.fitted import ConditionalDraws, ConditionalModel, seed_parts
from stormtail.dependence.conditional.likelihood import FEWEST_ROWS
from stormtail.dependence.fitted import ConditionalDependence, FittedModel
from stormtail.design.levels import exponential_strata
from stormtail.diagnostics.results import PairVerdict
from stormtail.diagnostics.verdict import classify_pairs
from stormtail.margins.draws import FittedMargin, MarginDraws, couple, in_step
from stormtail.margins.margin import Margin, TailMargin, TwoSided
from stormtail.margins.scales import laplace_from_survival, survival_from_laplace
from stormtail.margins.tail import FittedTail, TailChoice, fit_tail
from stormtail.numerics.fitted import Draws, Fitted
from stormtail.numerics.ranks import uniform_scores

# Margins are tabulated here: finely in the body, and out to a probability of about 1e-20.
_NODES = 3 * np.sinh(np.linspace(-3.42, 3.42, 343))
FARTHEST = 45.0
# Above a level, a column is drawn with a longer tail than its own, since weakly dependent columns
# exceed together mostly when it is far above.
STRETCH = 2.5
# A rank correlation within this many standard errors of 0 may be chance.
_CHANCE = 2.5
_MOST_VERDICTS = 300


@dataclass(frozen=True, eq=False)
class WeightedStorms:
    """`laplace` has a row a variable. A storm's weight is its probability per event."""

    laplace: Floats
    weights: Floats

    def values(self, margins: Sequence[Margin]) -> Floats:
        values = np.empty(self.laplace.shape)
        for row, margin, cells, shares in zip(values, margins, *self._places, strict=True):
            table = np.minimum(levels_at(margin, _NODES), 1e100)
            row[:] = table[cells] + shares * np.diff(table)[cells]
        return values

    @cached_property
    def _places(self) -> tuple[Ints, Floats]:
        steps = (np.arcsinh(self.laplace / 3) / 3.42 + 1) * (len(_NODES) - 1) / 2
        cells = np.clip(steps, 0, len(_NODES) - 2).astype(np.int64)
        return cells, np.clip((self.laplace - _NODES[cells]) / np.diff(_NODES)[cells], 0, 1)


def levels_at(margin: Margin, laplace: Floats) -> Floats:
    above = survival_from_laplace(np.maximum(laplace, -35))
    if isinstance(margin, TwoSided):
        return margin.level_from_both_ends(above, survival_from_laplace(-laplace))
    return margin.level(above)


def all_storms(
    body: Floats,
    upper: ConditionalDependence,
    lower: ConditionalDependence | None,
    *,
    reach: float,
    count: int,
    rng: np.random.Generator,
) -> WeightedStorms:
    """Every event, with exactly Laplace margins out to `reach`.

    The space is split by which column is the most extreme. In each part that column runs along a
    grid of `count` values, and the others follow the model given it. `lower` is a model of the
    negated columns, for those whose lowest values matter. What no part holds is as observed, in the
    rows of `body`.
    """
    width = body.shape[1]
    branches = [
        (sign, model, j)
        for sign, model in ((1.0, upper), (-1.0, lower))
        for j in range(width)
        if model is not None and model.threshold(j) < math.inf
    ]
    edge = max(0.1, *(model.threshold(j) for _, model, j in branches))
    signs, columns = np.array([(sign, j) for sign, _, j in branches]).T
    points, weights = [], []
    for sign, model, j in branches:
        # Closest where most probability lies. The offset keeps two parts from sharing a point.
        steps = np.clip((np.arange(count + 1) - rng.random()) / (count - 1), 0, 1)
        ends = edge + (max(reach, edge + 1) - edge) * steps * (0.4 + 0.6 * steps**3)
        x, others = (ends[1:] + ends[:-1]) / 2, np.delete(np.arange(width), j)
        storms = np.empty((width, count))
        storms[j] = sign * x
        if width > 1:
            storms[others] = sign * model.simulate(j, x, others, rng).T
        if np.isnan(storms[:, 0]).any():
            raise InputError(
                "too_few_exceedances",
                f"The dependence needs {FEWEST_ROWS} rows above its threshold that have every "
                "value and are not all tied. Lower the quantile, or send more storms.",
            )
        leads = x - signs[:, None] * storms[columns.astype(np.int64)]
        kept = leads.min(axis=0) > -1e-9
        # Where several tie for the most extreme they share the point.
        sharing = np.count_nonzero(leads[:, kept] < 1e-9, axis=0)
        points.append(storms[:, kept])
        weights.append(-0.5 * np.diff(np.exp(-ends))[kept] / sharing)
    ordinary = body[(signs * body[:, columns.astype(np.int64)]).max(axis=1) <= edge]
    ordinary = ordinary[np.lexsort(ordinary.T)][:: -(-len(ordinary) // count) or 1]
    left = max(1 - sum(float(each.sum()) for each in weights), 1e-6)
    weight = np.concatenate([*weights, np.full(len(ordinary), left / max(len(ordinary), 1))])
    weight /= weight.sum()
    drawn = np.concatenate([*points, ordinary.T], axis=1)
    return WeightedStorms(np.array([_restandardise(row, weight) for row in drawn]), weight)


def _restandardise(values: Floats, weights: Floats) -> Floats:
    """The parts' fits do not quite add up to Laplace margins; ranks under the weights do."""
    order = np.argsort(values, kind="stable")
    ordered = weights[order]
    below = np.cumsum(ordered) - ordered / 2
    above = np.cumsum(ordered[::-1])[::-1] - ordered / 2
    distance = -np.log(2 * np.minimum(above, below) + 1e-300)
    laplace = np.empty(len(values))
    laplace[order] = np.where(above < below, distance, -distance)
    return laplace


def storms_above(
    dependence: ConditionalDependence,
    columns: Ints,
    starts: Mapping[int, float],
    count: int,
    rng: np.random.Generator,
) -> Iterator[WeightedStorms]:
    """The events in which any of some places of `columns` is above its start: a set for each.

    An event is shared among the N columns that are above theirs. Giving it to its largest is exact
    too, but turns on near ties between neighbouring sites, which fitted models get wrong: on real
    transects the chance that several exceed then errs by half.
    """
    excess = STRETCH * exponential_strata(max(count // len(starts), 50))
    weights = np.exp(-excess * (1 - 1 / STRETCH))
    weights /= weights.sum()
    places, levels = list(starts), np.maximum(list(starts.values()), 0.0)
    for place, start in zip(places, levels.tolist(), strict=True):
        x = start + excess
        drawn = dependence.simulate(int(columns[place]), x, np.delete(columns, place), rng)
        storms = np.insert(drawn.T, place, x, axis=0)
        above = np.count_nonzero(storms[places] > levels[:, None], axis=0)
        yield WeightedStorms(storms, 0.5 * math.exp(-start) * weights / np.maximum(above, 1))


@dataclass(frozen=True, eq=False)
class Climate:
    """One realisation, as a question sees it."""

    storms: WeightedStorms
    margins: tuple[Margin, ...]

    @cached_property
    def values(self) -> Floats:
        return self.storms.values(self.margins)


@dataclass(frozen=True, eq=False)
class Weather:
    """How weighted storms are made from a conditional model, and put into the user's units.

    The model is of the columns times `signs`. `lower` holds the tails of the negatives of the
    columns whose lowest values matter, and `floors` what those cannot pass.
    """

    signs: Floats
    lower: Mapping[int, FittedTail | None]
    floors: Floats
    reach: float

    def storms(
        self, model: ConditionalModel, count: int, rng: np.random.Generator
    ) -> WeightedStorms:
        mirrored = model.mirrored(tuple(self.lower)) if self.lower else None
        found = all_storms(model.laplace, model, mirrored, reach=self.reach, count=count, rng=rng)
        return WeightedStorms(self.signs[:, None] * found.laplace, found.weights)

    @property
    def lower_tails(self) -> dict[int, FittedTail]:
        return {j: tail for j, tail in self.lower.items() if tail is not None}

    def sided(self, margins: Sequence[Margin]) -> tuple[Margin, ...]:
        """From every column's upper margin, followed by those of `lower_tails`."""
        width = len(self.signs)
        sided = list(margins[:width])
        for j, mirrored in zip(self.lower_tails, margins[width:], strict=True):
            assert isinstance(mirrored, TailMargin)
            sided[j] = TwoSided(margins[j], mirrored, float(self.floors[j]))
        return tuple(sided)

    def predictive(self, columns: Sequence[FittedMargin]) -> tuple[Margin, ...]:
        """Each tail that has a prior is its posterior's mean."""
        fits = [*columns, *self.lower_tails.values()]
        return self.sided(
            [f.predictive if isinstance(f, FittedTail) and f.prior else f.point for f in fits]
        )


def lower_tail(name: str, values: Floats, choice: TailChoice) -> FittedTail | None:
    """The tail of a column's negative; None where the data end at a tied lowest value, as calms."""
    negated = -values[~np.isnan(values)]
    try:
        fit = fit_tail(name, negated, choice)
    except InputError:
        return None
    lowest = float(negated.max())
    tied = np.count_nonzero(negated == lowest)
    return None if tied > 2 and fit.point.survival(lowest) * len(negated) < tied / 4 else fit


def floors_of(values: Floats) -> Floats:
    """A column that is never negative, such as a height or a period, stays so."""
    return np.where(np.nanmin(values, axis=0) >= 0, 0.0, -np.inf)


@dataclass(frozen=True, eq=False)
class Climates:
    """A set of storms costs far more than mapping it, so `run` draws of the margins share one."""

    weather: Weather
    dependence: ConditionalDraws
    margins: Draws[tuple[Margin, ...]]
    count: int
    run: int

    def take(self, numbers: range) -> Iterator[Climate | InputError]:
        margins = iter(self.margins.take(numbers))
        for number, run in itertools.groupby(numbers, lambda each: each // self.run):
            drawn = [next(margins) for _ in run]
            (model,) = self.dependence.take(range(number, number + 1))
            rng = np.random.default_rng([self.dependence.entropy, *self.dependence.keys[number], 0])
            try:
                storms = self.weather.storms(model, self.count, rng)
            except InputError as error:
                yield from [error] * len(drawn)
            else:
                yield from (Climate(storms, self.weather.sided(each)) for each in drawn)


def fitted_climate(
    weather: Weather,
    model: ConditionalModel,
    columns: Sequence[FittedMargin],
    shares: Floats,
    *,
    point: ConditionalModel,
    counts: tuple[int, int],
    draws: int,
    run: int,
    block: int,
    rng: Seed,
) -> Fitted[Climate]:
    """`model` is resampled, and `point` gives the fit's own storms.

    `counts` are the storms in each part, for the fit itself and for a draw.
    """
    own, for_margins, for_dependence = child_seeds(rng, 3)
    lower, signed = weather.lower_tails, model.laplace * weather.signs
    scores = np.column_stack([signed, -signed[:, list(lower)]])
    margins = couple([*columns, *lower.values()], scores, draws, for_margins)
    seeds = seed_parts(child_seeds(for_dependence, -(-draws // run)))
    dependence = ConditionalDraws(model, block, *seeds, shares=shares)
    storms = weather.storms(point, counts[0], np.random.default_rng(own))
    return Fitted(
        Climate(storms, weather.sided(margins.point)),
        Climates(weather, dependence, margins.draws, counts[1], run),
        margins.weights,
    )


def with_margins_in_step(fitted: Fitted[Climate], draws: int, rng: Seed) -> Fitted[Climate]:
    """The first draws of `fitted_climate`'s dependence, with margins that are heavy together."""
    assert isinstance(fitted.draws, Climates)
    assert isinstance(fitted.draws.margins, MarginDraws)
    margins = in_step(fitted.draws.margins.columns, draws, rng)
    return Fitted(fitted.point, replace(fitted.draws, margins=margins.draws), margins.weights)


def rank_scores(values: Floats) -> Floats:
    """Each pair's Spearman correlation, in standard errors of that of independent columns."""
    centred = np.array([uniform_scores(column) for column in values.T]) - 0.5
    present = (~np.isnan(centred)).astype(np.float64)
    centred = np.nan_to_num(centred)
    return np.asarray(12 * centred @ centred.T / np.sqrt(np.maximum(present @ present.T, 1)))


def opposed(values: Floats) -> Ints:
    """The columns that tend to be low when another is high."""
    return np.flatnonzero((rank_scores(values) < -_CHANCE).any(axis=0))


def dependent_shares(sample: Sample, verdicts: Sequence[PairVerdict]) -> Floats:
    """The probability that each pair is asymptotically dependent.

    It is the verdict's; even odds where there is none; and 0 where the pair is not even related.
    """
    shares = np.full((len(sample.names),) * 2, 0.5)
    for pair in verdicts:
        if not math.isnan(probability := pair.verdict.probability_dependence):
            x, y = sample.index(pair.x), sample.index(pair.y)
            shares[x, y] = shares[y, x] = probability
    return np.where(rank_scores(sample.values) > _CHANCE, shares, 0.0)


def judged_shares(
    sample: Sample, pairs: Sequence[tuple[int, int]], cache: Cache | None, parts: Parts = SERIAL
) -> Floats:
    """The same, with a verdict on those pairs, unless they are very many."""
    named = [
        (sample.names[x], sample.names[y]) for x, y in sorted({(min(p), max(p)) for p in pairs})
    ]
    judged = 0 < len(named) <= _MOST_VERDICTS
    verdicts = classify_pairs(sample, pairs=named, cache=cache, parts=parts) if judged else ()
    return dependent_shares(sample, verdicts)


def with_verdicts(
    model: FittedModel,
    pairs: Sequence[tuple[int, int]],
    has_prior: bool,
    cache: Cache | None,
    parts: Parts,
) -> FittedModel:
    """A conditional extremes fit, with each pair dependent in its verdict's share of the draws.

    With a prior, the fit's own point is the posterior's centre, and so takes the likelier class.
    """
    draws = model.draws.dependence
    if not isinstance(draws, ConditionalDraws):
        return model
    shares = judged_shares(Sample(draws.point.laplace, model.names), pairs, cache, parts)
    if has_prior:
        likelier = replace(draws.point, dependent=shares > 0.5)
        model = replace(model, point=replace(model.point, dependence=likelier))
    return replace(model, draws=replace(model.draws, dependence=replace(draws, shares=shares)))


def laplace_ranks(values: Floats, rng: np.random.Generator) -> Floats:
    """Complete rows on the Laplace scale, with ties broken at random whatever the rows' order."""
    ranks = np.empty(values.shape)
    by_value = np.lexsort(values.T)
    for j, column in enumerate(values[by_value].T):
        order = by_value[np.lexsort((rng.random(len(column)), column))]
        ranks[order, j] = np.arange(len(column), 0, -1)
    return laplace_from_survival(ranks / (len(values) + 1))
