"""One column's gamma-GPD fit, from its values and covariates to what is reported."""

import calendar
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, child_seeds
from stormtail.events.covariates import Sector
from stormtail.margins import goodness, rounding
from stormtail.margins.options import Periods
from stormtail.margins.posterior import FLAT, Prior, PriorChoice, as_prior
from stormtail.margins.results import (
    Band,
    ChainCheck,
    ColumnFit,
    CovariateFit,
    GoodnessOfFit,
    LevelShift,
    ParameterCurves,
    PriorEffect,
    ReturnLevel,
    estimates,
)
from stormtail.margins.spline import subsets
from stormtail.margins.spline.basis import basis, penalty
from stormtail.margins.spline.chain import LARGEST_SHAPE
from stormtail.margins.spline.covariates import Covariates
from stormtail.margins.spline.law import SplineLaw
from stormtail.margins.spline.location import location_coefficients
from stormtail.margins.spline.mixture import mixture_levels
from stormtail.margins.spline.posterior import sample_posterior
from stormtail.margins.tail import CONFLICT
from stormtail.margins.thresholds import gpd_status

FEWEST_STORMS = 100

_FEWEST_ON_EACH_SIDE = 20
_DRAWS_SUMMARISED = 1000
_DRAWS_KEPT = 200
_LEAST_SD = 0.001
# The run without the prior gives only a mean, a spread and medians.
_SWEEPS_COMPARED = 900
_CURVE_ANGLES = np.linspace(0, 360, 73)
_COEFFICIENTS = ("log_threshold", "log_gamma_shape", "log_nu", "shape", "location")


@dataclass(frozen=True)
class SplineOptions:
    covariates: Covariates
    quantile: float
    location: float | None
    knots: Mapping[str, int]
    sectors: tuple[Sector, ...]
    periods: Periods
    iterations: int
    bootstrap: int
    confidence: float
    prior: Prior | None = None


def spline_prior(choice: PriorChoice) -> Prior | None:
    """A prior on the mean of the shape over the storms."""
    prior = as_prior(choice, "gpd")
    if prior is not None and not (prior.sd >= _LEAST_SD and abs(prior.mean) < LARGEST_SHAPE):
        raise InputError(
            "bad_prior",
            f"The shape of gamma_gpd varies with its covariates and cannot be fixed, so an `sd` of "
            f"0 is not possible. Give an `sd` of {_LEAST_SD:g} or more and a `mean` within "
            f"±{LARGEST_SHAPE:g}, or use the gpd model.",
        )
    return prior


def fit_spline(
    options: SplineOptions,
    angles: Floats,
    months: Ints | None,
    parts: Parts,
    name: str,
    values: Floats,
    seed: np.random.SeedSequence,
) -> tuple[ColumnFit, SplineLaw]:
    quantile, confidence, periods = options.quantile, options.confidence, options.periods
    chain_seed, own_seed = child_seeds(seed, 2)
    rng = np.random.default_rng(own_seed)
    rows = _usable_rows(name, values, angles, quantile)
    observed, angles = values[rows], angles[:, rows]
    # Tied values would cross the threshold all at once and stall the chains.
    step = rounding.resolution(observed)
    values = rounding.unround(observed, step, rng) if step else observed
    knots = tuple(options.knots[covariate] for covariate in options.covariates.names)
    splines = basis(angles, knots)
    location = location_coefficients(name, values, splines, penalty(knots), options.location)
    sample = partial(sample_posterior, values - location @ splines, angles, knots, quantile)
    prior = options.prior
    posterior = sample(
        options.iterations, chain_seed, parts.stage(0, 0.55 if prior else 0.85), prior or FLAT
    )
    groups = _groups(options, angles, None if months is None else months[rows])
    cells = subsets.gather(angles, knots, groups)
    draws = _evenly(posterior.coefficients, _DRAWS_SUMMARISED)
    law = SplineLaw(location, quantile, knots, draws, cells.angles, cells.counts / len(values))
    asked = periods.years if periods.events_per_year else ()
    survivals, effect, predictive = periods.survivals(1 - quantile), None, None
    by_group = np.full((len(groups), len(asked)), np.nan)
    if prior is not None:
        sweeps = min(options.iterations, _SWEEPS_COMPARED)
        plain = sample(sweeps, chain_seed, parts.stage(0.55, 0.8)).coefficients
        predictive, by_group = subsets.predictive_levels(
            law, cells, survivals, len(asked), parts.stage(0.8, 0.85)
        )
    overall, grouped, portions = subsets.posterior_levels(
        law, cells, survivals, len(asked), rng, parts.stage(0.85, 1)
    )
    mean = law.draw(None)
    survival = law.survival(mean, values, angles)
    described = tuple(
        subsets.describe_group(
            group,
            survival,
            law,
            asked,
            periods.events_per_year,
            grouped[:, i],
            portions[:, i],
            by_group[i],
            confidence,
        )
        for i, group in enumerate(groups)
    )
    sectors = len(options.sectors) if options.covariates.direction else 0
    curves = {
        covariate: _curves(law, axis, angles, confidence)
        for axis, covariate in enumerate(options.covariates.names)
    }
    means = law.parameters(draws, basis(cells.angles, knots)) @ law.cell_shares
    threshold, _, _, scale, shape, start = estimates(subsets.summarise(means, confidence))
    hazards = -np.log(
        np.maximum(np.sort(survival[survival < 1 - quantile]), 1e-12) / (1 - quantile)
    )
    top = round(len(values) * (1 - quantile))
    qq, discrepancy = goodness.compare_quantiles(
        observed[::-1][:top], top / len(values), law.omnidirectional(mean).level, confidence
    )
    test = (math.nan, math.nan)
    if len(hazards) >= _FEWEST_ON_EACH_SIDE // 2:
        test = goodness.anderson_darling("gpd", hazards, 0.0, options.bootstrap, rng)
    levels, curve = periods.report(1 - quantile, subsets.summarise(overall, confidence), predictive)
    if prior is not None:
        without = replace(law, coefficients=_evenly(plain, _DRAWS_SUMMARISED))
        effect = _prior_effect(prior, without, survivals, levels)
    found = posterior.convergence
    fit = ColumnFit(
        n=len(values),
        threshold=threshold.value,
        exceedances=len(hazards),
        exceedance_fraction=round(1 - quantile, 15),
        scale=scale,
        shape=shape,
        status=gpd_status(shape.value) if found.converged else "not_converged",
        return_levels=levels,
        return_curve=curve,
        qq=qq,
        goodness_of_fit=GoodnessOfFit(discrepancy, *test),
        covariates=CovariateFit(
            direction_column=options.covariates.direction_of(name),
            location=start.value,
            knots=dict(zip(options.covariates.names, knots, strict=True)),
            coefficients=dict(zip(_COEFFICIENTS, (*mean, location), strict=True)),
            convergence=ChainCheck(
                found.max_rhat, found.min_ess, found.converged, posterior.iterations
            ),
            uniformity_p_value=subsets.uniformity(survival),
            by_direction=curves.get("direction"),
            by_season=curves.get("season"),
        ),
        sectors=described[:sectors],
        months=described[sectors:],
        prior=effect,
    )
    # The kept draws are centred on the mean of all, so that the transform is the one reported.
    kept = _evenly(draws, _DRAWS_KEPT)
    return fit, replace(law, coefficients=kept + (mean - kept.mean(axis=0)))


