"""The tutorial's true 100-year values, from 10,000 synthetic years: a check on its answers."""

import numpy as np
from make_data import STEP_HOURS, coast

YEARS, YEARS_AT_ONCE, PERIOD = 10_000, 250, 100
PICKING_LEVEL, SEPARATION_HOURS = 3.2, 36


def storm_peaks(rng: np.random.Generator) -> np.ndarray:
    """The highest wave height and the highest water level of each storm."""
    sea = coast(rng, YEARS_AT_ONCE)[["hs", "level"]].to_numpy()
    above = np.flatnonzero(sea[:, 0] > PICKING_LEVEL)
    storms = np.split(above, 1 + np.flatnonzero(np.diff(above) * STEP_HOURS >= SEPARATION_HOURS))
    return np.array([sea[rows[0] : rows[-1] + 1].max(axis=0) for rows in storms])


if __name__ == "__main__":
    generator = np.random.default_rng(3)
    hs, level = np.vstack([storm_peaks(generator) for _ in range(YEARS // YEARS_AT_ONCE)]).T
    for name, values in {"hs": hs, "level": level, "level + 0.4*hs": level + 0.4 * hs}.items():
        # The count above the true level is Poisson, with mean 100 and standard deviation 10.
        rank, descending = YEARS // PERIOD, np.sort(values)[::-1]
        low, value, high = descending[[rank + 20, rank, rank - 20]]
        print(f"{name}: {value:.2f} m (95% Monte Carlo interval {low:.2f} to {high:.2f})")
