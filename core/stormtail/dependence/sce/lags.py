"""The fit by distance: estimates with their intervals, and what the data show beside them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.polynomial.laguerre import laggauss
from scipy.special import ndtr

from stormtail.base.arrays import Floats, Ints
from stormtail.base.results import Estimate
from stormtail.dependence.sce import skew
from stormtail.dependence.sce.classes import Lags
from stormtail.dependence.sce.delta_laplace import survival
from stormtail.dependence.sce.estimation import Estimation
from stormtail.dependence.sce.events import Events, laplace_threshold
from stormtail.dependence.sce.fitted import SceDependence
from stormtail.dependence.sce.forms import Curves, DistanceForm, Form, SkewedForm, TransectForm
from stormtail.dependence.sce.results import Draws, Lag, LagEstimates, Observed, PairCheck, Profiles
from stormtail.numerics.resampling import corrected_upper, percentile_limits, with_limits

_HALF_WINDOW = 0.5
_FEWEST_IN_WINDOW = 20
_MOST_EVENTS_EXAMINED = 5000
_MOST_PAIRS_SHOWN = 400
_PROFILE_CENTRE = 4.0
_FEWEST_PROFILES, _MOST_PROFILES, _SIMULATED_PROFILES = 8, 30, 3
_DRAWS_FOR_BAND = 4000
_BEARING = "anisotropy_bearing_deg"
_MOST_DRAWS_FOR_CHI = 500
# χ is an integral over the excess, which is exponential; the nodes left out weigh under 1e-8.
_EXCESSES, _EXCESS_WEIGHTS = (values[:18] for values in laggauss(40))


def observe(fit: SceDependence, events: Events, lags: Lags, x: float) -> list[Observed]:
    given = np.zeros(events.laplace.shape)
    given[events.row, events.site] = 1
    seen = lags.of_pair >= 0
    together = given.T @ (events.laplace > events.threshold + 1e-12)
    chi = np.bincount(lags.of_pair[seen], together[seen]) / lags.n
    nearest = np.argsort(np.abs(events.x - x), kind="stable")
    # Where events are many, an even sample of them gives the residuals' spread.
    spread_out = np.argsort(np.arange(len(nearest)) % -(-len(nearest) // _MOST_EVENTS_EXAMINED))
    found = []
    for lag, lag_chi in enumerate(chi):
        event, column = _values_at(events, lags, lag, spread_out)
        at, y, curves = _with_curves(fit, events, lags, event, column)
        residual_sd = np.std((y - curves.mean(at)) / curves.sd(at))
        event, column = _values_at(events, lags, lag, nearest)
        gap = np.abs(events.x[event] - x)
        within = gap <= max(_HALF_WINDOW, gap[:_FEWEST_IN_WINDOW][-1])
        at, y, curves = _with_curves(fit, events, lags, event[within], column[within])
        misses = y - curves.mean(at)
        # One storm gives many of the values, so the error is summed by storm.
        by_storm = np.bincount(events.row[event[within]], misses - misses.mean())
        error = np.sqrt(by_storm @ by_storm) / len(y)
        means = (at.mean(), y.mean(), error, (y - misses).mean())
        found.append(Observed(len(y), *map(float, (*means, misses.std(), residual_sd, lag_chi))))
    return found


def check_pairs(
    fit: SceDependence, events: Events, lags: Lags, rng: np.random.Generator
) -> tuple[PairCheck, ...]:
    """At the first lag, and a third and two thirds of the way out."""
    checks, shuffled = [], rng.permutation(len(events.x))
    for lag in np.unique(np.arange(3) * len(lags.n) // 3):
        event, column = _values_at(events, lags, int(lag), shuffled)
        shown = rng.permutation(len(event))[:_MOST_PAIRS_SHOWN]
        x, observed, curves = _with_curves(fit, events, lags, event[shown], column[shown])
        distance = float(lags.distance_km[lag])
        (residuals,) = fit.residuals(np.array([distance]), rng.standard_normal((1, len(x))))
        simulated = curves.mean(x) + curves.sd(x) * residuals
        checks.append(PairCheck(distance, _rounded(x), _rounded(observed), _rounded(simulated)))
    return tuple(checks)


def check_profiles(
    fit: SceDependence,
    events: Events,
    lags: Lags,
    names: tuple[str, ...],
    confidence: float,
    rng: np.random.Generator,
) -> Profiles:
    """From the given site that lies farthest out, among those with a fair share of events."""
    counts = np.bincount(events.site, minlength=len(names))
    origin = int(np.argmax(np.round(lags.pair_km.sum(axis=1), 6) * (counts >= counts.max() / 2)))
    order = np.argsort(lags.pair_km[origin], kind="stable")
    km, (nearest, farthest) = lags.pair_km[origin, order], fit.form.reach_km
    order = order[(order == origin) | ((km >= nearest) & (km <= farthest))]
    x, rows = events.x[events.site == origin], events.row[events.site == origin]
    gap = np.abs(x - max(_PROFILE_CENTRE, events.threshold + _HALF_WINDOW))
    within = gap <= max(_HALF_WINDOW, np.sort(gap)[:_FEWEST_PROFILES][-1])
    observed = events.laplace[np.ix_(rows[within], order)]
    drawn = rng.choice(x[within], _DRAWS_FOR_BAND)
    simulated = np.column_stack([drawn, fit.simulate(origin, drawn, order[1:], rng)])
    lower, upper = percentile_limits(simulated, confidence)
    inside = ((observed >= lower) & (observed <= upper))[:, 1:].sum()
    distance = lags.pair_km[origin, order]
    if isinstance(fit.form, TransectForm):  # signed, so that the two sides of the site stay apart
        offset = fit.form.steps[order] - fit.form.steps[origin]
        distance = distance * np.sign(offset) * np.sign(offset[-1])
    return Profiles(
        tuple(names[site] for site in order),
        _rounded(distance),
        float(x[within].min()),
        float(x[within].max()),
        _rounded(lower),
        _rounded(np.median(simulated, axis=0)),
        _rounded(upper),
        float(inside / max(np.isfinite(observed[:, 1:]).sum(), 1)),
        tuple(map(_rounded, rng.permutation(observed)[:_MOST_PROFILES])),
        tuple(map(_rounded, simulated[:_SIMULATED_PROFILES])),
    )


def _values_at(events: Events, lags: Lags, lag: int, order: Ints) -> tuple[Ints, Ints]:
    """The event and the column of each value at a lag, for the first events in that order."""
    at_lag = lags.of_pair == lag
    order = order[at_lag.any(axis=1)[events.site[order]]]
    for start in range(0, len(order), _MOST_EVENTS_EXAMINED):
        chosen = order[start : start + _MOST_EVENTS_EXAMINED]
        present = ~np.isnan(events.laplace[events.row[chosen]])
        place, column = np.nonzero(at_lag[events.site[chosen]] & present)
        if len(place):
            break
    return chosen[place], column


def _with_curves(
    fit: SceDependence, events: Events, lags: Lags, event: Ints, column: Ints
) -> tuple[Floats, Floats, Curves]:
    """The given and the remote values, and the model at their distances."""
    curves = fit.form.curves(fit.point, lags.pair_km[events.site[event], column])
    return events.x[event], events.laplace[events.row[event], column], curves


def _rounded(values: Floats) -> tuple[float, ...]:
    return tuple(np.round(values, 3).tolist())


def fitted_chi(curves: Curves, threshold: float, shapes: Floats | None = None) -> Floats:
    """P(remote > threshold | given > threshold); `shapes` are those of skewed residuals."""
    wide = Curves(*(values[..., None] for values in curves))
    x = threshold + _EXCESSES
    z = (threshold - wide.mean(x)) / wide.sd(x)
    if shapes is not None:
        return np.asarray(skew.survival(shapes, z) @ _EXCESS_WEIGHTS)
    above = ndtr(-z) if (curves.delta == 2).all() else survival(z, wide.delta)
    return np.asarray(above @ _EXCESS_WEIGHTS)


def quantities(
    form: Form, points: Floats, km: Floats, x: float, threshold: float, stride: int = 1
) -> dict[str, Floats]:
    """Those of `LagEstimates` at each distance; χ only for every `stride`-th point."""
    curves = form.curves(points, km)
    shapes = form.shapes(points[::stride], km) if isinstance(form, SkewedForm) else None
    chi = fitted_chi(Curves(*(values[::stride] for values in curves)), threshold, shapes)
    moments = {"conditional_mean": curves.mean(x), "conditional_sd": curves.sd(x), "chi": chi}
    return curves._asdict() | moments


def lag_estimates(
    estimation: Estimation,
    fit: SceDependence,
    resampled: Floats,
    lags: Lags,
    observed: list[Observed],
    x: float,
    confidence: float,
) -> tuple[Lag, ...]:
    form, threshold = estimation.form, laplace_threshold(estimation.specification.quantile)
    shaped = isinstance(form, DistanceForm) and form.delta_laplace

    def by_lag(values: dict[str, Floats], spread: dict[str, Floats]) -> list[LagEstimates]:
        table = {name: with_limits(values[name], spread[name], confidence) for name in values}
        rows = [{name: table[name][k] for name in table} for k in range(len(lags.n))]
        unshaped: dict[str, Any] = {} if shaped else {"delta": None}
        return [LagEstimates(**row | unshaped) for row in rows]

    flat = estimation.run.points.reshape(-1, len(form.names))
    stride, km = -(-len(flat) // _MOST_DRAWS_FOR_CHI), lags.distance_km
    drawn = quantities(form, flat, km, x, threshold, stride)
    posterior = by_lag({name: values.mean(axis=0) for name, values in drawn.items()}, drawn)
    values, spread = (quantities(fit.form, p, km, x, threshold) for p in (fit.point, resampled))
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
    """Estimated margins weaken the dependence, and resamples repeat that."""
    if math.isnan(estimate.upper):
        return estimate
    upper = corrected_upper(estimate.value, estimate.upper, resampled)
    return replace(estimate, upper=min(float(upper), most))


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
        name: with_limits(np.atleast_1d(value), spreads[name][:, None], confidence)[0]
        for name, value in values.items()
    }


def named_draws(estimation: Estimation) -> Draws:
    """Parameters as they are reported, then the log-likelihood."""
    form, run = estimation.form, estimation.run
    columns = form.scalars(run.points)
    columns |= {name: run.points[..., i] for i, name in enumerate(form.names) if "[" in name}
    columns["log_likelihood"] = run.log_likelihood
    return Draws(tuple(columns), np.stack(list(columns.values()), axis=-1), run.thin)
