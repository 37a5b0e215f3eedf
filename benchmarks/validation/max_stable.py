"""Max-stable fits.

Swiss summer rainfall maxima (47 years at 79 sites), with empirical margins and all pairs; only
Smith is anisotropic. Estimates, deviances and madograms are SpatialExtremes 2.1-0's, converged
tightly. Standard errors and CLIC are from a separate likelihood in R with the true Hessian, for
which SpatialExtremes substitutes products of scores.
"""

import numpy as np

from benchmarks.harness import Compared
from stormtail.dependence.processes.process import title
from stormtail.diagnostics.max_stable import fit_max_stable
from tests.data import reference, shared_frame, shared_sites

NAME = "swiss_rainfall.csv"


def run():
    data, sites = shared_frame(NAME), shared_sites(NAME)
    for model, theirs in reference("max_stable")[NAME].items():
        fit = fit_max_stable(data, sites, model=model, anisotropic=model == "smith")
        what = title(model, inverted=False)
        for name, value in theirs["estimate"].items():
            yield Compared(f"{what}: {name}", "fitmaxstab", value, fit.parameters[name].value, 1e-3)
            errors = theirs["se"][name], fit.standard_errors[name]
            yield Compared(f"{what}: standard error of {name}", "R", *errors, 0.02)
        yield Compared(f"{what}: deviance", "fitmaxstab", theirs["deviance"], fit.deviance, 0, 0.01)
        yield Compared(f"{what}: CLIC", "R", theirs["clic"], fit.clic, 0, 0.1)
    table = fit.madogram
    for pair in reference("f_madogram")[NAME]:
        (at,) = np.flatnonzero((table.first == pair["i"] - 1) & (table.second == pair["j"] - 1))
        what = f"θ of sites {pair['i']} and {pair['j']}"
        yield Compared(what, "fmadogram", pair["theta"], table.theta[at], 1e-10)
