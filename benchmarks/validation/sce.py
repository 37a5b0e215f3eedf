"""Spatial conditional extremes on the North Atlantic transect.

Significant wave height at 14 sites (Shooter, Ross, Ribal, Young and Jonathan 2021), with empirical
margins and the 0.9 quantile. No public code fits this model, so the outside values come from a
separate, direct NumPy implementation.
"""

import numpy as np

from benchmarks.harness import Compared
from stormtail.base.sample import as_sample
from stormtail.dependence.sce.estimation import find_maximum
from stormtail.dependence.sce.events import find_events
from stormtail.dependence.sce.specification import specify
from stormtail.margins.transform import EmpiricalMargins
from tests.data import reference, shared_frame, shared_sites

NAME, SOURCE = "natl_transect_hs.csv", "direct NumPy"
CURVES = ("alpha", "beta", "mu", "sigma")


def run():
    expected, sample = reference("sce")[NAME], as_sample(shared_frame(NAME))
    free, keef = (specify(sample.names, shared_sites(NAME), constrain=on) for on in (False, True))
    events = find_events(EmpiricalMargins().standardise(sample).laplace, free.given, 0.9)
    posterior, top = find_maximum(free, events)
    point = np.append(np.array([expected[name] for name in CURVES]).T, expected["rho"])
    at_point = posterior(point)[0]
    yield Compared("Log-likelihood", SOURCE, expected["log_likelihood"], at_point, relative=1e-12)
    for name in ("alpha[1]", "beta[1]", "mu[1]", "sigma[1]", "alpha[13]", "rho"):
        at = posterior.form.names.index(name)
        yield Compared(f"Maximum, {name}", SOURCE, point[at], top.point[at], absolute=1e-3)
    top, expected = find_maximum(keef, events)[1], expected["with_keef_constraint"]
    what = "With Keef's constraint"
    yield Compared(f"{what}, alpha[1]", SOURCE, expected["alpha_1"], top.point[0], absolute=1e-3)
    yield Compared(f"{what}, maximum", SOURCE, expected["log_likelihood"], top.value, absolute=0.01)
