"""The tails that a resample extrapolates with.

Upper limits made by refitting the tails to each resample fall below the truth far too often, for
two reasons, and each has its remedy here.

A refitted tail is too short: the estimate of its shape is biased low, and no resample holds a value
above the largest seen. So a resample decides only *where* in their range the parameters lie, by
how much heavier its tails are than the sample's. The range itself is `TailPosterior`. Blocks of
dependent rows make resamples vary more, and so still widen it.

Where failure needs several variables to be large, the lightest tail sets the probability, and the
least of several uncertain numbers is too low on average. So all tails move together, and each
moves as far as Bonferroni's bound asks for that number of variables.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.design.failure.storms import LOAD, Storms
from stormtail.design.failure.tail_posterior import TailPosterior
from stormtail.design.failure.tails import Levels, Tail, TailChoice, fit_tail

_LARGEST_RECORD = 10_000


@dataclass(frozen=True, eq=False)
class _Uncertain:
    """A tail fitted to `count` exceedances, which are those `rows` unless from another record."""

    tail: Tail
    posterior: TailPosterior
    count: int
    rows: Ints | None = None

    def draw(self, scores: Floats, counts: Ints, rng: np.random.Generator) -> Tail:
        if self.rows is None:
            fraction = min(self.tail.exceedance_fraction * rng.gamma(self.count) / self.count, 1.0)
        else:
            fraction = max(int(counts[self.rows].sum()), 1) / len(counts)
        scale, shape = self.posterior.at(*scores.tolist())
        return replace(self.tail, exceedance_fraction=fraction, scale=scale, shape=shape)


@dataclass(frozen=True, eq=False)
class TailDraws:
    """Tails that move together, by the two scores that are `influence` times the rows' counts."""

    tails: dict[int, _Uncertain]
    rows: Ints
    influence: Floats
    widening: float

    def draw(self, counts: Ints, rng: np.random.Generator) -> dict[int, Tail]:
        """For the resample that holds each row so many times."""
        scores = self.influence @ counts[self.rows] if len(self.rows) else rng.standard_normal(2)
        scores *= self.widening
        return {j: tail.draw(scores, counts, rng) for j, tail in self.tails.items()}


def tail_draws(
    storms: Storms, choices: Sequence[TailChoice], needed: int, block: int, confidence: float
) -> list[TailDraws]:
    """For the variables, of which `needed` must all be large for a failure; and for the load.

    A tail with a fixed shape is left out, unless it is from a record of known size: what is free
    in it is refitted in each resample.
    """
    variables, load = {}, {}
    # Where no tail can be fitted, the methods that need one have already said so.
    for j, choice in enumerate(choices):
        with contextlib.suppress(InputError):
            if choice.exceedances is not None:
                variables[j] = _from_record(storms.imposed[j], choice.exceedances)
            elif choice.shape is None:
                variables[j] = _from_sample(storms.values[j], storms.k, choice)
    with contextlib.suppress(InputError):
        load[LOAD] = _from_sample(storms.loads, storms.k, TailChoice(storms.load_model))
    miss = (1 - confidence) / 2
    widening = special.ndtri(miss / max(min(needed, len(variables)), 1)) / special.ndtri(miss)
    return [
        _together(variables, storms.size, block, widening),
        _together(load, storms.size, block, 1.0),
    ]


def _from_sample(values: Floats, k: int, choice: TailChoice) -> _Uncertain:
    order = np.argsort(values, kind="stable")
    tail = fit_tail("", values[order], k, choice, "gpd")
    rows = order[values[order] > tail.threshold]
    posterior = TailPosterior.of(values[rows], tail.threshold, tail.model == "weibull")
    return _Uncertain(tail, posterior, len(rows), rows)


def _from_record(tail: Tail, count: int) -> _Uncertain:
    """The record is not at hand, so a typical one of its size stands in for it."""
    count = min(count, _LARGEST_RECORD)
    typical = Levels([tail])(tail.start + _exponential_scores(count)[None])[0]
    if not typical.max() > tail.threshold:
        raise InputError("bad_margin", "The tail's scale is lost beside its threshold.")
    posterior = TailPosterior.of(typical, tail.threshold, tail.model == "weibull")
    return _Uncertain(tail, posterior, count)


def _together(tails: dict[int, _Uncertain], size: int, block: int, widening: float) -> TailDraws:
    """Scores that are standard normal when independent rows are resampled."""
    pulls = np.zeros((size, 2))
    for tail in tails.values():
        if tail.rows is not None:
            # A point's pull on the scale, and on the shape at a given mean, is linear and
            # quadratic in its exponential score.
            powers = np.vander(_exponential_scores(tail.count), 3, increasing=True)
            pulls[tail.rows] += _orthonormal(powers)[:, 1:]
    rows = np.flatnonzero(pulls.any(axis=1))
    if len(rows):
        pulls[rows] = _orthonormal(pulls[rows])
        # A few long blocks can by chance vary less than independent rows, which is not believed.
        running = np.cumsum(np.concatenate([pulls, pulls[:block]]), axis=0)
        variances = ((running[block:] - running[:-block]) ** 2).sum(axis=0) / block
        pulls /= np.sqrt(np.clip(variances, 1e-6, 1))
    return TailDraws(tails, rows, pulls[rows].T, widening)


def _orthonormal(columns: Floats) -> Floats:
    basis, triangle = np.linalg.qr(columns)
    return np.asarray(basis * np.sign(np.diag(triangle)))


def _exponential_scores(count: int) -> Floats:
    """The expected values of an ordered exponential sample."""
    return np.cumsum(1 / np.arange(count, 0, -1))
