"""The posterior of a tail's rate, scale and shape, by quadrature.

The prior is flat in the logs of the rate and the spread, and normal or flat in the shape. Given
scale and shape the rate is gamma, so the grid has two dimensions. It is kept as a map from three
standard normal scores to the parameters, each heavier for a higher score: scores that are
correlated between variables then give coupled draws.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.storage import storable
from stormtail.margins.family import FAMILIES, Family, TailModel

_SHAPE_NODES, _SPREAD_NODES = 48, 24
# The grid holds all that is within this of the greatest log density: over five standard deviations.
_DEPTH = 16.0
_SCORES = np.linspace(-5, 5, 21)
_GROUPS = 128


@storable
@dataclass(frozen=True)
class Prior:
    """A normal prior on a tail's shape; an `sd` of 0 fixes the shape.

    The default is the standard prior: long records of the sea give shapes from about −0.25 to 0.15.
    """

    mean: float = 0.0
    sd: float = 0.15


PriorChoice = Prior | Literal["standard", "none"]
FLAT = Prior(0.0, math.inf)


@storable
@dataclass(frozen=True)
class Historical:
    """`years` before the record, in which `values` are all the events that passed `above`."""

    years: float
    above: float
    values: tuple[float, ...] | list[float] = ()


def as_prior(choice: PriorChoice | None, model: TailModel) -> Prior | None:
    family = FAMILIES[model]
    if choice is None or choice == "none":
        return None
    if choice == "standard":
        return Prior() if family.takes_standard_prior else FLAT
    if not isinstance(choice, Prior):
        raise InputError("bad_prior", "A prior is 'standard', 'none' or a Prior.")
    least, greatest = family.shapes
    if choice != FLAT and not (least < choice.mean <= greatest and 0 <= choice.sd < math.inf):
        raise InputError(
            "bad_prior",
            f"The prior of a {model} shape needs a mean above {least:g} and at most {greatest:g}, "
            "and an sd of 0 or more.",
        )
    return choice


@storable
@dataclass(frozen=True, eq=False)
class Evidence:
    """All that a likelihood needs of a record: exceedances, seen so many times in so many events.

    With a `step`, each value stands for the interval that was rounded to it. Where rows repeat a
    storm, `counts` and `rate_count` are their effective numbers. `past_events` came before the
    record, and `past_values` are all of them that passed `past_level`.
    """

    model: TailModel
    threshold: float
    values: Floats
    counts: Floats
    rate_count: float
    events: float
    step: float = 0.0
    past_events: float = 0.0
    past_level: float = 0.0
    past_values: tuple[float, ...] = ()

    @property
    def family(self) -> Family:
        return FAMILIES[self.model]

    @property
    def largest(self) -> float:
        """What the tail must reach."""
        reached = max(float(self.values.max()) - self.step / 2, float(self.values.mean()))
        return max([reached, *self.past_values])

    def log_likelihood(self, scale: Floats, shape: Floats) -> Floats:
        """With the rate integrated out."""
        family, threshold = self.family, self.threshold
        if self.step:
            edges = np.maximum(self.values + self.step / 2 * np.array([[-1], [1]]), threshold)
            low, high = (
                family.hazard(e, threshold, scale[..., None], shape[..., None]) for e in edges
            )
            total = (np.log(-np.expm1(low - high)) - low) @ self.counts
        else:
            total = family.log_likelihood(self.values, self.counts, threshold, scale, shape)
        if self.past_values:
            past = np.array(self.past_values)
            total += family.log_likelihood(past, np.ones(len(past)), threshold, scale, shape)
        if self.past_events:
            total -= self.rate_order * np.log(self.exposure(scale, shape))
        return np.asarray(total)

    @property
    def rate_order(self) -> float:
        return self.rate_count + len(self.past_values)

    def exposure(self, scale: Floats, shape: Floats) -> Floats | float:
        """Given those, the exceedance fraction is a gamma variable of `rate_order` over this."""
        if not self.past_events:
            return self.events
        hazard = self.family.hazard(self.past_level, self.threshold, scale, shape)
        return np.asarray(self.events + self.past_events * np.exp(-hazard))


def grouped(descending: Floats) -> tuple[Floats, Floats]:
    """The largest values one by one, then the means of runs of a few per cent of their rank."""
    edges = np.unique(np.round(np.geomspace(1, len(descending) + 1, _GROUPS)).astype(np.int64)) - 1
    counts = np.diff(edges).astype(np.float64)
    return np.add.reduceat(descending, edges[:-1]) / counts, counts


@dataclass(frozen=True, eq=False)
class Posterior:
    """`spreads` has a row for each of `positions`, and a column for each of `_SCORES`."""

    evidence: Evidence
    scores: Floats
    positions: Floats
    spreads: Floats
    fixed_shape: float | None

    def at(self, scores: Floats) -> tuple[Floats, Floats, Floats]:
        """Exceedance fraction, scale and shape, from scores for each of them in three rows."""
        evidence, family = self.evidence, self.evidence.family
        last = len(self.positions) - 1
        row = np.interp(scores[2], self.scores, np.arange(last + 1))
        column = np.interp(scores[1], _SCORES, np.arange(len(_SCORES)))
        i, j = row.astype(np.int64), np.minimum(column.astype(np.int64), len(_SCORES) - 2)
        near, far = (
            self.spreads[k, j] + (column - j) * (self.spreads[k, j + 1] - self.spreads[k, j])
            for k in (i, np.minimum(i + 1, last))
        )
        shape = family.shape_at(np.interp(scores[2], self.scores, self.positions))[0]
        if self.fixed_shape is not None:
            shape = np.full(len(row), self.fixed_shape)
        scale = family.scale_of(evidence.threshold, near + (row - i) * (far - near), shape)
        count = gamma_at(evidence.rate_order, scores[0])
        return np.minimum(count / evidence.exposure(scale, shape), 1), scale, shape


def gamma_at(order: float, scores: Floats) -> Floats:
    """The quantiles of a gamma variable at normal scores."""
    return np.asarray(
        np.exp(
            np.interp(scores, _SCORES, np.log(special.gammaincinv(order, special.ndtr(_SCORES))))
        )
    )


def posterior_of(evidence: Evidence, prior: Prior) -> Posterior:
    family, threshold, largest = evidence.family, evidence.threshold, evidence.largest
    typical = math.log(float(np.median(evidence.values)) - threshold)

    def by_spread(shapes: Floats) -> tuple[Floats, Floats, Floats]:
        """A row a shape: the least spread, the logs of what is added to it, and their density."""
        shape = shapes[:, None]
        least = family.least_spread(threshold, largest, shape)

        def log_density(logs: Floats) -> Floats:
            spread = least + np.exp(logs)
            with np.errstate(all="ignore"):
                scale = family.scale_of(threshold, spread, shape)
                found = evidence.log_likelihood(scale, shape) + logs - np.log(spread)
            return np.where(np.isfinite(found), found, -1e300)

        start = np.full(len(shapes), typical)
        return least, *_zoom(log_density, start - 25, start + 12, _SPREAD_NODES)

    tables = []

    def log_marginal(positions: Floats) -> Floats:
        shapes, slopes = family.shape_at(positions[0])
        tables.append(by_spread(shapes))
        _, logs, density = tables[-1]
        top = density.max(axis=1)
        found = top + np.log(np.exp(density - top[:, None]).sum(axis=1) * (logs[:, 1] - logs[:, 0]))
        if prior != FLAT:
            found += np.log(slopes) - 0.5 * ((shapes - prior.mean) / prior.sd) ** 2
        return np.asarray(found[None])

    fixed = prior.sd < 1e-9
    if fixed:
        scores = positions = np.zeros(1)
        tables.append(by_spread(np.array([prior.mean])))
    else:
        low, high = np.array(family.positions(threshold, largest))[:, None]
        (positions,), density = _zoom(log_marginal, low, high, _SHAPE_NODES)
        (scores,) = _normal_scores(density)
    least, logs, density = tables[-1]
    at_scores = [
        np.interp(_SCORES, *row) for row in zip(_normal_scores(density), logs, strict=True)
    ]
    spreads = least + np.exp(at_scores)
    return Posterior(evidence, scores, positions, spreads, prior.mean if fixed else None)


def _zoom(
    log_density: Callable[[Floats], Floats], low: Floats, high: Floats, nodes: int
) -> tuple[Floats, Floats]:
    """For each row, even nodes across where its density is worth counting, and its logs there."""
    rows = np.arange(len(low))
    for _ in range(40):
        grid = low[:, None] + (high - low)[:, None] * np.linspace(0, 1, nodes)
        found = log_density(grid)
        top = found.max(axis=1, keepdims=True)
        held = found >= top - _DEPTH - 1e-9 * np.abs(top)
        first = np.maximum(held.argmax(axis=1) - 1, 0)
        last = np.minimum(nodes - held[:, ::-1].argmax(axis=1), nodes - 1)
        done = (last - first >= 0.6 * nodes) | (high - low < 1e-9)
        if done.all():
            break
        low, high = np.where(done, low, grid[rows, first]), np.where(done, high, grid[rows, last])
    return grid, found


def _normal_scores(log_density: Floats) -> Floats:
    """Of each row's distribution function at its nodes, between which the log density is linear."""
    logs = np.maximum(log_density - log_density.max(axis=1, keepdims=True), -3 * _DEPTH)
    masses = np.exp(logs[:, :-1]) * special.exprel(np.diff(logs, axis=1))
    masses /= masses.sum(axis=1, keepdims=True)
    ends = np.zeros((len(logs), 1))
    below = np.hstack([ends, np.cumsum(masses, axis=1)])
    above = np.hstack([np.cumsum(masses[:, ::-1], axis=1)[:, ::-1], ends])
    scores = special.ndtri(np.maximum(np.minimum(below, above), 1e-12))
    return np.asarray(np.where(below < above, scores, -scores))
