"""One model fitted: its maximum, how far that can be trusted, and its sandwich covariance."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.base.arrays import Bools, Floats
from stormtail.base.parts import SERIAL, Parts
from stormtail.base.results import Estimate
from stormtail.dependence.maxstable.layout import Pairs
from stormtail.dependence.maxstable.likelihood import Likelihood, influence
from stormtail.dependence.maxstable.madogram import f_madogram
from stormtail.dependence.maxstable.results import Status
from stormtail.dependence.maxstable.specification import Model
from stormtail.numerics.newton import Maximum, Rules, maximise
from stormtail.numerics.resampling import percentile_limits

# Of a coordinate: a factor of e¹⁰ either way on a range.
_LARGEST_ERROR = 5.0
_FEWEST_FREEDOM = 4.0
_DRAWS = 10_000
_STARTING_DOF = 3.0
_SEARCH = Rules(most_steps=80, longest=1.0, shrink=0.5, tries=25, kept=0.0, near_enough=1e-3)


@dataclass(frozen=True, eq=False)
class Estimation:
    """Matrices are over the model's coordinates, zero for those on a bound, NaN with no fit."""

    model: Model
    optimum: Maximum
    interior: Bools
    status: Status
    bounds: tuple[Floats, Floats]
    deviance: float
    effective_parameters: float
    inverse_curvature: Floats
    sandwich: Floats  # takes the margins as known
    covariance: Floats  # allows for their estimation
    freedom: float  # of the covariance's estimate

    @property
    def point(self) -> Floats:
        return self.optimum.point

    @property
    def usable(self) -> bool:
        return self.status in ("converged", "on_bound")

    @property
    def clic(self) -> float:
        return self.deviance + 2 * self.effective_parameters

    @property
    def on_bound(self) -> tuple[str, ...]:
        return tuple(np.array(self.model.free, dtype=object)[~self.interior])

    def standard_errors(self, covariance: Floats) -> dict[str, float]:
        """Of the usual parameters, by the delta method; NaN for those that are not estimated."""
        steps = 1e-5 * np.eye(len(self.point))
        errors = {}
        for name, (above, below) in self.model.parameters(
            self.point + np.array([steps, -steps])
        ).items():
            slope = (above - below) / 2e-5
            variance = 0.0 if name in self.on_bound else slope @ covariance @ slope
            errors[name] = float(np.sqrt(variance)) if variance > 0 else np.nan
        return errors

    def widened(self, confidence: float) -> Floats:
        """The covariance that gives a normal interval the width of Student's."""
        tail = (1 + confidence) / 2
        return np.asarray(
            self.covariance * (special.stdtrit(self.freedom, tail) / special.ndtri(tail)) ** 2
        )

    def intervals(self, confidence: float) -> dict[str, Estimate]:
        """Wald intervals: on the log scale, but for smooth and cov12."""
        values = self.model.process(self.point).parameters
        estimates = {}
        for name, error in self.standard_errors(self.widened(confidence)).items():
            value, half = values[name], special.ndtri((1 + confidence) / 2) * error * np.r_[-1, 1]
            limits = value + half if name in ("cov12", "smooth") else value * np.exp(half / value)
            if name == "cov12" and error > 0:
                # Its error grows with its size, which a symmetric interval would miss.
                points = self.draws(_DRAWS, confidence, np.random.default_rng(0))
                limits = np.array(
                    percentile_limits(self.model.parameters(points)[name], confidence)
                )
            if name == "smooth":
                limits = np.clip(limits, 0.0, 2.0)
            estimates[name] = Estimate(value, *limits.tolist())
        return estimates

    def draws(self, count: int, confidence: float, rng: np.random.Generator) -> Floats:
        """Points from the normal approximation, kept within the bounds; none with no fit."""
        if not self.usable or not self.interior.any():
            return np.empty((0, len(self.point)))
        noise = rng.standard_normal((count, len(self.point))) @ root(self.widened(confidence))
        return np.clip(self.point + noise * self.interior, *self.bounds)


@dataclass(frozen=True, eq=False)
class Study:
    """`block` rows in a row may be dependent; `ranked` says that the margins were estimated."""

    laplace: Floats
    pairs: Pairs
    censoring_quantile: float | None
    block: int
    ranked: bool

    def likelihood(self, model: Model, parts: Parts = SERIAL) -> Likelihood:
        return Likelihood(model, self.pairs, self.laplace, self.censoring_quantile, parts)

    def empirical_theta(self, *, inverted: bool) -> Floats:
        """The madogram's θ from the part of the data that the likelihood uses."""
        quantile = self.censoring_quantile
        return f_madogram(self.laplace, self.pairs, quantile=quantile, inverted=inverted).theta

    def fit(self, likelihood: Likelihood, theta: Floats, parts: Parts = SERIAL) -> Estimation:
        """Start from the madogram. If that fails, a second start may find a better maximum."""
        start = _starting_point(likelihood.model, self.pairs, theta)
        found = _estimate(self, likelihood, start, parts)
        if found.usable:
            return found
        start = _starting_point(likelihood.model, self.pairs, np.full(len(self.pairs), 1.3))
        second = _estimate(self, likelihood, start, SERIAL)
        better = second.deviance < found.deviance + 1e-3 or math.isnan(found.deviance)
        return second if second.usable and better else found

    def fit_model(self, model: Model) -> Estimation:
        return self.fit(self.likelihood(model), self.empirical_theta(inverted=model.inverted))


