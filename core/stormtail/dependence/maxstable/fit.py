"""Fit a max-stable process, or its inverse, to block maxima or storm peaks."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import fields, replace

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Seed, child_seeds
from stormtail.base.results import Estimate
from stormtail.base.sample import Sample
from stormtail.base.sites import Sites
from stormtail.dependence.maxstable import wording
from stormtail.dependence.maxstable.estimation import Estimation, Study
from stormtail.dependence.maxstable.fitted import FittedProcess
from stormtail.dependence.maxstable.layout import Line, Pairs, choose_lines, spans_plane
from stormtail.dependence.maxstable.likelihood import censoring_level
from stormtail.dependence.maxstable.madogram import bin_pairs, f_madogram
from stormtail.dependence.maxstable.results import (
    MaxStableFit,
    PairTable,
    Ranked,
    Transect,
    VerdictCount,
)
from stormtail.dependence.maxstable.specification import Model, Specification
from stormtail.dependence.maxstable.uncertainty import (
    Repeater,
    Uncertain,
    has_posterior,
    quantify,
    were_estimated,
)
from stormtail.margins.transform import MarginsChoice, as_margins
from stormtail.numerics.serial import serial_dependence

# Gives the class of dependence of each of some pairs of columns.
Judge = Callable[[list[tuple[str, str]], Parts], list[str]]

_REPLICATES = 200
_FEWEST_EXCEEDANCES = 5
_PAIRS_JUDGED = 20
_FEWEST_ROWS_JUDGED = 100
_LINE_DRAWS = 400


def fit_process(
    sample: Sample,
    sites: Sites,
    specification: Specification,
    margins: MarginsChoice,
    judge: Judge | None,
    rng: Seed,
    parts: Parts,
) -> MaxStableFit:
    """The work of `stormtail.fit_max_stable`, which supplies the diagnostics as `judge`."""
    margins = as_margins(
        margins or "empirical", sample.names, quantile=specification.censoring_quantile or 0.5
    )
    main, others = specification.model, specification.others
    quantile, confidence = specification.censoring_quantile, specification.confidence
    if len(sites) != len(sample.names):
        raise InputError(
            "sites_mismatch",
            f"There are {len(sample.names)} columns but {len(sites)} sites. Give one for each.",
        )
    specification.check(sample.rows)
    sample.require_varying()
    pairs, left_out = specification.pairs(sites, sample.values)
    lines = choose_lines(sample.names, sites.plane(), specification.transects)
    standardised = margins.standardise(sample)
    laplace = standardised.laplace
    _check_exceedances(sample.names, laplace, quantile)
    serial = serial_dependence(laplace)
    study = Study(laplace, pairs, quantile, serial.block, were_estimated(margins, laplace))

    posterior = has_posterior(margins, sample, standardised)
    repeats = 3 * (specification.method == "bayes") + specification.bootstrap / 20 + 2 * posterior
    fitting, repeating, comparing, lining, judging = _stages(
        parts, [1, repeats, len(others), len(lines) / 100, 0.3 * bool(judge)]
    )
    madogram = f_madogram(laplace, pairs)
    plain = quantile is None and not main.inverted
    theta = madogram.theta if plain else study.empirical_theta(inverted=main.inverted)
    likelihood = study.likelihood(main, parts)
    fit = study.fit(likelihood, theta, fitting)
    fit_seed, replicate_seed = child_seeds(rng, 2)
    repeater = Repeater(sample, margins, posterior, study, likelihood.detached(), fit)
    found = quantify(repeater, specification, fit_seed, repeating)
    point, distance = found.around.points[0], float(np.median(pairs.distance))
    table = PairTable(
        pairs.first,
        pairs.second,
        tuple(sample.names[j] for j in pairs.first),
        tuple(sample.names[j] for j in pairs.second),
        madogram.rows,
        pairs.distance,
        pairs.bearing,
        madogram.nu,
        madogram.theta,
        theta,
        main.theta(point, pairs.east, pairs.north),
    )
    bins = bin_pairs(table, by_sector=spans_plane(pairs))
    comparison = _rank_models(study, fit, others, confidence, comparing)
    # smooth and dof stay at their values in the plane, so that the transects' σ are comparable.
    held = {k: v for k, v in main.process(point).parameters.items() if k in ("smooth", "dof")}
    shared = (study, Model(main.model, main.inverted, fixed=held), distance, confidence)
    along = tuple(lining.map(_fit_line, shared, lines * fit.usable))
    verdicts = _count_verdicts(table, sample.rows, judge, judging) if judge else None
    ellipse, orientations = found.around.ellipse(), found.around.orientations(distance)
    near = (distance, [orientation.theta for orientation in orientations])
    warnings = (
        *wording.about_fit(fit),
        *found.warnings,
        *wording.about_model(main, bins, verdicts),
        *wording.about_data(sample, study, left_out),
        *wording.about_others(comparison, along),
        *standardised.warnings,
        *serial.warnings(),
    )
    process = FittedProcess(main, point if fit.usable else np.full(len(point), np.nan), sites)
    draws = found.around.points[1 : _REPLICATES + 1]
    return MaxStableFit(
        summary=wording.summarise(fit, study, near, ellipse, comparison, verdicts),
        status=fit.status,
        censoring_quantile=quantile,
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
        warnings=warnings,
        chains=found.chains,
        fitted=process.whole(sample, margins, draws, warnings, replicate_seed),
    )


def _stages(parts: Parts, efforts: Sequence[float]) -> list[Parts]:
    ends = (np.cumsum([0, *efforts]) / sum(efforts)).tolist()
    return [parts.stage(start, stop) for start, stop in itertools.pairwise(ends)]


def _check_exceedances(names: Sequence[str], laplace: Floats, quantile: float | None) -> None:
    counts = np.sum(laplace > censoring_level(quantile), axis=0)
    if counts.min() < _FEWEST_EXCEEDANCES:
        remedy = (
            "Leave it out" if quantile is None else "Lower `censoring_quantile`, or leave it out"
        )
        raise InputError(
            "too_few_exceedances",
            f"Column '{names[int(counts.argmin())]}' has {counts.min()} uncensored values, and a "
            f"fit needs {_FEWEST_EXCEEDANCES} at every site. {remedy}.",
        )


def _count_verdicts(table: PairTable, rows: int, judge: Judge, parts: Parts) -> VerdictCount | None:
    """For pairs spread evenly over the distances; None with too few rows for any verdict."""
    if rows < _FEWEST_ROWS_JUDGED:
        return None
    places = np.unique(np.linspace(0, len(table.x) - 1, _PAIRS_JUDGED).astype(int))
    chosen = np.argsort(table.distance_km, kind="stable")[places]
    classes = judge([(table.x[pair], table.y[pair]) for pair in chosen], parts)
    return VerdictCount(*(classes.count(field.name) for field in fields(VerdictCount)))


def _rank_models(
    study: Study, main: Estimation, others: Sequence[Model], confidence: float, parts: Parts
) -> tuple[Ranked, ...]:
    """Best first; those with no CLIC come last."""
    if not others:
        return ()
    fits = [main, *parts.map(Study.fit_model, study, others)]
    fits.sort(key=lambda fit: fit.clic if fit.usable else math.inf)
    return tuple(
        Ranked(
            fit.model.model,
            fit.model.inverted,
            fit.model.anisotropic,
            fit.model.title,
            fit.status,
            fit.intervals(confidence),
            fit.deviance,
            fit.clic,
            fit.clic - fits[0].clic,
        )
        for fit in fits
    )


def _fit_line(shared: tuple[Study, Model, float, float], line: Line) -> Transect:
    """A fit along one line of sites, to set beside the fit in the plane."""
    study, model, distance, confidence = shared
    place = np.full(study.laplace.shape[1], -1)
    place[line.columns] = np.arange(len(line.columns))
    pairs = study.pairs.where((place[study.pairs.first] >= 0) & (place[study.pairs.second] >= 0))
    where = (line.name, line.names, line.bearing_deg, line.offset_km, line.length_km)
    if not len(pairs):
        return Transect(*where, "not_identified", Estimate(math.nan), Estimate(math.nan))
    pairs = Pairs(place[pairs.first], place[pairs.second], pairs.east, pairs.north, pairs.weight)
    fit = replace(study, laplace=study.laplace[:, line.columns], pairs=pairs).fit_model(model)
    if fit.status != "converged":
        return Transect(*where, fit.status, Estimate(math.nan), Estimate(math.nan))
    # With one coordinate, evenly spaced quantiles serve as draws and need no seed.
    quantiles = special.ndtri(np.linspace(0, 1, _LINE_DRAWS + 2)[1:-1])
    points = fit.point + np.r_[0.0, quantiles][:, None] * np.sqrt(fit.widened(confidence))
    uncertain, north = Uncertain(model, points, confidence), np.zeros(1)
    theta = uncertain.theta(np.array([distance]), north)[0]
    return Transect(*where, fit.status, uncertain.sigma(north)[0], theta)
