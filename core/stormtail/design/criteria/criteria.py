"""The tables of an offshore design basis, from a series of sea states."""

import calendar
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.results import Estimate
from stormtail.base.sample import Data, Sample, as_sample
from stormtail.design.criteria import occurrence, wording
from stormtail.design.criteria.associated import Associates, associated_values
from stormtail.design.criteria.passages import Series
from stormtail.design.criteria.results import (
    Criteria,
    Criterion,
    CriterionLevel,
    MonthCriterion,
    SectorCriterion,
    SectorCriterionLevel,
    SectorSet,
)
from stormtail.design.criteria.sector_sets import Sectors
from stormtail.design.criteria.tails import Group, fit_groups
from stormtail.design.levels import (
    check_common,
    require_periods,
    require_resamples,
    survival_of_period,
)
from stormtail.design.wave_periods import breaking_limit, is_wave_height, is_wave_period
from stormtail.events.covariates import (
    Sector,
    as_directions,
    as_times,
    equal_sectors,
    looks_like_direction,
    month_of,
)
from stormtail.events.exposure import row_hours
from stormtail.events.peaks import storm_peaks
from stormtail.events.threshold import Threshold
from stormtail.margins.options import DEFAULT_SECTORS
from stormtail.margins.posterior import PriorChoice
from stormtail.margins.tail import TailChoice, fit_tail
from stormtail.margins.wording import column_cautions, tail_doubts

DEFAULT_PERIODS = (1.0, 10.0, 100.0)
DEFAULT_DRAWS = 200

Months = bool | Sequence[int | Sequence[int]] | Mapping[str, Sequence[int]]


