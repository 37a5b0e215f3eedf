"""Sea levels

Synthetic records on a mean that rises by 3 mm a year. "Covered" is how often the 95% interval
holds the true level, and the realised rate is how often the predictive level is truly passed, as a
multiple of its target; ± is the Monte Carlo standard error. Still water levels are for 10,000
years, from 30 years of high waters with springs, a nodal cycle, seasons and surges that span tides.
Peaks (50 years, 20 a year) and maxima (60 years) are for 1,000 years, 30 years after the record.
"""

import numpy as np
from scipy import stats

import stormtail as st
from benchmarks.harness import Measured
from benchmarks.sea_levels import LAST_YEAR, Coast
from stormtail.base.sample import as_sample
from stormtail.margins.climate import as_dates
from stormtail.margins.drift import SIGNIFICANCE_OF_MAXIMA, drift_of_maxima, drifts_of_peaks

SAMPLES = 100
SLOPE, AHEAD = 0.003, 30
COASTS = {
    "exponential surges": Coast(),
    "short surges (ξ = −0.15), tide of 4 m": Coast(4, stats.genpareto(-0.15, scale=0.15)),
    "heavy surges (ξ = 0.1)": Coast(surge=stats.genpareto(0.1, scale=0.08)),
    "Weibull surges, tide of 0.3 m": Coast(0.3, stats.weibull_min(1.5, scale=0.3), memory=0.8),
}
FUTURE = {"trend": st.Trend(["time"]), "at": st.At(LAST_YEAR + AHEAD), "bootstrap": 0}


def run():
    yield from map(_of_still_water, COASTS)
    for shape in -0.2, 0.0, 0.1:
        yield _of_peaks(shape)
        yield _of_maxima(shape, "gev")
    yield _of_maxima(0.0, "r_largest")
    for options in {}, {"estimator": "l_moments"}:
        yield _without_a_prior(options)
    yield from _false_alarms()


def _generators(count=None):
    return map(np.random.default_rng, range(count or SAMPLES))


def _judged(what, rows, truth, rate):
    covered = np.mean([row.level.lower <= truth <= row.level.upper for row in rows])
    rates = np.array([row.period * rate(row.predictive) for row in rows])
    errors = np.sqrt(np.array([covered * (1 - covered), rates.var()]) / len(rows))
    figure = f"covered {covered:.0%} ± {errors[0]:.0%}, "
    figure += f"realised rate {rates.mean():.2f} ± {errors[1]:.2f}"
    return Measured(what, figure, "≥ 90%, ≤ 2.5", covered >= 0.9 and rates.mean() <= 2.5)


def _of_still_water(name):
    coast = COASTS[name]
    rows = [
        st.still_water_levels(*coast.record(30, rng), return_periods=[1e4]).return_levels[0]
        for rng in _generators()
    ]
    return _judged(f"Still water, {name}", rows, coast.level(1e4), coast.rate)


def _storms(rng, years, law, slope=SLOPE, unevenness=0.0):
    """With `unevenness`, a year's rate of storms is lognormal, and runs of years are alike."""
    rates = np.exp(unevenness * np.convolve(rng.normal(size=years + 2), [3**-0.5] * 3, "valid"))
    starts = np.repeat(np.arange(-years, 0), rng.poisson(20 * rates))
    before = np.sort(starts + rng.random(len(starts)))
    time = np.datetime64(f"{LAST_YEAR + 1}-01-01", "ms") + (before * 8766 * 3.6e6).astype("m8[ms]")
    values = law.rvs(len(before), random_state=rng) + slope * (before + 0.5)
    return {"x": values}, time, len(before) / years


def _of_peaks(shape):
    law, rows = stats.genpareto(shape, 2, 0.2), []
    for rng in _generators():
        data, time, rate = _storms(rng, 50, law)
        options = {"events_per_year": rate, "return_periods": [1000], "scans": False}
        fit = st.fit_margins(data, time=time, prior="standard", **FUTURE, **options)
        rows.append(fit.columns["x"].return_levels[0])
    later = stats.genpareto(shape, 2 + SLOPE * AHEAD, 0.2)
    return _judged(
        f"Peaks with a trend, ξ = {shape:g}", rows, later.isf(5e-5), lambda x: 20 * later.sf(x)
    )


def _of_maxima(shape, model):
    years, rows = np.arange(LAST_YEAR - 59, LAST_YEAR + 1), []
    for rng in _generators():
        arrivals = np.cumsum(rng.exponential(size=(60, 1 if model == "gev" else 3)), axis=1)
        largest = stats.genextreme.ppf(np.exp(-arrivals), -shape, 2, 0.2)
        largest += SLOPE * (years - LAST_YEAR)[:, None]
        fit = st.fit_margins(
            largest, model=model, time=years, prior="standard", return_periods=[1000], **FUTURE
        )
        rows.append(fit.columns["x1"].return_levels[0])
    later = stats.genextreme(-shape, 2 + SLOPE * AHEAD, 0.2)
    return _judged(f"`{model}` with a trend, ξ = {shape:g}", rows, later.isf(1e-3), later.sf)


def _without_a_prior(options):
    law, covered = stats.genextreme(0.0, 2, 0.2), []
    for rng in _generators(3 * SAMPLES):
        fit = st.fit_margins(
            law.rvs(60, random_state=rng), model="gev", bootstrap=200 * bool(options), **options
        )
        level = fit.columns["x1"].return_levels[1].level
        covered.append(level.lower <= law.isf(0.01) <= level.upper)
    what = f"`gev` by {options.get('estimator', 'likelihood')}, steady, 100 years"
    share = np.mean(covered)
    return Measured(
        what,
        f"covered {share:.0%} ± {np.std(covered) / len(covered) ** 0.5:.0%}",
        "≥ 90%",
        share >= 0.9,
    )


def _false_alarms():
    law, count = stats.expon(2, 0.15), 10 * SAMPLES

    def of_peaks(rng, *options):
        data, time, rate = _storms(rng, *options)
        return bool(drifts_of_peaks(as_sample(data), time, rate))

    def of_maxima(rng):
        return bool(
            drift_of_maxima(
                rng.gumbel(size=60), as_dates(np.arange(1960, 2020), 60), SIGNIFICANCE_OF_MAXIMA
            )
        )

    for what, alarm in {
        "steady peaks, 12 years": lambda rng: of_peaks(rng, 12, law, 0.0),
        "steady peaks, 50 years": lambda rng: of_peaks(rng, 50, law, 0.0),
        "steady peaks, 50 years in stormy and calm runs": lambda rng: of_peaks(
            rng, 50, law, 0.0, 0.4
        ),
        "steady maxima, 60 years": of_maxima,
    }.items():
        share = np.mean([alarm(rng) for rng in _generators(count)])
        yield Measured(f"`drift` on {what}", f"{share:.1%} of {count:,}", "≤ 5%", share <= 0.05)
    share = np.mean([of_peaks(rng, 50, law) for rng in _generators(3 * SAMPLES)])
    yield Measured("`drift` on rising peaks, 50 years", f"{share:.0%} of {3 * SAMPLES}")
