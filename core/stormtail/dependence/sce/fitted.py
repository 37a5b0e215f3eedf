"""One set of fitted parameters as a model that simulates storms, and a fit with its resamples."""

from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import Seed
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.sites import Sites
from stormtail.base.storage import storable
from stormtail.dependence.fitted import FittedModel, Listed, fitted_model
from stormtail.dependence.sce.delta_laplace import from_scores
from stormtail.dependence.sce.events import laplace_threshold
from stormtail.dependence.sce.forms import DistanceForm, Form, TransectForm
from stormtail.margins.transform import Margins

storable(TransectForm)
storable(DistanceForm)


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
        nearest, farthest = self.form.reach_km
        if len(outside := distance[(distance < nearest) | (distance > farthest)]):
            raise InputError(
                "beyond_fitted_distances",
                f"A site lies {outside[0]:.4g} km from the given one, and the fit holds from "
                f"{nearest:.4g} to {farthest:.4g} km. Choose other sites, or fit again with that "
                "site among the given ones.",
            )
        curves = self.form.curves(self.point, distance)
        correlation = self.form.residual_correlation(self.point, given, columns)
        try:
            root = np.linalg.cholesky(correlation)
        except np.linalg.LinAlgError:  # two sites at one place
            values, vectors = np.linalg.eigh(correlation)
            root = vectors * np.sqrt(np.maximum(values, 0))
        residuals = root @ rng.standard_normal((len(columns), len(x)))
        for row, delta in zip(residuals, curves.delta, strict=True):
            row[:] = from_scores(row, float(delta))
        power = np.exp(np.outer(np.log(x), curves.beta))
        return np.outer(x, curves.alpha) + power * (curves.mu + curves.sigma * residuals.T)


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
) -> FittedModel:
    """`resampled` has a row of parameters for each resample that could be fitted."""
    draws = Listed(tuple(replace(fit, point=row) for row in resampled))
    return fitted_model(sample, margins, fit, draws, len(resampled), warnings, rng)