def _starting_point(model: Model, pairs: Pairs, theta: Floats) -> Floats:
    """Turn each θ into a semivariogram, and regress its logarithm on distance and direction."""
    held = model.held
    dof = 1.0 if model.model == "schlather" else held.get("dof", _STARTING_DOF)
    half = np.clip(theta, 1.005, 1.95) / 2
    if model.model in ("smith", "brown_resnick"):
        gamma = 2 * special.ndtri(half) ** 2
    else:
        grid = np.geomspace(1e-5, 3.0, 100)
        reached = special.stdtr(dof + 1, np.sqrt((dof + 1) * np.tanh(grid / 2)))
        gamma = np.interp(half, reached, grid)
    log_gamma = np.log(2 * gamma if model.model == "smith" else gamma)
    log_distance = np.log(pairs.distance)
    centred = log_distance - log_distance.mean()
    slope = centred @ log_gamma / (centred @ centred) if centred.std() > 0.01 else 1.0
    smooth = 2.0 if model.model == "smith" else held.get("smooth", np.clip(slope, 0.3, 1.8))
    log_reach = log_distance - log_gamma / smooth
    start = dict.fromkeys(("range", "cov11", "cov22"), log_reach.mean())
    start |= {"cov12": 0.0, "smooth": smooth, "dof": np.log(dof)}
    if model.anisotropic:
        angle = np.radians(2 * pairs.bearing)
        design = np.column_stack([np.ones(len(pairs)), np.cos(angle), np.sin(angle)])
        mean, northward, diagonal = np.linalg.lstsq(design, log_reach, rcond=0.05)[0]
        start |= {"cov11": mean - northward, "cov12": 2 * diagonal, "cov22": mean + northward}
    point = np.array([start[name] for name in model.free])
    return np.asarray(np.clip(point, *model.bounds(pairs)))


def _estimate(study: Study, likelihood: Likelihood, start: Floats, parts: Parts) -> Estimation:
    passes, (lower, upper) = itertools.count(), likelihood.model.bounds(likelihood.pairs)

    def objective(point: Floats) -> tuple[float, Floats, Floats]:
        parts.report(0.7 * (1 - 0.7 ** next(passes)))
        return likelihood.derivatives(point)

    optimum = maximise(objective, start, lower, upper, rules=_SEARCH)
    interior = (lower < optimum.point) & (optimum.point < upper)
    size, block = len(start), study.block
    inverse = sandwich = covariance = np.full((size, size), np.nan)
    penalty, freedom = np.nan, np.inf
    status: Status = "not_identified" if optimum.converged else "not_converged"
    inside = np.ix_(interior, interior)
    if optimum.converged and (np.linalg.eigvalsh(optimum.curvature[inside]) > 1e-4).all():
        inverse = np.zeros((size, size))
        inverse[inside] = np.linalg.inv(optimum.curvature[inside])
        effects = influence(likelihood, optimum.point, parts.stage(0.7, 1.0))
        sandwich = _long_run_covariance(effects.scores @ inverse, block)
        shifts = (effects.scores + study.ranked * effects.through_ranks) @ inverse
        covariance, freedom = _long_run_covariance(shifts, block), _freedom(shifts, block)
        errors = np.sqrt(np.maximum(np.diag(covariance), np.diag(inverse) / 100))
        if (errors < _LARGEST_ERROR).all():
            status = "converged" if interior.all() else "on_bound"
            penalty = float(np.trace(sandwich @ optimum.curvature))
        else:
            sandwich = covariance = np.full((size, size), np.nan)
    return Estimation(
        likelihood.model,
        optimum,
        interior,
        status,
        (lower, upper),
        likelihood.deviance(optimum.value),
        penalty,
        inverse,
        sandwich,
        covariance,
        freedom,
    )


def _long_run_covariance(terms: Floats, block: int) -> Floats:
    """Of the sum of the rows: what resampling blocks of them would find, without its bias."""
    sums = _block_sums(terms, block)
    return np.asarray(sums.T @ sums / block * len(terms) / (len(terms) - block))


def root(covariance: Floats) -> Floats:
    """The symmetric square root, also of a singular matrix."""
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0.0)) @ vectors.T)


def _block_sums(terms: Floats, block: int) -> Floats:
    centred = terms - terms.mean(axis=0)
    running = np.cumsum(np.concatenate([centred, centred[:block]]), axis=0)
    return np.asarray(running[block:] - running[:-block])


def _freedom(shifts: Floats, block: int) -> float:
    """Satterthwaite's degrees of freedom: few where a few storms make most of the variance."""
    squares = _block_sums(shifts, block)[:, shifts.any(axis=0)] ** 2
    blocks = len(shifts) / block
    freedom = 2 * blocks * squares.mean(axis=0) ** 2 / np.maximum(squares.var(axis=0), 1e-300)
    return max(_FEWEST_FREEDOM, float(freedom.min(initial=blocks - 1)))
