"""Warnings about values that look wrong. Nothing here changes a value."""

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail_service.ingest.draft import Draft, Series, listing, stamp
from stormtail_service.ingest.quantities import is_direction, is_wave_height

_HIGHEST_WAVE_M = 35
_STUCK_ROWS = 12
_STUCK_FOR = np.timedelta64(24, "h")
_FEWEST_VALUES = 20


def check_values(draft: Draft) -> None:
    empty = []
    for series in draft.series:
        known = ~np.isnan(series.values)
        rows = np.arange(len(known)) if known.all() else np.flatnonzero(known)
        values = series.values if len(rows) == len(known) else series.values[rows]
        if not len(values):
            empty.append(series.name)
        else:
            # Halved, so that no difference of two finite values overflows.
            steps = np.diff(values / 2)
            _check_flagged(series)
            _check_wave_heights(draft, series, values, rows)
            if len(values) >= _FEWEST_VALUES:
                _check_spikes(draft, series, values, steps, rows)
                _check_stuck(draft, series, values, steps, rows)
    if empty:
        draft.warn("empty_columns", f"These columns have no values at all: {listing(empty)}.")


def warn_of_flagged(draft: Draft) -> None:
    counts = {
        name: sum(entry.count for entry in codes if entry.code.startswith("flag"))
        for name, codes in draft.record.missing.items()
    }
    if flagged := [f"{count:,} of {name}" for name, count in counts.items() if count]:
        draft.warn(
            "flagged_values_removed",
            f"Values that the file flags as bad or absent were made missing: {listing(flagged)}. "
            "To keep them, give `flags=ignore`.",
        )


def _when(draft: Draft, row: int) -> str:
    return f"on {draft.where(row)}" if draft.time is None else f"at {stamp(draft.time[row])} UTC"


def _check_flagged(series: Series) -> None:
    # Some have since turned out to be missing codes, or lost to another row of the same time.
    if len(series.flagged) and len(kept := series.flagged[np.isin(series.flagged, series.values)]):
        largest = np.max(kept)
        top = ", the largest of the whole series" * bool(largest == np.nanmax(series.values))
        series.doubt(
            "flagged_bad_values",
            f"has values that the file itself flags as bad: {len(kept):,}, up to {largest:g}{top}. "
            "They were kept, and can set the tail. To leave them out, upload again with "
            "`flags=apply`.",
        )


def _check_wave_heights(draft: Draft, series: Series, values: Floats, rows: Ints) -> None:
    if not is_wave_height(series.variable or series.name):
        return
    if (negative := values < 0).any():
        series.doubt(
            "negative_wave_height",
            f"is negative in {negative.sum():,} of its rows, down to "
            f"{values.min():g} {_when(draft, rows[values.argmin()])}. The values were kept; if "
            "they mean missing, give them as `missing`.",
        )
    in_metres = series.unit == "m" or (not series.unit and np.mean(values < 10) > 0.5)
    if in_metres and values.max() > _HIGHEST_WAVE_M:
        series.doubt(
            "implausible_wave_height",
            f"reaches {values.max():g} {_when(draft, rows[values.argmax()])}, "
            "higher than any sea measured in metres. The value was kept; check it and its unit.",
        )


def _check_spikes(draft: Draft, series: Series, values: Floats, steps: Floats, rows: Ints) -> None:
    """A value far from both neighbours, in a series that otherwise changes gradually."""
    if is_direction(series.variable or series.name, series.unit):
        return
    stride = max(1, len(values) // 1500)
    levels, sizes = np.sort(values[::stride] / 2), np.sort(np.abs(steps[::stride]))
    low, quarter, three_quarters, high = (
        levels[int(q * len(levels))] for q in (0.05, 0.25, 0.75, 0.94)
    )
    usual, large = sizes[len(sizes) // 2], sizes[min(int(0.98 * len(sizes)), len(sizes) - 5)]
    if usual >= 0.35 * (three_quarters - quarter) or quarter == low == 0:
        return
    least = max(float(high) - float(low), 5 * float(large))
    jumps = np.flatnonzero(np.abs(steps) > least)
    out_and_back = (np.diff(jumps) == 1) & (np.diff(np.sign(steps[jumps])) != 0)
    spikes = jumps[1:][out_and_back]
    spikes = spikes[np.abs(steps[spikes] + steps[spikes - 1]) < np.abs(steps[spikes]) / 3]
    if draft.time is not None and len(spikes):
        # Across a gap the sea has time to change.
        step = np.median(np.diff(draft.time[rows]))
        spikes = spikes[draft.time[rows[spikes + 1]] - draft.time[rows[spikes - 1]] <= 6 * step]
    if len(spikes):
        worst = spikes[np.abs(steps[spikes]).argmax()]
        series.doubt(
            "lone_spike",
            f"jumps to {values[worst]:g} {_when(draft, rows[worst])}, between "
            f"{values[worst - 1]:g} and {values[worst + 1]:g}. Such spikes: {len(spikes):,}. They "
            "were kept, and a false one can set the tail; check them.",
        )


def _check_stuck(draft: Draft, series: Series, values: Floats, steps: Floats, rows: Ints) -> None:
    """One value for a day or more, and far longer than the series' rounding explains."""
    same = np.flatnonzero(steps == 0)
    if len(same) < _STUCK_ROWS - 1:
        return
    breaks = np.flatnonzero(np.diff(same) > 1)
    first, last = same[np.r_[0, breaks + 1]], same[np.r_[breaks, len(same) - 1]] + 1
    lengths = last - first + 1
    long = lengths >= _STUCK_ROWS
    if draft.time is not None:
        long &= draft.time[rows[last]] - draft.time[rows[first]] >= _STUCK_FOR
    if not is_wave_height(series.variable or series.name):
        # Dry days and calms are real.
        long &= values[first] != 0
    rest = len(steps) - lengths[long].sum()
    if not long.any() or rest < 10:
        return
    chance = max(0.05, (len(same) - lengths[long].sum()) / rest)
    long &= (lengths - 1) * np.log(min(chance, 0.999)) + np.log(len(values)) < np.log(1e-9)
    if long.any():
        worst = (lengths * long).argmax()
        series.doubt(
            "stuck_sensor",
            f"stays at {values[first[worst]]:g} for {lengths[worst]:,} rows, "
            f"starting {_when(draft, rows[first[worst]])}. Such runs: {long.sum():,}. They were "
            "kept; check whether the sensor was stuck.",
        )
