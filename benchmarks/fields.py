"""Synthetic fields whose joint tails and directional effects are known."""

import numpy as np
from scipy import special, stats

from stormtail.base.sites import Sites
from stormtail.dependence.processes.process import define_process
from stormtail.dependence.processes.sampler import new_sampler

STEP_KM = 40.0
FIELDS = {
    "Gaussian": define_process("gaussian", {"range": 250, "smooth": 1.0}),
    "Brown-Resnick": define_process("brown_resnick", {"range": 200, "smooth": 1.0}),
    "inverted Brown-Resnick": define_process(
        "brown_resnick", {"range": 200, "smooth": 1.0}, inverted=True
    ),
}


def line(count):
    return Sites.from_xy(STEP_KM * np.arange(count), np.zeros(count))


def survivals(field, sites, n, rng):
    """Exceedance probabilities, a row a storm."""
    return -np.expm1(-new_sampler(FIELDS[field], sites.plane()).draw(n, rng).T)


def gaussian_counts(count, survival):
    """The law of the number of sites on a line that exceed. The field is Markov along it."""
    step, width = np.exp(-STEP_KM / 250), 0.02
    z = -special.ndtri(survival) + width * (np.arange(-450, 250) + 0.5)
    move = width * stats.norm.pdf(z, step * z[:, None], np.sqrt(1 - step**2))
    mass = np.zeros((count + 1, len(z)))
    for site in range(count):
        mass = mass @ move
        mass[0] += width * stats.norm.pdf(z) * (site == 0)
        mass[:, 450:] = np.roll(mass[:, 450:], 1, axis=0)
    return mass.sum(axis=1)


def heights(survival, shape=-0.1):
    """Generalised Pareto wave heights."""
    return 3 + 1.5 * special.boxcox(1 / survival, shape)


def directional_storms(count, n, effect, rng):
    """Heights on an east-west line, and directions that prevail from the west.

    The field is Gaussian. Its range is `effect` times as long in storms along the line as across
    it, and westerly storms are half as high again as easterly ones.
    """
    prevailing = np.degrees(rng.vonmises(np.radians(-90), 1.0, n)) % 360
    turn = np.radians(prevailing)
    step = np.exp(-STEP_KM / (250 * effect ** (-np.cos(2 * turn) / 2)))
    scores = rng.standard_normal((count, n))
    for j in range(1, count):
        scores[j] = step * scores[j - 1] + np.sqrt(1 - step**2) * scores[j]
    return (heights(special.ndtr(-scores)) * (1 - 0.2 * np.sin(turn))).T, prevailing
