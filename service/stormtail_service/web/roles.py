"""What each column seems to hold, so that a form offers the likely ones first."""

import re
from typing import Literal

from stormtail_service.analyses.studies.templates import columns
from stormtail_service.ingest.quantities import is_pressure
from stormtail_service.store.documents import DatasetColumn

Role = Literal[
    "hs", "level", "wind", "tz", "tp", "tm01", "size", "wave_direction", "direction", "other"
]

PERIODS: tuple[Role, ...] = ("tz", "tp", "tm01")
SIZES: tuple[Role, ...] = ("hs", "level", "wind", *PERIODS, "size")
DIRECTIONS: tuple[Role, ...] = ("wave_direction", "direction")

_BOOKKEEPING = re.compile(r"batt|volt|status|^(id|index|record|year|month|day|lat|lon)$")


def role_of(column: DatasetColumn) -> Role:
    name = column.name.lower()
    is_constant = column.min == column.max and (column.min is not None or column.missing > 0)
    if is_constant or _BOOKKEEPING.search(name) or is_pressure(name, column.unit):
        return "other"
    if columns.is_wave_direction(column):
        return "wave_direction"
    if columns.is_direction(column):
        return "direction"
    if not columns.is_size(column):
        return "other"
    if columns.is_hs(column):
        return "hs"
    if columns.is_level(column):
        return "level"
    return "wind" if columns.is_wind(column) else columns.period_kind(column) or "size"
