"""What to fit: a model, whose free parameters are a point in a box, and the options around it.

The coordinates are log range (or log √cov11, artanh of Σ's correlation and log √cov22), smooth,
and last of all log dof. Every point of the box is a valid model, whichever parameters are fixed.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.sites import Sites
from stormtail.dependence.maxstable.layout import Pairs, choose_pairs, distinct_pairs, spans_plane
from stormtail.dependence.processes.closed_forms import extremal_coefficient
from stormtail.dependence.processes.process import (
    COVARIANCE,
    Process,
    check_parameters,
    pair_parameter,
    semivariogram,
    title,
)

ModelName = Literal["smith", "schlather", "brown_resnick", "extremal_t"]

# Dependence is perfect, or nil, to working precision beyond these.
_SEMIVARIOGRAM_LIMITS = (1e-10, 1e8)
_BOUNDS = {"cov12": (-4.0, 4.0), "smooth": (0.05, 2.0), "dof": (math.log(0.2), math.log(100.0))}
_FEWEST_ROWS = 10
_FEWEST_RESAMPLES = 20
_MOST_BLOCK_MAXIMA = 150


@dataclass(frozen=True)
class Model:
    """Which process is fitted, and the parameters that are held at given values."""

    model: ModelName
    inverted: bool = False
    anisotropic: bool = False
    fixed: Mapping[str, float] | None = None

    @property
    def title(self) -> str:
        return "anisotropic " * self.anisotropic + title(self.model, self.inverted)

    @property
    def held(self) -> dict[str, float]:
        held = dict(self.fixed or {})
        if self._isotropic_smith:
            held.pop("cov12", None)
            return {"cov11": max(held.values())} if held else {}
        return held

    @property
    def names(self) -> tuple[str, ...]:
        if self.model == "smith":
            return COVARIANCE
        reach = COVARIANCE if self.anisotropic else ("range",)
        return (*reach, "smooth", "dof") if self.model == "extremal_t" else (*reach, "smooth")

    @property
    def free(self) -> tuple[str, ...]:
        names, held = ("cov11",) if self._isotropic_smith else self.names, self.held
        return tuple(name for name in names if name not in held)

    @property
    def _isotropic_smith(self) -> bool:
        return self.model == "smith" and not self.anisotropic

    def check(self) -> None:
        if self.model not in get_args(ModelName):
            known = ", ".join(get_args(ModelName))
            raise InputError("unknown_model", f"There is no model '{self.model}'. Choose {known}.")
        fixed = self.fixed or {}
        for name in fixed:
            if name not in self.names:
                raise InputError(
                    "bad_parameter",
                    f"The {self.title} model has no `{name}` to fix. "
                    f"Choose from {', '.join(self.names)}.",
                )
        check_parameters(fixed)
        variances = {value for name, value in fixed.items() if name != "cov12"}
        if self._isotropic_smith and (fixed.get("cov12") or len(variances) > 1):
            raise InputError(
                "bad_parameter",
                "An isotropic Smith model has cov11 = cov22 and cov12 = 0. Fix cov11 alone, or set "
                "`anisotropic`.",
            )

    def bounds(self, pairs: Pairs) -> tuple[Floats, Floats]:
        distance = pairs.distance
        reach = (math.log(distance.min() / 1e3), math.log(distance.max() * 1e5))
        lower, upper = np.reshape([_BOUNDS.get(name, reach) for name in self.free], (-1, 2)).T
        return lower, upper

    def parameters(self, point: Floats) -> dict[str, Floats]:
        """Every parameter, at a point or at each of an array of them (the last axis)."""
        free = dict(zip(self.free, np.moveaxis(point, -1, 0), strict=True))
        values = {name: np.full(point.shape[:-1], value) for name, value in self.held.items()}
        for name, power in (("range", 1), ("dof", 1), ("cov11", 2), ("cov22", 2)):
            if name in free:
                values[name] = np.exp(power * free[name])
        if "smooth" in free:
            values["smooth"] = free["smooth"]
        if self._isotropic_smith:
            values |= {"cov12": 0 * values["cov11"], "cov22": values["cov11"]}
        elif "cov12" in free:
            values["cov12"] = np.tanh(free["cov12"]) * np.sqrt(values["cov11"] * values["cov22"])
        elif "cov22" in free:
            values["cov22"] = values["cov22"] + values["cov12"] ** 2 / values["cov11"]
        elif "cov11" in free:
            values["cov11"] = values["cov11"] + values["cov12"] ** 2 / values["cov22"]
        return {name: values[name] for name in self.names}

    def process(self, point: Floats) -> Process:
        values = {name: float(value) for name, value in self.parameters(point).items()}
        return Process(self.model, values, self.inverted)

    def semivariogram(self, point: Floats, east: Floats, north: Floats) -> Floats:
        """γ at each offset (the last axis), for a point or an array of them."""
        gamma = semivariogram(self.model, self.parameters(point[..., None, :]), east, north)
        return np.clip(gamma, *_SEMIVARIOGRAM_LIMITS)

    def theta(self, point: Floats, east: Floats, north: Floats) -> Floats:
        """The extremal coefficient, in the same way."""
        parameter = pair_parameter(self.model, self.semivariogram(point, east, north))
        dof = self.parameters(point[..., None, :]).get("dof", 1.0)
        return extremal_coefficient(self.model, parameter, dof)


def default_censoring(rows: int, events_per_year: float | None = None) -> float | None:
    """None for annual maxima: one event a year or, where the rate is not known, few rows."""
    few = rows <= _MOST_BLOCK_MAXIMA
    if few if events_per_year is None else events_per_year < 1.5:
        return None
    return 0.5 if few else 0.8 if rows < 500 else 0.9


def rivals(main: Model, compare: Sequence[Model | ModelName]) -> list[Model]:
    """A name alone takes the main model's form, and those fixed parameters that suit it."""
    models: list[Model] = []
    for other in compare:
        if not isinstance(other, Model):
            other = replace(main, model=other, fixed=None)
            shapes = {"smooth", "dof"}.intersection(other.names, main.held)
            other = replace(other, fixed={name: main.held[name] for name in sorted(shapes)})
        if all((other.title, other.held) != (each.title, each.held) for each in [main, *models]):
            models.append(other)
    return models


