"""Synthetic storms of any size."""

import numpy as np
from scipy.special import ndtr


def gaussian_field(rows, sites, columns=None, seed=0):
    """Wave heights in a Gaussian field on a grid, 30 km apart, and the sites as x_km and y_km."""
    north, east = np.divmod(np.arange(sites), columns or sites)
    places = 30.0 * np.column_stack([east, north])
    correlation = np.exp(-np.linalg.norm(places[:, None] - places, axis=2) / 300)
    field = np.linalg.cholesky(correlation) @ np.random.default_rng(seed).normal(size=(sites, rows))
    heights = 3 + 2 * (-np.log(ndtr(-field))) ** 0.7
    names = [f"s{j + 1}" for j in range(sites)]
    where = {"site": names, "x_km": places[:, 0], "y_km": places[:, 1]}
    return dict(zip(names, heights, strict=True)), where
