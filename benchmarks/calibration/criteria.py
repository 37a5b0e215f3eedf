"""Offshore criteria

Synthetic storms veer as they pass and are sheltered from the east; the truth comes from 100,000
years of them. Coverage is of the 95% intervals of eight sectors' levels, in 30-year records. The
balanced set is fitted to 1,000-year records. On the hindcast, storms are counted afresh, 48 hours
apart, and given as a multiple of those due.
"""

import numpy as np
import pandas as pd

from benchmarks.harness import Measured
from stormtail import Sector, design_criteria
from stormtail.events.covariates import month_of
from tests.core.design.seas import Storms
from tests.data import shared_path

_YEARS, _RECORDS, _LONG_RECORDS = 100_000, 40, 6
_CLIMATES = {
    "shape −0.1": Storms(),
    "shape 0.05, quick veering": Storms(0.05, 25, 0.4),
    "shape −0.2, slow veering, deep shelter": Storms(-0.2, 4, 0.8),
}


def run():
    for name, storms in _CLIMATES.items():
        yield from _synthetic(name, storms)
    yield from _hindcast()


def _sectors(storms, years, rng):
    options = {"primary": "hs", "direction": "direction", "months": False}
    return design_criteria(*storms.series(years, rng), return_periods=[10, 100], **options).sectors


def _highest(maxima):
    """The storms that are among the top 1% of any sector, which come every 2.5 years."""
    return maxima[:, (maxima > np.quantile(maxima, 0.99, axis=1, keepdims=True)).any(axis=0)]


def _synthetic(name, storms):
    rng = np.random.default_rng(20)
    maxima = np.hstack([_highest(storms.maxima(_YEARS // 20, rng)) for _ in range(20)])
    truth = np.sort(maxima)[:, [-_YEARS // 10, -_YEARS // 100]]
    covered = []
    for _ in range(_RECORDS):
        rows = [sector.return_levels for sector in _sectors(storms, 30, rng)]
        lower, upper = np.array([[(r.level.lower, r.level.upper) for r in s] for s in rows]).T
        covered.append(((lower <= truth.T) & (upper >= truth.T)).mean(axis=1))
    means, errors = np.mean(covered, axis=0), np.std(covered, axis=0, ddof=1) / _RECORDS**0.5
    figure = ", ".join(
        f"{mean:.1%} ± {error:.1%}" for mean, error in zip(means, errors, strict=True)
    )
    yield Measured(f"{name}: coverage at 10 and 100 years", figure, "≥ 90%", means.min() >= 0.9)
    rates = []
    for _ in range(_LONG_RECORDS):
        sectors = _sectors(storms, 1000, rng)
        levels = np.array([[row.balanced for row in sector.return_levels] for sector in sectors])
        rates.append([(maxima > each[:, None]).any(axis=0).sum() / _YEARS for each in levels.T])
    periods, each = 1 / np.mean(rates, axis=0), 1 / np.array(rates).T
    yield Measured(
        f"{name}: the balanced set's true period",
        ", ".join(
            f"{p:.3g} ({e.min():.3g} to {e.max():.3g})" for p, e in zip(periods, each, strict=True)
        ),
        "10 and 100, within 1.3×",
        np.abs(np.log(periods / [10, 100])).max() < np.log(1.3),
    )


def _hindcast():
    path = shared_path("data/norwegian_sea_hindcast_1957_2009.csv.gz")
    frame = pd.read_csv(path, parse_dates=["time"])
    time = frame.pop("time").to_numpy()

    def storms(above):
        return int(above.any()) + (np.diff(time[above]) >= np.timedelta64(48, "h")).sum()

    for primary, direction in ("hs", "wvd"), ("ws", "wd"):
        for count in 8, 12, None:
            split = {"direction": direction, "sectors": count, "months": False} if count else {}
            found, passed = design_criteria(frame, time, primary=primary, **split), []
            for each in found.sectors or found.months:
                inside = (
                    Sector(each.from_deg, each.to_deg).holds(frame[direction].to_numpy())
                    if count
                    else month_of(time) == each.months[0]
                )
                values = np.where(inside, frame[primary], 0)
                passed.append([storms(values > row.level.value) for row in each.return_levels])
            ratios = np.mean(passed, axis=0)[:2] * [1, 10] / found.omni.observed_years
            most = max(row[2] for row in passed)
            yield Measured(
                f"Hindcast `{primary}`, {f'{count} sectors' if count else 'months'}: storms above "
                "the 1- and 10-year levels; most above a 100-year level",
                f"{ratios[0]:.2f}, {ratios[1]:.2f}; {most}",
                "0.7 to 1.3; ≤ 3",
                np.abs(ratios - 1).max() <= 0.3 and most <= 3,
            )
