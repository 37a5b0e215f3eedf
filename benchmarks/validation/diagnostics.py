"""Dependence diagnostics.

Wave and surge heights at Newlyn (Coles 2001). R's values are from `cor`, from evd 2.3-6.1's `fpot`
on the lesser Pareto score, converged tightly, and from Hill's formula written out in R.
"""

import numpy as np
from scipy import integrate

from benchmarks.harness import Compared
from stormtail.diagnostics.diagnose import diagnose
from stormtail.diagnostics.eta import PRIOR_RATE, log_prior
from tests.data import newlyn

ETA = {
    ("gpd", 0.9): 0.905862699154882,
    ("gpd", 0.95): 0.742485378533234,
    ("hill", 0.9): 0.875216503948522,
    ("hill", 0.95): 0.888485955857975,
}
CHI = {10: 0.39100346020761245, 20: 0.3402777777777778, 100: 0.25}


def pair(**options):
    return diagnose(newlyn(), levels=list(CHI), verdict=False, bootstrap=0, **options).pairs[0]


def run():
    default = pair()
    yield Compared("Spearman's ρ", "R", 0.183977387998982, default.spearman, 1e-9)
    yield Compared("Kendall's τ-b", "R", 0.12276231959438, default.kendall, 1e-9)
    for (model, quantile), theirs in ETA.items():
        ours = pair(eta_model=model, quantile=quantile).eta.value
        source = "evd" if model == "gpd" else "R"
        yield Compared(f"η, {model}, quantile {quantile}", source, theirs, ours, 1e-7)
    for chi, theirs in zip(default.chi, CHI.values(), strict=True):
        yield Compared(f"χ({chi.level:g})", "plain NumPy", theirs, chi.empirical.value, 1e-9)
    mass = integrate.quad(lambda eta: np.exp(log_prior(eta, PRIOR_RATE)), 0.5, 1)[0]
    yield Compared("prior probability of η > ½", "Kereszturi et al.", 0.99, mass, 1e-5)
