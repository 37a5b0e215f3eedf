"""Every method's figures on the sample and on resamples of it, and the intervals that follow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.parts import Parts, Seed
from stormtail.base.results import Estimate
from stormtail.design.failure.methods import fit_methods
from stormtail.design.failure.model import Method, Model, limit_for
from stormtail.design.failure.storms import Storms
from stormtail.design.failure.tail_draws import TailDraws
from stormtail.numerics.resampling import Replicates, bootstrap, percentile_limits


@dataclass(frozen=True, eq=False)
class Question:
    """The limits whose probabilities are wanted, the region's own first; and a target per event."""

    methods: tuple[Method, ...]
    limits: Floats
    target: float | None

    def figures(self, model: Model, storms: Storms) -> Floats:
        """The probability of each limit, the limit that meets the target, and the dependence."""
        rounds = 4 if storms.fineness == 1 else 8
        limit = limit_for(model, self.target, storms.loads, rounds) if self.target else math.nan
        return np.array([*model.probabilities(self.limits).tolist(), limit, model.parameter])


@dataclass(frozen=True)
class Figures:
    """`stand_in` says what the first probability's upper limit is, if resampling gave none."""

    probabilities: list[Estimate]
    target_limit: Estimate
    parameter: Estimate
    failed: int
    stand_in: str | None


def resample(
    storms: Storms,
    question: Question,
    draws: Sequence[TailDraws],
    *,
    resamples: int,
    block: int,
    rng: Seed,
    parts: Parts,
) -> Floats:
    """Figures by resample and method; NaN where a method could not be fitted."""
    order = np.argsort(storms.values, axis=1)
    shared = (storms, order, question, draws)
    batch = max(min(25, 1_000_000 // storms.values.size), 1)
    replicates: Replicates = bootstrap(
        _on_resample, shared, rows=storms.size, resamples=resamples, block=block, batch=batch,
        rng=rng, parts=parts,
    )  # fmt: skip
    drawn = np.full((resamples, len(question.methods), len(question.limits) + 2), np.nan)
    drawn[replicates.succeeded] = replicates.values.reshape(-1, *drawn.shape[1:])
    return drawn


def with_intervals(
    storms: Storms, question: Question, method: Method, model: Model, drawn: Floats, level: float
) -> Figures:
    """Percentile limits from one method's resamples, widened where need be to hold the estimate."""
    values = question.figures(model, storms)
    # An unreachable target limit is infinite, which sorts well but cannot be interpolated.
    lower, upper = percentile_limits(np.minimum(drawn, 1e300), level)
    lower, upper = (
        np.minimum(lower, values),
        np.maximum(np.where(upper > 1e200, np.inf, upper), values),
    )
    count = len(question.limits)
    bare = (values[:count] == 0) & ~(upper[:count] > 0)
    stand_in = None
    if bare.any():
        endless = np.zeros(count)
        if (upper == 0).any():
            for unbounded in fit_methods(replace(storms, endless=True), [method])[0].values():
                endless = unbounded.probabilities(question.limits)
        failures = (storms.loads > question.limits[:, None]).sum(axis=1)
        binomial = special.betaincinv(
            failures + 1, np.maximum(storms.size - failures, 1), (1 + level) / 2
        )
        upper[:count] = np.where(bare, np.where(endless > 0, endless, binomial), upper[:count])
        lower[:count] = np.where(bare, 0.0, lower[:count])
        if bare[0]:
            stand_in = (
                "Nearly every resample gives 0 too, so the upper limit is the estimate with "
                "exponential tails in place of those that end."
                if endless[0] > 0
                else "The upper limit rests only on the number of failures seen in the record."
            )
    *probabilities, limit, parameter = map(
        Estimate, values.tolist(), lower.tolist(), upper.tolist()
    )
    return Figures(probabilities, limit, parameter, int(np.isnan(drawn[:, 0]).sum()), stand_in)


def _on_resample(
    shared: tuple[Storms, Ints, Question, Sequence[TailDraws]], rows: Ints, rng: np.random.Generator
) -> Floats:
    sample, order, question, draws = shared
    counts = np.bincount(rows, minlength=sample.size)
    tails = {j: tail for group in draws for j, tail in group.draw(counts, rng).items()}
    storms = sample.resample(rows, order, tails)
    # Jeffreys's half a storm: resampling alone would make a count of 0 look certain.
    models, _ = fit_methods(storms, question.methods, extra_count=rng.gamma(0.5))
    missing = np.full(len(question.limits) + 2, np.nan)
    return np.array(
        [question.figures(models[m], storms) if m in models else missing for m in question.methods]
    )
