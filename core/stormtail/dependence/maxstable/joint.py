"""Rare events of a process: several sites above their levels, or the field given one site."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.dependence.processes.closed_forms import exponent_measure
from stormtail.dependence.processes.extremal_functions import (
    Storms,
    draw_field,
    draw_shapes,
    reordered,
)
from stormtail.dependence.processes.process import Process
from stormtail.dependence.processes.sampler import Sampler, new_sampler, storms_on
from stormtail.margins.scales import frechet_from_laplace, laplace_from_frechet

# With more storms than this expected to reach a level, plain simulation does as well.
_MOST_STORMS = 3.0
_MOST_SITES_BY_SUBSETS = 8
_FEWEST_HITS = 10
_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class JointProcess:
    """A process on sites whose rows in `plane` are east and north in km."""

    process: Process
    plane: Floats

    def simulate_events(self, count: int, rng: np.random.Generator) -> Floats:
        return laplace_from_frechet(1 / self._sampler.draw(count, rng).T)

    def joint_exceedance(
        self, columns: Ints, levels: Floats, at_least: int, draws: int, rng: np.random.Generator
    ) -> float:
        """Exact for one or two sites, and otherwise from `draws` simulated storms."""
        process, plane = self.process, self.plane[columns]
        if not 0 < at_least <= len(columns):
            return float(at_least <= 0)
        # A max-stable site exceeds if its rate is below this, and an inverted one if above.
        rates = 1 / frechet_from_laplace(-levels if process.inverted else levels)
        if len(columns) <= 2:
            return _closed_form(process, plane, rates, at_least)
        storms, draws = storms_on(process, plane), max(min(draws, _CELLS // len(columns)), 100)
        if not process.inverted and rates.sum() <= _MOST_STORMS:
            return _by_number_of_storms(storms, rates, at_least, draws, rng)
        if not process.inverted:
            counts = np.sum(rates > draw_field(storms, draws, rng).T, axis=1)
            hits = int(np.count_nonzero(counts >= at_least))
            _require_hits(hits)
            return hits / draws
        if at_least == len(columns) or len(columns) <= _MOST_SITES_BY_SUBSETS:
            return _inverted_by_subsets(storms, rates, at_least, draws, rng)
        return _inverted_by_conditioning(process, plane, rates, at_least, draws, rng)

    @cached_property
    def _sampler(self) -> Sampler:
        return new_sampler(self.process, self.plane)


@dataclass(frozen=True, eq=False)
class ConditionedProcess:
    """The process given its value at one site, drawn exactly.

    A field is drawn site by site. So the given site comes first, and its storm has that size.
    """

    process: Process
    plane: Floats

    def threshold(self, given: int) -> float:
        return 0.0

    def simulate(self, given: int, x: Floats, columns: Ints, rng: np.random.Generator) -> Floats:
        sign = -1 if self.process.inverted else 1
        storms = reordered(self._storms, np.append(given, columns))
        rates = draw_field(storms, len(x), rng, first=1 / frechet_from_laplace(sign * x))
        with np.errstate(divide="ignore"):
            return np.asarray(sign * laplace_from_frechet(1 / rates[1:].T))

    @cached_property
    def _storms(self) -> Storms:
        return storms_on(self.process, self.plane)


def _closed_form(process: Process, plane: Floats, rates: Floats, at_least: int) -> float:
    single = np.exp(-rates) if process.inverted else -np.expm1(-rates)
    if len(rates) == 1:
        return float(single[0])
    parameter = process.pair_parameter(*(plane[1] - plane[0]))
    measure = float(
        exponent_measure(process.name, parameter, 1 / rates[0], 1 / rates[1], process.dof)
    )
    if process.inverted:
        both = math.exp(-measure)
    else:
        shared = max(rates.sum() - measure, 0.0)
        both = single.prod() - math.exp(-measure) * math.expm1(-shared)
    return float(both if at_least == 2 else single.sum() - both)


def _by_number_of_storms(
    storms: Storms, rates: Floats, at_least: int, draws: int, rng: np.random.Generator
) -> float:
    """Only storms that pass some level matter, and their number is Poisson: add up by number.

    Each site sends storms that pass its own level. One that passes c levels could have come from
    c sites, so it is kept with probability 1/c.
    """
    expected = rates.sum()
    exceeded = np.zeros((draws, len(rates)), dtype=bool)
    total, variance, number, remaining = 0.0, 0.0, 0, 1.0
    while remaining > 1e-4 * total and remaining > 1e-300:
        number += 1
        sites = rng.choice(len(rates), len(exceeded), p=rates / expected)
        arrival = rates[sites] * rng.random(len(sites))
        passes = draw_shapes(storms, sites, rng) * rates > arrival[:, None]
        count = np.maximum(passes.sum(axis=1), 1)
        exceeded |= passes & (count * rng.random(len(sites)) < 1)[:, None]
        share = (count >= at_least) / count if number == 1 else exceeded.sum(axis=1) >= at_least
        chance = math.exp(number * math.log(expected) - expected - math.lgamma(number + 1))
        total += chance * share.mean()
        # A term with no hit may still be the greatest: it is as uncertain as with one.
        variance += chance**2 * (share.var() if share.any() else 1 / len(share)) / len(share)
        remaining = float(special.gammainc(number + 1, expected))
        if remaining < 0.1 * total:
            exceeded = exceeded[: max(len(exceeded) // 4, 100)]
    # The number of equal hits that would give this precision.
    _require_hits(total**2 / max(variance, 1e-300))
    return float(total)


def _inverted_by_subsets(
    storms: Storms, rates: Floats, at_least: int, draws: int, rng: np.random.Generator
) -> float:
    """All of a set exceed with probability exp(−V); inclusion and exclusion give the rest.

    Every V comes from the same storms, which are a valid process in themselves, so that the
    simulation's errors cancel in the alternating sum.
    """
    sites = len(rates)
    shapes = draw_shapes(storms, np.arange(max(draws, sites)) % sites, rng)
    shapes /= shapes.sum(axis=1, keepdims=True)
    masses = np.ascontiguousarray((shapes / shapes.sum(axis=0) * rates).T)
    if at_least == sites:
        return math.exp(-masses.max(axis=0).sum())

    def supersets(greatest: Floats, size: int, after: int) -> float:
        term = 0.0
        if size >= at_least:
            times = (-1) ** (size - at_least) * math.comb(size - 1, at_least - 1)
            term = times * math.exp(-greatest.sum())
        return term + sum(
            supersets(np.maximum(greatest, masses[site]), size + 1, site + 1)
            for site in range(after, sites)
        )

    return supersets(np.zeros(len(shapes)), 0, 0)


def _inverted_by_conditioning(
    process: Process,
    plane: Floats,
    rates: Floats,
    at_least: int,
    draws: int,
    rng: np.random.Generator,
) -> float:
    """Given that one site exceeds, for each site in turn; an event with c counts 1/c each time."""
    total, hits = 0.0, 0
    for site in range(len(rates)):
        order = np.roll(np.arange(len(rates)), -site)
        storms = storms_on(process, plane[order])
        drawn = draw_field(storms, max(draws // len(rates), 20), rng, least_first=rates[site])
        count = 1 + np.sum(drawn.T[:, 1:] > rates[order[1:]], axis=1)
        total += math.exp(-rates[site]) * np.mean((count >= at_least) / count)
        hits += int(np.count_nonzero(count >= at_least))
    _require_hits(hits)
    return float(total)


def _require_hits(hits: float) -> None:
    if hits < _FEWEST_HITS:
        raise InputError(
            "too_rare",
            "So many of these sites so seldom exceed together that simulation cannot say how "
            "often. Lower `at_least`, or choose fewer or closer columns.",
        )
