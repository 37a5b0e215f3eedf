"""Each pair's log-likelihood terms and their slopes in log γ, a chunk of events at a time.

An event is two rates, −log U (or −log(1 − U) if inverted), `high` ≥ `low`. Every model has
V = high·(1 − a) + low·b, where 1 − a and b are V's derivatives and −d is its mixed derivative.
A family's kernel gives a, b and d over a common factor, whose logarithm is kept apart since it
underflows for close sites; the copula's kernels then serve all families.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import inline_kernel, vector_kernel
from stormtail.numerics.elementary import exp, log
from stormtail.numerics.normal import LOG_ROOT_TWO_PI, mills_ratio
from stormtail.numerics.student import Series, student_log_density, student_mills_ratio

HUSLER_REISS, SCHLATHER, EXTREMAL_T = range(3)
FAMILIES = {
    "smith": HUSLER_REISS,
    "brown_resnick": HUSLER_REISS,
    "schlather": SCHLATHER,
    "extremal_t": EXTREMAL_T,
}
MISSING, CENSORED, EXCEEDS = range(3)
# The columns of one work array. At fixed offsets the compiler can see that they do not overlap.
CHUNK = 128
WORK_SIZE = 13 * CHUNK
HIGH, LOW, LOG_RATIO, VALUE, SLOPE, _FACTOR, _LOG_FACTOR, _A, _B, _D, _DA, _DB, _DD = range(
    0, WORK_SIZE, CHUNK
)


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
                    husler_reiss(work, padded, gamma[pair])
                elif family == SCHLATHER:
                    schlather(work, padded, gamma[pair])
                else:
                    extremal_t(work, padded, gamma[pair], series)
                if kind == 0:
                    both_exceed(work, padded)
                elif inverted:
                    one_exceeds_inverted(work, padded)
                else:
                    one_exceeds(work, padded)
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


@vector_kernel
def husler_reiss(work: Floats, count: int, gamma: float) -> None:
    """Smith and Brown-Resnick."""
    a = math.sqrt(2.0 * gamma)
    for i in range(count):
        v = 0.5 * a - work[LOG_RATIO + i] / a
        _set_factor(work, i, v, -0.5 * v * v - LOG_ROOT_TWO_PI)
    for i in range(count):
        v = 0.5 * a - work[LOG_RATIO + i] / a
        w = a - v
        at_v, inverse = work[_D + i], 1.0 / work[HIGH + i]
        at_w = at_v * work[LOW + i] * inverse
        tail = at_v * mills_ratio(abs(v))
        mixed = at_v * inverse / a
        work[_A + i] = at_w * mills_ratio(w)
        work[_B + i] = tail if v < 0.0 else 1.0 - tail
        work[_D + i] = mixed
        work[_DA + i] = -0.5 * at_w * v
        work[_DB + i] = 0.5 * at_v * w
        work[_DD + i] = -0.5 * mixed * (w * v + 1.0)


@vector_kernel
def schlather(work: Floats, count: int, gamma: float) -> None:
    r, gap, rest = math.exp(-gamma), -math.expm1(-gamma), -math.expm1(-2.0 * gamma)
    r_slope = -gamma * r
    for i in range(count):
        high, low = work[HIGH + i], work[LOW + i]
        radius = math.sqrt((high - low) * (high - low) + 2.0 * gap * high * low)
        inverse = 1.0 / radius
        cube = 0.5 * inverse * inverse * inverse
        lean_high, lean_low = high - r * low, low - r * high
        tail = 0.5 * rest * high * high * inverse / (radius + abs(lean_low))
        mixed = rest * high * low * cube
        work[_FACTOR + i], work[_LOG_FACTOR + i] = 1.0, 0.0
        work[_A + i] = 0.5 * rest * low * low * inverse / (radius + lean_high)
        work[_B + i] = tail if lean_low < 0.0 else 1.0 - tail
        work[_D + i] = mixed
        work[_DA + i] = r_slope * low * low * lean_low * cube
        work[_DB + i] = -r_slope * high * high * lean_high * cube
        work[_DD + i] = r_slope * mixed * (3.0 * high * low * inverse * inverse - 2.0 * r / rest)


@vector_kernel
def extremal_t(work: Floats, count: int, gamma: float, series: Series) -> None:
    """`series` is Student's for one degree of freedom more than the process has."""
    freedom, dof = series[0], series[0] - 1.0
    r, rest = math.exp(-gamma), -math.expm1(-2.0 * gamma)
    gain = math.sqrt(freedom / rest)
    growth, drift = -gamma * r * r / rest, gain * gamma * r
    for i in range(count):
        work[_A + i] = exp(-work[LOG_RATIO + i] / dof)
    for i in range(count):
        v = gain * (work[_A + i] - r)
        _set_factor(work, i, v, student_log_density(v, series))
    for i in range(count):
        root, at_v = work[_A + i], work[_D + i]
        v, w = gain * (root - r), gain * (1.0 / root - r)
        w_slope, inverse = growth * w + drift, 1.0 / work[HIGH + i]
        at_w = at_v * work[LOW + i] * inverse * root * root
        tail = at_v * student_mills_ratio(abs(v), series)
        mixed = at_v * gain * root * inverse / dof
        work[_A + i] = at_w * student_mills_ratio(w, series)
        work[_B + i] = tail if v < 0.0 else 1.0 - tail
        work[_D + i] = mixed
        work[_DA + i] = -at_w * w_slope
        work[_DB + i] = at_v * (growth * v + drift)
        work[_DD + i] = mixed * (growth - (freedom + 1.0) * w * w_slope / (freedom + w * w))