@dataclass(frozen=True, kw_only=True)
class Specification:
    """The options of `fit_max_stable`, with the censoring chosen."""

    model: Model
    others: Sequence[Model]
    censoring_quantile: float | None
    max_distance_km: float | None
    weight_distance_km: float | None
    method: Literal["likelihood", "bayes"]
    iterations: int
    chains: int
    transects: Mapping[str, Sequence[str]] | None
    bootstrap: int
    confidence: float

    def check(self, rows: int) -> None:
        if rows < _FEWEST_ROWS:
            raise InputError(
                "too_few_rows", f"There are {rows} rows, and a fit needs {_FEWEST_ROWS}. Send more."
            )
        for wrong, message in (
            (
                self.censoring_quantile is not None and not 0 < self.censoring_quantile < 1,
                "`censoring_quantile` must lie between 0 and 1, or be null for block maxima.",
            ),
            (self.method not in ("likelihood", "bayes"), "`method` must be likelihood or bayes."),
            (
                self.bootstrap != 0 and self.bootstrap < _FEWEST_RESAMPLES,
                f"`bootstrap` must be 0, for sandwich intervals, or at least {_FEWEST_RESAMPLES}.",
            ),
            (not 0 < self.confidence < 1, "`confidence` must lie between 0 and 1."),
            (
                self.iterations < 100 or self.chains < 1,
                "Ask for at least 100 `iterations` and one chain.",
            ),
        ):
            if wrong:
                raise InputError("bad_option", message)

    def pairs(self, sites: Sites, values: Floats | None = None) -> tuple[Pairs, int]:
        """The pairs to fit, if each model can, and how many of all pairs could not be used."""
        limits = self.max_distance_km, self.weight_distance_km
        for name, limit in zip(("max", "weight"), limits, strict=True):
            if limit is not None and not limit > 0:
                raise InputError("bad_option", f"`{name}_distance_km` must be positive.")
        pairs = distinct_pairs(sites)
        if values is not None:
            present = np.isfinite(values).astype(np.float32)
            pairs = pairs.where((present.T @ present)[pairs.first, pairs.second] >= 2)
        left_out = len(sites) * (len(sites) - 1) // 2 - len(pairs)
        pairs = choose_pairs(pairs, *limits)
        for model in (self.model, *self.others):
            model.check()
            if set(COVARIANCE) <= set(model.free) and not spans_plane(pairs):
                raise InputError(
                    "sites_on_a_line",
                    "The pairs of sites lie along one line, or in only two directions, which "
                    "cannot show anisotropy. Leave `anisotropic` out, add sites, or raise "
                    "`max_distance_km`.",
                )
            reach_is_free = model.free and model.free[0] not in ("smooth", "dof")
            if reach_is_free and "smooth" in model.free and np.log(pairs.distance).std() < 1e-3:
                raise InputError(
                    "one_distance",
                    "All pairs are the same distance apart, which cannot give both a range and "
                    '`smooth`. Fix one, as in "fixed": {"smooth": 1}, or fit the smith model.',
                )
        return pairs, left_out
