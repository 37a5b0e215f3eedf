"""One set of fitted parameters as a model that simulates storms, and a fit with its resamples."""

from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.sites import Sites
from stormtail.base.storage import storable
from stormtail.dependence.fitted import FittedModel, Listed, fitted_model
from stormtail.dependence.sce import skew
from stormtail.dependence.sce.delta_laplace import from_scores
from stormtail.dependence.sce.events import laplace_threshold
from stormtail.dependence.sce.forms import DistanceForm, Form, SkewedForm, TransectForm
from stormtail.margins.transform import Margins

storable(TransectForm)
storable(DistanceForm)
storable(SkewedForm)


@storable
@dataclass(frozen=True, eq=False)
class SceDependence:
    """The model is the same from every site, so any may be given, within the fitted distances."""

    form: Form
    point: Floats
    quantile: float

    def threshold(self, given: int) -> float:
        return laplace_threshold(self.quantile)

    def simulate(self, given: int, x: Floats, columns: Ints, rng: np.random.Generator) -> Floats:
        distance = self.form.distances(self.point)[given, columns]
        self._require_reached(distance)
        curves = self.form.curves(self.point, distance)
        root = _root(self.form.residual_correlation(self.point, given, columns))
        residuals = root @ rng.standard_normal((len(columns), len(x)))
        residuals = self.residuals(distance, residuals)
        power = np.exp(np.outer(np.log(x), curves.beta))
        return np.outer(x, curves.alpha) + power * (curves.mu + curves.sigma * residuals.T)

    def simulate_each(
        self, given: Ints, x: Floats, columns: Ints, rng: np.random.Generator
    ) -> Floats:
        """A row for each of `columns`, and a storm for each x, the value at that place among them.

        One Gaussian field serves every given site, which matters when there are many.
        """
        form, among, storms = self.form, np.ix_(columns, columns), np.arange(len(x))
        km = form.distances(self.point)[among]
        self._require_reached(km[~np.eye(len(km), dtype=bool)])
        if isinstance(form, DistanceForm):
            r = form.field_correlation(self.point)[among]
            scores = _root(r) @ rng.standard_normal((len(columns), len(x)))
            scores -= r[:, given] * scores[given, storms]
            scores /= np.sqrt(np.maximum(1 - r**2, 1e-12))[:, given]
        else:
            root = _root(form.residual_correlation(self.point, 0, columns))
            scores = root @ rng.standard_normal((len(columns), len(x)))
        if isinstance(form, SkewedForm):
            pairs = np.arange(km.size).reshape(km.shape)[:, given]
            scores = skew.of_each(form.shapes(self.point, km.ravel()), pairs, scores)
        elif isinstance(form, DistanceForm) and form.delta_laplace:
            for place in np.unique(given):
                scores[:, given == place] = self.residuals(km[place], scores[:, given == place])
        curves = form.curves(self.point, km.ravel())[:4]
        alpha, beta, mu, sigma = (each.reshape(km.shape)[:, given] for each in curves)
        laplace = alpha * x + np.exp(beta * np.log(x)) * (mu + sigma * scores)
        laplace[given, storms] = x
        return np.asarray(laplace)

    def _require_reached(self, distance_km: Floats) -> None:
        nearest, farthest = self.form.reach_km
        if len(outside := distance_km[(distance_km < nearest) | (distance_km > farthest)]):
            raise InputError(
                "beyond_fitted_distances",
                f"A site lies {outside[0]:.4g} km from the given one, and the fit holds from "
                f"{nearest:.4g} to {farthest:.4g} km. Choose other sites, or fit again with that "
                "site among the given ones.",
            )

    def residuals(self, distance_km: Floats, scores: Floats) -> Floats:
        """Z from normal scores, which have a row for each distance."""
        if isinstance(self.form, SkewedForm):
            shapes = self.form.shapes(self.point, distance_km)
            return np.array([skew.at_scores(*each) for each in zip(shapes, scores, strict=True)])
        deltas = self.form.curves(self.point, distance_km).delta
        if (deltas == 2).all():
            return scores
        return np.array([from_scores(*each) for each in zip(scores, deltas.tolist(), strict=True)])


@storable
@dataclass(frozen=True, eq=False)
class DistanceDependence(SceDependence):
    form: DistanceForm

    def with_sites(self, sites: Sites) -> SceDependence:
        observed = self.form.sites
        if sites.geographic != observed.geographic:
            wanted = "lat and lon" if observed.geographic else "x_km and y_km"
            raise InputError("bad_site", f"Give the new sites by {wanted}, as the fitted ones are.")
        joined = Sites(np.vstack([observed.coordinates, sites.coordinates]), sites.geographic)
        form = replace(self.form, sites=joined, plane=joined.plane(about=observed))
        return SceDependence(form, self.point, self.quantile)


def _root(correlation: Floats) -> Floats:
    try:
        return np.asarray(np.linalg.cholesky(correlation), np.float64)
    except np.linalg.LinAlgError:  # two sites at one place
        values, vectors = np.linalg.eigh(correlation)
        return np.asarray(vectors * np.sqrt(np.maximum(values, 0)))


def dependence(form: Form, point: Floats, quantile: float) -> SceDependence:
    if isinstance(form, DistanceForm):
        return DistanceDependence(form, point, quantile)
    return SceDependence(form, point, quantile)


def fitted_sce(
    sample: Sample,
    margins: Margins,
    fit: SceDependence,
    resampled: Floats,
    warnings: tuple[Caution, ...],
    rng: Seed,
    parts: Parts = SERIAL,
) -> FittedModel:
    """`resampled` has a row of parameters for each resample that could be fitted."""
    draws = Listed(tuple(replace(fit, point=row) for row in resampled))
    return fitted_model(sample, margins, fit, draws, len(resampled), warnings, rng, parts)
