"""Fits along lines of sites, to set beside the fit in the plane (Ross et al. 2017)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.parts import Parts
from stormtail.base.results import Estimate
from stormtail.base.sample import column_index
from stormtail.dependence.maxstable.curves import Uncertain
from stormtail.dependence.maxstable.grid import grid_lines
from stormtail.dependence.maxstable.layout import Pairs
from stormtail.dependence.maxstable.parameters import Model
from stormtail.dependence.maxstable.results import Transect
from stormtail.dependence.maxstable.study import Study

# Sites may stray from their line by this share of its length.
_WIDEST = 0.15
_DRAWS = 400


@dataclass(frozen=True)
class Line:
    """`offset_km` is from the centre of all sites, positive to the right of the bearing."""

    name: str
    columns: list[int]
    names: tuple[str, ...]
    bearing_deg: float
    offset_km: float
    length_km: float


def choose_lines(
    names: Sequence[str], plane: Floats, named: Mapping[str, Sequence[str]] | None
) -> list[Line]:
    """The user's transects, or with None those of a grid."""
    if named is not None:
        return [
            _line(name, [column_index(names, column) for column in columns], names, plane)
            for name, columns in named.items()
        ]
    return [
        _line(f"{names[line[0]]} to {names[line[-1]]}", line, names, plane)
        for line in grid_lines(plane)
    ]


def fit_transects(
    study: Study,
    lines: Sequence[Line],
    model: Model,
    point: Floats,
    *,
    distance_km: float,
    confidence: float,
    parts: Parts,
) -> tuple[Transect, ...]:
    """smooth and dof stay at their values in the plane, so that the σ are comparable."""
    parameters = model.process(point).parameters
    held = {name: parameters[name] for name in ("smooth", "dof") if name in parameters}
    shared = (study, Model(model.model, model.inverted, fixed=held), distance_km, confidence)
    return tuple(parts.map(_fit_line, shared, lines))


def _line(name: str, columns: list[int], names: Sequence[str], plane: Floats) -> Line:
    centre = plane[columns].mean(axis=0)
    directions = np.linalg.svd(plane[columns] - centre)[2]
    length, width = np.ptp(plane[columns] @ directions.T, axis=0)
    if len(set(columns)) < len(columns) or length == 0 or width > 2 * _WIDEST * length:
        raise InputError(
            "bad_transect",
            f"Transect '{name}' is {length:.4g} km long and {width:.4g} km wide. Name two or more "
            "different columns whose sites lie along a line.",
        )
    bearing = round(math.degrees(math.atan2(*directions[0])), 6) % 180
    right = np.array([math.cos(math.radians(bearing)), -math.sin(math.radians(bearing))])
    offset = float((centre - plane.mean(axis=0)) @ right)
    return Line(name, columns, tuple(names[j] for j in columns), bearing, offset, float(length))


def _fit_line(shared: tuple[Study, Model, float, float], line: Line) -> Transect:
    study, model, distance, confidence = shared
    place = np.full(study.laplace.shape[1], -1)
    place[line.columns] = np.arange(len(line.columns))
    pairs = study.pairs.where((place[study.pairs.first] >= 0) & (place[study.pairs.second] >= 0))
    where = (line.name, line.names, line.bearing_deg, line.offset_km, line.length_km)
    if not len(pairs):
        return Transect(*where, "not_identified", Estimate(math.nan), Estimate(math.nan))
    pairs = Pairs(place[pairs.first], place[pairs.second], pairs.east, pairs.north, pairs.weight)
    study = study.among(line.columns, pairs)
    fit = study.fit(study.likelihood(model), study.empirical_theta(inverted=model.inverted))
    if fit.status != "converged":
        return Transect(*where, fit.status, Estimate(math.nan), Estimate(math.nan))
    # With one coordinate, evenly spaced quantiles serve as draws and need no seed.
    quantiles = special.ndtri(np.linspace(0, 1, _DRAWS + 2)[1:-1])
    points = fit.point + np.r_[0.0, quantiles][:, None] * np.sqrt(fit.widened(confidence))
    uncertain, north = Uncertain(model, points, confidence), np.zeros(1)
    theta = uncertain.theta(np.array([distance]), north)[0]
    return Transect(*where, fit.status, uncertain.sigma(north)[0], theta)
