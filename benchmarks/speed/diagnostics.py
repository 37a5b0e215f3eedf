"""Dependence diagnostics.

A synthetic Gaussian field of 58,585 rows at 150 sites, the size of Kereszturi, Tawn and Jonathan's
hindcast. The first row is the CPU time a pair for Spearman's ρ, η by the GPD and χ at two levels,
over all 11,175 pairs with the ranking included. The peer is given its ranks and does 45 of the
pairs: R with evd's `fpot` if installed, else SciPy. The whole case is the default request, with a
verdict and intervals for every pair, on two threads from a cold reference cache.
"""

import time
import tracemalloc

import numpy as np
from scipy import stats

from benchmarks.harness import Measured, cpu_seconds, duration, has_r, run_r, speed_up
from stormtail.base.parts import SERIAL, Parts, Threads
from stormtail.base.sample import as_sample
from stormtail.base.sites import Sites
from stormtail.diagnostics.depths import depth_table
from stormtail.diagnostics.diagnose import diagnose
from stormtail.diagnostics.measures import Settings, measure_in_parts
from stormtail.diagnostics.pairs import choose_pairs

PEER_COLUMNS = slice(0, None, 16)
R_SCRIPT = """
library(evd)
ranks <- apply(as.matrix(field), 2, rank)
pareto <- 1 / (1 - ranks / (nrow(ranks) + 1))
one <- function(j) {
  x <- pareto[, j[1]]; y <- pareto[, j[2]]; t <- pmin(x, y)
  chi <- sapply(c(10, 100), function(v) 2 * sum(t > v) / (sum(x > v) + sum(y > v)))
  fit <- fpot(t, quantile(t, 0.9), std.err = FALSE)
  c(cor(ranks[, j[1]], ranks[, j[2]]), min(fit$estimate[["shape"]], 1), chi)
}
answer("seconds", cpu_seconds(function() found <<- combn(ncol(ranks), 2, one)) / ncol(found))
answer("found", found)
"""


def north_sea(rows=58_585, east=15, north=10):
    x, y = (axis.ravel() * 30.0 for axis in np.meshgrid(range(east), range(north)))
    sites = Sites.from_xy(x, y)
    factor = np.linalg.cholesky(np.exp(-sites.distances() / 600))
    noise = np.random.default_rng(0).standard_normal((len(sites), rows))
    return as_sample((factor @ noise).T), sites


def ours(sample):
    pairs = choose_pairs(sample.names, None)
    found = measure_in_parts(depth_table(sample.values), pairs, Settings((0.9,), (10, 100)), SERIAL)
    return np.column_stack([found.spearman, found.eta, found.chi])


def peer(values):
    if has_r("evd"):
        answers = run_r(R_SCRIPT, field=values)
        return "R with evd", answers["seconds"][0], np.reshape(answers["found"], (-1, 4))
    ranks = stats.rankdata(values, axis=0).T
    pareto, found, start = 1 / (1 - ranks / (len(values) + 1)), [], time.process_time()
    for i, j in zip(*np.triu_indices(len(ranks), 1), strict=True):
        t = np.minimum(pareto[i], pareto[j])
        u = np.quantile(t, 0.9)
        eta = min(stats.genpareto.fit(t[t > u] - u, 0.8, floc=0)[0], 1)
        chi = [2 * (t > v).sum() / (pareto[[i, j]] > v).sum() for v in (10, 100)]
        found.append([np.corrcoef(ranks[i], ranks[j])[0, 1], eta, *chi])
    return "SciPy", (time.process_time() - start) / len(found), np.array(found)


def all_pairs(sample):
    few = sample.values[:, PEER_COLUMNS]
    name, theirs, expected = peer(few)
    np.testing.assert_allclose(ours(as_sample(few)), expected, atol=2e-3)
    tracemalloc.start()
    start = time.process_time()
    count = len(ours(sample))
    seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield speed_up("ρ, η and χ, a pair of 58,585 rows", seconds / count, theirs, name, 50)
    megabytes = (peak + sample.values.nbytes) / 1e6
    yield Measured("their memory, data included", f"{megabytes:.0f} MB", "< 1 GB", megabytes < 1000)


def one_pair():
    sample, _ = north_sea(3000, 2, 1)
    cache = {}
    cold = cpu_seconds(lambda: diagnose(sample), 1)
    warm = cpu_seconds(lambda: diagnose(sample, cache=cache), 1)
    figure = f"{duration(cold)} cold, {duration(warm)} with references cached"
    return Measured("the default request, a pair of 3,000 rows, one core", figure)


def whole_case(sample, sites):
    start, used = time.perf_counter(), time.process_time()
    heard = [start]
    parts = Parts(Threads(2), lambda _: heard.append(time.perf_counter()))
    found = diagnose(sample, sites, parts=parts)
    wall, cpu = time.perf_counter() - start, time.process_time() - used
    assert np.mean([p.verdict.class_ == "asymptotic_independence" for p in found.pairs]) > 0.99
    figure = (
        f"{duration(wall)} ({duration(cpu)} of CPU) with {found.bootstrap} resamples; progress "
        f"stood still for {duration(np.diff(heard).max())} at most"
    )
    return Measured("the whole case, two cores", figure, "about 60 s", wall <= 66)


def run():
    yield one_pair()
    sample, sites = north_sea()
    yield from all_pairs(sample)
    yield whole_case(sample, sites)
