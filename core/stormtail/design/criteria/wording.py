"""Design criteria in words: the summary, the reasons and the warnings."""

import math
from collections.abc import Iterator, Mapping, Sequence

from scipy import special

from stormtail.base.results import Caution
from stormtail.base.wording import listed, not_for_design, with_interval, years
from stormtail.design.criteria.results import (
    Criterion,
    CriterionLevel,
    SectorCriterion,
    SectorSet,
)
from stormtail.design.criteria.tails import Group
from stormtail.design.wave_periods import no_breaking_limit
from stormtail.margins.tail import FEWEST_EXCEEDANCES
from stormtail.margins.wording import USE_A_PRIOR, WHY_PREDICTIVE

_FAR_BEYOND = 10
_FEW_STORMS = 30
_FALSE_ALARMS = 0.01
_MUCH_MISSING = 0.05


def reason(group: Group, levels: Sequence[CriterionLevel]) -> str | None:
    storms = group.storms
    if not len(storms.peaks):
        return "The record has no value here, so it tells nothing of the storms."
    if group.tail is None:
        return (
            f"The record has {len(storms.peaks)} storms here, of up to {storms.peaks.max():.4g}, "
            f"and a tail needs {FEWEST_EXCEEDANCES} above its threshold that are not all tied."
        )
    if any(math.isnan(row.level.value) for row in levels):
        once = f"once in {1 / storms.rate:.3g} years"
        return f"A storm comes here {once}; a shorter period has no level."
    others = levels[0].associated
    lacking = [name for name in others if math.isnan(others[name].median.value)]
    return f"Too few of its high storms have a value of {listed(lacking)}." if lacking else None


def exceeded_too_often(exceeded: int, due: float, tests: int) -> bool:
    """By more than chance allows in so many tests, and by enough to matter."""
    return exceeded > 1.5 * due and special.gammainc(exceeded, due) < _FALSE_ALARMS / tests


def cautions(
    primary: str, omni: Criterion, groups: Sequence[Criterion], limits: Mapping[str, float]
) -> Iterator[Caution]:
    if empty := [each.name for each in (omni, *groups) if each.reason]:
        yield Caution(
            "empty_sector",
            f"Some values for {listed(empty)} are null; each gives its `reason`. A sector with no "
            "level is left out of the sector sets. Use wider sectors or seasons.",
        )
    if sparse := [each.name for each in groups if each.exceedances and each.storms < _FEW_STORMS]:
        yield Caution(
            "sparse_sector",
            f"Under {_FEW_STORMS} storms of the record pass through {listed(sparse)}, so those "
            "levels lean on the prior and on their neighbours. Use wider sectors or seasons.",
        )
    rows = [(each, row) for each in (omni, *groups) for row in each.return_levels]
    passed = [
        pair for pair in rows if exceeded_too_often(pair[1].exceeded or 0, pair[1].due, len(rows))
    ]
    if passed:
        each, row = max(passed, key=lambda pair: (pair[1].exceeded or 0) / pair[1].due)
        yield Caution(
            "record_exceeds_level",
            f"{row.exceeded} storms of the record pass the {years(row.period)}-year level of "
            f"'{each.name}', where {row.due:.2g} are due. Its tail misses the data: look for false "
            "values or a second kind of storm, and do not design below its `largest`.",
        )
    longest = max(row.period for row in omni.return_levels)
    if longest > _FAR_BEYOND * omni.observed_years:
        yield Caution(
            "far_extrapolation",
            f"The {years(longest)}-year levels of '{primary}' rest on {omni.observed_years:.3g} "
            "years of data, and so on the tail's form. Their intervals do not cover an error in "
            "that, or a record from calm years.",
        )
    yield from no_breaking_limit([name for name, limit in limits.items() if math.isinf(limit)])


def record_cautions(direction: str | None, known: float, is_series: bool) -> Iterator[Caution]:
    if known < 1 - _MUCH_MISSING:
        yield Caution(
            "missing_direction",
            f"'{direction}' is missing for {1 - known:.0%} of the time in storms. The sectors rest "
            "on the rest, and hold only if those storms were like the others.",
        )
    if not is_series:
        yield Caution(
            "not_a_series",
            "The rows are separate events, so each was taken as a storm, which counts only in the "
            "sector and month of its row. Sheltered sectors then come out too low: send the series "
            "of sea states.",
        )


def design_advice(
    omni: Criterion, sets: Sequence[SectorSet], has_prior: bool, warnings: Sequence[Caution]
) -> str:
    if doubt := not_for_design(warnings):
        return doubt.strip()
    if not has_prior:
        return USE_A_PRIOR
    row = _longest(omni)
    by_sector = ", or by direction to the sectors' `balanced` levels" if sets else ""
    return (
        f"Design to the predictive level ({row.predictive:.4g} at {years(row.period)} years)"
        f"{by_sector}: {WHY_PREDICTIVE}."
    )


def summary(
    primary: str,
    omni: Criterion,
    sectors: Sequence[SectorCriterion],
    months: Sequence[Criterion],
    sets: Sequence[SectorSet],
    advice: str,
) -> str:
    row = _longest(omni)
    sentences = [
        f"The all-round {years(row.period)}-year level of '{primary}' is "
        f"{with_interval(row.level, '.4g')}, from {omni.storms:,} storms in "
        f"{omni.observed_years:.3g} years."
    ]
    for groups, kind in (sectors, "sector"), (months, "time of year"):
        known = {g.name: x for g in groups if not math.isnan(x := _longest(g).level.value)}
        if len(known) > 1:
            worst = max(known, key=known.__getitem__)
            sentences.append(f"The severest {kind} is {worst}, at {known[worst]:.4g}.")
    sentences += [
        f"The sectors' own {years(row.period)}-year levels are together passed every "
        f"{years(float(f'{each.combined_period:.3g}'))} years."
        for each in sets
        if each.name == "own" and each.period == row.period and each.combined_period > 0
    ]
    sentences.insert(0 if advice.startswith("Do not") else len(sentences), advice)
    return " ".join(sentences)


def _longest(criterion: Criterion) -> CriterionLevel:
    return max(criterion.return_levels, key=lambda row: row.period)
