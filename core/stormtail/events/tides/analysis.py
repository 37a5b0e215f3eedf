"""The tide in a water level, and its high waters with their skew surges."""

import math

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats, Times
from stormtail.base.errors import InputError
from stormtail.base.sample import Data, Sample, as_sample
from stormtail.events.covariates import as_times, decimal_years
from stormtail.events.exposure import DAYS_A_YEAR, row_hours
from stormtail.events.tides import wording
from stormtail.events.tides.harmonics import MS_A_DAY, Harmonics, fit_harmonics
from stormtail.events.tides.high_waters import peak_places, tidal_cycles
from stormtail.events.tides.results import Constituent, NodalCycle, TideKind, Tides

NODAL_YEARS = 18.613
COLUMNS = ("peak_tide", "skew_surge", "high_water")
LONGEST_YEARS = 300

# M2 and S2 part after 14.8 days.
_FEWEST_DAYS = 15
_LONGEST_STEP = 3.01


def analyse_tides(
    data: Data, time: ArrayLike, *, latitude: float, column: str | None = None
) -> Tides:
    """Part a water level into its harmonic tide and the rest, and find each skew surge.

    The constituents are those that the record can separate, by least squares with nodal
    corrections. A high water's skew surge is the highest level in its tidal cycle less the
    predicted peak, whatever their times. `time` is in UTC, ascending, and may have gaps.

    Codiga (2011), Unified tidal analysis and prediction using the UTide Matlab functions.

    >>> hours = np.arange(24 * 60)
    >>> level = 1.5 * np.cos(2 * np.pi * hours / 12)
    >>> tides = analyse_tides(level, np.datetime64("2020-01-01T00") + hours, latitude=52)
    >>> tides.constituents[0].name, round(tides.constituents[0].amplitude, 1)
    ('S2', 1.5)
    """
    sample = as_sample(data)
    name = the_column(sample.names, column)
    sample.select([name]).require_varying()
    if not -90 <= latitude <= 90:
        raise InputError("bad_latitude", "`latitude` must lie between -90 and 90 degrees.")
    stamps, values = as_times(time, sample.rows), sample.column(name)
    present = ~np.isnan(values)
    seen, levels = stamps[present], values[present]
    hours = _steps(name, seen)
    step = float(np.median(hours))
    harmonics, confounded = fit_harmonics(seen, levels, latitude, step)
    if not {"M2", "S2", "K1", "O1"} <= set(harmonics.names):
        raise InputError(
            "record_too_short",
            f"The gaps in '{name}' leave M2, S2, K1 and O1 inseparable. It needs about "
            f"{_FEWEST_DAYS} days without a gap, at all hours of the day.",
        )
    tide = harmonics.predict(stamps)
    cycles = tidal_cycles(harmonics, seen, levels, tide[present], hours)
    if not cycles.whole.any():
        raise InputError("no_high_waters", f"'{name}' has gaps in every tidal cycle.")
    peak, highest = cycles.peak[cycles.whole], cycles.highest[cycles.whole]
    cycle, residual = _nodal_cycle(harmonics, seen[0]), values - tide
    constituents = _constituents(harmonics)
    size = {each.name: each.amplitude for each in constituents}
    form = (size["K1"] + size["O1"]) / (size["M2"] + size["S2"] or math.nan)
    kind: TideKind = "semidiurnal" if form < 0.25 else "mixed" if form < 3 else "diurnal"
    explained = 1 - float(residual[present].var() / (levels - harmonics.mean_level(seen)).var())
    return Tides(
        summary=wording.summary(name, kind, constituents, explained, harmonics, cycles),
        constituents=constituents,
        mean=harmonics.mean,
        trend_per_year=harmonics.trend_per_year,
        latitude=latitude,
        form_number=form,
        tide_kind=kind,
        explained=explained,
        residual_sd=float(residual[present].std(ddof=1)),
        highest_tide=float(cycle.peaks.max()),
        high_waters=len(peak),
        high_waters_missed=int(np.count_nonzero(~cycles.whole)),
        tides_per_year=len(cycle.peaks) / NODAL_YEARS,
        sampling_loss=cycles.sampling_loss,
        warnings=tuple(wording.cautions(name, harmonics, confounded, explained, cycles, hours)),
        peaks=Sample(np.array([peak, highest - peak, highest]).T, COLUMNS),
        peak_time=cycles.time[cycles.whole],
        tide=tide,
        residual=residual,
        cycle=cycle,
    )


def the_column(names: tuple[str, ...], column: str | None) -> str:
    if column is None and len(names) > 1:
        raise InputError(
            "column_needed", f"There are {len(names)} columns. Name the water level as `column`."
        )
    return column or names[0]


def _steps(name: str, time: Times) -> Floats:
    """The hours that each observed row stands for."""
    if (np.diff(time) < np.timedelta64(0)).any():
        raise InputError("bad_time", "The times must be in ascending order.")
    hours = row_hours(time)
    if hours is None or np.median(hours) > _LONGEST_STEP:
        raise InputError(
            "step_too_long",
            f"A tidal analysis needs a series with a value at least every three hours, and "
            f"'{name}' has fewer. High waters that already have their skew surges go straight to "
            "still-water-levels.",
        )
    days = float((time[-1] - time[0]) / np.timedelta64(1, "D"))
    if (observed := min(days, float(hours.sum()) / 24)) < _FEWEST_DAYS:
        raise InputError(
            "record_too_short",
            f"'{name}' has {observed:.3g} days of values. Parting M2 from S2, which is springs "
            f"from neaps, takes {_FEWEST_DAYS}, and a tide for design takes a year.",
        )
    if days > LONGEST_YEARS * DAYS_A_YEAR:
        raise InputError(
            "limit_exceeded", f"'{name}' spans over {LONGEST_YEARS} years. Choose a `period`."
        )
    return hours


def _constituents(harmonics: Harmonics) -> tuple[Constituent, ...]:
    phasors = harmonics.phasors
    numbers = np.array(
        [np.abs(phasors), np.degrees(-np.angle(phasors)) % 360, harmonics.cycles_per_hour]
    )
    found = map(Constituent, harmonics.names, *numbers.tolist())
    return tuple(sorted(found, key=lambda each: -each.amplitude))


def _nodal_cycle(harmonics: Harmonics, start: np.datetime64) -> NodalCycle:
    stop = start + np.timedelta64(round(NODAL_YEARS * DAYS_A_YEAR * MS_A_DAY), "ms")
    grid, levels = harmonics.on_a_grid(start, stop)
    places = peak_places(levels)
    places = places[(grid[places] >= start) & (grid[places] < stop)]
    return NodalCycle(
        decimal_years(grid[places]),
        levels[places] + harmonics.mean,
        float(np.nan_to_num(harmonics.trend_per_year)),
        float(decimal_years(np.array([harmonics.mean_at]))[0]),
    )
