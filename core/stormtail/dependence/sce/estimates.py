"""The reported quantities, with their resampled and their posterior intervals."""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial.laguerre import laggauss
from scipy.special import ndtr

from stormtail.base.arrays import Floats
from stormtail.base.results import Estimate
from stormtail.dependence.sce.checks import Lags
from stormtail.dependence.sce.delta_laplace import survival
from stormtail.dependence.sce.estimation import Estimation
from stormtail.dependence.sce.events import laplace_threshold
from stormtail.dependence.sce.forms import Curves, DistanceForm, Form
from stormtail.dependence.sce.results import Draws, Lag, LagEstimates, Observed
from stormtail.numerics.resampling import percentile_limits

_BEARING = "anisotropy_bearing_deg"
_MOST_DRAWS_FOR_CHI = 500
# χ is an integral over the excess, which is exponential; the nodes left out weigh under 1e-8.
_EXCESSES, _EXCESS_WEIGHTS = (values[:18] for values in laggauss(40))


def fitted_chi(curves: Curves, threshold: float) -> Floats:
    """P(remote > threshold | given > threshold)."""
    wide = Curves(*(values[..., None] for values in curves))
    x = threshold + _EXCESSES
    z = (threshold - wide.mean(x)) / wide.sd(x)
    above = ndtr(-z) if (curves.delta == 2).all() else survival(z, wide.delta)
    return np.asarray(above @ _EXCESS_WEIGHTS)


def lag_estimates(
    estimation: Estimation,
    resampled: Floats,
    lags: Lags,
    observed: list[Observed],
    x: float,
    confidence: float,
) -> tuple[Lag, ...]:
    form, threshold = estimation.form, laplace_threshold(estimation.specification.quantile)
    shaped = isinstance(form, DistanceForm) and form.delta_laplace

    def quantities(points: Floats, stride: int = 1) -> dict[str, Floats]:
        curves = form.curves(points, lags.distance_km)
        chi = fitted_chi(Curves(*(values[::stride] for values in curves)), threshold)
        moments = {"conditional_mean": curves.mean(x), "conditional_sd": curves.sd(x), "chi": chi}
        return curves._asdict() | moments

    def by_lag(values: dict[str, Floats], spread: dict[str, Floats]) -> list[LagEstimates]:
        table = {name: _estimates(values[name], spread[name], confidence) for name in values}
        rows = [{name: table[name][k] for name in table} for k in range(len(lags.n))]
        return [LagEstimates(delta=_if(shaped, row.pop("delta")), **row) for row in rows]

    flat = estimation.run.points.reshape(-1, len(form.names))
    drawn = quantities(flat, -(-len(flat) // _MOST_DRAWS_FOR_CHI))
    posterior = by_lag({name: values.mean(axis=0) for name, values in drawn.items()}, drawn)
    values, spread = quantities(estimation.point), quantities(resampled)
    main = by_lag(values, spread)
    for name, most in (("conditional_mean", math.inf), ("chi", 1.0)):
        for k, own in enumerate(main):
            raised = allow_for_bias(getattr(own, name), spread[name][:, k], most)
            main[k] = replace(own, **{name: raised})
    return tuple(
        Lag(**vars(own), distance_km=float(distance), n=int(n), posterior=paper, observed=seen)
        for own, distance, n, paper, seen in zip(
            main, lags.distance_km, lags.n, posterior, observed, strict=True
        )
    )


def allow_for_bias(estimate: Estimate, resampled: Floats, most: float) -> Estimate:
    """Raise the upper limit by twice what the resamples fall short of the estimate on average.

    Estimated margins weaken the dependence. Resamples repeat that, and so are low twice over.
    """
    if math.isnan(estimate.upper):
        return estimate
    shortfall = max(estimate.value - float(resampled.mean()), 0.0)
    return replace(estimate, upper=min(estimate.upper + 2 * shortfall, most))


def scalar_estimates(
    form: Form, point: Floats, spread: Floats, confidence: float
) -> dict[str, Estimate]:
    """The parameters that belong to no lag. A bearing's limits may pass 0 or 180."""
    values, spreads = form.scalars(point), form.scalars(spread.reshape(-1, len(point)))
    if _BEARING in values:
        spreads[_BEARING] = (
            values[_BEARING] + (spreads[_BEARING] - values[_BEARING] + 90) % 180 - 90
        )
    return {
        name: _estimates(np.atleast_1d(value), spreads[name][:, None], confidence)[0]
        for name, value in values.items()
    }


def named_draws(estimation: Estimation) -> Draws:
    """Parameters as they are reported, then the log-likelihood."""
    form, run = estimation.form, estimation.run
    columns = form.scalars(run.points)
    columns |= {name: run.points[..., i] for i, name in enumerate(form.names) if "[" in name}
    columns["log_likelihood"] = run.log_likelihood
    return Draws(tuple(columns), np.stack(list(columns.values()), axis=-1), run.thin)


def _estimates(values: Floats, spread: Floats, confidence: float) -> list[Estimate]:
    lower, upper = percentile_limits(spread, confidence)
    return [Estimate(*map(float, row)) for row in zip(values, lower, upper, strict=True)]


def _if(wanted: bool, estimate: Estimate) -> Estimate | None:
    return estimate if wanted else None
