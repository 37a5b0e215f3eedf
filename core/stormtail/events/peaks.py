"""Storm peaks: one row a storm from a series of sea states."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.jit import kernel
from stormtail.base.sample import Data, Sample, as_sample
from stormtail.events import wording
from stormtail.events.covariates import as_directions, as_times, month_of
from stormtail.events.exposure import exposure, row_hours
from stormtail.events.levels import level_range, picking_level, time_quantile
from stormtail.events.results import PickedStorms, StormPeaks
from stormtail.events.roles import Roles, assign_roles
from stormtail.events.threshold import Threshold
from stormtail.numerics.ranks import uniform_scores

_DEFAULT_LEVEL = Threshold(quantile=0.9)


def storm_peaks(
    data: Data,
    time: ArrayLike,
    *,
    reference: Sequence[str] | None = None,
    threshold: Threshold = _DEFAULT_LEVEL,
    varies_with: Sequence[Literal["season", "direction"]] = (),
    separation_hours: float = 24.0,
    associated: bool | Sequence[str] = False,
    directions: Mapping[str, str] | None = None,
    months: Sequence[int] | None = None,
    keep: Floats | None = None,
    observed_years: float | None = None,
) -> StormPeaks:
    """Isolate storms and keep each column's peak in each.

    A storm is a run of times at which any `reference` column is above its picking level; runs
    closer than `separation_hours` ≥ 0 are one storm. A quantile level may vary with season and
    direction. A column keeps its own maximum or, if `associated`, its value at the reference's
    peak. `directions` maps a column to its direction column, which is read when that column's
    value is. `keep` marks each row 1, 0 or NaN: of the storms that peak in `months`, only those on
    a 1 are kept, and those on a NaN count in the rate pro rata. `observed_years` overrides what the
    times tell. See Kereszturi, Tawn and Jonathan (2016), section 5.1.

    >>> time = np.arange("2020-01-01", "2020-01-11", dtype="datetime64[D]")
    >>> hs = {"hs": [1, 5, 6, 1, 4, 1, 1, 1, 7, 1]}
    >>> found = storm_peaks(hs, time, threshold=Threshold(value=3), separation_hours=72)
    >>> found.peaks.column("hs").tolist()
    [6.0, 7.0]
    """
    sample = as_sample(data)
    stamps = as_times(time, sample.rows)
    if (np.diff(stamps) < np.timedelta64(0)).any():
        raise InputError("bad_time", "`time` runs backwards. Sort the rows by time.")
    check_picking(threshold, varies_with, separation_hours)
    roles = assign_roles(sample, reference, associated, directions, "direction" in varies_with)
    references = sample.select(roles.reference)
    references.require_varying()
    present = np.asarray(~np.isnan(references.values).all(axis=1))
    rows = np.flatnonzero(present)
    clock = (stamps[rows] - stamps[0]) / np.timedelta64(1, "h")
    covers = row_hours(stamps[rows])
    covers = np.zeros(len(rows)) if covers is None else covers
    hours = np.zeros(sample.rows)
    hours[rows] = covers if covers.any() else 1.0
    levels = {
        name: picking_level(sample, name, stamps, hours, threshold, varies_with, roles)
        for name in roles.reference
    }
    above = np.any([sample.column(name) > level for name, level in levels.items()], axis=0)
    if not above.any():
        raise InputError(
            "no_storms",
            f"No value is above the picking level: '{roles.reference[0]}' reaches only "
            f"{np.nanmax(references.values[:, 0]):g}. Lower `threshold`.",
        )
    begin, end, cut_short = _find_runs(clock, covers, above[rows], separation_hours)
    first, last = rows[begin], rows[end]
    peak = run_maxima(_severity(references, levels), first, last)[0]
    duration = clock[end] - clock[begin] + covers[end]
    cut_short &= bool(covers.any())
    marks = np.ones(len(peak)) if keep is None else keep[peak]
    in_months = np.isin(month_of(stamps[peak]), months or range(1, 13))
    kept, marks = in_months & (marks == 1), marks[in_months]
    if not kept.any():
        raise InputError("no_storms", "No storm peaks within the filters. Widen them.")
    first, last, peak = first[kept], last[kept], peak[kept]
    duration, cut_short = duration[kept], cut_short[kept]
    peaks, thin = _kept_values(sample, roles, first, last, peak)
    # A reference may have a longer time step than the other columns, whose rows are then no gaps.
    timed = rows if covers.any() else np.arange(sample.rows)
    observed = exposure(stamps[timed], present[timed], bridge_hours=separation_hours)
    years = observed.years if observed_years is None else observed_years
    if not years > 0:
        raise InputError("bad_time", "The record has no length: it needs two distinct times.")
    years *= float(np.mean(~np.isnan(marks)))
    picked = peaks.select(roles.reference)
    index, step = _clustering(covers, above[rows])
    return StormPeaks(
        summary=wording.summary(picked, duration, years),
        peaks=peaks,
        storms=len(peak),
        events_per_year=len(peak) / years,
        observed_years=years,
        observed_spans=observed.spans,
        rate_assumption=observed.assumption
        if observed_years is None
        else f"The record's length was given: {years:.4g} observed years.",
        levels=levels,
        thresholds={name: level_range(level) for name, level in levels.items()},
        directions=roles.directions,
        extremal_index=index,
        time_step_hours=step,
        events=PickedStorms(stamps[first], stamps[peak], duration, cut_short),
        warnings=(
            *roles.warnings,
            *wording.gap_warnings(references, present, cut_short, thin),
            *wording.sampling_warnings(observed, marks),
            *wording.season_warnings(observed, month_of(stamps[rows]), covers),
            *wording.storm_warnings(picked, duration, years),
        ),
    )


def check_picking(threshold: Threshold, varies_with: Sequence[str], separation: float) -> None:
    if threshold.k is not None:
        raise InputError("bad_threshold", "A picking level is a value or a quantile, not k.")
    if set(varies_with) - {"season", "direction"}:
        raise InputError("bad_option", "`varies_with` takes 'season' and 'direction'.")
    if varies_with and threshold.quantile is None:
        raise InputError(
            "bad_threshold", "Only a quantile can vary: give `threshold.quantile`, not a value."
        )
    if not separation >= 0:
        raise InputError("bad_option", "`separation_hours` must be zero or more.")


def _find_runs(
    clock: Floats, covers: Floats, above: Bools, separation: float
) -> tuple[Ints, Ints, Bools]:
    """Join exceedances closer than `separation`; `clock` and `covers` are hours, a row each.

    Gives each storm's first and last row above the level, and whether a gap may have cut it short.
    """
    step = np.round(np.diff(clock), 6)
    gap_after = np.append(step > covers[:-1] + 1e-5, True)
    outage_after = gap_after & np.append(step > separation, True)
    rows = np.flatnonzero(above)
    adjacent = (np.diff(rows) == 1) & ~outage_after[rows[:-1]]
    parted = ~adjacent & (np.round(np.diff(clock[rows]), 6) >= separation)
    first, last = rows[np.append(True, parted)], rows[np.append(parted, True)]
    return first, last, outage_after[first - 1] | outage_after[last]


@kernel
def run_maxima(values: Floats, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """The earliest row of each run's largest value (−1 if it has none), and its count of values."""
    peak = np.empty(len(first), dtype=np.int64)
    count = np.empty(len(first), dtype=np.int64)
    for run in range(len(first)):
        peak[run], count[run], largest = -1, 0, -math.inf
        for row in range(first[run], last[run] + 1):
            count[run] += not math.isnan(values[row])
            if values[row] > largest:
                peak[run], largest = row, values[row]
    return peak, count


