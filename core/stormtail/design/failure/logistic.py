"""Two tails and logistic dependence, fitted together and integrated over the region."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.design.failure.logistic_likelihood import neg_log_likelihood
from stormtail.design.failure.rays import Entries, Rays, ray_steps
from stormtail.design.failure.storms import Storms
from stormtail.design.failure.tails import Levels, Tail, TailChoice
from stormtail.numerics.newton import Rules, maximise

# The likelihood has its own limits, and a search that ends against one has failed.
_SEARCH = Rules(
    most_steps=200,
    longest=2.0,
    shrink=0.4,
    tries=21,
    kept=2e-4,
    least_bend=0.0,
    measure_every=None,
    near_enough=5e-6,
)
_UNBOUNDED = np.full(5, math.inf)


@dataclass(frozen=True)
class LogisticFit:
    """`joint` is false where the joint search failed, and the tails kept their separate fits."""

    tails: list[Tail]
    dependence: float
    deviance: float
    joint: bool


@dataclass(frozen=True, eq=False)
class Logistic:
    fit: LogisticFit
    tails: list[Tail]
    rays: Rays

    @property
    def parameter(self) -> float:
        return self.fit.dependence

    def probabilities(self, limits: Floats) -> Floats:
        return np.minimum(self.rays.probabilities(limits), 1)

    def entries(self, limit: float) -> Entries | None:
        return self.rays.entries(limit)


def fit_logistic(storms: Storms) -> Logistic:
    """−log F of the two variables is R·W^α and R·(1 − W)^α, where W is uniform and independent of
    R, and P(R > r) = (1 + αr)·exp(−r) (Shi 1995). So each W is a ray.
    """
    fit = maximise_likelihood(storms)
    tails = storms.extrapolating(fit.tails)
    fractions, weights = _directions(storms.fineness)
    radii = np.exp(2.5 - ray_steps(storms.fineness))
    within = fit.dependence * special.gammainc(2, radii) - (1 - fit.dependence) * np.expm1(-radii)
    within[0] = 1.0
    rarities = -np.log(-np.expm1(fractions[:, :, None] ** fit.dependence * -radii))
    points = Levels(tails, storms.ascending)(rarities)
    return Logistic(fit, tails, Rays.through(storms.region, points, -np.log(within), weights))


@functools.cache
def _directions(fineness: int) -> tuple[Floats, Floats]:
    """W and 1 − W, with weights, on a stretched logit scale that reaches out along the axes."""
    logits = 2 * np.sinh(np.linspace(-3.7, 3.7, 128 * fineness + 1)[1::2])
    fractions = special.expit([logits, -logits])
    weights = fractions.prod(axis=0) * np.hypot(logits, 2)
    return fractions, weights / weights.sum()


def maximise_likelihood(storms: Storms) -> LogisticFit:
    separate = storms.fitted_tails("gpd")
    thresholds = np.array([[tail.threshold] for tail in separate])
    above = storms.values > thresholds
    counts, either = above.sum(axis=1), above.any(axis=0)
    excesses = np.zeros((2, np.count_nonzero(either) + 1))
    excesses[:, 1:] = np.maximum(storms.values.compress(either, axis=1) - thresholds, 0)
    fractions = (counts / (storms.size + 1)).tolist()
    tails = np.array(
        [(t.model == "weibull", t.threshold, f) for t, f in zip(separate, fractions, strict=True)]
    )
    # The share of exceedances that are joint is about 2 − 2^α.
    rough = math.log2(min(max(2 * (excesses.shape[1] - 1) / counts.sum(), 1.1), 1.9))
    start = [*_start(separate[0], storms.choices[0]), *_start(separate[1], storms.choices[1])]
    start.append(math.log(1 / (storms.dependence or rough) - 1 + 1e-15))
    tolerance = 5e-4 if storms.fineness == 1 else 5e-11
    for joint in (True, False):
        parameters, covariance = np.array(start), np.zeros((5, 5))
        covariance[4, 4] = 0.0 if storms.dependence else 3 / counts.sum() / (1 - rough)
        for j in range(2 if joint else 0):
            block = slice(2 * j, 2 * j + 2)
            covariance[block, block] = _covariance(separate[j], storms.choices[j]) / counts[j]
        quiet = float(storms.size + 1 - excesses.shape[1])
        cost, converged = _minimise(parameters, covariance, (excesses, quiet, tails), tolerance)
        if converged:
            found = parameters.tolist()
            fitted = [_tail(separate[j], fractions[j], *found[2 * j : 2 * j + 2]) for j in range(2)]
            dependence = storms.dependence or 1 / (1 + math.exp(found[4]))
            return LogisticFit(fitted, dependence, 2 * cost, joint)
    raise InputError(
        "not_converged",
        "The logistic likelihood has no maximum: the two variables are all but identical in their "
        "tails, or a value lies past the end point of a margin that is held fixed.",
    )


def _minimise(
    parameters: Floats, covariance: Floats, data: tuple[Floats, float, Floats], tolerance: float
) -> tuple[float, bool]:
    """In place, from a rough `covariance` in which a fixed parameter's variance is 0."""
    free, gradient = covariance.diagonal().nonzero()[0], np.zeros(5)

    def objective(point: Floats) -> tuple[float, Floats]:
        parameters[free] = point
        return -neg_log_likelihood(parameters, *data, gradient), -gradient[free]

    start, wide = parameters[free], _UNBOUNDED[: len(free)]
    guess = np.asarray(np.linalg.inv(covariance.take(free, 0).take(free, 1)), np.float64)
    top = maximise(
        objective, start, -wide, wide, curvature=guess, tolerance=tolerance, rules=_SEARCH
    )
    parameters[free] = top.point
    return -top.value, top.converged


def _start(tail: Tail, choice: TailChoice) -> tuple[float, float]:
    if tail.model == "weibull":
        log_ratio = math.log(tail.scale / tail.threshold)
        return math.log(tail.threshold / tail.shape) + tail.shape * log_ratio, max(tail.shape, 0.06)
    # On its bound a fit ends at the largest value, where the joint likelihood is zero.
    return math.log(tail.scale), tail.shape if choice.shape is not None else max(tail.shape, -0.95)


def _covariance(tail: Tail, choice: TailChoice) -> Floats:
    """Roughly that of the two parameters from one exceedance; zero for what is held fixed."""
    if choice.scale is not None or tail.model == "moment":
        return np.zeros((2, 2))
    if choice.shape is not None:
        return np.array([[1.0, 0.0], [0.0, 0.0]])
    if tail.model == "weibull":
        reach = tail.shape * (tail.threshold / tail.scale) ** tail.shape + tail.shape
        return np.array([[2, reach], [reach, reach**2]])
    spread = max(1 + tail.shape, 0.5)
    return np.asarray(spread * np.array([[2, -1], [-1, spread + 0.05]]))


def _tail(separate: Tail, fraction: float, log_scale: float, shape: float) -> Tail:
    scale = math.exp(log_scale)
    if separate.model == "weibull":
        scale = separate.threshold * (scale * shape / separate.threshold) ** (1 / shape)
    return Tail(separate.model, separate.threshold, fraction, scale, shape)
