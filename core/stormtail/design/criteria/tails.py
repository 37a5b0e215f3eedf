"""The tails of sectors or months, whose neighbours share their shape."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.parts import Parts
from stormtail.design.criteria.passages import Passages, Series
from stormtail.margins.posterior import Prior
from stormtail.margins.tail import (
    FEWEST_EXCEEDANCES,
    FittedTail,
    TailChoice,
    design_count,
    fit_tail,
)

# The correlation of two neighbours' shapes is unknown, and equally likely to be any of these.
_CORRELATIONS = (np.arange(10) + 0.5) / 10
# Enough for a tail to hold its own 1-year level, and in a short record to settle a scale.
_STORMS_A_YEAR, _ENOUGH_EXCEEDANCES = 2, 50


@dataclass(frozen=True, eq=False)
class Group:
    """A sector's or month's storms and their tail, under that of `all_round` if it has one."""

    storms: Passages
    tail: FittedTail | None
    has_prior: bool
    all_round: "Group | None" = None

    def levels(self, periods: Floats, confidence: float) -> Floats:
        """Value, lower and upper in three rows; NaN for a period that holds under one storm."""
        if self.tail is None:
            return np.full((3, len(periods)), np.nan)
        survivals = 1 / (self.storms.rate * periods)
        table = self.tail.summary(np.minimum(survivals, 1), confidence)[:, 2:]
        if self.tail.prior is None:
            value = self.tail.point.level(np.minimum(survivals, 1))
            table = np.array([value, np.minimum(table[1], value), np.maximum(table[2], value)])
        if self.all_round:
            table = np.minimum(table, self.all_round.levels(periods, confidence))
        return np.where(survivals < 1, table, np.nan)

    def design_levels(self, periods: Floats) -> Floats:
        """Predictive, if there is a prior."""
        if self.tail is None:
            return np.full(len(periods), np.nan)
        survivals = 1 / (self.storms.rate * periods)
        margin = self.tail.predictive if self.has_prior else self.tail.point
        levels = margin.level(np.minimum(survivals, 1))
        if self.all_round:
            levels = np.minimum(levels, self.all_round.design_levels(periods))
        return np.where(survivals < 1, levels, np.nan)

    def design_rates(self, levels: Floats) -> Floats:
        """The inverse of that, as storms a year."""
        assert self.tail is not None
        margin = self.tail.predictive if self.has_prior else self.tail.point
        rates = self.storms.rate * margin.survival(levels)
        return np.minimum(rates, self.all_round.design_rates(levels)) if self.all_round else rates


def fit_groups(
    series: Series, groups: Sequence[Passages], places: Floats, all_round: Group, parts: Parts
) -> list[Group]:
    """`places` are the groups' centres on a circle, in degrees."""
    assert all_round.tail is not None
    prior = all_round.tail.prior or Prior(all_round.tail.shape_without_prior[0], Prior().sd)
    tails = parts.stage(0, 0.5).map(
        _fit_alone, (prior, all_round.tail.point.tail.threshold), groups
    )
    fitted = {i: tail for i, tail in enumerate(tails) if tail is not None}
    if len(fitted) > 1 and 0 < prior.sd < math.inf:
        tops = [groups[i].rows[groups[i].peaks > t.point.tail.threshold] for i, t in fitted.items()]
        numbers = np.concatenate(series.same_storms(tops))
        repeats = len(numbers) / len(np.unique(numbers))
        means, variances = np.array([_shape_moments(tail) for tail in fitted.values()]).T
        shared = neighbours_priors(prior, means, variances, places[list(fitted)], repeats)
        work = list(zip(fitted.values(), shared, strict=True))
        fitted = dict(zip(fitted, parts.stage(0.5, 1).map(_fit_under, None, work), strict=True))
    return [
        Group(storms, fitted.get(i), all_round.has_prior, all_round)
        for i, storms in enumerate(groups)
    ]


def neighbours_priors(
    prior: Prior, means: Floats, variances: Floats, places: Floats, repeats: float
) -> list[Prior]:
    """For each group, what the prior and all the others say of its shape.

    The shapes are jointly normal, each with the prior for its margin and a correlation that falls
    with distance round the circle. `means` and `variances` are of each group's own posterior. A
    storm is in the tails of `repeats` groups on average, so the others count that much less.
    """
    count, variance = len(places), prior.sd**2
    information = np.maximum(1 / variances - 1 / variance, 1e-3 / variance)
    estimates = (means - prior.mean) / variances / information
    steps = np.abs((places[:, None] - places + 180) % 360 - 180) * count / 360
    priors = []
    for own in range(count):
        others, found = np.delete(np.arange(count), own), []
        for correlation in _CORRELATIONS:
            joint = variance * correlation**steps
            among = joint[np.ix_(others, others)] + np.diag(repeats / information[others])
            link = joint[own, others]
            pull, gain = np.linalg.solve(among, np.column_stack([estimates[others], link])).T
            fit = -0.5 * (estimates[others] @ pull + np.linalg.slogdet(among)[1])
            found.append((fit, link @ pull, variance - link @ gain))
        fits, shifts, left = np.array(found).T
        weights = special.softmax(fits)
        shift = float(weights @ shifts)
        spread = math.sqrt(weights @ (left + (shifts - shift) ** 2))
        priors.append(Prior(prior.mean + shift, spread))
    return priors


def _shape_moments(tail: FittedTail) -> tuple[float, float]:
    nodes, weights = special.roots_hermitenorm(9)
    shapes = tail.parameters(np.outer([0, 0, 1], nodes))[2]
    mean = float(np.average(shapes, weights=weights))
    return mean, float(np.average((shapes - mean) ** 2, weights=weights))


def _fit_alone(shared: tuple[Prior, float], storms: Passages) -> FittedTail | None:
    prior, all_round = shared
    if len(storms.peaks) <= FEWEST_EXCEEDANCES:
        return None
    choice = TailChoice(
        threshold=_threshold(storms, all_round), prior=prior, events_per_year=storms.rate
    )
    try:
        return fit_tail("", storms.peaks, choice)
    except InputError:
        return None


def _threshold(storms: Passages, all_round: float) -> float | None:
    """None is the usual rule, whose yearly cap is too wide for a part of the circle or year.

    Picked low, a sheltered sector's storms are mostly ordinary weather.
    """
    most = max(round(_STORMS_A_YEAR * storms.years), _ENOUGH_EXCEEDANCES, storms.above(all_round))
    if most >= design_count(len(storms.peaks), storms.rate):
        return None
    least = np.sort(storms.peaks)[-most]
    below = storms.peaks[storms.peaks < least]
    return float(least + below.max()) / 2 if len(below) else None


def _fit_under(_: None, work: tuple[FittedTail, Prior]) -> FittedTail:
    return work[0].under(work[1])
