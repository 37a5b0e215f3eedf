"""The pairwise composite log-likelihood, with its gradient, its Hessian and each event's part.

A pair's terms depend on the parameters only through its log γ and the degrees of freedom. The
slope in log γ is analytic, and the chain rule does the rest, so a Hessian costs two passes over
the data however many parameters there are (four with free degrees of freedom).
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.parts import SERIAL, Parts, batches
from stormtail.dependence.maxstable.layout import Pairs
from stormtail.dependence.maxstable.specification import Model
from stormtail.dependence.maxstable.terms import (
    CENSORED,
    EXCEEDS,
    FAMILIES,
    MISSING,
    Events,
    sum_pairs,
)
from stormtail.dependence.processes.closed_forms import extremal_coefficient
from stormtail.dependence.processes.process import pair_parameter
from stormtail.margins.scales import frechet_from_laplace
from stormtail.numerics.student import student_series

_TERMS_A_PART = 10_000_000
_GAMMA_STEP, _DOF_STEP, _POINT_STEP = 1e-5, 1e-3, 1e-4
# Fitted margins can put a value at an end point, where its likelihood is nil.
_LAPLACE_LIMIT = 25.0
_NUDGE = 1e-5
_INFLUENCE_TERMS_A_PART = 1_000_000


@dataclass(frozen=True, eq=False)
class Likelihood:
    """`laplace` has a row an event. With no `censoring_quantile`, the rows are block maxima."""

    model: Model
    pairs: Pairs
    laplace: Floats
    censoring_quantile: float | None
    parts: Parts = SERIAL

    @cached_property
    def events(self) -> Events:
        laplace = np.clip(self.laplace.T, -_LAPLACE_LIMIT, _LAPLACE_LIMIT, order="C")
        level = censoring_level(self.censoring_quantile)
        state = (laplace == laplace).astype(np.int8) + (laplace > level)
        exceeds = state == EXCEEDS
        sign = -1 if self.model.inverted else 1
        rate = np.full(laplace.shape, 1 / frechet_from_laplace(sign * max(level, -_LAPLACE_LIMIT)))
        rate[exceeds] = 1 / frechet_from_laplace(sign * laplace[exceeds])
        exceedances = np.flatnonzero(exceeds) % laplace.shape[1]
        starts = np.r_[0, np.cumsum(exceeds.sum(axis=1))]
        return Events(rate, np.log(rate), state, exceedances, starts, self.model.inverted)

    @property
    def terms(self) -> int:
        """At most how many terms one pass evaluates."""
        counts = np.diff(self.events.starts)
        either = counts[self.pairs.first] + counts[self.pairs.second]
        return int(np.minimum(either, len(self.laplace)).sum())

    def detached(self) -> "Likelihood":
        """A copy for use inside a part, which keeps what has been worked out."""
        detached = replace(self, parts=SERIAL)
        vars(detached).update(vars(self) | {"parts": SERIAL})
        return detached

    def value(self, point: Floats) -> float:
        """On the copula's scale."""
        return float(self.pairs.weight @ self._by_pair(*self.dependence(point))[0])

    def deviance(self, value: float) -> float:
        """−2 × the log-likelihood on the unit Fréchet scale, the same for inverted models."""
        state = self.events.state
        exceeds = state == EXCEEDS
        partners = self.pairs.matrix(self.pairs.weight, len(state)) @ (state > 0)
        laplace = np.clip(self.laplace.T[exceeds], -_LAPLACE_LIMIT, _LAPLACE_LIMIT)
        rate = 1 / frechet_from_laplace(laplace)
        return -2 * (value + float(partners[exceeds] @ (2 * np.log(rate) - rate)))

    def gradient(self, point: Floats) -> Floats:
        gamma, dof = self.dependence(point)
        weight = self.pairs.weight
        gradient: Floats = self.jacobian(point) @ (weight * self._by_pair(gamma, dof)[1])
        if "dof" in self.model.free:
            more, fewer = (self._by_pair(gamma, shifted)[0] for shifted in _around(dof))
            gradient[-1] = weight @ (more - fewer) / (2 * _DOF_STEP)
        return gradient

    def derivatives(self, point: Floats) -> tuple[float, Floats, Floats]:
        """The value, its gradient and minus its Hessian."""
        gamma, dof = self.dependence(point)
        weight, jacobian = self.pairs.weight, self.jacobian(point)
        value, slope = weight * self._by_pair(gamma, dof)
        bend = weight * self._by_pair(gamma * math.exp(_GAMMA_STEP), dof)[1] - slope
        gradient = jacobian @ slope
        hessian = (jacobian * bend / _GAMMA_STEP) @ jacobian.T + self._geometry_bend(point, slope)
        if "dof" in self.model.free:
            more, fewer = (weight * self._by_pair(gamma, shifted) for shifted in _around(dof))
            change = (more - fewer) / (2 * _DOF_STEP)
            gradient[-1] = change[0].sum()
            hessian[-1] = hessian[:, -1] = jacobian @ change[1]
            hessian[-1, -1] = (more[0] - 2 * value + fewer[0]).sum() / _DOF_STEP**2
        return float(value.sum()), gradient, -hessian

    def dependence(self, point: Floats) -> tuple[Floats, float]:
        gamma = self.model.semivariogram(point, self.pairs.east, self.pairs.north)
        return gamma, self.model.process(point).dof

    def _log_gamma(self, points: Floats) -> Floats:
        return np.log(self.model.semivariogram(points, self.pairs.east, self.pairs.north))

    def jacobian(self, point: Floats) -> Floats:
        """Of each pair's log γ, a row a coordinate."""
        steps = _POINT_STEP * np.eye(len(point))
        above, below = self._log_gamma(point + np.array([steps, -steps]))
        return np.asarray((above - below) / (2 * _POINT_STEP))

    def _geometry_bend(self, point: Floats, slope: Floats) -> Floats:
        """The Hessians of each pair's log γ, times the pair's slope."""
        steps = _POINT_STEP * np.eye(len(point))
        bend = np.zeros_like(steps)
        for i, j in itertools.combinations_with_replacement(range(len(point)), 2):
            along, across = steps[i] + steps[j], steps[i] - steps[j]
            corners = self._log_gamma(point + np.array([along, -along, across, -across]))
            bend[i, j] = bend[j, i] = [1, 1, -1, -1] @ corners @ slope / (2 * _POINT_STEP) ** 2
        return bend

    def _by_pair(self, gamma: Floats, dof: float) -> Floats:
        """Each pair's log-likelihood and its slope in log γ."""
        family, first, second = FAMILIES[self.model.model], self.pairs.first, self.pairs.second
        items = [(family, dof, first[part], second[part], gamma[part]) for part in self._shares]
        # One part is not worth sending anywhere.
        parts = replace(self.parts, progress=None) if len(items) > 1 else SERIAL
        sums = np.hstack(parts.map(_sum_share, self.events, items))
        if self.censoring_quantile is not None:
            sums += self._censored_counts * self.both_censored(gamma, dof)
        return sums

    @cached_property
    def _shares(self) -> list[slice]:
        count = -(-self.terms // _TERMS_A_PART)
        size = -(-len(self.pairs) // (1 if count < 2 else count + count % 2))
        return [slice(start, start + size) for start in range(0, len(self.pairs), size)]

    @cached_property
    def censored(self) -> Floats:
        return np.asarray(self.events.state == CENSORED, dtype=np.float64)

    @cached_property
    def _censored_counts(self) -> Floats:
        return (self.censored @ self.censored.T)[self.pairs.first, self.pairs.second]

    def both_censored(self, gamma: Floats, dof: float, nudge: float = 0.0) -> Floats:
        """The log-probability that neither site exceeds, and its slope in log γ.

        `nudge` is added to the logarithm of the censoring level's rate.
        """
        assert self.censoring_quantile is not None
        name, quantile = self.model.model, self.censoring_quantile
        rate = -math.log(1 - quantile if self.model.inverted else quantile) * math.exp(nudge)
        theta = extremal_coefficient(name, pair_parameter(name, gamma), dof)
        if name in ("schlather", "extremal_t"):
            tanh = np.tanh(gamma / 2)
            density = (1 + tanh) ** (-dof / 2 - 1) / special.beta((dof + 1) / 2, 0.5)
            slope = density * gamma * (1 - tanh**2) / (2 * np.sqrt(tanh))
        else:
            slope = np.exp(-gamma / 4) * np.sqrt(gamma / (4 * np.pi))
        if not self.model.inverted:
            return -rate * np.array([theta, slope])
        both_above = np.exp(-rate * theta)
        neither = 1 - 2 * math.exp(-rate) + both_above
        return np.array([np.log(neither), -rate * both_above * slope / neither])


def censoring_level(quantile: float | None) -> float:
    """On the Laplace scale; a hair above, so that a rank of exactly that quantile is censored."""
    if quantile is None:
        return -math.inf
    return 1e-12 + (math.log(2 * quantile) if quantile < 0.5 else -math.log(2 * (1 - quantile)))


def _around(dof: float) -> tuple[float, float]:
    """The two values for a central difference in log dof."""
    return dof * math.exp(_DOF_STEP), dof * math.exp(-_DOF_STEP)


def _sum_share(events: Events, item: tuple[int, float, Ints, Ints, Floats]) -> Floats:
    family, dof, first, second, gamma = item
    none = np.empty((0, 0))
    return sum_pairs(events, family, student_series(dof + 1), first, second, gamma, none, none, 0.0)


@dataclass(frozen=True, eq=False)
class Influence:
    """How much each event (a row) moves the gradient, directly and through the margins.

    The second part is that of Genest, Ghoudi and Rivest (1995), with the censoring level as one
    more estimated probability. Leaving it out halves the standard error of a range.
    """

    scores: Floats
    through_ranks: Floats


@dataclass(frozen=True, eq=False)
class _Setting:
    """One value of the degrees of freedom, and what each pair's terms are multiplied by there."""

    dof: float
    loadings: Floats  # a row a pair: for its terms, then for their slopes
    censored: Floats  # the same for a censored event's term, as it is and with one site nudged


def influence(likelihood: Likelihood, point: Floats, parts: Parts = SERIAL) -> Influence:
    gamma, dof = likelihood.dependence(point)
    weight = likelihood.pairs.weight[:, None]
    loadings = [(dof, np.hstack([weight, weight * likelihood.jacobian(point).T]))]
    if "dof" in likelihood.model.free:
        loadings += [(shifted, weight) for shifted in _around(dof)]
    settings = [_setting(likelihood, gamma, *each) for each in loadings]
    sites = likelihood.laplace.shape[1]
    size = max(1, _INFLUENCE_TERMS_A_PART * sites // max(likelihood.terms, 1))
    shared = (likelihood.detached(), gamma, settings)
    scores, through_ranks = np.sum(
        parts.map(_of_sites, shared, batches(range(sites), size)), axis=0
    )
    return Influence(scores.T, through_ranks.T)


def _setting(likelihood: Likelihood, gamma: Floats, dof: float, loadings: Floats) -> _Setting:
    censored = np.zeros((2, *loadings.shape))
    if likelihood.censoring_quantile is not None:
        # By symmetry, nudging one site does what nudging both by half as much does.
        for side, nudge in enumerate((0.0, _NUDGE / 2)):
            value, slope = likelihood.both_censored(gamma, dof, nudge)
            censored[side] = loadings * slope[:, None]
            censored[side, :, 0] = loadings[:, 0] * value
    return _Setting(dof, np.ascontiguousarray(loadings), censored)


def _of_sites(shared: tuple[Likelihood, Floats, list[_Setting]], sites: Sequence[int]) -> Floats:
    likelihood, gamma, settings = shared
    total = np.zeros((2, len(likelihood.model.free), len(likelihood.laplace)))
    for site in sites:
        sums = [_by_event(likelihood, gamma, setting, site) for setting in settings]
        scores = sums[0][:, 1:]
        if len(sums) > 1:
            scores[:, -1] = (sums[1][:, 0] - sums[2][:, 0]) / (2 * _DOF_STEP)
        total[0] += scores[0] / 2
        total[1] += _through_ranks(likelihood, site, (scores[1] - scores[0]) / _NUDGE)
    return total


def _by_event(likelihood: Likelihood, gamma: Floats, setting: _Setting, site: int) -> Floats:
    """Sums over the site's pairs, as they are and with the site's rates nudged."""
    pairs, events = likelihood.pairs, likelihood.events
    own = np.flatnonzero((pairs.first == site) | (pairs.second == site))
    partners = pairs.first[own] + pairs.second[own] - site
    sums = np.zeros((2, setting.loadings.shape[1], len(likelihood.laplace)))
    if likelihood.censoring_quantile is not None:
        spread = np.zeros((*sums.shape[:2], len(events.state)))
        spread[:, :, partners] = setting.censored[:, own].transpose(0, 2, 1)
        sums += spread @ likelihood.censored * likelihood.censored[site]
    family, series = FAMILIES[likelihood.model.model], student_series(setting.dof + 1)
    chosen = (np.full(len(own), site), partners, gamma[own], setting.loadings[own])
    for by_event, nudge in zip(sums, (0.0, _NUDGE), strict=True):
        sum_pairs(events, family, series, *chosen, by_event, nudge)
    return sums


def _through_ranks(likelihood: Likelihood, site: int, by_log_rate: Floats) -> Floats:
    """An event raises the estimated probability of every value that is not below its own."""
    events = likelihood.events
    sign = -1 if events.inverted else 1
    present = np.flatnonzero(events.state[site] != MISSING)
    falling = present[np.argsort(sign * events.rate[site, present])]
    rate = events.rate[site, falling]
    raised = np.cumsum(by_log_rate[:, falling] * (-sign * np.exp(rate) / rate), axis=1)
    raised = raised[:, np.searchsorted(sign * rate, sign * rate, side="right") - 1]
    effect = np.zeros_like(by_log_rate)
    count = max(len(present), 1)
    effect[:, falling] = (raised - raised.sum(axis=1, keepdims=True) / count) / count
    return effect
