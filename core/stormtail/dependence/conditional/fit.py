"""The conditional extremes analysis: margins, fits, checks, and one bootstrap through them all."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.results import Caution, Estimate
from stormtail.base.sample import Data, Sample, as_sample
from stormtail.dependence import direction as directed
from stormtail.dependence.conditional import wording, workload
from stormtail.dependence.conditional.by_direction import Directed, with_directions
from stormtail.dependence.conditional.fitted import ConditionalDraws, ConditionalModel, seed_parts
from stormtail.dependence.conditional.likelihood import FEWEST_ROWS
from stormtail.dependence.conditional.model import GivenFit, fit_above, fit_given, thresholds_of
from stormtail.dependence.conditional.results import (
    ConditionalExtremes,
    ConditionalFit,
    PairView,
    ResidualCheck,
    ResponseFit,
    StabilityPoint,
)
from stormtail.dependence.fitted import fitted_model
from stormtail.margins.scales import survival_from_laplace
from stormtail.margins.transform import Margins, MarginsChoice, Standardised, as_margins
from stormtail.numerics import resampling
from stormtail.numerics.ranks import average_ranks
from stormtail.numerics.serial import serial_dependence

CONDITIONING_VALUE = 5.0
_PAIRS_VIEWED = 12


def fit_conditional_extremes(
    data: Data,
    *,
    given: Sequence[str] | None = None,
    quantile: float = 0.9,
    constrain: bool = True,
    stability_quantiles: Sequence[float] | None = None,
    margins: MarginsChoice = None,
    direction: ArrayLike | None = None,
    bootstrap: int | None = None,
    confidence: float = 0.95,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> ConditionalExtremes:
    """Fit how every other variable behaves when one is extreme.

    On Laplace margins, for X above its sample `quantile` (½ ≤ quantile < 1),

        Y = αX + X^β·Z,    −1 ≤ α ≤ 1,  β < 1,

    where Z has mean μ and standard deviation σ and does not depend on X (Heffernan and Tawn
    2004). `constrain` adds the conditions of Keef, Papastathopoulos and Tawn (2013). Each column
    of `given` (default: all) is X in turn. Margins default to a GPD above `quantile`. The fit is
    repeated at `stability_quantiles`; those and `bootstrap` default to what suits the job's size.
    `direction`, in degrees for each row or each value, adds each response's α `by_direction`.

    >>> x, noise = np.random.default_rng(1).normal(size=(2, 2000))
    >>> fit = fit_conditional_extremes({"a": x, "b": -x + 0.5 * noise}, given=["a"], bootstrap=0)
    >>> fit.fits[0].responses["b"].alpha.value < -0.5
    True
    """
    sample = as_sample(data)
    columns = _given_columns(sample, given)
    pairs = len(columns) * (len(sample.names) - 1)
    if stability_quantiles is None:
        stability_quantiles = workload.default_stability_quantiles(sample.rows, pairs, quantile)
    stability = sorted(set(stability_quantiles))
    quantiles = [quantile, *(q for q in stability if q != quantile)]
    _check_options(quantiles, bootstrap, confidence)
    angles = (
        None if direction is None else directed.as_direction_table(direction, sample.values.shape)
    )
    seconds = workload.resample_seconds(sample.rows, len(sample.names), pairs, quantiles)
    resamples = workload.default_resamples(seconds) if bootstrap is None else bootstrap

    margins = as_margins(margins, sample.names, quantile=quantile)
    scaled = margins.standardise(sample)
    serial = serial_dependence(sample.values)
    root = child_seeds(rng, 1)[0] if isinstance(rng, np.random.Generator) else rng
    model = _Settings(sample, margins, columns, quantile, constrain)
    for column in columns:
        _require_exceedances(sample.names[column], scaled.laplace[:, column], quantile)
    replicates = resampling.bootstrap(
        _resample,
        (model, quantiles),
        rows=sample.rows,
        resamples=resamples,
        block=serial.block,
        batch=max(1, min(25, int(0.2 / seconds))),
        rng=root,
        parts=parts.stage(0.0, 0.9),
    )
    shape = (len(columns), len(quantiles), len(sample.names), 7)
    limits = np.stack(replicates.limits(shape, confidence), axis=-1)[..., :5, :]
    work = _Work(model, scaled, quantiles, stability, serial.inflation)
    fits = parts.stage(0.9, 1.0).map(_describe, work, list(zip(columns, limits, strict=True)))
    if all(np.isnan(each.alpha.value) for fit in fits for each in fit.responses.values()):
        raise InputError(
            "too_few_exceedances",
            f"No pair of columns shares {FEWEST_ROWS} exceedances. Lower the quantile, or choose "
            "columns that were observed together.",
        )
    *seeds, own, for_direction = child_seeds(root, resamples + 2)
    about_direction = list[Caution]()
    if angles is not None:
        freed = directed.without_direction(scaled.laplace, angles)
        turning = Directed(
            freed, angles, sample.names, quantile, constrain, serial.block, CONDITIONING_VALUE,
            confidence,
        )  # fmt: skip
        resampled = replicates.values.reshape(-1, *shape)[:, :, 0, :, 0:5:4].swapaxes(0, 1)
        items = zip(fits, resampled, child_seeds(for_direction, len(fits)), strict=True)
        fits = parts.stage(1.0, 1.0).map(with_directions, turning, list(items))
        untested = sum(not each.direction_test for fit in fits for each in fit.responses.values())
        about_direction += directed.cautions(scaled.laplace, angles, untested)
    warnings = (
        *about_direction,
        *scaled.warnings,
        *serial.warnings(),
        *wording.cautions(fits),
        *replicates.warnings(),
        *_missing_intervals(replicates.values),
    )
    kept = list(itertools.compress(seeds, replicates.succeeded))
    point = ConditionalModel(
        scaled.laplace, columns, quantile, constrain, _coefficients(fits, sample)
    )
    drawn = replicates.values.reshape(len(kept), *shape)[:, :, 0, :, 5:].copy()
    draws = ConditionalDraws(point, serial.block, *seed_parts(kept), drawn)
    return ConditionalExtremes(
        wording.summarise(fits) + wording.about_direction(fits),
        tuple(fits),
        CONDITIONING_VALUE,
        resamples,
        serial.block,
        tuple(_views(model, scaled)),
        warnings,
        fitted_model(sample, margins, point, draws, len(kept), warnings, own, parts.stage(1, 1)),
    )


@dataclass(frozen=True, eq=False)
class _Settings:
    sample: Sample
    margins: Margins
    given: tuple[int, ...]
    quantile: float
    constrain: bool


@dataclass(frozen=True, eq=False)
class _Work:
    model: _Settings
    scaled: Standardised
    quantiles: list[float]
    stability: list[float]
    inflation: float


def _coefficients(fits: Sequence[ConditionalFit], sample: Sample) -> Floats:
    """α and β by given column and response."""
    table = np.zeros((len(fits), len(sample.names), 2))
    for rows, fit in zip(table, fits, strict=True):
        others = np.arange(len(rows)) != sample.index(fit.given)
        rows[others] = [(each.alpha.value, each.beta.value) for each in fit.responses.values()]
    return table


def _given_columns(sample: Sample, given: Sequence[str] | None) -> tuple[int, ...]:
    if len(sample.names) < 2:
        raise InputError("too_few_columns", "Conditional extremes need two columns or more.")
    sample.require_varying()
    names = [given] if isinstance(given, str) else given or sample.names
    return tuple(sample.index(name) for name in dict.fromkeys(names))


def _check_options(quantiles: list[float], bootstrap: int | None, confidence: float) -> None:
    if not all(0.5 <= quantile < 1 for quantile in quantiles):
        raise InputError("bad_quantile", "A threshold's quantile must be at least 0.5 and under 1.")
    if not 0 < confidence < 1:
        raise InputError("bad_confidence", "confidence must lie between 0 and 1.")
    if bootstrap is not None and bootstrap < 0:
        raise InputError("bad_bootstrap", "bootstrap is a number of resamples: 0 or more.")


def _require_exceedances(name: str, x: Floats, quantile: float) -> None:
    above = x[x > thresholds_of(x, np.array([quantile]))]
    if len(above) < FEWEST_ROWS or above.min() == above.max():
        raise InputError(
            "too_few_exceedances",
            f"Column '{name}' has {len(above)} exceedances of its {quantile:g} quantile, and the "
            f"fit needs {FEWEST_ROWS} that are not all tied. Lower the quantile or send more rows.",
        )


def _resample(
    shared: tuple[_Settings, list[float]], rows: Ints, rng: np.random.Generator
) -> Floats:
    model, quantiles = shared
    laplace = model.margins.standardise(model.sample, rows, rng).laplace
    scans = [_scan(laplace, j, quantiles, model.constrain, resample=True) for j in model.given]
    return np.array(scans)[..., :7]


def _scan(
    laplace: Floats, given: int, quantiles: list[float], constrain: bool, *, resample: bool = False
) -> Floats:
    """By quantile and column: α, β, μ, σ, the conditional mean, the free α and β, and the count."""
    x = laplace[:, given]
    others = np.arange(laplace.shape[1]) != given
    table = np.zeros((len(quantiles), laplace.shape[1], 9))
    thresholds = thresholds_of(x, np.array(quantiles))
    widest = laplace.T.take(np.flatnonzero(x > thresholds.min()), axis=1)
    table[:, others] = fit_above(
        widest[given], widest[others], thresholds, constrain, resample=resample
    )
    alpha, beta, mu = table[..., 0], table[..., 1], table[..., 2]
    table[..., 4] = alpha * CONDITIONING_VALUE + mu * CONDITIONING_VALUE**beta
    return table[..., [0, 1, 2, 3, 4, 7, 8, 6]]


def _describe(work: _Work, item: tuple[int, Floats]) -> ConditionalFit:
    model, (given, limits) = work.model, item
    fit = fit_given(work.scaled.laplace, given, model.quantile, constrain=model.constrain)
    scan = _scan(work.scaled.laplace, given, work.quantiles, model.constrain)
    values = scan[..., :5, None]
    table = np.concatenate([values, np.where(np.isnan(values), np.nan, limits)], axis=-1)
    responses = {
        name: _response(work, fit, column, table[:, column], scan[:, column, 7])
        for column, name in enumerate(model.sample.names)
        if column != given
    }
    level = work.scaled.margins[given].level(survival_from_laplace(fit.threshold))
    return ConditionalFit(
        model.sample.names[given], float(level), fit.threshold, len(fit.rows), responses
    )


def _response(
    work: _Work, fit: GivenFit, column: int, table: Floats, counts: Floats
) -> ResponseFit:
    estimates = [[Estimate(*each) for each in row] for row in table.tolist()]
    alpha, beta, mu, sigma, mean = estimates[0]
    stability = tuple(
        StabilityPoint(q, int(counts[k]), estimates[k][0], estimates[k][1], estimates[k][4])
        for q, k in zip(work.stability, map(work.quantiles.index, work.stability), strict=True)
    )
    cost = float(fit.constraint_cost[column])
    return ResponseFit(
        alpha=alpha,
        beta=beta,
        mu=mu,
        sigma=sigma,
        conditional_mean=mean,
        exceedances=int(fit.counts[column]),
        log_likelihood=float(fit.log_likelihood[column]),
        constraint_binds=cost > 0,
        constraint_cost=cost,
        on_bound=abs(alpha.value) == 1 or wording.beta_on_bound(beta.value),
        residual_check=check_residuals(fit, column, work.inflation),
        stability=stability,
    )


def _views(model: _Settings, scaled: Standardised) -> Iterator[PairView]:
    left = _PAIRS_VIEWED
    for given in model.given:
        if not left:
            return
        fit = fit_given(scaled.laplace, given, model.quantile, constrain=model.constrain)
        fitted = [j for j in np.flatnonzero(~np.isnan(fit.alpha)).tolist() if j != given][:left]
        left -= len(fitted)
        yield from (view_pair(model.sample, scaled, fit, column) for column in fitted)


def _missing_intervals(draws: Floats) -> Iterator[Caution]:
    if not len(draws):
        return
    lost = np.isnan(draws[:, :, 0, :, 0]).mean(axis=0)
    if patchy := np.count_nonzero((lost > 0.05) & (lost < 1)):
        yield Caution(
            "patchy_resamples",
            f"For {patchy} pairs over 5% of the resamples had too few shared exceedances to fit. "
            "Their intervals leave those out, and are null where under ten remain.",
        )


_POINTS_SHOWN = 400
_CURVE_POINTS = 25


def check_residuals(fit: GivenFit, column: int, inflation: float) -> ResidualCheck:
    """The p-value is that of the larger correlation, doubled, at the effective sample size."""
    if not fit.sigma[column] > 0:
        return ResidualCheck(math.nan, math.nan, math.nan)
    present = ~np.isnan(fit.residuals[:, column])
    residuals = fit.residuals[present, column]
    ranks = _centred_ranks(fit.rows[present, fit.given])
    trend = float(ranks @ _centred_ranks(residuals))
    spread = float(ranks @ _centred_ranks(np.abs(residuals - fit.mu[column])))
    score = max(abs(trend), abs(spread)) * math.sqrt((len(ranks) - 1) / inflation)
    return ResidualCheck(trend, spread, min(1.0, 2 * math.erfc(score / math.sqrt(2))))


def view_pair(sample: Sample, scaled: Standardised, fit: GivenFit, column: int) -> PairView:
    """The largest exceedances are all kept, and the rest thinned evenly."""
    values = sample.values[scaled.laplace[:, fit.given] > fit.threshold][:, [fit.given, column]]
    residuals = fit.residuals[:, column]
    order = np.lexsort((values[:, 1], values[:, 0]))
    order = order[~np.isnan(residuals[order])]
    x = np.linspace(fit.rows[:, fit.given].min(), fit.rows[:, fit.given].max(), _CURVE_POINTS)
    z = np.quantile(residuals[order], [[0.05], [0.5], [0.95]])
    curves = survival_from_laplace(fit.alpha[column] * x + x ** fit.beta[column] * z)
    if len(order) > _POINTS_SHOWN:
        half = _POINTS_SHOWN // 2
        order = np.r_[order[np.linspace(0, len(order) - half - 1, half).astype(int)], order[-half:]]
    return PairView(
        sample.names[fit.given],
        sample.names[column],
        values[order, 0],
        values[order, 1],
        residuals[order],
        scaled.margins[fit.given].level(survival_from_laplace(x)),
        *(scaled.margins[column].level(curve) for curve in curves),
    )


def _centred_ranks(values: Floats) -> Floats:
    centred = average_ranks(values) - (len(values) + 1) / 2
    return centred / (math.sqrt(centred @ centred) or 1.0)
