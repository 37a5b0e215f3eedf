"""Finding a directional effect, and not finding one that is not there.

Synthetic Gaussian fields on a line. Directions prevail from the west, and westerly storms are half
as high again as easterly ones in every case. With an effect, the range is three times as long in
storms along the line as across it. A share of 90% in 50 samples has a standard error of 4%.
"""

import numpy as np

from benchmarks import fields
from benchmarks.harness import Measured
from stormtail.dependence.conditional.fit import fit_conditional_extremes
from stormtail.dependence.sce.fit import fit_sce

QUICK = {"stability_quantiles": (), "bootstrap": 0, "margins": "empirical"}


def by_sce(values, direction):
    options = QUICK | {"iterations": 100, "chains": 1, "model": "free"}
    fit = fit_sce(values, fields.line(values.shape[1]), direction=direction, **options)
    return fit.direction_test.varies


def by_conditional(values, direction):
    fit = fit_conditional_extremes(values[:, [0, 3]], given=["x1"], direction=direction, **QUICK)
    return fit.fits[0].responses["x2"].direction_test.varies


def run():
    rng = np.random.default_rng(2016)
    for title, test, count in (("conditional-extremes", by_conditional, 200), ("sce", by_sce, 50)):
        for n in (916, 1680):
            for effect in (3, 1):
                found = [test(*fields.directional_storms(12, n, effect, rng)) for _ in range(count)]
                share = np.mean(found)
                target, met = ("≥ 90%", share >= 0.9) if effect > 1 else ("≤ 10%", share <= 0.1)
                what = f"{title}, n = {n:,}, {'an' if effect > 1 else 'no'} effect ({count})"
                yield Measured(what, f"found in {share:.0%}", target, met)
