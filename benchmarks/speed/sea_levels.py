"""Annual maxima

CPU time of one likelihood maximum with its covariance, on synthetic data. The peer is evd's `fgev`
with standard errors or, where R lacks evd, SciPy.
"""

import numpy as np
from scipy import stats

from benchmarks.harness import cpu_seconds, has_r, run_r, speed_up
from stormtail.margins.maxima.gev import fit_gev
from stormtail.margins.point_process import Points, fit_points

_EVD = """
fit <- function() evd::fgev(sample$level)
answer("estimate", fit()$estimate)
answer("seconds", cpu_seconds(fit, 300))
"""


def run():
    yield _one_gev()


def _one_gev():
    maxima, ones = stats.genextreme.rvs(0.05, 3.9, 0.2, size=65, random_state=0), np.ones(65)
    ours = cpu_seconds(lambda: [fit_points(Points.steady(maxima, ones, ones)) for _ in range(500)])
    if has_r("evd"):
        found = run_r(_EVD, sample={"level": maxima})
        estimate, theirs, peer = found["estimate"], found["seconds"][0], "evd"
    else:
        shape, location, scale = stats.genextreme.fit(maxima)
        estimate, peer = (location, scale, -shape), "SciPy"
        theirs = cpu_seconds(lambda: stats.genextreme.fit(maxima))
    np.testing.assert_allclose(fit_gev(maxima[:, None]), estimate, atol=1e-3)
    return speed_up("GEV fit, 65 maxima", ours / 500, theirs, peer, 20)
