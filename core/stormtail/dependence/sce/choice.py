"""Whether a fit's bands hold the data, and the choice of a model by storms that it has not seen.

DIC on a pseudo-likelihood counts a storm many times, and rewards the residuals' correlation more
than the spread at each site. So candidates are scored on held-out whole storms, by the quantiles
that they predict.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import Parts
from stormtail.dependence.sce.classes import Lags, Values, group_pairs, skewed_form, with_shapes
from stormtail.dependence.sce.estimation import climb_from, find_maximum
from stormtail.dependence.sce.events import Events
from stormtail.dependence.sce.fitted import SceDependence
from stormtail.dependence.sce.forms import DistanceForm
from stormtail.dependence.sce.results import BandCheck, Candidate
from stormtail.dependence.sce.specification import Specification, candidates

FOLDS = 5
_SHARES = np.linspace(0.05, 0.95, 10)
_DISTANCES = 200


@dataclass(frozen=True, eq=False)
class Predicted:
    """For each value: its quantile score, its standardised residual, and if the band holds it."""

    loss: Floats
    residual: Floats
    inside: Floats

    @classmethod
    def of(cls, fit: SceDependence, values: Values) -> "Predicted":
        mean, sd = values.moments(fit.form, fit.point)
        residual, km = (values.y - mean) / sd, fit.form.distances(fit.point).ravel()
        # Z changes slowly with distance, and a large layout has thousands of distances.
        grid = np.unique(np.quantile(km[km > 0], np.linspace(0, 1, _DISTANCES), method="nearest"))
        table = fit.residuals(grid, np.tile(special.ndtri(_SHARES), (len(grid), 1)))
        nearest = np.searchsorted((grid[1:] + grid[:-1]) / 2, km)[values.pair]
        gaps = residual[:, None] - table[nearest]
        loss = sd * (gaps * (_SHARES - (gaps < 0))).mean(axis=1)
        return cls(loss, residual, ((gaps[:, 0] >= 0) & (gaps[:, -1] <= 0)).astype(np.float64))


@dataclass(frozen=True, eq=False)
class Choice:
    """`predicted` is the chosen candidate's, each value from the fit that left its storm out."""

    specification: Specification
    candidates: tuple[Candidate, ...]
    predicted: Predicted


def choose(specification: Specification, events: Events, parts: Parts) -> Choice:
    """The first candidate, in order of simplicity, whose score is within its error of the best."""
    values, listed = Values.of(events), candidates(specification)
    storms = np.unique(events.row)
    # Runs of consecutive storms, so that serial dependence does not leak into the training rows.
    starts = storms[np.arange(1, FOLDS) * len(storms) // FOLDS]
    searched = list({(each.model, each.anisotropic): each for each in listed}.values())
    found = parts.map(_held_out, (events, values, starts, listed), searched)
    tried = {
        (each.model, each.anisotropic, each.residuals): predicted
        for part in found
        for each, predicted in part
    }
    keyed = {(each.model, each.anisotropic, each.residuals): each for each in listed}
    usable = [key for key in keyed if key in tried]
    if not usable:
        raise InputError(
            "too_few_exceedances",
            "No model could be fitted with a fifth of the storms left out. Lower the quantile, or "
            "name a `model`.",
        )
    losses = np.array([tried[key].loss for key in usable])
    # Each pair of sites counts alike, whatever its spread, so that the first lag is not drowned.
    lags = _classes_of(specification, events)[values.pair]
    losses /= (np.bincount(lags, losses.min(axis=0)) / np.maximum(np.bincount(lags), 1))[lags]
    losses /= losses.mean(axis=1).min()
    scores = losses.mean(axis=1)
    gaps = losses - losses[scores.argmin()]
    errors = np.array([_error_by_storm(gap, values.storm) for gap in gaps])
    chosen = int(np.argmax(scores - scores.min() <= errors))
    table = tuple(
        Candidate(*key, float(scores[k]), float(errors[k]), k == chosen)
        for k, key in enumerate(usable)
    )
    return Choice(keyed[usable[chosen]], table, tried[usable[chosen]])


def _classes_of(specification: Specification, events: Events) -> Ints:
    sites = specification.sites
    plain = DistanceForm(sites, sites.plane(), 1.0, np.ones(1), False, False)
    return group_pairs(plain, np.empty(0), events).of_pair.ravel()


def _held_out(
    shared: tuple[Events, Values, Ints, list[Specification]], specification: Specification
) -> list[tuple[Specification, Predicted]]:
    """That candidate, and its skewed form, which shares its search; none if it cannot be fitted."""
    events, values, starts, listed = shared
    kin = [
        each
        for each in listed
        if (each.model, each.anisotropic) == (specification.model, specification.anisotropic)
    ]
    of_event, of_value = (np.searchsorted(starts, r, "right") for r in (events.row, values.storm))
    tables = np.empty((len(kin), 3, len(values.y)))
    try:
        whole = find_maximum(specification, events) if specification.model == "distance" else None
        for fold in range(FOLDS):
            training, held = events.among(of_event != fold), of_value == fold
            if whole is not None and isinstance(whole[0].form, DistanceForm):
                form, top = whole[0].form, climb_from(whole[1], whole[0].form, training)
                normal = SceDependence(form, top.point, specification.quantile)
            else:
                posterior, top = find_maximum(specification, training)
                normal = SceDependence(posterior.form, top.point, specification.quantile)
            unseen = Values(values.events, values.event[held], values.pair[held], values.y[held])
            for table, each in zip(tables, kin, strict=True):
                fit = _skewed(normal, training) if each.residuals == "skewed" else normal
                table[:, held] = list(vars(Predicted.of(fit, unseen)).values())
    except InputError:
        return []
    found = zip(kin, tables, strict=True)
    return [(each, Predicted(*table)) for each, table in found if np.isfinite(table).all()]


def _skewed(normal: SceDependence, events: Events) -> SceDependence:
    assert isinstance(normal.form, DistanceForm)
    form = skewed_form(normal.form, normal.point, events)
    return replace(normal, form=form, point=with_shapes(form, normal.form, normal.point, events))


def check_bands(
    fit: SceDependence, events: Events, lags: Lags, held_out: Predicted | None
) -> list[BandCheck]:
    """At each lag, on the held-out storms if there are any, and else on those that were fitted."""
    values = Values.of(events)
    predicted = held_out or Predicted.of(fit, values)
    of_value, storm, checks = lags.of_pair.ravel()[values.pair], values.storm, []
    for lag in range(len(lags.n)):
        if not (own := of_value == lag).any():
            checks.append(BandCheck(np.nan, np.nan, np.nan, held_out is not None))
            continue
        inside, spread = predicted.inside[own], float(np.std(predicted.residual[own]))
        # The error is never taken below that of independent values in a band that is right.
        error = max(_error_by_storm(inside, storm[own]), 0.3 / len(inside) ** 0.5)
        checks.append(BandCheck(float(inside.mean()), error, spread, held_out is not None))
    return checks


def _error_by_storm(values: Floats, storms: Ints) -> float:
    """Of their mean. One storm gives many values, so errors are summed by storm."""
    return float(np.linalg.norm(np.bincount(storms, values - values.mean())) / len(values))
