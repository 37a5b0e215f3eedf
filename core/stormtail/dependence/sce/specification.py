"""Which model to fit: the options checked against the sites, their defaults, and their cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from stormtail.base.arrays import Ints
from stormtail.base.errors import InputError
from stormtail.base.sample import column_index
from stormtail.base.sites import Sites
from stormtail.dependence.sce.events import FEWEST_STORMS, laplace_threshold
from stormtail.dependence.sce.forms import Model, ModelChoice, Residuals
from stormtail.dependence.sce.layout import as_transect, is_transect, require_distinct, spans_plane

LEAST_QUANTILE, GREATEST_QUANTILE = 0.6, 0.999
STABILITY_QUANTILES = (0.8, 0.85, 0.9, 0.95)
FEWEST_ITERATIONS = 100
_MOST_LAGS = 100
# With more lags than this, four parameters for each are too many to be the default.
_MOST_LAGS_BY_DEFAULT = 40
_LARGE_RESIDUALS = 500_000
_FEWEST_FOR_A_GPD = 15
# The more residuals, the nearer normal the distance model's posterior, and the faster it mixes.
_ITERATIONS = ((_LARGE_RESIDUALS, 300), (100_000, 600), (10_000, 1000), (0, 2500))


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
    automatic: bool = False


def specify(
    names: tuple[str, ...],
    sites: Sites,
    *,
    model: ModelChoice | None = None,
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
    _check_choice("model", [model or "free"], get_args(ModelChoice))
    _check_choice("model", compare, get_args(Model))
    _check_choice("residuals", [residuals], get_args(Residuals))
    given = [given] if isinstance(given, str) else given
    chosen = np.unique([column_index(names, name) for name in given or names])
    planar = anisotropic or residuals != "normal"
    automatic = model == "auto"
    if model == "auto":
        model = "free" if constrain and is_transect(sites) else "distance"
    elif model is None:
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
    return Specification(
        model, sites, chosen, quantile, constrain, anisotropic, residuals, knots, automatic
    )


def candidates(specification: Specification) -> list[Specification]:
    """What `auto` chooses from, the simplest first. An option that was set holds for them all."""
    asked, sites = replace(specification, automatic=False), specification.sites
    on_a_line = [replace(asked, model="parametric_alpha"), replace(asked, model="free")]
    if asked.constrain:
        return on_a_line
    shapes: list[Residuals] = (
        ["normal", "skewed"] if asked.residuals == "normal" else [asked.residuals]
    )
    stretches = [True] if asked.anisotropic else [False, True][: 1 + spans_plane(sites)]
    found = [replace(asked, anisotropic=a, residuals=z) for a in stretches for z in shapes]
    suits = len(shapes) > 1 and is_transect(sites) and _lags(sites) <= _MOST_LAGS_BY_DEFAULT
    return found + on_a_line * suits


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


def require_rows(specification: Specification, rows: int) -> None:
    """Refuse data too short to hold enough storms, whatever their values."""
    share = min(1, (1 - specification.quantile) * len(specification.given))
    if (rows + 1) * share < FEWEST_STORMS / 2:
        raise InputError(
            "too_few_exceedances",
            f"{rows} rows hold too few exceedances of the {specification.quantile:g} quantile; "
            f"{FEWEST_STORMS} storms are needed. Lower the quantile, give more sites, or send more "
            "rows.",
        )


def suits_gpd(fewest_values: int, quantile: float) -> bool:
    """Whether the shortest column leaves enough exceedances for a GPD margin, resamples too."""
    return fewest_values * (1 - quantile) >= _FEWEST_FOR_A_GPD


def default_iterations(variants: Sequence[Specification], rows: int) -> int:
    """One number for all the models compared; the distance model's sweeps are the costly ones."""
    costly = [variant for variant in variants if variant.model == "distance"]
    wanted = max(_iterations(variant, rows) for variant in costly or variants)
    return wanted if len(variants) == 1 else max(wanted, 1000)


def default_resamples(specification: Specification, rows: int) -> int:
    large = specification.model == "distance" and _residuals(specification, rows) > _LARGE_RESIDUALS
    return 100 if large or specification.constrain else 200


def fit_seconds(specification: Specification, rows: int, sweeps: int) -> float:
    """Roughly, on one core."""
    if specification.model == "distance":
        return (200 + 4 * sweeps) * _pass_seconds(specification, rows)
    return 0.3 + 1.25 * sweeps * _sweep_seconds(specification) + _table_seconds(specification, rows)


def choice_seconds(specification: Specification, rows: int) -> float:
    searches = 1 + spans_plane(specification.sites)
    return specification.automatic * (2 + 300 * searches * _pass_seconds(specification, rows))


def refit_seconds(specification: Specification, rows: int) -> float:
    margins = len(specification.sites) * (2e-4 + 1e-7 * rows)
    if specification.model == "distance":
        shaped = specification.automatic or specification.residuals == "skewed"
        shapes = shaped * min(1e-7 * _residuals(specification, rows), 0.03)
        return margins + 15 * _pass_seconds(specification, rows) + shapes
    sweeps = 3000 if specification.constrain else 200
    return margins + sweeps * _sweep_seconds(specification) + _table_seconds(specification, rows)


def megabytes(specification: Specification, rows: int, chains: int, resamples: int) -> float:
    sites = len(specification.sites)
    lags = 14 if specification.model == "distance" else sites
    events = _residuals(specification, rows) / sites
    data = 100 * rows * sites + 400 * events + 600 * sites**2
    keef = 30 * events * sites * specification.constrain
    return (data + keef + lags * (400_000 * chains + 1000 * resamples)) / 1e6


def _iterations(specification: Specification, rows: int) -> int:
    if specification.model != "distance":
        return (
            20_000 if specification.constrain else 2000 if specification.model == "free" else 4000
        )
    residuals = _residuals(specification, rows)
    return next(iterations for least, iterations in _ITERATIONS if residuals >= least)


def _residuals(specification: Specification, rows: int) -> float:
    share = 1 - specification.quantile
    return rows * share * len(specification.given) * len(specification.sites)


def _sweep_seconds(specification: Specification) -> float:
    sites = len(specification.sites)
    return 2e-6 * sites + 5e-8 * sites**2


def _table_seconds(specification: Specification, rows: int) -> float:
    return 6e-8 * _residuals(specification, rows)


def _pass_seconds(specification: Specification, rows: int) -> float:
    """One value and gradient of the distance model."""
    sites = len(specification.sites)
    each = (2.5e-8 if specification.residuals == "delta_laplace" else 6e-9) + 6e-11 * sites
    return 3e-4 + 1e-7 * sites**2 + 2e-10 * sites**3 + each * _residuals(specification, rows)
