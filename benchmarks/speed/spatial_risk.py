"""A loss curve over 150 sites.

CPU time on one core, from a fit to 400 synthetic storms on a 15 × 10 grid. Each site has a
lognormal fragility about its 100-year level. The fit's own time is not counted.
"""

import numpy as np

from benchmarks import fields
from benchmarks.harness import Measured, cpu_once, duration
from stormtail.base.sites import Sites
from stormtail.dependence.sce.fit import fit_sce
from stormtail.design.spatial.losses import OverSites
from stormtail.design.spatial.risk import spatial_risk


def run():
    sites = Sites.from_xy(*(30.0 * np.indices((15, 10)).reshape(2, -1)))
    values = fields.heights(fields.survivals("Gaussian", sites, 400, np.random.default_rng(0)))
    quick = {"iterations": 100, "chains": 1, "bootstrap": 12, "stability_quantiles": ()}
    fit = fit_sce(values, sites, model="distance", residuals="skewed", **quick)
    loss = OverSites("loss", 50, return_period=100, log_sd=0.1)
    seconds = cpu_once(lambda: spatial_risk(fit, loss, events_per_year=20))
    yield Measured("A loss curve over 150 sites", duration(seconds), "≤ 30 s", seconds <= 30)
