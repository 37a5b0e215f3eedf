"""The default model of sea states: the data themselves, and beyond them the storms' own tail."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Times
from stormtail.base.errors import InputError
from stormtail.base.parts import Seed
from stormtail.base.sample import Sample
from stormtail.design.contours.chain import Breaking, Chain, Link
from stormtail.design.wave_periods import above_the_cut, shortest_period
from stormtail.events.peaks import storm_peaks
from stormtail.margins.draws import FittedMargins, couple
from stormtail.margins.margin import Margin
from stormtail.margins.posterior import PriorChoice
from stormtail.margins.tail import FittedTail, TailChoice, fit_tail
from stormtail.numerics.resampling import draw_rows

# The highest level that the record speaks for is the one that so many storms pass.
_HIGHEST_STORMS = 20
# A spread is known to 10% from so many storms, however many rows they have.
_STORMS_A_BIN = 50
_ROWS_A_BIN = 100
_FEWEST_IN_A_BIN = 10
_BIN_SCORES = np.arange(-1.5, 5, 0.5)
_BODY_SCORES = np.arange(-6, 6, 0.1)
_HAZARDS = np.linspace(0, 45, 226)
_FARTHEST = 12.0


@dataclass(frozen=True, eq=False)
class _Tabulated:
    nodes: Floats
    levels: Floats

    def values(self, scores: Floats, parent: Floats) -> Floats:
        return np.asarray(np.interp(scores, self.nodes, self.levels))

    def scores(self, values: Floats, parent: Floats) -> Floats:
        """Tied lowest values take the highest of their scores."""
        return np.asarray(np.interp(values, self.levels, self.nodes, left=-np.inf))


@dataclass(frozen=True, eq=False)
class _Binned:
    """centre + spread·(z + skew·(√(z² + 1) − 1)), each known at `places` of the parent.

    The centre goes on beyond them at its `slopes`. For a period, which has a `steepest`, both
    variables are logs and the law is cut off at that limit.
    """

    places: Floats
    centres: Floats
    spreads: Floats
    skews: Floats
    slopes: tuple[float, float]
    floor: float
    steepest: float | None

    def centre(self, place: Floats) -> Floats:
        below, above = np.minimum(place - self.places[0], 0), np.maximum(place - self.places[-1], 0)
        inside = np.interp(place, self.places, self.centres)
        return np.asarray(inside + self.slopes[0] * below + self.slopes[1] * above)

    def values(self, scores: Floats, parent: Floats) -> Floats:
        centre, spread, skew = law = self._given(parent)
        if self.steepest is not None:
            scores = above_the_cut(scores, self._cut(parent, law))
        found = centre + spread * (scores + skew * _bend(scores))
        return np.asarray(np.maximum(found, self.floor) if self.steepest is None else np.exp(found))

    def scores(self, values: Floats, parent: Floats) -> Floats:
        law = self._given(parent)
        if self.steepest is None:
            return _unbend(values, law)
        scores, cut = _unbend(np.log(values), law), self._cut(parent, law)
        near = cut > -8
        logs = special.log_ndtr(-scores[near]) - special.log_ndtr(-cut[near])
        scores[near] = -special.ndtri_exp(np.minimum(logs, 0))
        return scores

    def _given(self, parent: Floats) -> tuple[Floats, Floats, Floats]:
        place = parent if self.steepest is None else _logs(parent)
        spread, skew = (np.interp(place, self.places, row) for row in (self.spreads, self.skews))
        return self.centre(place), spread, skew

    def _cut(self, heights: Floats, law: tuple[Floats, Floats, Floats]) -> Floats:
        assert self.steepest is not None
        return _unbend(_logs(shortest_period(heights, self.steepest)), law)


def _logs(values: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(values, 1e-3)))


def _bend(scores: Floats) -> Floats:
    return np.asarray(np.sqrt(scores**2 + 1) - 1)


def _unbend(values: Floats, law: tuple[Floats, Floats, Floats]) -> Floats:
    centre, spread, skew = law
    moved, rest = (values - centre) / spread + skew, 1 - skew**2
    return np.asarray((moved - skew * np.sqrt(moved**2 + rest)) / rest)


@dataclass(frozen=True, eq=False)
class TailModel:
    """`durations` are the rows that each storm spends above the threshold, and above `high`."""

    table: Floats
    lead: int
    limits: Sequence[Breaking]
    tail: FittedTail
    margins: FittedMargins
    storms_a_row: float
    high: float
    durations: tuple[Floats, Floats]
    edges: Floats

    @property
    def weights(self) -> Floats:
        return self.margins.weights

    @cached_property
    def point(self) -> Chain:
        return self._chain(self.table, self.tail.point, self.durations)

    @cached_property
    def predictive(self) -> Chain | None:
        if self.tail.prior is None:
            return None
        first = self._first(self.table, self.tail.predictive, self.durations)
        return replace(self.point, links=(first, *self.point.links[1:]))

    def drawn(self, number: int, values: Floats, rng: np.random.Generator) -> Chain:
        ((margin,),) = self.margins.draws.take(range(number, number + 1))
        low, high = (each[draw_rows(len(each), 1, rng)] for each in self.durations)
        return self._chain(values, margin, (low, high))

    def _chain(self, table: Floats, margin: Margin, durations: tuple[Floats, Floats]) -> Chain:
        links = [self._first(table, margin, durations)]
        steepest = {limit.period: limit.steepest for limit in self.limits}
        for j in np.delete(np.arange(table.shape[1]), self.lead).tolist():
            floor = 0.0 if np.nanmin(self.table[:, j]) >= 0 else -math.inf
            law = _fit_binned(table[:, self.lead], table[:, j], self.edges, floor, steepest.get(j))
            links.append(Link(j, self.lead, law))
        chain = Chain(tuple(links), np.eye(len(links)))
        if len(links) == 3:
            # High seas are the ones that matter, and their pair may go together otherwise.
            rows = table[~np.isnan(table).any(axis=1)]
            rows = rows[np.argsort(-rows[:, self.lead])[: max(len(rows) // 10, _ROWS_A_BIN)]]
            scores = np.clip(chain.normals(rows)[:, 1:], -5, 5)
            together = float(np.clip(np.asarray(np.corrcoef(scores.T))[0, 1], -0.999, 0.999))
            chain.mixing[2, 1:] = together, math.sqrt(1 - together**2)
        return chain

    def _first(self, table: Floats, margin: Margin, durations: tuple[Floats, Floats]) -> Link:
        """Rows above a level are the storms above it times the rows that each spends there."""
        threshold, low = self.tail.point.tail.threshold, float(durations[0].mean())
        survivals = float(margin.survival(threshold)) * np.exp(-_HAZARDS)
        levels = np.maximum(margin.level(survivals), threshold)
        # Storms spend less time above a higher level; past `high` the record cannot say how much.
        ends = np.log([low, min(float(durations[1].mean()), low)])
        rows = np.exp(np.interp(levels, [threshold, self.high], ends))
        scores = -special.ndtri(np.minimum(survivals * self.storms_a_row * rows, 0.9))
        nodes, body = _body(table[:, self.lead])
        below = (nodes < scores[0] - 0.05) & (body < threshold)
        law = _Tabulated(np.append(nodes[below], scores), np.append(body[below], levels))
        return Link(self.lead, self.lead, law)


def _body(values: Floats) -> tuple[Floats, Floats]:
    """Levels by normal score. The lowest go on in a straight line, in logs if they are positive."""
    levels, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    scores = special.ndtri((np.cumsum(counts) - (counts - 1) / 2) / (counts.sum() + 1))
    nodes = np.append(scores[0], _BODY_SCORES[scores[0] + 0.05 < _BODY_SCORES])
    least, higher = levels[0], np.interp(scores[0] + 1, scores, levels)
    beyond = np.linspace(-_FARTHEST - scores[0], 0, 40, endpoint=False)
    if least > 0:
        lowest = least * (higher / least) ** beyond
    else:
        lowest = least + (higher - least) * beyond * (least < 0)
    return np.append(scores[0] + beyond, nodes), np.append(lowest, np.interp(nodes, scores, levels))


def _fit_binned(
    parent: Floats, child: Floats, edges: Floats, floor: float, steepest: float | None
) -> _Binned:
    both = ~np.isnan(parent + child)
    bins = np.searchsorted(edges, parent[both]).astype(np.uint8)
    order, counts = np.argsort(bins, kind="stable"), np.bincount(bins, minlength=len(edges) + 1)
    x, y = parent[both][order], child[both][order]
    if steepest is not None:
        x, y = _logs(x), np.log(y)
    if counts.min() < _FEWEST_IN_A_BIN:
        raise InputError("too_few_rows", "A resample has too few high seas.")
    starts = np.cumsum(counts) - counts
    places, means = (np.add.reduceat(each, starts) / counts for each in (x, y))
    low, high = (
        _slope(x[: counts[:2].sum()], y[: counts[:2].sum()]),
        _slope(x[starts[-2] :], y[starts[-2] :]),
    )
    slopes = (low, high) if steepest is None else (0.0, min(max(high, 0.0), 1.0))
    trend = _Binned(places, means, means, means, slopes, floor, steepest)
    residuals = np.split(y - trend.centre(x), starts[1:])
    shifts, spreads, bends, bent = np.array([_against_normal(each) for each in residuals]).T
    spreads = np.maximum(spreads, 1e-6 * y.std())
    # One bin's skew is too noisy to carry four standard deviations out.
    pooled, total = (np.convolve(w, [1, 2, 1])[1:-1] for w in (counts * bends / spreads, counts))
    skews = np.clip(pooled / total, -0.8, 0.8)
    centres = means + shifts - skews * spreads * bent
    return replace(trend, centres=centres, spreads=spreads, skews=skews)


def _slope(x: Floats, y: Floats) -> float:
    return float(np.mean((x - x.mean()) * y) / (x.var() or 1))


def _against_normal(residuals: Floats) -> tuple[float, float, float, float]:
    """Quantiles' mean, their slopes on their normal scores and on those bent, and the mean bend.

    The scores are evenly spaced, so that the tails count as much as the body.
    """
    scores = np.linspace(-1, 1, 21) * special.ndtri(1 - 2 / len(residuals))
    places = special.ndtr(scores) * len(residuals) - 0.5
    found, bent = np.interp(places, np.arange(len(residuals)), np.sort(residuals)), _bend(scores)
    return float(found.mean()), _slope(scores, found), _slope(bent, found), float(bent.mean())


def fit_tail_model(
    sample: Sample,
    lead: int,
    time: Times | None,
    rows_a_year: float,
    limits: Sequence[Breaking],
    prior: PriorChoice,
    draws: int,
    rng: Seed,
) -> TailModel:
    """`time` is None where each row is a storm of its own."""
    name, values = sample.names[lead], sample.values[:, lead]
    present = ~np.isnan(values)
    peaks, storm = values[present], np.arange(len(values))
    rate = rows_a_year
    if time is not None:
        picked = storm_peaks(sample.select([name]), time, reference=[name])
        peaks, storm = picked.peaks.column(name), np.searchsorted(picked.start, time, side="right")
        rate = rows_a_year * len(peaks) / np.count_nonzero(present)
    tail = fit_tail(name, peaks, TailChoice(prior=prior, events_per_year=rate))
    threshold, ascending = tail.point.tail.threshold, np.sort(peaks)
    high = float(ascending[-1 - min(_HIGHEST_STORMS, tail.exceedances // 2)])
    high = max(
        min(high, float(ascending[ascending < ascending[-1]].max(initial=-np.inf))), threshold
    )
    low, top = (
        np.unique(storm[values > x], return_counts=True)[1].astype(np.float64)
        for x in (threshold, high)
    )
    complete = np.sort(values[~np.isnan(sample.values).any(axis=1)])
    edges = _edges(name, complete, ascending[-_STORMS_A_BIN:][0])
    return TailModel(
        sample.values, lead, limits, tail, couple([tail], peaks[:, None], draws, rng),
        len(peaks) / np.count_nonzero(present), high, (low, top), edges,
    )  # fmt: skip


def _edges(name: str, ascending: Floats, high: float) -> Floats:
    """Even in normal score, with enough rows in each bin and enough storms in the highest."""
    size, edges = len(ascending), list[float]()
    fewest, above = min(_ROWS_A_BIN, size // 4), size
    for edge in ascending[(special.ndtr(_BIN_SCORES) * size).astype(np.int64)][::-1].tolist():
        below = int(np.searchsorted(ascending, edge, side="right"))
        if edge <= high and min(below, above - below) >= fewest:
            edges, above = [edge, *edges], below
    if not edges:
        raise InputError(
            "tied_exceedances", f"'{name}' has too few different values in the complete rows."
        )
    return np.array(edges)
