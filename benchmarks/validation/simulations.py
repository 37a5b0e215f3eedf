"""Simulators.

The first and last of three sites, 500,000 events each. A max-stable pair's χ is 2 − θ, with θ from
the mean of 1/max(X, Y); an inverted pair's η is the mean of its lesser exponential value; the
Gaussian's is (1 + r)/2. The tolerance is four Monte Carlo errors.
"""

import numpy as np
from scipy import special

from benchmarks.harness import Compared
from stormtail.base.sites import Sites
from stormtail.dependence.processes.process import title
from stormtail.dependence.processes.simulation import simulate

N = 500_000
SITES = Sites.from_xy([0, 25, 6], [0, -5, 8])
R = np.exp(-0.5)
# Each with χ for the first and last sites, which are 10 km apart.
CASES = [
    ("smith", {"cov11": 100}, 2 - 2 * special.ndtr(0.5)),
    ("brown_resnick", {"range": 40, "smooth": 0.5}, 2 - 2 * special.ndtr(0.5)),
    ("schlather", {"range": 20}, 1 - np.sqrt((1 - R) / 2)),
    (
        "extremal_t",
        {"range": 20, "dof": 5},
        2 - 2 * special.stdtr(6, np.sqrt(6 * (1 - R) / (1 + R))),
    ),
    ("logistic", {"dependence": 0.6}, 2 - 2**0.6),
]


def pair(process, **options):
    return simulate(process, SITES, n=N, **options).sample.values[:, [0, -1]]


def run():
    error = 4 / np.sqrt(N)
    for process, parameters, chi in CASES:
        ours = 2 - 1 / np.mean(1 / pair(process, **parameters).max(axis=1))
        yield Compared(
            f"{title(process, False)}: χ", "closed form", chi, ours, 0, round(1.5 * error, 3)
        )
        ours = (
            pair(process, inverted=True, scale="exponential", rng=1, **parameters)
            .min(axis=1)
            .mean()
        )
        yield Compared(
            f"{title(process, True)}: η", "closed form", 1 / (2 - chi), ours, round(error, 3)
        )
    ours = (1 + np.corrcoef(pair("gaussian", range=20, scale="normal").T)[0, 1]) / 2
    yield Compared("Gaussian: η", "closed form", (1 + R) / 2, ours, 0, 0.002)
