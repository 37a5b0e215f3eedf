"""Conditional extremes.

CPU time on the Newlyn data (2,894 rows), given the wave height above its 0.7 quantile, with GPD
margins, Keef's constraints and 100 resamples. texmex does that with `mex` and `bootmex`. It ranks
tied values differently, so the two α agree only to 0.03.
"""

from benchmarks.harness import Measured, cpu_seconds, duration, has_r, run_r, speed_up
from stormtail.dependence.conditional.fit import fit_conditional_extremes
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
