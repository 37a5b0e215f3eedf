"""What the margins add to the uncertainty of the dependence, found by repeating them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Seed, batches, child_seeds
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.dependence.maxstable.estimation import Estimation
from stormtail.dependence.maxstable.likelihood import Likelihood
from stormtail.margins.fitted import FittedTails
from stormtail.margins.scales import survival_from_laplace
from stormtail.margins.transform import (
    EmpiricalMargins,
    GpdMargins,
    KnownMargins,
    Margins,
    Standardised,
)
from stormtail.numerics.resampling import bootstrap

MARGIN_DRAWS = 40
FEWEST_RESAMPLES = 20
_TERMS_A_PART = 20_000_000


@dataclass(frozen=True, eq=False)
class Repeater:
    """How far the estimate moves, by one Newton step, when the data are standardised anew."""

    sample: Sample
    margins: Margins
    likelihood: Likelihood
    fit: Estimation

    def shift(self, rows: Ints | None, rng: np.random.Generator) -> Floats:
        laplace = self.margins.standardise(self.sample, rows, rng).laplace
        gradient = replace(self.likelihood, laplace=laplace).gradient(self.fit.point)
        return self.fit.inverse_curvature @ gradient

    def by_ranks(self) -> "Repeater":
        """For margins that a resample cannot fit again: ranks stand in for their estimation."""
        standard = Sample(self.likelihood.laplace, self.sample.names)
        return replace(self, sample=standard, margins=EmpiricalMargins())

    @property
    def batch(self) -> int:
        return int(np.clip(_TERMS_A_PART // (self.likelihood.terms + 1), 1, 10))


def were_estimated(margins: Margins, laplace: Floats) -> bool:
    """Data given on a standard scale were still ranked or fitted if they follow it too well."""
    if not isinstance(margins, KnownMargins):
        return True
    distances = []
    for column in laplace.T:
        uniform = np.sort(survival_from_laplace(column[~np.isnan(column)]))
        gaps = np.abs(uniform - np.linspace(0, 1, len(uniform) + 2)[1:-1])
        distances.append(gaps.max() * np.sqrt(len(uniform)))
    tied = any(len(np.unique(column)) < 0.9 * np.isfinite(column).sum() for column in laplace.T)
    # Kolmogorov's statistic falls below 0.45 in about one true sample in a hundred.
    return bool(tied or np.median(distances) < 0.45)


def has_posterior(margins: Margins, sample: Sample, standardised: Standardised) -> bool:
    if isinstance(margins, KnownMargins | EmpiricalMargins | GpdMargins | FittedTails):
        return False
    drawn = margins.standardise(sample, None, np.random.default_rng(0)).laplace
    return not np.array_equal(drawn, standardised.laplace, equal_nan=True)


def margin_shifts(repeater: Repeater, rng: Seed, parts: Parts) -> Floats:
    """A row for each draw of the margins from their posterior.

    They are centred: sites are drawn independently, which by itself weakens their dependence.
    """
    seeds = batches(child_seeds(rng, MARGIN_DRAWS), repeater.batch)
    shifts = np.concatenate(parts.map(_shifts_of_draws, repeater, seeds))
    return np.asarray(shifts - shifts.mean(axis=0))


def resample(
    repeater: Repeater, resamples: int, block: int, rng: Seed, parts: Parts
) -> tuple[Estimation, tuple[Caution, ...]]:
    """The fit, with its covariance from resampling storms and margins together."""
    replicates = bootstrap(
        Repeater.shift,
        repeater,
        rows=repeater.sample.rows,
        resamples=resamples,
        block=block,
        batch=repeater.batch,
        rng=rng,
        parts=parts,
    )
    count, fit = len(replicates.values), repeater.fit
    if 2 * count < resamples:
        raise InputError(
            "failed_resamples",
            f"The margins could not be fitted to {replicates.failed} of {resamples} resamples. "
            "Lower their quantile, use empirical margins, or set `bootstrap` to 0.",
        )
    covariance = np.atleast_2d(np.cov(replicates.values.T))
    freedom = 1 / (1 / fit.freedom + 1 / (count - 1))
    return replace(fit, covariance=covariance, freedom=freedom), replicates.warnings()


def _shifts_of_draws(repeater: Repeater, seeds: Sequence[np.random.SeedSequence]) -> Floats:
    return np.array([repeater.shift(None, np.random.default_rng(seed)) for seed in seeds])
