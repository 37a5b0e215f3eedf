"""Storm peaks in words: their summary and their warnings."""

import calendar
from collections.abc import Iterator, Mapping

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.wording import listed
from stormtail.events.exposure import Exposure
from stormtail.numerics.serial import serial_dependence

_FEW_STORMS = 50
_LONG_STORM_DAYS = 30
_DEPENDENT_PEAKS = 0.25
_THIN_MONTH = 0.4


def summary(references: Sample, duration: Floats, years: float) -> str:
    """`references` holds the peaks of the columns that the storms were picked on."""
    return (
        f"{references.rows:,} storms in {years:.3g} observed years, or "
        f"{references.rows / years:.3g} a year, picked on {listed(references.names)}. The typical "
        f"storm lasts {np.median(duration):.0f} hours, and the highest '{references.names[0]}' is "
        f"{np.fmax.reduce(references.values[:, 0]):.4g}."
    )


def gap_warnings(
    references: Sample, present: Bools, cut_short: Bools, thin: Mapping[str, int]
) -> Iterator[Caution]:
    if cut_short.mean() > 0.02:
        yield Caution(
            "storms_cut_short",
            f"{cut_short.sum()} of {len(cut_short)} storms touch an outage or an end of the "
            "record, so their true peaks may be higher. They are kept, and marked `cut_short`.",
        )
    missing = np.isnan(references.values[present]).mean(axis=0)
    if patchy := [
        name for name, share in zip(references.names, missing, strict=True) if share > 0.1
    ]:
        yield Caution(
            "patchy_reference",
            f"Over 10% of the observed time lacks {listed(patchy)}. Storms that only these "
            "references would show are missed then, so the rate is low. Consider leaving them out "
            "of `reference`.",
        )
    if thin:
        yield Caution(
            "partly_observed",
            f"{sum(thin.values())} storm maxima of {listed(list(thin))} are left missing, because "
            "the column was observed for under half of the storm. The storms still count in the "
            "rate.",
        )


def sampling_warnings(observed: Exposure, marks: Floats) -> Iterator[Caution]:
    if observed.sampling != "series":
        yield Caution(
            "not_a_series",
            "The times are irregular, like separate events or snapshots, so the rows may miss the "
            "storms' true peaks and durations. Rows closer than `separation_hours` were merged.",
        )
    if unknown := np.count_nonzero(np.isnan(marks)):
        yield Caution(
            "missing_direction",
            f"{unknown} of {len(marks)} storms have no direction at their peak. They are left out, "
            "and the observed years are cut by the same share, so that the rate stands.",
        )


def season_warnings(observed: Exposure, month: Ints, hours: Floats) -> Iterator[Caution]:
    """`month` and `hours` are those of each observed row."""
    watched = np.bincount(month, hours, minlength=13)
    thin = [
        m
        for m in range(1, 13)
        if m not in observed.absent_months and watched[m] < _THIN_MONTH * watched.max()
    ]
    if observed.years >= 0.95 and thin:
        names = ", ".join(calendar.month_abbr[m] for m in thin)
        yield Caution(
            "uneven_seasons",
            f"Some months ({names}) were observed far less than the others. The yearly rate takes "
            "the time missed to be like the time seen, so it is too high if those months are calm "
            "and too low if they are stormy. Keep a `period` that covers the seasons evenly.",
        )


def storm_warnings(references: Sample, duration: Floats, years: float) -> Iterator[Caution]:
    if references.rows < _FEW_STORMS:
        yield Caution(
            "few_storms",
            f"Only {references.rows} storms were found, too few for a steady tail fit. Lower "
            "`threshold` or use a longer record.",
        )
    if years < 0.95:
        yield Caution(
            "short_record",
            f"The record covers {years:.2g} of a year, so the yearly rate assumes that the other "
            "seasons are like those seen.",
        )
    if duration.max() > 24 * _LONG_STORM_DAYS:
        yield Caution(
            "long_storms",
            f"The longest storm lasts {duration.max() / 24:.0f} days, so separate storms have "
            "probably merged. Raise `threshold`, let it vary with season, or shorten "
            "`separation_hours`.",
        )
    serial = serial_dependence(references.values)
    if serial.detected and serial.lag_one > _DEPENDENT_PEAKS:
        yield Caution(
            "serial_dependence",
            f"Consecutive peaks are still alike (lag-one rank correlation {serial.lag_one:.2f}). "
            "If the seasons explain that, fit margins with a season covariate; if not, lengthen "
            "`separation_hours`.",
        )
