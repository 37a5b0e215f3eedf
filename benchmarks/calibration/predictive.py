"""Predictive levels of one variable

Samples of 828 synthetic storms at 20 a year, and the level for 1e-5 a storm, with the standard
prior and its default threshold. A level's *realised rate* is how often it is really exceeded,
averaged over the samples, as a multiple of its target. Then real records: storms are picked with
the defaults, each whole ten years in turn is fitted, and the storms of the other years that pass
its 100-year level are counted.
"""

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.harness import Measured, cpu_seconds, duration
from stormtail import TailChoice, fit_margins, storm_peaks
from stormtail.margins.posterior import posterior_of
from stormtail.margins.tail import estimate_tail, fit_tail
from tests.data import shared_path

TARGET, RATE, SAMPLES = 1e-5, 20, 1000
PARENTS = {
    **{f"GPD {shape:g}": stats.genpareto(shape, 2.5) for shape in (-0.25, -0.1, 0.0, 0.1)},
    "Weibull 1.5": stats.weibull_min(1.5, scale=2.5),
    "lognormal 0.4": stats.lognorm(0.4, scale=3),
}
RECORDS = {
    "hindcast waves": (["norwegian_sea_hindcast_1957_2009.csv.gz"], "hs"),
    "hindcast wind": (["norwegian_sea_hindcast_1957_2009.csv.gz"], "ws"),
    "benchmark A": (
        ["benchmark_a_1996_2005.csv.gz", "benchmark_a_retained_2006_2017.csv.gz"],
        "hs",
    ),
}
STANDARD = TailChoice(prior="standard", events_per_year=RATE)


def run():
    for seed, (name, parent) in enumerate(PARENTS.items()):
        yield _synthetic(name, parent, np.random.default_rng([15, seed]))
    fit = fit_tail("", PARENTS["GPD 0"].rvs(828, random_state=0), STANDARD)
    seconds = cpu_seconds(lambda: posterior_of(fit.evidence, fit.prior))
    yield Measured("One tail's posterior", duration(seconds), "about 5 ms", seconds < 0.006)
    counts = {name: _held_out(*record) for name, record in RECORDS.items()}
    for name, (expected, likelihood, predictive) in (
        counts | {"All": sum(counts.values())}
    ).items():
        figure = (
            f"expected {expected:.1f}, likelihood {likelihood:.0f}, predictive {predictive:.0f}"
        )
        target = ("at most a third", 3 * predictive <= likelihood) if name == "All" else ()
        yield Measured(f"{name}: storms above the 100-year level", figure, *target)


def _synthetic(name, parent, rng):
    truth, rows = parent.isf(TARGET), []
    for _ in range(SAMPLES):
        values = parent.rvs(828, random_state=rng)
        fit = fit_tail("", values, STANDARD)
        plain = estimate_tail("", fit.record, TailChoice(threshold=fit.point.tail.threshold))
        _, lower, upper = fit.summary(np.array([TARGET]), 0.95)[:, 2]
        likelihood = plain.level_at(-np.log([TARGET]))[0]
        rows.append((float(fit.predictive.level(TARGET)), likelihood, lower < truth < upper))
    predictive, likelihood, covered = np.array(rows).T
    rates, high = parent.sf(predictive) / TARGET, np.median(predictive) / truth
    return Measured(
        name,
        f"realised rate {rates.mean():.2f} ± {stats.sem(rates):.2f} (likelihood "
        f"{parent.sf(likelihood).mean() / TARGET:.0f}); median {high:.3f} of the truth; covers "
        f"{covered.mean():.1%}",
        "≤ 2.5; ≤ 1.25; ≥ 90%",
        rates.mean() <= 2.5 and high <= 1.25 and covered.mean() >= 0.9,
    )


def _held_out(files, column):
    """The counts that are expected, and those above the likelihood and predictive levels."""
    frame = pd.concat(
        [pd.read_csv(shared_path(f"data/{file}"), parse_dates=["time"]) for file in files]
    )
    time, values = frame["time"].to_numpy(), frame[column].to_numpy()
    years, counts = (time - time[0]) / np.timedelta64(8766, "h"), np.zeros(3)
    for decade in range(int(years[-1] // 10)):
        fitted = years // 10 == decade
        own, rest = (storm_peaks({"x": values[rows]}, time[rows]) for rows in (fitted, ~fitted))
        options = {"return_periods": [100], "events_per_year": own.events_per_year, "bootstrap": 0}
        fit = fit_margins(own.peaks, prior="standard", scans=False, **options).columns["x"]
        levels = fit.prior.levels[0].likelihood, fit.return_levels[0].predictive
        passed = [np.sum(rest.peaks.column("x") > level) for level in levels]
        counts += [rest.observed_years / 100, *passed]
    return counts
