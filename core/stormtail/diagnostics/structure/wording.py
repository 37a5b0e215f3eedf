"""The dependence structure in words: its summary and its warnings."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.wording import listed, with_interval
from stormtail.diagnostics.structure.estimators import LargeEvents
from stormtail.diagnostics.structure.results import LFunction, MomentTail
from stormtail.numerics.resampling import Replicates

_SMALL_K = 10


def summary(sample: Sample, function: LFunction) -> str:
    width, found = len(sample.names), function.extremal_coefficient
    independent = sample.rows / function.k * (1 - (1 - function.k / sample.rows) ** width)
    if np.fmax(found.value, found.upper) >= independent:
        reading = "The largest values coincide no more than chance would explain"
    elif found.value - 1 < 0.5 * (independent - 1):
        reading = "The largest values mostly come together"
    else:
        reading = "Some of the largest values come together"
    return (
        f"Among the {function.k} largest values of each of {listed(sample.names)}, "
        f"l({', '.join('1' * width)}) is {with_interval(found, '.2f')}, where full dependence "
        f"gives 1 and independence {independent:.2f}. {reading} at this level. Q-curves of one "
        "shape for every k support an extreme-value model; run diagnostics for a verdict on "
        "whether the dependence lasts further out."
    )


def cautions(
    dropped: int, sample: Sample, events: LargeEvents, fits: Sequence[MomentTail]
) -> Iterator[Caution]:
    def where(chosen: Sequence[MomentTail]) -> str:
        return "; ".join(f"'{fit.column}' at k = {fit.k}" for fit in chosen)

    def tie_error(fit: MomentTail) -> float:
        return abs(np.count_nonzero(events.above[:, sample.index(fit.column)] < fit.k) / fit.k - 1)

    def past_end_point(fit: MomentTail) -> bool:
        largest = events.descending[sample.index(fit.column), 0]
        return bool(fit.shape * (largest - fit.threshold) <= -fit.scale)

    def short_of_k(fit: MomentTail) -> float:
        counted = np.count_nonzero(events.descending[sample.index(fit.column)] > fit.threshold)
        return 1 - counted / fit.k

    if dropped:
        message = (
            f"{dropped:,} rows lack a value in some column; the other {sample.rows:,} are used."
        )
        yield Caution("incomplete_rows", message)
    if fits[0].k < _SMALL_K:
        yield Caution("small_k", f"Estimates from k = {fits[0].k} values are rough. Raise `k`.")
    if unfitted := [fit for fit in fits if not math.isfinite(fit.shape + fit.scale)]:
        yield Caution(
            "no_moment_fit",
            f"The moment estimator needs a positive threshold and values that differ above it, so "
            f"it has no fit for {where(unfitted)}; only ranks are used at that k. For levels below "
            "datum, add a constant to the column.",
        )
    if beyond := [fit for fit in fits if past_end_point(fit)]:
        yield Caution(
            "beyond_end_point",
            f"The largest value lies past the fitted end point for {where(beyond)}, and so has no "
            "true direction on the moment basis. Read the rank basis, or raise `k`.",
        )
    if tied := [fit for fit in fits if max(tie_error(fit), short_of_k(fit)) > 0.2]:
        yield Caution(
            "coarse_ties",
            f"Ties move the number of values counted more than 20% from k for {where(tied)}, and "
            "l with it. Choose another `k`, or send finer values.",
        )


def on_unfitted_resamples(replicates: Replicates) -> Iterator[Caution]:
    unfitted = sum(bool(np.isnan(table).any()) for table in replicates.values)
    if unfitted:
        yield Caution(
            "failed_moment_resamples",
            f"The moment estimator had no fit at some k in {unfitted} of {len(replicates.values)} "
            "resamples, which those intervals leave out. Raise `k`.",
        )
