"""The papers' failure probabilities: error and coverage

Samples of 828 synthetic storms, and regions whose true probability is 1e-5. The margins are GEV
with the tails of de Haan and de Ronde's Table 3, or Weibull, which a GPD only approximates. The
dependence is logistic (0.56) or Gaussian with the same Kendall's τ. A region is a weighted sum, or
has every variable above one quantile, or above unequal ones. Each case has 140 samples, analysed
by the five estimators with 119 resamples, so a rate near 3% has a standard error of 1.4 points. In
the last cases the request gives the true margins. The recommended method is whichever of the five
each sample's own result names. Estimates and upper limits are given over the truth.
"""

import itertools

import numpy as np

from benchmarks import petten
from benchmarks.harness import Measured
from stormtail.design.failure.probability import failure_probability
from stormtail.design.failure.results import METHODS

TRUTH = 1e-5
SAMPLES = 140
RESAMPLES = 119

CASES = [
    *(
        (petten.Climate(copula, width), kind)
        for copula, width, kind in itertools.product(
            ("logistic", "Gaussian"), (2, 3), ("sum", "all large")
        )
    ),
    (petten.Climate("logistic", 2, "Weibull"), "all large"),
    (petten.Climate("Gaussian", 2, "Weibull"), "sum"),
    (petten.Climate("Gaussian"), "unequal"),
]
WITH_TRUE_MARGINS = [
    (petten.Climate("logistic"), "all large"),
    (petten.Climate("Gaussian"), "all large"),
    (petten.Climate("Gaussian"), "unequal"),
]


def run():
    cache = {}
    for seed, (climate, kind) in enumerate(CASES + WITH_TRUE_MARGINS):
        known = petten.known(petten.TABLE_3) if seed >= len(CASES) else None
        margins = "true" if known else climate.margins
        case = f"{climate.copula}, {climate.width} variables, {kind}, {margins} margins"
        for method, ratios in _study(climate, kind, known, seed, cache).items():
            value, lower, upper = np.array(ratios).T
            covered, too_low = np.mean((lower <= 1) & (upper >= 1)), np.mean(upper < 1)
            figure = (
                f"covers {covered:.1%}, upper limit too low {too_low:.1%}; median estimate "
                f"{np.median(value):.2g}, 0 in {np.mean(value == 0):.0%}, within a factor 10 in "
                f"{np.mean((value > 0.1) & (value < 10)):.0%}; median upper limit "
                f"{np.median(upper):.3g}"
            )
            if method == "recommended":
                met = bool(covered >= 0.9 and too_low <= 0.05)
                yield Measured(f"{case}: {method}", figure, "covers ≥ 90%, too low ≤ 5%", met)
            else:
                yield Measured(f"{case}: {method}", figure)


def _study(climate, kind, margins, seed, cache):
    region, rng = climate.region(kind, TRUTH), np.random.default_rng([2026, seed])
    ratios = {}
    for _ in range(SAMPLES):
        found = failure_probability(
            climate.storms(rng),
            region,
            methods=METHODS[1:],
            margins=margins,
            bootstrap=RESAMPLES,
            cache=cache,
            rng=rng,
        )
        chosen = {"recommended": found.estimates[found.recommended], **found.estimates}
        for method, estimate in chosen.items():
            p = estimate.per_event
            ratios.setdefault(method, []).append(np.array([p.value, p.lower, p.upper]) / TRUTH)
    return ratios
