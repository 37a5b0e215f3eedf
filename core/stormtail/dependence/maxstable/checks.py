"""What a max-stable fit refuses, and the defaults that depend on the data."""

from collections.abc import Sequence

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.sites import Sites
from stormtail.dependence.maxstable.layout import Pairs, choose_pairs, distinct_pairs, spans_plane
from stormtail.dependence.maxstable.likelihood import censoring_level
from stormtail.dependence.maxstable.margin_effects import FEWEST_RESAMPLES
from stormtail.dependence.maxstable.parameters import Model
from stormtail.dependence.processes.process import COVARIANCE

FEWEST_ROWS = 10
_MOST_BLOCK_MAXIMA = 150
_FEWEST_EXCEEDANCES = 5


def default_censoring(rows: int, events_per_year: float | None = None) -> float | None:
    """None for annual maxima: one event a year or, where the rate is not known, few rows."""
    few = rows <= _MOST_BLOCK_MAXIMA
    if few if events_per_year is None else events_per_year < 1.5:
        return None
    return 0.5 if few else 0.8 if rows < 500 else 0.9


def check_options(
    *,
    rows: int,
    censoring_quantile: float | None,
    method: str,
    bootstrap: int,
    confidence: float,
    iterations: int,
    chains: int,
) -> None:
    if rows < FEWEST_ROWS:
        raise InputError(
            "too_few_rows", f"There are {rows} rows, and a fit needs {FEWEST_ROWS}. Send more."
        )
    for wrong, message in (
        (
            censoring_quantile is not None and not 0 < censoring_quantile < 1,
            "`censoring_quantile` must lie between 0 and 1, or be null for block maxima.",
        ),
        (method not in ("likelihood", "bayes"), "`method` must be likelihood or bayes."),
        (
            bootstrap != 0 and bootstrap < FEWEST_RESAMPLES,
            f"`bootstrap` must be 0, for sandwich intervals, or at least {FEWEST_RESAMPLES}.",
        ),
        (not 0 < confidence < 1, "`confidence` must lie between 0 and 1."),
        (iterations < 100 or chains < 1, "Ask for at least 100 `iterations` and one chain."),
    ):
        if wrong:
            raise InputError("bad_option", message)


def check_exceedances(names: Sequence[str], laplace: Floats, quantile: float | None) -> None:
    counts = np.sum(laplace > censoring_level(quantile), axis=0)
    if counts.min() < _FEWEST_EXCEEDANCES:
        remedy = (
            "Leave it out" if quantile is None else "Lower `censoring_quantile`, or leave it out"
        )
        raise InputError(
            "too_few_exceedances",
            f"Column '{names[int(counts.argmin())]}' has {counts.min()} uncensored values, and a "
            f"fit needs {_FEWEST_EXCEEDANCES} at every site. {remedy}.",
        )


def usable_pairs(
    sites: Sites,
    models: Sequence[Model],
    max_distance_km: float | None,
    weight_distance_km: float | None,
    values: Floats | None = None,
) -> tuple[Pairs, int]:
    """The pairs to fit, and how many of all pairs could not be used. Checks that each model can."""
    for name, limit in (("max", max_distance_km), ("weight", weight_distance_km)):
        if limit is not None and not limit > 0:
            raise InputError("bad_option", f"`{name}_distance_km` must be positive.")
    pairs = distinct_pairs(sites)
    if values is not None:
        present = np.isfinite(values).astype(np.float32)
        pairs = pairs.where((present.T @ present)[pairs.first, pairs.second] >= 2)
    left_out = len(sites) * (len(sites) - 1) // 2 - len(pairs)
    pairs = choose_pairs(pairs, max_distance_km, weight_distance_km)
    for model in models:
        model.check()
        if set(COVARIANCE) <= set(model.free) and not spans_plane(pairs):
            raise InputError(
                "sites_on_a_line",
                "The pairs of sites lie along one line, or in only two directions, which cannot "
                "show anisotropy. Leave `anisotropic` out, add sites, or raise `max_distance_km`.",
            )
        reach_is_free = model.free and model.free[0] not in ("smooth", "dof")
        if reach_is_free and "smooth" in model.free and np.log(pairs.distance).std() < 1e-3:
            raise InputError(
                "one_distance",
                "All pairs are the same distance apart, which cannot give both a range and "
                '`smooth`. Fix one, as in "fixed": {"smooth": 1}, or fit the smith model.',
            )
    return pairs, left_out
