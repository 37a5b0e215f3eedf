"""The chance that several or all of twelve sites exceed together, from a fitted field model.

Synthetic fields on a line, 40 km apart, with generalised Pareto heights. The level is the one that
a storm in a hundred passes at each site. The truth is by quadrature for the Gaussian field,
and from the process's own formulas otherwise. Large samples have 40,000 storms.
Coverage is of 95% intervals at 1,680 storms, with 128 draws of the margins; 90% in 12 samples has a
standard error of 9%.
"""

from unittest import mock

import numpy as np

from benchmarks import fields
from benchmarks.harness import Measured
from stormtail.dependence.maxstable.joint import JointProcess
from stormtail.dependence.sce.fit import fit_sce
from stormtail.design.spatial import climate
from stormtail.design.spatial.losses import OverSites
from stormtail.design.spatial.risk import spatial_risk
from stormtail.diagnostics.max_stable import fit_max_stable
from stormtail.margins.tail import TailChoice

SITES, SURVIVAL, COUNTS = fields.line(12), 1e-2, (3, 6, 12)
LARGE, SMALL, SAMPLES = 40_000, 1680, 12
CACHE = {}


def truths(field, rng):
    if field == "Gaussian":
        return np.array([fields.gaussian_counts(12, SURVIVAL)[m:].sum() for m in COUNTS])
    process, levels = (
        JointProcess(fields.FIELDS[field], SITES.plane()),
        np.full(12, -np.log(2 * SURVIVAL)),
    )
    return np.array(
        [process.joint_exceedance(np.arange(12), levels, m, 150_000, rng) for m in COUNTS]
    )


def by_sce(values, field, resamples):
    options = {"iterations": 100, "chains": 1, "stability_quantiles": (), "bootstrap": resamples}
    return fit_sce(values, SITES, model="auto", margins=TailChoice(prior="standard"), **options)


def by_max_stable(values, field, resamples):
    return fit_max_stable(
        values, SITES, model="brown_resnick", inverted=field.startswith("inverted"),
        censoring_quantile=0.9, margins=TailChoice(prior="standard"), verdict=False,
    )  # fmt: skip


def estimates(fitter, field, n, resamples, rng):
    """A row for each of the counts: value, lower and upper."""
    fit = fitter(fields.heights(fields.survivals(field, SITES, n, rng)), field, resamples)
    region = OverSites("count", COUNTS[0] - 1, levels=float(fields.heights(SURVIVAL)))
    found = spatial_risk(fit, region, hazard_limits=[m - 1 for m in COUNTS], cache=CACHE, rng=rng)
    return np.array(
        [(h.per_event.value, h.per_event.lower, h.per_event.upper) for h in found.hazard_curve]
    )


def cases():
    yield from ((field, "sce", by_sce) for field in fields.FIELDS)
    yield from ((field, "max-stable", by_max_stable) for field in list(fields.FIELDS)[1:])


def run():
    rng = np.random.default_rng(2019)
    known = {field: truths(field, rng) for field in fields.FIELDS}
    for field, title, fitter in cases():
        ratios = estimates(fitter, field, LARGE, 0, rng)[:, 0] / known[field]
        figure = ", ".join(f"{ratio:.2f}" for ratio in ratios)
        met = bool((np.abs(np.log(ratios)) <= np.log(1.5)).all())
        yield Measured(f"{field} by {title}: over the truth", figure, "within 1.5", met)
    for case in cases():
        yield coverage(*case, known[case[0]])


@mock.patch.object(climate, "_MOST_DRAWS", 128)
def coverage(field, title, fitter, truth):
    rng = np.random.default_rng(1680)
    _, lower, upper = np.array([estimates(fitter, field, SMALL, 32, rng) for _ in range(SAMPLES)]).T
    shares = ((truth >= lower.T) & (truth <= upper.T)).mean(axis=0)
    figure = ", ".join(f"{share:.0%}" for share in shares)
    return Measured(f"{field} by {title}: covers", figure, "≥ 90%", bool(shares.min() >= 0.9))
