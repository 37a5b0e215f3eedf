"""Margins

How often the 95% interval for the 100-year level holds the truth, with the Monte Carlo standard
error, and how often it lies wholly below it, which is the unsafe side. The tail models see 916
synthetic storms at 30.11 a year; `gamma_gpd` sees 1,680 whose parameters vary with direction.
"""

import numpy as np

from benchmarks.harness import Measured
from stormtail.events.covariates import equal_sectors
from stormtail.events.threshold import Threshold
from stormtail.margins.fit import fit_margins
from stormtail.margins.gpd import gpd_excess
from stormtail.margins.spline.covariates import Covariates
from tests.core.margins import directional_storms

_RATE = 30.11
_SHAPES = (-0.25, 0.0, 0.15)
_UPPER_HALF = Threshold(quantile=0.5)


def run():
    for quantile in 0.9, 0.5:
        for shape in _SHAPES:
            what = f"`gpd`, quantile {quantile}, ξ = {shape:g}"
            yield _tails(
                what, _gpd(shape), 1000, target=True, threshold=Threshold(quantile=quantile)
            )
    yield _tails("`gpd`, `auto`, ξ = 0", _gpd(0.0), 100, threshold="auto")
    yield _tails(
        "`weibull`, c = 2", lambda survival: 4 * np.sqrt(-np.log(survival)), 1000, model="weibull"
    )
    for shape in _SHAPES:
        yield _tails(f"`moment`, ξ = {shape:g}", _gpd(shape), 250, model="moment", bootstrap=200)
    yield _test_size(400)
    yield from _splines(40)


def _gpd(shape):
    return lambda survival: 6.66 + gpd_excess(survival, 2.48, shape)


def _fits(level, samples, **options):
    options = {"events_per_year": _RATE, "scans": False, "bootstrap": 0, **options}
    for seed in range(samples):
        storms = {"hs": level(1 - np.random.default_rng([1, seed]).random(916))}
        yield fit_margins(storms, return_periods=[100], rng=seed, **options).columns["hs"]


def _tails(what, level, samples, target=False, **options):
    truth = level(1 / (100 * _RATE))
    sides = [[_side(fit.return_levels[0].level, truth)] for fit in _fits(level, samples, **options)]
    return _coverage(what, sides, target)


def _test_size(samples):
    fits = _fits(_gpd(-0.1), samples, bootstrap=99, threshold=_UPPER_HALF)
    rejected = np.mean([fit.goodness_of_fit.p_value <= 0.05 for fit in fits])
    error = np.sqrt(0.05 * 0.95 / samples)
    return Measured(
        "`gpd`, p-value at or below 0.05 for a true model", f"{rejected:.1%} ± {error:.1%}"
    )


def _splines(samples):
    truths = [directional_storms.true_level(100, sector) for sector in (None, *equal_sectors(8))]
    options = {"events_per_year": directional_storms.RATE, "return_periods": [100], "bootstrap": 0}
    levels, parameters = [], {"threshold": [], "scale": [], "shape": []}
    for seed in range(samples):
        storms = directional_storms.draw_storms(1680, [1, seed])
        found = fit_margins(
            storms, model="gamma_gpd", covariates=Covariates("direction"), **options
        )
        fit = found.columns["hs"]
        estimates = [part.return_levels[0].level for part in (fit, *fit.sectors)]
        levels.append(list(map(_side, estimates, truths)))
        curves = fit.covariates.by_direction
        for name, sides in parameters.items():
            true = directional_storms.true_parameters(curves.angle)[name]
            sides.append(_side(getattr(curves, name), true))
    yield _coverage("`gamma_gpd`, omnidirectional", np.array(levels)[:, :1])
    yield _coverage("`gamma_gpd`, 8 sectors", np.array(levels)[:, 1:])
    for name, sides in parameters.items():
        yield _coverage(f"`gamma_gpd`, the {name} at each direction", sides)


def _side(interval, truth):
    """−1 where the interval lies below the truth, 1 above, 0 around it."""
    return 1 * (interval.lower > truth) - 1 * np.logical_not(interval.upper >= truth)


def _coverage(what, sides, target=False):
    """`sides` has a row a sample."""
    covered = (np.array(sides) == 0).mean(axis=1)
    # With no miss at all, the error is that of the nominal 95%.
    share, error = covered.mean(), (covered.std() or np.sqrt(0.95 * 0.05)) / np.sqrt(len(covered))
    below = np.mean(np.array(sides) < 0)
    figure = f"{share:.1%} ± {error:.1%}; {below:.1%} below ({len(covered)} samples)"
    return Measured(what, figure, *(("92-98%", 0.92 <= share <= 0.98) if target else ()))
