"""Contours of sea states

First, how often the limits of the `tail` model's 50-year IFORM contour hold the true design point,
in 20-year records of persistent synthetic seas. Then each model's 20-year contours, fitted to the
first ten years of a real record and set against the rest.
"""

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.harness import Measured
from stormtail import sea_state_contours
from tests.core.design.seas import lognormal_period, sea_states, weibull_height
from tests.data import shared_path

_RECORDS = 60


def run():
    yield from _coverage()
    fitted, retained = (_read(f"benchmark_a_{n}") for n in ("1996_2005", "retained_2006_2017"))
    yield from _scores("Benchmark A", fitted, retained, 8766, ("tail", "dnv", "dnv_ml", "omae2020"))
    hindcast = _read("norwegian_sea_hindcast_1957_2009")[["hs", "ws"]]
    first, rest = hindcast.iloc[:29_220], hindcast.iloc[29_220:]
    yield from _scores("Hindcast, waves and wind", first, rest, 2922, ("tail", "dnv", "omae2020"))


def _read(name):
    return pd.read_csv(shared_path(f"data/{name}.csv.gz"), index_col="time", parse_dates=True)


def _coverage():
    hs = weibull_height(stats.norm.isf(1 / (50 * 2922)))
    options = {"events_per_year": 2922, "return_periods": [50], "bootstrap": 50}
    rng, found = np.random.default_rng(20), []
    for _ in range(_RECORDS):
        contour = sea_state_contours(sea_states(20, rng), rng=rng, **options).contours[0]
        found.append(contour.design_points[0].values)
    for name, truth in ("hs", hs), ("tz", lognormal_period(hs, 0)):
        covered = np.mean([each[name].lower <= truth <= each[name].upper for each in found])
        error = (covered * (1 - covered) / _RECORDS) ** 0.5
        ratio = np.median([each[name].value for each in found]) / truth
        figure = f"covers {covered:.0%} ± {error:.0%}; median {ratio:.3f} of the truth"
        yield Measured(f"Synthetic: {name} at the top", figure)


def _scores(title, fitted, retained, rows_a_year, models):
    def contour(holdout, **options):
        return sea_state_contours(
            fitted, events_per_year=rows_a_year, return_periods=[20], time=fitted.index.to_numpy(),
            holdout=holdout, holdout_time=holdout.index.to_numpy(), bootstrap=0, **options,
        ).contours[0]  # fmt: skip

    for method in "iform", "isorm":
        for model in models:
            seas = retained, retained[retained["hs"] > 1]
            whole, high = (contour(rows, method=method, model=model) for rows in seas)
            all_rows, over = whole.holdout_outside, high.holdout_outside
            figure = (
                f"reaches {whole.points[:, 0].max():.2f} m; {all_rows.rows:,} rows outside "
                f"({all_rows.expected_rows:.2g} due); over 1 m, {over.rows} in {over.storms} storms"
            )
            if whole.predictive is not None:
                reach = whole.predictive[:, 0].max()
                figure += f"; predictive: {reach:.2f} m, {over.predictive_storms} storms"
            yield Measured(f"{title}: `{method}`, `{model}`", figure)
