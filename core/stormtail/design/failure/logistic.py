"""Two tails and logistic dependence, fitted together and integrated over the region.

The likelihood is censored (Smith 1994). Its parameters are, for each tail, the log of its spread
and its shape; then log(1/α − 1). For its kernel, a row of `tails` is 1 for a Weibull or 0 for a
GPD, the threshold, and the exceedance fraction. `excesses` has a column a storm, with 0 for a
censored value; its first column stands for all the `quiet` storms that pass neither threshold.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.jit import kernel
from stormtail.design.failure.rays import Entries, Levels, Rays, ray_steps
from stormtail.design.failure.record import Storms
from stormtail.margins.margin import Tail
from stormtail.margins.tail import TailChoice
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
_SIZE = 5
_UNBOUNDED = np.full(_SIZE, math.inf)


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
    scale = separate.family.scale_of(separate.threshold, np.exp(log_scale), np.array(shape))
    return separate.drawn(fraction, float(scale), shape)


@kernel
def neg_log_likelihood(
    parameters: Floats, excesses: Floats, quiet: float, tails: Floats, gradient: Floats
) -> float:
    """Also fills in its gradient. Infinite outside the parameters' domain."""
    power = 1.0 + math.exp(parameters[4])
    if not (
        power < 1e3
        and _allowed(tails[0, 0], parameters[1])
        and _allowed(tails[1, 0], parameters[3])
    ):
        return math.inf
    for p in range(_SIZE):
        gradient[p] = 0.0
    # For each margin: log E, where E = −log F, and its slopes in that margin's two parameters, and
    # log E at the threshold.
    terms = np.empty((2, 4))
    scales = math.exp(parameters[0]), math.exp(parameters[2])
    log_fractions = math.log(tails[0, 2]), math.log(tails[1, 2])
    total = 0.0
    for i in range(excesses.shape[1]):
        weight = quiet if i == 0 else 1.0
        exceeding, exceeding_logs = 0, 0.0
        for j in range(2):
            hazard = by_scale = by_shape = log_rate = rate_by_scale = rate_by_shape = 0.0
            if excesses[j, i] > 0.0:
                hazard, by_scale, by_shape, log_rate, rate_by_scale, rate_by_shape = _hazards(
                    excesses[j, i],
                    scales[j],
                    parameters[2 * j],
                    parameters[2 * j + 1],
                    tails[j, 0],
                    tails[j, 1],
                )
            elif i > 0:
                terms[j, 0], terms[j, 1], terms[j, 2] = terms[j, 3], 0.0, 0.0
                continue
            survival = tails[j, 2] * math.exp(-hazard)
            exponent = -math.log1p(-survival)
            odds = survival / (1.0 - survival)
            terms[j, 0] = math.log(exponent)
            if i == 0:
                terms[j, 3] = terms[j, 0]
            terms[j, 1], terms[j, 2] = -odds / exponent * by_scale, -odds / exponent * by_shape
            if excesses[j, i] > 0.0:
                exceeding += 1
                exceeding_logs += terms[j, 0]
                total += log_fractions[j] - hazard + exponent + log_rate
                gradient[2 * j] -= (
                    (power - 1.0) * terms[j, 1] + rate_by_scale - (1.0 + odds) * by_scale
                )
                gradient[2 * j + 1] -= (
                    (power - 1.0) * terms[j, 2] + rate_by_shape - (1.0 + odds) * by_shape
                )
        ratio = math.exp(-power * abs(terms[0, 0] - terms[1, 0]))
        log_v = max(terms[0, 0], terms[1, 0]) + math.log1p(ratio) / power
        share = (1.0 if terms[0, 0] > terms[1, 0] else ratio) / (1.0 + ratio)
        v = math.exp(log_v)
        by_log_v = 1.0 - exceeding * power if exceeding else 0.0
        total += (power - 1.0) * exceeding_logs + by_log_v * log_v - weight * v
        by_log_v -= weight * v
        by_power = exceeding_logs - exceeding * log_v
        if exceeding == 2:
            total += math.log(v + power - 1.0)
            by_log_v += v / (v + power - 1.0)
            by_power += 1.0 / (v + power - 1.0)
        by_power += by_log_v * (share * terms[0, 0] + (1.0 - share) * terms[1, 0] - log_v) / power
        gradient[4] -= by_power * (power - 1.0)
        for p in range(4):
            gradient[p] -= by_log_v * (share if p < 2 else 1.0 - share) * terms[p // 2, 1 + p % 2]
    return -total if math.isfinite(total) else math.inf


@kernel
def _allowed(weibull: float, shape: float) -> bool:
    return shape > (0.05 if weibull > 0.0 else -1.0)


@kernel
def _hazards(
    excess: float, scale: float, log_scale: float, shape: float, weibull: float, threshold: float
) -> tuple[float, float, float, float, float, float]:
    """The cumulative hazard and the log of its rate, each with its slopes in the two parameters."""
    if weibull > 0.0:
        spacing = math.log1p(excess / threshold)
        grown = math.expm1(shape * spacing)
        hazard = threshold / scale * grown / shape
        by_shape = (threshold / scale * (grown + 1.0) * spacing - hazard) / shape
        return hazard, -hazard, by_shape, (shape - 1.0) * spacing - log_scale, -1.0, spacing
    reduced = excess / scale
    z = shape * reduced
    logarithm, damped = math.log1p(z), reduced / (1.0 + z)
    if abs(z) < 1e-5:
        hazard, by_shape = reduced * (1.0 - z * (0.5 - z / 3.0)), reduced**2 * (z / 1.5 - 0.5)
    else:
        hazard = logarithm / shape
        by_shape = (damped - hazard) / shape
    return hazard, -damped, by_shape, -log_scale - logarithm, shape * damped - 1.0, -damped
