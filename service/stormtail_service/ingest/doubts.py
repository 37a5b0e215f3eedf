"""Warnings that a column holds suspect values. They follow it into every job that uses it."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from stormtail.base.results import Caution

_IN_FULL = 5
_SUBJECTS = {
    "flagged_bad_values": "Values that the file flags as bad",
    "implausible_wave_height": "Implausibly high waves",
    "lone_spike": "Lone spikes",
    "negative_wave_height": "Negative wave heights",
    "possible_missing_code": "Numbers that may mean missing",
    "stuck_sensor": "Long runs of one value",
}


class _Warning(Protocol):
    @property
    def code(self) -> str: ...
    @property
    def message(self) -> str: ...


def word_doubts(doubts: Iterable[tuple[str, Caution]]) -> list[Caution]:
    """Warnings from pairs of a column and what is said of it. Past a few, they are just named."""
    by_code: dict[str, list[tuple[str, str]]] = {}
    for name, doubt in doubts:
        by_code.setdefault(doubt.code, []).append((name, doubt.message))
    warnings = []
    for code, said in by_code.items():
        warnings += [Caution(code, f"'{name}' {text}") for name, text in said[:_IN_FULL]]
        if rest := list(dict.fromkeys(name for name, _ in said[_IN_FULL:])):
            warnings.append(_naming(code, rest))
    return warnings


def doubts_about(warnings: Iterable[_Warning], column_names: Sequence[str]) -> list[Caution]:
    """Those of a dataset's warnings that concern suspect values in these columns."""
    found = []
    for warning in (warning for warning in warnings if warning.code in _SUBJECTS):
        code, message = warning.code, warning.message
        if not message.startswith(_SUBJECTS[code]):
            if message.startswith(tuple(f"'{name}' " for name in column_names)):
                found.append(Caution(code, message))
        elif names := [name for name in column_names if f" '{name}'" in message]:
            found.append(_naming(code, names))
    return found


def _naming(code: str, names: list[str]) -> Caution:
    quoted = ", ".join(f"'{name}'" for name in names)
    return Caution(code, f"{_SUBJECTS[code]} were kept in {quoted}. Check them.")
