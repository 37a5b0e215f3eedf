"""Still water levels in words."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from scipy import special

from stormtail.base.results import Caution
from stormtail.base.wording import level_digits, not_for_design, plain, with_interval, years
from stormtail.design.still_water.results import StillWaterLevels
from stormtail.margins import wording
from stormtail.margins.results import Drift, ReturnLevel

_SIGNIFICANT = 0.01
_FAR_BEYOND = 10


def summary(found: StillWaterLevels, surge: str, confidence: float) -> str:
    row, style = _longest(found.return_levels), _style(found)
    if not math.isfinite(row.level.value):
        return "The periods asked for have no finite level."
    words = (
        f"The {years(row.period)}-year still water level{wording.climate_phrase(found.climate)} is "
        f"{row.level.value:{style}} ({100 * confidence:g}% interval {row.level.lower:{style}} to "
        f"{row.level.upper:{style}}), from {found.tides:,} tides and a tail of "
        f"{found.surge.exceedances:,} values of '{surge}'."
    ).replace("to inf)", "with no upper limit)")
    if found.direct:
        words += (
            f" A direct fit to the high waters gives {_longest(found.direct).level.value:{style}}."
        )
    if found.trend_per_year:
        words += (
            f" The mean high water changes by {with_interval(found.trend_per_year, '.2g')} a year."
        )
    return words


def design_advice(found: StillWaterLevels, warnings: Sequence[Caution]) -> str:
    row = _longest(found.return_levels)
    if doubt := not_for_design(warnings):
        return doubt.strip()
    if not math.isfinite(row.predictive):
        return wording.USE_A_PRIOR
    return (
        f"Design to the predictive level ({row.predictive:{_style(found)}} at {years(row.period)} "
        f"years): {wording.WHY_PREDICTIVE}."
    )


def cautions(
    found: StillWaterLevels,
    doubts: Mapping[str, Collection[str]],
    *,
    drifts: Mapping[str, Drift],
    left_out: int,
    months: int,
    lacks_cycle: bool,
    passed_five: int,
) -> Iterator[Caution]:
    """`passed_five` storms were above the level that five should have passed."""
    (surge, own), (level, more) = doubts.items()
    row, test = _longest(found.return_levels), found.tide_dependence
    far = ["far_extrapolation"] * (row.period > _FAR_BEYOND * found.observed_years)
    yield from wording.column_cautions({surge: [*own, *far], level: set(more) - set(own)})
    yield from wording.drift_cautions(drifts, 'keeping "trend" in `allow_for`')
    yield from wording.extrapolation_cautions(found.climate, found.trend_per_year is not None)
    if left_out:
        yield Caution(
            "rows_incomplete",
            f"{left_out:,} rows lack the tide or the surge. They are left out, and taken to be "
            "like the others.",
        )
    if months < 12:
        yield Caution(
            "months_absent",
            f"Only {months} months of the year have high waters, and the levels are for those "
            "alone.",
        )
    if lacks_cycle:
        yield Caution(
            "nodal_cycle_incomplete",
            "The peak tides cover less than the nodal cycle of 18.6 years, over which the range "
            "changes by about ±4%, or ±15% where the tide is diurnal. Any trend in them is left "
            "in. A dataset from tides comes with a whole cycle.",
        )
    if test.p_value < _SIGNIFICANT:
        side, lean = ("high", "low") if test.mean_rank > 0.5 else ("low", "high")
        yield Caution(
            "surge_depends_on_tide",
            f"Large surges come more often on {side} tides (p = {plain(test.p_value, '.1g')}), as "
            f"they may in shallow water. The method takes them as independent, so its levels lean "
            f"{lean}. Compare with `direct`.",
        )
    if special.pdtrc(passed_five - 1, 5) < _SIGNIFICANT:
        yield Caution(
            "record_exceeds_level",
            f"{passed_five} storms passed the level that 5 should have, so the levels are too low. "
            "Look for false values, a change of datum, or surges that depend on the tide.",
        )
    direct = _longest(found.direct).level if found.direct else row.level
    if direct.lower > row.level.upper or direct.upper < row.level.lower:
        yield Caution(
            "methods_disagree",
            f"At {years(row.period)} years the direct fit gives {with_interval(direct, '.4g')}, "
            f"and the joint probability method {with_interval(row.level, '.4g')}. A direct fit is "
            "too low where the tide dwarfs the surge; if it is the higher, do not set it aside.",
        )


def _longest(rows: Sequence[ReturnLevel]) -> ReturnLevel:
    return max(rows, key=lambda row: row.period)


def _style(found: StillWaterLevels) -> str:
    return f".{level_digits(found.highest_observed, found.surge.scale.value)}g"
