"""The shapes that requests and results share."""

import inspect
import math
import sys
from datetime import UTC, datetime
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from stormtail_service.validation import FailsFast

LONGEST_NAME = 256


def storable(text: str) -> str:
    if "\0" in text:
        raise ValueError("text may not hold a NUL character")
    return text


def with_zone(moment: datetime) -> datetime:
    """So that the stored request holds a `date-time`, as the schema says."""
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _finite_or_none(value: Any) -> Any:
    return None if value is None or not math.isfinite(value) else value


Name = Annotated[str, Field(min_length=1, max_length=LONGEST_NAME), AfterValidator(storable)]
Id = Annotated[str, Field(min_length=1, max_length=64), AfterValidator(storable)]
Probability = Annotated[float, Field(gt=0, lt=1)]
# NaN and infinities become null.
Number = Annotated[float | None, BeforeValidator(_finite_or_none)]


class _Documented(BaseModel):
    """A docstring under a field is its description in the API."""

    # Built when first used: to build them all would take a quarter of a start.
    model_config = ConfigDict(use_attribute_docstrings=True, defer_build=True)

    def __init_subclass__(cls, **options: Any) -> None:
        # To find them pydantic asks `inspect`, which else goes through every module imported.
        if file := getattr(sys.modules.get(cls.__module__), "__file__", None):
            inspect.modulesbyfile[file] = cls.__module__
        super().__init_subclass__(**options)


class Input(FailsFast, _Documented):
    """Part of a request."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Output(_Documented):
    """Part of an answer that the service makes. For those of the core, see `serving`."""

    model_config = ConfigDict(from_attributes=True)


def models(base: type[BaseModel] = _Documented) -> set[type[BaseModel]]:
    """Every `Input` and `Output` declared so far."""
    return {model for child in base.__subclasses__() for model in (child, *models(child))}


class Caution(Output):
    """A warning: a reason to doubt the answer."""

    code: str
    """A stable name for programs."""
    message: str
    """What is wrong and what to do about it."""


class GeographicSite(Input):
    """A site on the WGS 84 ellipsoid."""

    lat: float = Field(ge=-90, le=90)
    """Degrees north."""
    lon: float = Field(ge=-180, le=360)
    """Degrees east."""


class PlaneSite(Input):
    """A site on a plane."""

    x_km: float = Field(ge=-1e6, le=1e6)
    """Kilometres east."""
    y_km: float = Field(ge=-1e6, le=1e6)
    """Kilometres north."""


Site = GeographicSite | PlaneSite
