"""The one bootstrap: whole rows, or blocks of rows where the series is serially dependent."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, batches, child_seeds
from stormtail.base.results import Caution, Estimate

S = TypeVar("S")

# Takes the shared data, the rows drawn and the resample's own generator.
Statistic = Callable[[S, Ints, np.random.Generator], ArrayLike]

_FEWEST_FOR_AN_INTERVAL = 10


@dataclass(frozen=True, eq=False)
class Replicates:
    """A statistic on each resample that could be fitted, along the first axis of `values`."""

    values: Floats
    succeeded: Bools

    @property
    def failed(self) -> int:
        return int(np.count_nonzero(~self.succeeded))

    def limits(self, shape: tuple[int, ...], confidence: float) -> tuple[Floats, Floats]:
        """Percentile limits for a statistic of that shape."""
        return percentile_limits(self.values.reshape(len(self.values), *shape), confidence)

    def estimates(self, values: ArrayLike, confidence: float) -> list[Estimate]:
        """The statistic on the data themselves, flattened, each element with its limits."""
        flat = np.ravel(values)
        return with_limits(flat, self.values.reshape(len(self.values), len(flat)), confidence)

    def warnings(self) -> tuple[Caution, ...]:
        total = len(self.succeeded)
        if self.failed:
            message = (
                f"{self.failed} of {total} resamples could not be fitted and are left out of the "
                "intervals. If that is more than a few per cent, lower the threshold."
            )
            return (Caution("failed_resamples", message),)
        if 0 < total < _FEWEST_FOR_AN_INTERVAL:
            message = f"{total} resamples are too few for an interval. Use 100 or more."
            return (Caution("few_resamples", message),)
        return ()


def bootstrap(
    statistic: Statistic[S],
    shared: S,
    *,
    rows: int,
    resamples: int,
    block: int = 1,
    batch: int = 10,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> Replicates:
    """Evaluate `statistic` on each resample; one that raises InputError counts as failed.

    The draws depend on `rng`, `rows` and `block` alone, so a later job can repeat them.
    `batch` resamples make one part.
    """
    work = (statistic, shared, rows, block)
    done = parts.map(_run_batch, work, batches(child_seeds(rng, resamples), batch))
    results = [result for part in done for result in part]
    return Replicates(
        np.array([result for result in results if result is not None], dtype=np.float64),
        np.array([result is not None for result in results], dtype=bool),
    )


def draw_rows(rows: int, block: int, rng: np.random.Generator) -> Ints:
    """The rows of one resample. Blocks wrap around, so that every row is equally likely."""
    starts = rng.integers(rows, size=-(-rows // block))
    return starts if block == 1 else (starts[:, None] + np.arange(block)).ravel()[:rows] % rows


def with_limits(values: Floats, draws: Floats, confidence: float) -> list[Estimate]:
    """Each value with the percentile limits of its column of `draws`."""
    table = np.column_stack([values, *percentile_limits(draws, confidence)])
    return [Estimate(*row) for row in table.tolist()]


def percentile_limits(draws: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Equal-tailed limits along the first axis, ignoring NaN; NaN where too few draws are left.

    The j-th of B ordered draws stands at j/(B + 1), which keeps the coverage with few draws.
    """
    if not len(draws):
        return np.full(draws.shape[1:], np.nan), np.full(draws.shape[1:], np.nan)
    ordered = np.sort(draws, axis=0)
    counts = np.count_nonzero(~np.isnan(draws), axis=0)

    def quantile(probability: float) -> Floats:
        position = np.clip(probability * (counts + 1) - 1, 0, np.maximum(counts - 1, 0))
        below, above = (
            np.take_along_axis(ordered, np.asarray(index, dtype=np.int64)[None], axis=0)[0]
            for index in (np.floor(position), np.ceil(position))
        )
        with np.errstate(invalid="ignore"):
            value = np.where(below == above, below, below + position % 1 * (above - below))
        return np.where(counts >= _FEWEST_FOR_AN_INTERVAL, value, np.nan)

    return quantile((1 - confidence) / 2), quantile((1 + confidence) / 2)


def corrected_upper(value: ArrayLike, upper: ArrayLike, draws: Floats) -> Floats:
    """The higher of a percentile upper limit and its bias-corrected form.

    Resamples lie about the estimate as it lies about the truth. So if they fall short of it by b
    on average, they fall short of the truth by 2b.
    """
    mean = np.ma.masked_invalid(draws).mean(axis=0)
    return np.asarray(upper + 2 * np.fmax(value - np.ma.filled(mean, np.nan), 0))


def _run_batch(
    work: tuple[Statistic[Any], Any, int, int], seeds: Sequence[np.random.SeedSequence]
) -> list[ArrayLike | None]:
    statistic, shared, rows, block = work
    results: list[ArrayLike | None] = []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        try:
            results.append(statistic(shared, draw_rows(rows, block, rng), rng))
        except InputError:
            results.append(None)
    return results
