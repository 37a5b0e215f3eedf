"""One column's GPD, moment or Weibull tail, with its return levels and checks."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.parts import child_seeds
from stormtail.base.results import Caution
from stormtail.events.threshold import Threshold
from stormtail.margins import scans
from stormtail.margins.goodness import anderson_darling, compare_quantiles
from stormtail.margins.gpd import fit_gpd, gpd_excess
from stormtail.margins.periods import Periods
from stormtail.margins.profile import gpd_outline, weibull_outline
from stormtail.margins.results import (
    Band,
    ColumnFit,
    GoodnessOfFit,
    Model,
    Status,
    ThresholdChoice,
    estimates,
)
from stormtail.margins.selection import choose_threshold
from stormtail.margins.tails import TailMargin, moment_margin, weibull_margin
from stormtail.margins.transform import exceedances_of, gpd_margin
from stormtail.margins.weibull import LEAST_SHAPE, fit_weibull, weibull_level
from stormtail.numerics.resampling import bootstrap


@dataclass(frozen=True)
class TailOptions:
    model: Model
    threshold: Threshold | Literal["auto"]
    periods: Periods
    scans: bool
    bootstrap: int
    block: int
    confidence: float


def tail_margin(model: Model, name: str, values: Floats, threshold: float, k: int) -> TailMargin:
    """The moment estimator takes the k largest values, the others those above the threshold."""
    if model == "moment":
        return moment_margin(name, values, k)
    return (weibull_margin if model == "weibull" else gpd_margin)(name, values, threshold)


def fit_tail(
    options: TailOptions, name: str, values: Floats, seed: np.random.SeedSequence
) -> tuple[ColumnFit, TailMargin, tuple[Caution, ...]]:
    model, confidence = options.model, options.confidence
    choice_seed, test_seed, resample_seed = child_seeds(seed, 3)
    descending = -np.sort(-values[~np.isnan(values)])
    threshold, count, choice = _where_the_tail_begins(options, name, descending, choice_seed)
    margin = tail_margin(model, name, descending, threshold, count)
    threshold, top = margin.threshold, descending[:count]
    survival = options.periods.survivals(margin.fraction)
    relative = np.where(survival <= margin.fraction, survival / margin.fraction, np.nan)
    value = _quantities(model, threshold, relative, np.array([[margin.scale], [margin.shape]]))[0]
    cost, errors = None, None
    warnings: tuple[Caution, ...] = ()
    status: Status = "ok"
    if model == "moment":
        record = values if options.block > 1 else descending
        replicates = bootstrap(
            _moment_statistic,
            (name, record, margin, count, relative),
            rows=len(record),
            resamples=options.bootstrap,
            block=options.block,
            rng=resample_seed,
        )
        (lower, upper), warnings = replicates.limits(value.shape, confidence), replicates.warnings()
    else:
        if model == "weibull":
            cost = fit_weibull(top, threshold)[2]
            outline = weibull_outline(top, threshold, margin.shape, cost, confidence)
            status = "on_bound" if margin.shape == LEAST_SHAPE else "ok"
        else:
            cost = fit_gpd(top - threshold)[2]
            outline = gpd_outline(top - threshold, margin.scale, margin.shape, cost, confidence)
            errors = scans.gpd_standard_errors(top - threshold, margin.scale, margin.shape)
            status = scans.gpd_status(margin.shape)
        around = np.vstack([value, _quantities(model, threshold, relative, np.array(outline))])
        lower, upper = around.min(axis=0), around.max(axis=0)
    scale, shape = estimates(Band(value[:2], lower[:2], upper[:2]))
    levels, curve = options.periods.report(margin.fraction, Band(value[2:], lower[2:], upper[2:]))
    qq, discrepancy = compare_quantiles(top, margin.fraction, margin.level, confidence)
    test = anderson_darling(
        model, top[top > threshold], threshold, options.bootstrap, np.random.default_rng(test_seed)
    )
    bounded = model != "weibull" and margin.shape < 0
    fit = ColumnFit(
        n=len(descending),
        threshold=threshold,
        exceedances=count,
        exceedance_fraction=margin.fraction,
        scale=scale,
        shape=shape,
        status=status,
        return_levels=levels,
        return_curve=curve,
        qq=qq,
        goodness_of_fit=GoodnessOfFit(discrepancy, *test),
        end_point=threshold - margin.scale / margin.shape if bounded else None,
        neg_log_likelihood=cost,
        standard_errors=errors,
        threshold_choice=choice,
    )
    if options.scans:
        fit = replace(
            fit,
            threshold_scan=scans.threshold_scan(descending, count, confidence),
            moment_scan=scans.moment_scan(descending, count, confidence),
        )
    return fit, margin, warnings


def _where_the_tail_begins(
    options: TailOptions, name: str, descending: Floats, seed: np.random.SeedSequence
) -> tuple[float, int, ThresholdChoice | None]:
    """The threshold and the size of the tail. Only the moment estimator's k takes in ties."""
    choice, k = None, None
    if options.threshold == "auto":
        choice = choose_threshold(name, descending[::-1].copy(), np.random.default_rng(seed))
        threshold = float(choice.threshold[np.nanargmin(choice.expected_discrepancy)])
    else:
        threshold = options.threshold.level(name, descending)
        k = options.threshold.k
    count = len(exceedances_of(name, descending, threshold))
    if options.model == "moment":
        count = k or min(count, len(descending) - 1)
    return threshold, count, choice


def _quantities(model: Model, threshold: float, relative: Floats, parameters: Floats) -> Floats:
    """From rows of scales and shapes, a row each of scale, shape and the levels."""
    scale, shape = parameters[..., None]
    with np.errstate(over="ignore", under="ignore"):
        if model == "weibull":
            return np.hstack([scale, shape, weibull_level(relative, threshold, scale, shape)])
        return np.hstack([scale, shape, threshold + gpd_excess(relative, scale, shape)])


def _moment_statistic(
    shared: tuple[str, Floats, TailMargin, int, Floats], rows: Ints, rng: np.random.Generator
) -> Floats:
    """A resample's b, log a and γ, reflected about the estimates, and the levels they give.

    No resample passes the largest value, so plain percentiles put the upper limits too low.
    """
    name, values, fitted, k, relative = shared
    drawn = moment_margin(name, values[rows], k)
    scale, shape = fitted.scale**2 / drawn.scale, 2 * fitted.shape - drawn.shape
    with np.errstate(over="ignore"):
        levels = 2 * fitted.threshold - drawn.threshold + gpd_excess(relative, scale, shape)
    return np.append([scale, shape], levels)
