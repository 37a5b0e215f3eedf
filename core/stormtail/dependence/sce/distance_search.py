"""Finding the distance model's maximum: its knots, a rough start, and the climb."""

import math
from dataclasses import replace

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.sites import Sites
from stormtail.dependence.sce.distance import DistancePosterior
from stormtail.dependence.sce.events import Events
from stormtail.dependence.sce.forms import DistanceForm
from stormtail.numerics.newton import Maximum, maximise, measure_curvature

# The search finds its way on so many residuals before it takes them all.
_RESIDUALS_TO_START = 300_000


def maximise_distance_model(
    events: Events, sites: Sites, knots: int, anisotropic: bool, delta_laplace: bool
) -> tuple[DistancePosterior, Maximum]:
    distances = sites.distances()
    seen = events.pair_counts() > 0
    step_km = float(np.median(np.sort(distances, axis=1)[:, 1]))
    knots_km = place_knots(distances[seen], knots)
    form = DistanceForm(sites, sites.plane(), step_km, knots_km, anisotropic, delta_laplace)
    start = _rough_start(form, events)
    if anisotropic:
        # The knots must span the stretched distances, so find the stretch roughly first.
        stride = max(1, len(events.x) * len(sites) // _RESIDUALS_TO_START)
        thinned = DistancePosterior.of(form, events.every(stride))
        rough = maximise(thinned, start, *form.bounds, tolerance=0.1).point
        stretched = form.distances(rough)[seen]
        # A knot on a distance that many pairs share would put a kink at the maximum.
        moved = place_knots(stretched, knots)
        moved *= np.where(moved < moved[-1], 0.95, 1.05)
        curves = form.curves(rough, moved)[1 : 4 + delta_laplace]
        before, form = form, replace(form, knots_km=moved)
        start = np.concatenate([rough[:6], *curves])
        start[0] += start[1] * math.log(form.middle_km / before.middle_km)
    posterior = DistancePosterior.of(form, events)
    return posterior, _climb(posterior, start)


def place_knots(distances: Floats, count: int) -> Floats:
    """Observed distances, near even steps in √h: the curves bend most at short range."""
    targets = np.linspace(math.sqrt(distances.min()), math.sqrt(distances.max()), count)
    roots = np.sqrt(distances)
    nearest = np.unique([distances[np.abs(roots - target).argmin()] for target in targets])
    apart = np.diff(np.sqrt(nearest), prepend=-np.inf) > 0.3 * (targets[1] - targets[0]) + 1e-6
    return np.asarray(nearest[apart])


def _rough_start(form: DistanceForm, events: Events) -> Floats:
    """α from the mean at the middle distances, and σ as for a Gaussian field with that α."""
    few = events.every(1 + len(events.x) // 2000)
    site, ratio = few.site, few.laplace[few.row] / few.x[:, None]
    off_middle = np.abs(form.geometry[0][site] - form.middle_km)
    off_middle[np.isnan(ratio)] = off_middle[np.arange(len(site)), site] = np.inf
    nearest = np.sort(off_middle[np.isfinite(off_middle)])
    mean = ratio[off_middle <= nearest[len(nearest) // 5]].mean()
    level = math.log(-math.log(min(max(mean, 0.05), 0.98)))
    alpha = np.exp(-math.exp(level) * form.knots_km / form.middle_km)
    ones = np.ones_like(alpha)
    own = [0.2 * ones, 0 * ones, 1.2 * np.sqrt(1 - alpha**2), 1.6 * ones][: 3 + form.delta_laplace]
    return np.concatenate([[level, 1, 0.5, 1], [0, 0] * form.anisotropic, *own])


def _climb(posterior: DistancePosterior, start: Floats) -> Maximum:
    lower, upper = posterior.form.bounds
    stride, guess = posterior.residuals // _RESIDUALS_TO_START, None
    if stride > 1:
        thinned = DistancePosterior.of(posterior.form, posterior.events.every(stride))
        rough = maximise(thinned, start, lower, upper, tolerance=0.1)
        start, guess = rough.point, stride * rough.curvature
    top = maximise(posterior, start, lower, upper, curvature=guess, tolerance=1e-4)
    curvature = measure_curvature(posterior, top.point, lower, upper, top.curvature)
    return replace(top, curvature=curvature)