def design_criteria(
    data: Data,
    time: ArrayLike,
    *,
    primary: str,
    direction: str | None = None,
    sectors: int | Sequence[Sector] = DEFAULT_SECTORS,
    months: Months = True,
    associated: Sequence[str] = (),
    return_periods: Sequence[float] = DEFAULT_PERIODS,
    prior: PriorChoice = "standard",
    threshold: Threshold | None = None,
    tail_quantile: float | None = None,
    separation_hours: float = 24.0,
    observed_years: float | None = None,
    bootstrap: int = DEFAULT_DRAWS,
    confidence: float = 0.95,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> Criteria:
    """Give the return levels of `primary` all round, by sector of `direction`, and by month.

    A storm counts in every sector and month that it passes through, with its largest value while
    there. The all-round levels are those of `storm_peaks` (with `threshold`, `separation_hours`
    and `observed_years`) and then `fit_margins` with `prior`. Each sector also gets its `balanced`
    level, such that a storm passes any sector's once in the period, and its `norsok` level.
    `months` is true for all twelve, a list of months or of seasons, or seasons by name. Each
    `associated` column is given at the primary's peak, with limits from `bootstrap` draws.
    `tail_quantile` is the share of all storms below the all-round tail, in place of the usual rule.

    >>> time = np.arange("1990", "2010", 6, dtype="datetime64[h]")
    >>> hs = np.random.default_rng(1).exponential(size=len(time))
    >>> found = design_criteria({"hs": hs}, time, primary="hs", months={"winter": [12, 1, 2]})
    >>> round(found.omni.return_levels[0].level.value)  # log 1461
    7
    >>> round(found.months[0].return_levels[0].level.value)
    6
    """
    sample, periods = as_sample(data), np.array(return_periods, dtype=np.float64)
    stamps, values = as_times(time, sample.rows), sample.column(primary)
    compass, seasons = named_sectors(sectors) if direction else {}, named_months(months)
    check_request(primary, direction, associated, return_periods, prior)
    check_common(None, confidence)
    asked = _associates(sample, primary, associated, prior, bootstrap, confidence)
    is_series = row_hours(stamps[~np.isnan(values)]) is not None
    if threshold is None:
        least = float(np.nextafter(np.fmin.reduce(values), -np.inf))
        threshold = Threshold(quantile=0.9) if is_series else Threshold(value=least)
        separation_hours *= is_series
    picked = storm_peaks(
        sample.select([primary]), stamps, reference=[primary], threshold=threshold,
        separation_hours=separation_hours, observed_years=observed_years,
    )  # fmt: skip
    series = Series.of(values, stamps, picked, separation_hours)
    survival_of_period(float(periods.max()), picked.events_per_year)
    choice = TailChoice(quantile=tail_quantile, prior=prior, events_per_year=picked.events_per_year)
    choice.check(primary)
    tail = fit_tail(primary, series.all_round.peaks, choice)
    omni = Group(series.all_round, tail, tail.prior is not None)

    angles = as_directions(direction, sample.column(direction)) if direction else values
    known = series.share_known(~np.isnan(angles))
    if not known:
        raise InputError("no_direction", f"'{direction}' has no value in any storm. Leave it out.")
    in_sector = {name: each.holds(angles) & ~np.isnan(angles) for name, each in compass.items()}
    passages = [series.passages(rows, known * omni.storms.years) for rows in in_sector.values()]
    centres = [s.from_deg + ((s.to_deg - s.from_deg) % 360 or 360) / 2 for s in compass.values()]
    by_sector = fit_groups(series, passages, np.array(centres), omni, parts.stage(0.05, 0.2))
    month = month_of(stamps)
    in_season = {name: np.isin(month, each) for name, each in seasons.items()}
    passages = [series.passages(in_season[n], series.years_in(seasons[n])) for n in seasons]
    centres = [np.angle(np.exp(1j * np.pi / 6 * np.array(s)).sum(), True) for s in seasons.values()]
    by_season = fit_groups(series, passages, np.array(centres), omni, parts.stage(0.2, 0.35))

    groups = [omni, *by_sector, *by_season]
    work = list(
        zip(["All", *compass, *seasons], groups, child_seeds(rng, len(groups)), strict=True)
    )
    all_round, *rest = parts.stage(0.35, 0.95).map(_criterion, (asked, periods), work)
    stormy = (values > omni.storms.level) & ~np.isnan(angles)
    whole = bool(compass) and bool(np.any(list(in_sector.values()), axis=0)[stormy].all())
    sector_rows, sets = _with_sets(
        Sectors(series, by_sector, omni, whole), rest[: len(compass)], list(compass.values())
    )
    month_rows = tuple(
        MonthCriterion(**vars(row), months=season)
        for row, season in zip(rest[len(compass) :], seasons.values(), strict=True)
    )
    warnings = (
        *(picked.warnings if is_series else ()),
        *column_cautions({primary: list(tail_doubts(tail))}),
        *wording.record_cautions(direction, known, is_series),
        *wording.cautions(primary, all_round, rest, asked.limits),
    )
    advice = wording.design_advice(all_round, sets, omni.has_prior, warnings)
    return Criteria(
        summary=wording.summary(primary, all_round, sector_rows, month_rows, sets, advice),
        design_advice=advice,
        primary=primary,
        direction=direction,
        omni=all_round,
        sectors=sector_rows,
        months=month_rows,
        sector_sets=sets,
        steepness_limits=dict(asked.limits),
        rose=occurrence.by_group(series, in_sector, ~np.isnan(angles)) if compass else None,
        by_month=occurrence.by_group(series, in_season, month > 0) if seasons else None,
        scatter={name: occurrence.scatter(series, sample.column(name)) for name in asked.names},
        rate_assumption=picked.rate_assumption,
        warnings=warnings,
    )


def check_request(
    primary: str,
    direction: str | None,
    associated: Sequence[str],
    periods: Sequence[float],
    prior: PriorChoice,
) -> None:
    names = [primary, *([direction] if direction else []), *associated]
    if len(set(names)) < len(names):
        raise InputError(
            "duplicate_column",
            "`primary`, `direction` and each of `associated` must be different columns.",
        )
    require_periods(periods)
    TailChoice(prior=prior).check(primary)


def named_sectors(sectors: int | Sequence[Sector]) -> dict[str, Sector]:
    chosen = equal_sectors(sectors) if isinstance(sectors, int) and sectors > 0 else sectors
    if isinstance(chosen, int) or not chosen:
        raise InputError("bad_sector", "`sectors` is a positive number, or a list of sectors.")
    named = {each.name or f"{each.from_deg:.4g}° to {each.to_deg:.4g}°": each for each in chosen}
    if len(named) < len(chosen):
        raise InputError("bad_sector", "Two sectors have the same name. Give each its own.")
    return named


def named_months(months: Months) -> dict[str, tuple[int, ...]]:
    if isinstance(months, bool):
        months = range(1, 13) if months else ()
    given = months.values() if isinstance(months, Mapping) else months
    seasons = [tuple(np.atleast_1d(each).tolist()) for each in given]
    if not all(s and len(set(s)) == len(s) and set(s) <= set(range(1, 13)) for s in seasons):
        raise InputError("bad_month", "A season is a list of different months, from 1 to 12.")
    seasons = [tuple(map(int, season)) for season in seasons]
    names = list(months) if isinstance(months, Mapping) else list(map(_season_name, seasons))
    if len(set(names)) < len(names):
        raise InputError("bad_month", "A month or season is given twice. Give each once.")
    return dict(zip(names, seasons, strict=True))


def _season_name(season: Sequence[int]) -> str:
    names = [calendar.month_abbr[month] for month in season]
    in_a_row = len(season) > 1 and bool((np.diff(season) % 12 == 1).all())
    return f"{names[0]} to {names[-1]}" if in_a_row else ", ".join(names)


def _associates(
    sample: Sample,
    primary: str,
    associated: Sequence[str],
    prior: PriorChoice,
    draws: int,
    confidence: float,
) -> Associates:
    require_resamples(draws)
    chosen = sample.select([primary, *associated])
    chosen.require_varying()
    for name in chosen.names:
        if looks_like_direction(name, chosen.column(name)):
            raise InputError(
                "bad_direction",
                f"'{name}' looks like a direction, which has no quantiles. Give it as `direction`, "
                "or leave it out.",
            )
        if np.isnan(chosen.column(name) + chosen.column(primary)).all():
            raise InputError(
                "empty_series", f"'{name}' never has a value when '{primary}' has. Leave it out."
            )
    height = next(filter(is_wave_height, chosen.names), None)
    limits = {
        name: breaking_limit(name, chosen.column(height), chosen.column(name))
        for name in associated
        if height and is_wave_period(name)
    }
    return Associates(chosen, primary, tuple(associated), height, limits, prior, draws, confidence)


def _criterion(
    shared: tuple[Associates, Floats], item: tuple[str, Group, np.random.SeedSequence]
) -> Criterion:
    (asked, periods), (name, group, seed) = shared, item
    storms, tail = group.storms, group.tail
    table = group.levels(periods, asked.confidence)
    predictive = group.design_levels(periods) if group.has_prior else periods * np.nan
    others = associated_values(asked, group, periods, table[0], seed)
    levels = tuple(
        CriterionLevel(
            period,
            level := Estimate(*table[:, k].tolist()),
            float(predictive[k]),
            None if math.isnan(level.value) else storms.above(level.value),
            storms.years / period,
            {column: rows[k] for column, rows in others.items()},
        )
        for k, period in enumerate(periods.tolist())
    )
    shape = Estimate(math.nan)
    if tail is not None:
        limits = tail.summary(np.empty(0), asked.confidence)[1:, 1].tolist()
        shape = Estimate(tail.point.tail.shape, *limits)
    return Criterion(
        name=name,
        storms=len(storms.peaks),
        observed_years=storms.years,
        picking_level=round(storms.level, 12),
        largest=float(np.fmax.reduce(storms.peaks, initial=np.nan)),
        threshold=tail.point.tail.threshold if tail else math.nan,
        exceedances=tail.exceedances if tail else 0,
        shape=shape,
        return_levels=levels,
        reason=wording.reason(group, levels),
    )


def _with_sets(
    sectors: Sectors, rows: Sequence[Criterion], compass: Sequence[Sector]
) -> tuple[tuple[SectorCriterion, ...], tuple[SectorSet, ...]]:
    by_period = [sectors.sets(level.period) for row in rows[:1] for level in row.return_levels]
    completed = []
    for i, (row, sector) in enumerate(zip(rows, compass, strict=True)):
        levels = tuple(
            SectorCriterionLevel(
                **vars(level), balanced=float(balanced[1][i]), norsok=float(norsok[1][i])
            )
            for level, (_, balanced, norsok) in zip(row.return_levels, by_period, strict=True)
        )
        fields = vars(replace(row, return_levels=levels))
        completed.append(SectorCriterion(**fields, from_deg=sector.from_deg, to_deg=sector.to_deg))
    return tuple(completed), tuple(each for sets in by_period for each, _ in sets)
