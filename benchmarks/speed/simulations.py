"""Simulation.

CPU time of `simulate`. A field is 10,000 events at 10 sites, beside SpatialExtremes' `rmaxstab`.
The pair is a million events, beside evd's `rbvevd` or, without it, NumPy. Both sides must give the
known extremal coefficient.
"""

import functools

import numpy as np

from benchmarks.harness import Measured, cpu_seconds, duration, has_r, run_r, speed_up
from stormtail.base.sites import Sites
from stormtail.dependence.processes.simulation import simulate

SITES = Sites(np.random.default_rng(1).uniform(0, 10, (10, 2)), geographic=False)
FIELDS = [
    ("Smith", "smith", {"cov11": 9}, '"gauss", cov11 = 9, cov12 = 0, cov22 = 9'),
    ("Schlather", "schlather", {"range": 3}, '"powexp", nugget = 0, range = 3, smooth = 1'),
    ("Brown-Resnick", "brown_resnick", {"range": 3}, '"brown", range = 3, smooth = 1'),
    (
        "Extremal-t",
        "extremal_t",
        {"range": 3, "dof": 4},
        '"tpowexp", DoF = 4, nugget = 0, range = 3, smooth = 1',
    ),
]
PEER = """
suppressMessages(library(%s)); set.seed(1)
work <- function() z <<- %s
answer("seconds", min(replicate(3, cpu_seconds(work))))
answer("theta", 1 / mean(1 / pmax(z[, 1], z[, 2])))
"""


def theta(frechet):
    return 1 / np.mean(1 / frechet[:, :2].max(axis=1))


def beside(what, ours, package, call, target):
    found = run_r(PEER % (package, call), plane=SITES.plane())
    drawn = ours()
    (truth,) = [2 - pair.chi for pair in drawn.pairs if (pair.x, pair.y) == ("x1", "x2")]
    for estimate in (found["theta"][0], theta(drawn.sample.values)):
        assert abs(estimate / truth - 1) < 4 / np.sqrt(drawn.sample.rows), (what, estimate, truth)
    return speed_up(what, cpu_seconds(ours), found["seconds"][0], call.partition("(")[0], target)


def stable_mixture(n=1_000_000):
    rng = np.random.default_rng(0)
    return np.sqrt(0.5 / rng.standard_normal((n, 1)) ** 2 / rng.standard_exponential((n, 2)))


def run():
    for title, process, parameters, arguments in FIELDS:
        ours = functools.partial(simulate, process, SITES, n=10_000, **parameters)
        if has_r("SpatialExtremes"):
            call = f"rmaxstab(1e4, as.matrix(plane), {arguments})"
            yield beside(f"{title} field", ours, "SpatialExtremes", call, 1)
        else:
            yield Measured(f"{title} field", duration(cpu_seconds(ours)))
    ours = functools.partial(simulate, "logistic", n=1_000_000, dependence=0.5)
    if has_r("evd"):
        call = 'rbvevd(1e6, dep = 0.5, model = "log", mar1 = c(1, 1, 1))'
        yield beside("Logistic pair", ours, "evd", call, 3)
    else:
        assert abs(theta(stable_mixture()) - theta(ours().sample.values)) < 0.01
        yield speed_up("Logistic pair", cpu_seconds(ours), cpu_seconds(stable_mixture), "NumPy")
