"""A dike with random inputs, against brute force.

A 1:4 slope fails when 10 l/s/m comes over. Waves have a steepness of 0.035, the tide is uniform on
0 to 2 m in each storm, and the formula's scatter is normal and holds for life. There are 20 storms
a year. The truth inverts EurOtop's formulas for the crest that each simulated storm just fails.

With a known sea (a Gaussian copula of 0.7) the figures are over the truth. With an estimated one,
each sample has 828 storms, and the class of dependence is not given; the realised rate is the mean
true rate of the solved crest, over its target of 2e-4 a year, with its standard error.
"""

import numpy as np
from scipy import special

from benchmarks import known_structure as known
from benchmarks.harness import Measured
from benchmarks.joint_climates import JointClimate
from stormtail import RandomInput, SolveFor, failure_probability
from stormtail.design.failure.assessment import Demands, assess
from stormtail.design.failure.lifetime import Life
from stormtail.design.loads.structure import as_structure

RATE, LIFE, TARGET = 20, 50, 2e-4
SAMPLES = 80
Q = "overtopping_slope(hs, wave_period(hs, 0.035), 4, crest - level - tide, scatter=z)"
INPUTS = {
    "tide": RandomInput("uniform", low=0, high=2),
    "z": RandomInput("normal", 0, 1, "structure"),
}


def crest_that_just_fails(hs, water, z):
    xi, size = 0.25 / np.sqrt(0.035), np.sqrt(9.81 * hs**3) / 0.01
    breaking = xi * np.log((0.023 + 0.003 * z) * 2 * xi * size) ** (1 / 1.3) / (2.7 - 0.2 * z)
    cap = np.log((0.09 + 0.0135 * z) * size) ** (1 / 1.3) / (1.5 - 0.15 * z)
    return water + hs * np.minimum(breaking, cap)


def in_a_known_sea():
    rng, count = np.random.default_rng(0), 1_000_000
    scores = rng.normal(size=(2, count))
    scores[0] = 2.5 + 1.5 * scores[0]
    weights = 1.5 * np.exp((((scores[0] - 2.5) / 1.5) ** 2 - scores[0] ** 2) / 2) / count
    hs, level = known.sea(scores)
    water, z = level + rng.uniform(0, 2, count), np.linspace(-4, 6, 41)
    crests = np.array([crest_that_just_fails(hs, water, each) for each in z], np.float32)
    masses = special.softmax(-(z**2) / 2)

    def yearly(crest):
        return RATE * np.array([weights[row > crest].sum() for row in crests])

    wanted = SolveFor("crest", [1e-2, 1e-4, 1e-6])
    for crest in (10.0, 14.0):
        structure = as_structure("q > 0.01", {"q": Q}, {"crest": crest}, INPUTS, "crest")
        demands = Demands(np.array([0.01]), RATE, None, wanted, Life(LIFE))
        found = assess(known.known_climate(), known.NAMES, structure, demands)
        rate, life = yearly(crest) @ masses, -np.expm1(-LIFE * yearly(crest)) @ masses
        yield f"yearly rate of {rate:.2g}", RATE * found.probabilities[0, 0] / rate
        yield f"lifetime of {life:.2g}", found.findings.lifetime_probability.value / life
    for each in found.findings.solved:
        realised = yearly(each.constant.value) @ masses
        yield f"rate of the crest for {each.per_year:g}", realised / each.per_year


def in_an_estimated_sea(climate):
    rng, cache = np.random.default_rng(1), {}
    survivals, weights = climate._importance_sample
    a, b = climate._levels(survivals)
    tide, z = rng.uniform(0, 2, len(a)), 1 + rng.normal(size=len(a))
    crests = crest_that_just_fails(a / 2, b / 3 + tide, z)
    order = np.argsort(-crests)
    crests, rates = crests[order], RATE * np.cumsum((weights * np.exp(0.5 - z))[order])
    truth, found = np.interp(TARGET, rates, crests), []
    for sample in range(SAMPLES):
        (solved,) = failure_probability(
            climate.storms(np.random.default_rng([2, sample])), "q > 0.01",
            define={"q": Q, "hs": "a/2", "level": "b/3"}, constants={"crest": 12}, inputs=INPUTS,
            solve_for=SolveFor("crest", [TARGET]), events_per_year=RATE, cache=cache, rng=sample,
        ).solved  # fmt: skip
        found.append([solved.constant.value, solved.constant.lower, solved.constant.upper])
    value, lower, upper = np.array(found).T
    realised = np.interp(-value, -crests, rates, left=0) / TARGET
    return realised, np.median(value) / truth, np.mean((lower < truth) & (truth < upper))


def run():
    for what, ratio in in_a_known_sea():
        yield Measured(f"known sea, {what}", f"{ratio:.3f}", "0.95 to 1.05", abs(ratio - 1) < 0.05)
    for copula, strength in (("logistic", 0.56), ("Gaussian", 0.7)):
        realised, high, covered = in_an_estimated_sea(JointClimate(copula, strength, (-0.1, 0.0)))
        error = realised.std() / np.sqrt(SAMPLES)
        figure = f"{realised.mean():.2f} ± {error:.2f}"
        yield Measured(f"{copula}, realised rate", figure, "≤ 3", realised.mean() <= 3)
        yield Measured(f"{copula}, median crest / truth", f"{high:.3f}", "≤ 1.25", high <= 1.25)
        yield Measured(f"{copula}, coverage", f"{covered:.0%}", "≥ 90%", covered >= 0.9)
