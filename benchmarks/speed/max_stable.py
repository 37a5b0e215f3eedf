"""Max-stable fits.

CPU time of the whole analysis. The peer is SpatialExtremes' `fitmaxstab` with standard errors, on
the Swiss rainfall (47 years at 79 sites), or without it SciPy on a NumPy likelihood. The large fits
are synthetic, anisotropic and censored at 0.9, without the verdict.
"""

import numpy as np
from scipy import optimize, special, stats

from benchmarks.harness import Measured, cpu_once, cpu_seconds, duration, has_r, run_r, speed_up
from stormtail.base.sample import as_sample
from stormtail.base.sites import Sites
from stormtail.dependence.processes.simulation import simulate
from stormtail.diagnostics.max_stable import fit_max_stable
from tests.data import shared_frame, shared_sites

PEER = """
suppressMessages(library(SpatialExtremes))
work <- function() fit <<- fitmaxstab(as.matrix(frechet), as.matrix(plane), "%s")
answer("seconds", cpu_seconds(work))
answer("deviance", fit$deviance)
"""


def baseline(model, frechet, plane):
    first, second = np.triu_indices(len(plane), 1)
    x, y, (east, north) = frechet[:, first], frechet[:, second], (plane[first] - plane[second]).T

    def deviance(p):
        if model == "smith":
            a = np.hypot(np.exp(-p[0]) * east + p[1] / 50 * north, np.exp(-p[2]) * north)
        else:
            a = np.sqrt(2 * (np.hypot(east, north) / np.exp(p[0])) ** p[1])
        w = a / 2 + np.log(y / x) / a
        one, other = special.ndtr(w), special.ndtr(a - w)
        density = (one * other + y * stats.norm.pdf(w) / a) / (x * y) ** 2
        return -2 * np.sum(np.log(np.maximum(density, 1e-300)) - one / x - other / y)

    start = [3.0, -0.1, 3.0] if model == "smith" else [3.0, 1.0]
    return optimize.minimize(deviance, start, method="Nelder-Mead", tol=1e-3).fun


def swiss(model, their_name, title, target):
    sample, sites = (
        as_sample(shared_frame("swiss_rainfall.csv")),
        shared_sites("swiss_rainfall.csv"),
    )
    frechet = -1 / np.log(stats.rankdata(sample.values, axis=0) / (sample.rows + 1))

    def ours():
        return fit_max_stable(sample, sites, model=model, anisotropic=model == "smith")

    if has_r("SpatialExtremes"):
        found = run_r(PEER % their_name, frechet=frechet, plane=sites.plane())
        peer, seconds, deviance = "fitmaxstab", found["seconds"][0], found["deviance"][0]
    else:
        found, peer = [], "SciPy"
        seconds = cpu_seconds(lambda: found.append(baseline(model, frechet, sites.plane())), 1)
        deviance = found[0]
    assert -0.01 < deviance - ours().deviance < 5, "the two maxima differ"
    return speed_up(f"{title}, Swiss rainfall", cpu_seconds(ours), seconds, peer, target)


def large(title, rows, model, shape, target=None, **options):
    sites = Sites.from_xy(*np.reshape(np.meshgrid(np.arange(15), np.arange(10)), (2, -1)) * 30.0)
    data = simulate(model, sites, n=rows, cov11=3e4, cov12=1e4, cov22=1.5e4, **shape).sample
    fits = []

    def ours():
        fits.append(
            fit_max_stable(data, sites, model=model, anisotropic=True, verdict=False, **options)
        )

    seconds = cpu_once(ours)
    assert fits[0].status == "converged"
    assert (
        abs(fits[0].parameters["cov11"].value - 3e4)
        < 4 * fits[0].standard_errors_with_margins["cov11"]
    )
    what = f"{title}, 150 sites × {rows:,} storms"
    if target is None:
        return Measured(what, duration(seconds))
    return Measured(what, duration(seconds), f"< {target} s", seconds < target)


def run():
    yield swiss("smith", "gauss", "Smith", 20)
    yield swiss("brown_resnick", "brown", "Brown-Resnick", 5)
    yield large("Brown-Resnick", 1680, "brown_resnick", {"smooth": 1.5}, 60)
    yield large("Extremal-t", 1680, "extremal_t", {"smooth": 1.5, "dof": 3}, 60)
    yield large(
        "Brown-Resnick by Bayes", 1680, "brown_resnick", {"smooth": 1.5}, 60, method="bayes"
    )
    yield large("Smith", 16_800, "smith", {})
