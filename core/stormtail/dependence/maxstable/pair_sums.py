"""The loop over pairs: gather each one's uncensored events, and add up their terms."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import vector_kernel
from stormtail.dependence.maxstable import terms
from stormtail.dependence.maxstable.terms import (
    CHUNK,
    HIGH,
    LOG_RATIO,
    LOW,
    SLOPE,
    VALUE,
    WORK_SIZE,
)
from stormtail.numerics.student import Series

HUSLER_REISS, SCHLATHER, EXTREMAL_T = range(3)
FAMILIES = {
    "smith": HUSLER_REISS,
    "brown_resnick": HUSLER_REISS,
    "schlather": SCHLATHER,
    "extremal_t": EXTREMAL_T,
}
MISSING, CENSORED, EXCEEDS = range(3)


class Events(NamedTuple):
    """A row a site. A censored value has the censoring level's rate."""

    rate: Floats
    log_rate: Floats
    state: NDArray[np.int8]
    exceedances: Ints  # the events that exceed, site after site
    starts: Ints  # where each site's begin among them
    inverted: bool


@vector_kernel
def sum_pairs(
    events: Events,
    family: int,
    series: Series,
    first: Ints,
    second: Ints,
    gamma: Floats,
    loadings: Floats,
    by_event: Floats,
    nudge: float,
) -> Floats:
    """Each pair's sum of terms, and of their slopes in log γ, as two rows.

    Unless `by_event` has no rows, its first gains each term times the pair's first loading, and
    the others gain each slope times the pair's other loadings. `nudge` is added to the log
    rates of each pair's first site.
    """
    rate, log_rate, state, exceedances, starts, inverted = events
    sums = np.empty((2, len(first)))
    work = np.empty(WORK_SIZE)
    work.fill(1.0)
    stretch = math.exp(nudge)
    chosen = np.empty((2, rate.shape[1] + 1), dtype=np.uint64)
    for pair in range(len(first)):
        one, other = np.uint64(first[pair]), np.uint64(second[pair])
        doubles = singles = np.uint64(0)
        for place in range(starts[one], starts[first[pair] + 1]):
            event = np.uint64(exceedances[np.uint64(place)])
            partner = state[other, event]
            chosen[0, doubles], chosen[1, singles] = event, event
            doubles += np.uint64(partner == EXCEEDS)
            singles += np.uint64(partner == CENSORED)
        if len(exceedances) < rate.size:
            for place in range(starts[other], starts[second[pair] + 1]):
                event = np.uint64(exceedances[np.uint64(place)])
                chosen[1, singles] = event
                singles += np.uint64(state[one, event] == CENSORED)
        value = slope = 0.0
        for kind in range(2):
            total = int(np.int64(singles if kind else doubles))
            for start in range(0, total, CHUNK):
                count = min(CHUNK, total - start)
                for i in range(count):
                    event = chosen[kind, np.uint64(start + i)]
                    x, y = stretch * rate[one, event], rate[other, event]
                    work[HIGH + i] = x if x > y else y
                    work[LOW + i] = x if x < y else y
                    gap = log_rate[one, event] - log_rate[other, event]
                    work[LOG_RATIO + i] = abs(gap + nudge)
                # Whole vectors only: what lies past `count` is left over, and is not summed.
                padded = (count + 7) // 8 * 8
                if family == HUSLER_REISS:
                    terms.husler_reiss(work, padded, gamma[pair])
                elif family == SCHLATHER:
                    terms.schlather(work, padded, gamma[pair])
                else:
                    terms.extremal_t(work, padded, gamma[pair], series)
                if kind == 0:
                    terms.both_exceed(work, padded)
                elif inverted:
                    terms.one_exceeds_inverted(work, padded)
                else:
                    terms.one_exceeds(work, padded)
                for i in range(count):
                    value += work[VALUE + i]
                    slope += work[SLOPE + i]
                for row in range(len(by_event)):
                    source, loading = np.uint64(SLOPE if row else VALUE), loadings[pair, row]
                    for i in range(count):
                        event = chosen[kind, np.uint64(start + i)]
                        by_event[row, event] += loading * work[source + np.uint64(i)]
        sums[0, pair], sums[1, pair] = value, slope
    return sums
