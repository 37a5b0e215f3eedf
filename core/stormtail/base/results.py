"""Shapes that every result shares."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Estimate:
    """A value with its interval. NaN marks what was not, or could not be, computed."""

    value: float
    lower: float = math.nan
    upper: float = math.nan


@dataclass(frozen=True, slots=True)
class Caution:
    """A reason to doubt a result, in words an engineer can act on."""

    code: str
    message: str
