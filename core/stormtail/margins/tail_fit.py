"""One column's GPD, moment or Weibull tail, with its return levels and checks."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from stormtail.arrays import Floats, Ints
from stormtail.margins import scans
from stormtail.margins.goodness import anderson_darling, compare_quantiles
from stormtail.margins.gpd import fit_gpd, gpd_excess
from stormtail.margins.periods import Periods
from stormtail.margins.profile import gpd_outline, weibull_outline
from stormtail.margins.results import Band, ColumnFit, GoodnessOfFit, Model, Status
from stormtail.margins.selection import choose_threshold
from stormtail.margins.tails import TailMargin, moment_margin, weibull_margin
from stormtail.margins.threshold import Threshold
from stormtail.margins.transform import exceedances_of, gpd_margin
from stormtail.margins.weibull import LEAST_SHAPE, fit_weibull, weibull_level
from stormtail.numerics.resampling import bootstrap, percentile_limits
from stormtail.parts import child_seeds
from stormtail.results import Caution, Estimate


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
    options: TailOptions, column: tuple[str, Floats, np.random.SeedSequence]
) -> tuple[ColumnFit, TailMargin, tuple[Caution, ...]]:
    name, values, seed = column
    model, confidence = options.model, options.confidence
    choice_seed, test_seed, resample_seed = child_seeds(seed, 3)
    descending = -np.sort(-values[~np.isnan(values)])
    choice, k = None, None
    if options.threshold == "auto":
        choice = choose_threshold(name, descending[::-1].copy(), np.random.default_rng(choice_seed))
        threshold = float(choice.threshold[np.nanargmin(choice.expected_discrepancy)])
    else:
        threshold = options.threshold.level(name, descending)
        k = options.threshold.k if model == "moment" else None
    count = len(exceedances_of(name, descending, threshold))
    count = k or min(count, len(descending) - (model == "moment"))
    margin = tail_margin(model, name, descending, threshold, count)
    threshold, top = margin.threshold, descending[:count]
    survival = options.periods.survivals(margin.fraction)
    relative = np.where(survival <= margin.fraction, survival / margin.fraction, np.nan)

    def quantities(scale: Floats, shape: Floats) -> Floats:
        scale, shape = scale[:, None], shape[:, None]
        if model == "weibull":
            return np.hstack([scale, shape, weibull_level(relative, threshold, scale, shape)])
        return np.hstack([scale, shape, threshold + gpd_excess(relative, scale, shape)])

    value = quantities(np.array([margin.scale]), np.array([margin.shape]))[0]
    cost, errors = None, None
    warnings: tuple[Caution, ...] = ()
    status: Status = "ok"
    if model == "moment":
        replicates = bootstrap(
            _moment_statistic,
            (name, values if options.block > 1 else descending, count, relative),
            rows=len(values) if options.block > 1 else len(descending),
            resamples=options.bootstrap,
            block=options.block,
            rng=resample_seed,
        )
        draws = replicates.values.reshape(-1, len(value))
        (lower, upper), warnings = percentile_limits(draws, confidence), replicates.warnings()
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
        with np.errstate(over="ignore"):
            around = np.vstack([value, quantities(*outline)])
        lower, upper = around.min(axis=0), around.max(axis=0)
    return_levels, curve = options.periods.report(
        margin.fraction, Band(value[2:], lower[2:], upper[2:])
    )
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
        scale=Estimate(margin.scale, float(lower[0]), float(upper[0])),
        shape=Estimate(margin.shape, float(lower[1]), float(upper[1])),
        status=status,
        return_levels=return_levels,
        return_curve=curve,
        qq=qq,
        goodness_of_fit=GoodnessOfFit(discrepancy, *test),
        end_point=threshold - margin.scale / margin.shape if bounded else None,
        neg_log_likelihood=cost,
        standard_errors=errors,
        threshold_scan=scans.threshold_scan(descending, count, confidence)
        if options.scans
        else None,
        moment_scan=scans.moment_scan(descending, count, confidence) if options.scans else None,
        threshold_choice=choice,
    )
    return fit, margin, warnings


def _moment_statistic(
    shared: tuple[str, Floats, int, Floats], rows: Ints, rng: np.random.Generator
) -> Floats:
    name, values, k, relative = shared
    margin = moment_margin(name, values[rows], k)
    levels = margin.threshold + gpd_excess(relative, margin.scale, margin.shape)
    return np.append([margin.scale, margin.shape], levels)
