"""Coverage of conditional extremes, predictions and contours.

Samples of 1,680 storms, 30.11 a year, have the North Sea margins of Kereszturi, Tawn and Jonathan
(2016) and a Gaussian (correlation 0.8) or logistic (dependence 0.5) copula. Neither follows the
conditional extremes model exactly at the threshold. Options are the defaults, with 100 resamples.
A row gives the share of 95% intervals that hold the exact value, the share that lie wholly below
it, and the median of estimate over truth. Each sample is analysed without a prior, and with
the standard one.
"""

import itertools

import numpy as np
from scipy import optimize, special

from benchmarks.harness import Measured
from stormtail.dependence.conditional.fit import fit_conditional_extremes
from stormtail.dependence.processes.pairs import draw_logistic
from stormtail.design.contours.contours import environmental_contours
from stormtail.design.predictions.predict import predict
from stormtail.design.predictions.results import Condition, Joint
from stormtail.margins.scales import survival_from_laplace
from stormtail.margins.tail import TailChoice

STORMS, RATE, PERIOD = 1680, 30.11, 100
SAMPLES, CONTOUR_SAMPLES = 100, 40
CACHE = {}
RARE = 1 / (RATE * PERIOD)
STEP = 0.005
LAPLACE = np.arange(-14, 28, STEP) + STEP / 2
SURVIVAL = survival_from_laplace(LAPLACE)


def height(survival):
    return 6.66 + 2.48 / -0.23 * ((survival / 0.5) ** 0.23 - 1)


def survival_of(level):
    return np.clip(
        0.5 * np.maximum(1 - 0.23 * (level - 6.66) / 2.48, 0) ** (1 / 0.23), 1e-200, 1 - 1e-12
    )


class Gaussian:
    def draw(self, rng):
        a, b = rng.normal(size=(2, STORMS))
        return special.ndtr([a, 0.8 * a + 0.6 * b])

    def above(self, y, x):
        """P(Y above the level of survival y, given X at the level of survival x)."""
        return special.ndtr((special.ndtri(y) - 0.8 * special.ndtri(x)) / 0.6)


class Logistic:
    def draw(self, rng):
        return -np.expm1(-draw_logistic(0.5, STORMS, 2, rng))

    def above(self, y, x):
        x, y = -np.log1p(-x), -np.log1p(-y)
        return 1 - np.exp(x - np.hypot(x, y)) * x / np.hypot(x, y)


def exact(copula):
    weights = 0.5 * np.exp(-np.abs(LAPLACE)) * STEP
    tail = RARE * np.exp(-(LAPLACE - LAPLACE[0] + STEP / 2))

    def quantile(p):
        return optimize.brentq(lambda y: copula.above(survival_of(y), RARE) - (1 - p), 6, 17.4)

    def load_survival(load):
        return weights @ copula.above(survival_of(load - height(SURVIVAL)), SURVIVAL)

    return {
        "conditional mean at 5": -14
        + STEP * copula.above(SURVIVAL, survival_from_laplace(5.0)).sum(),
        "median given the 100-year level": quantile(0.5),
        "90% point given the 100-year level": quantile(0.9),
        "both above their 100-year levels": STEP * tail @ copula.above(RARE, tail),
        "sum of both at the 100-year design point": optimize.brentq(
            lambda load: load_survival(load) - RARE, 20, 34
        ),
    }


def estimates(copula, prior, seed):
    data = dict(zip("xy", height(copula.draw(np.random.default_rng(seed))), strict=True))
    margins = TailChoice(prior=prior, events_per_year=RATE)
    options = {"bootstrap": 100, "margins": margins, "rng": seed}
    fit = fit_conditional_extremes(data, stability_quantiles=[], **options)
    found = predict(
        fit,
        condition=Condition("x", PERIOD),
        quantiles=[0.5, 0.9],
        joint=Joint(return_period=PERIOD),
        events_per_year=RATE,
        cache=CACHE,
        rng=seed,
    )
    yield fit.fits[0].responses["y"].conditional_mean
    yield from (quantile.level for quantile in found.responses["y"].quantiles)
    yield found.joint.per_event
    if seed < CONTOUR_SAMPLES:
        contours = environmental_contours(
            data,
            events_per_year=RATE,
            return_periods=[PERIOD],
            load="x + y",
            cache=CACHE,
            **options,
        )
        yield contours.contours[0].design_point.load


def run():
    for prior, copula in itertools.product(("none", "standard"), (Gaussian(), Logistic())):
        samples = [list(estimates(copula, prior, seed)) for seed in range(SAMPLES)]
        for index, (what, truth) in enumerate(exact(copula).items()):
            found = [sample[index] for sample in samples if index < len(sample)]
            value, lower, upper = np.array([(e.value, e.lower, e.upper) for e in found]).T
            covered = np.mean((lower <= truth) & (truth <= upper))
            error = np.sqrt(covered * (1 - covered) / len(found))
            yield Measured(
                f"{type(copula).__name__}, prior {prior}: {what}",
                f"covers {covered:.0%} ± {error:.0%}; below {np.mean(upper < truth):.0%}; "
                f"ratio {np.median(value / truth):.3f}",
            )
