"""Marginal fits and return levels for every column."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from stormtail.arrays import Times
from stormtail.errors import InputError
from stormtail.margins.cautions import column_warnings, serial_warnings
from stormtail.margins.fitted import FittedSplines, FittedTails
from stormtail.margins.periods import Periods
from stormtail.margins.results import ColumnFit, Model
from stormtail.margins.spline.column_fit import SplineOptions, fit_spline
from stormtail.margins.spline.covariates import Covariates
from stormtail.margins.tail_fit import TailOptions, fit_tail
from stormtail.margins.threshold import Threshold
from stormtail.numerics.serial import serial_dependence
from stormtail.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.results import Caution
from stormtail.sample import Data, Sample, as_sample
from stormtail.storms.covariates import Sector, as_times, equal_sectors, month_of

DEFAULT_PERIODS = (10.0, 100.0)
DEFAULT_ITERATIONS = 30_000
DEFAULT_SECTORS = 8
_COLUMNS_SUMMARISED = 3


@dataclass(frozen=True, eq=False)
class MarginsFit:
    """Pass `margins` to any dependence analysis."""

    summary: str
    model: Model
    events_per_year: float | None
    columns: dict[str, ColumnFit]
    margins: FittedTails | FittedSplines
    warnings: tuple[Caution, ...]


def fit_margins(
    data: Data,
    *,
    model: Model = "gpd",
    threshold: Threshold | Literal["auto"] | None = None,
    return_periods: Sequence[float] | None = None,
    events_per_year: float | None = None,
    scans: bool = True,
    covariates: Covariates | None = None,
    time: ArrayLike | None = None,
    sectors: int | Sequence[Sector] = DEFAULT_SECTORS,
    knots: Mapping[str, int] | None = None,
    location: float | None = None,
    iterations: int = DEFAULT_ITERATIONS,
    bootstrap: int = 200,
    confidence: float = 0.95,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> MarginsFit:
    """Fit each column's tail, and give its return levels.

    With threshold u, exceedance fraction ζ and λ events a year, the T-year level is
    u + (σ/ξ)((Tλζ)^ξ − 1) for `gpd` (ξ ≥ −1) and `moment` (u > 0), and
    s·((u/s)^c + log Tλζ)^(1/c) for `weibull` (u > 0). `gamma_gpd` is a gamma law below its τ
    quantile and a GPD above, with periodic splines in the `covariates`; `time`, `sectors`, `knots`,
    `location` and `iterations` belong to it. See Coles (2001), de Haan and de Ronde (1998) and
    Ross et al. (2017).

    >>> peaks = {"hs": 5 - np.log(np.linspace(0.001, 0.999, 999))}
    >>> fit = fit_margins(peaks, return_periods=[100], events_per_year=20)
    >>> round(fit.columns["hs"].return_levels[0].level.value)
    12
    """
    sample = as_sample(data)
    threshold = threshold or default_threshold(model)
    check_options(model, threshold, covariates)
    periods = _periods(return_periods, events_per_year, sample.rows)
    if not (0 < confidence < 1 and bootstrap >= 0 and iterations >= 100):
        raise InputError(
            "bad_option",
            "`confidence` must lie in (0, 1), `bootstrap` be ≥ 0 and `iterations` ≥ 100.",
        )
    directions = covariates.direction_columns if covariates else ()
    names = [name for name in sample.names if name not in directions]
    if not names:
        raise InputError("no_data", "There is no column to fit besides the directions.")
    fitted = sample.select(names) if directions else sample
    fitted.require_varying()
    seeds = child_seeds(rng, len(names))
    margins: FittedTails | FittedSplines
    warnings: list[Caution] = []
    if covariates:
        assert isinstance(threshold, Threshold)
        assert threshold.quantile is not None
        options = SplineOptions(
            covariates,
            threshold.quantile,
            location,
            filled_knots(covariates, knots),
            equal_sectors(sectors) if isinstance(sectors, int) else tuple(sectors),
            periods,
            iterations,
            bootstrap,
            confidence,
        )
        stamps = None if time is None else as_times(time, sample.rows)
        columns, margins = _fit_splines(options, sample, names, stamps, seeds, parts)
        # What the covariates explain is no sign of dependence.
        serial = serial_dependence(margins.survivals(fitted))
    else:
        serial = serial_dependence(fitted.values)
        tail = TailOptions(model, threshold, periods, scans, bootstrap, serial.block, confidence)
        done = parts.map(fit_tail, tail, list(zip(names, fitted.values.T, seeds, strict=True)))
        columns = {name: part[0] for name, part in zip(names, done, strict=True)}
        margins = FittedTails(
            model, {name: part[1] for name, part in zip(names, done, strict=True)}
        )
        warnings += {warning.code: warning for part in done for warning in part[2]}.values()
    warnings += serial_warnings(serial, model)
    warnings += column_warnings(fitted, columns, model, events_per_year, serial.detected)
    if events_per_year is None:
        message = "There are no return levels, since `events_per_year` is unknown. Give it."
        warnings.append(Caution("no_event_rate", message))
    summary = _summary(model, columns, confidence)
    return MarginsFit(summary, model, events_per_year, columns, margins, tuple(warnings))


def default_threshold(model: Model) -> Threshold:
    return Threshold(quantile=0.7 if model == "gamma_gpd" else 0.9)


def filled_knots(covariates: Covariates, knots: Mapping[str, int] | None) -> dict[str, int]:
    both = len(covariates.names) == 2
    default = {"direction": 8 if both else 12, "season": 6 if both else 12}
    filled = {name: (knots or {}).get(name) or default[name] for name in covariates.names}
    if (
        set(knots or ()) - set(filled)
        or min(filled.values()) < 4
        or math.prod(filled.values()) > 200
    ):
        raise InputError(
            "bad_option",
            "`knots` takes 4 or more for each covariate in use, and their product is at most 200.",
        )
    return filled


def check_options(
    model: Model, threshold: Threshold | Literal["auto"], covariates: Covariates | None
) -> None:
    if model not in get_args(Model):
        raise InputError("bad_option", f"`model` must be one of {', '.join(get_args(Model))}.")
    if threshold != "auto" and not isinstance(threshold, Threshold):
        raise InputError("bad_threshold", "`threshold` must be a Threshold or 'auto'.")
    if model != "gamma_gpd":
        if covariates:
            raise InputError("bad_option", "`covariates` need the gamma_gpd model.")
    elif not covariates:
        raise InputError(
            "no_covariates",
            'gamma_gpd needs `covariates`, such as {"direction": COLUMN} or {"season": true}.',
        )
    elif threshold == "auto" or not 0.1 <= (threshold.quantile or 0) <= 0.99:
        raise InputError(
            "bad_threshold",
            "A gamma_gpd threshold varies with the covariates, so give it as a `quantile` "
            "between 0.1 and 0.99.",
        )


def _periods(years: Sequence[float] | None, rate: float | None, rows: int) -> Periods:
    if rate is None and years is not None and len(years):
        raise InputError("no_event_rate", "Return periods need `events_per_year`. Give it.")
    asked = tuple(map(float, DEFAULT_PERIODS if years is None else years))
    if not all(0 < number < math.inf for number in (*asked, 1 if rate is None else rate)):
        raise InputError("bad_option", "Return periods and `events_per_year` must be positive.")
    return Periods(asked, rate, rows)


def _fit_splines(
    options: SplineOptions,
    sample: Sample,
    names: Sequence[str],
    time: Times | None,
    seeds: Sequence[np.random.SeedSequence],
    parts: Parts,
) -> tuple[dict[str, ColumnFit], FittedSplines]:
    angles = {name: options.covariates.angles(name, sample, time) for name in names}
    months = None if time is None else month_of(time)
    columns, laws = {}, {}
    for i, (name, seed) in enumerate(zip(names, seeds, strict=True)):
        share = parts.stage(i / len(names), (i + 1) / len(names))
        columns[name], laws[name] = fit_spline(
            options, name, sample.column(name), angles[name], months, seed, share
        )
    return columns, FittedSplines(laws, angles)


def _summary(model: Model, columns: Mapping[str, ColumnFit], confidence: float) -> str:
    sentences = []
    for name, fit in list(columns.items())[:_COLUMNS_SUMMARISED]:
        basis = f"a {model} fit to {fit.exceedances:,} exceedances of {fit.threshold:.4g}"
        if fit.covariates:
            basis = f"a fit by {' and '.join(fit.covariates.knots)} to {fit.n:,} storms"
        known = [row for row in fit.return_levels if math.isfinite(row.level.value)]
        row = max(known, key=lambda row: row.period, default=None)
        what, estimate = (f"{row.period:,g}-year level", row.level) if row else ("shape", fit.shape)
        limits = f" ({100 * confidence:g}% interval {estimate.lower:.4g} to {estimate.upper:.4g})"
        limits = "" if math.isnan(estimate.lower) else limits
        sentences.append(f"The {what} of '{name}' is {estimate.value:.4g}{limits}, from {basis}.")
        if row and fit.covariates and len(columns) == 1:
            at = fit.return_levels.index(row)
            levels = {s.name: s.return_levels[at].level.value for s in fit.sectors}
            if levels := {sector: x for sector, x in levels.items() if math.isfinite(x)}:
                worst = max(levels, key=levels.__getitem__)
                sentences.append(f"The severest sector is {worst}, at {levels[worst]:.4g}.")
    if len(columns) > _COLUMNS_SUMMARISED:
        sentences.append(f"In all, {len(columns)} columns were fitted.")
    return " ".join(sentences)
