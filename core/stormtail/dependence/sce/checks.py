"""The fit beside the data: means and χ by distance, simulated pairs, and storm profiles."""

from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.dependence.sce.delta_laplace import from_scores
from stormtail.dependence.sce.dependence import SceDependence
from stormtail.dependence.sce.events import Events
from stormtail.dependence.sce.forms import Curves, DistanceForm, Form, TransectForm
from stormtail.dependence.sce.layout import as_transect, is_transect
from stormtail.dependence.sce.results import Observed, PairCheck, Profiles
from stormtail.numerics.resampling import percentile_limits

_MOST_CLASSES = 14
_HALF_WINDOW = 0.5
_FEWEST_IN_WINDOW = 20
_MOST_EVENTS_EXAMINED = 5000
_MOST_PAIRS_SHOWN = 400
_PROFILE_CENTRE = 4.0
_FEWEST_PROFILES, _MOST_PROFILES, _SIMULATED_PROFILES = 8, 30, 3
_DRAWS_FOR_BAND = 4000


@dataclass(frozen=True, eq=False)
class Lags:
    """Pairs of sites in classes by distance. `of_pair` is −1 for a pair with no values."""

    distance_km: Floats
    n: Ints
    of_pair: Ints
    pair_km: Floats


def group_pairs(form: Form, point: Floats, events: Events) -> Lags:
    """A class for each distance, or where there are many, even steps in √distance."""
    counts, distances = events.pair_counts(), form.distances(point)
    seen = counts > 0
    key: Floats = np.round(distances[seen], 6)
    if isinstance(form, DistanceForm) and is_transect(form.sites):
        steps = as_transect(form.sites).steps
        key = np.abs(steps[:, None] - steps)[seen]
    if isinstance(form, DistanceForm) and len(np.unique(key)) > _MOST_CLASSES:
        edges = np.linspace(np.sqrt(key.min()), np.sqrt(key.max()), _MOST_CLASSES - 1)
        key = np.searchsorted(edges[1:-1], np.sqrt(key)).astype(np.float64)
    of_pair = np.full(counts.shape, -1)
    of_pair[seen] = classes = np.unique(key, return_inverse=True)[1]
    n = np.bincount(classes, counts[seen])
    mean_km = np.bincount(classes, counts[seen] * distances[seen]) / n
    return Lags(mean_km, n.astype(np.int64), of_pair, distances)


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
        simulated = curves.mean(x) + curves.sd(x) * _residuals(curves, rng)
        distance = float(lags.distance_km[lag])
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


def _residuals(curves: Curves, rng: np.random.Generator) -> Floats:
    """Within one class δ barely varies."""
    return from_scores(rng.standard_normal(len(curves.delta)), float(curves.delta.mean()))


def _rounded(values: Floats) -> tuple[float, ...]:
    return tuple(np.round(values, 3).tolist())
