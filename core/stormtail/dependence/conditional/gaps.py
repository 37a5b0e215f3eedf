"""Missing residuals, drawn from a Gaussian copula given the rest of their row."""

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.numerics.ranks import uniform_scores

_LEAST_EIGENVALUE = 0.01


def fill_gaps(residuals: Floats, rng: np.random.Generator) -> Floats:
    """Each gap takes one of its column's own values. A constant or empty column is left alone."""
    missing = np.isnan(residuals)
    if not missing.any():
        return residuals
    filled = np.where(missing, np.fmax.reduce(residuals, axis=0), residuals)
    varying = np.flatnonzero(np.fmin.reduce(residuals, axis=0) < np.fmax.reduce(residuals, axis=0))
    if not missing[:, varying].any():
        return filled
    scores = special.ndtri(np.array([uniform_scores(residuals[:, j]) for j in varying]).T)
    uniform = special.ndtr(_draw_missing(scores, rng))
    for j, drawn in zip(varying, uniform.T, strict=True):
        gaps = missing[:, j]
        seen = np.sort(residuals[~gaps, j])
        filled[gaps, j] = seen[np.minimum(drawn[gaps] * len(seen), len(seen) - 1).astype(int)]
    return filled


def _draw_missing(scores: Floats, rng: np.random.Generator) -> Floats:
    missing = np.isnan(scores)
    completed = np.nan_to_num(scores)
    precision = np.linalg.inv(_correlation(completed, (~missing).astype(np.float64)))
    patterns, pattern_of = np.unique(missing, axis=0, return_inverse=True)
    for index, pattern in enumerate(patterns):
        if pattern.any():
            rows = np.flatnonzero(pattern_of == index)
            covariance = np.linalg.inv(precision[np.ix_(pattern, pattern)])
            mean = -completed[rows] @ precision[:, pattern] @ covariance
            noise = rng.standard_normal(mean.shape) @ np.linalg.cholesky(covariance).T
            completed[np.ix_(rows, pattern)] = mean + noise
    return completed


def _correlation(scores: Floats, present: Floats) -> Floats:
    """From each pair's shared rows, then made positive definite."""
    squares = (scores**2).T @ present
    correlation = scores.T @ scores / np.sqrt(np.maximum(squares * squares.T, 1e-12))
    correlation[present.T @ present < 3] = 0
    np.fill_diagonal(correlation, 1)
    eigenvalues, vectors = np.linalg.eigh(correlation)
    mended = (vectors * np.maximum(eigenvalues, _LEAST_EIGENVALUE)) @ vectors.T
    scale = np.sqrt(np.diag(mended))
    return np.asarray(mended / scale / scale[:, None])
