"""The highest wave and crest, against simulating the largest wave of every sea state.

Synthetic three-hourly seas in 60 m of water have 12 storms a year, whose peaks have a GPD shape of
−0.08. Higher storms are shorter and have higher surges. The truth is from 500,000 storms, drawn
mostly among the highest. A long record has 2,000 years. Each short one has 30, and the realised
rate is the mean true rate of its predictive level over the stated one.
"""

import numpy as np

from benchmarks import storm_seas
from benchmarks.harness import Measured
from stormtail import Threshold, WavePeriod, long_term_response

PERIODS = (100, 10_000)
LONG_YEARS, SHORT_YEARS, SAMPLES = 2000, 30, 100


def levels(record, name, seed=0):
    return long_term_response(
        *record, period=WavePeriod("tz"), threshold=Threshold(value=4), return_periods=PERIODS,
        rng=seed, **storm_seas.options(name),
    ).return_levels  # fmt: skip


def run():
    hazards = storm_seas.true_hazards(10)
    truths = {name: storm_seas.true_levels(hazard, PERIODS) for name, hazard in hazards.items()}
    record = storm_seas.record(np.random.default_rng(3), LONG_YEARS)
    for name in hazards:
        for row, truth in zip(levels(record, name), truths[name], strict=True):
            own, check, short = (
                np.array([row.level.value, row.cross_check.value, row.shortcut]) / truth
            )
            figure = f"{own:.3f}; cross-check {check:.3f}, shortcut {short:.3f}"
            what = f"long record, {row.period:,g}-year {name} over {truth:.2f} m"
            yield Measured(what, figure, "0.97 to 1.03", abs(own - 1) < 0.03)
    for number, (name, (passed, rates)) in enumerate(hazards.items()):
        rows = [
            levels(storm_seas.record(np.random.default_rng([number, i]), SHORT_YEARS), name, i)
            for i in range(SAMPLES)
        ]
        for each, truth in zip(zip(*rows, strict=True), truths[name], strict=True):
            covered = np.mean([row.level.lower < truth < row.level.upper for row in each])
            design, period = np.array([row.predictive for row in each]), each[0].period
            realised = period * np.interp(-design, -passed, rates).mean()
            figure = (
                f"{covered:.0%}; realised rate {realised:.2f}, median predictive / truth "
                f"{np.median(design) / truth:.2f}"
            )
            yield Measured(f"30 years, {period:,g}-year {name}", figure, "≥ 90%", covered >= 0.9)
