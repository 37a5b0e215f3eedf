"""Neighbouring sites lend each other their tail shape, without counting as independent records.

Each site's shape is a common one plus a departure of its own, and the spread of the departures is
learnt. The same storms pass all the sites, so the errors of their estimates are correlated. What
the others add to a site's own likelihood is handed back as that site's prior, so a pooled tail is
fitted, stored and used like any other.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.margins.draws import storm_pulls
from stormtail.margins.posterior import Prior, PriorChoice, as_prior
from stormtail.margins.tail import FittedTail

# Stands in for no prior on the common shape, which is all but flat at this width.
_VAGUE = Prior(0.0, 1.0)
_SPREADS = 40
_MOST_CORRELATION = 0.99


@dataclass(frozen=True)
class ShapePooling:
    """How the columns share their tail shape. Each column's `prior` is what the others lend it."""

    shape: float
    """The posterior mean of the common shape."""
    between_sd: float
    """The posterior mean of the standard deviation of the columns' shapes about it."""
    correlation: float
    """The mean correlation of the errors in their own estimates, from the storms that they
    share."""
    effective_sites: float
    """How many independent records the columns are worth together."""


def require_poolable(model: str, columns: int, prior: PriorChoice) -> None:
    if model != "gpd" or columns < 2:
        raise InputError("bad_option", "`pool_shape` needs the gpd model and two columns or more.")
    if isinstance(prior, Prior) and not prior.sd:
        raise InputError("bad_option", "A fixed shape cannot be pooled. Drop `pool_shape`.")


def pool_shapes(
    tails: Mapping[str, FittedTail], sample: Sample, prior: PriorChoice
) -> tuple[dict[str, Prior], ShapePooling]:
    """Each column's prior, given the others. A column's shape alone still follows `prior`."""
    require_poolable("gpd", len(tails), prior)
    base, count = as_prior(prior, "gpd") or _VAGUE, len(tails)
    shapes, errors = np.array([fit.shape_without_prior for fit in tails.values()]).T
    pulls = np.array([storm_pulls(sample.column(n), fit.share)[:, 2] for n, fit in tails.items()])
    # One figure for all pairs: a matrix of noisy ones would give some sites negative weights.
    shared = float((pulls @ pulls.T)[np.triu_indices(count, 1)].mean())
    shared = min(max(shared, 0.0), _MOST_CORRELATION)
    noise = np.outer(errors, errors) * (shared + (1 - shared) * np.eye(count))
    spreads = (np.arange(_SPREADS) + 0.5) / _SPREADS * min(base.sd, Prior().sd)
    logs, commons, means, variances = map(
        np.array, zip(*(_given(each, base, shapes, noise) for each in spreads), strict=True)
    )
    weights = np.exp(logs - logs.max())
    weights /= weights.sum()
    mean = weights @ means
    variance = weights @ (variances + (means - mean) ** 2)
    # The prior that turns a site's own likelihood into that posterior.
    precision = np.maximum(1 / variance - errors**-2, base.sd**-2)
    centres = mean + (mean - shapes) / (errors**2 * precision)
    lent = zip(tails, np.clip(centres, -0.9, 0.9).tolist(), (precision**-0.5).tolist(), strict=True)
    worth = count / (1 + (count - 1) * shared)
    return (
        {name: Prior(centre, sd) for name, centre, sd in lent},
        ShapePooling(float(weights @ commons), float(weights @ spreads), shared, worth),
    )


def _given(
    spread: float, base: Prior, shapes: Floats, noise: Floats
) -> tuple[float, float, Floats, Floats]:
    """At that spread: the log evidence, the common shape, and each site's mean and variance."""
    common = base.sd**2 - spread**2
    before = common + spread**2 * np.eye(len(shapes))
    inverse, gaps = np.linalg.inv(before + noise), shapes - base.mean
    pulled = inverse @ gaps
    log = (np.linalg.slogdet(inverse)[1] - gaps @ pulled) / 2
    variances = base.sd**2 - ((before @ inverse) * before).sum(axis=1)
    return log, base.mean + common * math.fsum(pulled), base.mean + before @ pulled, variances


def described(pooling: ShapePooling | None, columns: int) -> str:
    """A sentence for the summary."""
    if pooling is None:
        return ""
    return (
        f" The shape is pooled over {columns} columns, which are worth "
        f"{pooling.effective_sites:.1f} independent records: {pooling.shape:.3f}, give or take "
        f"{pooling.between_sd:.3f} between them."
    )
