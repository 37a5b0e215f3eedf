"""Coverage of the intervals for η, χ and l.

Synthetic pairs with Spearman ρ uniform between 0.2 and 0.9, and 95% intervals from 100 resamples,
or the 20 of a very large job. χ's three figures are empirical, model and conditional.
The truth is the copula's own χ at that level, its l at the level k/n, and for the inverted logistic
its η, which holds exactly at every level. Serial pairs are three-hourly with a lag-one rank
correlation of 0.95. Coverage of 93% has a standard error of 1.8% in 200 pairs.
"""

import numpy as np

from benchmarks import copulas
from benchmarks.harness import Measured
from stormtail.diagnostics.diagnose import diagnose
from stormtail.diagnostics.structure.dependence_structure import dependence_structure

FAMILIES = ("logistic", "gaussian", "inverted_logistic")


def holds(estimate, truth):
    return estimate.lower <= truth <= estimate.upper


def diagnosed(name, count, n, sampler, rng, resamples=100):
    for value in copulas.parameters(name, count, rng):
        sample = sampler(name, value, n, rng).T
        yield value, diagnose(sample, verdict=False, bootstrap=resamples, rng=rng).pairs[0]


def independent(name, rng, count=300, n=916, resamples=100):
    covered = []
    for value, pair in diagnosed(name, count, n, copulas.uniform_pair, rng, resamples):
        ways = [
            holds(estimate, copulas.true_chi(name, value, chi.level))
            for chi in pair.chi
            for estimate in (chi.empirical, chi.model, chi.conditional)
        ]
        covered.append([*ways, holds(pair.eta, 2**-value)])
    *chi, eta = (f"{share:.0%}" for share in np.mean(covered, axis=0))
    figure = f"χ(10) {', '.join(chi[:3])}; χ(100) {', '.join(chi[3:])}"
    what = f"n = {n:,}, {copulas.TITLES[name]} ({count}), {resamples} resamples"
    return Measured(what, figure + f"; η {eta}" * (name == "inverted_logistic"))


def serial(name, years, count, rng):
    share = np.mean(
        [
            holds(pair.chi[0].empirical, copulas.true_chi(name, value, 10))
            for value, pair in diagnosed(name, count, 2922 * years, copulas.serial_pair, rng)
        ]
    )
    what = f"serial, {years} yr, {copulas.TITLES[name]} ({count}): empirical χ(10)"
    return Measured(what, f"{share:.1%}", "≥ 90%", share >= 0.9)


def structure(name, rng, count=200, n=828, k=27):
    covered = []
    for value in copulas.parameters(name, count, rng):
        heights = copulas.wave_heights(copulas.uniform_pair(name, value, n, rng), 1e-6)
        found = dependence_structure(heights.T, k=[k], bootstrap=100, rng=rng)
        truth = 2 - copulas.true_chi(name, value, n / k)
        covered.append([holds(each.extremal_coefficient, truth) for each in found.l_function])
    ranks, moment = np.mean(covered, axis=0)
    what = f"n = {n}, k = {k}, {copulas.TITLES[name]} ({count}): l(1, 1)"
    return Measured(what, f"ranks {ranks:.0%}, moment {moment:.0%}")


def run():
    rng = np.random.default_rng(1998)
    for years, count in ((1, 300), (5, 200)):
        yield from (serial(name, years, count, rng) for name in FAMILIES)
    rng = np.random.default_rng(1998)
    yield from (independent(name, rng) for name in FAMILIES)
    yield from (structure(name, rng) for name in FAMILIES[:2])
    yield independent("inverted_logistic", np.random.default_rng(20), 200, 10_000, 20)
