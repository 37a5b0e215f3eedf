"""Coverage and width of 100-year levels with a pooled shape.

Twelve synthetic sites of 828 storms, 30 a year, with generalised Pareto heights. Their shapes are
−0.1 everywhere, or spread evenly from −0.2 to 0. Each case has 12 samples of 12 levels; the
standard error of a coverage is from 2% for independent sites to 6% for close ones.
"""

import numpy as np

from benchmarks import fields
from benchmarks.harness import Measured
from stormtail.margins.fit import fit_margins

SITES, ROWS, RATE, SAMPLES = 12, 828, 30, 12


def limits(values, pooled):
    options = {"return_periods": [100], "events_per_year": RATE, "scans": False, "bootstrap": 0}
    fit = fit_margins(values, prior="standard", pool_shape=pooled, **options)
    levels = [column.return_levels[0].level for column in fit.columns.values()]
    return np.array([(level.lower, level.upper) for level in levels]).T


def run():
    rng, sites = np.random.default_rng(2017), fields.line(SITES)
    for field in ("independent", "Gaussian", "Brown-Resnick"):
        for title, shapes in (("one shape", -0.1), ("shapes differ", np.linspace(-0.2, 0, SITES))):
            truth, held, widths = fields.heights(1 / (100 * RATE), shapes), [], []
            for _ in range(SAMPLES):
                survivals = (
                    1 - rng.random((ROWS, SITES))
                    if field == "independent"
                    else fields.survivals(field, sites, ROWS, rng)
                )
                values = fields.heights(survivals, shapes)
                (lower, upper), alone = limits(values, True), limits(values, False)
                held.append((lower <= truth) & (truth <= upper))
                widths.append((upper - lower) / (alone[1] - alone[0]))
            share, width = np.mean(held), np.mean(widths)
            figure = f"covers {share:.1%}; {width:.2f} of the unpooled width"
            yield Measured(f"{field}, {title}", figure, "≥ 90%, < 1", share >= 0.9 and width < 1)
