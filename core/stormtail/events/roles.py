"""Which columns pick the storms, which keep their maxima, and which are directions."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.wording import NAMES_SHOWN, listed
from stormtail.events.covariates import looks_like_direction


@dataclass(frozen=True)
class Roles:
    reference: tuple[str, ...]
    maxima: tuple[str, ...]
    directions: dict[str, str]  # a column's direction column
    owners: dict[str, str]  # the column at whose peak a direction column is read
    warnings: tuple[Caution, ...]


def assign_roles(
    sample: Sample,
    reference: Sequence[str] | None,
    associated: bool | Sequence[str],
    directions: Mapping[str, str] | None,
    needs_direction: bool,
) -> Roles:
    """Undeclared direction columns are recognised too, since a largest direction means nothing."""
    paired = dict(directions or {})
    chosen = tuple(dict.fromkeys([reference] if isinstance(reference, str) else reference or ()))
    held = list(sample.names if associated is True else associated or ())
    for name in (*chosen, *held, *paired, *paired.values()):
        sample.index(name)
    if clash := set(paired.values()) & {*chosen, *paired}:
        raise InputError(
            "bad_direction",
            f"{listed(sorted(clash))} cannot be both a direction and a magnitude. `directions` "
            'maps a column to its direction column, as in {"hs": "wave_direction"}.',
        )
    guessed = [
        name
        for name in sample.names
        if name not in {*chosen, *paired, *paired.values()}
        and looks_like_direction(name, sample.column(name))
    ]
    magnitudes = [name for name in sample.names if name not in {*guessed, *paired.values()}]
    if not magnitudes:
        raise InputError("no_reference", "Every column looks like a direction. Name a `reference`.")
    chosen = chosen or (magnitudes[0],)
    # A direction that several columns share is read at the reference's peak, if that is one.
    owners = {
        paired[name]: name for name in (*reversed(paired), *reversed(chosen)) if name in paired
    }
    for name in guessed:
        owners[name] = _namesake(name, (*chosen, *magnitudes))
        paired.setdefault(owners[name], name)
    if needs_direction and (lacking := [name for name in chosen if name not in paired]):
        raise InputError(
            "no_direction",
            f"A level that varies with direction needs a direction column for {listed(lacking)}. "
            "Name it in `directions`.",
        )
    pairs = ", ".join(f"'{name}' at the peak of '{owners[name]}'" for name in guessed[:NAMES_SHOWN])
    message = (
        f"These columns look like directions, so they are read at a peak and not maximised: "
        f"{pairs}{', …' if len(guessed) > NAMES_SHOWN else ''}. Set `directions` to pair them "
        "otherwise."
    )
    return Roles(
        chosen,
        tuple(name for name in magnitudes if name not in held),
        paired,
        owners,
        (Caution("directions_assumed", message),) if guessed else (),
    )


def _namesake(direction: str, magnitudes: Sequence[str]) -> str:
    """The first column that shares most words with a direction, as 'hs_s01' with 'dir_s01'."""

    def words(name: str) -> set[str]:
        return set(re.findall(r"[a-z]+|[0-9]+", name.lower())) - {"mean", "peak"}

    wanted = words(direction)
    return max(magnitudes, key=lambda name: len(words(name) & wanted))
