"""Conditional extremes, predictions and contours.

The fits are on Laplace margins above the 0.7 quantile, against the optimum of the objective of
texmex 2.4.8. For NO2 given NO, texmex's own search stops at α = 0.089, eight log-likelihood units
short of that optimum. The last rows fit 100,000 synthetic events with a Gaussian copula, for
which the answer is known exactly.
"""

import numpy as np
from scipy import stats

from benchmarks.harness import Compared
from stormtail.dependence.conditional.fit import fit_conditional_extremes
from stormtail.design.contours.contours import environmental_contours
from stormtail.design.predictions.predict import predict
from stormtail.design.predictions.results import Condition
from stormtail.margins.transform import KnownMargins
from tests.data import newlyn, reference, shared_frame

QUICK = {"bootstrap": 0, "stability_quantiles": []}


def fits():
    for name, case, response in (
        ("wavesurge_laplace.csv", "given wave, constrained", "surge"),
        ("wavesurge_laplace.csv", "given wave, unconstrained", "surge"),
        ("winter_laplace.csv", "given NO, constrained", "NO2"),
        ("winter_laplace.csv", "given NO, constrained", "O3"),
    ):
        given, kind = case.removeprefix("given ").split(", ")
        options = {"margins": KnownMargins(), "constrain": kind == "constrained", **QUICK}
        found = fit_conditional_extremes(shared_frame(name), given=[given], quantile=0.7, **options)
        for key, value in reference("conditional_extremes")[name][case][response].items():
            ours = getattr(found.fits[0].responses[response], key).value
            yield Compared(f"{response} {case}: {key}", "texmex", value, ours, absolute=1e-3)


def newlyn_prediction():
    fit = fit_conditional_extremes(newlyn(), given=["wave"], quantile=0.7, **QUICK)
    condition = Condition("wave", value=7.905571, mode="above")
    surge = predict(fit, condition=condition, quantiles=[0.05, 0.5, 0.95]).responses["surge"]
    for what, theirs, ours in zip(
        ("mean", "5% point", "median", "95% point"),
        (0.316003, -0.069, 0.331716, 0.641292),
        (surge.mean, *(quantile.level for quantile in surge.quantiles)),
        strict=True,
    ):
        what = f"Newlyn surge given a wave above 7.91 m: {what}"
        yield Compared(what, "texmex", theirs, ours.value, absolute=0.01)


def gaussian():
    a, b = np.random.default_rng(0).normal(size=(2, 100_000))
    normal = np.column_stack([a, 0.8 * a + 0.6 * b])
    heights = 6.66 + 2.48 / -0.23 * ((stats.norm.sf(normal) / 0.5) ** 0.23 - 1)
    fit = fit_conditional_extremes(heights, given=["x1"], **QUICK)
    asked = {"condition": Condition("x1", 100), "quantiles": [0.5], "events_per_year": 30.11}
    yield Compared(
        "Median Hs beside a 100-year storm, with the margins of Kereszturi et al. (2016)",
        "exact",
        14.061,
        predict(fit, **asked).responses["x2"].quantiles[0].level.value,
        absolute=0.35,
    )
    contours = environmental_contours(
        normal, events_per_year=100, return_periods=[10], load="x1 + x2", bootstrap=0
    )
    yield Compared(
        "Greatest sum on the direct-sampling contour at p = 0.001",
        "exact",
        np.sqrt(3.6) * stats.norm.isf(1e-3),
        contours.contours[0].design_point.load.value,
        relative=0.02,
    )


def run():
    yield from gaussian()
    yield from newlyn_prediction()
    yield from fits()
