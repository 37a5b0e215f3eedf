"""Pairs of sites in classes by distance, the values in each, and the shape of their residuals."""

from dataclasses import dataclass, fields

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.dependence.sce import skew
from stormtail.dependence.sce.events import Events
from stormtail.dependence.sce.forms import Curves, DistanceForm, Form, SkewedForm
from stormtail.dependence.sce.layout import as_transect, is_transect

_MOST_CLASSES = 14
_MOST_VALUES = 300_000
# So that two values lie beyond each outermost quantile.
_FEWEST_FOR_A_SHAPE = 200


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


@dataclass(frozen=True, eq=False)
class Values:
    """Remote values `y`, each with its event, and its pair as an index into a flattened matrix."""

    events: Events
    event: Ints
    pair: Ints
    y: Floats

    @classmethod
    def of(cls, events: Events) -> "Values":
        """All of them or, where they are very many, those of an even sample of the events."""
        sites = events.laplace.shape[1]
        events = events.every(-(-len(events.x) * sites // _MOST_VALUES) or 1)
        remote = events.laplace[events.row]
        remote[np.arange(len(remote)), events.site] = np.nan
        event, column = np.nonzero(~np.isnan(remote))
        return cls(events, event, events.site[event] * sites + column, remote[event, column])

    @property
    def x(self) -> Floats:
        return self.events.x[self.event]

    @property
    def storm(self) -> Ints:
        return self.events.row[self.event]

    def moments(self, form: Form, point: Floats, stretch: float = 1.0) -> tuple[Floats, Floats]:
        """Each value's fitted mean and standard deviation, with distances over `stretch`."""
        by_pair = form.curves(point, form.distances(point).ravel() / stretch)
        curves, x = Curves(*(each[self.pair] for each in by_pair)), self.x
        return curves.mean(x), curves.sd(x)


def skewed_form(form: DistanceForm, point: Floats, events: Events) -> SkewedForm:
    """With a shape for each class of distances; sparse classes join the next."""
    lags = group_pairs(form, point, events)
    groups, group, held = np.empty(len(lags.n), dtype=np.int64), 0, 0
    for k, count in enumerate(lags.n):
        if min(held, lags.n[k:].sum()) >= _FEWEST_FOR_A_SHAPE:
            group, held = group + 1, 0
        groups[k], held = group, held + count
    classes_km = np.bincount(groups, lags.n * lags.distance_km) / np.bincount(groups, lags.n)
    own = {field.name: getattr(form, field.name) for field in fields(DistanceForm)}
    return SkewedForm(**own, classes_km=classes_km)


def with_shapes(form: SkewedForm, normal: DistanceForm, point: Floats, events: Events) -> Floats:
    """The normal fit's point, followed by the quantiles of its residuals in each class."""
    values = Values.of(events)
    mean, sd = values.moments(normal, point)
    residuals, km = (values.y - mean) / sd, form.classes_km
    nearest = np.searchsorted((km[1:] + km[:-1]) / 2, normal.distances(point).ravel())[values.pair]
    own = (residuals[nearest == k] for k in range(len(km)))
    shapes = [skew.sample_quantiles(each if len(each) >= 10 else residuals) for each in own]
    return np.concatenate([point, *shapes])
