"""Marginal fits in a few sentences."""

import math
from collections.abc import Mapping, Sequence

from stormtail.base.results import Caution
from stormtail.base.wording import level_digits, not_for_design
from stormtail.margins.results import ColumnFit, Model

_COLUMNS_SUMMARISED = 3


def summary(
    model: Model, columns: Mapping[str, ColumnFit], confidence: float, warnings: Sequence[Caution]
) -> str:
    sentences = []
    for name, fit in list(columns.items())[:_COLUMNS_SUMMARISED]:
        spread = abs(fit.qq.observed[0] - fit.threshold)
        style = f".{level_digits(fit.threshold + spread, spread)}g"
        basis = f"a {model} fit to {fit.exceedances:,} exceedances of {fit.threshold:{style}}"
        if fit.covariates:
            basis = f"a fit by {' and '.join(fit.covariates.knots)} to {fit.n:,} storms"
        known = [row for row in fit.return_levels if math.isfinite(row.level.value)]
        row = max(known, key=lambda row: row.period, default=None)
        what, estimate = (f"{row.period:,g}-year level", row.level) if row else ("shape", fit.shape)
        value, lower, upper = (
            format(x, style if row else ".4g")
            for x in (estimate.value, estimate.lower, estimate.upper)
        )
        limits = f" ({100 * confidence:g}% interval {lower} to {upper})"
        limits = "" if math.isnan(estimate.lower) else limits
        sentences.append(f"The {what} of '{name}' is {value}{limits}, from {basis}.")
        if row and fit.covariates and len(columns) == 1:
            at = fit.return_levels.index(row)
            levels = {s.name: s.return_levels[at].level.value for s in fit.sectors}
            if levels := {sector: x for sector, x in levels.items() if math.isfinite(x)}:
                worst = max(levels, key=levels.__getitem__)
                sentences.append(f"The severest sector is {worst}, at {levels[worst]:{style}}.")
    if len(columns) > _COLUMNS_SUMMARISED:
        sentences.append(f"In all, {len(columns)} columns were fitted.")
    if any(warning.code == "serial_dependence" for warning in warnings):
        sentences.append("The rows are not independent storms, which these figures assume.")
    return not_for_design(warnings) + " ".join(sentences)
