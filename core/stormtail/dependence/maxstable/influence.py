"""How much each event moves the gradient: directly, and through the margins it helps to estimate.

The second part is that of Genest, Ghoudi and Rivest (1995), with the censoring level as one more
estimated probability. Leaving it out halves the standard error of a range.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.parts import SERIAL, Parts, batches
from stormtail.dependence.maxstable.likelihood import DOF_STEP, Likelihood, around
from stormtail.dependence.maxstable.pair_sums import FAMILIES, MISSING, sum_pairs
from stormtail.numerics.student import student_series

_NUDGE = 1e-5
_TERMS_A_PART = 1_000_000


@dataclass(frozen=True, eq=False)
class Influence:
    """A row an event and a column a coordinate."""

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
        loadings += [(shifted, weight) for shifted in around(dof)]
    settings = [_setting(likelihood, gamma, *each) for each in loadings]
    sites = likelihood.laplace.shape[1]
    size = max(1, _TERMS_A_PART * sites // max(likelihood.terms, 1))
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
            scores[:, -1] = (sums[1][:, 0] - sums[2][:, 0]) / (2 * DOF_STEP)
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
