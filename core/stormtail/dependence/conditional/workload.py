"""How much work a conditional extremes fit is, and the defaults that follow from it."""

import math
from collections.abc import Sequence

from stormtail.base.errors import InputError
from stormtail.dependence.conditional.likelihood import FEWEST_ROWS

_STABILITY_QUANTILES = (0.7, 0.8, 0.9, 0.95, 0.975)
_MOST_PAIRS_FOR_STABILITY = 200
_FEWEST_FOR_STABILITY = 20


def default_stability_quantiles(rows: int, pairs: int, quantile: float) -> list[float]:
    if pairs > _MOST_PAIRS_FOR_STABILITY:
        return []
    enough = [q for q in _STABILITY_QUANTILES if rows * (1 - q) >= _FEWEST_FOR_STABILITY]
    return sorted({*enough, quantile})


def resample_seconds(rows: int, columns: int, pairs: int, quantiles: Sequence[float]) -> float:
    """A rough core time for one resample fitted at each of the quantiles."""
    margins = columns * (1.5e-4 + 5e-8 * rows)
    return margins + pairs * sum(1.5e-5 + 1.2e-7 * rows * (1 - q) for q in set(quantiles))


def default_resamples(seconds_each: float) -> int:
    if seconds_each <= 0.1:
        return 200
    return 100 if seconds_each <= 3 else 40


def require_rows(rows: int, quantile: float) -> None:
    """Refuse, before any data are read, a threshold that cannot leave enough exceedances."""
    if (most := math.ceil(rows * (1 - quantile))) < FEWEST_ROWS:
        raise InputError(
            "too_few_exceedances",
            f"{rows:,} rows leave at most {most} exceedances of the {quantile:g} quantile, and the "
            f"fit needs {FEWEST_ROWS}. Lower the quantile or send more rows.",
        )
