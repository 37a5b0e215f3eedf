"""Spatial conditional extremes (Shooter, Ross, Tawn and Jonathan 2019)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.results import Caution
from stormtail.base.sample import Data, as_sample
from stormtail.base.sites import Sites
from stormtail.dependence import direction as directed
from stormtail.dependence.sce import wording
from stormtail.dependence.sce.by_direction import by_direction
from stormtail.dependence.sce.choice import check_bands, choose
from stormtail.dependence.sce.classes import group_pairs
from stormtail.dependence.sce.estimation import (
    Estimation,
    at_quantile,
    estimate,
    find_maximum,
    resample,
)
from stormtail.dependence.sce.events import Events, find_events
from stormtail.dependence.sce.fitted import SceDependence, dependence, fitted_sce
from stormtail.dependence.sce.forms import DistanceForm, Model, ModelChoice, Residuals
from stormtail.dependence.sce.lags import (
    check_pairs,
    check_profiles,
    lag_estimates,
    named_draws,
    observe,
    scalar_estimates,
)
from stormtail.dependence.sce.results import ByDirection, Comparison, SceFit, Stability
from stormtail.dependence.sce.specification import (
    FEWEST_ITERATIONS,
    STABILITY_QUANTILES,
    default_iterations,
    default_resamples,
    specify,
    suits_gpd,
)
from stormtail.margins.transform import MarginsChoice, as_margins
from stormtail.numerics.serial import serial_dependence


def fit_sce(
    data: Data,
    sites: Sites,
    *,
    model: ModelChoice | None = None,
    quantile: float = 0.9,
    given: Sequence[str] | None = None,
    constrain: bool = False,
    anisotropic: bool = False,
    residuals: Residuals = "normal",
    knots: int = 5,
    conditioning_value: float = 5.0,
    compare: Sequence[Model] = (),
    stability_quantiles: Sequence[float] = STABILITY_QUANTILES,
    iterations: int | None = None,
    chains: int = 4,
    margins: MarginsChoice = None,
    direction: ArrayLike | None = None,
    bootstrap: int | None = None,
    confidence: float = 0.95,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> SceFit:
    """Fit the sea at every site, given that it is extreme at one.

    On Laplace margins, given X = x above its `quantile`, the site at distance h is

        α(h)·x + x^β(h)·(μ(h) + σ(h)·Z(h)),    0 ≤ α ≤ 1, 0 ≤ β < 1, |μ| ≤ 2, 0 < σ ≤ 3,

    with Z a correlated field of unit variance. The pseudo-likelihood pools the sites in `given`
    (by default all). On a transect, `free` has four parameters a lag and `parametric_alpha` has
    α = exp(−(h/κ₁)^κ₂). `distance` takes any layout, with that α and the rest linear between
    `knots`. `auto` chooses among them by held-out storms, with `skewed` residuals and anisotropy
    where those predict better. Intervals come from resampling whole storms, with the posterior's
    beside them. Margins default to a GPD above `quantile`, or to ranks if a column has under 15
    exceedances.
    `direction`, in degrees for each row or each value, adds the fit `by_direction`.

    Shooter, Ross, Tawn and Jonathan (2019); Wadsworth and Tawn (2022) for `distance`.

    >>> km = 50.0 * np.arange(5)
    >>> correlation = np.exp(-np.abs(km[:, None] - km) / 200)
    >>> storms = np.random.default_rng(1).multivariate_normal(0 * km, correlation, 2000)
    >>> fit = fit_sce(storms, Sites.from_xy(km, 0 * km), bootstrap=20)
    >>> fit.model, fit.convergence.converged, [lag.distance_km for lag in fit.lags]
    ('free', True, [50.0, 100.0, 150.0, 200.0])
    """
    sample = as_sample(data)
    specification = specify(
        sample.names,
        sites,
        model=model,
        quantile=quantile,
        given=given,
        constrain=constrain,
        anisotropic=anisotropic,
        residuals=residuals,
        knots=knots,
        compare=compare,
        conditioning_value=conditioning_value,
        stability_quantiles=stability_quantiles,
    )
    resamples = default_resamples(specification, sample.rows) if bootstrap is None else bootstrap
    _check_effort(iterations, chains, resamples, confidence)
    sample.require_varying()
    angles = (
        None if direction is None else directed.as_direction_table(direction, sample.values.shape)
    )
    if margins is None:
        fewest = int(np.count_nonzero(~np.isnan(sample.values), axis=0).min())
        margins = "gpd" if suits_gpd(fewest, quantile) else "empirical"
    margins = as_margins(margins, sample.names, quantile=quantile)
    standardised = margins.standardise(sample)
    events = find_events(standardised.laplace, specification.given, quantile)
    serial = serial_dependence(sample.values)
    for_chains, for_resamples, for_stability, for_checks, for_margins, for_direction = child_seeds(
        rng, 6
    )

    choice = None
    if specification.automatic:
        choice = choose(specification, events, parts.stage(0, 0.15))
        specification, parts = choice.specification, parts.stage(0.15, 1)
    models = dict.fromkeys([specification.model, *compare])
    variants = [replace(specification, model=name) for name in models]
    sweeps = iterations or default_iterations(variants, sample.rows)
    sampling = parts.stage(0, 0.45 if resamples else 0.85)
    estimations = []
    for i, variant in enumerate(variants):
        share = sampling.stage(i / len(models), (i + 1) / len(models))
        estimations.append(estimate(variant, events, chains, sweeps, for_chains, share))
    main, x = estimations[0], conditioning_value
    form, point = main.reported(events)
    replicates = resample(
        main, sample, margins, resamples, serial.block, for_resamples, parts.stage(0.45, 0.85)
    )
    resampled = replicates.values.reshape(-1, len(point))

    fit, generator = dependence(form, point, quantile), np.random.default_rng(for_checks)
    classes = group_pairs(form, point, events)
    observed = observe(fit, events, classes, x)
    lags = lag_estimates(main, fit, resampled, classes, observed, x, confidence)
    bands = check_bands(fit, events, classes, choice.predicted if choice else None)
    lags = tuple(replace(lag, band=band) for lag, band in zip(lags, bands, strict=True))
    parameters = scalar_estimates(form, point, resampled, confidence)
    posterior = scalar_estimates(main.form, main.run.mean, main.run.points, confidence)
    comparison = _compare(estimations)
    cost = _constraint_cost(main, events)
    storms = len(np.unique(events.row))
    on_bound, bound_warnings = wording.bounds_met(main)
    scan = _scan(
        main,
        fit,
        events,
        classes.distance_km,
        x,
        stability_quantiles,
        for_stability,
        parts.stage(0.85, 1),
    )
    turned, test, about_direction = tuple[ByDirection, ...](), None, list[Caution]()
    if angles is not None:
        turned, test = by_direction(
            specification, fit, resampled, events.laplace, angles, km=classes.distance_km, x=x,
            block=serial.block, confidence=confidence, rng=np.random.default_rng(for_direction),
        )  # fmt: skip
        about_direction += directed.cautions(events.laplace, angles, test is None)
    warnings = (
        *wording.doubts(main, lags, storms, cost, comparison),
        *bound_warnings,
        *standardised.warnings,
        *serial.warnings(),
        *replicates.warnings(),
        *about_direction,
    )
    return SceFit(
        summary=wording.summarise(main, lags, parameters, comparison, x, choice is not None)
        + wording.about_direction(turned, test),
        model=form.model,
        threshold=events.threshold,
        conditioning_value=x,
        exceedances=len(events.x),
        storms=storms,
        step_km=form.step_km,
        lags=lags,
        rho=parameters["rho"],
        parameters=parameters,
        posterior_parameters=posterior,
        knots_km=tuple(form.knots_km.tolist()) if isinstance(form, DistanceForm) else (),
        log_likelihood=main.top.value,
        constraint_cost=cost,
        on_bound=on_bound,
        dic=main.dic,
        effective_parameters=main.effective_parameters,
        convergence=main.convergence,
        block_length=serial.block,
        comparison=comparison,
        stability=scan,
        pair_checks=check_pairs(fit, events, classes, generator),
        profiles=check_profiles(fit, events, classes, sample.names, confidence, generator),
        draws=named_draws(main),
        fitted=fitted_sce(
            sample, margins, fit, resampled, warnings, for_margins, parts.stage(1, 1)
        ),
        warnings=warnings,
        residuals=specification.residuals if form.model == "distance" else "normal",
        candidates=choice.candidates if choice else (),
        by_direction=turned,
        direction_test=test,
    )


def _check_effort(iterations: int | None, chains: int, resamples: int, confidence: float) -> None:
    if iterations is not None and iterations < FEWEST_ITERATIONS:
        raise InputError("bad_option", f"`iterations` must be {FEWEST_ITERATIONS} or more.")
    if chains < 1 or resamples < 0 or not 0 < confidence < 1:
        raise InputError(
            "bad_option",
            "`chains` must be 1 or more, `bootstrap` 0 or more, and `confidence` between 0 and 1.",
        )


def _constraint_cost(estimation: Estimation, events: Events) -> float:
    if not estimation.specification.constrain:
        return 0.0
    unconstrained = find_maximum(replace(estimation.specification, constrain=False), events)[1]
    return max(0.0, unconstrained.value - estimation.top.value)


def _compare(estimations: Sequence[Estimation]) -> tuple[Comparison, ...]:
    if len(estimations) < 2:
        return ()
    least = min(estimation.dic for estimation in estimations)
    return tuple(
        Comparison(
            estimation.form.model,
            len(estimation.form.names),
            estimation.top.value,
            estimation.effective_parameters,
            estimation.dic,
            estimation.dic - least,
            estimation.convergence,
        )
        for estimation in estimations
    )


def _scan(
    estimation: Estimation,
    reported: SceDependence,
    events: Events,
    distance_km: Floats,
    x: float,
    quantiles: Sequence[float],
    rng: Seed,
    parts: Parts,
) -> tuple[Stability, ...]:
    """The estimates at each of those thresholds and at the fit's own, on the same margins."""
    if not len(quantiles):
        return ()
    own = estimation.specification.quantile
    others = sorted(set(quantiles) - {own})
    items = list(zip(others, child_seeds(rng, len(others)), strict=True))
    fits = parts.map(at_quantile, (estimation.refit(), events.laplace), items)
    found = dict(zip(others, fits, strict=True)) | {own: (reported.form, reported.point)}
    scan = []
    for quantile, fit in sorted(found.items()):
        if isinstance(fit, str):
            scan.append(Stability(quantile, fit))
            continue
        curves = fit[0].curves(fit[1], distance_km)
        shown = (curves.alpha, curves.beta, curves.mean(x), curves.sd(x))
        scan.append(Stability(quantile, "ok", *(tuple(values.tolist()) for values in shown)))
    return tuple(scan)
