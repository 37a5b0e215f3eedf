"""Margins

CPU time on synthetic data. The peer of the GPD fit is evd's `fpot` without standard errors or,
where R lacks evd, SciPy. The spline fits are whole default analyses, with four chains run to
convergence; their effective draws are those of the slowest coefficient.
"""

import numpy as np
from scipy import signal, stats

from benchmarks.harness import Measured, cpu_once, cpu_seconds, duration, has_r, run_r, speed_up
from stormtail.margins.fit import fit_margins
from stormtail.margins.gpd import fit_gpd, gpd_excess
from stormtail.margins.spline.covariates import Covariates
from tests.core.margins.directional_storms import RATE, draw_storms

_EVD = """
fit <- function() evd::fpot(sample$excess, 0, std.err = FALSE)
answer("estimate", fit()$estimate)
answer("seconds", cpu_seconds(fit, 100))
"""


def run():
    yield _one_gpd()
    yield from _splines()
    yield from _hindcast()


def _one_gpd():
    excesses = gpd_excess(np.random.default_rng(0).random(5858), 1.5, -0.1)
    ours = cpu_seconds(lambda: [fit_gpd(excesses) for _ in range(200)]) / 200
    if has_r("evd"):
        found = run_r(_EVD, sample={"excess": excesses})
        estimate, theirs, peer = found["estimate"], found["seconds"][0], "evd"
    else:
        shape, _, scale = stats.genpareto.fit(excesses, floc=0)
        estimate, peer = (scale, shape), "SciPy"
        theirs = cpu_seconds(lambda: stats.genpareto.fit(excesses, floc=0))
    np.testing.assert_allclose(fit_gpd(excesses)[:2], estimate, atol=1e-3)
    return speed_up("GPD fit, 5,858 excesses", ours, theirs, peer, 30)


def _splines():
    storms = draw_storms(1680, 1)
    time = np.sort(np.random.default_rng(0).integers(0, 11_323, 1680)).astype("datetime64[D]")
    fits = []

    def fit(season):
        options = {"events_per_year": RATE, "time": time}
        covariates = Covariates("direction", season)
        fits.append(fit_margins(storms, model="gamma_gpd", covariates=covariates, **options))

    for season, what in (False, "Directional fit"), (True, "Directional-seasonal fit"):
        seconds = cpu_seconds(lambda season=season: fit(season), 1)
        check = fits[-1].columns["hs"].covariates.convergence
        figure = f"{duration(seconds)}, {check.min_ess / seconds:.0f} effective draws a second"
        yield Measured(
            f"{what}, 1,680 storms", figure, "converged, < 10 s", check.converged and seconds < 10
        )


def _hindcast():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(150, 58_585)) + 2 * rng.normal(size=58_585)
    hs = np.exp(0.07 * signal.lfilter([1], [1, -0.95], noise)).T
    seconds = cpu_once(lambda: fit_margins(hs, events_per_year=2922))
    yield Measured("GPD margins with intervals, scans and tests, 58,585 × 150", duration(seconds))
