"""Which column of a record is which, as far as names and units tell."""

import re

from stormtail.design.response.short_term import PeriodKind
from stormtail_service.ingest import quantities
from stormtail_service.store.documents import DatasetColumn


def _words(*patterns: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])({'|'.join(patterns)})(?![a-z])")


_ABOUT_A_VALUE = _words("qc|flags?|quality|std|sd|err(or)?|spread(ing)?|count")
_PART_OR_EXTREME = re.compile(r"max|swell|wind.?(sea|wave)|shww|shts|mdww|mdts|vzmx|gust")
_WIND = _words("ws|wspd|wsp|wnd|ff|si10|u10m?|uw|w10|wind(.?speed)?|windspeed")
_NOT_OF_WAVES = re.compile(r"wind|wnd|cur|(?<![a-z])(wd|wdir|dd|d10|cd)(?![a-z])")
_LEVEL = _words(
    "wl|swl|twl|ssh|slev|zeta|zos|stage|wathte|aslv[a-z]*|(water|sea)?.?level|elevation",
    "high.water|waterstand|waterhoogte|wasserstand|sea.surface.height",
)
_NOT_THE_WHOLE_LEVEL = re.compile(r"pres|predict|astro|resid|surge")
_PERIODS: dict[PeriodKind, re.Pattern[str]] = {
    "tz": _words("tz|tm_?0?2|t02|apd|vtm02|vtza|zero.{0,12}crossing.?period"),
    "tp": _words("tps?|r?tpeak|dpd|pp1d|vtpk|(peak|dominant).{0,6}period"),
    "tm01": _words("tm_?0?1(?!0)|t01|vtm01"),
}


def is_direction(column: DatasetColumn) -> bool:
    return quantities.is_direction(column.name, column.unit)


def is_size(column: DatasetColumn) -> bool:
    """Neither a direction nor a flag."""
    return not (is_direction(column) or _ABOUT_A_VALUE.search(column.name.lower()))


def _is_whole(column: DatasetColumn) -> bool:
    return is_size(column) and not _PART_OR_EXTREME.search(column.name.lower())


def is_hs(column: DatasetColumn) -> bool:
    named = quantities.is_wave_height(column.name) or column.name.lower() in ("wave", "waves")
    return named and _is_whole(column)


def is_wave_direction(column: DatasetColumn) -> bool:
    words = column.name.lower()
    others = (_NOT_OF_WAVES, _PART_OR_EXTREME, _ABOUT_A_VALUE)
    return is_direction(column) and not any(pattern.search(words) for pattern in others)


def is_wind(column: DatasetColumn) -> bool:
    return bool(_WIND.search(column.name.lower())) and _is_whole(column) and (column.min or 0) >= 0


def is_level(column: DatasetColumn) -> bool:
    words = column.name.lower()
    return bool(_LEVEL.search(words)) and is_size(column) and not _NOT_THE_WHOLE_LEVEL.search(words)


def period_kind(column: DatasetColumn) -> PeriodKind | None:
    kinds = (kind for kind, pattern in _PERIODS.items() if pattern.search(column.name.lower()))
    return next(kinds, None) if _is_whole(column) else None
