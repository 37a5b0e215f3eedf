"""The fit by the storm's direction at the given site, which stretches or shrinks its reach.

All the curves are read at h/s(θ), so the range is κ₁·s(θ), and the spread follows it.
"""

import math
from dataclasses import replace

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.dependence import direction
from stormtail.dependence.direction import DirectionTest
from stormtail.dependence.sce.classes import Values, skewed_form, with_shapes
from stormtail.dependence.sce.estimation import find_maximum
from stormtail.dependence.sce.events import Events, find_events
from stormtail.dependence.sce.fitted import SceDependence
from stormtail.dependence.sce.forms import DistanceForm
from stormtail.dependence.sce.lags import quantities
from stormtail.dependence.sce.results import ByDirection, DirectedLag
from stormtail.dependence.sce.specification import Specification

# The logs of the stretches at which the model is tabulated.
_STRETCHES = np.linspace(-2.1, 2.1, 15)
_LARGEST_EFFECT = 1.0
_BOUNDS = {
    "alpha": (0.0, 1.0),
    "conditional_mean": (-math.inf, math.inf),
    "conditional_sd": (0.0, math.inf),
    "chi": (0.0, 1.0),
}


def by_direction(
    specification: Specification,
    overall: SceDependence,
    resampled: Floats,
    laplace: Floats,
    directions: Floats,
    *,
    km: Floats,
    x: float,
    block: int,
    confidence: float,
    rng: np.random.Generator,
) -> tuple[tuple[ByDirection, ...], DirectionTest | None]:
    """The model is fitted again on margins without direction. `overall` lends its errors."""
    freed = direction.without_direction(laplace, directions)
    try:
        events = find_events(freed, specification.given, specification.quantile)
        fit = _at_maximum(specification, events)
    except InputError:
        return (), None
    if len(km) > 1:
        # A longer reach reads the curves short of the first lag, so the spread keeps its power law.
        spreads = fit.form.curves(fit.point, km[:2]).sd(events.threshold + 1)
        power = np.log(spreads[1] / spreads[0]) / np.log(km[1] / km[0])
        fit = replace(fit, form=replace(fit.form, near_power=float(np.clip(power, 0.1, 1))))
    values = Values.of(events)
    angles, storms = directions[values.events.row, values.events.site], values.events.row
    effect = direction.fit_effect(angles, storms, _terms(fit, values), _LARGEST_EFFECT, rng, block)
    if effect is None:
        return (), None
    own, spread = (
        quantities(overall.form, points, km, x, events.threshold)
        for points in (overall.point, resampled)
    )
    found = []
    for k, degrees in enumerate(effect.directions.tolist()):
        logs = np.clip(np.append(effect.value[k], effect.draws[:, k]), *_STRETCHES[[0, -1]])
        reach = np.exp(logs)[:, None]
        curves = quantities(fit.form, fit.point, (km / reach).ravel(), x, events.threshold)
        columns = []
        for name, bounds in _BOUNDS.items():
            table, errors = curves[name].reshape(len(reach), -1), spread[name] - own[name]
            columns.append(direction.estimates(table[0], table[1:], errors, confidence, bounds))
        (ratio,) = direction.estimates(
            reach[0], reach[1:], np.zeros((direction.DRAWS, 1)), confidence, (0, math.inf)
        )
        lags = tuple(DirectedLag(*row) for row in zip(km.tolist(), *columns, strict=True))
        found.append(ByDirection(degrees, int(effect.storms[k]), ratio, lags))
    return tuple(found), effect.test


def _at_maximum(specification: Specification, events: Events) -> SceDependence:
    posterior, top = find_maximum(specification, events)
    form, point = posterior.form, top.point
    if specification.residuals == "skewed" and isinstance(form, DistanceForm):
        skewed = skewed_form(form, point, events)
        form, point = skewed, with_shapes(skewed, form, point, events)
    return SceDependence(form, point, specification.quantile)


def _terms(fit: SceDependence, values: Values) -> direction.Terms:
    """From each remote value's normal likelihood. Their correlation is left to the errors."""
    count, step = len(values.events.x), _STRETCHES[1] - _STRETCHES[0]
    means, sds = map(
        np.array,
        zip(*(values.moments(fit.form, fit.point, math.exp(s)) for s in _STRETCHES), strict=True),
    )
    rise, growth = np.gradient(means, step, axis=0) / sds, np.gradient(np.log(sds), step, axis=0)
    z = (values.y - means) / sds
    tables = np.array(
        [
            [np.bincount(values.event, row, count) for row in table]
            for table in (rise * z + growth * (z**2 - 1), rise**2 + 2 * growth**2)
        ]
    )

    def terms(logs: Floats) -> tuple[Floats, Floats]:
        place = np.clip((logs - _STRETCHES[0]) / step, 0, len(_STRETCHES) - 1 - 1e-9)
        low, high = (tables[:, place.astype(np.int64) + k, np.arange(count)] for k in (0, 1))
        scores, information = low + place % 1 * (high - low)
        return scores, information + 1e-9

    return terms
