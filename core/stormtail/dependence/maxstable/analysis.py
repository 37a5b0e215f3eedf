"""Fit a max-stable process, or its inverse, to block maxima or storm peaks."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from stormtail.base.cache import Cache
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.sample import Data, as_sample
from stormtail.base.sites import Sites
from stormtail.dependence.maxstable import cautions, checks
from stormtail.dependence.maxstable.comparison import rank_models, rivals
from stormtail.dependence.maxstable.curves import bin_pairs, model_theta
from stormtail.dependence.maxstable.fitted import FittedProcess
from stormtail.dependence.maxstable.layout import spans_plane
from stormtail.dependence.maxstable.madogram import f_madogram
from stormtail.dependence.maxstable.margin_effects import Repeater, has_posterior, were_estimated
from stormtail.dependence.maxstable.parameters import Model, ModelName
from stormtail.dependence.maxstable.results import MaxStableFit, PairTable
from stormtail.dependence.maxstable.study import Study
from stormtail.dependence.maxstable.transects import choose_lines, fit_transects
from stormtail.dependence.maxstable.uncertainty import Inference, quantify
from stormtail.margins.transform import EmpiricalMargins, KnownMargins, Margins
from stormtail.numerics.serial import serial_dependence

_REPLICATES = 200


def fit_max_stable(
    data: Data,
    sites: Sites,
    *,
    model: ModelName = "brown_resnick",
    inverted: bool = False,
    anisotropic: bool = False,
    censoring_quantile: float | Literal["auto"] | None = "auto",
    fixed: Mapping[str, float] | None = None,
    max_distance_km: float | None = None,
    weight_distance_km: float | None = None,
    method: Literal["likelihood", "bayes"] = "likelihood",
    iterations: int = 3000,
    chains: int = 4,
    compare: Sequence[Model | ModelName] = (),
    transects: Mapping[str, Sequence[str]] | None = None,
    verdict: bool = True,
    margins: Margins | None = None,
    bootstrap: int = 0,
    confidence: float = 0.95,
    cache: Cache | None = None,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> MaxStableFit:
    """Fit a max-stable process by pairwise composite likelihood.

    With F = exp(−V) on unit Fréchet margins, each pair of sites and event adds log ∂²F, log ∂F or
    log F as both, one or neither exceed `censoring_quantile`; None, for block maxima, censors
    nothing, and "auto" is None up to 150 rows, 0.8 below 500 and 0.9 from there. V depends on the
    offset h through (h/range)^smooth, or (hᵀΣ⁻¹h)^(smooth/2) if anisotropic.

    range > 0 (km), Σ is positive definite (km²), 0 < smooth ≤ 2 and 0.2 ≤ dof ≤ 100. Margins are
    ranks by default. `transects` names lines of columns; by default those of a grid are found.
    Check the result's `status` before using it.

    Ross, Kereszturi, van Nee, Randell and Jonathan (2017), On the spatial dependence of extreme
    ocean storm seas.

    >>> from stormtail.dependence.processes.simulation import simulate
    >>> sites = Sites.from_xy([0, 10, 30, 60], [0, 0, 0, 0])
    >>> storms = simulate("brown_resnick", sites, n=2000, range=40, smooth=1)
    >>> fit = fit_max_stable(storms.sample, sites, verdict=False)
    >>> fit.status, fit.parameters["range"].lower < 40 < fit.parameters["range"].upper
    ('converged', True)
    """
    sample, margins = as_sample(data), margins or EmpiricalMargins()
    if len(sites) != len(sample.names):
        raise InputError(
            "sites_mismatch",
            f"There are {len(sample.names)} columns but {len(sites)} sites. Give one for each.",
        )
    if censoring_quantile == "auto":
        censoring_quantile = checks.default_censoring(sample.rows)
    checks.check_options(
        rows=sample.rows,
        censoring_quantile=censoring_quantile,
        method=method,
        bootstrap=bootstrap,
        confidence=confidence,
        iterations=iterations,
        chains=chains,
    )
    sample.require_varying()
    main = Model(model, inverted, anisotropic, fixed)
    others = rivals(main, compare)
    pairs, left_out = checks.usable_pairs(
        sites, [main, *others], max_distance_km, weight_distance_km, sample.values
    )
    lines = choose_lines(sample.names, sites.plane(), transects)
    standardised = margins.standardise(sample)
    laplace = standardised.laplace
    checks.check_exceedances(sample.names, laplace, censoring_quantile)
    serial = serial_dependence(laplace)
    study = Study(
        laplace, pairs, censoring_quantile, serial.block, were_estimated(margins, laplace)
    )

    posterior = has_posterior(margins, sample, standardised)
    how = Inference(
        method == "bayes",
        iterations,
        chains,
        bootstrap,
        serial.block,
        confidence,
        margins_have_posterior=posterior,
        ranks_stand_in=posterior or (study.ranked and isinstance(margins, KnownMargins)),
    )
    repeats = 3 * how.bayes + bootstrap / 20 + 2 * how.margins_have_posterior
    fitting, repeating, comparing, lining, judging = _stages(
        parts, [1, repeats, len(others), len(lines) / 100, 0.3 * verdict]
    )
    madogram = f_madogram(laplace, pairs)
    plain = censoring_quantile is None and not inverted
    theta = madogram.theta if plain else study.empirical_theta(inverted=inverted)
    likelihood = study.likelihood(main, parts)
    fit = study.fit(likelihood, theta, fitting)
    fit_seed, replicate_seed = child_seeds(rng, 2)
    found = quantify(
        Repeater(sample, margins, likelihood.detached(), fit), how, fit_seed, repeating
    )
    point, distance = found.around.points[0], float(np.median(pairs.distance))
    table = PairTable(
        pairs.first,
        pairs.second,
        madogram.rows,
        pairs.distance,
        pairs.bearing,
        madogram.nu,
        madogram.theta,
        theta,
        model_theta(main, point, pairs.east, pairs.north),
    )
    bins = bin_pairs(table, by_sector=spans_plane(pairs))
    comparison = rank_models(study, fit, others, confidence, comparing)
    along = fit_transects(
        study,
        lines * fit.usable,
        main,
        point,
        distance_km=distance,
        confidence=confidence,
        parts=lining,
    )
    verdicts = cautions.count_verdicts(sample, study, cache, judging) if verdict else None
    ellipse, orientations = found.around.ellipse(), found.around.orientations(distance)
    near = (distance, [orientation.theta for orientation in orientations])
    return MaxStableFit(
        summary=cautions.summarise(fit, study, near, ellipse, comparison, verdicts),
        status=fit.status,
        censoring_quantile=censoring_quantile,
        parameters=found.parameters,
        on_bound=fit.on_bound,
        standard_errors=fit.standard_errors(fit.sandwich),
        standard_errors_with_margins=found.standard_errors,
        deviance=fit.deviance,
        clic=fit.clic,
        effective_parameters=fit.effective_parameters,
        n=sample.rows,
        pairs_used=len(pairs),
        ellipse=ellipse,
        extremal_coefficient=found.around.curves(float(pairs.distance.max())),
        reference_distance_km=distance,
        orientations=orientations,
        transects=along,
        madogram=table,
        madogram_bins=bins,
        comparison=comparison,
        convergence=found.convergence,
        verdicts=verdicts,
        warnings=(
            *cautions.about_fit(fit),
            *found.warnings,
            *cautions.about_model(main, bins, verdicts),
            *cautions.about_data(sample, study, left_out),
            *cautions.about_others(comparison, along),
            *standardised.warnings,
            *serial.warnings(),
        ),
        chains=found.chains,
        fitted=FittedProcess(
            main,
            point if fit.usable else np.full(len(point), np.nan),
            found.around.points[1 : _REPLICATES + 1],
            sites,
            sample,
            margins,
            serial.block,
            int(replicate_seed.generate_state(1)[0]),
        ),
    )


def _stages(parts: Parts, efforts: Sequence[float]) -> list[Parts]:
    ends = (np.cumsum([0, *efforts]) / sum(efforts)).tolist()
    return [parts.stage(start, stop) for start, stop in itertools.pairwise(ends)]
