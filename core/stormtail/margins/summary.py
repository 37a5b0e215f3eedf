"""Marginal fits in a few sentences."""

import math
from collections.abc import Mapping

from stormtail.margins.results import ColumnFit, Model

_COLUMNS_SUMMARISED = 3


def summary(model: Model, columns: Mapping[str, ColumnFit], confidence: float) -> str:
    sentences = []
    for name, fit in list(columns.items())[:_COLUMNS_SUMMARISED]:
        basis = f"a {model} fit to {fit.exceedances:,} exceedances of {fit.threshold:.4g}"
        if fit.covariates:
            basis = f"a fit by {' and '.join(fit.covariates.knots)} to {fit.n:,} storms"
        known = [row for row in fit.return_levels if math.isfinite(row.level.value)]
        row = max(known, key=lambda row: row.period, default=None)
        what, estimate = (f"{row.period:,g}-year level", row.level) if row else ("shape", fit.shape)
        limits = f" ({100 * confidence:g}% interval {estimate.lower:.4g} to {estimate.upper:.4g})"
        limits = "" if math.isnan(estimate.lower) else limits
        sentences.append(f"The {what} of '{name}' is {estimate.value:.4g}{limits}, from {basis}.")
        if row and fit.covariates and len(columns) == 1:
            at = fit.return_levels.index(row)
            levels = {s.name: s.return_levels[at].level.value for s in fit.sectors}
            if levels := {sector: x for sector, x in levels.items() if math.isfinite(x)}:
                worst = max(levels, key=levels.__getitem__)
                sentences.append(f"The severest sector is {worst}, at {levels[worst]:.4g}.")
    if len(columns) > _COLUMNS_SUMMARISED:
        sentences.append(f"In all, {len(columns)} columns were fitted.")
    return " ".join(sentences)