def _severity(references: Sample, levels: Mapping[str, Floats]) -> Floats:
    """Ranks make references in different units comparable."""
    if len(levels) == 1:
        return np.ascontiguousarray(references.values[:, 0])
    return np.asarray(np.fmax.reduce([uniform_scores(column) for column in references.values.T]))


def _kept_values(
    sample: Sample, roles: Roles, first: Ints, last: Ints, peak: Ints
) -> tuple[Sample, dict[str, int]]:
    """The storms' table, and how many maxima each column lost for being too thinly observed."""
    row_of, thin = {}, {}
    for name in roles.maxima:
        column = np.ascontiguousarray(sample.column(name))
        row_of[name], count = run_maxima(column, first, last)
        if name not in roles.reference and np.isnan(column).any():
            seen = np.flatnonzero(~np.isnan(column))
            stride = np.median(np.diff(seen)) if len(seen) > 1 else 1
            doubtful = (count > 0) & (2 * count * stride < last - first + 1)
            row_of[name][doubtful] = -1
            thin[name] = int(doubtful.sum())
    kept = []
    for name, column in zip(sample.names, sample.values.T, strict=True):
        rows = row_of.get(roles.owners.get(name, name), peak)
        values = as_directions(name, column) if name in roles.owners else column
        kept.append(np.where(rows >= 0, values[rows], np.nan))
    return Sample(np.array(kept).T, sample.names), {name: n for name, n in thin.items() if n}


def _clustering(covers: Floats, above: Bools) -> tuple[float, float]:
    """The extremal index, counted in observed time at the record's coarsest usual step."""
    if not covers.any():
        return extremal_index(np.flatnonzero(above)), math.nan
    step = float(time_quantile(covers, covers, 0.95))
    slots = np.floor((np.cumsum(covers) - covers)[above] / step + 1e-3).astype(np.int64)
    return extremal_index(np.unique(slots)), step


def extremal_index(slots: Ints) -> float:
    """The intervals estimator (Ferro and Segers 2003), from the time steps with exceedances."""
    gaps = np.diff(slots).astype(np.float64)
    if len(gaps) < 2:
        return math.nan
    if gaps.max() <= 2:
        return 1.0
    return min(1.0, float(2 * np.mean(gaps - 1) ** 2 / np.mean((gaps - 1) * (gaps - 2))))