@inline_kernel
def _set_factor(work: Floats, i: int, v: float, log_density: float) -> None:
    """The factor is the density at v in the lower tail, else 1. The density over it waits in d."""
    density = exp(log_density)
    work[_FACTOR + i] = density if v < 0.0 else 1.0
    work[_LOG_FACTOR + i] = log_density if v < 0.0 else 0.0
    work[_D + i] = 1.0 if v < 0.0 else density


@vector_kernel
def both_exceed(work: Floats, count: int) -> None:
    """The copula's density."""
    for i in range(count):
        high, low, factor = work[HIGH + i], work[LOW + i], work[_FACTOR + i]
        a, b, da, db = work[_A + i], work[_B + i], work[_DA + i], work[_DB + i]
        density = (1.0 - factor * a) * b + work[_D + i]
        change = (1.0 - factor * a) * db - factor * da * b + work[_DD + i]
        work[VALUE + i] = factor * (high * a - low * b) + low + work[_LOG_FACTOR + i] + log(density)
        work[SLOPE + i] = factor * (high * da - low * db) + change / density


@vector_kernel
def one_exceeds(work: Floats, count: int) -> None:
    """The chance that the other site stays below the censoring level, which is `high`."""
    for i in range(count):
        high, low, factor = work[HIGH + i], work[LOW + i], work[_FACTOR + i]
        a, b, da, db = work[_A + i], work[_B + i], work[_DA + i], work[_DB + i]
        exponent = factor * (high * a - low * b) + low - high
        work[VALUE + i] = exponent + work[_LOG_FACTOR + i] + log(b)
        work[SLOPE + i] = factor * (high * da - low * db) + db / b


@vector_kernel
def one_exceeds_inverted(work: Floats, count: int) -> None:
    """The same for an inverted process, whose censoring level is `low`."""
    for i in range(count):
        high, low, factor = work[HIGH + i], work[LOW + i], work[_FACTOR + i]
        a, b, da, db = work[_A + i], work[_B + i], work[_DA + i], work[_DB + i]
        scaled = high * a - low * b
        exponent = factor * scaled
        power = exp(exponent)
        series = 1.0 + exponent * (0.5 + exponent * (1.0 / 6.0 + exponent / 24.0))
        chance = a * power - scaled * (series if exponent > -1e-3 else (power - 1.0) / exponent)
        work[VALUE + i] = work[_LOG_FACTOR + i] + log(chance)
        work[SLOPE + i] = power * (da - (1.0 - factor * a) * (high * da - low * db)) / chance
