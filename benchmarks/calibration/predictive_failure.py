"""The predictive failure probability

Samples of 828 synthetic storms at 20 a year, and regions whose true probability is 1e-5 a storm: a
sum, or every variable above one quantile. The margins are 2.5 + GPD with scale 1 and shapes −0.1, 0
and 0.1. The copula is logistic (0.56), or Gaussian or Student t (3 degrees of freedom) with the
same Kendall's τ; its class is not given. Only the draws in step were chosen with these cases in
view, so two more, with weaker dependence and other shapes, follow. With 150 samples a case, a
coverage is good to 2 points. The last rows give the true margins, and then round two Gaussian
variables (correlation 0.7, shapes −0.1) and ask for a + b > 16.
"""

import itertools

import numpy as np
from scipy import stats

from benchmarks import petten
from benchmarks.harness import Measured
from benchmarks.joint_climates import JointClimate
from stormtail import TailChoice, failure_probability

TRUTH, RATE, SAMPLES = 1e-5, 20, 150
SHAPES = (-0.1, 0.0, 0.1)
COPULAS = {"logistic": petten.DEPENDENCE, "Gaussian": petten.CORRELATION, "t": petten.CORRELATION}
FRESH = [
    JointClimate("Gaussian", 0.5, (0.05, -0.15, 0.0)),
    JointClimate("logistic", 0.7, (0.0, 0.05)),
]
CACHE = {}


def run():
    cases = itertools.product((2, 3), COPULAS, ("sum", "all large"))
    for seed, (width, copula, kind) in enumerate(cases):
        yield _study(JointClimate(copula, COPULAS[copula], SHAPES[:width]), kind, None, seed)
    for seed, climate in enumerate(FRESH, 20):
        yield _study(climate, "all large", None, seed)
    known = {
        name: TailChoice("gpd", 2.5, 1, shape, 1.0)
        for name, shape in zip("ab", SHAPES, strict=False)
    }
    for seed, copula in enumerate(COPULAS, 12):
        yield _study(JointClimate(copula, COPULAS[copula], SHAPES[:2]), "all large", known, seed)
    yield from _rounding(38)


def _predictive(storms, region, **options):
    found = failure_probability(storms, region, methods=["predictive"], cache=CACHE, **options)
    return found.estimates["predictive"]


def _study(climate, kind, margins, seed):
    (load, limit, hazard), rng = climate.load(kind, TRUTH), np.random.default_rng([15, seed])
    options = {"events_per_year": RATE, "target_per_year": RATE * TRUTH, "margins": margins}
    found = [
        _predictive(climate.storms(rng), f"{load} > {limit}", rng=rng, **options)
        for _ in range(SAMPLES)
    ]
    value, lower, upper = (
        np.array([[e.per_event.value, e.per_event.lower, e.per_event.upper] for e in found]).T
        / TRUTH
    )
    limits = np.array([estimate.target_limit.value for estimate in found])
    covered, rates = np.mean((lower <= 1) & (upper >= 1)), hazard(limits) / TRUTH
    high = np.median(limits) / limit
    return Measured(
        f"{climate.copula}, {len(climate.shapes)} variables, "
        f"{kind}{', margins given' * bool(margins)}",
        f"0 in {np.sum(value == 0)}; covers {covered:.1%} (too low {np.mean(upper < 1):.1%}); "
        f"median estimate {np.median(value):.2g}, upper limit {np.median(upper):.3g}; the target's "
        f"limit has a realised rate of {rates.mean():.2f} ± {stats.sem(rates):.2f}, and is "
        f"{high:.3f} of the truth",
        "never 0; ≥ 90%; < 50; ≤ 3; ≤ 1.25",
        value.all()
        and covered >= 0.9
        and np.median(upper) < 50
        and rates.mean() <= 3
        and high <= 1.25,
    )


def _rounding(samples):
    climate, rng = JointClimate("Gaussian", 0.7, (-0.1, -0.1)), np.random.default_rng(15)
    steps, ratios = (0.1, 0.25, 0.5), []
    for _ in range(samples):
        storms = climate.storms(rng)
        rounded = [
            {name: np.round(v / step) * step for name, v in storms.items()} for step in steps
        ]
        exact, *others = (
            _predictive(s, "a + b > 16", verdict=False).per_event.value for s in (storms, *rounded)
        )
        ratios.append(np.array(others) / exact)
    for step, ratio in zip(steps, np.median(ratios, axis=0), strict=True):
        yield Measured(
            f"Rounded to {step:g}: median ratio",
            f"{ratio:.3f}",
            "within 15%",
            abs(ratio - 1) < 0.15,
        )
