"""One model fitted: its maximum, how far that can be trusted, and its sandwich covariance."""

import itertools
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from stormtail.base.arrays import Bools, Floats
from stormtail.base.parts import SERIAL, Parts
from stormtail.base.results import Estimate
from stormtail.dependence.maxstable.influence import influence
from stormtail.dependence.maxstable.likelihood import Likelihood
from stormtail.dependence.maxstable.parameters import Model
from stormtail.numerics.newton import Maximum, Rules, maximise
from stormtail.numerics.resampling import percentile_limits

Status = Literal["converged", "on_bound", "not_identified", "not_converged"]

# Of a coordinate: a factor of e¹⁰ either way on a range.
_LARGEST_ERROR = 5.0
_FEWEST_FREEDOM = 4.0
_DRAWS = 10_000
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


def estimate(
    likelihood: Likelihood, start: Floats, *, block: int, ranked: bool, parts: Parts = SERIAL
) -> Estimation:
    """`block` rows in a row may be dependent. `ranked` says that the margins were estimated."""
    passes, (lower, upper) = itertools.count(), likelihood.model.bounds(likelihood.pairs)

    def objective(point: Floats) -> tuple[float, Floats, Floats]:
        parts.report(0.7 * (1 - 0.7 ** next(passes)))
        return likelihood.derivatives(point)

    optimum = maximise(objective, start, lower, upper, rules=_SEARCH)
    interior = (lower < optimum.point) & (optimum.point < upper)
    size = len(start)
    inverse = sandwich = covariance = np.full((size, size), np.nan)
    penalty, freedom = np.nan, np.inf
    status: Status = "not_identified" if optimum.converged else "not_converged"
    inside = np.ix_(interior, interior)
    if optimum.converged and (np.linalg.eigvalsh(optimum.curvature[inside]) > 1e-4).all():
        inverse = np.zeros((size, size))
        inverse[inside] = np.linalg.inv(optimum.curvature[inside])
        effects = influence(likelihood, optimum.point, parts.stage(0.7, 1.0))
        sandwich = long_run_covariance(effects.scores @ inverse, block)
        shifts = (effects.scores + ranked * effects.through_ranks) @ inverse
        covariance, freedom = long_run_covariance(shifts, block), _freedom(shifts, block)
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


def long_run_covariance(terms: Floats, block: int) -> Floats:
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