def _prior_effect(
    prior: Prior, without: SplineLaw, survivals: Floats, levels: Sequence[ReturnLevel]
) -> PriorEffect:
    cells = without.parameters(without.coefficients, basis(without.cell_angles, without.knots))
    shapes, shares = (
        cells[:, 4] @ without.cell_shares,
        np.tile(without.cell_shares, (len(cells), 1)),
    )
    drawn = mixture_levels(cells, shares, without.quantile, survivals[: len(levels)])
    mean, sd = float(shapes.mean()), float(shapes.std())
    shifts = (
        LevelShift(row.period, own, row.level.value - own)
        for row, own in zip(levels, np.median(drawn, axis=0).tolist(), strict=True)
    )
    conflict = abs(mean - prior.mean) > CONFLICT * math.hypot(sd, prior.sd)
    return PriorEffect(prior.mean, prior.sd, mean, sd, conflict, tuple(shifts))


def _usable_rows(name: str, values: Floats, angles: Floats, quantile: float) -> Ints:
    """Complete rows in ascending order, so that the order they came in changes nothing."""
    rows = np.flatnonzero(~np.isnan(values) & ~np.isnan(angles).any(axis=0))
    needed = max(
        FEWEST_STORMS, math.ceil(_FEWEST_ON_EACH_SIDE / min(quantile, 1 - quantile) - 1e-9)
    )
    if len(rows) < needed:
        raise InputError(
            "too_few_exceedances",
            f"Column '{name}' has {len(rows)} values with their covariates, and gamma_gpd at "
            f"quantile {quantile:g} needs {needed}. Pick more storms, or use the gpd model.",
        )
    commonest = np.unique(values[rows], return_counts=True)[1].max() / len(rows)
    if commonest > 0.25:
        raise InputError(
            "tied_exceedances",
            f"{commonest:.0%} of column '{name}' is one value, which no gamma law can describe. "
            "Run storm-peaks first, or use the gpd model.",
        )
    return rows[np.lexsort((*angles[:, rows], values[rows]))]


def _groups(options: SplineOptions, angles: Floats, months: Ints | None) -> list[subsets.Group]:
    groups = []
    if options.covariates.direction:
        for sector in options.sectors:
            name = sector.name or f"{sector.from_deg:.4g}° to {sector.to_deg:.4g}°"
            groups.append(subsets.Group(name, sector.holds(angles[0]), sector))
    if options.covariates.season and months is not None:
        for month in range(1, 13):
            groups.append(subsets.Group(calendar.month_abbr[month], months == month))
    return groups


def _curves(law: SplineLaw, axis: int, angles: Floats, confidence: float) -> ParameterCurves:
    factors = [
        basis(_CURVE_ANGLES[None], [count])
        if i == axis
        else basis(angles[[i]], [count]).mean(1)[:, None]
        for i, count in enumerate(law.knots)
    ]
    splines = factors[0] if len(factors) == 1 else np.kron(*factors)
    draws = law.parameters(law.coefficients, splines)
    found = subsets.summarise(draws[:, :5], confidence)
    threshold, gamma_shape, gamma_scale, scale, shape = map(
        Band, found.value, found.lower, found.upper
    )
    return ParameterCurves(_CURVE_ANGLES, threshold, scale, shape, gamma_shape, gamma_scale)


def _evenly(items: Floats, most: int) -> Floats:
    return items[np.linspace(0, len(items) - 1, min(most, len(items))).astype(np.int64)]
