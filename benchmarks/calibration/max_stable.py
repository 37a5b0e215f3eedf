"""Coverage of max-stable fits.

Synthetic fields on a 4 × 3 grid, 15 km apart, with Σ = (900, 400, 500) km². Each sample has 1,000
events censored at the 0.9 quantile, and empirical margins, unless its row says otherwise. A row
gives the share of 95% intervals that hold each true parameter and the bearing of Σ's major axis. A
sample with no interval counts as a miss. The Monte Carlo error is 1.3 points for 300 samples and
1.8 for 150. Bayesian fits use two chains of 1,000.
"""

import numpy as np
from scipy import special

from benchmarks.harness import Measured
from stormtail.base.sites import Sites
from stormtail.dependence.processes.marginal import Gev, on_scale
from stormtail.dependence.processes.simulation import simulate
from stormtail.diagnostics.max_stable import fit_max_stable
from stormtail.margins.fit import fit_margins
from stormtail.margins.spline.covariates import Covariates
from stormtail.margins.transform import GpdMargins

SITES = Sites.from_xy(*np.reshape(np.meshgrid(np.arange(4) * 15.0, np.arange(3) * 15.0), (2, -1)))
SQUARE = Sites.from_xy([0.0, 20, 0, 20], [0.0, 0, 20, 20])
SIGMA = {"cov11": 900.0, "cov12": 400.0, "cov22": 500.0}
BEARING = np.degrees(np.arctan2(800, -400)) / 2
SHAPES = {
    "smith": {},
    "schlather": {"smooth": 1.2},
    "brown_resnick": {"smooth": 1.2},
    "extremal_t": {"smooth": 1.2, "dof": 3.0},
}
BAYES = {"method": "bayes", "chains": 2, "iterations": 1000}


def as_drawn(uniform):
    return uniform, None


def rounded(uniform):
    return np.round(on_scale(-np.log(uniform), Gev(5, 1.2, -0.1)), 1), None


def with_gpd_margins(uniform):
    return on_scale(-np.log(uniform), Gev(5, 1.2, -0.1)), GpdMargins(0.9)


def with_directional_margins(uniform):
    direction = np.random.default_rng(uniform[0].copy().view(np.uint64)).uniform(
        0, 360, len(uniform)
    )
    heights = special.gammaincinv(4, uniform.T) * (1 + 0.25 * np.cos(np.radians(direction)))
    data = {f"x{j + 1}": column for j, column in enumerate(heights)}
    splines = {"covariates": Covariates("direction"), "iterations": 2000, "bootstrap": 0}
    data_and_direction = data | {"direction": direction}
    return data, fit_margins(data_and_direction, model="gamma_gpd", **splines).margins


def coverage(
    what,
    model,
    samples,
    *,
    n=1000,
    sites=SITES,
    dress=as_drawn,
    inverted=False,
    target=True,
    **options,
):
    truth, hits, usual = SIGMA | SHAPES[model], [], []
    rng = np.random.default_rng(list(what.encode()))
    for _ in range(samples):
        drawn = simulate(model, sites, n=n, inverted=inverted, scale="uniform", rng=rng, **truth)
        data, margins = dress(drawn.sample.values)
        fit = fit_max_stable(
            data,
            sites,
            model=model,
            inverted=inverted,
            anisotropic=True,
            transects={},
            verdict=False,
            margins=margins,
            rng=rng,
            **options,
        )
        intervals = [*fit.parameters.values(), fit.ellipse.bearing_deg]
        pairs = zip(intervals, [*truth.values(), BEARING], strict=True)
        hits.append([each.lower <= value <= each.upper for each, value in pairs])
        value = fit.parameters["cov11"].value
        usual.append(abs(np.log(value / 900)) < 1.96 * fit.standard_errors["cov11"] / value)
    shares = np.mean(hits, axis=0)
    listed = zip([*truth, "bearing"], shares, strict=True)
    figure = ", ".join(f"{name} {share:.0%}" for name, share in listed)
    if "method" not in options and dress is as_drawn:
        figure += f"; usual sandwich, cov11 {np.mean(usual):.0%}"
    label = f"{what} ({samples})"
    return (
        Measured(label, figure, "≥ 90%", shares.min() >= 0.9) if target else Measured(label, figure)
    )


def run():
    yield coverage("Smith", "smith", 300)
    yield coverage("Schlather", "schlather", 300)
    yield coverage("Brown-Resnick", "brown_resnick", 300)
    yield coverage("Extremal-t", "extremal_t", 150)
    yield coverage("Inverted Brown-Resnick", "brown_resnick", 300, inverted=True)
    yield coverage("Smith, Bayes", "smith", 150, **BAYES)
    yield coverage("Brown-Resnick, Bayes", "brown_resnick", 150, **BAYES)
    yield coverage("Brown-Resnick, GPD margins", "brown_resnick", 1000, dress=with_gpd_margins)
    directional = {"sites": SQUARE, "dress": with_directional_margins, **BAYES}
    yield coverage("Smith, Bayes, `gamma_gpd` margins at four sites", "smith", 80, **directional)
    yield coverage(
        "Brown-Resnick, rounded to 0.1 m", "brown_resnick", 150, dress=rounded, target=False
    )
    yield coverage("Brown-Resnick, 50 block maxima", "brown_resnick", 300, n=50, target=False)
