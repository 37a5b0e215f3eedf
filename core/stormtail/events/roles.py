"""Which columns pick the storms, which keep their maxima, and which are directions."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.wording import NAMES_SHOWN, listed
from stormtail.events.covariates import looks_like_direction

WAVE_HEIGHT = re.compile(
    r"(?<![a-z])(hs|hm0|hmo|hsig|hsign|hmax|h13|h1/3|swh|wvht|vhm0|vavh|vzmx|vcar|shww|shts|hwav)"
    r"(?![a-z])|wave.{0,12}height|height.{0,20}wave|golfhoogte|wellenh|våghöjd|bølgehø"
)
_LOAD = re.compile(
    rf"{WAVE_HEIGHT.pattern}|(?<![a-z])(waves?|h|wl|swl|twl|ssh|slev|zeta|zos|eta|tide|stage|wathte"
    r"|aslv\w*|ws|wspd|wnd|wsp|gst|ff|fh|fx|si10|u10m?|uw)(?![a-z])|level|surge|residual|elevation"
    r"|ga?u?ge height|high.water|waterstand|waterhoogte|wasserstand|vattenst|wind|gust"
)
_HOUSEKEEPING = re.compile(r"batt|volt|serial|signal|rssi|firmware|checksum|status|counter")
_NUMBERING = re.compile(
    r"(?<![a-z])(id|sn|no|nr|number|record|index|count|samples|flag|qc|lat|lon|year|month|day)$"
)
_OTHER_QUANTITY = re.compile(
    r"period|pressure|humid|salin|spread|chill|depth|(temp(erature)?|dir(ection)?|baro)(?![a-z])"
    r"|(?<![a-z])(t[pzesm]\d*|[ad]pd|mwp|pp1d|sst|[aw]tmp|pres|mslp?)(?![a-z])"
)


class _Kind(IntEnum):
    """What a column seems to be, from the best reference to the worst."""

    LOAD = auto()
    UNKNOWN = auto()  # as a site's name is
    OTHER_QUANTITY = auto()
    HOUSEKEEPING = auto()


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
    warnings: list[Caution] = []
    if not chosen:
        default, warnings = _default_reference(sample, magnitudes)
        chosen = (default,)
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
        (*warnings, Caution("directions_assumed", message)) if guessed else tuple(warnings),
    )


def _default_reference(sample: Sample, magnitudes: Sequence[str]) -> tuple[str, list[Caution]]:
    """The first wave height, level or wind; failing that, the first column that may be one."""
    kinds = {name: _kind(name, sample.column(name)) for name in magnitudes}
    best = min(kinds, key=kinds.__getitem__)
    if kinds[best] is _Kind.HOUSEKEEPING and len(kinds) > 1:
        raise InputError(
            "no_reference",
            f"None of {listed(magnitudes)} looks like a wave height, level or wind. Name the "
            "column that marks a storm as `reference`.",
        )
    first = kinds[magnitudes[0]]
    if kinds[best] is _Kind.LOAD and first is _Kind.UNKNOWN:
        why = "is the first wave height, level or wind"
    elif kinds[best] is not _Kind.LOAD and first is not _Kind.UNKNOWN:
        why = "is not known to be a wave height, level or wind"
    else:
        return best, []
    message = f"Storms were picked on '{best}', which {why}. `reference` can name another."
    return best, [Caution("reference_assumed", message)]


def _kind(name: str, values: Floats) -> _Kind:
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower()
    if _HOUSEKEEPING.search(words) and not WAVE_HEIGHT.search(words):
        return _Kind.HOUSEKEEPING
    if _OTHER_QUANTITY.search(words):
        return _Kind.OTHER_QUANTITY
    if _LOAD.search(words) and not re.search("(flag|qc)$", words):
        return _Kind.LOAD
    steps = np.diff(values[~np.isnan(values)])
    # What never falls is a setting, a counter or a clock.
    never_falls = len(steps) > 20 and (steps >= 0).all()
    return _Kind.HOUSEKEEPING if never_falls or _NUMBERING.search(words) else _Kind.UNKNOWN


def _namesake(direction: str, magnitudes: Sequence[str]) -> str:
    """The first column that shares most words with a direction, as 'hs_s01' with 'dir_s01'."""

    def words(name: str) -> set[str]:
        return set(re.findall(r"[a-z]+|[0-9]+", name.lower())) - {"mean", "peak"}

    wanted = words(direction)
    return max(magnitudes, key=lambda name: len(words(name) & wanted))
