"""How much sampling a fit gets by default, and roughly what it costs on one core."""

from collections.abc import Sequence

from stormtail.base.errors import InputError
from stormtail.dependence.sce.events import FEWEST_STORMS
from stormtail.dependence.sce.specification import Specification

_LARGE_RESIDUALS = 500_000
_FEWEST_FOR_A_GPD = 15
# The more residuals, the nearer normal the distance model's posterior, and the faster it mixes.
_ITERATIONS = ((_LARGE_RESIDUALS, 300), (100_000, 600), (10_000, 1000), (0, 2500))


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
    if specification.model == "distance":
        return (200 + 4 * sweeps) * _pass_seconds(specification, rows)
    return 0.3 + 1.25 * sweeps * _sweep_seconds(specification) + _table_seconds(specification, rows)


def refit_seconds(specification: Specification, rows: int) -> float:
    margins = len(specification.sites) * (2e-4 + 1e-7 * rows)
    if specification.model == "distance":
        return margins + 15 * _pass_seconds(specification, rows)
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
