"""Warnings about the faults of a record. They follow it into every job that uses it."""

from collections.abc import Collection, Iterable, Sequence
from typing import Protocol

from stormtail.base.results import Caution

_IN_FULL = 5
# The faults of one column, each with the words that name it for many.
_SUBJECTS = {
    "direction_convention": "Directions by another convention",
    "false_run": "Runs of values far from the rest",
    "flagged_bad_values": "Values that the file flags as bad",
    "implausible_wave_height": "Implausibly high waves",
    "impossible_values": "Impossible values",
    "lone_spike": "Lone spikes",
    "negative_wave_height": "Negative wave heights",
    "possible_missing_code": "Numbers that may mean missing",
    "season_absent": "Years that lack a season",
    "step_change": "Steps in level or spread",
    "stuck_sensor": "Long runs of one value",
}
# The faults of the rows, which concern every column.
_OF_ALL = {
    "mixed_datums",
    "rate_doubtful",
    "season_absent",
    "time_step_changes",
    "time_zone_unstated",
}


class _Warning(Protocol):
    @property
    def code(self) -> str: ...
    @property
    def message(self) -> str: ...


def word_doubts(doubts: Iterable[tuple[str, Caution]]) -> list[Caution]:
    """Warnings from pairs of a column and what is said of it. Past a few, they are just named."""
    by_code: dict[str, list[tuple[str, str]]] = {}
    for name, doubt in dict.fromkeys(doubts):
        by_code.setdefault(doubt.code, []).append((name, doubt.message))
    warnings = []
    for code, said in by_code.items():
        warnings += [Caution(code, f"'{name}' {text}") for name, text in said[:_IN_FULL]]
        if rest := list(dict.fromkeys(name for name, _ in said[_IN_FULL:])):
            warnings.append(_naming(code, rest))
    return warnings


def doubts_about(
    warnings: Iterable[_Warning],
    column_names: Sequence[str],
    cleared: Collection[tuple[str, str]] = (),
) -> list[Caution]:
    """Those of a dataset's warnings that concern these columns, less `cleared` (code, column)."""
    found = []
    for warning in warnings:
        code, message = warning.code, warning.message
        if code not in _SUBJECTS and code not in _OF_ALL:
            continue
        names = [name for name in column_names if (code, name) not in cleared]
        if code in _SUBJECTS and message.startswith(_SUBJECTS[code]):
            if names := [name for name in names if f" '{name}'" in message]:
                found.append(_naming(code, names))
        elif code in _SUBJECTS and message.startswith("'"):
            if message.startswith(tuple(f"'{name}' " for name in names)):
                found.append(Caution(code, message))
        elif code in _OF_ALL and names:
            found.append(Caution(code, message))
    return found


def doubts_passed_on(
    warnings: Iterable[_Warning], source: str, made: Sequence[str]
) -> list[Caution]:
    """The warnings about one column, as warnings about each that is made from it."""
    return [
        Caution(doubt.code, f"'{name}' comes from '{source}'. {doubt.message}")
        for doubt in doubts_about(warnings, [source])
        if doubt.code in _SUBJECTS
        for name in made
    ]


def _naming(code: str, names: list[str]) -> Caution:
    quoted = ", ".join(f"'{name}'" for name in names)
    return Caution(code, f"{_SUBJECTS[code]} were kept in {quoted}. Check them.")
