"""Shapes that every result shares.

A result is a frozen dataclass with a docstring under each field. The service serves it as it is
declared, so a field's type also says how it is written. Where a docstring says null, Python has
NaN, an infinity or None.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, TypeVar

from stormtail.base.arrays import Floats

T = TypeVar("T")


@dataclass(frozen=True)
class Written:
    """How a field is written outside Python. Put it in `Annotated`, or use a name from below."""

    form: Any = None
    """For an array, the nested lists that it becomes, such as `list[tuple[float, float]]`."""
    digits: int | None = None
    """For a flat array, the significant digits to keep."""
    name: str | None = None
    """The field's name there, if it differs."""
    nullable: bool = False
    served: bool = True
    required: bool = True


# A float that may be NaN or infinite, and is then written as null. A plain `float` is finite.
Number = Annotated[float, Written(nullable=True)]
Numbers = Annotated[Floats, Written(list[Number])]
# For the library alone: a result that is read back from the service's store lacks it.
Unserved = Annotated[T, Written(served=False)]
# A field with a default, which a stored result may lack: any that is added after a release.
Omissible = Annotated[T, Written(required=False)]


class Columns:
    """The base of a table that is held as an array a field, and written as a list of rows."""

    row: ClassVar[type | None] = None
    """The dataclass with the same fields that describes a row, if there already is one."""


@dataclass(frozen=True, slots=True)
class Estimate:
    """A value with its interval: 95%, unless the request's `confidence` says otherwise."""

    value: Number
    """The estimate; null, with a warning, where there is none."""
    lower: Omissible[Number] = math.nan
    """The lower limit; null where none was computed."""
    upper: Omissible[Number] = math.nan
    """The upper limit; null where none was computed."""


@dataclass(frozen=True, slots=True)
class Caution:
    """A warning: a reason to doubt the answer."""

    code: str
    """A stable name for programs."""
    message: str
    """What is wrong and what to do about it."""
