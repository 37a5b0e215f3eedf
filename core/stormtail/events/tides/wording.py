"""A tidal analysis in words."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution
from stormtail.base.wording import plain, series_of
from stormtail.events.tides.harmonics import MAIN, Harmonics
from stormtail.events.tides.high_waters import LONGEST_PLAIN_STEP, Cycles
from stormtail.events.tides.results import Constituent, TideKind

_WEAK = 0.25
_MANY_MISSED = 0.2
# Of the skew surges' standard deviation.
_NOTICEABLE_LOSS = 0.15


def summary(
    name: str,
    kind: TideKind,
    constituents: Sequence[Constituent],
    explained: float,
    harmonics: Harmonics,
    cycles: Cycles,
) -> str:
    surges = np.where(cycles.whole, cycles.highest - cycles.peak, -np.inf)
    worst, first, missed = int(surges.argmax()), constituents[0], np.count_nonzero(~cycles.whole)
    trend = harmonics.trend_per_year
    return (
        f"The tide of '{name}' is {kind}, led by {first.name} with an amplitude of "
        f"{first.amplitude:.3g}; its {len(constituents)} constituents explain {explained:.0%} of "
        f"the variance. The mean level is {harmonics.mean:.3g}"
        + ("" if math.isnan(trend) else f", and changes by {plain(trend)} a year")
        + f". Of {np.count_nonzero(cycles.whole):,} high waters, the largest skew surge is "
        f"{surges[worst]:.3g}, on {cycles.time[worst].astype('datetime64[D]')}."
        + f" Gaps leave out {missed:,} more."
        * bool(missed)
    )


def cautions(
    name: str,
    harmonics: Harmonics,
    confounded: Sequence[str],
    explained: float,
    cycles: Cycles,
    hours: Floats,
) -> Iterator[Caution]:
    whole, highest = cycles.whole, cycles.highest
    if short := [each for each in MAIN if each not in (*harmonics.names, *confounded)]:
        yield Caution(
            "constituents_unresolved",
            f"The record is too short to separate {series_of(short)}, so the tide holds for its "
            "own span only. N2 takes 28 days, K2 and P1 half a year, and the seasons a year.",
        )
    if confounded:
        yield Caution(
            "constituents_confounded",
            f"Because of the gaps or the time step, {series_of(confounded)} cannot be told from "
            "others and are left out. The tide is less sure in seasons that were not observed.",
        )
    if explained < _WEAK:
        yield Caution(
            "weak_tide",
            f"The tide explains only {explained:.0%} of the variance of '{name}'. Check that it is "
            "a water level and that its clock is right. Where there is hardly a tide, use "
            "storm-peaks and margins on the level itself.",
        )
    if hours[hours > LONGEST_PLAIN_STEP].sum() > 0.01 * hours.sum():
        yield Caution(
            "coarse_time_step",
            "A step of over an hour misses the peaks, so there each high water is the tide plus "
            "the interpolated residual. Short surges are understated. Use hourly or finer values.",
        )
    if cycles.sampling_loss > _NOTICEABLE_LOSS * (highest - cycles.peak)[whole].std():
        yield Caution(
            "peaks_between_rows",
            f"The time step misses the tide's peak by {plain(cycles.sampling_loss)} on average, so "
            "high waters and skew surges are about that much too low. Use finer values, or add it.",
        )
    if (severe := ~whole & (highest > np.quantile(highest[whole], 0.999))).any():
        worst = int(np.where(severe, highest, -np.inf).argmax())
        yield Caution(
            "gap_in_a_storm",
            f"{np.count_nonzero(severe)} of the tides that are left out for gaps were among the "
            f"highest, such as {highest[worst]:.4g} on "
            f"{cycles.time[worst].astype('datetime64[D]')}. If the gauge fails in storms, levels "
            "from it are too low. Fill those gaps if you can.",
        )
    if (missed := float(np.mean(~whole))) > _MANY_MISSED:
        yield Caution(
            "many_missing",
            f"Gaps leave out {missed:.0%} of the high waters. Levels from the rest hold only if "
            "those were like them.",
        )
