"""Conditional extremes, predictions and contours.

CPU time on one core. The first rows fit the Newlyn data (2,894 rows) given the wave height, above
the 0.7 quantile, with GPD margins, Keef's constraints and 100 resamples. texmex does that with
`mex` and `bootmex`; it ranks tied values differently, so the two α agree to 0.03. The wide cases
are synthetic Gaussian fields.
"""

import numpy as np

from benchmarks.harness import Measured, cpu_seconds, duration, has_r, run_r, speed_up
from stormtail.dependence.conditional.fit import fit_conditional_extremes
from stormtail.design.contours.contours import environmental_contours
from stormtail.design.predictions.predict import predict
from stormtail.design.predictions.results import Condition, Joint
from tests.data import newlyn

TEXMEX = """
suppressMessages(library(texmex))
work <- function() {
  fit <<- mex(newlyn, mqu = 0.7, dqu = 0.7, which = "wave", penalty = "none")
  invisible(capture.output(suppressMessages(bootmex(fit, R = 100, trace = 1000))))
}
answer("seconds", cpu_seconds(work))
answer("alpha", fit$dependence$coefficients[1])
"""


def run():
    data = newlyn()

    def fit(**options):
        return fit_conditional_extremes(
            data, given=["wave"], quantile=0.7, bootstrap=100, **options
        )

    times = {
        "Heffernan-Tawn, 100 resamples": cpu_seconds(lambda: fit(stability_quantiles=[])),
        "The same at five thresholds (the default)": cpu_seconds(fit),
    }
    if has_r("texmex"):
        peer = run_r(TEXMEX, newlyn=data)
        assert abs(peer["alpha"][0] - fit().fits[0].responses["surge"].alpha.value) < 0.03
        for what, seconds in times.items():
            yield speed_up(what, seconds, peer["seconds"][0], "texmex at one threshold", 50)
    else:
        yield from (Measured(what, duration(seconds)) for what, seconds in times.items())

    both = fit_conditional_extremes(data)
    asked = {"condition": Condition("wave", 100), "joint": Joint(return_period=100)}
    rng = np.random.default_rng(0)
    field = rng.normal(size=(1680, 1)) + rng.normal(size=(1680, 150))
    for what, work in {
        "Quantiles and a joint exceedance from the Newlyn fit, 200 replicates": lambda: predict(
            both, **asked, events_per_year=100
        ),
        "Newlyn contours with a design point, 100 resamples": lambda: environmental_contours(
            data, events_per_year=100, load="0.3*wave + surge"
        ),
        "1,680 × 12, each site given, 200 resamples at five thresholds": lambda: (
            fit_conditional_extremes(field[:, :12])
        ),
        "1,680 × 150, one site given, 40 resamples": lambda: fit_conditional_extremes(
            field, given=["x1"], stability_quantiles=[], bootstrap=40
        ),
    }.items():
        yield Measured(what, duration(cpu_seconds(work, 1)))
