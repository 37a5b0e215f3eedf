"""Which model to fit: the options checked against the sites, with the defaults filled in."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from stormtail.base.arrays import Ints
from stormtail.base.errors import InputError
from stormtail.base.sample import column_index
from stormtail.base.sites import Sites
from stormtail.dependence.sce.events import laplace_threshold
from stormtail.dependence.sce.forms import Model, Residuals
from stormtail.dependence.sce.layout import as_transect, is_transect, require_distinct, spans_plane

LEAST_QUANTILE, GREATEST_QUANTILE = 0.6, 0.999
STABILITY_QUANTILES = (0.8, 0.85, 0.9, 0.95)
FEWEST_ITERATIONS = 100
_MOST_LAGS = 100
# With more lags than this, four parameters for each are too many to be the default.
_MOST_LAGS_BY_DEFAULT = 40


@dataclass(frozen=True, eq=False)
class Specification:
    model: Model
    sites: Sites
    given: Ints
    quantile: float
    constrain: bool
    anisotropic: bool
    residuals: Residuals
    knots: int


def specify(
    names: tuple[str, ...],
    sites: Sites,
    *,
    model: Model | None = None,
    quantile: float = 0.9,
    given: Sequence[str] | None = None,
    constrain: bool = False,
    anisotropic: bool = False,
    residuals: Residuals = "normal",
    knots: int = 5,
    compare: Sequence[Model] = (),
    conditioning_value: float = 5.0,
    stability_quantiles: Sequence[float] = (),
) -> Specification:
    """Refuse whatever can be refused without the values."""
    require_distinct(sites, names)
    _check_ranges(quantile, stability_quantiles, conditioning_value, knots)
    _check_choice("model", [model or "free", *compare], get_args(Model))
    _check_choice("residuals", [residuals], get_args(Residuals))
    given = [given] if isinstance(given, str) else given
    chosen = np.unique([column_index(names, name) for name in given or names])
    planar = anisotropic or residuals != "normal"
    if model is None:
        suits = not planar and is_transect(sites) and _lags(sites) <= _MOST_LAGS_BY_DEFAULT
        model = "free" if suits or (constrain and is_transect(sites)) else "distance"
    models = {model, *compare}
    if models != {"distance"} and _lags(sites) > _MOST_LAGS:
        raise InputError(
            "too_many_lags",
            f"The transect has {_lags(sites)} lags, and the transect models take {_MOST_LAGS}. "
            "Use the model `distance`, or fewer columns.",
        )
    if constrain and "distance" in models:
        raise InputError(
            "wrong_option",
            "`constrain` belongs to the transect models, not to the model `distance`. Drop it, or "
            "choose columns on a transect.",
        )
    if planar and "distance" not in models:
        raise InputError(
            "wrong_option", "`anisotropic` and `residuals` belong to the model `distance`. Use it."
        )
    if anisotropic and not spans_plane(sites):
        raise InputError(
            "anisotropy_unidentified",
            "Anisotropy needs four sites or more that are not near one line. Drop `anisotropic`.",
        )
    return Specification(model, sites, chosen, quantile, constrain, anisotropic, residuals, knots)


def _lags(sites: Sites) -> int:
    steps = as_transect(sites).steps
    return len(np.unique(np.abs(steps[:, None] - steps))) - 1


def _check_choice(option: str, chosen: Sequence[str], known: Sequence[str]) -> None:
    for name in chosen:
        if name not in known:
            listed = ", ".join(known)
            raise InputError("bad_option", f"'{name}' is no `{option}`. Choose from {listed}.")


def _check_ranges(quantile: float, stability: Sequence[float], x: float, knots: int) -> None:
    if not all(LEAST_QUANTILE <= value <= GREATEST_QUANTILE for value in (quantile, *stability)):
        raise InputError(
            "bad_option",
            f"`quantile` and each of `stability_quantiles` must lie between {LEAST_QUANTILE} and "
            f"{GREATEST_QUANTILE}.",
        )
    if not laplace_threshold(quantile) <= x <= 30:
        raise InputError(
            "bad_option",
            "`conditioning_value` must lie between the threshold, "
            f"{laplace_threshold(quantile):.3f} on the Laplace scale, and 30. Raise it, or "
            "lower `quantile`.",
        )
    if not 2 <= knots <= 12:
        raise InputError("bad_option", "`knots` must lie between 2 and 12.")
